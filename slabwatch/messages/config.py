"""The wordings for faults in site.toml, and in the texts, units and time zones that users type."""

from slabwatch.messages.wording import Wording

WORDINGS: dict[str, Wording] = {}
