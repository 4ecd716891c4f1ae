"""The layers of a floor or a column, in which a hollow-core slab may be given by its size alone."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from slabwatch.config.base import Moment, Positive, lookup
from slabwatch.config.library import MaterialChoice, library_materials, shipped
from slabwatch.messages import Message
from slabwatch.models.materials.layers import Layer, Material

STILL_AIR_M2_S = 25e-6  # the vapour permeability of air at 20 °C


class LayerKeys(MaterialChoice):
    """One layer: a material, any of its keys that are changed, and the following.

    Attributes:
        thickness_mm: The layer's own thickness.
        cast: When it was cast, where that differs from its zone's date, as for a screed that is laid later.
        hollow_core: Whether it is a part of a hollow-core slab.
        hollow_core_size: That slab as it was entered, such as "O27".
    """

    thickness_mm: Annotated[Positive, Field(ge=0.001, le=100_000)]
    cast: Moment | None = None
    hollow_core: bool = False
    hollow_core_size: str = ""

    def layer(self, materials: Mapping[str, Material]) -> Layer:
        """Return the layer as the models take it, with its material looked up among `materials`."""
        return Layer(self.resolve(materials), self.thickness_mm / 1000)


def _with_hollow_cores(layers: Any) -> Any:
    """Replace each layer whose material is a hollow-core size, O20 to O50, with its three layers."""
    if not isinstance(layers, list):
        return layers
    expanded = []
    for layer in layers:
        if not isinstance(layer, dict):
            expanded.append(layer)  # pydantic names the fault
            continue
        other_keys = {key.casefold(): value for key, value in layer.items()}
        material = str(other_keys.pop("material", "")).upper().strip()
        if re.fullmatch(r"O\d\d", material):
            expanded += _hollow_core_layers(material, other_keys)
        else:
            expanded.append(layer)
    return expanded


def _hollow_core_layers(size: str, other_keys: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the keys of a hollow-core slab's two solid faces, and of the lighter core between them.

    This is the three-layer equivalent of Jokelainen & Laukkarinen 2022.

    Args:
        size: Such as "O27".
        other_keys: What else was typed for the layer. Only the slab's true thickness is allowed.
    """
    from slabwatch.models.materials import hollow_core  # it brings SciPy, which most sites can wait for

    shape = hollow_core.SHAPES[lookup(size, hollow_core.SHAPES, "hollow-core slab")]
    height_mm = 1000 * shape.height_m
    if other_keys not in ({}, {"thickness_mm": height_mm}):
        raise ValueError(Message("material/hollow_core", size=size, thickness_mm=height_mm))
    core = hollow_core.core(shape)
    concrete = library_materials()["concrete"]
    water_heat_capacity = concrete.heat_capacity_at() - concrete.heat_capacity
    dry_heat_capacity = hollow_core.DENSITY * hollow_core.SPECIFIC_HEAT - water_heat_capacity
    solid = shipped("materials")["concrete"]

    def layer_keys(thickness_m: float, conductivity: float, solid_share: float) -> dict[str, Any]:
        through_voids = (1 - solid_share) * STILL_AIR_M2_S  # vapour crosses them as it does still air
        return {
            "material": "concrete",
            "thickness_mm": 1000 * thickness_m,
            "conductivity": conductivity,
            "heat_capacity": solid_share * dry_heat_capacity,
            "water": [solid_share * water for water in solid["water"]],
            "vapour_permeability": [
                solid_share * permeability + through_voids for permeability in solid["vapour_permeability"]
            ],
            "hollow_core": True,
            "hollow_core_size": size,
        }

    face_keys = layer_keys(hollow_core.FACE_M, hollow_core.CONCRETE_CONDUCTIVITY, solid_share=1.0)
    core_share = core.density_kg_m3 / hollow_core.DENSITY
    core_keys = layer_keys(core.thickness_m, core.conductivity, core_share)
    return [face_keys, core_keys, face_keys]


# From the top down.
Layers = Annotated[list[LayerKeys], Field(min_length=1, max_length=30), BeforeValidator(_with_hollow_cores)]
