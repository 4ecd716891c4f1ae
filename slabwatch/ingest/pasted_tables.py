"""Read a small table in its author's own layout: a visit's results, or a room schedule.

The page shows how each row was read before anything is saved, and which columns were not used. The headers of
a visit's table are declared in spot_fields.py, and all other words in data/headers.toml.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from math import isnan
from typing import Literal, NamedTuple

from slabwatch.config.library import shipped
from slabwatch.errors import UnreadableError
from slabwatch.ingest.spots import Cells, TypedRow
from slabwatch.messages import Message
from slabwatch.spot_fields import FIELDS, FIELDS_BY_NAME
from slabwatch.text.encoding import tidy_words
from slabwatch.text.numbers import NOT_MEASURED_WORDS, parse_number

MAX_ROWS = 2000
MAX_COLUMNS = 100
HEADER_LINES = 30  # the header must be among this many first lines
SEPARATORS = "\t;,|"

TableKind = Literal["visit", "schedule"]
_KEY_COLUMNS = {"visit": ("rh", "cm_percent"), "schedule": ("flat", "room")}  # a header has one of these
# A heading that spans one of these columns can say whose it is: "Room air" or "40 mm" over "RH".
_QUALIFIED_BY_HEADING = ("depth_mm", "rh", "temperature", "cm_percent")

_UNIT_IN_HEADER = re.compile(r"(?<![a-z])(mm|cm|m2|m|in|inch|ft2|ft|sq ft|c|f)$")
_DEPTH_IN_HEADER = re.compile(r"(\d+(?:[.,]\d+)?) ?(mm|in)\b")
_NUMBER_WITH_UNIT = re.compile(r"(.*?\d) ?°? ?(mm|cm|m|in|\"|ft|c|f)")
_WORD_FOR_BARE_UNIT = {"c": "temperature", "f": "temperature", "mm": "depth", "m2": "area"}
_FACTORS = {  # by our unit, and then by the table's
    "mm": {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "inch": 25.4, '"': 25.4},
    "m": {"mm": 0.001, "cm": 0.01, "m": 1, "in": 0.0254, "ft": 0.3048},
    "m2": {"m2": 1, "ft2": 0.3048**2, "sq ft": 0.3048**2},
}
US_UNITS = {"mm": "in", "m": "ft", "degC": "f"}  # what a US site's table has for each of our units


@dataclass(frozen=True)
class PastedColumn:
    index: int  # counted from 0
    header: str  # as it was typed
    name: str  # ours, or empty if the column is not used
    unit: str = ""  # that its header gives
    depth: str = ""  # that its header gives, with its unit, as in "RH 40 mm"


@dataclass(frozen=True)
class PastedTable:
    columns: list[PastedColumn]
    rows: dict[int, list[str]]  # by line, each with a cell for every column

    @property
    def unused(self) -> list[str]:
        """Return the headers of the columns that hold something, and are not read."""
        headers = []
        for column in self.named(""):
            if any(row[column.index] for row in self.rows.values()):
                headers.append(column.header or f"#{column.index + 1}")
        return headers

    def named(self, name: str) -> list[PastedColumn]:
        return [column for column in self.columns if column.name == name]

    def line_as_typed(self, line: int) -> str:
        """Return a row's filled cells, to show the user which row is meant."""
        return ", ".join(filter(None, self.rows[line]))


class _Layout(NamedTuple):
    """One way to read a table: a separator has split its lines, and one of them is taken for the header."""

    lines: list[list[str]]
    header_index: int
    columns: list[PastedColumn]


def plain_words(text: str) -> list[str]:
    """Return a text's words and numbers, without case or accents."""
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    unaccented = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|\d+", unaccented)


def our_word(cell: str, section: Literal["cells", "rooms"]) -> str:
    """Return our word for what a cell says, by a section of data/headers.toml, or else the cell."""
    phrase = " ".join(plain_words(cell))
    for word, synonyms in shipped("headers")[section].items():
        if phrase in synonyms:
            return word
    return cell


