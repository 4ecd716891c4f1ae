"""Show the start of a file that was refused, so that its user can point at the time and the values."""

from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.shapes import workbook
from slabwatch.ingest.tables.header_rows import Row, padded, stand_in_name
from slabwatch.ingest.tables.layout import SEPARATORS, find_layout, split_line
from slabwatch.text.encoding import find_encoding, tidy
from slabwatch.text.numbers import is_number

# Ours: enough to get past a preamble, and quick enough for a page.
SEARCHED_BYTES = 100_000
SEARCHED_LINES = 100
# Ours: as much as the page can show on a phone.
ROWS = 4
COLUMNS = 24
CELL_CHARACTERS = 30


class FirstRows(NamedTuple):
    """The columns' names, and a few rows with a cell for each name."""

    names: list[str]
    rows: list[Row]


def first_rows(path: Path) -> FirstRows | None:
    """Return the start of a file's table, or None if the file is no table at all."""
    lines = _first_text(path).splitlines()[:SEARCHED_LINES]
    if not lines:
        return None
    with suppress(UnreadableError, ValueError, LookupError):
        layout = find_layout(lines, ReadOptions())
        return _cut_to_size(layout.names, layout.sample)
    return _table_without_time(lines)


def _table_without_time(lines: list[str]) -> FirstRows | None:
    """Find a table in which the reader found no time: names, over at least two rows of the same width."""
    # Spaces are left out, since they split any sentence into columns.
    splits = []
    for separator in SEPARATORS:
        if separator != " ":
            splits.append([split_line(line, separator) for line in lines])
    best_split = max(splits, key=_count_rows_with_numbers)
    usual_width, _ = Counter(map(len, best_split)).most_common(1)[0]
    names, *rows = [row for row in best_split if len(row) == usual_width]
    if usual_width < 2 or len(rows) < 2 or any(map(is_number, names)):
        return None
    return _cut_to_size(names, rows)


def _count_rows_with_numbers(rows: list[Row]) -> int:
    return sum(len(row) > 1 and any(map(is_number, row)) for row in rows)


def _first_text(path: Path) -> str:
    """Return the start of a text, or a workbook's longest sheet. Anything else gives an empty text."""
    with path.open("rb") as file:
        head = file.read(SEARCHED_BYTES)
    with suppress(UnreadableError):
        if head.startswith(workbook.SIGNATURES):
            return max(workbook.sheets_as_text(path).values(), key=len, default="")
        return head.decode(find_encoding(head), errors="replace").lstrip("\ufeff")
    return ""


def _cut_to_size(header: Row, rows: list[Row]) -> FirstRows:
    names = []
    for column, name in enumerate(map(tidy, header[:COLUMNS])):
        names.append(name if name else stand_in_name(column))
    shown_rows = []
    for row in rows[:ROWS]:
        shown_rows.append([cell[:CELL_CHARACTERS] for cell in padded(row, len(names))])
    return FirstRows(names, shown_rows)
