"""Choose the time of a table that has several, and tell where they disagree.

A row may have its local time beside UTC, the time of its upload, or the two ends of a period. The first time
in the row is used, unless another is plainly better. All thresholds here are ours.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools, Floats
from slabwatch.errors import UnreadableError, suggestion
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.tables.quantities import quantity_of
from slabwatch.ingest.times import stamps as st
from slabwatch.ingest.times.counts import MIN_TIME_CHARACTERS, as_numbers, find_scale
from slabwatch.ingest.times.finding import MAX_COLUMNS_FROM_DATE, SEARCHED_FIRST_CELLS, written_time
from slabwatch.ingest.times.stamps import SECONDS_IN_DAY
from slabwatch.ingest.times.timing import TIME_WORD, TimeColumns
from slabwatch.messages import Message
from slabwatch.text.encoding import folded
from slabwatch.text.zones import parse_zone, zone_named_in

Rows = list[list[str]]

DISAGREEING_S = 600  # two clocks disagree from here on; less may be drift, or a message's delay
_ZONE_STEP_S = 900  # the offsets of all zones are whole quarters of an hour
_ZONE_TOLERANCE_S = 60  # one of two clocks may be written without its seconds
_LARGEST_OFFSET_S = 15 * 3600  # no zone is this far from UTC
_NEARLY_ALL = 0.9  # of the rows, since a few may be damaged
_ROWS_TRIED_FOR_DATES = 20  # enough to tell a column of dates, and quick in a wide table

_PERIOD_START = re.compile(r"_?(från|from|start|begin)(?![a-zå])", re.IGNORECASE)
_PERIOD_END = re.compile(r"_?(till|to|end|stop)(?![a-zå])", re.IGNORECASE)


@dataclass(frozen=True)
class RowTimes:
    """One of a table's times, as it stands in some rows."""

    time: TimeColumns
    stamps: st.Stamps
    names: list[str]  # of all the table's columns

    @property
    def name(self) -> str:
        return self.names[self.time.columns[0]]

    @property
    def is_unix(self) -> bool:
        return self.time.scale is not None and self.time.scale.is_utc

    @property
    def bounds_a_period(self) -> bool:
        """Tell whether it is named as the first or the last moment of a period."""
        return bool(_PERIOD_START.match(self.name) or _PERIOD_END.match(self.name))

    def count_distinct(self) -> int:
        return len(np.unique(np.column_stack([self.stamps.date, self.stamps.second]), axis=0))

    def has_time_of_day(self) -> bool:
        return bool(self.stamps.second.any())

    def has_zone(self) -> bool:
        """Tell whether its header or its stamps name a zone."""
        if any(zone_named_in(self.names[column], parse_zone("UTC")) for column in self.time.columns):
            return True
        return bool(np.mean(self.stamps.offset_s != st.NO_OFFSET) > _NEARLY_ALL)


def choose_time(first: TimeColumns, names: list[str], sample: Rows, options: ReadOptions) -> TimeColumns:
    """Return the time that the user has named, or else the best of a table's times.

    Args:
        first: The first time in the row.
        names: The names of the table's columns.
        sample: Its first rows of readings.
        options: What the user says about the file.
    """
    if options.time_column:
        return _time_named_by_user(options.time_column, first, names, sample)
    others = _other_times(first, names, sample)
    if first.kind == "elapsed":
        if others:  # any date is surer than a count from a start
            return others[0].time
        return first

    chosen = _finer_time(_in_sample(first, names, sample), others)
    if options.clock_is_corrected:  # the correction was written for this time
        return chosen.time
    period_end = _end_of_rain_period(chosen, others)
    if period_end:
        return period_end.time
    if chosen.has_zone():
        return _unix_time_if_apart(chosen, others).time
    return _same_time_with_zone(chosen, others).time


