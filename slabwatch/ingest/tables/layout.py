"""Find a table in the first lines of a file: its separator, header rows and time columns."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import groupby

from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_COLUMNS
from slabwatch.ingest.tables.headers import known_unit
from slabwatch.ingest.times.timing import (
    TIME_WORD,
    ZONE_WORD,
    TimeColumns,
    named_time,
    with_named_hour,
    written_time,
)
from slabwatch.text.encoding import tidy
from slabwatch.text.numbers import find_decimal_mark, is_number, parse_number

SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "spaces"}
Row = list[str]


class NoTableError(UnreadableError):
    """Nothing in the text looks like readings."""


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


def find_layout(lines: list[str]) -> Layout:
    best: tuple[int, str, list[Row], TimeColumns, list[int]] | None = None
    for separator in SEPARATORS:
        if not any(separator in line for line in lines):
            continue
        rows = [split_line(line, separator) for line in lines]
        time, dated = _dated_rows(rows)
        score = sum(_has_value(rows[at], time) for at in dated) if time else 0
        # Spaces split nearly anything into something, so they must do much better than the rest.
        if time and score > (best[0] * (2 if separator == " " else 1) if best else 0):
            best = (score, separator, rows, time, dated)
    if not best:
        raise NoTableError(
            "no table with a date, a time and a value was found in its first lines. "
            "Export it with the date and time of each reading, not the time elapsed."
        )
    _, separator, rows, time, dated = best
    if max(map(len, rows)) > MAX_COLUMNS:
        raise UnreadableError(f"it has over {MAX_COLUMNS} columns. Export fewer channels to a file.")
    dated = _after_preamble(rows, time, dated)
    start, headers = _headers(rows[: dated[0]], time, [rows[at] for at in dated], separator)
    sample = [(rows[at] + [""] * len(headers[0]))[: len(headers[0])] for at in dated]
    if time.kind == "text":
        time = with_named_hour(time, headers[0], sample)
    values = (cell for row in sample[:100] for at, cell in enumerate(row) if at not in time.columns)
    return Layout(separator, find_decimal_mark(values), dated[0], time, headers, lines[:start], sample)


def _dated_rows(rows: list[Row]) -> tuple[TimeColumns | None, list[int]]:
    """The commonest place of a time, and the rows that have it there."""
    times = [written_time(row) for row in rows]
    header, named = None, None
    for at, row in enumerate(rows):
        if not any(map(is_number, row[:8])):
            header, named = (row, None) if sum(map(bool, row)) > 1 and not _is_units(row) else (header, named)
        elif header and not times[at]:
            times[at] = named = named or named_time(header, row)
    counts = Counter(time for time in reversed(times) if time)
    if not counts:
        return None, []
    time = counts.most_common(1)[0][0]
    # A spreadsheet leaves the time out at midnight, so such a row belongs too.
    return time, [
        at
        for at, found in enumerate(times)
        if found
        and found.columns == time.columns[: len(found.columns)]
        and (found == time or (len(counts) > 1 and counts[found] > 1))
    ]


def _has_value(row: Row, time: TimeColumns) -> bool:
    return any(
        cell.strip() and parse_number(cell) is not None
        for at, cell in enumerate(row)
        if at not in time.columns
    )


def _is_header(row: Row, time: TimeColumns) -> bool:
    named = [row[at] for at in time.columns if at < len(row)]
    if time.kind == "parts":
        return len(named) == len(time.columns) and all(re.search(r"[^\W\d]", cell) for cell in named)
    others = [cell for at, cell in enumerate(row) if at not in time.columns and cell.strip()]
    return (
        bool(others)
        and any(TIME_WORD.search(cell) and not ZONE_WORD.search(cell) for cell in named)
        and not written_time(row)
    )


def _is_units(row: Row) -> bool:
    cells = [tidy(cell) for cell in row if cell.strip()]
    return 2 * sum(bool(known_unit(cell)) and cell.upper() != "RH" for cell in cells) >= len(cells) > 0


def _after_preamble(rows: list[Row], time: TimeColumns, dated: list[int]) -> list[int]:
    """Drop dated rows of the preamble, such as the time of the download: a header follows them."""
    headers = [at for at, row in enumerate(rows) if _is_header(row, time)]
    runs = [list(run) for _, run in groupby(dated, key=lambda at: sum(header < at for header in headers))]
    while len(runs) > 1:
        above = [rows[max(header for header in [0, *headers] if header <= run[0])] for run in runs[:2]]
        if above[0] == above[1] or (len(runs[0]) > 2 and any(_has_value(rows[at], time) for at in runs[0])):
            break
        runs.pop(0)
    return [at for run in runs for at in run]


def _headers(
    above: list[Row], time: TimeColumns, readings: list[Row], separator: str
) -> tuple[int, list[Row]]:
    """The line on which the header starts, and its rows."""
    width = max(max((at + 1 for at, cell in enumerate(row) if cell.strip()), default=0) for row in readings)
    valued = [
        at
        for at in range(width)
        if at not in time.columns and any(is_number("".join(row[at : at + 1])) for row in readings)
    ]
    filled = [
        at
        for at, row in enumerate(above)
        if any("".join(row[column : column + 1]).strip() for column in valued or range(1, width))
    ]
    named = [at for at in filled[-8:] if _is_header(above[at], time)]
    if not filled:
        return len(above), [[f"Column {at + 1}" for at in range(width)]]
    start = (named or filled)[-1]
    while start - 1 in filled and (
        (
            _is_units(above[start])
            and not _is_units(above[start - 1])
            and len(above[start - 1]) >= len(above[start])
            and (not named or start - 1 in named)
        )
        or (start - 1 in named and above[start - 1][time.columns[0]] == above[start][time.columns[0]])
    ):
        start -= 1
    block = [[tidy(cell) for cell in above[at]] for at in filled if at >= start]
    if separator == " " and time.kind == "text" and len(block[0]) == width - len(time.columns) + 1:
        block = [
            row[: time.columns[0]] + [""] * (len(time.columns) - 1) + row[time.columns[0] :] for row in block
        ]
    _refuse_if_misaligned(len(block[0]), readings, valued, separator, start)
    width = max(width, len(block[0]))
    block = [(row + [""] * width)[:width] for row in block]
    names = [block[0][at].casefold() for at in valued]
    if len(set(names)) < len(names) and start - 1 in filled and not _is_header(above[start - 1], time):
        block[0] = _grouped(above[start - 1], block[0], valued)
    return start, block


def _refuse_if_misaligned(
    named: int, readings: list[Row], valued: list[int], separator: str, line: int
) -> None:
    width = max(valued, default=0) + 1
    beyond = sum(any(map(is_number, row[named:])) for row in readings)
    if separator in ", " and (
        2 * beyond > len(readings) or (separator == " " and named > max(map(len, readings)))
    ):
        cause = "decimal commas between commas" if separator == "," else "spaces inside the names"
        raise UnreadableError(
            f"line {line + 1} names {named} columns but the readings have {width}, perhaps from {cause}. "
            "Save it with semicolons or tabs between the columns."
        )


def _grouped(groups: Row, names: Row, valued: list[int]) -> Row:
    """Put a row of sensor names, perhaps in merged cells, in front of repeated column names."""
    group, joined = "", list(names)
    for at in valued:
        group = tidy("".join(groups[at : at + 1])) or group
        joined[at] = f"{group} {names[at]}".strip()
    return joined
