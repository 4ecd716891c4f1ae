"""Young concrete hydrates, grows tighter, reads higher when warm, and takes little water to wet again.

Each of the four is off unless its material sets it, as it is in the standards' cases.
"""

import math
from functools import cache

import numpy as np
from numba import njit

from slabwatch.arrays import Floats
from slabwatch.models.air.vapour import ZERO_CELSIUS

# A material's curves are given at this temperature and age.
REFERENCE_CELSIUS = 20.0
REFERENCE_DAYS = 28.0
ACTIVATION_K = 4000.0  # Arrhenius's E/R for cement, as in EN 1992-1-1, equation B.10
STOPS_AT_RH = 0.80  # under which hydration stops (Leivo & Rantala 2005, section 3.1.3)
FULL_PACE_RH = 0.90  # ours: from which it runs at its full pace
RH_RISE_PER_K = 0.0135  # the coefficient of dh/dT at a fixed water content (fib Model Code 2020)
# The reach and the spacing of the rows of `rh_at_reference`.
MAX_SHIFT_K = 40.0
SHIFT_STEP_K = 4.0

inlined = njit(cache=True, inline="always")


@inlined
def hydration_pace(celsius: float, rh: float) -> float:
    """Return how many days of maturity cement gains in a day. It is 1 at 20 °C in wet concrete.

    The pace is f·exp(4000·(1/293.15 − 1/T)), with T in kelvin. f rises from 0 to 1 between 80 and 90 % RH.

    Args:
        celsius: The concrete's temperature.
        rh: Its relative humidity as a fraction. Under 0.8, hydration stops.
    """
    warmth = 1 / (REFERENCE_CELSIUS + ZERO_CELSIUS) - 1 / (celsius + ZERO_CELSIUS)
    wetness = min(max((rh - STOPS_AT_RH) / (FULL_PACE_RH - STOPS_AT_RH), 0.0), 1.0)
    return math.exp(ACTIVATION_K * warmth) * wetness


@inlined
def hydrated_share(maturity_days: float, half_days: float) -> float:
    """Return the share of its `hydration_water` that concrete has bound, by Knudsen's hyperbola.

    Args:
        maturity_days: The days at 20 °C that would have hydrated it as far.
        half_days: The maturity by which half is bound.
    """
    return maturity_days / (maturity_days + half_days)


@inlined
def ageing_factor(age_days: float, young_permeability: float, ageing_days: float) -> float:
    """Return the permeability at an age, over that at 28 days.

    Ours: it is y^(τ/(τ + t) − τ/(τ + 28)), with the age t, y = `young_permeability` and τ = `ageing_days`.

    Args:
        age_days: The time since casting.
        young_permeability: How many times as permeable the concrete is when cast as when old.
        ageing_days: The age by which half of that is gone, in the logarithm.
    """
    exponent = ageing_days / (ageing_days + age_days) - ageing_days / (ageing_days + REFERENCE_DAYS)
    return young_permeability**exponent


@inlined
def on_scanning_curve(desorbed: float, driest: float, slope: float) -> float:
    """Return the water in kg/m³ of concrete that may be wetting again.

    Args:
        desorbed: What it would hold at this RH had it only ever dried, in kg/m³.
        driest: The least that it has held.
        slope: The scanning curve's slope, as a share of the drying curve's.
    """
    if desorbed <= driest:
        return desorbed
    return driest + slope * (desorbed - driest)


@cache
def rh_at_reference(steps: int) -> Floats:
    """Tabulate the RH that concrete would have at 20 °C with the same water, as a fraction.

    At a fixed water content, dh/dT = 0.0135·h·(1 - h)/(1.25 - h) (fib Model Code 2020). So
    1.25·ln h - 0.25·ln(1 - h) - 0.0135·T stays the same. The rows are 4 K apart, from 40 K under 20 °C to
    40 K over. The columns are `steps` to saturation, and one past it.
    """
    rh = np.arange(steps + 2) / steps
    fine_rh = 1 / (1 + np.exp(-np.linspace(-16, 16, 4001)))  # close together toward both 0 and 1

    def level(h: Floats) -> Floats:
        return 1.25 * np.log(h) - 0.25 * np.log(1 - h)

    rows = round(2 * MAX_SHIFT_K / SHIFT_STEP_K) + 1
    table = np.tile(rh, (rows, 1))  # no temperature moves 0, saturation or what lies past it
    for row, warmer_k in zip(table, np.linspace(-MAX_SHIFT_K, MAX_SHIFT_K, rows), strict=True):
        level_at_reference = level(rh[1:steps]) - RH_RISE_PER_K * warmer_k
        row[1:steps] = np.interp(level_at_reference, level(fine_rh), fine_rh)
    return table
