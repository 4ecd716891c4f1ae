"""Put the rows of each of a table's series in order of time, in UTC."""

from datetime import tzinfo
from typing import Any, NamedTuple

import numpy as np

from slabwatch.arrays import Bools, Ints
from slabwatch.config.instruments import DateOrder
from slabwatch.ingest.times.clock import to_utc
from slabwatch.ingest.times.dates import resolve_dates
from slabwatch.ingest.times.stamps import NO_OFFSET, Stamps
from slabwatch.messages import Message
from slabwatch.store.logger_file import LoggerFile


class TimedSeries(NamedTuple):
    """One series' rows in the table, in order of time, and their seconds since 1970 in UTC."""

    number: int
    rows: Ints
    utc_s: Ints


def in_time_order(
    stamps: Stamps,
    rows: Ints,
    series_of_row: Ints,
    zone: tzinfo,
    date_order: DateOrder | None,
    logger_file: LoggerFile,
) -> list[TimedSeries]:
    """Date the rows of all series, and return each series in order of time.

    Args:
        stamps: The date and time of each of `rows`, as written.
        rows: The rows' numbers in the table. Those of each series stand together, in the file's order.
        series_of_row: The number of the series of each of `rows`.
        zone: The zone of the stamps that have none of their own.
        date_order: The order of day, month and year that the user has given, if any.
        logger_file: Gets what was recognised, and the warnings.
    """
    seconds, is_possible = resolve_dates(stamps, _starts(series_of_row), date_order, logger_file)
    offset_s = stamps.offset_s
    if not is_possible.all():
        example = "/".join(map(str, stamps.date[is_possible.argmin()]))
        count = (~is_possible).sum()
        logger_file.warnings.append(Message("reader/impossible_dates", count=count, written=example))
        seconds = seconds[is_possible]
        offset_s = offset_s[is_possible]
        rows = rows[is_possible]
        series_of_row = series_of_row[is_possible]

    # Autumn's repeated hour is told by the order of measuring, so a file with the newest row first is turned.
    is_newest_first = (seconds[1:] < seconds[:-1]).sum() > (seconds[1:] > seconds[:-1]).sum()
    if is_newest_first:
        seconds = seconds[::-1]
        offset_s = offset_s[::-1]
        rows = rows[::-1]
        series_of_row = series_of_row[::-1]
    starts = _starts(series_of_row)
    seconds = _in_utc(seconds, offset_s, starts, zone, logger_file)

    later_starts = np.flatnonzero(starts)[1:]
    numbers = series_of_row[starts]
    all_series = list(
        map(TimedSeries, numbers, np.split(rows, later_starts), np.split(seconds, later_starts))
    )
    if is_newest_first:
        all_series.reverse()  # the channels keep the file's order
    return [_sorted(series, logger_file) for series in all_series]


def _starts(series_of_row: Ints) -> Bools:
    """Mark each series' first row."""
    return np.append(True, series_of_row[1:] != series_of_row[:-1])


def _in_utc(local_s: Ints, offset_s: Any, starts: Bools, zone: tzinfo, logger_file: LoggerFile) -> Ints:
    """Return UTC seconds, by each stamp's own offset where it has one, and else by the zone."""
    lacks_offset = offset_s == NO_OFFSET
    if lacks_offset.all():
        return to_utc(local_s, starts, zone, logger_file.warnings)
    utc_s = local_s - offset_s
    if lacks_offset.any():
        utc_s[lacks_offset] = to_utc(local_s[lacks_offset], starts[lacks_offset], zone, logger_file.warnings)
    else:
        logger_file.assumed.pop("clock", None)
        logger_file.recognised["clock"] = "given with each time"
    return utc_s


def _sorted(series: TimedSeries, logger_file: LoggerFile) -> TimedSeries:
    """Sort a series whose time goes back, and warn of its longest step back."""
    utc_s = series.utc_s
    if not (utc_s[1:] < utc_s[:-1]).any():
        return series
    before_step_back = utc_s[np.diff(utc_s).argmin()].astype("datetime64[s]")
    logger_file.warnings.append(Message("reader/time_goes_back", time=before_step_back))
    order = np.argsort(utc_s, kind="stable")
    return TimedSeries(series.number, series.rows[order], utc_s[order])
