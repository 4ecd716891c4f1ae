"""Parse the lines under a table's header, a block at a time, so that a large file needs little memory."""

import csv
import io
import warnings
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple, TextIO

import pandas as pd

from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_LINE_CHARACTERS
from slabwatch.ingest.tables.header_rows import padded
from slabwatch.ingest.tables.layout import Layout, split_line
from slabwatch.ingest.tables.tally import Tally
from slabwatch.messages import Message
from slabwatch.text.numbers import is_number, parse_number

BLOCK_CHARACTERS = 4_000_000  # ours: large enough for pandas to be quick, and small beside the memory
_PARSER_THREADS = 2
# The commonest words for no value. pandas blanks these itself, which keeps their columns on its fast path.
_USUAL_BLANKS = ["", "NAN", "NaN", "nan", "-", "NA"]
_PARSER_FAULTS = (pd.errors.ParserError, pd.errors.ParserWarning, pd.errors.EmptyDataError, OverflowError)

# Ours, for a last value that is shorter than all those above it. It is cut if so many are longer that the
# logger plainly pads its numbers, or if it is so far from the one before that a digit must be lost.
_COMPARED_LINES = 50
_MIN_LONGER_VALUES = 20
_LARGEST_UNCUT_STEP = 9


class TableBlock(NamedTuple):
    """Some whole lines of a table.

    Attributes:
        first_line: The number of the first of them in the file, counted from 1.
        text: The lines.
        frame: A row for each line, with columns that are numbered from 0. It has one column more than the
            header, for what lies beyond that.
    """

    first_line: int
    text: str
    frame: pd.DataFrame


def parsed_blocks(
    stream: TextIO, layout: Layout, text_types: dict[int, str], tally: Tally
) -> Iterator[TableBlock]:
    """Yield a table's blocks in order. A few are parsed ahead, since pandas does so without Python's lock.

    Args:
        stream: The file, from its start.
        layout: Where its table is.
        text_types: For each column that must stay text, its type in pandas: "object" or "category".
        tally: Gets any half-written last value.
    """
    for _ in range(layout.first_line):
        stream.readline()
    line = layout.first_line + 1
    parsing: deque[Future[TableBlock]] = deque()
    with warnings.catch_warnings(), ThreadPoolExecutor(_PARSER_THREADS) as pool:
        warnings.simplefilter("error", pd.errors.ParserWarning)  # pandas only warns as it drops cells
        for text in _block_texts(stream):
            line_count = text.count("\n")
            if not text.endswith("\n"):
                text = _without_cut_value(text, layout, tally, last_line=line + line_count)
            parsing.append(pool.submit(_parsed_block, line, text, layout, text_types))
            line += line_count
            if len(parsing) > _PARSER_THREADS:
                yield parsing.popleft().result()
        while parsing:
            yield parsing.popleft().result()


def _block_texts(stream: TextIO) -> Iterator[str]:
    """Yield the text in blocks that end where a line does."""
    while text := stream.read(BLOCK_CHARACTERS):
        rest_of_line = stream.readline(MAX_LINE_CHARACTERS)
        if len(rest_of_line) == MAX_LINE_CHARACTERS:
            raise UnreadableError(Message("reader/long_line", limit=MAX_LINE_CHARACTERS))
        text = (text + rest_of_line).rstrip("\x1a")  # the mark with which DOS ends a file
        # A memory card that lost power pads with zeros, which must not end a number early.
        yield text.replace("\0", "?")


def _without_cut_value(text: str, layout: Layout, tally: Tally, last_line: int) -> str:
    """Drop the last cell of a text with no final line end, if it looks half written.

    A file may be copied while its logger writes to it, and 79.8 % that is cut to 7 would look very dry.
    """
    *earlier_lines, last = text.rsplit("\n", _COMPARED_LINES + 1)
    if not _looks_cut(last, earlier_lines[-_COMPARED_LINES:], layout):
        return text
    tally.add(Message("reader/tally/half_written"), last_line, last)
    without_last_cell, _, _ = last.rpartition(layout.separator)
    return text.removesuffix(last) + without_last_cell + "\n"


