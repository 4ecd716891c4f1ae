"""Fit the constants of `climate.Room` to a logger's record of the room and of the outdoor air.

Every period, prior and threshold here is ours. The records are daily means, with the columns `celsius`, `rh`
and `vapour`, which is in kg/m³.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from slabwatch.analysis.sides import Side
from slabwatch.analysis.usual_year import daily_air, outdoors_after
from slabwatch.arrays import Floats, to_seconds
from slabwatch.forecast.climate import HELD_SD_K, Cooling, Room, usual_cooling

LONGEST_RECORD_DAYS = 120  # a building site changes, so older days tell little of the room to come
LEVEL_DAYS = 14  # whose mean is the room's present level; long enough to span a spell of weather
# A room is fitted only if the outdoors was measured too, on so many of its last days.
LEAST_SHARED_DAYS = 10
OF_LAST_DAYS = 28
LAGS_DAYS = (0.0, 1.0, 2.0, 4.0)  # by which a room may trail the weather. Each is tried

# The balance of vapour.
USUAL_SHARE = 0.8  # of a change in the outdoor vapour; a ventilated room gets most of it
SHARE_SD = 0.4  # so wide that the record of a dehumidified room overrules the usual share
CHANGE_DAYS = 4  # over which changes are compared, so that a slow trend or one step does not mislead
NEAR_SATURATION_RH = 93  # a room as damp as this cannot follow the outdoors any higher
LEAST_SCATTER_VAPOUR = 5e-5  # kg/m³; so that a perfect fit does not get an infinite weight

# The thermostat. Every pair of these held temperatures and warmths is tried.
HELD_CANDIDATES_CELSIUS = np.arange(-10, 40, 0.2)
WARMTH_CANDIDATES_K = np.arange(-10, 15, 0.5)
USUAL_WARMTH_K = 3.0  # this prior decides where the record is all from the heating season
WARMTH_SD_K = 3.0
THERMOSTAT_DAYS = 56  # the most days that are fitted
# A day that is so much colder than any of the last three weeks came before the heating was turned on.
HEATED_DAYS = 21
BEFORE_HEATING_K = 1
# A period has one setting if its RMS error is under the first, or under so many times that of the last week.
GOOD_FIT_K = 0.8
GOOD_FIT_OVER_LAST_WEEK = 1.5
LEAST_ERROR_K = 0.2  # so that a perfect fit does not get an infinite weight
DAYS_PER_SPELL = 4  # neighbouring days have the same weather, so this many count as one observation


class _VapourBalance(NamedTuple):
    """A fit of v_room = share · v_outdoors + v_added. The fit with the least scatter sorts first."""

    scatter: float  # kg/m³
    outdoor_share: float
    added_vapour: float  # kg/m³


def learn_room(
    room: Side,
    outdoors: list[Side],
    usual_year: str | None,
    changed_s: float,
    service_celsius: float,
    is_conditioned: bool | None = None,
) -> Room:
    """Return how a measured room will go on. With no weather to follow, it stays as in its last two weeks.

    Args:
        room: The room's record.
        outdoors: The records of the outdoor air. One may be a test year.
        usual_year: The name of the built-in climate that fits the site, if one does.
        changed_s: When an event last changed the room. What came before tells nothing.
        service_celsius: What the room is heated to, unless the record shows otherwise.
        is_conditioned: Whether it has air conditioning, if site.toml says so.
    """
    inside = daily_air(room)
    times_s = to_seconds(inside.index)
    inside = inside[times_s >= min(changed_s, times_s[-1])].iloc[-LONGEST_RECORD_DAYS:]
    level = inside[inside.index > inside.index[-1] - pd.Timedelta(days=LEVEL_DAYS)].mean()

    outdoor_records = [daily_air(side) for side in outdoors if len(side.rh)]
    outside = _measured_alongside(inside, outdoor_records)
    if outside is None:
        return Room.steady(level.celsius, level.rh)
    coming_outdoors = outdoors_after(outside, outdoor_records, usual_year)
    if not coming_outdoors:
        return Room.steady(level.celsius, level.rh)

    # An exponential mean with this weight trails its input by `lag` days.
    lagged_outsides = [outside.ewm(alpha=1 / (1 + lag)).mean().reindex(inside.index) for lag in LAGS_DAYS]
    balance = min(_fit_vapour_balance(inside, lagged) for lagged in lagged_outsides)
    held_celsius, warmth_k = _fit_thermostat(inside, lagged_outsides, service_celsius)
    cooling = usual_cooling(coming_outdoors, service_celsius, is_conditioned)
    if cooling:  # it is not taken to do better than the record shows
        cooling = Cooling(max(cooling.celsius, level.celsius), max(cooling.vapour, level.vapour))
    return Room(
        held_celsius=held_celsius,
        added_vapour=balance.added_vapour,
        outdoors=coming_outdoors,
        warmth_k=warmth_k,
        outdoor_share=balance.outdoor_share,
        cooling=cooling,
    )


def _measured_alongside(inside: pd.DataFrame, outdoor_records: list[pd.DataFrame]) -> pd.DataFrame | None:
    """Return the outdoor record that has most of the room's last days, or None if none has enough."""

    def shared_days(record: pd.DataFrame) -> int:
        return record.index.isin(inside.index[-OF_LAST_DAYS:]).sum()

    fullest = max(outdoor_records, key=shared_days, default=None)
    if fullest is None or shared_days(fullest) < LEAST_SHARED_DAYS:
        return None
    return fullest


