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

from slabwatch.arrays import Bools, Floats, Ints
from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_LINE_CHARACTERS
from slabwatch.ingest.tables.cells import GrowingLabels, read_cell
from slabwatch.ingest.tables.columns import Columns
from slabwatch.ingest.tables.header_rows import is_header
from slabwatch.ingest.tables.headers import Heading
from slabwatch.ingest.tables.layout import ANNOTATION, Layout, split_line
from slabwatch.ingest.times.choice import APART_S, apart_s
from slabwatch.ingest.times.stamps import UNREAD, GrowingStamps, Stamps
from slabwatch.ingest.times.timing import TIME_WORD, TimeColumns
from slabwatch.text.encoding import folded, tidy
from slabwatch.text.numbers import blank_markers, is_number, parse_number
from slabwatch.text.units import row_unit

BLOCK_CHARACTERS = 4_000_000
PARSERS = 2
_USUAL_BLANKS = ["", "NAN", "NaN", "nan", "-", "NA"]


@dataclass
class Body:
    """This holds the rows that have a stamp."""

    stamps: GrowingStamps = field(default_factory=GrowingStamps)
    values: dict[int, bytearray] = field(default_factory=dict)  # of floats; it grows in place, with no copy
    labels: dict[int, GrowingLabels] = field(default_factory=dict)
    units: dict[int, GrowingLabels] = field(default_factory=dict)  # by their column of numbers
    rows: int = 0
    noted: Counter[str] = field(default_factory=Counter)
    first_noted: dict[str, str] = field(default_factory=dict)

    def note(self, what: str, count: int, line: int, text: str) -> None:
        self.noted[what] += count
        self.first_noted.setdefault(what, f'line {line}: "{text[:60]}"')

    def skip(self, what: str, count: int, line: int, text: str) -> None:
        self.note(f"Left out {what}", count, line, text)


def read_body(stream: TextIO, layout: Layout, columns: Columns, clocks: list[TimeColumns]) -> Body:
    """Read the rows under the header. Those are noted in which one of the other `clocks` disagrees."""
    names = layout.headers[0]
    body = Body(
        values={at: bytearray() for at in columns.numbers},
        labels={at: GrowingLabels(names[at]) for at in columns.labels},
        units={at: GrowingLabels(names[own] or "unit") for at, own in columns.units.items()},
    )
    for _ in range(layout.first_line):
        stream.readline()
    line = layout.first_line + 1
    types = {at: "object" for clock in clocks for at in clock.columns} | _text_types(layout, columns)
    for block, frame in _parsed_blocks(stream, layout, types, body):
        stamps = _stamps(frame, layout.time, columns.zone)
        for clock in clocks:
            later_s = apart_s(layout.time, stamps, clock, _stamps(frame, clock), names)
            if (apart := abs(later_s) >= APART_S).any():
                used, other = names[layout.time.columns[0]], names[clock.columns[0]]
                what = f'"{used}" is the time, unless time_column names "{other}". Rows in which they differ'
                first = int(apart.argmax())
                body.note(what, int(apart.sum()), line + first, f"{later_s[first] / 3600:+.1f} h")
        dated = stamps.style != UNREAD
        if not dated.all():
            _judge_undated(block, dated, layout, list(columns.numbers), body, line)
        if (wide := dated & frame[layout.width].notna().to_numpy()).any():
            dated = dated & ~_shifted(frame[layout.width], wide, body, line)
        if columns.quality and (doubted := dated & frame[columns.quality].isin(["Y", "R"]).to_numpy()).any():
            code = frame[columns.quality][doubted.argmax()]
            body.note(
                "Kept values that are marked as unchecked or suspect",
                int(doubted.sum()),
                line + doubted.argmax(),
                code,
            )
        rows = slice(None) if dated.all() else dated
        body.stamps.add(stamps[rows])
        for at, heading in columns.numbers.items():
            values = _numbers(frame[at], at, heading, dated, layout.decimal, body, line)
            body.values[at] += blank_markers(values[rows]).tobytes()
        for at, labels in body.labels.items():
            codes, texts = _coded(frame[at])
            labels.add(body.rows, codes[rows], texts)
        for at, own in columns.units.items():
            codes, texts = _coded(frame[own])
            body.units[at].add(body.rows, codes[rows], (row_unit(tidy(text)) or text for text in texts))
        body.rows += int(dated.sum())
        line += len(frame)
    return body


def _text_types(layout: Layout, columns: Columns) -> dict[int, str]:
    """Return how to parse the columns of text. Categories are quick where the cells repeat."""
    first = layout.cells(layout.time.columns[0])
    repeats = len(layout.time.columns) == 1 and columns.zone is None and 2 * len(set(first)) <= len(first)
    types = dict.fromkeys([*columns.labels, *columns.units.values()], "category")
    types |= {} if columns.zone is None else {columns.zone: "object"}
    types |= dict.fromkeys(layout.time.columns, "category" if repeats else "object")
    return {at: "object" if all(map(is_number, layout.cells(at))) else kind for at, kind in types.items()}


def _coded(column: pd.Series) -> tuple[Ints, list[str]]:
    """Return the number of each cell's text, or -1 for an empty one, and the texts."""
    coded = pd.Categorical(column)
    return coded.codes, coded.categories.tolist()


