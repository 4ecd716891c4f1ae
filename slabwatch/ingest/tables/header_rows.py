"""Tell the rows of a table's header from the preamble above them, and line its names up with its values.

A header may have several rows, such as the names, the units and the sensors' serial numbers.
"""

import re
from typing import NamedTuple

from slabwatch.errors import UnreadableError
from slabwatch.ingest.tables.quantities import quantity_of
from slabwatch.ingest.times.finding import written_time
from slabwatch.ingest.times.timing import TIME_WORD, ZONE_WORD, TimeColumns
from slabwatch.messages import Message
from slabwatch.text.encoding import tidy
from slabwatch.text.numbers import is_number
from slabwatch.text.units import known_unit

Row = list[str]
LETTER = re.compile(r"[^\W\d]")

# Ours: how many rows above the readings are searched. Any higher, a row is more likely of the preamble.
_MAX_HEADER_ROWS = 8
_MAX_ROWS_FROM_UNITS = 4  # fewer, since units alone are a weaker sign than a name for the time


class HeaderRows(NamedTuple):
    """The rows of a table's header, with the names first, and the line on which they start, from 0."""

    first_line: int
    rows: list[Row]


def padded(row: Row, width: int) -> Row:
    """Return a row with exactly `width` cells."""
    return (row + [""] * width)[:width]


def stand_in_name(column: int) -> str:
    """Return the name of a column that the file does not name."""
    return f"Column {column + 1}"


def _cell(row: Row, column: int) -> str:
    if column < len(row):
        return row[column]
    return ""


def is_header(row: Row, time: TimeColumns) -> bool:
    """Tell whether a row has names where the readings have their time."""
    time_names = [row[column] for column in time.columns if column < len(row)]
    if time.kind == "parts":
        return len(time_names) == len(time.columns) and all(map(LETTER.search, time_names))
    has_known_header = bool(time.header) and time_names == [time.header]
    if not has_known_header and not any(map(_names_a_time, time_names)):
        return False
    names_more = any(cell.strip() for column, cell in enumerate(row) if column not in time.columns)
    # "Start time, 2025-03-13 18:00" is a line of the preamble.
    return names_more and not written_time(row)


def _names_a_time(name: str) -> bool:
    return bool(TIME_WORD.search(name)) and not ZONE_WORD.search(name)


def is_units(row: Row) -> bool:
    """Tell whether at least half of a row's filled cells are units. "RH" is more often a name."""
    cells = [tidy(cell) for cell in row if cell.strip()]
    units = [cell for cell in cells if known_unit(cell) and cell.upper() != "RH"]
    return bool(cells) and len(units) >= len(cells) / 2


def find_header(above: list[Row], time: TimeColumns, readings: list[Row], separator: str) -> HeaderRows:
    """Return a table's header. If it has none, its columns get names by their numbers.

    Args:
        above: The rows before the first reading.
        time: Where the readings have their time.
        readings: The first rows of readings.
        separator: The sign between the columns.
    """
    width = max(map(_filled_width, readings), default=0)
    number_columns = _number_columns(readings, time, width)
    candidates = _lines_with_text_over_values(above, number_columns, width)
    if not candidates:
        return HeaderRows(len(above), [[stand_in_name(column) for column in range(width)]])

    first_line = _first_line(above, _without_undated_readings(above, candidates, time, number_columns), time)
    rows = [list(map(tidy, above[line])) for line in candidates if line >= first_line]
    rows = _lined_up(rows, time, width, separator)
    _refuse_if_misaligned(len(rows[0]), readings, number_columns, separator, first_line)
    rows = [padded(row, max(width, len(rows[0]))) for row in rows]

    line_above = first_line - 1
    distinct_names = {rows[0][column].casefold() for column in number_columns}
    names_repeat = len(distinct_names) < len(number_columns)
    if names_repeat and line_above in candidates and not is_header(above[line_above], time):
        rows[0] = _with_sensor_names(above[line_above], rows[0], number_columns)
    return HeaderRows(first_line, rows)


def _filled_width(row: Row) -> int:
    """Return a row's length, without the empty cells at its end."""
    width = len(row)
    while width and not row[width - 1].strip():
        width -= 1
    return width


def _number_columns(readings: list[Row], time: TimeColumns, width: int) -> list[int]:
    columns = []
    for column in range(width):
        if column not in time.columns and any(is_number(_cell(row, column)) for row in readings):
            columns.append(column)
    return columns


