"""Read times that are written as one number: compact stamps, Unix time and a spreadsheet's days.

One number can fit several of these: 1809150000 is 15 September 2018 as YYMMDDhhmm, and a day in 2027 as Unix
time. The right scale is the one that gives steady steps and no date in the future.
"""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, Floats

# Ours: each range holds the dates of real records, and as few other numbers as it can.
EARLIEST_UNIX_S = 3e8  # in 1979
_LATEST_UNIX_S = 4e9  # in 2096
_EARLIEST_SERIAL_DAY = 20_000  # in 1954
_LATEST_SERIAL_DAY = 80_000  # in 2119
_EARLIEST_COMPACT_YEAR = 1850
_LATEST_COMPACT_YEAR = 2099
MIN_TIME_CHARACTERS = 5  # a spreadsheet's day is the shortest of these numbers

_SERIAL_DAY_OF_1970 = 25_569
_MIN_FITTING_SHARE = 0.8  # ours: a column of times may have a few notes or damaged cells
# Ours: a logger's time runs one way in over three steps of four, which is a mean sign of over 0.5. And it
# is read at least monthly.
_MIN_MEAN_SIGN = 0.5
_LONGEST_USUAL_STEP_S = 40 * DAY_S


class Scale(NamedTuple):
    """One way to read a number as a time.

    Attributes:
        name: What `inspect` calls it.
        seconds: Turns numbers into seconds since 1970, or into NaN where one is no time on this scale.
        is_utc: Whether those seconds are in UTC, and not in the logger's wall-clock time.
        needs_name: Whether so many other numbers look like it that only a header makes it a time.
    """

    name: str
    seconds: Callable[[Floats], Floats]
    is_utc: bool = False
    needs_name: bool = False


def _compact_seconds(layout: str, numbers: Floats) -> Floats:
    """Read numbers whose digits are laid out like "YYYYMMDDhh". A two-digit year is one of the 2000s."""
    digits = len(layout)
    fits = (numbers >= 10 ** (digits - 1)) & (numbers < 10**digits) & (numbers == np.floor(numbers))
    missing_digits = layout.count("Y") + len("MMDDhhmmss") - digits
    to_the_second = np.where(fits, numbers, 0).astype(np.int64) * 10**missing_digits
    year = to_the_second // 10**10
    if layout.count("Y") == 2:
        year += 2000
    month = to_the_second // 10**8 % 100
    day = to_the_second // 10**6 % 100
    hour = to_the_second // 10**4 % 100
    minute = to_the_second // 10**2 % 100
    second = to_the_second % 100
    days, is_real_date = days_since_1970(year, month, day)
    fits &= is_real_date & (year >= _EARLIEST_COMPACT_YEAR) & (year <= _LATEST_COMPACT_YEAR)
    fits &= (hour <= 24) & (minute < 60) & (second < 60)
    return np.where(fits, days * DAY_S + hour * 3600 + minute * 60 + second, np.nan)


def days_since_1970(year: Any, month: Any, day: Any) -> tuple[Any, Any]:
    """Return the day numbers of arrays of dates, and which of the dates the calendar has."""
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    month_start = months.astype("datetime64[D]").astype(np.int64)
    next_month_start = (months + 1).astype("datetime64[D]").astype(np.int64)
    days = month_start + day - 1
    is_real = (month >= 1) & (month <= 12) & (day >= 1) & (days < next_month_start)
    return days, is_real


def _unix_seconds(counts_per_second: float, numbers: Floats) -> Floats:
    seconds = numbers / counts_per_second
    return np.where((seconds >= EARLIEST_UNIX_S) & (seconds <= _LATEST_UNIX_S), seconds, np.nan)


def _serial_day_seconds(numbers: Floats) -> Floats:
    fits = (numbers >= _EARLIEST_SERIAL_DAY) & (numbers <= _LATEST_SERIAL_DAY)
    return np.where(fits, (numbers - _SERIAL_DAY_OF_1970) * DAY_S, np.nan)


