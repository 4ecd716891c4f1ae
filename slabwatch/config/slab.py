"""Find the layers of a zone that are cast, and that the verdict must therefore judge.

Depths are in metres from the top of the zone's first layer. A layer's index counts from the top, from 0.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import takewhile
from math import inf

from slabwatch.config.structure import Zone
from slabwatch.models.materials.layers import SAME_DEPTH_M, Layer, faces_m

THIN_SCREED_MM = 10.0  # ours: up to this, a screed is not judged by itself, but by the slab under it
LIGHTEST_SCREED_CONDUCTIVITY = 0.2  # W/(m K). Ours: wood and boards conduct less
LIGHTEST_SLAB_CONDUCTIVITY = 0.5  # W/(m K). Ours: aerated concrete and timber conduct less
TIGHT_UNDERSIDE_S_M = 50e3  # ours: about 60 mm of EPS, and as much as the slab's own lower half
INSULATING_M2K_W = 1.0  # ours: a kelvin under such a layer is about a tenth of a kelvin in the slab
UNDERSIDE_RH = 90  # ours: as damp as the layers under a drying slab are


@dataclass(frozen=True)
class DepthSpan:
    """A range of depths."""

    top_m: float
    bottom_m: float

    @property
    def thickness_mm(self) -> float:
        return round(1000 * (self.bottom_m - self.top_m), 6)

    def holds(self, depth_m: float) -> bool:
        """Tell whether a depth lies within the span, or on one of its faces."""
        return self.top_m - SAME_DEPTH_M <= depth_m <= self.bottom_m + SAME_DEPTH_M


@dataclass(frozen=True)
class Slab(DepthSpan):
    """A zone's uppermost cast layers, down to the first layer that parts them from the rest.

    Attributes:
        screed: The part that is screed, if the zone's layers have one on top.
        screed_laid: When that was laid, where it has a date of its own.
        concrete: The part under the screed. A floating screed has none.
        topping: The part of the concrete that lies on hollow cores, if there are any.
        is_filigree: Whether the concrete was cast on a precast plank.
    """

    screed: DepthSpan | None
    screed_laid: datetime | None
    concrete: DepthSpan | None
    topping: DepthSpan | None
    is_filigree: bool


def vapour_resistance(layers: Sequence[Layer]) -> float:
    """Return the layers' Zv = Σ d/δv in s/m, with δv at `UNDERSIDE_RH`."""
    return sum(_layer_vapour_resistance(layer) for layer in layers)


def _layer_vapour_resistance(layer: Layer) -> float:
    permeability = layer.material.vapour_permeability
    if not permeability:  # such a material is vapour-tight
        return inf
    return layer.thickness_m / permeability.logarithmic(UNDERSIDE_RH)


def with_cast_layers(zone: Zone, layers: list[Layer], probe_depths_m: Collection[float]) -> list[Layer]:
    """Return a zone's layers, with each that may be cast made a concrete or a screed.

    A wet layer must not escape the verdict because of what it is called.

    Args:
        zone: Its keys.
        layers: As they are described.
        probe_depths_m: The depths of its points that may measure RH.
    """
    concrete_indices = _concrete_indices(layers)
    if not concrete_indices:
        return _with_top_as_concrete(zone, layers)
    faces = faces_m(layers)
    cast_layers = list(layers)
    for index, layer in enumerate(layers[: concrete_indices[0]]):
        is_probed = any(faces[index] < depth_m < faces[index + 1] for depth_m in probe_depths_m)
        if _may_be_screed(layer, is_probed):
            screed = replace(layer.material, kind="concrete", is_screed=True)
            cast_layers[index] = replace(layer, material=screed)
    return cast_layers


def _concrete_indices(layers: list[Layer]) -> list[int]:
    """Return the indices of the cast layers. A screed's kind is "concrete" too."""
    return [index for index, layer in enumerate(layers) if layer.material.kind == "concrete"]


