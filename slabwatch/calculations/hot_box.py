"""Evaluate a calibrated hot box (Vinha 1997, after ISO 8990). Powers are in W."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.errors import UsageError
from slabwatch.models.air.vapour import ZERO_CELSIUS

STEFAN_BOLTZMANN = 5.67e-8  # W/(m² K⁴)
BAFFLE_EMISSIVITY = 0.95  # of the screen that faces the specimen, as in the report's own box
STANDARD_SURFACES = 0.17  # m² K/W (ISO 6946); the report also uses the 0.2 of the old Finnish code
STEADY_SPREAD = 0.01  # the share within which a steady period's block means stay (ISO 8990)
STEADY_TREND = 0.003  # ours: the share by which the means of its two halves may differ
LEAST_BLOCKS = 3  # ours: the fewest that can show a trend


@dataclass(frozen=True)
class Chamber:
    """The temperatures on one side of the specimen, in °C."""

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
    """Return the power through a calibration panel, A·ΔT·λ/d (equation 4). The rest is the box's own loss."""
    return area_m2 * difference_k * conductivity / thickness_m


def environmental_temperature(side: Chamber, flux_w_m2: float, emissivity: float) -> float:
    """Return the °C that stands for both the air and the radiation on one side (equations 11 to 14).

    Args:
        side: The chamber's temperatures.
        flux_w_m2: The flux into the specimen, so it is negative on the cold side.
        emissivity: That of the specimen's surface.
    """
    mean_kelvin = (side.surface + side.baffle) / 2 + ZERO_CELSIUS
    radiation_w_m2k = 4 * STEFAN_BOLTZMANN * mean_kelvin**3 / (1 / emissivity + 1 / BAFFLE_EMISSIVITY - 1)
    missing_radiation_w_m2 = radiation_w_m2k * (
        side.air - side.baffle
    )  # as the baffle is not at the air's °C
    weighted_sum = side.air * flux_w_m2 + missing_radiation_w_m2 * side.surface
    return weighted_sum / (flux_w_m2 + missing_radiation_w_m2)


def evaluate(specimen: Specimen, power: float, warm: Chamber, cold: Chamber) -> BoxMeans:
    """Work out U and R from the power through the specimen, by equations 16 to 22."""
    flux = power / specimen.area_m2
    if flux <= 0 or warm.surface <= cold.surface:
        raise UsageError(
            "no heat flows from the warm side through the specimen. Check the columns and the panels."
        )
    warm_environment = environmental_temperature(warm, flux, specimen.emissivity)
    cold_environment = environmental_temperature(cold, -flux, specimen.emissivity)
    resistance = (warm.surface - cold.surface) / flux
    return BoxMeans(
        heat_flux_w_m2=flux,
        resistance=resistance,
        conductivity=specimen.thickness_m / resistance,
        u=1 / (resistance + STANDARD_SURFACES),
        u_in_test=flux / (warm_environment - cold_environment),
        warm_environment=warm_environment,
        cold_environment=cold_environment,
        warm_surface_resistance=(warm_environment - warm.surface) / flux,
        cold_surface_resistance=(cold.surface - cold_environment) / flux,
    )


def steady_periods(series: Sequence[Floats]) -> list[slice]:
    """Find the runs of block means in which every series stays within 1 % and does not creep (ISO 8990).

    A run is sought backward from its end, since a test settles towards it.
    """
    table = np.array(series)

    def is_steady(first: int, end: int) -> bool:
        blocks = table[:, first:end]
        half = (end - first) // 2
        level = blocks.mean(axis=1)
        spread = np.ptp(blocks, axis=1)
        trend = np.abs(blocks[:, :half].mean(axis=1) - blocks[:, -half:].mean(axis=1))
        return bool(np.all((spread < STEADY_SPREAD * level) & (trend < STEADY_TREND * level)))

    periods = []
    end = table.shape[1]
    while end >= LEAST_BLOCKS:
        first = end - LEAST_BLOCKS
        if not is_steady(first, end):
            end -= 1
            continue
        while first > 0 and is_steady(first - 1, end):
            first -= 1
        periods.append(slice(first, end))
        end = first
    return periods[::-1]
