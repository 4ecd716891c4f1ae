"""Work out steady heat and vapour flow between two measured states. Positive is downward."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.models.air.vapour import saturation_slope, vapour_content
from slabwatch.models.materials.layers import Curve, Layer


@dataclass(frozen=True)
class Measured:
    temperature: Floats  # °C
    rh: Floats  # %
    uncertainty_temperature: float
    uncertainty_rh: float

    @cached_property
    def vapour(self) -> Floats:
        return vapour_content(self.temperature, self.rh)

    @cached_property
    def uncertainty_vapour(self) -> Floats:
        of_temperature = saturation_slope(self.temperature) * self.uncertainty_temperature
        return self.vapour * np.sqrt((self.uncertainty_rh / self.rh) ** 2 + of_temperature**2)


def heat_flux(upper: Measured, lower: Measured, resistance: Any) -> tuple[Floats, Floats]:
    """Return the steady downward heat flux in W/m², by q = ΔT/R, and its uncertainty.

    Args:
        upper, lower: The states on the two sides, from independent sensors.
        resistance: R of the layers between them, in m² K/W.
    """
    spread = np.full(
        len(upper.temperature), np.hypot(upper.uncertainty_temperature, lower.uncertainty_temperature)
    )
    return (upper.temperature - lower.temperature) / resistance, spread / resistance


def vapour_flux(upper: Measured, lower: Measured, resistance: Any) -> tuple[Floats, Floats]:
    """Return the steady downward vapour flux in kg/(m² s), by g = Δv/Zv, and its uncertainty.

    Args:
        upper, lower: The states on the two sides, from independent sensors.
        resistance: Zv of the layers between them, in s/m.
    """
    spread = np.sqrt(upper.uncertainty_vapour**2 + lower.uncertainty_vapour**2)
    return (upper.vapour - lower.vapour) / resistance, spread / resistance


def vapour_resistance(layers: Sequence[Layer], upper_rh: Floats, lower_rh: Floats) -> Floats:
    """Return Zv = Σ d/δv in s/m, or NaN if a layer has no permeability.

    One material spans the two humidities, and takes its mean over them. Of several, the outer two
    take the humidity measured beside them and the rest take the mean.

    Args:
        layers: The layers from the top down.
        upper_rh, lower_rh: The relative humidities on the two sides at each time, in %.
    """
    total = np.zeros(len(upper_rh))
    for at, layer in enumerate(layers):
        curve = layer.material.vapour_permeability
        if curve is None:
            return total + np.nan
        if len({other.material for other in layers}) == 1:
            total += layer.thickness_m / _mean_permeability(curve, upper_rh, lower_rh)
        else:
            rh = upper_rh if at == 0 else lower_rh if at == len(layers) - 1 else (upper_rh + lower_rh) / 2
            total += layer.thickness_m / curve.logarithmic(rh)
    return total


def _mean_permeability(curve: Curve, one_rh: Floats, other_rh: Floats) -> Floats:
    """Return the difference of the curve's integral, over that of the humidities."""
    rh = np.linspace(0, 100, 401)
    integral = np.append(0, np.cumsum(np.diff(rh) * curve.logarithmic((rh[1:] + rh[:-1]) / 2)))
    low, high = np.minimum(one_rh, other_rh) - 1e-3, np.maximum(one_rh, other_rh)
    return (np.interp(high, rh, integral) - np.interp(low, rh, integral)) / (high - low)
