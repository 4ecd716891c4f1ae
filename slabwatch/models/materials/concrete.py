"""Estimate a concrete's drying from its mix, where nothing has been measured yet."""

from dataclasses import replace

from slabwatch.models.materials.layers import Curve, Material

REFERENCE_RATIO = 0.7  # the water-cement ratio that the library's concrete stands for
MIXING_WATER = 185.0  # kg/m³
LATE_HYDRATION = 0.3  # the share of the cement that hydrates after casting's first days


def for_water_cement_ratio(concrete: Material, ratio: float) -> Material:
    """Adjust a concrete to its ratio.

    A richer mix binds more of its own water, and lets the rest out more slowly.

    Cement binds a quarter of its weight (Leivo & Rantala 2005, equation 3.6). The library's curve
    already allows for that at the reference ratio, so only the excess is added. Permeability in
    proportion to the ratio is an assumption, which the planning estimate's wide range allows for.
    """
    more_cement = MIXING_WATER * (1 / ratio - 1 / REFERENCE_RATIO)
    curve = concrete.vapour_permeability
    scaled = curve and Curve(curve.rh, tuple(value * ratio / REFERENCE_RATIO for value in curve.values))
    return replace(
        concrete, hydration_water=max(0.25 * LATE_HYDRATION * more_cement, 0.0), vapour_permeability=scaled
    )
