"""Show the start of a file that was refused, so that its user can point at the time and the values."""

from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.shapes import workbook
from slabwatch.ingest.tables.header_rows import padded
from slabwatch.ingest.tables.layout import SEPARATORS, find_layout, split_line
from slabwatch.text.encoding import find_encoding, tidy
from slabwatch.text.numbers import is_number

HEAD_BYTES, ROWS, COLUMNS = 100_000, 4, 24


class FirstRows(NamedTuple):
    names: list[str]
    rows: list[list[str]]


def first_rows(path: Path) -> FirstRows | None:
    """Return the columns' names and some rows, or None if it is no table at all."""
    if not (lines := _start(path).splitlines()[:100]):
        return None
    with suppress(UnreadableError, ValueError, LookupError):
        layout = find_layout(lines, ReadOptions())
        return _shown(layout.headers[0], layout.sample)
    tables = ([split_line(line, separator) for line in lines] for separator in SEPARATORS if separator != " ")
    rows = max(tables, key=lambda own: sum(any(map(is_number, row)) and len(row) > 1 for row in own))
    width = Counter(map(len, rows)).most_common(1)[0][0]
    rows = [row for row in rows if len(row) == width]
    return (
        _shown(rows[0], rows[1:])
        if width > 1 and len(rows) > 2 and not any(map(is_number, rows[0]))
        else None
    )


def _start(path: Path) -> str:
    """Return the start of a text, or a workbook's longest sheet. Anything else gives an empty text."""
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    with suppress(UnreadableError):
        if head.startswith(workbook.SIGNATURES):
            return max(workbook.sheets_as_text(path).values(), key=len, default="")
        return head.decode(find_encoding(head), errors="replace").lstrip("\ufeff")
    return ""


def _shown(names: list[str], rows: list[list[str]]) -> FirstRows:
    names = [tidy(name) or f"Column {at + 1}" for at, name in enumerate(names[:COLUMNS])]
    return FirstRows(names, [[cell[:30] for cell in padded(row, len(names))] for row in rows[:ROWS]])
