"""Judge the lines among a table's readings that have no time that can be read.

Notes, events and repeats of the header are passed over in silence. Values without a time are left out with a
warning. A header with other names refuses the file, since the rows under it would be read as the wrong
channels.
"""

import re

import numpy as np

from slabwatch.arrays import Bools
from slabwatch.errors import UnreadableError
from slabwatch.ingest.tables.blocks import TableBlock
from slabwatch.ingest.tables.header_rows import Row, is_header, padded
from slabwatch.ingest.tables.layout import ANNOTATION, Layout, split_line
from slabwatch.ingest.tables.tally import Tally
from slabwatch.ingest.times.timing import TIME_WORD
from slabwatch.messages import Message
from slabwatch.text.encoding import folded
from slabwatch.text.numbers import is_number

UNREAD_TIMES = Message("reader/tally/unread_times")
_NO_TIME = Message("reader/tally/no_time")
_LINES_OF_A_HEADER = 4  # ours: its names, up to two more rows such as units, and the first reading


class UndatedLines:
    """The lines without a time in one block of a table. `is_dated` marks the block's other lines."""

    def __init__(self, block: TableBlock, is_dated: Bools, layout: Layout, number_columns: list[int]) -> None:
        self._first_line = block.first_line
        self._lines = block.text.split("\n")
        self._is_dated = is_dated
        self._layout = layout
        self._number_columns = number_columns
        self._folded_headers = [list(map(folded, row)) for row in layout.headers]

    def judge(self, tally: Tally) -> None:
        """Count the lines that hold values, and refuse the file if one starts another table."""
        for row in np.flatnonzero(~self._is_dated).tolist():
            line = self._lines[row]
            cells = padded(split_line(line, self._layout.separator), self._layout.width)
            if not any(cells) or line in self._layout.preamble or ANNOTATION.match(line):
                continue
            names = list(map(folded, cells))
            if names in self._folded_headers:
                continue
            if self._is_new_header(row, cells, names):
                if not self._names_same_columns(names):
                    raise UnreadableError(Message("reader/second_table", line=self._first_line + row))
            elif self._has_number(cells):
                tally.add(self._why_left_out(cells), self._first_line + row, line)

    def _is_new_header(self, row: int, cells: Row, names: Row) -> bool:
        """Tell whether a line heads a table: it repeats the time's name, or is names over readings."""
        if not any(names[column] for column in self._number_columns):
            return False
        time_column = self._layout.time.columns[0]
        time_name = names[time_column]
        if time_name == self._folded_headers[0][time_column] and TIME_WORD.search(time_name):
            return True
        if self._has_number(cells) or not is_header(cells, self._layout.time):
            return False
        return self._has_readings_under(row)

    def _has_readings_under(self, header_row: int) -> bool:
        for row in range(header_row, min(header_row + _LINES_OF_A_HEADER, len(self._is_dated))):
            cells = padded(split_line(self._lines[row], self._layout.separator), self._layout.width)
            if self._is_dated[row] and self._has_number(cells):
                return True
        return False

    def _names_same_columns(self, names: Row) -> bool:
        """Tell whether a header repeats the first. That one's names may have their sensors' in front."""
        first_names = self._folded_headers[0]
        return all(first_names[column].endswith(names[column]) for column in self._number_columns)

    def _has_number(self, cells: Row) -> bool:
        return any(is_number(cells[column]) for column in self._number_columns)

    def _why_left_out(self, cells: Row) -> Message:
        if any(re.search(r"\d", cells[column]) for column in self._layout.time.columns):
            return UNREAD_TIMES
        return _NO_TIME
