"""Split a small table in its author's own layout into rows: a visit's results, or a room schedule.

No line but the header can refuse a table. The page shows how each row was read before anything is saved.
"""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from math import isnan
from typing import NamedTuple

from slabwatch.errors import UnreadableError
from slabwatch.ingest.pasted_headers import PastedColumn, TableKind, named_columns, with_plain_inches
from slabwatch.ingest.sheets import sheet_begun_by
from slabwatch.ingest.table_words import word_set
from slabwatch.messages import Message
from slabwatch.text.encoding import tidy_words
from slabwatch.text.numbers import FAULT_WORDS, is_number, parse_number

MAX_ROWS = 2000
MAX_COLUMNS = 100
HEADER_LINES = 30  # the header must be among this many first lines
SEPARATORS = "\t;,|"
FEWEST_NAMED_COLUMNS = 3  # ours: a line that names fewer is a title, unless it is the table's best header

_KEY_COLUMNS = {"visit": ("rh", "cm_percent"), "schedule": ("flat", "room")}  # a header has one of these
_DITTO = "〃"
_DITTO_MARK = re.compile(r"""[-–] ?(?:["”″]|''|,,|ii) ?[-–]|["”″〃]|''|\"{4}|"[-–]""[-–]\"""")
_LINE_BREAK_IN_CELL = "\v"
_FIGURE = re.compile(r"[<>]? ?\d[\d.,]*\d ?(?:%.*|°.*)?")
_UNIT_ALONE = re.compile(r"[(\[]?(?:mm|cm|m|m2|m²|in|ft|[°º]? ?[cf]|% ?(?:r[hf])?|r[hf][- ]?%)[)\]]?")
_NUMBER_WITH_UNIT = re.compile(r"(.*?\d) ?°? ?(mm|cm|m|in|ft|c|f)\.?")
_FRACTION = re.compile(r"(?:(\d+)[ -])?(\d+)/(2|4|8|16)")
_FACTORS = {  # by our unit, and then by the table's
    "mm": {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "ft": 304.8},
    "m": {"mm": 0.001, "cm": 0.01, "m": 1, "in": 0.0254, "ft": 0.3048},
    "m2": {"m2": 1, "ft2": 0.3048**2, "sq ft": 0.3048**2},
}
US_UNITS = {"mm": "in", "m": "ft", "degC": "f"}  # what a US site's table has for each of our units


class Sheet(NamedTuple):
    """A workbook's sheet. A pasted text is one sheet with no name."""

    name: str
    indices: range  # of its lines, the first of which is its name if it has one

    @property
    def content(self) -> range:
        if self.name:
            return self.indices[1:]
        return self.indices


@dataclass(frozen=True)
class PastedTable:
    """A header and the rows under it. Lines are counted from 1.

    Attributes:
        columns: What the header names.
        rows: By line, each with a cell for every column.
        lines: The cells of every line of the text, as they were typed.
        sheet: That it is on.
        ragged: The lines whose cells do not line up with the header.
        titles: The lines above its sheet's first header that are not empty.
        heading: The first cell of any line of headings over the header. It may name a flat.
        heading_lines: That line, if there is one.
        continuations: The tables under each later header, whose columns may be others.
        unread_sheets: Those that are hidden, or have no header.
    """

    columns: list[PastedColumn]
    rows: dict[int, list[str]]
    lines: list[list[str]]
    sheet: Sheet
    ragged: set[int] = field(default_factory=set)
    titles: list[int] = field(default_factory=list)
    heading: str = ""
    heading_lines: range = range(0)
    continuations: list["PastedTable"] = field(default_factory=list)
    unread_sheets: list[Sheet] = field(default_factory=list)

    @property
    def unused(self) -> list[str]:
        """Return the headers of the columns that hold something, and are not read."""
        headers = []
        for column in self.named(""):
            if any(row[column.index] for row in self.rows.values()):
                headers.append(column.header or f"#{column.index + 1}")
        for continuation in self.continuations:
            headers += continuation.unused
        return list(dict.fromkeys(headers))

    def named(self, name: str) -> list[PastedColumn]:
        return [column for column in self.columns if column.name == name]

    def line_as_typed(self, line: int) -> str:
        """Return a row's filled cells, to show the user which row is meant."""
        return ", ".join(filter(None, self.lines[line - 1]))


class _Header(NamedTuple):
    """A table's header, with any line of headings over it and of units under it."""

    first_index: int
    main_index: int  # of the line that names the columns
    last_index: int
    columns: list[PastedColumn]

    @property
    def named_count(self) -> int:
        return len([column for column in self.columns if column.name])


class _Layout(NamedTuple):
    """One way to read a table: a separator has split its lines, and one of them is taken for the header."""

    separator: str
    lines: list[list[str]]
    header: _Header