def _lines_with_text_over_values(above: list[Row], number_columns: list[int], width: int) -> list[int]:
    """Return the lines that can belong to the header. A title in the first cell alone cannot."""
    value_columns = number_columns
    if not value_columns:
        value_columns = list(range(1, width))
    lines = []
    for line, row in enumerate(above):
        if any(_cell(row, column).strip() for column in value_columns):
            lines.append(line)
    return lines


def _without_undated_readings(
    above: list[Row], candidates: list[int], time: TimeColumns, number_columns: list[int]
) -> list[int]:
    """Leave out rows of numbers under a whole header. They may be readings with "Invalid date" as a time."""
    for line in reversed(candidates):
        cells = [_cell(above[line], column).strip() for column in number_columns]
        if any(map(is_number, cells)):
            continue
        if all(cells) and is_header(above[line], time):
            return [candidate for candidate in candidates if candidate <= line]
        break
    return candidates


def _first_line(above: list[Row], candidates: list[int], time: TimeColumns) -> int:
    """Return the line of the names. Start from the surest row of the header, and go up while it lasts."""
    naming_time = [line for line in candidates[-_MAX_HEADER_ROWS:] if is_header(above[line], time)]
    line = naming_time[-1] if naming_time else _last_units_line(above, candidates)
    while line - 1 in candidates:
        upper = above[line - 1]
        lower = above[line]
        is_names_over_units = is_units(lower) and not is_units(upper) and len(upper) >= len(lower)
        if line - 1 in naming_time:
            time_column = time.columns[0]
            goes_on = upper[time_column] == lower[time_column] or is_names_over_units
        else:
            goes_on = is_names_over_units and not naming_time
        if not goes_on:
            break
        line -= 1
    return line


def _last_units_line(above: list[Row], candidates: list[int]) -> int:
    """Return the last row of units that has names over it, or else the last row of all."""
    for line in reversed(candidates[-_MAX_ROWS_FROM_UNITS:]):
        if is_units(above[line]) and line - 1 in candidates:
            return line
    return candidates[-1]


def _lined_up(rows: list[Row], time: TimeColumns, width: int, separator: str) -> list[Row]:
    """Add empty cells to a header that is short of names for a known cause."""
    # Spaces split the date from the time of day, but the two share one name.
    unnamed_count = 0
    if separator == " " and time.kind == "text":
        unnamed_count = len(time.columns) - 1
    # R writes no name over its first column.
    if len(rows[0]) in (width - 1, width - 1 - unnamed_count) and _lacks_first_name(rows[0], time):
        rows = [["", *row] for row in rows]
    if len(rows[0]) == width - unnamed_count:
        time_column = time.columns[0]
        rows = [row[:time_column] + [""] * unnamed_count + row[time_column:] for row in rows]
    return rows


def _lacks_first_name(names: Row, time: TimeColumns) -> bool:
    """Tell whether a header that is one name short lacks its first name, and not its last.

    If so, each name stands one place too early: that of the time before its column, and a quantity's over it.
    """
    time_column = time.columns[0]
    name_over_time = _cell(names, time_column)
    is_named_early = time_column > 0 and bool(TIME_WORD.search(_cell(names, time_column - 1)))
    if TIME_WORD.search(name_over_time):
        # "Date" and "Time" may both stand a place early.
        return is_named_early and len(time.columns) > 1
    return is_named_early or quantity_of([name_over_time], "") != "other"


def _refuse_if_misaligned(
    name_count: int, readings: list[Row], number_columns: list[int], separator: str, names_line: int
) -> None:
    """Refuse a table whose commas or spaces split the readings into other columns than the names."""
    wider_count = sum(any(map(is_number, row[name_count:])) for row in readings)
    most_are_wider = wider_count > len(readings) / 2
    all_are_narrower = name_count > max(map(len, readings))
    line = names_line + 1
    filled = max(number_columns, default=0) + 1
    if separator == "," and most_are_wider:
        raise UnreadableError(
            Message("reader/misaligned_by_commas", line=line, named=name_count, filled=filled)
        )
    if separator == " " and (most_are_wider or all_are_narrower):
        raise UnreadableError(
            Message("reader/misaligned_by_spaces", line=line, named=name_count, filled=filled)
        )


def _with_sensor_names(sensors: Row, names: Row, number_columns: list[int]) -> Row:
    """Put a row of sensor names in front of repeated column names. A merged cell names all that it spans."""
    full_names = list(names)
    sensor = ""
    for column in number_columns:
        sensor_here = tidy(_cell(sensors, column))
        if sensor_here:
            sensor = sensor_here
        full_names[column] = f"{sensor} {names[column]}".strip()
    return full_names
