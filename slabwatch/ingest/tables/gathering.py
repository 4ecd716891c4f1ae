"""Turn a table's rows into channels: dated, in UTC, and one for each column and device."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools, Floats, Ints
from slabwatch.errors import NoReadingsError, UnreadableError
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.tables.body import Body
from slabwatch.ingest.tables.devices import find_series, value_columns
from slabwatch.ingest.tables.headers import Heading, make_channel
from slabwatch.ingest.tables.naming import described, in_one_unit, name_apart
from slabwatch.ingest.times import stamps as st
from slabwatch.ingest.times.clock import to_utc
from slabwatch.ingest.times.dates import resolve_dates
from slabwatch.store.logger_file import LoggerFile

_UNREAD_TIMES = "Left out rows whose time cannot be read"


def gather(
    body: Body, headings: dict[int, Heading], zone: tzinfo, options: ReadOptions, logger_file: LoggerFile
) -> None:
    """Gather the blocks into channels, and add those to `logger_file`."""
    stamps = body.stamps.taken()
    columns: dict[int, Floats] = {at: np.frombuffer(body.values.pop(at)) for at in headings}
    valued = np.zeros(body.rows, bool)
    for values in columns.values():
        valued |= ~np.isnan(values)
    if body.noted[_UNREAD_TIMES] > max(valued.sum() / 10, 2):
        raise UnreadableError(
            f"many times cannot be read, first on {body.first_noted[_UNREAD_TIMES]}. "
            "Write them like 2024-12-31 23:00."
        )
    if not valued.any():
        raise NoReadingsError("it holds no readings.")
    labels = [whole for one in body.labels.values() if (whole := one.whole(body.rows))]
    body.labels.clear()
    units = {at: whole for at, one in body.units.items() if (whole := one.whole(body.rows))}
    long = value_columns(headings, columns, labels, bool(units))
    every, series_of_row = find_series(stamps, labels, list(units.values()), headings, columns, long)
    is_unlabelled = all(heading.quantity == "other" for heading in headings.values())
    del labels
    # Ten million rows make each array of int64 cost 80 MB, so each goes as soon as it has served.
    rows: Any = np.flatnonzero(valued).astype(np.int32)
    if len(every) > 1:
        rows = rows[np.argsort(series_of_row[rows], kind="stable")]
    if len(every) > 1 or not valued.all():
        stamps, series_of_row = stamps[rows], series_of_row[rows]
    timed = list(_timed(stamps, rows, series_of_row, zone, options, logger_file))
    del stamps
    for number, rows, utc_s in timed:
        series, distinct = every[number], np.append(utc_s[1:] != utc_s[:-1], True)
        times = (utc_s if distinct.all() else utc_s[distinct]).view("datetime64[s]")
        as_written = bool((np.diff(rows) == 1).all())
        for at in headings:
            values = columns[at] if len(every) > 1 else columns.pop(at)
            values = values if as_written and len(rows) == len(values) else values[rows]
            if (len(every) > 1 or headings[at].quantity == "other") and np.isnan(values).all():
                continue
            unit, values = in_one_unit(units[at], rows, values) if at in units else ("", values)
            # Where only their units part a sensor's rows, those in % beside those in °C are its RH.
            unit = "%RH" if unit == "%" and every.count(series) > 1 else unit
            heading = described(headings[at], at in long, series, unit, options)
            if not distinct.all():
                by_time = pd.Series(values).groupby(utc_s)
                # Where no column is known, any that is no count may be named by a point.
                if heading.quantity != "other" or (is_unlabelled and np.nansum(values % 1) > 0):
                    _check_repeats(by_time.max() > by_time.min(), heading.name, logger_file)
                values = by_time.last().to_numpy(np.float64, copy=True)
            logger_file.channels.append(
                replace(make_channel(heading, times, values, logger_file), device=series.device)
            )
    name_apart(logger_file.channels, len({series.device for series in every}) > 1)
    logger_file.warnings += [
        f"{what}: {body.noted[what]}, first on {first}." for what, first in body.first_noted.items()
    ]


def _timed(
    stamps: st.Stamps, rows: Ints, series: Ints, zone: tzinfo, options: ReadOptions, logger_file: LoggerFile
) -> Iterator[tuple[int, Ints, Ints]]:
    """Yield each series' number, its rows in order of time, and their seconds since 1970 in UTC.

    The stamps, their rows in the table and their series come with each series' rows together.
    """
    seconds, real = resolve_dates(stamps, _starts(series), options.date_order, logger_file)
    if not real.all():
        logger_file.warnings.append(
            f"Left out {(~real).sum()} rows with an impossible date, "
            f"such as {'/'.join(map(str, stamps.date[real.argmin()]))}."
        )
        stamps, rows, series, seconds = stamps[real], rows[real], series[real], seconds[real]
    is_newest_first = (seconds[1:] < seconds[:-1]).sum() > (seconds[1:] > seconds[:-1]).sum()
    forward = slice(None, None, -1 if is_newest_first else 1)
    rows, series, starts = rows[forward], series[forward], _starts(series[forward])
    seconds = _utc(seconds[forward], stamps.offset_s[forward], starts, zone, logger_file)
    ends = np.flatnonzero(starts)[1:]
    parts = zip(series[starts], np.split(rows, ends), np.split(seconds, ends), strict=True)
    for number, own, own_s in list(parts)[forward]:
        if (own_s[1:] < own_s[:-1]).any():
            at = own_s[np.diff(own_s).argmin()].astype("datetime64[s]")
            logger_file.warnings.append(
                f"Time goes back after {at} UTC. The rows were sorted; if the clock was reset or changes for "
                "summer, check `clock`."
            )
            order = np.argsort(own_s, kind="stable")
            own, own_s = own[order], own_s[order]
        yield number, own, own_s


def _starts(series: Ints) -> Bools:
    """Mark each series' first row."""
    return np.append(True, series[1:] != series[:-1])


def _utc(local_s: Ints, offset_s: Any, starts: Bools, zone: tzinfo, logger_file: LoggerFile) -> Ints:
    given = offset_s != st.NO_OFFSET
    if not given.any():
        return to_utc(local_s, starts, zone, logger_file.warnings)
    utc_s = local_s - offset_s
    if given.all():
        logger_file.assumed.pop("clock", None)
        logger_file.recognised["clock"] = "given with each time"
    else:
        utc_s[~given] = to_utc(local_s[~given], starts[~given], zone, logger_file.warnings)
    return utc_s


def _check_repeats(differing: pd.Series, name: str, logger_file: LoggerFile) -> None:
    """Warn of a few times whose values differ, and refuse many. `differing` is indexed by seconds in UTC."""
    if not differing.any():
        return
    first = np.datetime64(int(differing.idxmax()), "s")
    if differing.sum() > max(len(differing) / 5, 2):
        raise UnreadableError(
            f'its times repeat with different values of "{name}", first at {first} UTC. '
            "Export it with seconds, with 24-hour times, or with a column that names each sensor. "
            "If another column holds its time, name that with time_column."
        )
    logger_file.warnings.append(
        f'"{name}" has two values for {differing.sum()} times, first {first} UTC. '
        "The later row is used; check `clock`."
    )
