"""Choose the time of a table that has several, and tell where they disagree."""

import re
from datetime import timedelta

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools, Floats
from slabwatch.errors import UnreadableError, suggestion
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.tables.quantities import quantity_of
from slabwatch.ingest.times import stamps as st
from slabwatch.ingest.times.counts import as_numbers, find_scale
from slabwatch.ingest.times.timing import TIME_WORD, TimeColumns, written_time
from slabwatch.text.encoding import folded
from slabwatch.text.zones import parse_zone, zone_named_in

Rows = list[list[str]]
APART_S = 600  # from which two clocks disagree
_PERIOD = [
    re.compile(rf"_?({words})(?![a-zå])", re.IGNORECASE)
    for words in ("från|from|start|begin", "till|to|end|stop")
]


def choose_time(first: TimeColumns, names: list[str], sample: Rows, options: ReadOptions) -> TimeColumns:
    """Return the time that `time_column` names, or else one that is better than the first in the row."""
    if options.time_column:
        return _named(options.time_column, first, names, sample)
    times = _others(first, names, sample)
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
    if options.clock_is_corrected:
        return first
    # An amount of rain belongs to the end of its period.
    ends = [time for time in times if _PERIOD[1].match(names[time.columns[0]])]
    if (
        ends
        and _PERIOD[0].match(names[first.columns[0]])
        and any(quantity_of([name], "") == "precipitation" for name in names)
    ):
        return ends[0]
    if _has_zone(first, own, names):
        # Unix time has no zone to get wrong, so it wins where the two are steadily apart.
        unix = (time for time, its in times.items() if _is_unix(time) and _is_steady(own, its))
        apart = (time for time in unix if abs(apart_s(first, own, time, times[time], names)).max() >= APART_S)
        return first if _is_unix(first) else next(apart, first)
    zoned = (time for time, its in times.items() if _has_zone(time, its, names) and _agree(own, its))
    return next(zoned, first)


def other_clocks(time: TimeColumns, names: list[str], sample: Rows) -> list[TimeColumns]:
    """Return the other columns that should tell the same time as the one that is used."""
    if time.kind == "elapsed" or _names_period(time, names):
        return []
    count = _count(_stamps(time, sample))
    # A column that hardly changes tells of a download or a start, and is no clock.
    return [
        other
        for other, its in _others(time, names, sample).items()
        if 2 * _count(its) > count and its.second.any() and not _names_period(other, names)
    ]


def _names_period(time: TimeColumns, names: list[str]) -> bool:
    return any(one.match(names[time.columns[0]]) for one in _PERIOD)


def _others(first: TimeColumns, names: list[str], sample: Rows) -> dict[TimeColumns, st.Stamps]:
    others = [_time_in(at, names, sample) for at in range(len(names)) if at not in first.columns]
    return {time: _stamps(time, sample) for time in others if time}


def _is_unix(time: TimeColumns) -> bool:
    return bool(time.scale and time.scale.is_utc)


def apart_s(one: TimeColumns, own: st.Stamps, other: TimeColumns, its: st.Stamps, names: list[str]) -> Floats:
    """Return by how much each row's other time is later, or 0 where a zone may explain that."""
    seconds, days, are_zoned = [], [], True
    for time, stamps in ((one, own), (other, its)):
        zone = zone_named_in(names[time.columns[-1]], parse_zone("UTC"))
        offset = zone and zone.utcoffset(None)  # None too where it has summer time
        given = stamps.offset_s != st.NO_OFFSET
        are_zoned = are_zoned & (given | (offset is not None))
        seconds.append(
            stamps.second - np.where(given, stamps.offset_s, (offset or timedelta()).total_seconds())
        )
        parts = pd.DataFrame(stamps.date.astype(int), columns=["year", "month", "day"])
        days.append(pd.to_datetime(parts, errors="coerce").where(stamps.style == st.YEAR_FIRST))
    in_day_s = seconds[1] - seconds[0]
    whole_s = in_day_s + (days[1] - days[0]).dt.total_seconds().to_numpy()
    # Where the order of a date's parts is not known yet, only the times of day can be compared.
    later_s = np.where(np.isnan(whole_s), (in_day_s + 43200) % 86400 - 43200, whole_s)
    may_be_zone = _is_zones_apart(later_s) & (abs(later_s) < 15 * 3600) & ~are_zoned
    return np.where(may_be_zone | (own.style == st.UNREAD) | (its.style == st.UNREAD), 0.0, later_s)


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
    return _is_steady(one, other) and bool(np.mean(_is_zones_apart(one.second - other.second)) > 0.9)


def _is_steady(one: st.Stamps, other: st.Stamps) -> bool:
    """Tell whether two times keep their distance, but for one change such as summer time."""
    return len(np.unique((one.second - other.second + 450) // 900 % 96)) <= 2


def _is_zones_apart(seconds: Floats) -> Bools:
    return abs((seconds + 450) % 900 - 450) <= 60
