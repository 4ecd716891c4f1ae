"""Under a covering the moisture that is left evens out, and the top gets wet again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slabwatch.arrays import DAY_S, Floats, to_times
from slabwatch.models.column import Forcing
from slabwatch.models.materials.concrete import SCANNING_SLOPE
from slabwatch.models.materials.layers import Layer
from slabwatch.models.transport.solver import Boundary

YEARS, STEP_DAYS = 3, 5
SUMMER_MONTHS = (6, 7, 8)
HEATED_GROUND = 19.0  # °C that heating leaves in the fill (Leivo & Rantala 2005, section 3.3.2)
# Points by which the model is drier than the sources' heated slabs: at site B, and over a pipe.
TOO_DRY_ON_GROUND, TOO_DRY_OVER_PIPE = 16.0, 7.0


@dataclass(frozen=True)
class Peak:
    rh: float
    time_s: float
    days_over_limit: float
    still_over: bool  # at the end of the modelled years


def times_after_s(coated_s: float) -> Floats:
    return coated_s + DAY_S * np.append([0, 1, 2], np.arange(STEP_DAYS, 365 * YEARS + 1, STEP_DAYS))


def covered(forcing: Forcing, thermal_resistance: float, vapour_resistance: float) -> Forcing:
    room = forcing.above
    resistances = (room.thermal_resistance + thermal_resistance, room.vapour_resistance + vapour_resistance)
    return replace(forcing, above=Boundary(room.temperature, room.rh, *resistances))


def rewetting(layers: Sequence[Layer]) -> list[Layer]:
    """Give each concrete a scanning curve. Without one, the peak under a covering comes out too low."""
    return [
        replace(layer, material=replace(layer.material, scanning_slope=SCANNING_SLOPE))
        if layer.material.kind == "concrete" and layer.material.scanning_slope == 1
        else layer
        for layer in layers
    ]


def off_in_summer(forcing: Forcing, on_ground: bool) -> Forcing:
    """Turn the heating off each summer.

    The slab cools to the room at once, and the ground under it stays as warm as the heating made it.
    """
    month = to_times(forcing.times_s).astype("datetime64[M]").astype(np.int64) % 12 + 1
    summer = np.isin(month, SUMMER_MONTHS)
    heating = replace(
        forcing.heating, thermal_resistance=np.where(summer, np.inf, forcing.heating.thermal_resistance)
    )
    ground = np.maximum(forcing.below.temperature, np.where(summer & on_ground, HEATED_GROUND, -np.inf))
    return replace(forcing, heating=heating, below=replace(forcing.below, temperature=ground))


def highest_rh(peak_rh: float, on_ground: bool) -> float:
    """Return a heated slab's peak in %, were the model as far out as it is on the sources' slabs."""
    return min(round(peak_rh + (TOO_DRY_ON_GROUND if on_ground else TOO_DRY_OVER_PIPE)), 100)


def peak_of(times_s: Floats, rh: Floats, limit_rh: float) -> Peak:
    """Find the peak of the RH just under the covering."""
    over = int((np.interp(np.arange(times_s[0], times_s[-1], DAY_S), times_s, rh) > limit_rh).sum())
    return Peak(float(rh.max()), float(times_s[rh.argmax()]), over, bool(rh[-1] > limit_rh))
