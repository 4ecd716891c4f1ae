"""Test that an RH probe is alive and sealed in the concrete. Each test marks readings and changes none.

Every series has an ascending index of times, with RH in % and temperatures in °C.
"""

from datetime import datetime

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, HOUR_S, Bools, Floats, to_seconds
from slabwatch.sensors.series import at_times, since

STEP_RH = 2.5  # points that a reading may lie under the fastest possible drying
SETTLING_RH = 3.0  # and more in a record's first three days, while the hole settles
FALL_PER_KELVIN, HEATED_FALL_PER_KELVIN = 0.7, 1.5  # points that a change of temperature explains
SWING_RH, SWING_PER_KELVIN = 0.5, 0.6  # the daily amplitude that sealed concrete can show
YOUNG_DAYS, SELF_DRYING = 14, 1.5  # hydration dries young concrete by up to so many points a day
FRESH_RH = 95.0  # new concrete reads at least this
MAX_TREND_RH = 10.0  # drying slows down, so a trend is carried on no further


def fastest_drying(depth_mm: float) -> float:
    """Return the points a day that concrete can lose at a depth. Diffusion slows with its square."""
    return max((35 / depth_mm) ** 2, 0.6)


def impossible_fall(rh: pd.Series, explained: Floats, depth_mm: float, cast: datetime | None) -> Bools:
    """Mark the readings from the start of a fall that concrete cannot make, until the old trend is back.

    Args:
        rh: The readings, with the steps of calibrations taken out.
        explained: The points of fall that temperature explains, at each reading.
        depth_mm: The probe's depth.
        cast: When the slab was cast, if that is known.
    """
    flagged, days, values = np.zeros(len(rh), bool), to_seconds(rh.index) / DAY_S, rh.to_numpy()
    if len(rh) < 2:
        return flagged
    tolerance = STEP_RH + explained + SETTLING_RH * (days < days[0] + 3)
    possible = np.cumsum(_possible_falls(days, values, depth_mm, cast))
    # Dew on a probe clears at once, to what wet concrete reads.
    dried = rh.mask(rh >= 99, 92.5)
    first = 0
    while first < len(rh):
        # A brief wetting may recede quickly, so falls count from the week's lowest reading.
        level = dried.iloc[first:].rolling("7D").min().to_numpy()
        height = level + possible[first:]
        fallen = (values + possible + tolerance)[first:] < np.maximum.accumulate(height)
        if not fallen.any():
            break
        at = first + int(fallen.argmax())
        top = first + int(height[: at - first].argmax())
        before_wetting = np.interp(days[top] - 30, days, values, left=np.inf)
        lost = np.minimum(_trend(days, values, top) * (days[at:] - days[top]), MAX_TREND_RH)
        back = values[at:] > min(level[top - first], before_wetting) - lost - STEP_RH
        first = at + int(back.argmax()) if back.any() else len(rh)
        flagged[top + 1 : first] = first > at
    return flagged


def _possible_falls(days: Floats, rh: Floats, depth_mm: float, cast: datetime | None) -> Floats:
    """Return the points that concrete can lose from each reading's predecessor to it."""
    steps = np.diff(days, prepend=days[0])
    rates = np.full(len(days), fastest_drying(depth_mm))
    for at in np.flatnonzero(steps > 8):  # a fall that nobody saw gets less credit
        rates[at] = max(rates[at] / 3, 1.5 * _trend(days, rh, int(at) - 1))
    young = np.minimum(days, to_seconds(cast) / DAY_S + YOUNG_DAYS if cast else 0)
    return rates * steps + SELF_DRYING * np.diff(young, prepend=young[0])


def _trend(days: Floats, rh: Floats, at: int) -> float:
    """Return the points a day that were lost in the two weeks up to a reading."""
    weeks = slice(np.searchsorted(days, days[at] - 14), at + 1)
    if days[at] - days[weeks.start] < 3:
        return 0.0
    return float(np.clip(-np.polyfit(days[weeks] - days[at], rh[weeks], 1)[0], 0, 1))


def explained_by_temperature(times: pd.DatetimeIndex, temperature: pd.Series, heated: bool) -> Floats:
    """Return the points of fall that the slab's warming or cooling in the last two weeks explains."""
    if temperature.empty:
        return np.zeros(len(times))
    daily = temperature.resample("D").mean().dropna()
    moved = daily.rolling("14D").max() - daily.rolling("14D").min()
    # A day's mean shows a change only on the day after it.
    moved_k = np.interp(to_seconds(times) + DAY_S, to_seconds(daily.index), moved)
    return (HEATED_FALL_PER_KELVIN if heated else FALL_PER_KELVIN) * moved_k


