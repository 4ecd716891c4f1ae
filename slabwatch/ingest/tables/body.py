"""Read the rows of a table, a block at a time, into stamps and columns of numbers."""

import csv
import io
import re
import warnings
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TextIO

import numpy as np
import pandas as pd

from slabwatch.arrays import Floats
from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_LINE_CHARACTERS
from slabwatch.ingest.tables.layout import Layout, split_line
from slabwatch.ingest.times.stamps import UNREAD, Stamps, split_stamps
from slabwatch.ingest.times.timing import TIME_WORD
from slabwatch.text.encoding import folded
from slabwatch.text.numbers import blank_markers, is_number, parse_number

BLOCK_CHARACTERS = 4_000_000
PARSERS = 2
_USUAL_BLANKS = ["", "NAN", "NaN", "nan", "-", "NA"]


@dataclass
class Body:
    """This holds the rows that have a stamp, in blocks."""

    stamps: list[Stamps] = field(default_factory=list)
    values: dict[int, bytearray] = field(default_factory=dict)  # of floats; it grows in place, with no copy
    labels: dict[int, list[Any]] = field(default_factory=dict)  # categoricals
    skipped: Counter[str] = field(default_factory=Counter)
    first_skipped: dict[str, str] = field(default_factory=dict)

    def skip(self, what: str, count: int, line: int, text: str) -> None:
        self.skipped[what] += count
        self.first_skipped.setdefault(what, f'line {line}: "{text[:60]}"')


def read_body(
    stream: TextIO, layout: Layout, small: dict[int, bool], labels: list[int], zone: int | None
) -> Body:
    """Read the rows under the header.

    `small` has the columns of numbers, and whether each stays under a thousand.
    """
    body = Body(values={at: bytearray() for at in small}, labels={at: [] for at in labels})
    for _ in range(layout.first_line):
        stream.readline()
    line = layout.first_line + 1
    as_text = [*layout.time.columns, *labels, *([] if zone is None else [zone])]
    for block, frame in _parsed_blocks(stream, layout, as_text, body):
        texts = layout.time.stamp_texts([frame[at].fillna("").to_numpy() for at in layout.time.columns])
        stamps = split_stamps(texts if zone is None else texts + " " + frame[zone].fillna("").to_numpy())
        dated = stamps.style != UNREAD
        if not dated.all():
            _judge_undated(block, np.flatnonzero(~dated), layout, list(small), body, line)
        if (wide := dated & frame[layout.width].notna().to_numpy()).any():
            dated = dated & ~_shifted(frame[layout.width], wide, body, line)
        rows = slice(None) if dated.all() else dated
        body.stamps.append(stamps[rows])
        for at in small:
            values = _numbers(frame[at], dated, layout, small[at], body, line)
            body.values[at] += blank_markers(values[rows]).tobytes()
        for at in labels:
            body.labels[at].append(pd.Categorical(frame[at].fillna("").astype(str)[rows]))
        line += len(frame)
    return body


