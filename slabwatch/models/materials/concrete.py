"""Estimate a concrete's moisture properties from what its delivery note says."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.models.air.vapour import GAS_CONSTANT, ZERO_CELSIUS
from slabwatch.models.materials.layers import Curve, Material

REFERENCE_RATIO = 0.6  # the water-cement ratio of a mix that gives none; that of an ordinary floor
MIXING_WATER = 185.0  # kg/m³
CHEMICAL_SHRINKAGE = 0.064  # kg of pore water that a kilogram of hydrated cement leaves empty (Powers)
LATE_SHARE = 0.8  # of that, assumed to come after the concrete has set
SCANNING_SLOPE, YOUNG_PERMEABILITY = 0.25, 2.5  # both assumed
# The permeability at 28 days over the library concrete's, by ratio. The middle four are chosen to give
# Hedenblad's drying times, and the ends so that a lower ratio is always sooner.
PERMEABILITY_BY_RATIO = {0.3: 0.45, 0.4: 0.86, 0.5: 1.48, 0.6: 1.75, 0.7: 1.8, 1.0: 1.6}
_RH = np.array([0, 10, 20, 30, 40, 50, 60, 65, 70, 75, 80, 82.5, 85, 87.5, 90, 92, 94, 96, 98, 99, 100.0])


class Binder(NamedTuple):
    hydration_days: float
    permeability: float  # over that with Portland cement


# Fly ash and slag react later and leave finer pores. The sizes of both effects are assumed.
BINDERS = {"portland": Binder(7, 1.0), "blended": Binder(12, 0.75), "slag": Binder(20, 0.5)}


def ratio_for_strength(cube_mpa: float) -> float:
    """Return a likely water-cement ratio, by Bolomey's f = 38·(c/w - 0.5) with a margin of 8 MPa.

    Args:
        cube_mpa: The class's cube strength, such as 37 for C30/37.
    """
    return 1 / ((cube_mpa + 8) / 38 + 0.5)


def desorption(ratio: float, rh: Floats) -> Floats:
    """Return the water in kg/m³ that drying concrete holds at 20 °C (Baroghel-Bouny et al. 1999).

    The curve is pc = a·(S^-b - 1)^(1 - 1/b). Its porosity, ln a and b are taken as linear in the ratio,
    through the source's two concretes of 0.48 and 0.26.

    Args:
        ratio: The water-cement ratio.
        rh: Relative humidities in %.
    """
    beyond = (ratio - 0.48) / (0.48 - 0.26)
    porosity, b = 0.122 + beyond * (0.122 - 0.082), 2.275 + beyond * (2.275 - 2.060)
    a_pa = 18.62e6 * (18.62 / 46.94) ** beyond
    suction_pa = 1000 * GAS_CONSTANT * (20 + ZERO_CELSIUS) * np.log(100 / np.maximum(rh, 1e-9))
    return np.where(rh > 0, 1000 * porosity * (1 + (suction_pa / a_pa) ** (b / (b - 1))) ** (-1 / b), 0.0)


def self_desiccation(ratio: float) -> float:
    """Return the kg/m³ by which hydration finally empties the pores, with Mills's (1966) final degree."""
    return LATE_SHARE * CHEMICAL_SHRINKAGE * MIXING_WATER / ratio * 1.031 * ratio / (0.194 + ratio)


def _permeability(ratio: float, cement: str) -> float:
    """Return a mix's permeability at 28 days, over that of the library's concrete."""
    by_ratio = float(np.interp(ratio, list(PERMEABILITY_BY_RATIO), list(PERMEABILITY_BY_RATIO.values())))
    return BINDERS[cement].permeability * by_ratio


def of_mix(concrete: Material, ratio: float, cement: str = "portland") -> Material:
    """Return a young concrete of this mix.

    A richer mix is tighter. It still dries sooner, since it binds more water and holds less over 85 %.

    Args:
        concrete: Gives the thermal properties, and the shape of the permeability curve.
        ratio: The water-cement ratio.
        cement: One of portland, blended and slag.
    """
    curve = concrete.vapour_permeability
    factor = _permeability(ratio, cement) / (_permeability(*concrete.mix) if concrete.mix else 1.0)
    return replace(
        concrete,
        water=Curve(tuple(_RH.tolist()), tuple(desorption(ratio, _RH).tolist())),
        vapour_permeability=curve and Curve(curve.rh, tuple(factor * value for value in curve.values)),
        hydration_water=self_desiccation(ratio),
        hydration_days=BINDERS[cement].hydration_days,
        mix=(ratio, cement),
        young_permeability=YOUNG_PERMEABILITY,
        temperature_effect=1.0,
        scanning_slope=SCANNING_SLOPE,
    )