def _finer_time(first: RowTimes, others: list[RowTimes]) -> RowTimes:
    """Return a time that tells the rows apart, where the first in the row hardly does.

    InfluxDB starts each row with the period that was asked for, and some tables start with a bare date.
    """
    first_count = first.count_distinct()
    is_coarse = first.name == "_start" or not first.has_time_of_day() or first_count == 1
    if not is_coarse:
        return first
    for other in others:
        if other.count_distinct() > first_count:
            return other
    for other in others:
        if other.name == "_time":
            return other
    return first


def _end_of_rain_period(chosen: RowTimes, others: list[RowTimes]) -> RowTimes | None:
    """Return the end of each row's period in a table of rain, since an amount of rain belongs there."""
    ends = [other for other in others if _PERIOD_END.match(other.name)]
    if not ends or not _PERIOD_START.match(chosen.name):
        return None
    if any(quantity_of([name], "") == "precipitation" for name in chosen.names):
        return ends[0]
    return None


def _unix_time_if_apart(chosen: RowTimes, others: list[RowTimes]) -> RowTimes:
    """Prefer Unix time where it is steadily apart from a written time. It has no zone to get wrong."""
    if chosen.is_unix:
        return chosen
    for other in others:
        if not other.is_unix or not _keep_their_distance(chosen, other):
            continue
        if abs(disagreement_s(chosen, other)).max() >= DISAGREEING_S:
            return other
    return chosen


def _same_time_with_zone(chosen: RowTimes, others: list[RowTimes]) -> RowTimes:
    """Prefer a time with a zone, if it has the same moments. An upload's time has other moments."""
    for other in others:
        if not other.has_zone() or not _keep_their_distance(chosen, other):
            continue
        if np.mean(_is_like_zone_offset(chosen.stamps.second - other.stamps.second)) > _NEARLY_ALL:
            return other
    return chosen


