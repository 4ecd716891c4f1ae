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
    """One sensor's state at each time, and its uncertainty in K and in points of RH."""

    temperature: Floats  # °C
    rh: Floats  # %
    uncertainty_temperature: float
    uncertainty_rh: float

    @cached_property
    def vapour(self) -> Floats:
        """Return the vapour content in kg/m³."""
        return vapour_content(self.temperature, self.rh)

    @cached_property
    def uncertainty_vapour(self) -> Floats:
        share_from_rh = self.uncertainty_rh / self.rh
        share_from_temperature = saturation_slope(self.temperature) * self.uncertainty_temperature
        return self.vapour * np.sqrt(share_from_rh**2 + share_from_temperature**2)


def heat_flux(upper: Measured, lower: Measured, resistance: Any) -> tuple[Floats, Floats]:
    """Return the steady downward heat flux in W/m², by q = ΔT/R, and its uncertainty.

    Args:
        upper, lower: The states on the two sides, from independent sensors.
        resistance: R of the layers between them, in m² K/W.
    """
    uncertainty_k = np.hypot(upper.uncertainty_temperature, lower.uncertainty_temperature)
    flux = (upper.temperature - lower.temperature) / resistance
    return flux, np.full(len(flux), uncertainty_k) / resistance


def vapour_flux(upper: Measured, lower: Measured, resistance: Any) -> tuple[Floats, Floats]:
    """Return the steady downward vapour flux in kg/(m² s), by g = Δv/Zv, and its uncertainty.

    Args:
        upper, lower: The states on the two sides, from independent sensors.
        resistance: Zv of the layers between them, in s/m.
    """
    uncertainty_kg_m3 = np.sqrt(upper.uncertainty_vapour**2 + lower.uncertainty_vapour**2)
    return (upper.vapour - lower.vapour) / resistance, uncertainty_kg_m3 / resistance


def vapour_resistance(layers: Sequence[Layer], upper_rh: Floats, lower_rh: Floats) -> Floats:
    """Return Zv = Σ d/δv in s/m, or NaN if a layer has no permeability.

    One material spans the two humidities, and takes its mean over them. Of several, the outer two
    take the humidity measured beside them and the rest take the mean.

    Args:
        layers: The layers from the top down.
        upper_rh, lower_rh: The relative humidities on the two sides at each time, in %.
    """
    is_one_material = len({layer.material for layer in layers}) == 1
    resistance_s_m = np.zeros(len(upper_rh))
    for number, layer in enumerate(layers):
        curve = layer.material.vapour_permeability
        if curve is None:
            return np.full(len(upper_rh), np.nan)
        if is_one_material:
            permeability = _mean_permeability(curve, upper_rh, lower_rh)
        elif number == 0:
            permeability = curve.logarithmic(upper_rh)
        elif number == len(layers) - 1:
            permeability = curve.logarithmic(lower_rh)
        else:
            permeability = curve.logarithmic((upper_rh + lower_rh) / 2)
        resistance_s_m += layer.thickness_m / permeability
    return resistance_s_m


def _mean_permeability(curve: Curve, upper_rh: Floats, lower_rh: Floats) -> Floats:
    """Return the mean of δv in m²/s between two humidities, which is ∫δv·dRH over their difference."""
    rh = np.linspace(0, 100, 401)
    middles_rh = (rh[1:] + rh[:-1]) / 2
    integral = np.append(0, np.cumsum(np.diff(rh) * curve.logarithmic(middles_rh)))
    low_rh = np.minimum(upper_rh, lower_rh) - 1e-3  # so that equal humidities have a difference too
    high_rh = np.maximum(upper_rh, lower_rh)
    return (np.interp(high_rh, rh, integral) - np.interp(low_rh, rh, integral)) / (high_rh - low_rh)