def _stamps(frame: pd.DataFrame, time: TimeColumns, zone: int | None = None) -> Stamps:
    if len(time.columns) == 1 and isinstance((first := frame[time.columns[0]]).dtype, pd.CategoricalDtype):
        texts = np.append(first.cat.categories.to_numpy(object), "")
        return time.stamps([texts])[first.cat.codes.to_numpy()]
    cells = [frame[at].astype(object).fillna("").to_numpy() for at in time.columns]
    return time.stamps(cells, None if zone is None else frame[zone].fillna("").to_numpy())


def _parsed_blocks(
    stream: TextIO, layout: Layout, as_text: dict[int, str], body: Body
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


def _parse(block: str, layout: Layout, texts: dict[int, str]) -> pd.DataFrame:
    """Return one row for each line, and one column more than the header, for what lies beyond it."""
    expected = block.count("\n") + (not block.endswith("\n"))
    options = {
        "sep": r"\s+" if layout.separator == " " else layout.separator,
        "names": range(layout.width + 1),
        "dtype": texts,
        "decimal": "." if layout.decimal == layout.separator else layout.decimal,
        "na_values": _USUAL_BLANKS,
        **dict.fromkeys(["keep_default_na", "skip_blank_lines", "low_memory", "index_col"], False),
        "skipinitialspace": True,
    }
    with suppress(pd.errors.ParserError, pd.errors.ParserWarning, pd.errors.EmptyDataError, OverflowError):
        frame = pd.read_csv(io.BytesIO(block.encode(errors="replace")), **options)
        # pandas makes numbers of categories that look so, and sensor 1.10 would become sensor 1.1.
        read = {at: frame[at].cat.categories for at, kind in texts.items() if kind == "category"}
        if numeric := [at for at, own in read.items() if len(own) and own.inferred_type != "string"]:
            return _parse(block, layout, texts | dict.fromkeys(numeric, "object"))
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


def _judge_undated(
    block: str, dated: Bools, layout: Layout, columns: list[int], body: Body, line: int
) -> None:
    """Pass over notes and repeats of the header, but not values without a time, or a new header."""
    lines = block.split("\n")
    known = [[folded(cell) for cell in row] for row in layout.headers]
    for row in np.flatnonzero(~dated).tolist():
        cells = (split_line(lines[row], layout.separator) + [""] * layout.width)[: layout.width]
        if (
            not any(cells)
            or (names := [folded(cell) for cell in cells]) in known
            or lines[row] in layout.preamble
            or ANNOTATION.match(lines[row])
        ):
            continue
        first = layout.time.columns[0]
        is_same_time = names[first] == known[0][first] and TIME_WORD.search(names[first])
        has_names = any(names[at] for at in columns) and not any(is_number(cells[at]) for at in columns)
        heads_rows = (
            has_names and is_header(cells, layout.time) and _holds_values(lines, dated, row, layout, columns)
        )
        if (is_same_time and any(names[at] for at in columns)) or heads_rows:
            if all(known[0][at].endswith(names[at]) for at in columns):
                continue
            raise UnreadableError(
                f"line {line + row} starts a table with other columns. Save each table to a file of its own."
            )
        if any(is_number(cells[at]) for at in columns):
            has_digits = any(re.search(r"\d", cells[at]) for at in layout.time.columns)
            body.skip(
                "rows whose time cannot be read" if has_digits else "rows without a time",
                1,
                line + row,
                lines[row],
            )


def _holds_values(lines: list[str], dated: Bools, header: int, layout: Layout, columns: list[int]) -> bool:
    """Tell whether the rows just under a line would be taken as readings."""
    rows = [
        split_line(lines[row], layout.separator)
        for row in header + np.flatnonzero(dated[header : header + 4])
    ]
    return any(is_number(row[at]) for row in rows for at in columns if at < len(row))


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


def _numbers(
    column: pd.Series, at: int, heading: Heading, dated: Bools, decimal: str, body: Body, line: int
) -> Floats:
    """Return a block's numbers in one column, and note any units and marks in its cells."""
    if column.dtype.kind in "fiu":
        return column.to_numpy(np.float64, copy=True)
    small = heading.quantity in ("temperature", "rh")
    codes, texts = pd.factorize(column)
    cells = [read_cell(str(text), decimal, small) for text in texts]
    unread = dated & np.array([cell.value is None for cell in cells] + [False])[codes]
    marked = dated & np.array([cell.is_marked and cell.value is not None for cell in cells] + [False])[codes]
    if unread.any() and (small or unread.sum() < 0.5 * (dated & (codes >= 0)).sum()):
        body.skip(
            "cells that are not numbers",
            int(unread.sum()),
            line + unread.argmax(),
            str(column[unread.argmax()]),
        )
    if marked.any() and (heading.quantity != "other" or heading.is_value):
        body.note(
            "Took the numbers of marked cells",
            int(marked.sum()),
            line + marked.argmax(),
            str(column[marked.argmax()]),
        )
    # A column of units beside the numbers has a header, and wins.
    if any(cell.unit for cell in cells) and not body.units.setdefault(at, GrowingLabels("")).header:
        body.units[at].add(body.rows, codes[dated], (cell.unit for cell in cells))
    return np.array([*(cell.value for cell in cells), None], dtype=np.float64)[codes]
