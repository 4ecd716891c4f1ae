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

ABSORPTANCE = 0.77  # the share of the sun that grass absorbs (FAO 56)
# The rest are ours, and suit a Nordic lawn.
SNOW_CONDUCTIVITY = 0.15  # W/(m K) of settled snow, amid the 0.09 to 0.20 that the usual formulas give
SNOW_DENSITY = 250.0  # kg/m³
ALL_RAIN_CELSIUS = 2.0  # at 0 °C, all that falls is snow
MELT_MM = 3.5  # of water, for each degree-day
SKY_LOSS_W_M2 = 50.0  # that the ground radiates to the sky
SENSIBLE_SHARE = 0.4  # of the net radiation, which warms the surface; the rest evaporates water
AIR_COEFFICIENT = 20.0  # W/(m² K), from the surface to the air
# These stand in where nothing is measured.
USUAL_PRECIPITATION_MM = 1.5  # a day
USUAL_SUN_W_M2 = 115.0  # the year's mean
SUN_SWING = 0.9  # the share of that by which it swings over the year
SUN_LEAD_S = 30 * DAY_S  # by which it is ahead of the air

CELLS_M = 0.12 * 1.3 ** np.arange(13)  # the thicknesses of the column's cells, 12 m in all
STABLE_FOURIER = 0.3  # the most that λ·Δt/(C·Δx²) may be in an explicit step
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
    """Return °C of the air that would send the same heat into bare, shaded ground, at each step.

    Bare ground feels the sol-air temperature, T + 0.4·(0.77·S − 50)/20, where S is the sun in W/m². Snow
    adds its resistance, and its top is never over 0 °C.
    """
    steps = len(weather.air)
    year = min(round(YEAR_S / weather.step_s), steps)
    rows = np.append(np.tile(np.arange(year), SPIN_UP_YEARS), np.arange(steps))
    air = weather.air[rows]
    known_snow_m = weather.snow_m[rows]
    modelled_snow_m = snow_depth_m(air, weather.precipitation[rows], weather.step_s)
    snow_m = np.where(np.isnan(known_snow_m), modelled_snow_m, known_snow_m)
    net_radiation = ABSORPTANCE * weather.radiation[rows] - SKY_LOSS_W_M2
    sol_air = air + SENSIBLE_SHARE * net_radiation / AIR_COEFFICIENT
    top_celsius = np.where(snow_m > 0, np.minimum(air, 0), sol_air)
    felt = _through_cover(
        top_celsius,
        snow_m / SNOW_CONDUCTIVITY,
        weather.step_s,
        start_celsius=top_celsius[:year].mean(),
        conductivity=soil.conductivity,
        capacity=soil.heat_capacity,
        latent=FUSION_HEAT * soil.freezing_water,
    )
    return felt[-steps:]


def snow_depth_m(air: Floats, precipitation: Floats, step_s: float) -> Floats:
    """Return the depth by the degree-day method, from the air's °C and the precipitation in mm a day."""
    snowfall_mm = precipitation * np.clip(1 - air / ALL_RAIN_CELSIUS, 0, 1)
    melt_mm = MELT_MM * np.maximum(air, 0)
    balance_mm = np.cumsum(snowfall_mm - melt_mm) * step_s / DAY_S
    # Bare ground has nothing to melt, so the snow counts from the lowest balance so far.
    water_mm = balance_mm - np.minimum.accumulate(np.minimum(balance_mm, 0))
    return water_mm / SNOW_DENSITY  # a millimetre of water is 1 kg/m²


@njit(cache=True)
def _through_cover(
    top_celsius: Floats,
    cover: Floats,
    step_s: float,
    start_celsius: float,
    conductivity: float,
    capacity: float,
    latent: float,
) -> Floats:
    """Step the column's enthalpy explicitly, and return the felt air's °C at each step.

    Args:
        top_celsius: The air over the snow, or over bare ground.
        cover: The snow's resistance in m² K/W.
        step_s: The length of a step.
        start_celsius: Of the whole column.
        conductivity, capacity, latent: The soil's, in W/(m K), J/(m³ K) and J/m³.
    """
    cells = len(CELLS_M)
    half_cell = CELLS_M / 2 / conductivity  # m² K/W
    substeps = int(step_s / (STABLE_FOURIER * CELLS_M[0] ** 2 * capacity / conductivity)) + 1
    celsius = np.full(cells, start_celsius)
    enthalpy = np.full(cells, capacity * start_celsius)
    if start_celsius < 0:
        enthalpy -= latent
    felt = np.zeros(len(top_celsius))
    for step in range(len(top_celsius)):
        for _ in range(substeps):
            inflow = (top_celsius[step] - celsius[0]) / (OUTDOOR_RESISTANCE + cover[step] + half_cell[0])
            if cover[step] > 0:  # the snow melts from below, and so keeps the ground's top from warming
                inflow = min(inflow, -celsius[0] / half_cell[0])
            felt[step] += (celsius[0] + inflow * (OUTDOOR_RESISTANCE + half_cell[0])) / substeps
            for cell in range(cells):
                below = min(cell + 1, cells - 1)  # so nothing flows out of the lowest
                outflow = (celsius[cell] - celsius[below]) / (half_cell[cell] + half_cell[below])
                enthalpy[cell] += (inflow - outflow) * step_s / substeps / CELLS_M[cell]
                # Between an enthalpy of −latent and 0, the cell is freezing at 0 °C.
                celsius[cell] = (max(enthalpy[cell], 0) + min(enthalpy[cell] + latent, 0)) / capacity
                inflow = outflow
    return felt