def in_air(rh: pd.Series, temperature: pd.Series, room_rh: pd.Series, cast: datetime | None) -> Bools:
    """Mark the days on which a probe behaves as air does, three or more at a time."""
    if len(rh) < 2:
        return np.zeros(len(rh), bool)
    times_s = to_seconds(rh.index)
    day = ((times_s[-1] - times_s) // DAY_S).astype(np.int64)  # counted back from the last reading
    count = day[0] + 1
    swing, warmth = (_daily_amplitude(series, times_s[-1], count) for series in (rh, temperature))
    airlike = swing > SWING_RH + SWING_PER_KELVIN * warmth
    room = at_times(room_rh, times_s)
    by_day = pd.DataFrame({"probe": rh.to_numpy(), "room": room, "apart": abs(rh.to_numpy() - room)})
    by_day = by_day.groupby(day).mean().reindex(range(count))
    young = cast is not None and times_s[0] < to_seconds(cast) + 365 * DAY_S
    if young and by_day.apart.quantile(0.8) < 2:  # a slab takes over a year to come level with the room
        return np.ones(len(rh), bool)
    often = pd.Series(airlike).rolling(5, min_periods=1, center=True).sum() >= 3
    return _widened(often | _follows(by_day.probe, by_day.room), 5)[day]


def _daily_amplitude(series: pd.Series, end_s: float, count: int) -> Floats:
    """Return the amplitude of the 24-hour wave on each of `count` days, counted back from `end_s`."""
    times_s = to_seconds(series.index)
    hourly = np.diff(times_s // HOUR_S, prepend=-np.inf) > 0
    kept = hourly & (times_s <= end_s) & (times_s > end_s - count * DAY_S)
    series, times_s = series[kept], times_s[kept]
    # A median leaves nothing of a step or a trend.
    rest = (series - series.rolling("25h", center=True).median()).to_numpy()
    day, phase = ((end_s - times_s) // DAY_S).astype(np.int64), 2 * np.pi * times_s / DAY_S
    taken = np.bincount(day, minlength=count)
    cosine, sine = (np.bincount(day, rest * wave(phase), count) for wave in (np.cos, np.sin))
    return np.where(taken >= 2, 2 * np.hypot(cosine, sine) / np.maximum(taken, 1), 0.0)


def _follows(probe: pd.Series, room: pd.Series) -> pd.Series:
    """Tell the days around which the probe's daily mean repeats over half of each change in the room's."""
    changes = room.diff().rolling(5, center=True)
    closely = changes.corr(probe.diff()) > 0.9
    return closely & (changes.std() > 1) & (changes.cov(probe.diff()) > 0.5 * changes.var())


def _widened(marked: pd.Series, days: int) -> Bools:
    return (marked.rolling(days, min_periods=1, center=True).max() > 0).to_numpy()


def too_dry_for_its_age(rh: pd.Series, depth_mm: float, cast: datetime | None) -> Bools:
    """Mark readings that no concrete reaches so soon. Even the richest mix dries itself only to 75 %."""
    age_days = (to_seconds(rh.index) - to_seconds(cast or datetime.min)) / DAY_S
    return rh.to_numpy() < 75 - fastest_drying(depth_mm) * age_days


def as_before_casting(rh: pd.Series, before: pd.Series) -> Bools:
    """Mark a probe that reads after the casting as it did before, until it rises as in a new slab."""
    if rh.empty or before.empty:
        return np.zeros(len(rh), bool)
    days = pd.Timedelta(days=3)
    level = since(before, before.index[-1] - days).median()
    is_same = level < FRESH_RH and abs(since(rh, None, rh.index[0] + days).median() - level) <= SETTLING_RH
    return is_same & ~np.logical_or.accumulate(rh.to_numpy() > level + 2 * STEP_RH)


def flickering(rh: pd.Series, temperature: pd.Series, room_temperature: pd.Series) -> Bools:
    """Mark three days or more in which only the last digits move, although the surroundings do."""
    flagged, times_s = np.zeros(len(rh), bool), to_seconds(rh.index)
    if len(rh) < 4:
        return flagged
    band_rh, band_k, window = _last_digits(rh), _last_digits(temperature), rh.rolling("3D", closed="both")
    still = ((window.max() - window.min() <= band_rh) & (window.count() >= 4)).to_numpy()
    edges = np.flatnonzero(np.diff(still & (times_s >= times_s[0] + 3 * DAY_S), prepend=False, append=False))
    for third_day, end in edges.reshape(-1, 2):
        first = np.searchsorted(times_s, times_s[third_day] - 3 * DAY_S)
        # The first day is left out, since it may hold the last of the live readings.
        span = rh.index[first] + pd.Timedelta(days=1), rh.index[end - 1]
        own, room = since(temperature, *span), since(room_temperature, *span)
        moved_rh = _range(rh.iloc[first:end])
        if _range(own) <= band_k:
            # A slab follows at least a third of the room's slow changes, and a tenth of its quick ones.
            expected_k = _range(room.resample("D").mean()) / 3 + _range(room) / 10
            unwatched = room.empty and not own.empty and max(moved_rh, band_k) <= 0.06
            dead = unwatched or expected_k > band_k
        else:
            # RH moves by 0.3 to 0.5 a kelvin, but less near saturation.
            dead = rh.iloc[first] < 90 and _range(own.resample("D").mean()) / 10 > band_rh
        # A coarse sensor needs a week to show slow drying.
        long_enough = band_rh <= 0.06 or span[1] - span[0] >= pd.Timedelta(days=6)
        flagged[first:end] = dead and long_enough and moved_rh <= band_rh and rh.iloc[first] < 99
    return flagged


def _last_digits(series: pd.Series) -> float:
    """Return the width of a flicker: two steps of the sensor's resolution, and at least 0.06."""
    steps = np.abs(np.diff(series.to_numpy()))
    return max(2.01 * steps[steps > 0].min(initial=1.0) * bool(steps.any()), 0.06)


def _range(series: pd.Series) -> float:
    return float(series.max() - series.min()) if len(series) else 0.0
