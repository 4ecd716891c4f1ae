"""Keep a user's text from being run as a formula when a spreadsheet opens it."""

import re


def guarded(cell: str) -> str:
    return re.sub(r"^(?='*[-=+@])", "'", cell)


def unguarded(cell: str) -> str:
    """Return the text as it was typed."""
    return re.sub(r"^'(?='*[-=+@])", "", cell)