def _keep_their_distance(chosen: RowTimes, other: RowTimes) -> bool:
    """Tell whether two times stay equally far apart, but for one change such as summer time."""
    apart_s = chosen.stamps.second - other.stamps.second
    nearest_quarters = (apart_s + _ZONE_STEP_S // 2) // _ZONE_STEP_S
    quarters_in_day = SECONDS_IN_DAY // _ZONE_STEP_S
    return len(np.unique(nearest_quarters % quarters_in_day)) <= 2


def _is_like_zone_offset(apart_s: Floats) -> Bools:
    return abs(_from_nearest_multiple(apart_s, _ZONE_STEP_S)) <= _ZONE_TOLERANCE_S


def _from_nearest_multiple(seconds: Floats, period_s: int) -> Floats:
    half_s = period_s // 2
    return (seconds + half_s) % period_s - half_s


def other_clocks(time: TimeColumns, names: list[str], sample: Rows) -> list[TimeColumns]:
    """Return the other columns that should tell the same time as the one that is used."""
    if time.kind == "elapsed":
        return []
    used = _in_sample(time, names, sample)
    if used.bounds_a_period:
        return []
    used_count = used.count_distinct()
    clocks = []
    for other in _other_times(time, names, sample):
        # A column that hardly changes tells of a download or a start, and is no clock.
        keeps_running = 2 * other.count_distinct() > used_count
        if keeps_running and other.has_time_of_day() and not other.bounds_a_period:
            clocks.append(other.time)
    return clocks


class _ClockFace(NamedTuple):
    """What can be known of each row's time before the order of day and month is."""

    day: pd.Series  # NaT unless the date is written with its year first
    second: Floats  # from that day's midnight; in UTC where the zone is known
    has_zone: Bools


def disagreement_s(used: RowTimes, other: RowTimes) -> Floats:
    """Return by how much the other time is later in each row, or 0 where an unknown zone may explain that."""
    used_face = _clock_face(used)
    other_face = _clock_face(other)
    later_in_day_s = other_face.second - used_face.second
    later_s = later_in_day_s + (other_face.day - used_face.day).dt.total_seconds().to_numpy()
    # Where a date is not known yet, only the times of day can be compared.
    later_s = np.where(np.isnan(later_s), _from_nearest_multiple(later_in_day_s, SECONDS_IN_DAY), later_s)
    lacks_zone = ~(used_face.has_zone & other_face.has_zone)
    may_be_zone = lacks_zone & _is_like_zone_offset(later_s) & (abs(later_s) < _LARGEST_OFFSET_S)
    is_unread = (used.stamps.style == st.UNREAD) | (other.stamps.style == st.UNREAD)
    return np.where(may_be_zone | is_unread, 0.0, later_s)


def _clock_face(times: RowTimes) -> _ClockFace:
    stamps = times.stamps
    has_zone = stamps.offset_s != st.NO_OFFSET
    header_offset_s = _fixed_offset_s(times.names[times.time.columns[-1]])
    if header_offset_s is None:
        offset_s = np.where(has_zone, stamps.offset_s, 0.0)
    else:
        offset_s = np.where(has_zone, stamps.offset_s, header_offset_s)
        has_zone[:] = True
    dates = pd.DataFrame(stamps.date.astype(int), columns=["year", "month", "day"])
    day = pd.to_datetime(dates, errors="coerce").where(stamps.style == st.YEAR_FIRST)
    return _ClockFace(day=day, second=stamps.second - offset_s, has_zone=has_zone)


def _fixed_offset_s(header: str) -> float | None:
    """Return the offset from UTC that a header names. A zone with summer time has none."""
    zone = zone_named_in(header, parse_zone("UTC"))
    if zone is None:
        return None
    offset = zone.utcoffset(None)
    if offset is None:
        return None
    return offset.total_seconds()


def _time_named_by_user(time_column: str, first: TimeColumns, names: list[str], sample: Rows) -> TimeColumns:
    folded_names = list(map(folded, names))
    if folded(time_column) not in folded_names:
        offer = suggestion(time_column, names)
        raise UnreadableError(Message("reader/no_such_time_column", column=time_column, suggestion=offer))
    column = folded_names.index(folded(time_column))
    if column in first.columns:
        return first
    time = _time_in_column(column, sample, is_named=True)
    if time is None:
        raise UnreadableError(Message("reader/time_column_has_no_dates", column=time_column))
    return time


def _other_times(first: TimeColumns, names: list[str], sample: Rows) -> list[RowTimes]:
    """Return the times in a table's other columns, from left to right."""
    others = {}
    for column, name in enumerate(names):
        if column in first.columns:
            continue
        time = _time_in_column(column, sample, is_named=bool(TIME_WORD.search(name)))
        if time:
            others[time] = _in_sample(time, names, sample)
    return list(others.values())


def _time_in_column(column: int, sample: Rows, is_named: bool) -> TimeColumns | None:
    """Return the time that starts in a column, if any. `is_named` says that the column is called a time."""
    cells = [row[column] for row in sample]
    is_date = list(map(st.has_date, cells[:_ROWS_TRIED_FOR_DATES]))
    if sum(is_date) >= _NEARLY_ALL * len(is_date):
        return _written_time_from(column, sample[is_date.index(True)])
    first_cell = cells[0].strip()
    if len(first_cell) < MIN_TIME_CHARACTERS or not first_cell[0].isdigit():
        return None
    scale = find_scale(as_numbers(cells), is_named)
    if scale is None:
        return None
    return TimeColumns("number", (column,), scale=scale)


def _written_time_from(date_column: int, row: list[str]) -> TimeColumns | None:
    """Return a column of dates, with any time of day that stands after it."""
    end = date_column + MAX_COLUMNS_FROM_DATE + 1
    if end > SEARCHED_FIRST_CELLS:
        return TimeColumns("text", (date_column,))
    blanks = [""] * date_column  # they hide the times before it, and keep the columns' places
    return written_time(blanks + row[date_column:end])


def _in_sample(time: TimeColumns, names: list[str], sample: Rows) -> RowTimes:
    cells = []
    for column in time.columns:
        cells.append(np.array([row[column] for row in sample], object))
    return RowTimes(time, time.stamps(cells), names)
