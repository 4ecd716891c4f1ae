"""Handle series with gaps: how far a reading may be carried, and means over even steps.

Every series has an ascending index of times. Times that are plain numbers are in seconds since 1970.
"""

from datetime import timedelta
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, HOUR_S, Bools, Floats, Times, to_seconds, to_times

Timed = TypeVar("Timed", pd.Series, pd.DataFrame)
# A gap of up to three steps is bridged. Ours: leaving out a spike or two makes one, and clocks are not exact.
BRIDGED_STEPS = 3.1
# Readings are averaged only over steps that are so many times their own. Ours: else a step has just one.
LEAST_AVERAGED_STEPS = 1.5


def in_period(rows: Timed, start: Any, end: Any = None) -> Timed:
    """Return the rows from `start` to `end`, both included. Either may be None.

    It equals `rows.loc[start:end]`, but does not first look through the whole index for disorder.
    """
    times = rows.index.values
    first = None if start is None else times.searchsorted(np.datetime64(start, "s"))
    after_last = None if end is None else times.searchsorted(np.datetime64(end, "s"), "right")
    return rows.iloc[first:after_last]


def mean_of_last(series: pd.Series, span: timedelta) -> float:
    """Return the mean over the last `span` of a series' own record."""
    return float(in_period(series, series.index[-1] - span).mean())


def true_runs(is_marked: Bools) -> np.ndarray:
    """Return a pair for each unbroken run of marks: its first row, and the row after its last."""
    changes = np.diff(is_marked, prepend=False, append=False)
    return np.flatnonzero(changes).reshape(-1, 2)


def usual_step_s(times_s: Floats) -> float:
    """Return the median step between some times, or an hour if there is no step."""
    if len(times_s) < 2:
        return HOUR_S
    steps_s = np.diff(times_s)
    # A step that over half of them share is the median, and checking that is quicker than sorting.
    likely_s = steps_s[len(steps_s) // 2]
    if 2 * np.count_nonzero(steps_s == likely_s) > len(steps_s):
        return float(likely_s)
    return float(np.median(steps_s))


def covered(known_s: Floats, wanted_s: Floats, longest_gap_s: float) -> Bools:
    """Mark the wanted times that lie on a known one, or between two that are close enough together."""
    if not len(known_s):
        return np.zeros(len(wanted_s), bool)
    is_inside = (wanted_s >= known_s[0]) & (wanted_s <= known_s[-1])
    if np.diff(known_s).max(initial=0) <= longest_gap_s:
        return is_inside
    next_rows = np.searchsorted(known_s, wanted_s).clip(0, len(known_s) - 1)
    next_s = known_s[next_rows]
    previous_s = known_s[np.maximum(next_rows - 1, 0)]
    return is_inside & ((next_s == wanted_s) | (next_s - previous_s <= longest_gap_s))


def longest_bridge_s(times_s: Floats, at_least_s: float = 2 * HOUR_S) -> float:
    """Return the longest gap in a record that a straight line may bridge."""
    return max(BRIDGED_STEPS * usual_step_s(times_s), at_least_s)


def at_times(series: pd.Series, wanted_s: Floats) -> Floats:
    """Return a series at other times: linear across short gaps, and NaN in long ones and past its ends."""
    known_s = to_seconds(series.index)
    if not len(known_s):
        return np.full(len(wanted_s), np.nan)
    if np.array_equal(known_s, wanted_s):
        return series.to_numpy()
    is_covered = covered(known_s, wanted_s, longest_bridge_s(known_s))
    return np.where(is_covered, np.interp(wanted_s, known_s, series.to_numpy()), np.nan)


def averaged(series: pd.Series, times_s: Floats) -> Floats:
    """Return the mean of a series over the step around each of some evenly spaced times.

    Gaps are bridged by a straight line. Past the series' ends, the nearest value holds.
    """
    known_s = to_seconds(series.index)
    values = series.to_numpy()
    step_s = usual_step_s(times_s)
    interpolated = np.interp(times_s, known_s, values)
    if len(known_s) < 2 or step_s < LEAST_AVERAGED_STEPS * usual_step_s(known_s):
        return interpolated
    edges_s = np.clip([times_s - step_s / 2, times_s + step_s / 2], known_s[0], known_s[-1])
    starts_s, ends_s = edges_s
    to_starts, to_ends = _integral_up_to(edges_s, known_s, values)
    widths_s = ends_s - starts_s
    means = (to_ends - to_starts) / np.maximum(widths_s, 1e-9)
    return np.where(widths_s > 0, means, interpolated)


def _integral_up_to(times_s: Floats, known_s: Floats, values: Floats) -> Floats:
    """Return the integral of a series from its start up to some times within it, by the trapezoidal rule."""
    trapezoids = np.diff(known_s) * (values[1:] + values[:-1]) / 2
    up_to_readings = np.append(0, np.cumsum(trapezoids))
    previous = known_s.searchsorted(times_s, "right") - 1
    values_then = np.interp(times_s, known_s, values)
    since_previous = (times_s - known_s[previous]) * (values[previous] + values_then) / 2
    return up_to_readings[previous] + since_previous


def means_by_day(times: Times, values: Floats) -> pd.Series:
    """Return the mean of each UTC day that has any values, under the day's start."""
    is_known = ~np.isnan(values)
    days = np.asarray(times, "datetime64[s]").view(np.int64)[is_known] // int(DAY_S)
    first_day = days.min() if len(days) else 0
    counts = np.bincount(days - first_day)
    sums = np.bincount(days - first_day, values[is_known])
    filled = np.flatnonzero(counts)
    return pd.Series(sums[filled] / counts[filled], to_times((first_day + filled) * DAY_S))
