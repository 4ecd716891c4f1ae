"""Bring the weather to the ground model's steps, with its gaps and its past filled in."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, YEAR_S, Bools, Floats, to_seconds, to_times
from slabwatch.config.site import Site
from slabwatch.models import ground_surface
from slabwatch.models.air.climate import AnnualWave, from_other_years, outdoor_wave
from slabwatch.models.materials.layers import Material
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import averaged, covered, in_period, longest_bridge_s, usual_step_s

BRIDGED_GAP_S = 2 * DAY_S  # ours: the ground hardly feels what a straight line misses in so short a gap
SNOW_MEMORY_S = 7 * DAY_S  # ours: a described depth of snow lies while the mean over this is under 0 °C


class FilledSeries(NamedTuple):
    values: Floats
    is_measured: Bools


class OutdoorSteps(NamedTuple):
    """The outdoors at each of the ground model's steps."""

    air_celsius: Floats
    surface_celsius: Floats  # of the air that the ground's surface feels
    is_measured: Bools
    surface_wave: AnnualWave


def outdoor_steps(
    site: Site, readings: Readings, outdoors: pd.Series, soil: Material, times_s: Floats, until_s: float
) -> OutdoorSteps:
    """Return the outdoor air, and what the ground's surface feels of it through its snow and in the sun.

    Args:
        outdoors: The outdoor air's record in °C.
        times_s: The model's even times.
        until_s: What is filled in comes from the record up to this time.
    """
    assert site.foundation is not None
    record = up_to(outdoors, until_s)
    air_wave = outdoor_wave(to_seconds(record.index), record.to_numpy())
    # The snow and the frost depend on what went before, so the weather starts a year ahead of the model.
    step_s = times_s[1] - times_s[0]
    year = round(YEAR_S / step_s)
    extended_s = times_s[0] + step_s * np.arange(-year, len(times_s))
    air = filled(outdoors, extended_s, until_s, air_wave.at(extended_s))

    if site.foundation.snow_mm == 0:  # which means bare and shaded ground
        return OutdoorSteps(air.values[year:], air.values[year:], air.is_measured[year:], air_wave)

    def measured_or(series: pd.Series, otherwise: Floats | float) -> FilledSeries:
        return filled(series, extended_s, until_s, otherwise)

    if site.foundation.snow_mm:
        snow_m = _described_snow_m(site.foundation.snow_mm, air.values, step_s)
    else:
        snow_mm = measured_or(_outdoor_series(site, readings, "snow_depth"), np.nan)
        snow_m = np.where(snow_mm.is_measured, np.maximum(snow_mm.values, 0) / 1000, np.nan)
    precipitation = _per_day(_outdoor_series(site, readings, "precipitation"))
    radiation = _outdoor_series(site, readings, "solar_radiation")
    weather = ground_surface.Weather(
        air=air.values,
        precipitation=measured_or(precipitation, ground_surface.USUAL_PRECIPITATION_MM).values,
        radiation=measured_or(radiation, _usual_sun_w_m2(air_wave, extended_s)).values,
        snow_m=snow_m,
        step_s=step_s,
    )
    surface_celsius = ground_surface.felt_air(weather, soil).round(4)
    surface_wave = outdoor_wave(extended_s[:year], surface_celsius[:year])
    return OutdoorSteps(air.values[year:], surface_celsius[year:], air.is_measured[year:], surface_wave)


def _outdoor_series(site: Site, readings: Readings, quantity: str) -> pd.Series:
    """Return the fullest record of a quantity among the outdoor points. It may be empty."""
    records = [
        readings.sound(name, quantity) for name, point in site.points.items() if point.air == "outdoor"
    ]
    return max(records, key=len)


def _described_snow_m(snow_mm: float, air_celsius: Floats, step_s: float) -> Floats:
    past_week = pd.Series(air_celsius).rolling(round(SNOW_MEMORY_S / step_s), min_periods=1)
    is_winter = past_week.mean().to_numpy() < 0
    return np.where(is_winter, snow_mm / 1000, 0.0)


def _usual_sun_w_m2(air_wave: AnnualWave, times_s: Floats) -> Floats:
    """Return the sun where nothing measures it. It swings with the air's annual wave, but a month ahead."""
    coming_excess_k = air_wave.at(times_s + ground_surface.SUN_LEAD_S) - air_wave.mean
    season = coming_excess_k / max(abs(air_wave.wave), 1)  # from -1 in winter to 1 in summer
    return ground_surface.USUAL_SUN_W_M2 * (1 + ground_surface.SUN_SWING * season)


def _per_day(amounts_mm: pd.Series) -> pd.Series:
    """Turn the precipitation in each of a logger's steps into mm a day."""
    return amounts_mm.clip(lower=0) * DAY_S / usual_step_s(to_seconds(amounts_mm.index))


def up_to(series: pd.Series, until_s: float) -> pd.Series:
    """Return a series up to a time, or all of it if it only begins later."""
    earlier = in_period(series, None, to_times(until_s)[()])
    if len(earlier) > 1:
        return earlier
    return series


def filled(series: pd.Series, times_s: Floats, until_s: float, otherwise: Floats | float) -> FilledSeries:
    """Return a series' means at even times, with no gaps.

    Args:
        series: The record. A step that it lacks is taken from the same season of another of its years.
        times_s: The even times.
        until_s: Only the record up to this time is used to fill in, unless all of it is later.
        otherwise: Stands in where no year has the season: one value, or one for each time.
    """
    if len(series) < 2:
        return FilledSeries(otherwise + np.zeros(len(times_s)), np.zeros(len(times_s), bool))
    known_s = to_seconds(series.index)
    step_s = times_s[1] - times_s[0]

    # The steps are extended over the whole record, so that all of its years can be drawn on.
    steps_before = max(int((times_s[0] - known_s[0]) / step_s), 0)
    steps_after = max(int((known_s[-1] - times_s[-1]) / step_s), 0)
    extended_s = times_s[0] + step_s * np.arange(-steps_before, len(times_s) + steps_after)
    means = averaged(series, extended_s)

    # A time within a step of the last reading counts as measured.
    is_at_end = np.abs(extended_s - known_s[-1]) < step_s
    checked_s = np.where(is_at_end, known_s[-1], extended_s)
    is_measured = covered(known_s, checked_s, longest_bridge_s(known_s, BRIDGED_GAP_S))

    may_fill_in = is_measured
    if known_s[0] < until_s:
        may_fill_in = is_measured & (extended_s <= until_s)
    other_years = from_other_years(means, may_fill_in, round(YEAR_S / step_s))

    wanted = slice(steps_before, steps_before + len(times_s))
    values = np.where(is_measured, means, other_years)[wanted]
    values = np.where(np.isnan(values), otherwise, values)
    return FilledSeries(values.round(4), is_measured[wanted])