def read_pasted(text: str, kind: TableKind) -> PastedTable:
    """Return the table under the first line that names the most columns, and that of each further sheet.

    Raises:
        UnreadableError: No line is a header, or the table is too long.
    """
    lines_by_separator = {separator: _split_lines(text, separator) for separator in SEPARATORS}
    sheets = _sheets(lines_by_separator)
    tables: list[PastedTable] = []
    unread_sheets = []
    separators = SEPARATORS
    for sheet in sheets:
        layouts: list[_Layout] = []
        for separator in separators:
            layouts += _possible_layouts(separator, lines_by_separator[separator], sheet, kind)
        layout = max(layouts, key=lambda layout: _merit(layout.header), default=None)
        if layout is None or (len(sheets) > 1 and layout.header.named_count == 1):  # as on a cover sheet
            unread_sheets.append(sheet)
            continue
        separators = layout.separator  # the sheets share their lines
        tables += _tables_of_sheet(layout, sheet, kind)
        if sum(len(table.rows) for table in tables) > MAX_ROWS:
            raise UnreadableError(Message("pasted/too_many_rows", limit=MAX_ROWS))

    if not tables and kind == "visit":
        raise UnreadableError(Message("pasted/no_figure_header"))
    if not tables:
        raise UnreadableError(Message("pasted/no_room_header"))
    return replace(tables[0], continuations=tables[1:], unread_sheets=unread_sheets)


def _sheets(lines_by_separator: dict[str, list[list[str]]]) -> list[Sheet]:
    """Return a text's sheets, and leave each one's name as its first line, since it may be a heading."""
    lines = lines_by_separator["\t"]
    names = {}
    for index, cells in enumerate(lines):
        name = sheet_begun_by(" ".join(cells))
        if name:
            names[index] = name
            for split_lines in lines_by_separator.values():
                split_lines[index] = [name]
    if not names or any(map(any, lines[: min(names)])):
        names = {0: ""} | names
    ends = [*list(names)[1:], len(lines)]
    return [Sheet(name, range(start, end)) for (start, name), end in zip(names.items(), ends, strict=True)]


def _possible_layouts(
    separator: str, lines: list[list[str]], sheet: Sheet, kind: TableKind
) -> Iterator[_Layout]:
    for index in sheet.content[:HEADER_LINES]:
        header = _header_at(lines, index, kind)
        if header:
            yield _Layout(separator, lines, header)


def _tables_of_sheet(layout: _Layout, sheet: Sheet, kind: TableKind) -> list[PastedTable]:
    if sum(map(any, layout.lines[layout.header.last_index + 1 : sheet.indices.stop])) > MAX_ROWS:
        raise UnreadableError(Message("pasted/too_many_rows", limit=MAX_ROWS))
    headers = [layout.header]
    if kind == "visit":
        headers = _all_visit_headers(layout, sheet)
    ends = [header.first_index for header in headers[1:]] + [sheet.indices.stop]
    tables = [_table_under(header, end, layout, sheet) for header, end in zip(headers, ends, strict=True)]
    for index in range(sheet.indices.start, headers[0].first_index):
        if any(layout.lines[index]):
            tables[0].titles.append(index + 1)
    return tables


def _split_lines(text: str, separator: str) -> list[list[str]]:
    """Return each line's cells. Each line is split by itself, so that a stray quote swallows no other."""

    def on_one_line(cell: re.Match[str]) -> str:
        return cell[0].replace("\n", _LINE_BREAK_IN_CELL)

    mark = re.escape(separator)
    quoted_words = rf'(?<![^{mark}\n])"(?=[^"{mark}]*?\w)[^"{mark}]*"(?![^{mark}\n])'
    text = re.sub(r"\r\n?", "\n", text)
    lines = []
    for line in re.sub(quoted_words, on_one_line, text).split("\n"):
        lines.append(_split_line(line.replace(_LINE_BREAK_IN_CELL, " "), separator))
    return lines


def _split_line(line: str, separator: str) -> list[str]:
    cells = [_DITTO if _is_ditto(cell) else cell for cell in line.split(separator)]
    try:
        cells = next(csv.reader([separator.join(cells)], delimiter=separator, strict=True))
    except csv.Error:
        cells = [cell.removeprefix('"') for cell in cells]
    return list(map(tidy_words, cells))


def _is_ditto(cell: str) -> bool:
    plain_cell = cell.strip().casefold()
    return plain_cell in word_set("labels", "ditto") or bool(_DITTO_MARK.fullmatch(plain_cell))


