"""Find the outdoor air that a site can expect: by its own weather, or else by a built-in usual year.

A usual year is a mean with a yearly and a half-yearly wave, for the temperature and for the vapour content.
The built-in ones are in data/usual-years.toml. The method and its constants are ours.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from slabwatch.analysis.sides import Side
from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.config.library import shipped
from slabwatch.models.air.climate import CALENDAR_YEAR_S
from slabwatch.models.air.vapour import vapour_content
from slabwatch.sensors.series import means_by_day

FULL_YEAR_DAYS = 330  # of the calendar, that a record must cover to stand for the usual year
MEASURED_YEAR_SPREAD_K = 1.0  # by which the mean of such a year may differ from the true usual one
TELLING_DAYS = 28  # that a record needs, to choose a climate where the site has no place
PRESENT_DAYS = 3  # at the record's end, whose mean is the present spell of weather
SPELL_DAYS = 5.0  # the time constant by which that spell fades into the usual year
DAILY_VARIANCE_K2 = 365.0  # the mean of n days differs from the usual by √(365/n) K, so a year's by 1 K
FOREIGN_K = 5.0  # a record that is this far from a usual year, beyond any spell, is of another climate
VAPOUR_PER_K = 0.065  # the share by which saturated air holds more vapour with each kelvin

# Where an array holds both quantities, these are their places: °C, and the vapour content in kg/m³.
CELSIUS, VAPOUR = range(2)
MEAN = 0  # the first of `_wave_terms`


@dataclass(frozen=True)
class Outdoors:
    """The outdoor air to expect from `now_s` on: a usual year, and a present spell that fades into it."""

    name: str | None  # of the built-in usual year; None where the site has a whole year of its own
    waves: Floats  # [CELSIUS or VAPOUR, term]: the weights of `_wave_terms` that make the usual year
    spell: Floats  # [CELSIUS or VAPOUR]: by how much the present weather exceeds the usual
    now_s: float

    @property
    def source(self) -> Literal["normals", "history"]:
        return "normals" if self.name else "history"

    @property
    def mean_celsius(self) -> float:
        return float(self.waves[CELSIUS, MEAN])

    @property
    def warmest_celsius(self) -> float:
        """Return the daily mean of the usual year's warmest day."""
        daily_celsius = _wave_terms(DAY_S * np.arange(365.0)) @ self.waves[CELSIUS]
        return float(daily_celsius.max())

    def at(self, times_s: Floats) -> Floats:
        """Return two rows: the temperature in °C and the vapour content in kg/m³ at each time."""
        usual = self.waves @ _wave_terms(times_s).T
        share_of_spell = np.exp(-np.abs(times_s - self.now_s) / (SPELL_DAYS * DAY_S))
        return usual + self.spell[:, None] * share_of_spell


def daily_air(side: Side) -> pd.DataFrame:
    """Return each day's mean `celsius`, `rh` and `vapour` in kg/m³. A missing RH is the nearest day's."""
    celsius = means_by_day(side.temperature.index.to_numpy(), side.temperature.to_numpy())
    rh = means_by_day(side.rh.index.to_numpy(), side.rh.to_numpy()).reindex(celsius.index, method="nearest")
    return pd.DataFrame({"celsius": celsius, "rh": rh, "vapour": vapour_content(celsius, rh)})


def expected_outdoors(measured: Sequence[Side], usual_year: str | None) -> Outdoors | None:
    """Return the outdoor air to expect, or None if neither the site's weather nor its place is known.

    Args:
        measured: The records of the outdoor air. One may be a test year.
        usual_year: The name of the built-in year that goes with the site's place, if it has one.
    """
    records = [daily_air(side) for side in measured if len(side.rh)]
    if records:
        newest = max(records, key=lambda record: record.index[-1])
        return outdoors_after(newest, records, usual_year)
    if usual_year:
        return Outdoors(usual_year, _built_in_waves(usual_year), spell=np.zeros(2), now_s=0.0)
    return None


