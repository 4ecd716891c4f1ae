"""Handle series with gaps: how far a reading may be carried, and means over even steps."""

from datetime import timedelta
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, HOUR_S, Bools, Floats, Times, to_seconds, to_times

Timed = TypeVar("Timed", pd.Series, pd.DataFrame)


def since(rows: Timed, start: Any, end: Any = None) -> Timed:
    """Return `rows.loc[start:end]`, without first looking through the whole index for disorder."""
    times = rows.index.values
    first = None if start is None else times.searchsorted(np.datetime64(start, "s"))
    after = None if end is None else times.searchsorted(np.datetime64(end, "s"), "right")
    return rows.iloc[first:after]


def mean_of_last(series: pd.Series, span: timedelta) -> float:
    """Return the mean over the last `span` of a series' own record."""
    return float(since(series, series.index[-1] - span).mean())


def usual_step_s(times_s: Floats) -> float:
    """Return the median step. One that most of them share is that, and is found without sorting."""
    if len(times_s) < 2:
        return HOUR_S
    steps_s = np.diff(times_s)
    likely_s = steps_s[len(steps_s) // 2]
    return float(likely_s if 2 * np.count_nonzero(steps_s == likely_s) > len(steps_s) else np.median(steps_s))


def covered(known_s: Floats, wanted_s: Floats, longest_gap_s: float) -> Bools:
    """Mark the wanted times that lie on a known one, or between two that are close enough together."""
    if not len(known_s):
        return np.zeros(len(wanted_s), bool)
    inside = (wanted_s >= known_s[0]) & (wanted_s <= known_s[-1])
    if np.diff(known_s).max(initial=0) <= longest_gap_s:
        return inside
    after = np.searchsorted(known_s, wanted_s).clip(0, len(known_s) - 1)
    gap_s = known_s[after] - known_s[np.maximum(after - 1, 0)]
    return inside & ((known_s[after] == wanted_s) | (gap_s <= longest_gap_s))


def longest_bridge_s(times_s: Floats, at_least_s: float = 2 * HOUR_S) -> float:
    """Return the longest gap to bridge. One of up to three steps is what leaving out a spike or two makes."""
    return max(3.1 * usual_step_s(times_s), at_least_s)


def at_times(series: pd.Series, wanted_s: Floats) -> Floats:
    """Return a series at other times: linear across short gaps, and NaN in long ones and past its ends."""
    known_s = to_seconds(series.index)
    if not len(known_s):
        return np.full(len(wanted_s), np.nan)
    if np.array_equal(known_s, wanted_s):
        return series.to_numpy()
    near = covered(known_s, wanted_s, longest_bridge_s(known_s))
    return np.where(near, np.interp(wanted_s, known_s, series.to_numpy()), np.nan)


def averaged(series: pd.Series, times_s: Floats) -> Floats:
    """Return the mean of a series around each of some even times, with gaps bridged by a straight line.

    Past its ends the nearest value holds.
    """
    known_s, values = to_seconds(series.index), series.to_numpy()
    step_s = usual_step_s(times_s)
    if len(known_s) < 2 or step_s < 1.5 * usual_step_s(known_s):
        return np.interp(times_s, known_s, values)
    edges_s = np.clip([times_s - step_s / 2, times_s + step_s / 2], known_s[0], known_s[-1])
    to_known = np.append(0, np.cumsum(np.diff(known_s) * (values[1:] + values[:-1]) / 2))
    before = known_s.searchsorted(edges_s, "right") - 1
    onward = (edges_s - known_s[before]) * (values[before] + np.interp(edges_s, known_s, values)) / 2
    to_edges = to_known[before] + onward
    total, width_s = to_edges[1] - to_edges[0], edges_s[1] - edges_s[0]
    return np.where(width_s > 0, total / np.maximum(width_s, 1e-9), np.interp(times_s, known_s, values))


def means_by_day(times: Times, values: Floats) -> pd.Series:
    """Return the mean of each day that has any values."""
    known = ~np.isnan(values)
    days = np.asarray(times, "datetime64[s]").view(np.int64)[known] // int(DAY_S)
    first = days.min() if len(days) else 0
    counts, sums = np.bincount(days - first), np.bincount(days - first, values[known])
    filled = np.flatnonzero(counts)
    return pd.Series(sums[filled] / counts[filled], to_times((first + filled) * DAY_S))
