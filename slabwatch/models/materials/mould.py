"""The Finnish mould index M goes from 0 (no growth) through 1 (microscopic) and 3 (visible) to 6.

With T in °C and RH in %, mould grows between 0 and 50 °C while RH ≥ RHc:

    RHc   = max(−0.00267·T³ + 0.16·T² − 3.13·T + 100, RHmin)
    dM/dt = k1·k2 / (7·exp(66.02 − 0.68·ln T − 13.9·ln RH))      a day
    k2    = max(1 − exp(2.3·(M − Mmax)), 0)
    Mmax  = A + B·x − C·x²,   x = (RHc − RH)/(RHc − 100)

Otherwise M falls, by the material's decline factor times a pace that follows the length of the dry spell.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numba import njit
from pydantic import Field

from slabwatch.arrays import Floats
from slabwatch.models.quantities import Celsius

Sensitivity = Literal["very-sensitive", "sensitive", "medium-resistant", "resistant"]


class MouldClass(NamedTuple):
    k1_at_first: float  # while M < 1
    k1_later: float
    a: float  # A, B and C of Mmax
    b: float
    c: float
    least_rh: float  # RHmin
    decline: float  # the usual factor


CLASSES = {
    "very-sensitive": MouldClass(1.0, 2.0, a=1.0, b=7.0, c=2.0, least_rh=80.0, decline=0.5),
    "sensitive": MouldClass(0.578, 0.386, a=0.3, b=6.0, c=1.0, least_rh=80.0, decline=0.25),
    "medium-resistant": MouldClass(0.072, 0.097, a=0.0, b=5.0, c=1.5, least_rh=85.0, decline=0.1),
    "resistant": MouldClass(0.033, 0.014, a=0.0, b=3.0, c=1.0, least_rh=85.0, decline=0.1),
}
MICROSCOPIC = 1
VISIBLE = 3
STEADY_YEARS = 20  # ours: how far ahead a steady climate is followed


@dataclass(frozen=True)
class SteadyMould:
    days_to_start: float | None  # M = 1
    days_to_visible: float | None  # M = 3
    highest_index: float


def mould_index(
    temperature: Floats, rh: Floats, sensitivity: Sensitivity, decline: float | None = None
) -> Floats:
    """Return M after each hour, by the Finnish mould growth model.

    Args:
        temperature, rh: Hourly means in °C and %. Through an hour that is NaN, M stays as it is.
        sensitivity: The material's class.
        decline: The factor by which M falls in dry air. The default is the class's own.
    """
    material = CLASSES[sensitivity]
    if decline is not None:
        material = material._replace(decline=float(decline))
    return _grow(temperature, rh, material)


@njit(cache=True)
def _grow(temperature: Floats, rh: Floats, material: MouldClass) -> Floats:
    indices = np.empty(len(rh))
    index = 0.0
    dry_hours = 0
    for hour in range(len(rh)):
        celsius = temperature[hour]
        critical_rh = max(-0.00267 * celsius**3 + 0.16 * celsius**2 - 3.13 * celsius + 100, material.least_rh)
        if 0 < celsius < 50 and critical_rh < 100 and rh[hour] >= critical_rh:
            index += _daily_growth(index, celsius, rh[hour], critical_rh, material) / 24
            dry_hours = 0
        elif not math.isnan(celsius + rh[hour]):
            dry_hours += 1
            index = max(index - material.decline * _daily_decline(dry_hours) / 24, 0.0)
        indices[hour] = index
    return indices


@njit(cache=True)
def _daily_growth(index: float, celsius: float, rh: float, critical_rh: float, material: MouldClass) -> float:
    dampness = (critical_rh - min(rh, 100.0)) / (critical_rh - 100)  # x: 0 at RHc, and 1 at saturation
    highest_index = material.a + material.b * dampness - material.c * dampness**2
    k1 = material.k1_at_first if index < MICROSCOPIC else material.k1_later
    k2 = max(1 - math.exp(2.3 * (index - highest_index)), 0.0)
    days_per_index = 7 * math.exp(66.02 - 0.68 * math.log(celsius) - 13.9 * math.log(rh))
    return k1 * k2 / days_per_index


@njit(cache=True)
def _daily_decline(dry_hours: int) -> float:
    if dry_hours <= 6:
        return 0.032
    if dry_hours <= 24:
        return 0.0
    return 0.016


def steady_mould(
    temperature: Celsius,
    rh: Annotated[float, Field(ge=0, le=100)],
    sensitivity: Sensitivity = "very-sensitive",
) -> SteadyMould:
    """Work out how soon mould grows in a steady climate, and how far within twenty years.

    Args:
        temperature, rh: The air at the material's surface, in °C and %.
        sensitivity: The material's class in the Finnish mould growth model.
    """
    hours = STEADY_YEARS * 365 * 24
    indices = mould_index(np.full(hours, temperature, float), np.full(hours, rh, float), sensitivity)

    def days_to(level: float) -> float | None:
        if indices[-1] < level:
            return None
        return float(np.searchsorted(indices, level) + 1) / 24

    return SteadyMould(days_to(MICROSCOPIC), days_to(VISIBLE), highest_index=float(indices[-1]))
