"""Find where a probe's RH falls faster than concrete can dry, as when it is pulled out or its hole leaks.

Such a probe reads too dry, and could make a wet slab ready. Every series has an ascending index of times,
with RH in % and temperatures in °C. The thresholds are ours, and have been tried only on simulated probes.
"""

from datetime import datetime

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, Bools, Floats, to_seconds

# How fast concrete can dry.
POINT_A_DAY_DEPTH_MM = 35  # at this depth it can lose one point a day
LEAST_POSSIBLE_RH_PER_DAY = 0.6  # and this much at any depth
SELF_DRYING_DAYS = 14  # in which hydration dries it too,
SELF_DRYING_RH_PER_DAY = 1.5  # by up to this much
# A fall that nobody saw gets less credit. Over a gap that is longer than this, concrete is allowed only a
# third of the fastest rate, or 1.5 times its own earlier trend if that is more.
LONG_GAP_DAYS = 8
GAP_RATE_DIVISOR = 3
GAP_RATE_OVER_TREND = 1.5

# How far a reading may lie under the fastest possible drying, in points.
TOLERANCE_RH = 2.5
HOLE_SETTLING_RH = 3.0  # more, while a new hole settles
HOLE_SETTLING_DAYS = 3
# For each kelvin that the slab has moved lately. At a fixed water content, RH moves by 0.43 a kelvin at 85 %
# (fib Model Code 2020). Floor heating also drives water away from the pipes.
FALL_PER_KELVIN = 0.7
HEATED_FALL_PER_KELVIN = 1.5
TEMPERATURE_PERIOD = "14D"

# What a fall is counted from.
DEW_RH = 99  # dew on a probe clears at once,
WET_CONCRETE_RH = 92.5  # to what wet concrete reads
BRIEF_WETTING = "7D"  # a brief wetting may recede quickly, so falls count from this period's lowest reading
BEFORE_WETTING_DAYS = 30  # a probe that is back at its level of so long before has only got over a wetting

# The trend that a fallen probe must come back to.
TREND_DAYS = 14
LEAST_TREND_DAYS = 3  # a shorter record shows no trend
STEEPEST_TREND_RH_PER_DAY = 1
MAX_TREND_RH = 10.0  # drying slows down, so a trend is carried on no further


def fastest_drying_rh_per_day(depth_mm: float) -> float:
    """Return the points a day that concrete can lose at the depth x: (35 mm / x)², and at least 0.6.

    The time that diffusion takes grows with the square of the depth.
    """
    return max((POINT_A_DAY_DEPTH_MM / depth_mm) ** 2, LEAST_POSSIBLE_RH_PER_DAY)


def impossible_fall(rh: pd.Series, explained_rh: Floats, depth_mm: float, cast: datetime | None) -> Bools:
    """Mark the readings from the start of a fall that concrete cannot make, until the old trend is back.

    A reading has fallen if it lies more than the tolerance under the fastest drying curve from any earlier
    reading. Add to every reading all that concrete can have lost up to its time, and those curves become
    level lines. The test is then only whether the sum has dropped under its highest value so far.

    Args:
        rh: The readings, with the steps of calibrations taken out.
        explained_rh: The points of fall that temperature explains, at each reading.
        depth_mm: The probe's depth.
        cast: When the slab was cast, if that is known.
    """
    has_fallen = np.zeros(len(rh), bool)
    if len(rh) < 2:
        return has_fallen
    days = to_seconds(rh.index) / DAY_S
    values = rh.to_numpy()
    is_settling = days < days[0] + HOLE_SETTLING_DAYS
    tolerance_rh = TOLERANCE_RH + explained_rh + np.where(is_settling, HOLE_SETTLING_RH, 0.0)
    possible_loss_rh = np.cumsum(_possible_falls_rh(days, values, depth_mm, cast))
    tolerated_sum_rh = values + possible_loss_rh + tolerance_rh
    without_dew = rh.mask(rh >= DEW_RH, WET_CONCRETE_RH)

    start = 0  # the record begins afresh after each fall
    while start < len(rh):
        level_rh = without_dew.iloc[start:].rolling(BRIEF_WETTING).min().to_numpy()
        level_sum_rh = level_rh + possible_loss_rh[start:]
        is_too_low = tolerated_sum_rh[start:] < np.maximum.accumulate(level_sum_rh)
        if not is_too_low.any():
            break
        steps_to_too_low = int(is_too_low.argmax())
        steps_to_last_sound = int(level_sum_rh[:steps_to_too_low].argmax())
        first_too_low = start + steps_to_too_low
        last_sound = start + steps_to_last_sound
        recovered = _row_of_recovery(days, values, last_sound, level_rh[steps_to_last_sound], first_too_low)
        if recovered > first_too_low:
            has_fallen[last_sound + 1 : recovered] = True
        start = recovered
    return has_fallen


