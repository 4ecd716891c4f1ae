"""Estimate a concrete's moisture properties from what its delivery note says."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.models.air.vapour import GAS_CONSTANT, ZERO_CELSIUS
from slabwatch.models.materials.layers import Curve, Material

REFERENCE_RATIO = 0.6  # ours: the water-cement ratio of a mix that gives none; that of an ordinary floor
MIXING_WATER = 185.0  # ours: kg/m³, whatever the ratio
CHEMICAL_SHRINKAGE = 0.064  # kg of pore water that a kilogram of hydrated cement leaves empty (Powers)
LATE_SHARE = 0.8  # ours: the share of that which comes after the concrete has set
SCANNING_SLOPE = 0.25  # ours, assumed: see `Material.scanning_slope`
YOUNG_PERMEABILITY = 2.5  # ours, assumed: see `Material.young_permeability`
# The permeability at 28 days over the library concrete's, by ratio. The middle four are chosen to give
# Hedenblad's drying times, and the ends so that a lower ratio is always sooner.
PERMEABILITY_BY_RATIO = {0.3: 0.45, 0.4: 0.86, 0.5: 1.48, 0.6: 1.75, 0.7: 1.8, 1.0: 1.6}
# The humidities in % at which a sorption curve is tabled.
_RH = np.array([0, 10, 20, 30, 40, 50, 60, 65, 70, 75, 80, 82.5, 85, 87.5, 90, 92, 94, 96, 98, 99, 100.0])


class _Sorption(NamedTuple):
    """A concrete's desorption curve, pc = a·(S^-b - 1)^(1 - 1/b), by Baroghel-Bouny et al. (1999)."""

    ratio: float
    porosity: float
    a_mpa: float
    b: float


_ORDINARY = _Sorption(ratio=0.48, porosity=0.122, a_mpa=18.62, b=2.275)
_RICH = _Sorption(ratio=0.26, porosity=0.082, a_mpa=46.94, b=2.060)
WATER_DENSITY = 1000  # kg/m³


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

    The curve gives the share S of the pores that is filled, at the suction pc = ρ·Rv·T·ln(100/RH). Its
    porosity, ln a and b are taken as linear in the ratio, through the source's two concretes.

    Args:
        ratio: The water-cement ratio.
        rh: Relative humidities in %.
    """
    beyond = (ratio - _ORDINARY.ratio) / (_ORDINARY.ratio - _RICH.ratio)
    porosity = _ORDINARY.porosity + beyond * (_ORDINARY.porosity - _RICH.porosity)
    b = _ORDINARY.b + beyond * (_ORDINARY.b - _RICH.b)
    a_pa = 1e6 * _ORDINARY.a_mpa * (_ORDINARY.a_mpa / _RICH.a_mpa) ** beyond
    suction_pa = WATER_DENSITY * GAS_CONSTANT * (20 + ZERO_CELSIUS) * np.log(100 / np.maximum(rh, 1e-9))
    saturation = (1 + (suction_pa / a_pa) ** (b / (b - 1))) ** (-1 / b)
    return np.where(rh > 0, WATER_DENSITY * porosity * saturation, 0.0)


def self_desiccation(ratio: float) -> float:
    """Return the kg/m³ by which hydration finally empties the pores of a concrete of this ratio r.

    The share of the cement that hydrates in the end is 1.031·r/(0.194 + r) (Mills 1966).
    """
    if_all_hydrated = LATE_SHARE * CHEMICAL_SHRINKAGE * MIXING_WATER / ratio
    return if_all_hydrated * 1.031 * ratio / (0.194 + ratio)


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
    factor = _permeability(ratio, cement)
    if concrete.mix:  # its curve holds its own mix's factor already
        factor /= _permeability(*concrete.mix)
    permeability = concrete.vapour_permeability
    if permeability:
        permeability = Curve(permeability.rh, tuple(factor * value for value in permeability.values))
    return replace(
        concrete,
        water=Curve(tuple(_RH.tolist()), tuple(desorption(ratio, _RH).tolist())),
        vapour_permeability=permeability,
        hydration_water=self_desiccation(ratio),
        hydration_days=BINDERS[cement].hydration_days,
        mix=(ratio, cement),
        young_permeability=YOUNG_PERMEABILITY,
        temperature_effect=1.0,
        scanning_slope=SCANNING_SLOPE,
    )
