"""Tell from a floor's layers what lies under it, where the description does not say.

The rules are ours, from how floors are usually built. They change the dates, and ease no rule of the verdict.
"""

from itertools import takewhile

from slabwatch.config.slab import TIGHT_UNDERSIDE_S_M, Slab, is_filigree, vapour_resistance
from slabwatch.config.structure import Underneath, Zone
from slabwatch.models.materials.layers import Layer

METAL_CONDUCTIVITY = 10.0  # W/(m K). Ours: no stone conducts as well, and every metal does
THICKEST_FOIL_M = 0.01  # ours: two layers of bitumen felt are thinner
# What lies under a floor, by the `air` of the point that it has `below`.
SPACE_OF_AIR: dict[str, Underneath] = {"indoor": "room", "crawl_space": "crawl_space", "outdoor": "outdoor"}


def likely_underneath(
    zone: Zone, layers: list[Layer], slab: Slab | None, hints_at_ground: bool
) -> Underneath:
    """Return what most likely lies under a floor whose last layer is not ground.

    Args:
        zone, layers, slab: The floor.
        hints_at_ground: Whether the site has a foundation, or the zone a `below` just under its layers.
    """
    under_concrete = list(takewhile(lambda layer: layer.material.kind != "concrete", reversed(layers)))
    dries_downward = zone.drying == "both" and vapour_resistance(under_concrete) < TIGHT_UNDERSIDE_S_M
    if dries_downward:
        return "room"
    # Nobody insulates against a heated room.
    is_insulated = any(layer.material.kind == "insulation" for layer in under_concrete)
    likely_space: Underneath = "crawl_space" if is_insulated else "room"
    if _spans_freely(zone, layers):
        return likely_space
    if hints_at_ground:
        return "ground"
    if slab and not slab.concrete:  # a floating screed lies on a structural floor
        return "room"
    lowest = layers[-1]
    is_foil = lowest.thickness_m < THICKEST_FOIL_M and vapour_resistance([lowest]) >= TIGHT_UNDERSIDE_S_M
    if is_foil or lowest.material.kind == "insulation":  # neither would hang in the air by itself
        return "ground"
    return likely_space


def _spans_freely(zone: Zone, layers: list[Layer]) -> bool:
    """Tell whether a floor has a steel deck, hollow cores or a filigree plank, which need no ground."""
    has_deck = any(layer.material.conductivity >= METAL_CONDUCTIVITY for layer in layers)
    has_hollow_cores = any(layer.hollow_core for layer in zone.layers)
    return has_deck or has_hollow_cores or any(map(is_filigree, layers))
