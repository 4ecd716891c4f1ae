"""Test that an RH probe is alive, and sealed in the concrete. Each test marks readings and changes none.

Every series has an ascending index of times, with RH in % and temperatures in °C. The thresholds are ours,
and have been tried only on simulated probes. `impossible_fall` has one more test.
"""

from datetime import datetime

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, HOUR_S, Bools, Floats, to_seconds
from slabwatch.sensors.impossible_fall import HOLE_SETTLING_RH, TOLERANCE_RH, fastest_drying_rh_per_day
from slabwatch.sensors.series import at_times, in_period, true_runs

# Behaving as air does. Days are judged five at a time, so that one odd day flags nothing.
AIR_TEST_DAYS = 5
LEAST_SWINGING_DAYS = 3
# The daily amplitude that sealed concrete can show: so many points, and more for each kelvin of the daily
# amplitude of its temperature. RH moves by 0.43 a kelvin at 85 % (fib Model Code 2020).
SWING_RH = 0.5
SWING_PER_KELVIN = 0.6
# A probe follows the room if its daily changes go closely with the room's, and repeat this share of them.
FOLLOWING_CORRELATION = 0.9
FOLLOWING_SHARE = 0.5
LEAST_ROOM_CHANGE_RH = 1  # a standard deviation. A steadier room shows nothing
# A slab takes over a year to come level with its room. Level is so near to it on this share of the days.
LEVELLING_S = 365 * DAY_S
LEVEL_WITH_ROOM_RH = 2
LEVEL_SHARE_OF_DAYS = 0.8

# Reading as no new concrete does.
SELF_DRIED_RH = 75  # hydration stops at 80 %, and this leaves a margin for the richest mixes
FRESH_RH = 95.0  # new concrete reads at least this
AROUND_CASTING = pd.Timedelta(days=3)  # the periods before and after the casting that are compared
RISE_IN_NEW_SLAB_RH = 2 * TOLERANCE_RH

# Flickering.
STILL_DAYS = 3  # the verdict judges a probe by as many days
LEAST_STILL_READINGS = 4
FLICKER_STEPS = 2.01  # two steps of the sensor's resolution, and a little for rounding
FINEST_FLICKER = 0.06  # in points or kelvins: the noise of a sensor that shows hundredths
COARSEST_RESOLUTION = 1.0
COARSE_SENSOR_PERIOD = pd.Timedelta(days=6)  # after its first day. Slow drying takes a week to show
# A slab follows at least a third of the room's slow changes of temperature, and a tenth of its quick ones.
SLOW_DAMPING = 3
QUICK_DAMPING = 10
# RH moves by 0.3 to 0.5 a kelvin, so it is safe to ask for a point in ten. It moves less near saturation.
KELVINS_PER_POINT = 10
ANSWERS_TO_TEMPERATURE_UNDER_RH = 90
NEARLY_SATURATED_RH = 99  # a sound probe may stay at its ceiling