def _row_of_recovery(days: Floats, rh: Floats, last_sound: int, level_rh: float, first_too_low: int) -> int:
    """Return the first row at which a fallen probe is back at its old trend, or else the number of rows.

    Args:
        days: The readings' times, in days.
        rh: The readings.
        last_sound: The row from which the fall began.
        level_rh: The level that it fell from.
        first_too_low: The row at which the fall became impossible.
    """
    before_wetting_rh = np.interp(days[last_sound] - BEFORE_WETTING_DAYS, days, rh, left=np.inf)
    days_since = days[first_too_low:] - days[last_sound]
    lost_by_trend_rh = np.minimum(_trend_rh_per_day(days, rh, last_sound) * days_since, MAX_TREND_RH)
    old_trend_rh = min(level_rh, before_wetting_rh) - lost_by_trend_rh
    is_back = rh[first_too_low:] > old_trend_rh - TOLERANCE_RH
    if not is_back.any():
        return len(rh)
    return first_too_low + int(is_back.argmax())


def _possible_falls_rh(days: Floats, rh: Floats, depth_mm: float, cast: datetime | None) -> Floats:
    """Return the points that concrete can lose in the step up to each reading."""
    step_days = np.diff(days, prepend=days[0])
    rh_per_day = np.full(len(days), fastest_drying_rh_per_day(depth_mm))
    for row in np.flatnonzero(step_days > LONG_GAP_DAYS):
        earlier_trend = _trend_rh_per_day(days, rh, int(row) - 1)
        rh_per_day[row] = max(rh_per_day[row] / GAP_RATE_DIVISOR, GAP_RATE_OVER_TREND * earlier_trend)

    # A slab with no date of casting is taken to have been old since 1970.
    last_young_day = to_seconds(cast) / DAY_S + SELF_DRYING_DAYS if cast else 0
    days_while_young = np.minimum(days, last_young_day)
    young_step_days = np.diff(days_while_young, prepend=days_while_young[0])
    return rh_per_day * step_days + SELF_DRYING_RH_PER_DAY * young_step_days


def _trend_rh_per_day(days: Floats, rh: Floats, row: int) -> float:
    """Return the points a day that were lost in the two weeks up to a reading, by a straight line."""
    first = np.searchsorted(days, days[row] - TREND_DAYS)
    if days[row] - days[first] < LEAST_TREND_DAYS:
        return 0.0
    period = slice(first, row + 1)
    slope, _ = np.polyfit(days[period] - days[row], rh[period], 1)
    return float(np.clip(-slope, 0, STEEPEST_TREND_RH_PER_DAY))


def fall_explained_by_temperature(times: pd.DatetimeIndex, celsius: pd.Series, is_heated: bool) -> Floats:
    """Return at each time the points of fall that the slab's warming or cooling in two weeks explains.

    Args:
        times: Those of the RH readings.
        celsius: The temperature at the probe. It may be empty.
        is_heated: Whether the zone has floor heating.
    """
    if celsius.empty:
        return np.zeros(len(times))
    daily_celsius = celsius.resample("D").mean().dropna()
    recent_days = daily_celsius.rolling(TEMPERATURE_PERIOD)
    daily_range_k = recent_days.max() - recent_days.min()
    # A day's mean shows a change only on the day after it.
    range_k = np.interp(to_seconds(times) + DAY_S, to_seconds(daily_celsius.index), daily_range_k)
    fall_per_kelvin = HEATED_FALL_PER_KELVIN if is_heated else FALL_PER_KELVIN
    return fall_per_kelvin * range_k
