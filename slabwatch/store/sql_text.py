"""Keep a user's text as text in the places where DuckDB takes no parameter."""

import re
from pathlib import Path


def literal(text: object) -> str:
    """Return the text as an SQL string."""
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    """Return the text as the name of a column."""
    return '"' + name.replace('"', '""') + '"'


def literal_pattern(path: Path) -> str:
    """Return a file pattern that matches this path alone."""
    return re.sub(r"[*?\[]", r"[\g<0>]", str(path.absolute()))
