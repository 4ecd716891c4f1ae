"""Describe soil and its undisturbed temperatures (Leivo & Rantala 2005, sections 2.1.2 and 2.2.1)."""

from dataclasses import dataclass
from math import exp, log, log10, pi, sqrt

from slabwatch.arrays import YEAR_S
from slabwatch.models.quantities import Celsius, NotNegative, Positive, Share

GRAIN_DENSITY = 2700.0  # kg/m³
GRAIN_HEAT = 750.0  # J/(kg K)
WATER_CAPACITY = 4.18e6  # J/(m³ K)
# In W/(m K), as in Johansen's method.
WATER_CONDUCTIVITY = 0.57
QUARTZ_CONDUCTIVITY = 7.7
OTHER_MINERAL_CONDUCTIVITY = 2.0


@dataclass(frozen=True)
class GroundWave:
    penetration_depth_m: float
    amplitude_k: float
    lag_days: float
    lowest: float  # °C
    highest: float
    frost_depth_m: float | None  # without latent heat or snow; None in permafrost


@dataclass(frozen=True)
class Soil:
    """Conductivities in W/(m K), and the heat capacity in J/(m³ K)."""

    conductivity: float
    heat_capacity: float
    conductivity_of_grains: float
    conductivity_dry: float
    conductivity_saturated: float


def penetration_depth_m(conductivity: float, heat_capacity: float) -> float:
    """Return δ = √(λ/C · year/π), at which the annual wave has fallen to 1/e, from W/(m K) and J/(m³ K)."""
    return sqrt(conductivity / heat_capacity * YEAR_S / pi)


def ground_wave(
    depth_m: NotNegative,
    mean: Celsius,
    amplitude_k: NotNegative,
    conductivity: Positive = 2.0,
    heat_capacity: Positive = 2e6,
) -> GroundWave:
    """Work out the annual temperature wave at a depth in undisturbed ground.

    At the depth z it has shrunk by exp(−z/δ), and lags by z/δ radians. δ is the penetration depth. The
    source is Leivo & Rantala 2005, equations 2.7 to 2.9.

    Args:
        depth_m: The depth under the surface.
        mean, amplitude_k: The surface's annual mean in °C, and half of its swing.
        conductivity, heat_capacity: The soil's, in W/(m K) and J/(m³ K).
    """
    penetration_m = penetration_depth_m(conductivity, heat_capacity)
    amplitude_there_k = amplitude_k * exp(-depth_m / penetration_m)
    frost_depth_m = None
    if mean > 0:
        frost_depth_m = penetration_m * log(max(amplitude_k / mean, 1))
    return GroundWave(
        penetration_depth_m=penetration_m,
        amplitude_k=amplitude_there_k,
        lag_days=depth_m / penetration_m * 365 / (2 * pi),
        lowest=mean - amplitude_there_k,
        highest=mean + amplitude_there_k,
        frost_depth_m=frost_depth_m,
    )


def soil_conductivity(porosity: Share, saturation: Share, quartz: Share = 0.3, fine: bool = False) -> Soil:
    """Work out unfrozen soil's conductivity by Johansen's method.

    It is λ_dry + Ke·(λ_saturated − λ_dry), where the Kersten number Ke follows the saturation. The source
    is Leivo & Rantala 2005.

    Args:
        porosity: The share of the volume that is pores, from 0 to 1.
        saturation: The share of the pores that water fills.
        quartz: The share of the grains that is quartz.
        fine: Whether it is silt or clay.
    """
    of_grains = OTHER_MINERAL_CONDUCTIVITY ** (1 - quartz) * QUARTZ_CONDUCTIVITY**quartz
    dry_density = GRAIN_DENSITY * (1 - porosity)
    when_dry = (0.135 * dry_density + 64.7) / (GRAIN_DENSITY - 0.947 * dry_density)
    when_saturated = of_grains ** (1 - porosity) * WATER_CONDUCTIVITY**porosity
    kersten_slope = 1 if fine else 0.7
    kersten_number = max(1 + kersten_slope * log10(max(saturation, 1e-6)), 0)
    return Soil(
        conductivity=when_dry + kersten_number * (when_saturated - when_dry),
        heat_capacity=dry_density * GRAIN_HEAT + porosity * saturation * WATER_CAPACITY,
        conductivity_of_grains=of_grains,
        conductivity_dry=when_dry,
        conductivity_saturated=when_saturated,
    )
