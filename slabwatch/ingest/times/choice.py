"""Choose the time of a table that has several."""

import numpy as np

from slabwatch.errors import UnreadableError, suggestion
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.times import stamps as st
from slabwatch.ingest.times.counts import as_numbers, find_scale
from slabwatch.ingest.times.timing import TIME_WORD, TimeColumns, written_time
from slabwatch.text.encoding import folded
from slabwatch.text.zones import parse_zone, zone_named_in

Rows = list[list[str]]


def choose_time(first: TimeColumns, names: list[str], sample: Rows, options: ReadOptions) -> TimeColumns:
    """Return the time that `time_column` names, or else one that is better than the first in the row."""
    if options.time_column:
        return _named(options.time_column, first, names, sample)
    others = [_time_in(at, names, sample) for at in range(len(names)) if at not in first.columns]
    times = {time: _stamps(time, sample) for time in others if time}
    if first.kind == "elapsed":
        return next(iter(times), first)
    own = _stamps(first, sample)
    # InfluxDB starts each row with the period that was asked for, and some tables start with a bare date.
    if names[first.columns[0]] == "_start" or not own.second.any() or _count(own) == 1:
        finer = [time for time, stamps in times.items() if _count(stamps) > _count(own)]
        finer += [time for time in times if names[time.columns[0]] == "_time"]
        if finer:
            first, own = finer[0], times[finer[0]]
    # A clock correction was written for the first time in the row.
    if options.clock_is_corrected or _has_zone(first, own, names):
        return first
    zoned = (time for time, its in times.items() if _has_zone(time, its, names) and _agree(own, its))
    return next(zoned, first)


def _named(column: str, first: TimeColumns, names: list[str], sample: Rows) -> TimeColumns:
    at = next((at for at, name in enumerate(names) if folded(name) == folded(column)), None)
    if at is None:
        raise UnreadableError(
            f'it has no column "{column}", which time_column names. {suggestion(column, names)}'
        )
    if time := first if at in first.columns else _time_in(at, names, sample, is_named=True):
        return time
    raise UnreadableError(f'its column "{column}" holds no dates. Correct time_column.')


def _time_in(at: int, names: list[str], sample: Rows, is_named: bool = False) -> TimeColumns | None:
    cells = [row[at] for row in sample]
    if sum(st.kind_of_cell(cell) in ("stamp", "date") for cell in cells[:20]) >= 0.9 * len(cells[:20]):
        row = next(row for row in sample if st.kind_of_cell(row[at]) in ("stamp", "date"))
        return written_time([""] * at + row[at : at + 3]) if at < 10 else TimeColumns("text", (at,))
    if not (first := cells[0].strip())[:1].isdigit() or len(first) < 5:
        return None
    scale = find_scale(as_numbers(cells), is_named or bool(TIME_WORD.search(names[at])))
    return scale and TimeColumns("number", (at,), scale)


def _stamps(time: TimeColumns, sample: Rows) -> st.Stamps:
    return time.stamps([np.array([row[at] for row in sample], object) for at in time.columns])


def _count(stamps: st.Stamps) -> int:
    return len(np.unique(np.column_stack([stamps.date, stamps.second]), axis=0))


def _has_zone(time: TimeColumns, stamps: st.Stamps, names: list[str]) -> bool:
    headed = any(zone_named_in(names[at], parse_zone("UTC")) for at in time.columns)
    return headed or bool(np.mean(stamps.offset_s != st.NO_OFFSET) > 0.9)


def _agree(one: st.Stamps, other: st.Stamps) -> bool:
    """Tell whether two times are the same moments in two zones, and not a reading's and its upload's."""
    apart_s = (one.second - other.second) % 86400
    steady = len(np.unique((apart_s + 450) // 900 % 96)) <= 2  # summer time may begin
    return steady and bool(np.mean(abs((apart_s + 450) % 900 - 450) <= 60) > 0.9)
