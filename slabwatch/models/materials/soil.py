"""Describe soil and its undisturbed temperatures (Leivo & Rantala 2005, sections 2.1.2 and 2.2.1)."""

from dataclasses import dataclass
from math import exp, log, log10, pi, sqrt

from slabwatch.arrays import YEAR_S
from slabwatch.models.quantities import Celsius, NotNegative, Positive, Share

GRAIN_DENSITY, GRAIN_HEAT = 2700.0, 750.0  # kg/m³, J/(kg K)
WATER_CONDUCTIVITY, WATER_CAPACITY = 0.57, 4.18e6


@dataclass(frozen=True)
class GroundWave:
    penetration_depth_m: float
    amplitude_k: float
    lag_days: float
    lowest: float
    highest: float
    frost_depth_m: float | None  # without latent heat or snow; None in permafrost


@dataclass(frozen=True)
class Soil:
    conductivity: float
    heat_capacity: float
    conductivity_of_grains: float
    conductivity_dry: float
    conductivity_saturated: float


def penetration_depth_m(conductivity: float, heat_capacity: float) -> float:
    """Return the depth at which the annual wave has fallen to 1/e, from W/(m K) and J/(m³ K)."""
    return sqrt(conductivity / heat_capacity * YEAR_S / pi)


def ground_wave(
    depth_m: NotNegative,
    mean: Celsius,
    amplitude_k: NotNegative,
    conductivity: Positive = 2.0,
    heat_capacity: Positive = 2e6,
) -> GroundWave:
    """Work out the annual temperature wave at a depth in undisturbed ground.

    The source is Leivo & Rantala 2005, equations 2.7 to 2.9.

    Args:
        depth_m: The depth under the surface.
        mean, amplitude_k: The surface's annual mean in °C, and half of its swing.
        conductivity, heat_capacity: The soil's, in W/(m K) and J/(m³ K).
    """
    reach_m = penetration_depth_m(conductivity, heat_capacity)
    left = amplitude_k * exp(-depth_m / reach_m)
    frost_m = reach_m * log(max(amplitude_k / mean, 1)) if mean > 0 else None
    return GroundWave(reach_m, left, depth_m / reach_m * 365 / (2 * pi), mean - left, mean + left, frost_m)


def soil_conductivity(porosity: Share, saturation: Share, quartz: Share = 0.3, fine: bool = False) -> Soil:
    """Work out unfrozen soil's conductivity by Johansen's method.

    Args:
        porosity: The share of the volume that is pores, from 0 to 1.
        saturation: The share of the pores that water fills.
        quartz: The share of the grains that is quartz.
        fine: Whether it is silt or clay.
    """
    grains = 2 ** (1 - quartz) * 7.7**quartz
    density = GRAIN_DENSITY * (1 - porosity)
    dry = (0.135 * density + 64.7) / (GRAIN_DENSITY - 0.947 * density)
    saturated = grains ** (1 - porosity) * WATER_CONDUCTIVITY**porosity
    kersten = max(1 + (1 if fine else 0.7) * log10(max(saturation, 1e-6)), 0)
    capacity = density * GRAIN_HEAT + porosity * saturation * WATER_CAPACITY
    return Soil(dry + kersten * (saturated - dry), capacity, grains, dry, saturated)
