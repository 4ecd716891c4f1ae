"""Tell the rows of a table's header from the preamble above them."""

import re

from slabwatch.errors import UnreadableError
from slabwatch.ingest.tables.quantities import quantity_of
from slabwatch.ingest.times.timing import TIME_WORD, ZONE_WORD, TimeColumns, written_time
from slabwatch.text.encoding import tidy
from slabwatch.text.numbers import is_number
from slabwatch.text.units import known_unit

Row = list[str]
MAX_HEADER_ROWS = 8


def padded(row: Row, width: int) -> Row:
    return (row + [""] * width)[:width]


def _cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def is_header(row: Row, time: TimeColumns) -> bool:
    """Return whether a row has names where the readings have their time."""
    names = [row[at] for at in time.columns if at < len(row)]
    if time.kind == "parts":
        return len(names) == len(time.columns) and all(re.search(r"[^\W\d]", name) for name in names)
    names_a_time = any(TIME_WORD.search(name) and not ZONE_WORD.search(name) for name in names)
    if time.header:
        names_a_time = names_a_time or names == [time.header]
    names_more = any(cell.strip() for at, cell in enumerate(row) if at not in time.columns)
    return names_a_time and names_more and not written_time(row)


def is_units(row: Row) -> bool:
    """Return whether at least half of a row's cells are units. "RH" is more often a name."""
    cells = [tidy(cell) for cell in row if cell.strip()]
    return 2 * sum(bool(known_unit(cell)) and cell.upper() != "RH" for cell in cells) >= len(cells) > 0


def find_headers(
    above: list[Row], time: TimeColumns, readings: list[Row], separator: str
) -> tuple[int, list[Row]]:
    """Return the line on which the header starts, and its rows, with the names first.

    Args:
        above: The rows before the first reading.
        time: Where the readings have their time.
        readings: The first rows of readings.
        separator: The sign between the columns.
    """
    width = max((at + 1 for row in readings for at, cell in enumerate(row) if cell.strip()), default=0)
    others = (at for at in range(width) if at not in time.columns)
    numeric = [at for at in others if any(is_number(_cell(row, at)) for row in readings)]
    # Only a row with some text over the values can belong to the header.
    columns = numeric or range(1, width)
    candidates = [line for line, row in enumerate(above) if any(_cell(row, at).strip() for at in columns)]
    if not candidates:
        return len(above), [[f"Column {at + 1}" for at in range(width)]]
    start = _first_line(above, _down_to_names(above, candidates, time, numeric), time)
    rows = [[tidy(cell) for cell in above[line]] for line in candidates if line >= start]
    # Spaces split the date from the time of day, but the two share one name.
    gap = [""] * (len(time.columns) - 1) * (separator == " " and time.kind == "text")
    if len(rows[0]) in (width - 1, width - 1 - len(gap)) and _lacks_first_name(rows[0], time):
        rows = [["", *row] for row in rows]
    if len(rows[0]) == width - len(gap):
        rows = [row[: time.columns[0]] + gap + row[time.columns[0] :] for row in rows]
    _refuse_if_misaligned(len(rows[0]), readings, numeric, separator, start)
    rows = [padded(row, max(width, len(rows[0]))) for row in rows]
    names_repeat = len({rows[0][at].casefold() for at in numeric}) < len(numeric)
    if names_repeat and start - 1 in candidates and not is_header(above[start - 1], time):
        rows[0] = _with_sensor_names(above[start - 1], rows[0], numeric)
    return start, rows


def _lacks_first_name(names: Row, time: TimeColumns) -> bool:
    """Tell whether a header that is one name short leaves out the first, as R's does."""
    at = time.columns[0]
    is_time_named_early = bool(at and TIME_WORD.search(_cell(names, at - 1)))
    if TIME_WORD.search(_cell(names, at)) and not (is_time_named_early and len(time.columns) > 1):
        return False
    return is_time_named_early or quantity_of([_cell(names, at)], "") != "other"


def _down_to_names(above: list[Row], lines: list[int], time: TimeColumns, numeric: list[int]) -> list[int]:
    """Leave out rows of numbers under a whole header. They may be readings with "Invalid date" as a time."""
    for at, line in reversed(list(enumerate(lines))):
        cells = [_cell(above[line], column).strip() for column in numeric]
        if not any(map(is_number, cells)):
            return lines[: at + 1] if all(cells) and is_header(above[line], time) else lines
    return lines


def _first_line(above: list[Row], candidates: list[int], time: TimeColumns) -> int:
    """Start from the last row that names the time, and go up for as long as the header does."""
    naming_time = [line for line in candidates[-MAX_HEADER_ROWS:] if is_header(above[line], time)]
    # Where no row names the time, the names are those over the units.
    under_names = [
        line
        for line in candidates[-MAX_HEADER_ROWS // 2 :]
        if is_units(above[line]) and line - 1 in candidates
    ]
    start = (naming_time or under_names or candidates)[-1]
    while start - 1 in candidates:
        upper, lower, upper_names_time = above[start - 1], above[start], start - 1 in naming_time
        names_over_units = is_units(lower) and not is_units(upper) and len(upper) >= len(lower)
        continues = (upper_names_time and upper[time.columns[0]] == lower[time.columns[0]]) or (
            names_over_units and (upper_names_time or not naming_time)
        )
        if not continues:
            break
        start -= 1
    return start


def _refuse_if_misaligned(
    names: int, readings: list[Row], numeric: list[int], separator: str, line: int
) -> None:
    """Refuse a table whose commas or spaces split the readings into other columns than the names."""
    mostly_wider = 2 * sum(any(map(is_number, row[names:])) for row in readings) > len(readings)
    all_narrower = names > max(map(len, readings))
    if (separator == "," and mostly_wider) or (separator == " " and (mostly_wider or all_narrower)):
        cause = "decimal commas between commas" if separator == "," else "spaces inside the names"
        raise UnreadableError(
            f"line {line + 1} names {names} columns but the readings have {max(numeric, default=0) + 1}, "
            f"perhaps from {cause}. Save it with semicolons or tabs between the columns."
        )


def _with_sensor_names(sensors: Row, names: Row, numeric: list[int]) -> Row:
    """Put a row of sensor names, perhaps in merged cells, in front of repeated column names."""
    sensor, joined = "", list(names)
    for at in numeric:
        sensor = tidy(_cell(sensors, at)) or sensor
        joined[at] = f"{sensor} {names[at]}".strip()
    return joined