def in_air(rh: pd.Series, celsius: pd.Series, room_rh: pd.Series, cast: datetime | None) -> Bools:
    """Mark the days on which a probe behaves as air does, and the two days on each side of them.

    Air swings daily by more than its temperature explains, and follows the room from day to day. A young
    slab's probe that has always been level with the room is marked throughout.

    Args:
        rh: The probe's readings.
        celsius: The temperature at the probe. It may be empty.
        room_rh: The readings of the room above. They may be empty.
        cast: When the slab was cast, if that is known.
    """
    if len(rh) < 2:
        return np.zeros(len(rh), bool)
    times_s = to_seconds(rh.index)
    end_s = times_s[-1]
    days_back = ((end_s - times_s) // DAY_S).astype(np.int64)  # of each reading, from the last
    day_count = days_back[0] + 1

    probe_rh = rh.to_numpy()
    room_rh_then = at_times(room_rh, times_s)
    by_reading = pd.DataFrame({"probe": probe_rh, "room": room_rh_then, "gap": abs(probe_rh - room_rh_then)})
    daily = by_reading.groupby(days_back).mean().reindex(range(day_count))
    began_young = cast is not None and times_s[0] < to_seconds(cast) + LEVELLING_S
    if began_young and daily.gap.quantile(LEVEL_SHARE_OF_DAYS) < LEVEL_WITH_ROOM_RH:
        return np.ones(len(rh), bool)

    swing_rh = _daily_amplitude(rh, end_s, day_count)
    swing_k = _daily_amplitude(celsius, end_s, day_count)
    swings = pd.Series(swing_rh > SWING_RH + SWING_PER_KELVIN * swing_k)
    swings_often = swings.rolling(AIR_TEST_DAYS, min_periods=1, center=True).sum() >= LEAST_SWINGING_DAYS
    is_airlike = swings_often | _follows_room(daily.probe, daily.room)
    is_near_airlike_day = is_airlike.rolling(AIR_TEST_DAYS, min_periods=1, center=True).max() > 0
    return is_near_airlike_day.to_numpy()[days_back]


def _daily_amplitude(series: pd.Series, end_s: float, day_count: int) -> Floats:
    """Return the amplitude of a series' 24-hour wave on each of some days, counted back from `end_s`.

    It is the Fourier coefficient (2/n)·|Σ r·exp(2πi·t / 24 h)| over the day's n readings, at most one an
    hour. r is what is left of a reading when the median of the 25 hours around it is taken away.
    """
    times_s = to_seconds(series.index)
    is_first_of_hour = np.diff(times_s // HOUR_S, prepend=-np.inf) > 0
    is_used = is_first_of_hour & (times_s <= end_s) & (times_s > end_s - day_count * DAY_S)
    series = series[is_used]
    times_s = times_s[is_used]

    # Unlike a mean, a median leaves nothing of a step or a trend.
    wave = (series - series.rolling("25h", center=True).median()).to_numpy()
    days_back = ((end_s - times_s) // DAY_S).astype(np.int64)
    phase = 2 * np.pi * times_s / DAY_S
    cosine_sums = np.bincount(days_back, wave * np.cos(phase), day_count)
    sine_sums = np.bincount(days_back, wave * np.sin(phase), day_count)
    counts = np.bincount(days_back, minlength=day_count)
    amplitudes = 2 * np.hypot(cosine_sums, sine_sums) / np.maximum(counts, 1)
    return np.where(counts >= 2, amplitudes, 0.0)


def _follows_room(daily_probe_rh: pd.Series, daily_room_rh: pd.Series) -> pd.Series:
    """Mark the days around which a probe's daily mean repeats over half of each change in the room's."""
    probe_changes = daily_probe_rh.diff()
    room_changes = daily_room_rh.diff().rolling(AIR_TEST_DAYS, center=True)
    room_moves = room_changes.std() > LEAST_ROOM_CHANGE_RH
    is_correlated = room_changes.corr(probe_changes) > FOLLOWING_CORRELATION
    # The slope of the probe's changes on the room's is their covariance over the room's variance.
    repeats_enough = room_changes.cov(probe_changes) > FOLLOWING_SHARE * room_changes.var()
    return room_moves & is_correlated & repeats_enough


def too_dry_for_its_age(rh: pd.Series, depth_mm: float, cast: datetime | None) -> Bools:
    """Mark the readings that no concrete reaches so soon: under 75 %, less the fastest drying by that age."""
    if cast is None:
        return np.zeros(len(rh), bool)
    age_days = (to_seconds(rh.index) - to_seconds(cast)) / DAY_S
    driest_possible_rh = SELF_DRIED_RH - fastest_drying_rh_per_day(depth_mm) * age_days
    return rh.to_numpy() < driest_possible_rh


def as_before_casting(rh: pd.Series, rh_before_casting: pd.Series) -> Bools:
    """Mark a probe that reads after the casting as it did before, until it rises as in a new slab.

    Such a probe is still lying in the air, and has not yet been put in its hole.
    """
    if rh.empty or rh_before_casting.empty:
        return np.zeros(len(rh), bool)
    level_before_rh = in_period(rh_before_casting, rh_before_casting.index[-1] - AROUND_CASTING).median()
    level_after_rh = in_period(rh, None, rh.index[0] + AROUND_CASTING).median()
    is_unchanged = level_before_rh < FRESH_RH and abs(level_after_rh - level_before_rh) <= HOLE_SETTLING_RH
    if not is_unchanged:
        return np.zeros(len(rh), bool)
    has_risen = np.logical_or.accumulate(rh.to_numpy() > level_before_rh + RISE_IN_NEW_SLAB_RH)
    return ~has_risen


def flickering(rh: pd.Series, celsius: pd.Series, room_celsius: pd.Series) -> Bools:
    """Mark three days or more in which only a probe's last digits move, although it should have moved more.

    A dead sensor's electronics may still add noise, so `quality.stuck` does not catch it.

    Args:
        rh: The probe's readings.
        celsius: The temperature at the probe. It may be empty.
        room_celsius: The temperature of the room above. It may be empty.
    """
    is_dead = np.zeros(len(rh), bool)
    if len(rh) < LEAST_STILL_READINGS:
        return is_dead
    times_s = to_seconds(rh.index)
    flicker_rh = _flicker_width(rh)
    flicker_k = _flicker_width(celsius)
    last_days = rh.rolling(f"{STILL_DAYS}D", closed="both")
    is_still = (last_days.max() - last_days.min() <= flicker_rh) & (last_days.count() >= LEAST_STILL_READINGS)
    has_whole_window = times_s >= times_s[0] + STILL_DAYS * DAY_S

    for first_still, end in true_runs(is_still.to_numpy() & has_whole_window):
        first = np.searchsorted(times_s, times_s[first_still] - STILL_DAYS * DAY_S)  # where that window began
        # Two still periods may overlap, and the later one must not clear the earlier one's flags.
        is_dead[first:end] |= _should_have_moved(
            rh.iloc[first:end], celsius, room_celsius, flicker_rh, flicker_k
        )
    return is_dead


def _should_have_moved(
    still_rh: pd.Series, celsius: pd.Series, room_celsius: pd.Series, flicker_rh: float, flicker_k: float
) -> bool:
    """Tell whether a live probe would have moved in a period in which it only flickered.

    Args:
        still_rh: The probe's readings in that period.
        celsius: The whole record of its temperature.
        room_celsius: The whole record of the room's.
        flicker_rh: The width of a flicker of its RH, in points.
        flicker_k: That of its temperature.
    """
    # The first day is left out, since it may hold the last of the live readings.
    start = still_rh.index[0] + pd.Timedelta(days=1)
    end = still_rh.index[-1]
    moved_rh = _range(still_rh)
    is_coarse = flicker_rh > FINEST_FLICKER
    if is_coarse and end - start < COARSE_SENSOR_PERIOD:
        return False
    if moved_rh > flicker_rh or still_rh.iloc[0] >= NEARLY_SATURATED_RH:
        return False

    celsius = in_period(celsius, start, end)
    if _range(celsius) > flicker_k:  # its temperature is alive, and its RH should have answered
        expected_rh = _range(celsius.resample("D").mean()) / KELVINS_PER_POINT
        return still_rh.iloc[0] < ANSWERS_TO_TEMPERATURE_UNDER_RH and expected_rh > flicker_rh

    # Its temperature is still too, so only the room can tell whether that is right.
    room_celsius = in_period(room_celsius, start, end)
    if room_celsius.empty:  # no real slab keeps both its temperature and its RH to a few hundredths
        return not celsius.empty and max(moved_rh, flicker_k) <= FINEST_FLICKER
    slow_change_k = _range(room_celsius.resample("D").mean())
    expected_k = slow_change_k / SLOW_DAMPING + _range(room_celsius) / QUICK_DAMPING
    return expected_k > flicker_k


def _flicker_width(series: pd.Series) -> float:
    """Return how far a series' last digits can move it: two of its smallest steps, and at least 0.06."""
    steps = np.abs(np.diff(series.to_numpy()))
    if not steps.any():
        return FINEST_FLICKER
    resolution = steps[steps > 0].min(initial=COARSEST_RESOLUTION)
    return max(FLICKER_STEPS * resolution, FINEST_FLICKER)


def _range(series: pd.Series) -> float:
    if series.empty:
        return 0.0
    return float(series.max() - series.min())