def read_pasted(text: str, kind: TableKind) -> PastedTable:
    """Return the table under the first line that names the most columns.

    Raises:
        UnreadableError: No line is a header, or the table is too long, or a row is wider than the header.
    """
    layouts = list(_possible_layouts(text, kind))
    if not layouts and kind == "visit":
        raise UnreadableError(Message("pasted/no_figure_header"))
    if not layouts:
        raise UnreadableError(Message("pasted/no_room_header"))
    lines, header_index, columns = max(layouts, key=_merit)

    rows = {}
    for index in range(header_index + 1, len(lines)):
        if any(lines[index]) and lines[index] != lines[header_index]:
            rows[index + 1] = lines[index]
    if len(rows) > MAX_ROWS:
        raise UnreadableError(Message("pasted/too_many_rows", limit=MAX_ROWS))
    for line, row in rows.items():
        if any(row[len(columns) :]):
            raise UnreadableError(Message("pasted/too_many_cells", line=line))
    padding = [""] * len(columns)
    return PastedTable(columns, {line: row + padding for line, row in rows.items()})


def _possible_layouts(text: str, kind: TableKind) -> Iterator[_Layout]:
    for separator in SEPARATORS:
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator)
        try:
            lines = [list(map(tidy_words, cells)) for cells in reader]
        except csv.Error:
            continue
        line_above: list[str] = []
        for index, line in enumerate(lines[:HEADER_LINES]):
            columns = _columns(line[:MAX_COLUMNS], line_above, kind)
            if any(column.name in _KEY_COLUMNS[kind] for column in columns):
                yield _Layout(lines, index, columns)
            line_above = line


def _merit(layout: _Layout) -> tuple[int, int]:
    """Rank a layout by how many columns it names, and then by how early its header is."""
    named_columns = [column for column in layout.columns if column.name]
    return len(named_columns), -layout.header_index


def _columns(headers: list[str], line_above: list[str], kind: TableKind) -> list[PastedColumn]:
    """Name a header's columns. A heading above, which may span several, can say "air" or give a depth."""
    is_title = bool(line_above) and line_above[0] != "" and not any(line_above[1:])
    headings = {}
    if not is_title:
        headings = dict(enumerate(line_above))

    columns = []
    spanning_heading = ""
    for index, header in enumerate(headers):
        heading = headings.get(index, "")
        if heading:
            spanning_heading = heading
        column = _column(index, header or heading, kind)
        if header and spanning_heading and column.name in _QUALIFIED_BY_HEADING:
            qualified = _column(index, f"{spanning_heading} {header}", kind)
            is_outdoors = not _word_set("outdoor").isdisjoint(plain_words(spanning_heading))
            if qualified.name or is_outdoors:
                column = qualified
        columns.append(column)
    return columns


def _column(index: int, header: str, kind: TableKind) -> PastedColumn:
    """Take a header such as "Betonin RH 40 mm" apart into our name for its column, a unit and a depth."""
    depth = ""
    depth_match = _DEPTH_IN_HEADER.search(header.casefold())
    if depth_match:
        depth = depth_match[0]
    words, unit = _words_and_unit(_DEPTH_IN_HEADER.sub("", header.casefold()))
    name = _column_name(words, unit, kind)
    if not name and depth and not words and kind == "visit":  # a depth alone heads the RH at that depth
        name = "rh"
    return PastedColumn(index, header, name=name, unit=unit, depth=depth)


def _words_and_unit(header: str) -> tuple[list[str], str]:
    """Return a header's words without its numbers, and the unit that ends it, which may be empty."""
    phrase = " ".join(plain_words(header)).replace("m 2", "m2").replace("ft 2", "ft2")
    unit = ""
    unit_match = _UNIT_IN_HEADER.search(phrase)
    if unit_match and phrase != "cm":  # alone, that is the CM test
        unit = unit_match[0]
        phrase = phrase[: unit_match.start()]
    words = [word for word in phrase.split() if not word.isdecimal()]
    return words, unit


def _column_name(words: list[str], unit: str, kind: TableKind) -> str:
    """Return our name for the column that a header's words mean, or an empty string."""
    telling_words = [word for word in words if word not in _word_set("noise")]
    words_besides_air = [word for word in telling_words if word not in _word_set("air")]
    if not words_besides_air and unit in _WORD_FOR_BARE_UNIT:  # as in "°C" or "Air, °C"
        telling_words.append(_WORD_FOR_BARE_UNIT[unit])
        words_besides_air.append(_WORD_FOR_BARE_UNIT[unit])

    names = _names_by_phrase(kind)
    for phrase in (" ".join(words), " ".join(telling_words)):
        if phrase in names:
            return names[phrase]
    quantity = names.get(" ".join(words_besides_air))
    if quantity in ("rh", "temperature"):
        return f"air_{quantity}"
    return ""


@cache
def _word_set(key: Literal["noise", "air", "outdoor"]) -> frozenset[str]:
    return frozenset(shipped("headers")[key].split())


