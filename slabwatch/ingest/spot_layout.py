"""Find the header and the rows in the text of spot-readings.csv, however a spreadsheet has saved it."""

import re
from typing import NamedTuple

from slabwatch.errors import UnreadableError, near_match
from slabwatch.ingest.tables.layout import split_line
from slabwatch.messages import Message
from slabwatch.spot_fields import COLUMNS, FIELDS
from slabwatch.text.encoding import folded

SEPARATORS = ";\t,|"
HEADER_LINES = 50  # the header must be among this many first lines
_REQUIRED = [spot_field.name for spot_field in FIELDS if spot_field.is_required]
_NOT_NEEDED_BY_CM_TESTS = ("depth_mm", "rh")
# An unknown column is passed over, unless it looks like a misspelling of one of these.
_CHECKED_FOR_MISSPELLING = {"edge_distance_m", "pipe_distance_mm", "uncertainty_rh", "place", "note", "layer"}


class SpotTable(NamedTuple):
    columns: list[str]  # their names, spelled as ours where they are known
    rows: dict[int, list[str]]  # each row's cells, by the number of its first line


class _Header(NamedTuple):
    line: int  # counted from 1
    separator: str
    columns: list[str]


def split_table(text: str) -> SpotTable:
    """Return the columns and the rows of a file of spot readings, without its titles and remarks.

    Raises:
        UnreadableError: The header lacks a column, repeats one or misspells one.
    """
    lines = text.split("\n")
    header = _find_header(lines)
    _check_header(header)
    rows = {}
    start = header.line  # the index of the line after it
    while start < len(lines):
        end = _end_of_row(lines, start)
        cells = split_line(" ".join(lines[start:end]), header.separator)
        if _is_reading(lines[start], cells, header):
            rows[start + 1] = cells
        start = end
    return SpotTable(header.columns, rows)


def _column_name(header_cell: str) -> str:
    """Return our name for a column, such as "temperature" for "Temp (°C)"."""
    without_unit = re.sub(r"°c|%|\(c\)", "", folded(header_cell))
    name = re.sub(r"[\W_]+", "_", without_unit).strip("_")
    for spot_field in FIELDS:
        if name in spot_field.aliases:
            return spot_field.name
    return name


def _find_header(lines: list[str]) -> _Header:
    """Return the first line, with the separator, that names the most required columns."""
    candidates = []
    for number, line in enumerate(lines[:HEADER_LINES], start=1):
        for separator in SEPARATORS:
            columns = [_column_name(cell) for cell in split_line(line, separator)]
            candidates.append(_Header(number, separator, columns))
    return max(candidates, key=lambda header: len(set(header.columns) & set(_REQUIRED)))


def _check_header(header: _Header) -> None:
    columns = header.columns
    missing = [name for name in _REQUIRED if name not in columns]
    if "cm_percent" in columns:
        missing = [name for name in missing if name not in _NOT_NEEDED_BY_CM_TESTS]
    if missing:
        raise UnreadableError(
            Message(
                "spots/lacks_columns",
                line=header.line,
                missing=", ".join(missing),
                present=", ".join(columns),
            )
        )
    for name in columns:
        if not name:
            continue
        if columns.count(name) > 1:
            raise UnreadableError(Message("spots/column_twice", line=header.line, column=name))
        if name in COLUMNS:
            continue
        suggestion = near_match(name, _CHECKED_FOR_MISSPELLING - set(columns))
        if suggestion:
            raise UnreadableError(
                Message("spots/misspelled_column", line=header.line, column=name, suggestion=suggestion)
            )


def _end_of_row(lines: list[str], start: int) -> int:
    """Return the index of the line after a row. A quoted note may span several lines.

    A line that starts with a date starts a new row, so that a stray quote cannot swallow a reading.
    """
    end = start + 1
    while end < len(lines):
        is_quote_open = "\n".join(lines[start:end]).count('"') % 2 == 1
        if not is_quote_open or re.match(r'"?\d+[-./]\d', lines[end]):
            break
        end += 1
    return end


def _is_reading(first_line: str, cells: list[str], header: _Header) -> bool:
    """Tell whether a row is meant as a reading, and is no comment, remark or repeat of the header."""
    if first_line.startswith("#"):
        return False
    filled_cells = [cell for cell in cells if cell]
    starts_with_date = re.match(r"\s*\d+[-./]\d", first_line)
    if len(filled_cells) <= 1 and not starts_with_date:
        return False
    return [_column_name(cell) for cell in cells] != header.columns
