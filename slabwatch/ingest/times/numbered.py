"""Find a table's time where it is a plain number, such as Unix time or seconds since a start.

The header is not known yet. So each column is searched for its longest run of numbers, and the cell above
that run is taken as its header.
"""

import re
from dataclasses import dataclass
from itertools import chain, groupby

import numpy as np

from slabwatch.errors import UnreadableError
from slabwatch.ingest.times.counts import MIN_TIME_CHARACTERS, as_numbers, find_scale
from slabwatch.ingest.times.elapsed import ELAPSED_WORD, stated_unit_s
from slabwatch.ingest.times.timing import TIME_WORD, DatedRows, TimeColumns, as_counts
from slabwatch.messages import Message
from slabwatch.text.encoding import folded

_SEARCHED_COLUMNS = 64  # ours: bounds the time that a very wide table takes
_MIN_ROUNDED_ROWS = 3  # ours: fewer may have had round times anyway

_COUNT = re.compile(r"'?\d[\d.,]*(e[-+]?\d+)?|\d+:\d\d:\d\d([.,]\d+)?", re.IGNORECASE)
_ROUNDED = re.compile(r"\d[.,]\d{1,5}e\+?(09|1\d)", re.IGNORECASE)  # 1.74189E+09 is hours off
_ELAPSED_UNIT_HEADER = re.compile(  # such as "t (s)" or "minutes"
    r"x_value|t ?[(\[/_] ?(m?s|min|h)[)\]]?|sec(ond)?s|minutes|hours|millis", re.IGNORECASE
)
_UNIT_CELL = re.compile(  # what a row of units has under a time's name
    r"[(\[]?(-|[mµun]?s|sec(onds)?|min(utes)?|h(ours)?|d(ays)?|utc|ts)[)\]]?", re.IGNORECASE
)


@dataclass(frozen=True)
class _CountColumn:
    """A column that has numbers which could count time.

    Attributes:
        place: Its place in the row, from 0.
        cells: Its cell on each line.
        runs: The lines of each run of numbers. Empty cells do not end a run, but words do.
        longest_run: The run that is taken as the table's.
        header_cells: The name above that run, and any unit under the name.
    """

    place: int
    cells: list[str]
    runs: list[list[int]]
    longest_run: list[int]
    header_cells: list[str]

    @property
    def header(self) -> str:
        if not self.header_cells:
            return ""
        return self.header_cells[0]

    @property
    def counts(self) -> list[str]:
        return [self.cells[line] for line in self.longest_run]


def numbered_time(rows: list[list[str]], time_column: str | None) -> DatedRows | None:
    """Return the column of numbers that is a table's time, if any.

    Args:
        rows: The file's first lines, split into cells.
        time_column: The header that the user has named as the time's.
    """
    width = min(max(map(len, rows), default=0), _SEARCHED_COLUMNS)
    candidates = []
    for place in range(width):
        column = _count_column(rows, place)
        if column is None:
            continue
        candidate = _as_time(column, time_column)
        if candidate:
            candidates.append(candidate)
    return max(candidates, key=_preference, default=None)


def _preference(candidate: DatedRows) -> tuple[bool, bool]:
    """Rank a date over elapsed time, and then a column that is called a time over one that is not."""
    return candidate.time.kind == "number", bool(TIME_WORD.search(candidate.time.header))


def _count_column(rows: list[list[str]], place: int) -> _CountColumn | None:
    cells = [row[place].strip() if place < len(row) else "" for row in rows]
    filled_lines = [line for line, cell in enumerate(cells) if cell]
    runs = []
    for is_count, lines in groupby(filled_lines, lambda line: bool(_COUNT.fullmatch(cells[line]))):
        if is_count:
            runs.append(list(lines))
    if not runs:
        return None
    longest_run = max(reversed(runs), key=len)  # in a tie the later wins, since a preamble comes first
    first_line = longest_run[0]
    header_cells = list(filter(None, cells[max(first_line - 2, 0) : first_line]))
    if len(header_cells) == 2 and not _UNIT_CELL.fullmatch(header_cells[1]):
        del header_cells[0]  # the lower cell is no unit, so it is the name
    return _CountColumn(place, cells, runs, longest_run, header_cells)


def _as_time(column: _CountColumn, time_column: str | None) -> DatedRows | None:
    """Return a column as dates if it can be those, or else as elapsed time, or else None."""
    is_chosen = time_column is not None and folded(time_column) == folded(column.header)
    is_called_time = is_chosen or bool(TIME_WORD.search(column.header))
    is_called_elapsed = bool(
        ELAPSED_WORD.search(column.header) or _ELAPSED_UNIT_HEADER.fullmatch(column.header)
    )
    if is_called_time:
        _refuse_if_rounded(column)
    dates = _as_dates(column, is_named=is_called_time and not is_called_elapsed)
    if dates:
        return dates

    count_cells = column.counts
    counts = as_counts(count_cells)
    # Without a word that says otherwise, 18:00:00 is a time of day. But 0:00:00 may be a start.
    is_time_of_day = ":" in count_cells[0] and counts[0] != 0
    may_be_elapsed = is_called_elapsed or (is_called_time and not is_time_of_day)
    if may_be_elapsed and counts[-1] > counts[0]:
        return _as_elapsed(column)
    return None


def _refuse_if_rounded(column: _CountColumn) -> None:
    """Refuse Unix times that a spreadsheet has saved with only their first digits."""
    cells = column.counts
    if len(cells) >= _MIN_ROUNDED_ROWS and all(map(_ROUNDED.fullmatch, cells)):
        raise UnreadableError(Message("reader/rounded_times", cell=cells[0], line=column.longest_run[0] + 1))


def _as_dates(column: _CountColumn, is_named: bool) -> DatedRows | None:
    count_cells = column.counts
    if len(count_cells[-1]) < MIN_TIME_CHARACTERS:
        return None
    with np.errstate(invalid="ignore", over="ignore"):
        scale = find_scale(as_numbers(count_cells), is_named)
        if scale is None:
            return None
        # Elapsed milliseconds, seconds or minutes soon reach the numbers of a spreadsheet's days.
        if scale.needs_name and stated_unit_s(" ".join(column.header_cells)) in (1e-3, 1.0, 60.0):
            return None
        lines = list(chain.from_iterable(column.runs))
        seconds = scale.seconds(as_numbers([column.cells[line] for line in lines]))
    dated_lines = np.array(lines)[~np.isnan(seconds)].tolist()
    return DatedRows(TimeColumns("number", (column.place,), scale=scale, header=column.header), dated_lines)


def _as_elapsed(column: _CountColumn) -> DatedRows:
    """Return the longest run as elapsed time, with each other run that repeats its header."""
    lines = []
    for run in column.runs:
        if run is column.longest_run or column.cells[run[0] - 1] == column.header_cells[-1]:
            lines += run
    return DatedRows(TimeColumns("elapsed", (column.place,), header=column.header), lines)