def _fit_vapour_balance(inside: pd.DataFrame, outside: pd.DataFrame) -> _VapourBalance:
    """Fit the share of the outdoor vapour that reaches a room, and the vapour that the room adds.

    The share is the slope of the room's changes y on the outdoor changes x, drawn toward the usual share:

        share = (w·Σxy + usual/sd²) / (w·Σx² + 1/sd²),    w = 1 / (4·scatter²)

    Changes over four days overlap, so only every fourth is a new observation. That is the 4 in w.
    """
    unsaturated_vapour = inside.vapour.where(inside.rh < NEAR_SATURATION_RH)
    changes = pd.DataFrame({"room": unsaturated_vapour, "outdoors": outside.vapour}).diff(CHANGE_DAYS)
    room_changes, outdoor_changes = changes.dropna().to_numpy().T
    sum_xy = room_changes @ outdoor_changes
    sum_xx = outdoor_changes @ outdoor_changes

    scatter: float = np.inf  # too few changes get no weight
    if len(room_changes) > CHANGE_DAYS:
        scatter = np.std(room_changes - outdoor_changes * sum_xy / max(sum_xx, 1e-12))
    weight = 1 / (CHANGE_DAYS * max(scatter, LEAST_SCATTER_VAPOUR) ** 2)
    share = (weight * sum_xy + USUAL_SHARE / SHARE_SD**2) / (weight * sum_xx + 1 / SHARE_SD**2)
    share = float(np.clip(share, 0, 1))

    added_vapour = (inside.vapour - share * outside.vapour).dropna()
    return _VapourBalance(scatter, share, added_vapour[-LEVEL_DAYS:].mean())


def _fit_thermostat(
    inside: pd.DataFrame, lagged_outsides: list[pd.DataFrame], service_celsius: float
) -> tuple[float, float]:
    """Return T_held in °C and the warmth in K that best fit T = max(T_held, T_outdoors + warmth).

    The heating may have been turned on or up during the record. So the fit is to the longest recent period
    that one pair explains, and the priors decide what that period leaves open.
    """
    held_grid, warmth_grid = np.meshgrid(HELD_CANDIDATES_CELSIUS, WARMTH_CANDIDATES_K)
    held_celsius = held_grid.ravel()  # by pair
    warmth_k = warmth_grid.ravel()

    has_outdoors = lagged_outsides[0].celsius.notna()
    room_celsius = _since_heating_began(_newest_first(inside.celsius[has_outdoors]))
    day_count = len(room_celsius)
    squared_errors_by_lag = []
    for outside in lagged_outsides:
        outdoor_celsius = _newest_first(outside.celsius[has_outdoors])[:day_count]
        modelled_celsius = np.maximum(held_celsius, outdoor_celsius[:, None] + warmth_k)  # by day and pair
        squared_errors_by_lag.append(np.cumsum((modelled_celsius - room_celsius[:, None]) ** 2, axis=0))
    # Row n has each pair's sum over the last n + 1 days, at the lag that suits that pair best.
    squared_errors = np.min(squared_errors_by_lag, axis=0)

    best_error_k = np.sqrt(squared_errors.min(axis=1) / np.arange(1, day_count + 1))
    last_week = min(7, day_count) - 1
    allowed_error_k = max(GOOD_FIT_K, GOOD_FIT_OVER_LAST_WEEK * best_error_k[last_week])
    period = np.flatnonzero(best_error_k <= allowed_error_k)[-1]

    misfit = squared_errors[period] / (DAYS_PER_SPELL * max(best_error_k[period], LEAST_ERROR_K) ** 2)
    held_from_prior = (held_celsius - service_celsius) / HELD_SD_K
    warmth_from_prior = (warmth_k - USUAL_WARMTH_K) / WARMTH_SD_K
    best_pair = np.argmin(misfit + (held_from_prior**2 + warmth_from_prior**2))
    return float(held_celsius[best_pair]), float(warmth_k[best_pair])


def _newest_first(daily: pd.Series) -> Floats:
    return daily.to_numpy()[::-1]


def _since_heating_began(room_celsius: Floats) -> Floats:
    """Return a room's last daily means, newest first, up to the first that is too cold to be heated."""
    room_celsius = room_celsius[:THERMOSTAT_DAYS]
    cold_days = np.flatnonzero(room_celsius < room_celsius[:HEATED_DAYS].min() - BEFORE_HEATING_K)
    if len(cold_days):
        return room_celsius[: cold_days[0]]
    return room_celsius