@cache
def _names_by_phrase(kind: TableKind) -> dict[str, str]:
    """Return our name for a column, by each header that it may have, in plain words and without a unit."""
    names: dict[str, str] = {}
    for name, phrases in shipped("headers")[kind].items():
        names |= dict.fromkeys(phrases, name)
    if kind == "visit":
        for spot_field in FIELDS:
            for header in (spot_field.name, *spot_field.headers):
                words, _ = _words_and_unit(header)
                if words:  # or a header of signs alone would claim every blank one
                    names[" ".join(words)] = spot_field.name
    return names


def in_our_unit(cell: str, header_unit: str, our_unit: str) -> str:
    """Return a cell with its number converted and rounded to two decimals. Any other cell stays as it is.

    Args:
        cell: As it was typed. A unit in it comes before that of the header.
        header_unit: The unit that its column is in, or an empty string.
        our_unit: "mm", "m", "m2" or "degC". Nothing is converted to any other.
    """
    digits = cell
    unit = header_unit
    with_unit = _NUMBER_WITH_UNIT.fullmatch(cell.casefold())
    if with_unit:
        digits, unit = with_unit.groups()
    value = parse_number(digits)
    if value is None or isnan(value):
        return cell
    if our_unit == "degC" and unit == "f":
        return f"{round((value - 32) / 1.8, 2):g}"
    if our_unit == "degC" and unit == "c":
        return f"{round(value, 2):g}"
    factors = _FACTORS.get(our_unit, {})
    if unit in factors:
        return f"{round(value * factors[unit], 2):.10g}"
    return cell


def visit_rows(table: PastedTable, usual_units: Mapping[str, str]) -> Iterator[TypedRow]:
    """Yield each reading of a visit. A line may have several, side by side, that share its other cells.

    Args:
        table: A measurer's results.
        usual_units: For each of our units, the one that a column is in if its header names none.

    Raises:
        UnreadableError: It is not clear which columns belong to which of the readings on a line.
    """
    figure_columns = table.named("rh") or table.named("cm_percent")
    column_sets = _columns_by_reading(table, figure_columns)
    previous: Cells = {}
    for line, row in table.rows.items():
        for figure_column, columns in zip(figure_columns, column_sets, strict=True):
            cells = {column.name: _visit_cell(row, column, usual_units) for column in columns}
            if not cells.get("depth_mm"):
                cells["depth_mm"] = in_our_unit(figure_column.depth, "", "mm")
            _fill_merged_cells(cells, previous)
            previous = cells
            if _was_measured(cells):
                yield TypedRow(line, cells)


def _columns_by_reading(table: PastedTable, figure_columns: list[PastedColumn]) -> list[list[PastedColumn]]:
    """Return the columns of each of a line's readings.

    A column that comes once is shared by them all, unless it is the depth. Any other must come once for each.
    """
    column_sets: list[list[PastedColumn]] = [[] for _ in figure_columns]
    names = dict.fromkeys(column.name for column in table.columns if column.name)
    for name in names:
        columns = table.named(name)
        if len(columns) == 1 and name != "depth_mm":
            columns = columns * len(figure_columns)
        if len(columns) != len(figure_columns):
            unpaired = dict.fromkeys(figure_columns + columns)
            headers = ", ".join(f'"{column.header}"' for column in unpaired)
            raise UnreadableError(Message("pasted/unpaired_columns", headers=headers))
        for column_set, column in zip(column_sets, columns, strict=True):
            column_set.append(column)
    return column_sets


def _visit_cell(row: list[str], column: PastedColumn, usual_units: Mapping[str, str]) -> str:
    cell = row[column.index]
    if column.name not in FIELDS_BY_NAME:
        return cell
    our_unit = FIELDS_BY_NAME[column.name].unit
    return in_our_unit(cell, column.unit or usual_units.get(our_unit, ""), our_unit)


def _fill_merged_cells(cells: Cells, previous: Cells) -> None:
    """Fill in from the reading above what a merged cell has in its first row alone.

    A new zone does not inherit the last one's room, nor a new room the last one's place.
    """
    for name in ("zone", "room", "place"):
        if cells.get(name):
            break
        cells[name] = previous.get(name, "")
    if not cells.get("date"):
        cells["date"] = previous.get("date", "")


def _was_measured(cells: Cells) -> bool:
    """Tell whether a hole was read. A meter's "over" or "err" counts: the hole may be too wet for it."""
    return any(cells.get(name, "").casefold() not in NOT_MEASURED_WORDS for name in ("rh", "cm_percent"))
