"""The wordings for calibrations, and for readings that cannot be used."""

from slabwatch.messages.wording import Wording

WORDINGS: dict[str, Wording] = {}
