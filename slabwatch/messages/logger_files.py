"""The wordings for what the reader meets inside a logger's file: its shape, its table and its times."""

from slabwatch.messages.wording import Wording

WORDINGS: dict[str, Wording] = {}