def _compact_scale(layout: str, needs_name: bool = False) -> Scale:
    return Scale(layout, partial(_compact_seconds, layout), needs_name=needs_name)


COMPACT_DAY = _compact_scale("YYYYMMDD")
# Where two scales fit equally well, the earlier one wins.
_SCALES = [
    COMPACT_DAY,
    _compact_scale("YYYYMMDDhh"),
    _compact_scale("YYYYMMDDhhmm"),
    _compact_scale("YYYYMMDDhhmmss"),
    Scale("Unix seconds", partial(_unix_seconds, 1.0), is_utc=True),
    Scale("Unix milliseconds", partial(_unix_seconds, 1e3), is_utc=True),
    Scale("Unix microseconds", partial(_unix_seconds, 1e6), is_utc=True),
    Scale("Unix nanoseconds", partial(_unix_seconds, 1e9), is_utc=True),
    _compact_scale("YYMMDDhhmm", needs_name=True),
    _compact_scale("YYMMDDhhmmss", needs_name=True),
    Scale("a spreadsheet's days", _serial_day_seconds, needs_name=True),
]


def as_numbers(cells: Sequence[str] | Any) -> Floats:
    """Return each cell's plain number, or NaN."""
    try:
        return np.asarray(cells, np.float64)
    except ValueError:
        texts = pd.Series(cells, dtype=object).str.strip(" '").str.replace(",", ".")
        return pd.to_numeric(texts, errors="coerce").to_numpy(np.float64)


class _ScaleMerit(NamedTuple):
    """How well a scale fits a column. The greater is the better, and an earlier field outweighs a later."""

    is_believable: bool  # the times are in the past, or are whole stamps
    is_whole_stamp: bool
    steady_share: float  # of the steps, those that are the usual one to a second


def find_scale(numbers: Floats, is_named: bool) -> Scale | None:
    """Return the scale that best makes a column into times, or None if it holds none.

    Args:
        numbers: The column's first numbers.
        is_named: Whether its header calls it a time. If not, it must also advance as a logger's time does.
    """
    best_scale = None
    best_merit = None
    for scale in _SCALES:
        merit = _merit(scale, numbers, is_named)
        if merit is None:
            continue
        if best_merit is None or merit > best_merit:
            best_scale = scale
            best_merit = merit
    return best_scale


def _merit(scale: Scale, numbers: Floats, is_named: bool) -> _ScaleMerit | None:
    """Return how well a scale fits a column, or None if it does not fit at all."""
    seconds = scale.seconds(numbers)
    seconds = seconds[~np.isnan(seconds)]
    if len(seconds) < _MIN_FITTING_SHARE * len(numbers):
        return None
    steps_s = np.diff(seconds)
    steps_s = steps_s[steps_s != 0]  # several sensors may have a row each for one time
    is_past = bool(np.median(seconds) < time.time() + DAY_S)
    if not is_named and (scale.needs_name or not is_past or not _advances(steps_s)):
        return None
    steady_share = 1.0
    if len(steps_s):
        steady_share = float(np.mean(abs(steps_s - np.median(steps_s)) < 1))
    # Numbers that are all stamps with a whole year are so by no accident, even if the clock is wrong.
    is_whole_stamp = scale.name.startswith("YYYY") and len(seconds) == len(numbers)
    return _ScaleMerit(is_past or is_whole_stamp, is_whole_stamp, steady_share)


def _advances(steps_s: Floats) -> bool:
    """Tell whether times run as a logger's do, with either the oldest or the newest first."""
    if not len(steps_s):
        return False
    runs_one_way = abs(np.sign(steps_s).mean()) > _MIN_MEAN_SIGN
    return bool(runs_one_way and np.median(abs(steps_s)) < _LONGEST_USUAL_STEP_S)
