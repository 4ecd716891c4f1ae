"""Find a table's time where it is a plain number, whatever its header."""

import re
from itertools import groupby

import numpy as np

from slabwatch.errors import UnreadableError
from slabwatch.ingest.times.counts import as_numbers, find_scale
from slabwatch.ingest.times.elapsed import ELAPSED_WORD, unit_s
from slabwatch.ingest.times.timing import TIME_WORD, TimeColumns, as_seconds
from slabwatch.text.encoding import folded

SEARCHED_COLUMNS = 64
_COUNT = re.compile(r"'?\d[\d.,]*(e[-+]?\d+)?|\d+:\d\d:\d\d([.,]\d+)?", re.IGNORECASE)
_ROUNDED = re.compile(r"\d[.,]\d{1,5}e\+?(09|1\d)", re.IGNORECASE)
_UNIT_ALONE = re.compile(
    r"x_value|t ?[(\[/_] ?(m?s|min|h)[)\]]?|sec(ond)?s|minutes|hours|millis", re.IGNORECASE
)
_UNIT_CELL = re.compile(
    r"[(\[]?(-|[mµun]?s|sec(onds)?|min(utes)?|h(ours)?|d(ays)?|utc|ts)[)\]]?", re.IGNORECASE
)
Found = tuple[TimeColumns, list[int]]  # and the rows that have it


def numbered_time(rows: list[list[str]], time_column: str | None) -> Found | None:
    """Return the column of numbers that is a table's time. A date wins over elapsed time."""
    width = min(max(map(len, rows), default=0), SEARCHED_COLUMNS)
    columns = ([row[at].strip() if at < len(row) else "" for row in rows] for at in range(width))
    found = [one for at, cells in enumerate(columns) if (one := _time_in(at, cells, time_column))]
    return min(
        found, key=lambda one: (one[0].kind != "number", not TIME_WORD.search(one[0].header)), default=None
    )


def _time_in(at: int, cells: list[str], time_column: str | None) -> Found | None:
    filled = [line for line, cell in enumerate(cells) if cell]
    runs = [
        list(run) for is_count, run in groupby(filled, lambda n: bool(_COUNT.fullmatch(cells[n]))) if is_count
    ]
    if not runs:
        return None
    lines, longest = [line for run in runs for line in run], max(reversed(runs), key=len)
    above = [cells[line] for line in filled if longest[0] - 2 <= line < longest[0]]
    # The cell over the numbers may be their unit.
    above = above if above and _UNIT_CELL.fullmatch(above[-1]) else above[-1:]
    header, title = "".join(above[:1]), " ".join(above)
    is_chosen = time_column is not None and folded(time_column) == folded(header)
    is_named, own = is_chosen or bool(TIME_WORD.search(header)), [cells[line] for line in longest]
    if is_named and len(own) > 2 and all(map(_ROUNDED.fullmatch, own)):
        raise UnreadableError(
            f"a spreadsheet has rounded its times, as in {own[0]} on line {longest[0] + 1}. Export the file "
            "again without saving it in a spreadsheet."
        )
    is_elapsed = bool(ELAPSED_WORD.search(header) or _UNIT_ALONE.fullmatch(header))
    with np.errstate(invalid="ignore", over="ignore"):
        scale = find_scale(as_numbers(own), is_named and not is_elapsed) if len(own[-1]) >= 5 else None
        # Elapsed seconds soon reach the numbers of a spreadsheet's days.
        if scale and not (scale.needs_name and unit_s(title) in (1e-3, 1.0, 60.0)):
            known = ~np.isnan(scale.seconds(as_numbers([cells[line] for line in lines])))
            return TimeColumns("number", (at,), scale, header), np.array(lines)[known].tolist()
    counts = as_seconds(own)
    # Without a word that says so, 18:00:00 is a time of day.
    if (is_elapsed or (is_named and (":" not in own[0] or counts[0] == 0))) and counts[-1] > counts[0]:
        same = [line for run in runs if run is longest or cells[run[0] - 1] == above[-1] for line in run]
        return TimeColumns("elapsed", (at,), None, header), same
    return None