def _looks_cut(last: str, earlier_lines: list[str], layout: Layout) -> bool:
    """Tell whether a file's last line seems to end in the middle of a cell."""
    cells = split_line(last, layout.separator)
    if not cells:
        return False
    column = len(cells) - 1
    if column in layout.time.columns and len(cells) == layout.width:
        return False  # it ends with its time, so its values are whole
    has_open_quote = last.count('"') % 2 == 1
    if has_open_quote:
        return True

    earlier_rows = [split_line(line, layout.separator) for line in earlier_lines]
    earlier_rows = [row for row in earlier_rows if len(row) > column]
    numbers_above = [row[column].strip() for row in earlier_rows if is_number(row[column])]
    if not numbers_above or not is_number(cells[column]):
        return False
    lacks_cells = len(cells) < min(map(len, earlier_rows))
    return lacks_cells or _lacks_digits(cells[column].strip(), numbers_above)


def _lacks_digits(number: str, numbers_above: list[str]) -> bool:
    """Tell whether a number has lost its end.

    7 after 79.8 has, and so has 79 under 20 rows that all have decimals. 80 after 79.8 need not have.
    """
    if number.endswith((".", ",")):
        return True
    shortest_above = min(len(above.lstrip("-")) for above in numbers_above)
    if len(number.lstrip("-")) >= shortest_above:
        return False
    if len(numbers_above) >= _MIN_LONGER_VALUES:
        return True
    return abs(_value_of(number) - _value_of(numbers_above[-1])) > _LARGEST_UNCUT_STEP


def _value_of(number: str) -> float:
    value = parse_number(number)
    return 0.0 if value is None else value


def _parsed_block(first_line: int, text: str, layout: Layout, text_types: dict[int, str]) -> TableBlock:
    """Parse a block into exactly one row for each line, so that a warning can name its line."""
    line_count = text.count("\n")
    if not text.endswith("\n"):
        line_count += 1
    with suppress(*_PARSER_FAULTS):
        frame = _parse_at_once(text, layout, text_types)
        if len(frame) == line_count:
            return TableBlock(first_line, text, frame)
    return TableBlock(first_line, text, _parse_line_by_line(text.split("\n")[:line_count], layout))


def _parse_at_once(text: str, layout: Layout, text_types: dict[int, str]) -> pd.DataFrame:
    separator = r"\s+" if layout.separator == " " else layout.separator
    frame = _read_csv(io.BytesIO(text.encode(errors="replace")), separator, text_types, layout)
    # pandas makes numbers of categories that look so, and sensor 1.10 would become sensor 1.1.
    spoiled_columns = []
    for column, text_type in text_types.items():
        if text_type == "category":
            categories = frame[column].cat.categories
            if len(categories) and categories.inferred_type != "string":
                spoiled_columns.append(column)
    if spoiled_columns:
        return _parse_at_once(text, layout, text_types | dict.fromkeys(spoiled_columns, "object"))
    return frame


def _parse_line_by_line(lines: list[str], layout: Layout) -> pd.DataFrame:
    """Split each line by itself, which is slow, so that a stray quote or a long row spoils no other."""
    even_text = io.StringIO()
    writer = csv.writer(even_text, delimiter="\t", lineterminator="\n")
    for line in lines:
        cells = split_line(line, layout.separator)
        numbers_beyond = [cell for cell in cells[layout.width :] if is_number(cell)]
        writer.writerow(padded(cells, layout.width) + padded(numbers_beyond, 1))
    even_text.seek(0)
    return _read_csv(even_text, "\t", "object", layout)


def _read_csv(
    content: io.BytesIO | io.StringIO, separator: str, types: dict[int, str] | str, layout: Layout
) -> pd.DataFrame:
    # pandas cannot have one sign for both. Such numbers stay text, and are then read cell by cell.
    decimal = "." if layout.decimal == layout.separator else layout.decimal
    return pd.read_csv(
        content,
        sep=separator,
        names=range(layout.width + 1),
        dtype=types,
        decimal=decimal,
        na_values=_USUAL_BLANKS,
        keep_default_na=False,
        skip_blank_lines=False,
        low_memory=False,
        index_col=False,
        skipinitialspace=True,
    )
