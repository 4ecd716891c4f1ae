"""Describe materials, and the layers that a floor is built of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Literal

import numpy as np

Kind = Literal["concrete", "ground", "insulation", "other"]
SAME_DEPTH_M = 1e-7


@dataclass(frozen=True)
class Curve:
    """A curve gives a property at each relative humidity in %. Past the ends the last value holds."""

    rh: tuple[float, ...]
    values: tuple[float, ...]

    def linear(self, rh: Any) -> Any:
        return np.interp(rh, self.rh, self.values)

    def logarithmic(self, rh: Any) -> Any:
        return np.exp(np.interp(rh, self.rh, np.log(np.maximum(self.values, 1e-30))))


@dataclass(frozen=True)
class Finding:
    """This is what a weighted sum of a mix's properties was found to be, in prior standard deviations."""

    weights: tuple[tuple[str, float], ...]
    value: float
    spread: float


@dataclass(frozen=True)
class Material:
    """Without `vapour_permeability` a material is vapour-tight. Ground is always at 100 % RH."""

    name: str
    conductivity: float  # W/(m K)
    heat_capacity: float = 0.0  # J/(m³ K), without the water of the sorption curve
    kind: Kind = "other"
    conductivity_per_water: float = 0.0  # W/(m K) per kg/m³
    water: Curve | None = None  # kg/m³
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
    learned: tuple[Finding, ...] = ()  # what an earlier job has shown of this mix
    is_screed: bool = False  # the models treat it as concrete, and the verdict as a layer of its own
    is_guessed: bool = False  # nobody has said what kind it is

    def conductivity_at(self, rh: float = 80.0) -> float:
        water = float(self.water.linear(rh)) if self.water else 0.0
        return self.conductivity + self.conductivity_per_water * water

    def heat_capacity_at(self, rh: float = 80.0) -> float:
        return self.heat_capacity + (4180.0 * float(self.water.linear(rh)) if self.water else 0.0)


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
    cut = [Layer(material, min(b, bottom_m) - max(a, top_m)) for material, a, b in spans(layers)]
    return [layer for layer in cut if layer.thickness_m > SAME_DEPTH_M]


def ground_top_m(layers: Sequence[Layer]) -> float:
    """Return the depth at which the floor's own layers end and the fill begins."""
    return max((bottom for material, _, bottom in spans(layers) if material.kind != "ground"), default=0.0)


def thermal_resistance(layers: Sequence[Layer]) -> float:
    """Return R = Σ d/λ in m² K/W, without the surfaces."""
    return sum(layer.thickness_m / layer.material.conductivity_at() for layer in layers)
