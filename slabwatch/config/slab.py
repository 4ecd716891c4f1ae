"""Find the layers of a zone that are cast, and that the verdict must therefore judge."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import takewhile
from math import inf

from slabwatch.config.structure import Zone
from slabwatch.models.materials.layers import SAME_DEPTH_M, Layer, faces_m

THIN_SCREED_MM = 10.0  # up to this, a screed is not judged by itself
LIGHTEST_SCREED = 0.2  # W/(m K); wood and boards conduct less
TIGHT_UNDERSIDE = 50e3  # s/m; about 60 mm of EPS, and as much as the slab's own lower half
INSULATING_M2K_W = 1.0  # ours; a kelvin under such a layer is about a tenth of a kelvin in the slab


@dataclass(frozen=True)
class Span:
    top_m: float
    bottom_m: float

    @property
    def thickness_mm(self) -> float:
        return round(1000 * (self.bottom_m - self.top_m), 6)

    def holds(self, depth_m: float) -> bool:
        return self.top_m - SAME_DEPTH_M <= depth_m <= self.bottom_m + SAME_DEPTH_M


@dataclass(frozen=True)
class Slab(Span):
    """These are a zone's uppermost cast layers, down to the first that parts them from the rest."""

    screed: Span | None
    screed_laid: datetime | None  # where it has a date of its own
    concrete: Span | None  # None under a floating screed
    topping: Span | None  # the part of the concrete that lies on hollow cores
    is_filigree: bool  # the concrete was cast on a precast plank


def vapour_resistance(layers: Sequence[Layer]) -> float:
    """Return Zv at 90 % RH, in s/m. A layer with no permeability is tight."""
    curves = [(layer.thickness_m, layer.material.vapour_permeability) for layer in layers]
    return sum(thickness_m / curve.logarithmic(90) if curve else inf for thickness_m, curve in curves)


def with_cast_layers(zone: Zone, layers: list[Layer], probe_depths_m: Collection[float]) -> list[Layer]:
    """Return the layers, with each that may be cast made a concrete or a screed, whatever it is called."""
    kinds, faces = [layer.material.kind for layer in layers], faces_m(layers)
    if "concrete" not in kinds:
        top = layers[0]
        if (zone.cast or "covering" in zone.model_fields_set) and top.material.conductivity > 0.5:
            return [replace(top, material=replace(top.material, kind="concrete")), *layers[1:]]
        return layers
    found = list(layers)
    for at, layer in enumerate(layers[: kinds.index("concrete")]):
        material = layer.material
        is_heavy = material.conductivity >= LIGHTEST_SCREED and layer.thickness_m > THIN_SCREED_MM / 1000
        is_probed = any(faces[at] < depth_m < faces[at + 1] for depth_m in probe_depths_m)
        is_unknown = material.is_guessed and material.kind != "insulation"
        if (is_unknown and is_heavy) or (is_probed and (is_unknown or material.kind == "other")):
            found[at] = replace(layer, material=replace(material, kind="concrete", is_screed=True))
    return found


def find_slab(zone: Zone, layers: list[Layer]) -> Slab | None:
    faces, cast = faces_m(layers), [at for at, one in enumerate(layers) if one.material.kind == "concrete"]
    if not cast:
        return None

    def span(own: list[int]) -> Span | None:
        return Span(faces[own[0]], faces[own[-1] + 1]) if own else None

    def is_screed(at: int) -> bool:
        laid = zone.layers[at].cast
        is_later = bool(laid and zone.cast and laid > zone.cast) and at != cast[-1]
        return layers[at].material.is_screed or is_later

    bonded = list(takewhile(lambda at: not any(map(_parts, layers[cast[0] : at])), cast))
    screed = list(takewhile(is_screed, bonded))
    rest = bonded[len(screed) :]
    concrete = [at for number, at in enumerate(rest) if at == rest[0] + number]
    topping = list(takewhile(lambda at: not zone.layers[at].hollow_core, concrete))
    laid = max(filter(None, (zone.layers[at].cast for at in screed)), default=None)
    return Slab(
        faces[cast[0]],
        faces[(screed + concrete)[-1] + 1],
        span(screed),
        laid,
        span(concrete),
        span(topping) if topping != concrete else None,
        any(is_filigree(layers[at]) for at in concrete),
    )


def is_filigree(layer: Layer) -> bool:
    return bool(re.search("filigr|plattbärlag|kuorilaat", layer.material.name, re.IGNORECASE))


def _parts(layer: Layer) -> bool:
    """Tell whether a layer is known to keep the moisture under it from the one above."""
    material = layer.material
    if material.kind == "insulation":
        return True
    if material.kind == "concrete" or (material.is_guessed and not material.vapour_permeability):
        return False
    return material.kind == "ground" or vapour_resistance([layer]) >= TIGHT_UNDERSIDE