def _header_at(lines: list[list[str]], index: int, kind: TableKind) -> _Header | None:
    """Return the header that a line is, or None if it names no column that a table must have."""
    cells = lines[index][:MAX_COLUMNS]
    last_index = index
    if index + 1 < len(lines) and _gives_units(lines[index + 1], cells):
        units = lines[index + 1][:MAX_COLUMNS]
        cells = [_with_unit(header, unit) for header, unit in zip_longest(cells, units, fillvalue="")]
        last_index += 1

    first_index = index
    columns = named_columns(cells, [], kind)
    if index > 0 and not _has_figures(lines[index - 1]):
        headed_columns = named_columns(cells, lines[index - 1], kind)
        if headed_columns != columns or _shares_a_header(lines[index - 1], lines[index]):
            first_index -= 1
            columns = headed_columns
    if not any(column.name in _KEY_COLUMNS[kind] for column in columns):
        return None
    return _Header(first_index, index, last_index, columns)


def _gives_units(line: list[str], headers: list[str]) -> bool:
    """Tell whether a line has just the units of some headers. With none over it, "°C" is a header itself."""
    for cell, header in zip_longest(line, headers, fillvalue=""):
        if cell and not (header and _UNIT_ALONE.fullmatch(with_plain_inches(cell))):
            return False
    return any(line)


def _with_unit(header: str, unit: str) -> str:
    if re.search("r[hf]", unit.casefold()) and re.search(r"\br[hf]\b", header.casefold()):
        return header
    return f"{header} {unit}".strip()


def _shares_a_header(line_above: list[str], line: list[str]) -> bool:
    """Tell whether a cell has been merged over both lines."""
    return any(cell and cell == above for above, cell in zip(line_above, line, strict=False))


def _has_figures(line: list[str]) -> bool:
    """Tell whether a line has figures as a row of readings does. A header may have "1", "2" or "40 mm"."""
    return any(_FIGURE.fullmatch(cell) or cell.casefold() in FAULT_WORDS for cell in line)


def _all_visit_headers(layout: _Layout, sheet: Sheet) -> list[_Header]:
    """Return the best header and every other: a report may have one for each flat, or for each page."""
    best = layout.header
    fewest_named = min(FEWEST_NAMED_COLUMNS, best.named_count)
    headers: list[_Header] = []
    for index in sheet.content:
        line = layout.lines[index]
        header: _Header | None = best
        if index != best.main_index:
            if best.first_index <= index <= best.last_index or _has_figures(line):
                continue
            header = _header_at(layout.lines, index, "visit")
        if header is None or header.named_count < fewest_named:
            continue
        if headers and header.first_index <= headers[-1].last_index:  # two lines of one header
            header = max(header, headers.pop(), key=_merit)
        headers.append(header)
    return headers


def _merit(header: _Header) -> tuple[int, int]:
    """Rank a header by how many columns it names, and then by how early it is."""
    return header.named_count, -header.main_index


def _table_under(header: _Header, end_index: int, layout: _Layout, sheet: Sheet) -> PastedTable:
    columns = list(header.columns)
    heading = ""
    if header.first_index < header.main_index:
        heading = next(filter(None, layout.lines[header.first_index]), "")
    heading_lines = range(header.first_index + 1, header.main_index + 1)
    table = PastedTable(columns, {}, layout.lines, sheet, heading=heading, heading_lines=heading_lines)
    row_above: list[str] = []
    for index in range(header.last_index + 1, end_index):
        cells = layout.lines[index]
        if not any(cells) or cells in layout.lines[header.first_index : header.last_index + 1]:
            continue
        extra_cells = list(filter(None, cells[len(header.columns) :]))
        # A decimal comma can push any cell past the last header. Otherwise, words there are a remark.
        may_be_shifted = (
            layout.separator == "," or any(map(is_number, extra_cells)) or _has_figures(extra_cells)
        )
        if extra_cells and (may_be_shifted or len(cells) > MAX_COLUMNS):
            table.ragged.add(index + 1)
        elif extra_cells:
            columns += [PastedColumn(extra, "", "") for extra in range(len(columns), len(cells))]
        row_above = [above if cell == _DITTO else cell for cell, above in _pairs(cells, row_above)]
        table.rows[index + 1] = row_above
    for row in table.rows.values():
        row += [""] * (len(columns) - len(row))
    return table


def _pairs(cells: list[str], row_above: list[str]) -> Iterator[tuple[str, str]]:
    return zip(cells, row_above + [""] * len(cells), strict=False)


def in_our_unit(cell: str, header_unit: str, our_unit: str) -> str:
    """Return a cell with its number converted and rounded to two decimals. Any other cell stays as it is.

    Args:
        cell: As it was typed. A unit in it comes before that of the header.
        header_unit: The unit that its column is in, or an empty string.
        our_unit: "mm", "m", "m2" or "degC". Nothing is converted to any other.
    """
    digits = cell
    unit = header_unit
    with_unit = _NUMBER_WITH_UNIT.fullmatch(with_plain_inches(cell))
    if with_unit:
        digits, unit = with_unit.groups()
    value = parse_number(digits)
    fraction = _FRACTION.fullmatch(digits)
    if fraction and unit == "in":
        value = int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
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