def _with_top_as_concrete(zone: Zone, layers: list[Layer]) -> list[Layer]:
    """Make a heavy top layer the slab of a floor that names no concrete, but is cast or is to be covered."""
    top = layers[0]
    expects_verdict = zone.cast or "covering" in zone.model_fields_set
    if not expects_verdict or top.material.conductivity <= LIGHTEST_SLAB_CONDUCTIVITY:
        return layers
    concrete = replace(top.material, kind="concrete")
    return [replace(top, material=concrete), *layers[1:]]


def _may_be_screed(layer: Layer, is_probed: bool) -> bool:
    """Tell whether a layer over the concrete is to be judged as a screed."""
    material = layer.material
    is_unknown = material.is_guessed and material.kind != "insulation"
    if is_probed:
        return is_unknown or material.kind == "other"
    is_heavy = material.conductivity >= LIGHTEST_SCREED_CONDUCTIVITY
    is_thick = layer.thickness_m > THIN_SCREED_MM / 1000
    return is_unknown and is_heavy and is_thick


def find_slab(zone: Zone, layers: list[Layer]) -> Slab | None:
    """Return a zone's slab, or None if none of the layers from `with_cast_layers` is cast."""
    cast_indices = _concrete_indices(layers)
    if not cast_indices:
        return None
    bonded_indices = _bonded_indices(layers, cast_indices)

    def is_screed(index: int) -> bool:
        """A concrete that was cast later than its zone, on another one, is a screed too."""
        laid = zone.layers[index].cast
        is_later = laid is not None and zone.cast is not None and laid > zone.cast
        is_lowest = index == cast_indices[-1]
        return layers[index].material.is_screed or (is_later and not is_lowest)

    screed_indices = list(takewhile(is_screed, bonded_indices))
    concrete_indices = _first_unbroken_run(bonded_indices[len(screed_indices) :])
    topping_indices = list(takewhile(lambda index: not zone.layers[index].hollow_core, concrete_indices))
    has_hollow_cores = topping_indices != concrete_indices
    screed_dates = [zone.layers[index].cast for index in screed_indices]
    lowest_index = max(screed_indices + concrete_indices)
    faces = faces_m(layers)
    return Slab(
        top_m=faces[cast_indices[0]],
        bottom_m=faces[lowest_index + 1],
        screed=_span_of(screed_indices, faces),
        screed_laid=max(filter(None, screed_dates), default=None),
        concrete=_span_of(concrete_indices, faces),
        topping=_span_of(topping_indices, faces) if has_hollow_cores else None,
        is_filigree=any(is_filigree(layers[index]) for index in concrete_indices),
    )


def _bonded_indices(layers: list[Layer], cast_indices: list[int]) -> list[int]:
    """Return the indices of the cast layers whose moisture can reach the uppermost one."""
    bonded_indices = []
    for index in range(cast_indices[0], cast_indices[-1] + 1):
        if _stops_moisture(layers[index]):
            break
        if index in cast_indices:
            bonded_indices.append(index)
    return bonded_indices


def _first_unbroken_run(indices: list[int]) -> list[int]:
    """Return the indices up to the first one that skips a layer."""
    run: list[int] = []
    for index in indices:
        if run and index != run[-1] + 1:
            break
        run.append(index)
    return run


def _span_of(indices: list[int], faces: list[float]) -> DepthSpan | None:
    if not indices:
        return None
    return DepthSpan(top_m=faces[indices[0]], bottom_m=faces[indices[-1] + 1])


def is_filigree(layer: Layer) -> bool:
    """Tell whether a layer is named as a precast plank, in English, Swedish or Finnish."""
    return bool(re.search("filigr|plattbärlag|kuorilaat", layer.material.name, re.IGNORECASE))


def _stops_moisture(layer: Layer) -> bool:
    """Tell whether a layer is known to keep the moisture under it from the layer above."""
    material = layer.material
    if material.kind == "insulation":
        return True
    is_undescribed = material.is_guessed and not material.vapour_permeability
    if material.kind == "concrete" or is_undescribed:
        return False
    return material.kind == "ground" or vapour_resistance([layer]) >= TIGHT_UNDERSIDE_S_M
