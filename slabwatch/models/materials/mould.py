"""The Finnish mould index M goes from 0 (no growth) through 1 (microscopic) and 3 (visible) to 6."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from numba import njit
from pydantic import Field

from slabwatch.arrays import Floats
from slabwatch.models.quantities import Celsius

Sensitivity = Literal["very-sensitive", "sensitive", "medium-resistant", "resistant"]
# k1 under and over M = 1; A, B and C of the highest M; the least RH for growth; the usual decline factor.
CLASSES = {
    "very-sensitive": (1.0, 2.0, 1.0, 7.0, 2.0, 80.0, 0.5),
    "sensitive": (0.578, 0.386, 0.3, 6.0, 1.0, 80.0, 0.25),
    "medium-resistant": (0.072, 0.097, 0.0, 5.0, 1.5, 85.0, 0.1),
    "resistant": (0.033, 0.014, 0.0, 3.0, 1.0, 85.0, 0.1),
}
STEADY_YEARS = 20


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
    *growth, usual_decline = CLASSES[sensitivity]
    return _grow(temperature, rh, np.array(growth), usual_decline if decline is None else decline)


@njit(cache=True)
def _grow(temperature: Floats, rh: Floats, growth: Floats, decline: float) -> Floats:
    slow, fast, a, b, c, least_rh = growth
    result, index, dry_hours = np.empty(len(rh)), 0.0, 0
    for hour in range(len(rh)):
        t, humid = temperature[hour], rh[hour]
        critical = max(-0.00267 * t**3 + 0.16 * t**2 - 3.13 * t + 100, least_rh)
        if 0 < t < 50 and critical < 100 and humid >= critical:
            x = (critical - min(humid, 100.0)) / (critical - 100)
            room = max(1 - math.exp(2.3 * (index - (a + b * x - c * x**2))), 0.0)
            days = 7 * math.exp(66.02 - 0.68 * math.log(t) - 13.9 * math.log(humid))
            index, dry_hours = index + (slow if index < 1 else fast) * room / days / 24, 0
        elif not math.isnan(t + humid):
            dry_hours += 1
            per_day = 0.032 if dry_hours <= 6 else 0.0 if dry_hours <= 24 else 0.016
            index = max(index - decline * per_day / 24, 0.0)
        result[hour] = index
    return result


def steady_mould(
    temperature: Celsius,
    rh: Annotated[float, Field(ge=0, le=100)],
    sensitivity: Sensitivity = "very-sensitive",
) -> SteadyMould:
    """Work out how soon mould grows in a steady climate, and how far within twenty years."""
    hours = np.ones(STEADY_YEARS * 8760)
    index = mould_index(temperature * hours, rh * hours, sensitivity)
    start, visible = (
        (np.searchsorted(index, level) + 1) / 24 if index[-1] >= level else None for level in (1, 3)
    )
    return SteadyMould(start, visible, float(index[-1]))
