"""Tell from a floor's layers what lies under it, where the description does not say."""

from itertools import takewhile

from slabwatch.config.slab import TIGHT_UNDERSIDE, Slab, is_filigree, vapour_resistance
from slabwatch.config.structure import Underneath, Zone
from slabwatch.models.materials.layers import Layer

METAL_CONDUCTIVITY = 10.0  # W/(m K); no stone conducts as well, and every metal does
THICKEST_FOIL_M = 0.01  # ours; two layers of bitumen felt are thinner
SPACE_OF_AIR: dict[str, Underneath] = {"indoor": "room", "crawl_space": "crawl_space", "outdoor": "outdoor"}


def by_layers(zone: Zone, layers: list[Layer], slab: Slab | None, hints_at_ground: bool) -> Underneath:
    """Return what most likely lies under a floor whose last layer is not ground.

    Args:
        zone, layers, slab: The floor.
        hints_at_ground: Whether the site has a foundation, or the zone a `below` just under its layers.
    """
    lowest = layers[-1]
    under_concrete = list(takewhile(lambda layer: layer.material.kind != "concrete", reversed(layers)))
    is_insulated = any(layer.material.kind == "insulation" for layer in under_concrete)
    # Nobody insulates against a heated room.
    space: Underneath = "crawl_space" if is_insulated else "room"
    dries_downward = zone.drying == "both" and vapour_resistance(under_concrete) < TIGHT_UNDERSIDE
    if dries_downward:
        return "room"
    if _spans_freely(zone, layers):
        return space
    if hints_at_ground:
        return "ground"
    if slab and not slab.concrete:  # a floating screed lies on a structural floor
        return "room"
    is_foil = lowest.thickness_m < THICKEST_FOIL_M and vapour_resistance([lowest]) >= TIGHT_UNDERSIDE
    if is_foil or lowest.material.kind == "insulation":  # neither would hang in the air by itself
        return "ground"
    return space


def _spans_freely(zone: Zone, layers: list[Layer]) -> bool:
    """Tell whether a floor has a steel deck, hollow cores or a filigree plank, which need no ground."""
    has_deck = any(layer.material.conductivity >= METAL_CONDUCTIVITY for layer in layers)
    return has_deck or any(keys.hollow_core for keys in zone.layers) or any(map(is_filigree, layers))
