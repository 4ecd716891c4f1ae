"""The wordings for what the reader meets inside a logger's file: its shape, its table and its times."""

from slabwatch.messages.wording import Wording

WORDINGS: dict[str, Wording] = {}

# Kinds of refusal that the upload page answers each in its own way. Test for one with `has_key`.
DATE_ORDER_KEYS: tuple[str, ...] = ()  # choosing the order of day, month and year may cure these
TOO_LARGE_KEYS: tuple[str, ...] = ()
DAMAGED_KEYS: tuple[str, ...] = ()
