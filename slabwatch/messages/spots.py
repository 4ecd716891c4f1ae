"""The wordings for faults in spot readings and in pasted tables."""

from slabwatch.messages.wording import Wording

WORDINGS: dict[str, Wording] = {}