def outdoors_after(
    lately: pd.DataFrame, records: list[pd.DataFrame], usual_year: str | None
) -> Outdoors | None:
    """Return the outdoor air to expect after a record: a usual year that is moved toward that record.

    There is none if the site has no place, and only a short record.

    Args:
        lately: The record, as `daily_air` gives it. Its last days are the present weather.
        records: All records. The usual year is that of one which covers a whole year, if one does.
        usual_year: Otherwise it is this one, or the nearest to the record where this one is far from it.
    """
    times_s = to_seconds(lately.index)
    measured = _celsius_and_vapour(lately)
    fullest = max(records, key=_calendar_days)
    if _calendar_days(fullest) >= FULL_YEAR_DAYS:
        name = None
        waves = _fitted_waves(to_seconds(fullest.index), _celsius_and_vapour(fullest))
        spread_k = MEASURED_YEAR_SPREAD_K
    elif usual_year or len(lately) >= TELLING_DAYS:
        name = _built_in_year_for(times_s, measured, usual_year)
        waves = _built_in_waves(name)
        spread_k = shipped("usual-years")[name]["spread_k"]
    else:
        return None
    _move_toward_record(waves, spread_k, times_s, measured)
    excess = measured - _wave_terms(times_s) @ waves.T
    return Outdoors(name, waves, spell=excess[-PRESENT_DAYS:].mean(axis=0), now_s=times_s[-1])


def _celsius_and_vapour(record: pd.DataFrame) -> Floats:
    return record[["celsius", "vapour"]].to_numpy()


def _calendar_days(record: pd.DataFrame) -> int:
    return record.index.day_of_year.nunique()


def _move_toward_record(waves: Floats, spread_k: float, times_s: Floats, measured: Floats) -> None:
    """Shift a usual year's temperature and scale its vapour, in place, part of the way to a daily record.

    The record's weight is σ²/(σ² + 365/n). σ is `spread_k`, by which the site may differ from the usual
    year, and 365/n is the variance in K² that weather alone gives the mean of n days.
    """
    usual = _wave_terms(times_s) @ waves.T
    weight = spread_k**2 / (spread_k**2 + DAILY_VARIANCE_K2 / len(times_s))
    warmer_k = (measured - usual)[:, CELSIUS].mean()
    vapour_ratio = measured[:, VAPOUR].sum() / usual[:, VAPOUR].sum()
    waves[CELSIUS, MEAN] += weight * warmer_k
    waves[VAPOUR] *= 1 + weight * (vapour_ratio - 1)


def _built_in_year_for(times_s: Floats, measured: Floats, usual_year: str | None) -> str:
    """Return the usual year of the site's place. If a daily record belies it, return the nearest to that."""

    def excess_k(name: str) -> tuple[Floats, Floats]:
        """Return the record's daily excess over a usual year, in temperature and in dew point."""
        usual_celsius, usual_vapour = _built_in_waves(name) @ _wave_terms(times_s).T
        vapour_ratio = np.maximum(measured[:, VAPOUR], 1e-5) / np.maximum(usual_vapour, 1e-4)
        return measured[:, CELSIUS] - usual_celsius, np.log(vapour_ratio) / VAPOUR_PER_K

    def mean_square_k2(name: str) -> float:
        return float(np.mean(np.square(excess_k(name))))

    if usual_year:
        warmer_k, _ = excess_k(usual_year)
        by_weather_k = 2 * np.sqrt(DAILY_VARIANCE_K2 / len(times_s))  # two standard deviations
        if abs(warmer_k.mean()) <= FOREIGN_K + by_weather_k:
            return usual_year
    return min(shipped("usual-years"), key=mean_square_k2)


def _wave_terms(times_s: Floats) -> Floats:
    """Return a row for each time: a constant, and the cosine and sine of one and of two waves a year."""
    angle = 2 * np.pi * times_s / CALENDAR_YEAR_S
    constant = np.ones(len(angle))
    return np.column_stack([constant, np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)])


def _fitted_waves(times_s: Floats, celsius_and_vapour: Floats) -> Floats:
    weights, *_ = np.linalg.lstsq(_wave_terms(times_s), celsius_and_vapour)
    return weights.T


def _built_in_waves(name: str) -> Floats:
    year = shipped("usual-years")[name]
    days = np.arange(365.0)

    def daily_values(mean: float, amplitude: float, peak_day: float) -> Floats:
        return mean + amplitude * np.cos(2 * np.pi * (days + 1 - peak_day) / 365)

    celsius = daily_values(*year["temperature"])
    rh = daily_values(*year["rh"])
    return _fitted_waves(DAY_S * days, np.column_stack([celsius, vapour_content(celsius, rh)]))
