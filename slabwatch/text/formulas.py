"""Keep a user's text from being run as a formula when a spreadsheet opens it."""

import re


def guarded(cell: str) -> str:
    """Return a text with an apostrophe in front, if it starts as a formula does: with -, =, + or @.

    Such a text that already starts with apostrophes gets one more, so that `unguarded` can restore it.
    """
    return re.sub(r"^(?='*[-=+@])", "'", cell)


def unguarded(cell: str) -> str:
    """Return a text as it was typed, without the apostrophe that `guarded` added."""
    return re.sub(r"^'(?='*[-=+@])", "", cell)
