"""The wordings for faults in the store, and for runs that fail."""

from slabwatch.messages.wording import Wording

WORDINGS: dict[str, Wording] = {}
