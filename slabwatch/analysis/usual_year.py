"""Find the outdoor air that a site can expect: by its own weather, or else by a built-in usual year."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from slabwatch.analysis.line_setup import Side
from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.config.library import shipped
from slabwatch.models.air.climate import CALENDAR_YEAR_S
from slabwatch.models.air.vapour import vapour_content
from slabwatch.sensors.series import means_by_day

# These are ours.
FULL_YEAR_DAYS = 330  # of the calendar, that a record must cover to stand for the usual year
SPELL_DAYS = 5.0  # in which the present weather fades into the usual
DAILY_VARIANCE_K2 = 365.0  # the mean of n days differs from the usual by √(365/n) K, so a year's by 1 K
FOREIGN_K = 5.0  # a record that is this far from a usual year, beyond any spell of weather, is of another
TELLING_DAYS = 28  # that a record needs, to choose a climate where the site has no place
VAPOUR_PER_K = 0.065  # the share by which saturated air holds more vapour with each kelvin


@dataclass(frozen=True)
class Outdoors:
    """This is the outdoor air from `now_s` on. Each array is for °C and then for vapour in kg/m³."""

    name: str | None  # of the built-in usual year; None where the site has a whole year of its own
    waves: Floats  # [quantity, term] of the usual year
    spell: Floats  # by which the present weather differs from it
    now_s: float

    @property
    def source(self) -> Literal["normals", "history"]:
        return "normals" if self.name else "history"

    @property
    def mean_celsius(self) -> float:
        return float(self.waves[0, 0])

    @property
    def warmest_celsius(self) -> float:
        """Return the daily mean of the usual year's warmest day."""
        return float((_terms(DAY_S * np.arange(365.0)) @ self.waves[0]).max())

    def at(self, times_s: Floats) -> Floats:
        fading = np.exp(-np.abs(times_s - self.now_s) / (SPELL_DAYS * DAY_S))
        return self.waves @ _terms(times_s).T + self.spell[:, None] * fading


def daily_air(side: Side) -> pd.DataFrame:
    """Return each day's mean temperature, RH and vapour. A day that lacks one has the nearest day's."""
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
        return following(newest, records, usual_year)
    if usual_year:
        return Outdoors(usual_year, _normals(usual_year), np.zeros(2), 0.0)
    return None


def following(lately: pd.DataFrame, records: list[pd.DataFrame], usual_year: str | None) -> Outdoors | None:
    """Return the usual year, moved toward a record and starting from that record's last weather.

    There is none if the site has no place, and only a short record.

    Args:
        lately: That record, as `daily_air` gives it.
        records: All records. The usual year is that of one which covers a whole year, if one does.
        usual_year: Otherwise it is this one, or the nearest to the record where this one is far from it.
    """
    times_s, measured = to_seconds(lately.index), lately[["celsius", "vapour"]].to_numpy()
    fullest = max(records, key=lambda record: record.index.day_of_year.nunique())
    if fullest.index.day_of_year.nunique() >= FULL_YEAR_DAYS:
        name, spread_k = None, 1.0
        waves = _waves(to_seconds(fullest.index), fullest[["celsius", "vapour"]].to_numpy())
    elif not usual_year and len(lately) < TELLING_DAYS:
        return None
    else:
        name = _fitting_year(times_s, measured, usual_year)
        waves, spread_k = _normals(name), shipped("usual-years")[name]["spread_k"]
    usual = _terms(times_s) @ waves.T
    trust = spread_k**2 / (spread_k**2 + DAILY_VARIANCE_K2 / len(lately))
    waves[0, 0] += trust * (measured - usual)[:, 0].mean()
    waves[1] *= 1 + trust * (measured[:, 1].sum() / usual[:, 1].sum() - 1)
    spell = (measured - _terms(times_s) @ waves.T)[-3:].mean(axis=0)
    return Outdoors(name, waves, spell, times_s[-1])


def _fitting_year(times_s: Floats, measured: Floats, usual_year: str | None) -> str:
    """Return the place's usual year, unless a record of °C and vapour belies it; else the nearest to that."""

    def differences_k(name: str) -> tuple[Floats, Floats]:
        """Return the record's daily excess over a usual year, in temperature and in dew point."""
        celsius, vapour = _normals(name) @ _terms(times_s).T
        damper = np.log(np.maximum(measured[:, 1], 1e-5) / np.maximum(vapour, 1e-4))
        return measured[:, 0] - celsius, damper / VAPOUR_PER_K

    spell_k = 2 * np.sqrt(DAILY_VARIANCE_K2 / len(times_s))
    if usual_year and abs(differences_k(usual_year)[0].mean()) <= FOREIGN_K + spell_k:
        return usual_year
    return min(shipped("usual-years"), key=lambda name: float(np.mean(np.square(differences_k(name)))))


def _terms(times_s: Floats) -> Floats:
    """Return by time a constant, and the cosine and sine of one and of two waves a year."""
    angle = 2 * np.pi * times_s / CALENDAR_YEAR_S
    constant = np.ones(len(angle))
    return np.column_stack([constant, np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)])


def _waves(times_s: Floats, values: Floats) -> Floats:
    return np.linalg.lstsq(_terms(times_s), values)[0].T


def _normals(name: str) -> Floats:
    days, year = np.arange(365.0), shipped("usual-years")[name]

    def wave(mean: float, amplitude: float, peak_day: float) -> Floats:
        return mean + amplitude * np.cos(2 * np.pi * (days + 1 - peak_day) / 365)

    celsius, rh = wave(*year["temperature"]), wave(*year["rh"])
    return _waves(DAY_S * days, np.column_stack([celsius, vapour_content(celsius, rh)]))
