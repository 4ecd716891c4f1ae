"""Work out what the ground's surface feels of the weather, through its snow and in the sun.

One column of open ground is stepped with its snow and its frost. Its surface then drives the 2D ground,
which stays linear.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from slabwatch.arrays import DAY_S, YEAR_S, Floats
from slabwatch.models.air.surfaces import OUTDOOR_RESISTANCE
from slabwatch.models.conduction.stepped import FUSION_HEAT
from slabwatch.models.materials.layers import Material

SNOW_CONDUCTIVITY, SNOW_DENSITY = 0.15, 250.0  # W/(m K) and kg/m³, of settled snow
ALL_RAIN = 2.0  # °C. At 0 °C all that falls is snow
MELT = 3.5  # mm of water for each degree-day
USUAL_PRECIPITATION = 1.5  # mm a day
USUAL_SUN, SUN_SWING, SUN_LEAD_S = 115.0, 0.9, 30 * DAY_S  # W/m²; its share that swings; ahead of the air
# Grass absorbs 0.77 of the sun (FAO 56), and radiates to the sky. What does not evaporate water warms it.
ABSORPTANCE, SKY_LOSS, SENSIBLE_SHARE, AIR_COEFFICIENT = 0.77, 50.0, 0.4, 20.0  # 1, W/m², 1, W/(m² K)
CELLS_M = 0.12 * 1.3 ** np.arange(13)  # 12 m in all
SPIN_UP_YEARS = 2


@dataclass(frozen=True)
class Weather:
    """Each array has a value at every step. The first year stands for the years before it too."""

    air: Floats  # °C
    precipitation: Floats  # mm a day
    radiation: Floats  # W/m²
    snow_m: Floats  # NaN where it is to be worked out
    step_s: float


def felt_air(weather: Weather, soil: Material) -> Floats:
    """Return °C of the air that would send the same heat into bare, shaded ground."""
    year = min(round(YEAR_S / weather.step_s), len(weather.air))
    rows = np.concatenate([*[np.arange(year)] * SPIN_UP_YEARS, np.arange(len(weather.air))])
    air, given_m = weather.air[rows], weather.snow_m[rows]
    snow_m = snow_depth_m(air, weather.precipitation[rows], weather.step_s)
    snow_m = np.where(np.isnan(given_m), snow_m, given_m)
    sol_air = air + SENSIBLE_SHARE * (ABSORPTANCE * weather.radiation[rows] - SKY_LOSS) / AIR_COEFFICIENT
    top = np.where(snow_m > 0, np.minimum(air, 0), sol_air)
    properties = (soil.conductivity, soil.heat_capacity, FUSION_HEAT * soil.freezing_water)
    felt = _through_cover(top, snow_m / SNOW_CONDUCTIVITY, weather.step_s, top[:year].mean(), *properties)
    return felt[-len(weather.air) :]


def snow_depth_m(air: Floats, precipitation: Floats, step_s: float) -> Floats:
    """Return the depth by the degree-day method, from °C and mm a day."""
    gain_mm = precipitation * np.clip(1 - air / ALL_RAIN, 0, 1) - MELT * np.maximum(air, 0)
    total_mm = np.cumsum(gain_mm) * step_s / DAY_S
    return (total_mm - np.minimum.accumulate(np.minimum(total_mm, 0))) / SNOW_DENSITY


@njit(cache=True)
def _through_cover(
    top: Floats,
    cover: Floats,
    step_s: float,
    start: float,
    conductivity: float,
    capacity: float,
    latent: float,
) -> Floats:
    """Step the column's enthalpy explicitly, under `top` °C behind a `cover` of m² K/W."""
    count, half = len(CELLS_M), CELLS_M / 2 / conductivity
    parts = int(step_s / (0.3 * CELLS_M[0] ** 2 * capacity / conductivity)) + 1  # short enough to be stable
    enthalpy, celsius = np.full(count, capacity * start - latent * (start < 0)), np.full(count, start)
    felt = np.zeros(len(top))
    for step in range(len(top)):
        for _ in range(parts):
            inflow = (top[step] - celsius[0]) / (OUTDOOR_RESISTANCE + cover[step] + half[0])
            if cover[step] > 0:  # the snow melts from below, and so keeps the ground's top from warming
                inflow = min(inflow, -celsius[0] / half[0])
            felt[step] += (celsius[0] + inflow * (OUTDOOR_RESISTANCE + half[0])) / parts
            for cell in range(count):
                below = min(cell + 1, count - 1)
                outflow = (celsius[cell] - celsius[below]) / (half[cell] + half[below])
                enthalpy[cell] += (inflow - outflow) * step_s / parts / CELLS_M[cell]
                celsius[cell] = (max(enthalpy[cell], 0) + min(enthalpy[cell] + latent, 0)) / capacity
                inflow = outflow
    return felt
