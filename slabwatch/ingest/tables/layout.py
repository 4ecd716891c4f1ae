"""Find a table in the first lines of a file: its separator, header rows and time columns."""

import csv
import re
from dataclasses import dataclass

from slabwatch.errors import NoReadingsError, UnreadableError
from slabwatch.ingest.options import MAX_COLUMNS, ReadOptions
from slabwatch.ingest.tables.dated_rows import count_readings, possible_times, without_preamble
from slabwatch.ingest.tables.header_rows import Row, find_header, padded
from slabwatch.ingest.times.choice import choose_time
from slabwatch.ingest.times.finding import with_named_hour, written_time
from slabwatch.ingest.times.timing import DatedRows, TimeColumns
from slabwatch.messages import Message
from slabwatch.text.numbers import find_decimal_mark, is_number

SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "spaces"}  # the first wins a tie
ANNOTATION = re.compile(r"\W?#(group|datatype|default)\b")  # InfluxDB's rows above each header
# A number with words in its cell, as in "Temp=20.5*C" or "Humidity: 60".
_NUMBER_AMONG_WORDS = re.compile(r"[^\d]{0,30}\d+[.,]\d+[^\d].{0,60}|[^\d]{1,30}[=:] ?-?\d+([.,]\d+)?.{0,8}")

_SPACES_HANDICAP = 2  # ours: spaces split nearly anything, so they must find this many times the readings
_ROWS_FOR_DECIMAL_MARK = 100  # ours: enough for a vote
# Ours: a refusal's cause is sought in the last lines that were searched, which are past any preamble.
_DIAGNOSED_LINES = 20
_MIN_DIAGNOSED_LINES = 4
_QUOTED_CHARACTERS = 30


@dataclass(frozen=True)
class Layout:
    """How a table is laid out.

    Attributes:
        separator: The sign between its columns.
        decimal: Its decimal mark.
        first_line: The line of its first reading, counted from 0.
        time: Where its rows have their time.
        headers: Its header rows, with the names first. Each is as long as the table is wide.
        preamble: The lines above those.
        sample: Its first rows of readings, each as long as the table is wide.
    """

    separator: str
    decimal: str
    first_line: int
    time: TimeColumns
    headers: list[Row]
    preamble: list[str]
    sample: list[Row]

    @property
    def names(self) -> Row:
        return self.headers[0]

    @property
    def width(self) -> int:
        return len(self.names)

    def cells(self, column: int) -> list[str]:
        """Return a column's cells in the sample."""
        return [row[column] for row in self.sample]


@dataclass(frozen=True)
class _Split:
    """The first lines of a file as one separator splits them, with one place for their time."""

    separator: str
    rows: list[Row]
    dated: DatedRows
    reading_count: int  # of the rows with both a time and a value


def split_line(line: str, separator: str) -> Row:
    """Return a line's cells, minding quotes. A line that cannot be split has none."""
    if separator == " ":
        line = line.strip()
    reader = csv.reader([line], delimiter=separator, skipinitialspace=True)
    try:
        return next(reader, [])
    except csv.Error:
        return []


def find_layout(lines: list[str], options: ReadOptions) -> Layout:
    """Return how the table that starts in these lines is laid out."""
    split = _best_split(lines, options.time_column)
    rows = split.rows
    if max(map(len, rows)) > MAX_COLUMNS:
        raise UnreadableError(Message("reader/too_many_columns", limit=MAX_COLUMNS))
    reading_lines = without_preamble(rows, split.dated)
    first_line = reading_lines[0]
    readings = [rows[line] for line in reading_lines]
    header = find_header(rows[:first_line], split.dated.time, readings, split.separator)
    names = header.rows[0]
    sample = [padded(row, len(names)) for row in readings]
    first_time = with_named_hour(split.dated.time, names, sample)
    time = choose_time(first_time, names, sample, options)

    value_cells = []
    for row in sample[:_ROWS_FOR_DECIMAL_MARK]:
        value_cells += _cells_beside_time(row, time)
    return Layout(
        separator=split.separator,
        decimal=find_decimal_mark(value_cells),
        first_line=first_line,
        time=time,
        headers=header.rows,
        preamble=lines[: header.first_line],
        sample=sample,
    )


def _cells_beside_time(row: Row, time: TimeColumns) -> list[str]:
    return [cell for column, cell in enumerate(row) if column not in time.columns]


def _best_split(lines: list[str], time_column: str | None) -> _Split:
    """Choose the separator that gives the most rows with both a time and a value."""
    best = None
    for separator in SEPARATORS:
        if not any(separator in line for line in lines):
            continue
        rows = [_split_unless_annotation(line, separator) for line in lines]
        for dated in possible_times(rows, time_column):
            split = _Split(separator, rows, dated, reading_count=count_readings(rows, dated))
            if _is_better(split, best):
                best = split
    if best is None:
        raise _why_no_table(lines)
    return best


def _split_unless_annotation(line: str, separator: str) -> Row:
    if ANNOTATION.match(line):
        return []
    return split_line(line, separator)


def _is_better(split: _Split, best: _Split | None) -> bool:
    if best is None:
        return split.reading_count > 0
    if split.separator == " " and best.separator != " ":
        return split.reading_count > _SPACES_HANDICAP * best.reading_count
    return split.reading_count > best.reading_count


def _why_no_table(lines: list[str]) -> UnreadableError:
    """Return the refusal that best says what these lines lack."""
    last_lines = [line for line in lines if line.strip()][-_DIAGNOSED_LINES:]
    if len(last_lines) >= _MIN_DIAGNOSED_LINES:
        for separator in SEPARATORS:
            rows = [split_line(line, separator) for line in last_lines]
            example = _value_with_words(rows)
            if example:
                return UnreadableError(Message("reader/words_in_values", cell=example[:_QUOTED_CHARACTERS]))
            if sum(map(_is_all_numbers, rows)) > len(rows) / 2:
                return NoReadingsError(Message("reader/no_dates"))
    return NoReadingsError(Message("reader/no_table"))


def _value_with_words(rows: list[Row]) -> str | None:
    """Return an example, if most rows are dated and their numbers have words in their cells."""
    dated_count = 0
    wordy_cells: list[str] = []
    for row in rows:
        time = written_time(row)
        if time:
            dated_count += 1
            cells = map(str.strip, _cells_beside_time(row, time))
            wordy_cells += filter(_NUMBER_AMONG_WORDS.fullmatch, cells)
    if dated_count > len(rows) / 2 and len(wordy_cells) >= dated_count:
        return wordy_cells[0]
    return None


def _is_all_numbers(row: Row) -> bool:
    return len(row) > 1 and all(is_number(cell) for cell in row if cell.strip())
