"""Evaluate a calibrated hot box (Vinha 1997, after ISO 8990). Powers are in W."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.errors import UsageError
from slabwatch.models.air.vapour import ZERO_CELSIUS

STEFAN_BOLTZMANN, BAFFLE_EMISSIVITY = 5.67e-8, 0.95
STANDARD_SURFACES = 0.17  # ISO 6946; the report also uses the 0.2 of the old Finnish code
STEADY_SPREAD, STEADY_TREND, LEAST_BLOCKS = 0.01, 0.003, 3


@dataclass(frozen=True)
class Chamber:
    """These are the temperatures on one side of the specimen."""

    air: float
    surface: float
    baffle: float


@dataclass(frozen=True)
class Specimen:
    area_m2: float
    thickness_m: float
    emissivity: float = 0.9


@dataclass(frozen=True)
class BoxMeans:
    heat_flux_w_m2: float
    resistance: float  # from surface to surface
    conductivity: float
    u: float  # with the standard surface resistances
    u_in_test: float  # between the environmental temperatures
    warm_environment: float
    cold_environment: float
    warm_surface_resistance: float
    cold_surface_resistance: float


def panel_power(area_m2: float, thickness_m: float, conductivity: float, difference_k: float) -> float:
    """Return the power through a calibration panel (equation 4). The rest is the box's own loss."""
    return area_m2 * difference_k * conductivity / thickness_m


def environmental_temperature(side: Chamber, flux_w_m2: float, emissivity: float) -> float:
    """Return °C by equations 11 to 14.

    The flux counts into the specimen, so it is negative on the cold side.
    """
    mean_k = (side.surface + side.baffle) / 2 + ZERO_CELSIUS
    radiation = 4 * STEFAN_BOLTZMANN * mean_k**3 / (1 / emissivity + 1 / BAFFLE_EMISSIVITY - 1)
    weight = radiation * (side.air - side.baffle)
    return (side.air * flux_w_m2 + weight * side.surface) / (flux_w_m2 + weight)


def evaluate(specimen: Specimen, power: float, warm: Chamber, cold: Chamber) -> BoxMeans:
    """Work out U and R from the power through the specimen, by equations 16 to 22."""
    flux = power / specimen.area_m2
    if flux <= 0 or warm.surface <= cold.surface:
        raise UsageError(
            "no heat flows from the warm side through the specimen. Check the columns and the panels."
        )
    inside = environmental_temperature(warm, flux, specimen.emissivity)
    outside = environmental_temperature(cold, -flux, specimen.emissivity)
    resistance = (warm.surface - cold.surface) / flux
    return BoxMeans(
        flux,
        resistance,
        specimen.thickness_m / resistance,
        1 / (resistance + STANDARD_SURFACES),
        flux / (inside - outside),
        inside,
        outside,
        (inside - warm.surface) / flux,
        (cold.surface - outside) / flux,
    )


def steady_periods(series: Sequence[Floats]) -> list[slice]:
    """Find the runs of block means in which every series stays within 1 % and does not creep (ISO 8990).

    A run is sought backward from its end, since a test settles towards it.
    """
    table = np.array(series)

    def steady(first: int, end: int) -> bool:
        part, half = table[:, first:end], (end - first) // 2
        trend = np.abs(part[:, :half].mean(axis=1) - part[:, -half:].mean(axis=1))
        level = part.mean(axis=1)
        return bool(np.all((np.ptp(part, axis=1) < STEADY_SPREAD * level) & (trend < STEADY_TREND * level)))

    periods, end = [], table.shape[1]
    while end >= LEAST_BLOCKS:
        first = end - LEAST_BLOCKS
        if not steady(first, end):
            end -= 1
            continue
        while first > 0 and steady(first - 1, end):
            first -= 1
        periods.append(slice(first, end))
        end = first
    return periods[::-1]
