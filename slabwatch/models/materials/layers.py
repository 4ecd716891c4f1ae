"""Describe materials, and the layers that a floor is built of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Literal

import numpy as np

Kind = Literal["concrete", "ground", "insulation", "other"]
SAME_DEPTH_M = 1e-7  # depths that differ by less are one depth, rounded in two ways
USUAL_RH = 80.0  # ours: the % at which a property is taken where the RH is not known
WATER_HEAT = 4180.0  # J/(kg K)


@dataclass(frozen=True)
class Curve:
    """A curve gives a property at each relative humidity in %. Past the ends the last value holds."""

    rh: tuple[float, ...]
    values: tuple[float, ...]

    def linear(self, rh: Any) -> Any:
        """Return the property at an RH, on straight lines between the points."""
        return np.interp(rh, self.rh, self.values)

    def logarithmic(self, rh: Any) -> Any:
        """Return the property at an RH, with its logarithm on straight lines. That suits a permeability."""
        return np.exp(np.interp(rh, self.rh, np.log(np.maximum(self.values, 1e-30))))


@dataclass(frozen=True)
class LearnedProperty:
    """What an earlier job showed of a mix: a weighted sum of its properties, in prior standard deviations."""

    weights: tuple[tuple[str, float], ...]  # by the name of the property
    value: float
    spread: float


@dataclass(frozen=True)
class Material:
    """A material's properties. Those of young concrete are explained in `transport/young.py`.

    Without `vapour_permeability` a material is vapour-tight. Ground is always at 100 % RH.
    """

    name: str
    conductivity: float  # W/(m K)
    heat_capacity: float = 0.0  # J/(m³ K), without the water of the sorption curve
    kind: Kind = "other"
    conductivity_per_water: float = 0.0  # W/(m K) per kg/m³
    water: Curve | None = None  # kg/m³: the sorption curve, on drying
    vapour_permeability: Curve | None = None  # m²/s
    liquid_diffusivity: Curve | None = None  # m²/s
    hydration_water: float = 0.0  # kg/m³ that the cement still binds after casting
    hydration_days: float = 10.0  # of maturity, by which it has bound half of that
    young_permeability: float = 1.0  # when cast, over that when old
    ageing_days: float = 28.0  # by which half of that is gone, in the logarithm
    temperature_effect: float = 0.0  # on RH at a fixed water content, as a share of the Model Code's
    scanning_slope: float = 1.0  # of the curve on wetting again, as a share of the drying curve's
    skin_resistance: float = 0.0  # s/m to vapour, where it is the top layer
    mix: tuple[float, str] | None = None  # the water-cement ratio and the cement, where they are described
    freezing_water: float = 0.0  # kg/m³ that freeze in ground
    learned: tuple[LearnedProperty, ...] = ()  # what an earlier job has shown of this mix
    is_screed: bool = False  # the models treat it as concrete, and the verdict as a layer of its own
    is_guessed: bool = False  # nobody has said what kind it is

    def water_at(self, rh: float) -> float:
        """Return the water content in kg/m³ at an RH in %."""
        if self.water is None:
            return 0.0
        return float(self.water.linear(rh))

    def conductivity_at(self, rh: float = USUAL_RH) -> float:
        """Return λ in W/(m K), with the water that the material holds at an RH in %."""
        return self.conductivity + self.conductivity_per_water * self.water_at(rh)

    def heat_capacity_at(self, rh: float = USUAL_RH) -> float:
        """Return C in J/(m³ K), with the water that the material holds at an RH in %."""
        return self.heat_capacity + WATER_HEAT * self.water_at(rh)


@dataclass(frozen=True)
class Layer:
    material: Material
    thickness_m: float


def faces_m(layers: Sequence[Layer]) -> list[float]:
    """Return the depth of each layer's top, and last that of the lowest one's underside."""
    return [0.0, *accumulate(layer.thickness_m for layer in layers)]


def spans(layers: Sequence[Layer]) -> Iterator[tuple[Material, float, float]]:
    """Yield each layer's material, top and underside."""
    faces = faces_m(layers)
    return zip((layer.material for layer in layers), faces, faces[1:], strict=False)


def between(layers: Sequence[Layer], top_m: float, bottom_m: float) -> list[Layer]:
    """Return the layers, cut to what lies between two depths."""
    cut_layers = []
    for material, layer_top_m, layer_bottom_m in spans(layers):
        thickness_m = min(layer_bottom_m, bottom_m) - max(layer_top_m, top_m)
        if thickness_m > SAME_DEPTH_M:
            cut_layers.append(Layer(material, thickness_m))
    return cut_layers


def ground_top_m(layers: Sequence[Layer]) -> float:
    """Return the depth at which the floor's own layers end and the fill begins."""
    return max((bottom for material, _, bottom in spans(layers) if material.kind != "ground"), default=0.0)


def thermal_resistance(layers: Sequence[Layer]) -> float:
    """Return R = Σ d/λ in m² K/W, without the surfaces."""
    return sum(layer.thickness_m / layer.material.conductivity_at() for layer in layers)
