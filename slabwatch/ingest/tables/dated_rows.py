"""Find the rows of readings among a file's first lines. They are those with a time in the same place."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise

from slabwatch.ingest.tables.header_rows import Row, is_header, is_units
from slabwatch.ingest.tables.quantities import quantity_of
from slabwatch.ingest.times.finding import named_time, written_time
from slabwatch.ingest.times.numbered import numbered_time
from slabwatch.ingest.times.timing import DatedRows, TimeColumns
from slabwatch.text.numbers import is_number, parse_number

SMHI_QUALITY = "Kvalitet"  # the header of SMHI's codes, which only its table of readings has

# Thresholds, all ours.
_LINES_SEARCHED_FOR_SMHI = 200  # more than its blocks about the station take
_CELLS_SEARCHED_FOR_PARTS = 8  # the six parts of a time, after a station's number or the like
_MIN_TABLE_ROWS = 3  # one or two dated rows above a header are a download's time, or a period


def possible_times(rows: list[Row], time_column: str | None) -> Iterator[DatedRows]:
    """Yield where the rows may have their time: as dates, and as plain numbers if dates are scarce."""
    written_count = 0
    written = _commonest_time(rows)
    if written:
        yield written
        written_count = count_readings(rows, written)
    if written_count >= len(rows) / 2:
        return
    # A few dates may be those of the preamble, over a table that counts its time.
    numbered = numbered_time(rows, time_column)
    if numbered and len(numbered.rows) > 2 * written_count:
        yield numbered


def count_readings(rows: list[Row], dated: DatedRows) -> int:
    """Count the dated rows that also have a value."""
    return sum(_has_value(rows[line], dated.time) for line in dated.rows)


def _has_value(row: Row, time: TimeColumns) -> bool:
    """Tell whether a row has a number beside its time. A logger's word for no value counts as one."""
    for column, cell in enumerate(row):
        if column not in time.columns and cell.strip() and parse_number(cell) is not None:
            return True
    return False


def _commonest_time(rows: list[Row]) -> DatedRows | None:
    """Return the commonest place of a time, and the rows that have their time there."""
    # SMHI lists the station's places above its readings, and there may be more of those.
    first_line = _smhi_header_line(rows)
    times = {line: time for line, time in _times_by_line(rows).items() if line >= first_line}
    if not times:
        return None
    counts = Counter(reversed(times.values()))  # reversed, so that the later rows win a tie
    commonest, _ = counts.most_common(1)[0]
    lines = []
    for line, time in times.items():
        # A spreadsheet leaves the time of day out at midnight, so such rows belong too.
        starts_alike = time.columns == commonest.columns[: len(time.columns)]
        if time == commonest or (starts_alike and counts[time] > 1):
            lines.append(line)
    return DatedRows(commonest, lines)


def _smhi_header_line(rows: list[Row]) -> int:
    """Return the line of the header of SMHI's readings, or 0 in any other file."""
    for line, row in enumerate(rows[:_LINES_SEARCHED_FOR_SMHI]):
        if SMHI_QUALITY in row:
            return line
    return 0


def _times_by_line(rows: list[Row]) -> dict[int, TimeColumns]:
    """Return where each row has its time: written out, or in numbers that the names above it call a time."""
    times = {}
    names = None  # the latest row that could be a header
    time_in_parts = None  # where those names put the time
    for line, row in enumerate(rows):
        time = written_time(row)
        has_numbers = any(map(is_number, row[:_CELLS_SEARCHED_FOR_PARTS]))
        if has_numbers and names and not time:
            if time_in_parts is None:
                time_in_parts = named_time(names, row)
            time = time_in_parts
        elif not has_numbers and _may_be_names(row):
            names = row
            time_in_parts = None
        if time:
            times[line] = time
    return times


def _may_be_names(row: Row) -> bool:
    filled_count = len(row) - row.count("")
    return filled_count > 1 and not is_units(row)


def without_preamble(rows: list[Row], dated: DatedRows) -> list[int]:
    """Return the dated rows, less those of the preamble, such as the time of the download.

    What gives those away is that another header follows them.
    """
    header_lines = [line for line, row in enumerate(rows) if is_header(row, dated.time)]
    runs = []  # of the rows that have the same number of headers above them
    for _, lines in groupby(dated.rows, key=lambda line: bisect_left(header_lines, line)):
        runs.append(list(lines))

    first_reading = 0
    for run, next_run in pairwise(runs):
        header = rows[_header_line_of(run, header_lines)]
        next_header = rows[_header_line_of(next_run, header_lines)]
        if header == next_header:  # one table, whose header is repeated
            break
        is_table = len(run) >= _MIN_TABLE_ROWS and count_readings(rows, DatedRows(dated.time, run)) > 0
        # A table of the station's places, or of events, names no quantity where the readings' header does.
        is_aside = not _names_quantity(header) and _names_quantity(next_header)
        if is_table and not is_aside:
            break
        first_reading += len(run)
    return dated.rows[first_reading:]


def _header_line_of(run: list[int], header_lines: list[int]) -> int:
    """Return the line of the last header over a run of rows, or else the file's first line."""
    return max((line for line in header_lines if line <= run[0]), default=0)


def _names_quantity(row: Row) -> bool:
    return any(quantity_of([cell], "") != "other" for cell in row)