def _parsed_blocks(
    stream: TextIO, layout: Layout, as_text: list[int], body: Body
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Parse a few blocks ahead of their use, since pandas parses without holding Python's lock."""
    waiting: deque[tuple[str, Future[pd.DataFrame]]] = deque()
    line = layout.first_line + 1
    with warnings.catch_warnings(), ThreadPoolExecutor(PARSERS) as pool:
        warnings.simplefilter("error", pd.errors.ParserWarning)
        for block in _blocks(stream):
            whole = block if block.endswith("\n") else _without_cut_value(block, layout, body, line)
            waiting.append((whole, pool.submit(_parse, whole, layout, as_text)))
            line += block.count("\n")
            if len(waiting) > PARSERS:
                yield waiting[0][0], waiting.popleft()[1].result()
        yield from ((block, parsing.result()) for block, parsing in waiting)


def _blocks(stream: TextIO) -> Iterator[str]:
    while block := stream.read(BLOCK_CHARACTERS):
        rest = stream.readline(MAX_LINE_CHARACTERS)
        if len(rest) == MAX_LINE_CHARACTERS:
            raise UnreadableError(
                f"a line is over {MAX_LINE_CHARACTERS} characters long. Export the file again."
            )
        # A memory card that lost power pads with zeros, which must not end a number early.
        yield (block + rest).rstrip("\x1a").replace("\0", "?")


def _without_cut_value(block: str, layout: Layout, body: Body, line: int) -> str:
    """Drop the last cell of a line with no line end if it looks cut, since it may be half written."""
    *earlier, last = block.rsplit("\n", 51)[-51:]
    cells = split_line(last, layout.separator)
    if not cells or (len(cells) - 1 in layout.time.columns and len(cells) == layout.width):
        return block
    rows = [row for row in (split_line(text, layout.separator) for text in earlier) if len(row) >= len(cells)]
    above = [row[len(cells) - 1].strip() for row in rows if is_number(row[len(cells) - 1])]
    cut = last.count('"') % 2 == 1
    if above and is_number(cells[-1]):
        value, shortest = cells[-1].strip(), min(len(cell.lstrip("-")) for cell in above)
        short_row = len(cells) < min(len(row) for row in rows)
        # 7 after 79.8 is cut, and so is 79 where 20 rows all have decimals. 80 after 79.8 need not be.
        step = abs(float(parse_number(value) or 0) - float(parse_number(above[-1]) or 0))
        cut = (
            cut
            or short_row
            or value[-1] in ".,"
            or (len(value.lstrip("-")) < shortest and (len(above) >= 20 or step > 9))
        )
    if not cut:
        return block
    body.skip("half-written last values", 1, line + block.count("\n"), last)
    return block[: len(block) - len(last)] + last.rpartition(layout.separator)[0] + "\n"


def _parse(block: str, layout: Layout, texts: list[int]) -> pd.DataFrame:
    """Return one row for each line, and one column more than the header, for what lies beyond it."""
    expected = block.count("\n") + (not block.endswith("\n"))
    options = {
        "sep": r"\s+" if layout.separator == " " else layout.separator,
        "names": range(layout.width + 1),
        "dtype": dict.fromkeys(texts, object),
        "decimal": "." if layout.decimal == layout.separator else layout.decimal,
        "na_values": _USUAL_BLANKS,
        **dict.fromkeys(["keep_default_na", "skip_blank_lines", "low_memory", "index_col"], False),
        "skipinitialspace": True,
    }
    with suppress(pd.errors.ParserError, pd.errors.ParserWarning, pd.errors.EmptyDataError, OverflowError):
        frame = pd.read_csv(io.BytesIO(block.encode(errors="replace")), **options)
        if len(frame) == expected:
            return frame
    # A stray quote or a long row: split each line by itself, so that it spoils no other.
    even = io.StringIO()
    writer = csv.writer(even, delimiter="\t", lineterminator="\n")
    for text in block.split("\n")[:expected]:
        cells = split_line(text, layout.separator)
        beyond = next(filter(is_number, cells[layout.width :]), "")
        writer.writerow([*(cells + [""] * layout.width)[: layout.width], beyond])
    return pd.read_csv(io.StringIO(even.getvalue()), **{**options, "sep": "\t", "dtype": object})


def _judge_undated(block: str, rows: Any, layout: Layout, columns: list[int], body: Body, line: int) -> None:
    """Pass over notes and repeats of the header, but not values without a time, or a new header."""
    lines = block.split("\n")
    known = [[folded(cell) for cell in row] for row in layout.headers]
    for row in rows:
        cells = (split_line(lines[row], layout.separator) + [""] * layout.width)[: layout.width]
        if (
            not any(cells)
            or (names := [folded(cell) for cell in cells]) in known
            or lines[row] in layout.preamble
        ):
            continue
        first = layout.time.columns[0]
        if (
            names[first] == known[0][first]
            and TIME_WORD.search(names[first])
            and any(names[at] for at in columns)
        ):
            if all(known[0][at].endswith(names[at]) for at in columns):
                continue
            raise UnreadableError(
                f"line {line + row} starts a table with other columns. Save each table to a file of its own."
            )
        if any(is_number(cells[at]) for at in columns):
            dated = any(re.search(r"\d", cells[at]) for at in layout.time.columns)
            body.skip(
                "rows whose time cannot be read" if dated else "rows without a time",
                1,
                line + row,
                lines[row],
            )


def _shifted(beyond: pd.Series, wide: Any, body: Body, line: int) -> Any:
    """Mark the rows with a number past the last column, whose values may stand under the wrong names."""
    shifted = wide & beyond.astype(str).map(is_number, na_action="ignore").fillna(False).to_numpy(bool)
    if shifted.any():
        body.skip(
            "rows with more values than columns",
            int(shifted.sum()),
            line + shifted.argmax(),
            str(beyond[shifted.argmax()]),
        )
    return shifted


def _numbers(cells: pd.Series, dated: Any, layout: Layout, small: bool, body: Body, line: int) -> Floats:
    if cells.dtype.kind in "fiu":
        return cells.to_numpy(np.float64, copy=True)
    codes, distinct = pd.factorize(cells)
    parsed = [parse_number(str(text), layout.decimal, small) for text in distinct]
    unread = dated & np.array([value is None for value in parsed] + [False])[codes]
    if unread.any() and (small or unread.sum() < 0.5 * (dated & (codes >= 0)).sum()):
        body.skip(
            "cells that are not numbers",
            int(unread.sum()),
            line + unread.argmax(),
            str(cells[unread.argmax()]),
        )
    return np.array([*parsed, None], dtype=np.float64)[codes]
