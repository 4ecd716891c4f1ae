"""Find a table in the first lines of a file: its separator, header rows and time columns."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from slabwatch.errors import NoReadingsError, UnreadableError
from slabwatch.ingest.options import MAX_COLUMNS, ReadOptions
from slabwatch.ingest.tables.header_rows import Row, find_headers, is_header, is_units, padded
from slabwatch.ingest.tables.quantities import quantity_of
from slabwatch.ingest.times.choice import choose_time
from slabwatch.ingest.times.numbered import numbered_time
from slabwatch.ingest.times.timing import (
    TimeColumns,
    named_time,
    with_named_hour,
    written_time,
)
from slabwatch.text.numbers import find_decimal_mark, is_number, parse_number

SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "spaces"}
_LABELLED = re.compile(r"[^\d]{0,30}\d+[.,]\d+[^\d].{0,60}|[^\d]{1,30}[=:] ?-?\d+([.,]\d+)?.{0,8}")
ANNOTATION = re.compile(r"\W?#(group|datatype|default)\b")  # InfluxDB's rows above each header


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str
    first_line: int  # of the readings, counted from 0
    time: TimeColumns
    headers: list[Row]  # names first; all as long as the table is wide
    preamble: list[str]
    sample: list[Row]  # the first readings, as long as the table is wide

    @property
    def width(self) -> int:
        return len(self.headers[0])

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.sample]


def split_line(line: str, separator: str) -> Row:
    try:
        return next(
            csv.reader(
                [line.strip() if separator == " " else line], delimiter=separator, skipinitialspace=True
            ),
            [],
        )
    except csv.Error:
        return []


@dataclass(frozen=True)
class _Split:
    """One separator splits the first lines of a file like this."""

    separator: str
    rows: list[Row]
    time: TimeColumns
    dated: list[int]  # the rows that have a time


def find_layout(lines: list[str], options: ReadOptions) -> Layout:
    """Return how the table that starts in these lines is laid out."""
    split = _best_split(lines, options.time_column)
    separator, rows, time = split.separator, split.rows, split.time
    if max(map(len, rows)) > MAX_COLUMNS:
        raise UnreadableError(f"it has over {MAX_COLUMNS} columns. Export fewer channels to a file.")
    dated = _after_preamble(rows, time, split.dated)
    start, headers = find_headers(rows[: dated[0]], time, [rows[at] for at in dated], separator)
    sample = [padded(rows[at], len(headers[0])) for at in dated]
    time = choose_time(with_named_hour(time, headers[0], sample), headers[0], sample, options)
    values = (cell for row in sample[:100] for at, cell in enumerate(row) if at not in time.columns)
    return Layout(separator, find_decimal_mark(values), dated[0], time, headers, lines[:start], sample)


def _best_split(lines: list[str], time_column: str | None) -> _Split:
    """Choose the separator that gives the most rows with both a time and a value."""
    best, most = None, 0
    for separator in SEPARATORS:
        if not any(separator in line for line in lines):
            continue
        rows = [[] if ANNOTATION.match(line) else split_line(line, separator) for line in lines]
        for time, dated in _times(rows, time_column):
            readings = sum(_has_value(rows[at], time) for at in dated)
            # Spaces split nearly anything into something, so they must do much better than the rest.
            if readings > (2 * most if separator == " " and best and best.separator != " " else most):
                best, most = _Split(separator, rows, time, dated), readings
    if not best:
        raise _no_table(lines)
    return best


def _no_table(lines: list[str]) -> UnreadableError:
    """Return why the last lines are no readings."""
    last = [line for line in lines if line.strip()][-20:]
    tables = [[split_line(line, separator) for line in last] for separator in SEPARATORS]
    for rows in tables if len(last) > 3 else ():
        dated = [(row, time) for row in rows if (time := written_time(row))]
        cells = [cell for row, time in dated for at, cell in enumerate(row) if at not in time.columns]
        if 2 * len(dated) > len(rows) and len(
            mixed := [one for one in cells if _LABELLED.fullmatch(one.strip())]
        ) >= len(dated):
            return UnreadableError(
                f'its values have words in their cells, as in "{mixed[0].strip()[:30]}". Export it with '
                "plain numbers, and with the names and units in the header."
            )
        if 2 * sum(len(row) > 1 and all(map(is_number, filter(str.strip, row))) for row in rows) > len(rows):
            return NoReadingsError(
                "it has numbers but no dates. If it counts time from a start, head that column like "
                "Elapsed (s), and put a line like Start: 2025-03-13 18:00 above the table. If a column has "
                "the time, name it with time_column."
            )
    return NoReadingsError(
        "no table with a date, a time and a value was found in its first lines. Export it with the "
        "date and time of each reading, or name the column that has them with time_column."
    )


def _times(rows: list[Row], time_column: str | None) -> Iterator[tuple[TimeColumns, list[int]]]:
    """Yield where the rows may have their time, and the rows that have it there."""
    if written := _time_columns(rows):
        yield written
    # A few dates may be those of the preamble.
    dated = sum(_has_value(rows[at], written[0]) for at in written[1]) if written else 0
    numbered = numbered_time(rows, time_column) if dated < len(rows) / 2 else None
    if numbered and len(numbered[1]) > 2 * dated:
        yield numbered


def _time_columns(rows: list[Row]) -> tuple[TimeColumns, list[int]] | None:
    """Return the commonest place of a time, and the rows that have it there."""
    times = _time_of_each(rows)
    # SMHI lists the station's places above its readings, and there may be more of those.
    aside = next((at for at, row in enumerate(rows[:200]) if "Kvalitet" in row), 0)
    times[:aside] = [None] * aside
    counts = Counter(time for time in reversed(times) if time)  # in a tie, the later rows win
    if not counts:
        return None
    commonest = counts.most_common(1)[0][0]

    def belongs(time: TimeColumns) -> bool:
        # A spreadsheet leaves the time of day out at midnight, so such rows belong too.
        starts_alike = time.columns == commonest.columns[: len(time.columns)]
        return time == commonest or (starts_alike and counts[time] > 1)

    return commonest, [at for at, time in enumerate(times) if time and belongs(time)]


def _time_of_each(rows: list[Row]) -> list[TimeColumns | None]:
    """Return where each row has its time: written out, or in numbers that the names above it call a time."""
    times = [written_time(row) for row in rows]
    names, named = None, None
    for at, row in enumerate(rows):
        if any(map(is_number, row[:8])):
            if names and not times[at]:
                times[at] = named = named or named_time(names, row)
        elif sum(map(bool, row)) > 1 and not is_units(row):
            names, named = row, None
    return times


def _has_value(row: Row, time: TimeColumns) -> bool:
    return any(
        cell.strip() and parse_number(cell) is not None
        for at, cell in enumerate(row)
        if at not in time.columns
    )


def _after_preamble(rows: list[Row], time: TimeColumns, dated: list[int]) -> list[int]:
    """Drop dated rows of the preamble, such as the time of the download: a header follows them."""
    headers = [at for at, row in enumerate(rows) if is_header(row, time)]
    runs = [list(run) for _, run in groupby(dated, key=lambda at: sum(header < at for header in headers))]
    while len(runs) > 1:
        above = [rows[max(header for header in [0, *headers] if header <= run[0])] for run in runs[:2]]
        has_values = len(runs[0]) > 2 and any(_has_value(rows[at], time) for at in runs[0])
        # A table of the station's places, or of events, names no quantity where the readings' header does.
        is_aside = not _names_quantity(above[0]) and _names_quantity(above[1])
        if above[0] == above[1] or (has_values and not is_aside):
            break
        runs.pop(0)
    return [at for run in runs for at in run]


def _names_quantity(row: Row) -> bool:
    return any(quantity_of([cell], "") != "other" for cell in row)
