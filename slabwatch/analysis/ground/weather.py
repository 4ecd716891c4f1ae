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
from slabwatch.sensors.series import averaged, covered, longest_bridge_s, since, usual_step_s

BRIDGED_GAP_S = 2 * DAY_S


class Surroundings(NamedTuple):
    air: Floats  # °C
    surface: Floats  # the air that the ground's surface feels
    measured: Bools
    wave: AnnualWave  # of the surface


def surroundings(
    site: Site, readings: Readings, outdoors: pd.Series, soil: Material, times_s: Floats, until_s: float
) -> Surroundings:
    """Return the outdoors at even times. What is filled in comes from the record up to `until_s`."""
    assert site.foundation is not None
    record, step_s, snow_mm = up_to(outdoors, until_s), times_s[1] - times_s[0], site.foundation.snow_mm
    wave, year = outdoor_wave(to_seconds(record.index), record.to_numpy()), round(YEAR_S / step_s)
    wide_s = times_s[0] + step_s * np.arange(-year, len(times_s))  # the snow needs a year's start
    air, measured = filled(outdoors, wide_s, until_s, wave.at(wide_s))
    if snow_mm == 0:
        return Surroundings(air[year:], air[year:], measured[year:], wave)

    def channel(quantity: str) -> pd.Series:
        names = [name for name, point in site.points.items() if point.air == "outdoor"]
        return max((readings.sound(name, quantity) for name in names), key=len)

    season = (wave.at(wide_s + ground_surface.SUN_LEAD_S) - wave.mean) / max(abs(wave.wave), 1)
    usual_sun = ground_surface.USUAL_SUN * (1 + ground_surface.SUN_SWING * season)
    depth_mm, known = filled(channel("snow_depth"), wide_s, until_s, np.nan)
    if snow_mm:
        lies = pd.Series(air).rolling(round(7 * DAY_S / step_s), min_periods=1).mean().to_numpy() < 0
        depth_mm, known = snow_mm * lies, np.ones(len(air), bool)
    weather = ground_surface.Weather(
        air,
        filled(_per_day(channel("precipitation")), wide_s, until_s, ground_surface.USUAL_PRECIPITATION)[0],
        filled(channel("solar_radiation"), wide_s, until_s, usual_sun)[0],
        np.where(known, np.maximum(depth_mm, 0) / 1000, np.nan),
        step_s,
    )
    surface = ground_surface.felt_air(weather, soil).round(4)
    return Surroundings(
        air[year:], surface[year:], measured[year:], outdoor_wave(wide_s[:year], surface[:year])
    )


def _per_day(amounts: pd.Series) -> pd.Series:
    return amounts.clip(lower=0) * DAY_S / usual_step_s(to_seconds(amounts.index))


def up_to(series: pd.Series, until_s: float) -> pd.Series:
    """Return a series up to a time, or all of it if it only begins later."""
    earlier = since(series, None, to_times(until_s)[()])
    return earlier if len(earlier) > 1 else series


def filled(
    series: pd.Series, times_s: Floats, until_s: float, otherwise: Floats | float
) -> tuple[Floats, Bools]:
    """Return the means at even times, and which were measured. The rest are other years', or `otherwise`."""
    if len(series) < 2:
        return otherwise + np.zeros(len(times_s)), np.zeros(len(times_s), bool)
    known_s, step_s = to_seconds(series.index), times_s[1] - times_s[0]
    earlier = max(int((times_s[0] - known_s[0]) / step_s), 0)
    later = max(int((known_s[-1] - times_s[-1]) / step_s), 0)
    wide_s = times_s[0] + step_s * np.arange(-earlier, len(times_s) + later)
    nearest_s = np.where(np.abs(wide_s - known_s[-1]) < step_s, known_s[-1], wide_s)
    known = covered(known_s, nearest_s, longest_bridge_s(known_s, BRIDGED_GAP_S))
    means, last_s = averaged(series, wide_s), until_s if known_s[0] < until_s else np.inf
    values = np.where(
        known, means, from_other_years(means, known & (wide_s <= last_s), round(YEAR_S / step_s))
    )
    own = slice(earlier, earlier + len(times_s))
    return np.where(np.isnan(values[own]), otherwise, values[own]).round(4), known[own]
