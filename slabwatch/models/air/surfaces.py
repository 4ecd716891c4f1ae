"""The resistances of a surface toward air."""

from typing import Generic, NamedTuple, TypeVar

# To heat, in m² K/W (ISO 6946).
SURFACE_RESISTANCE = 0.13  # indoors or sheltered
FLOOR_RESISTANCE = 0.17  # the same, for heat that flows downward
CEILING_RESISTANCE = 0.10  # the same, for heat that flows upward
OUTDOOR_RESISTANCE = 0.04
# To vapour, in s/m. Ours: typical figures for still and for moving air.
SURFACE_VAPOUR_RESISTANCE = 360.0
OUTDOOR_VAPOUR_RESISTANCE = 60.0

Amount = TypeVar("Amount")  # one number, or one for each time


class Resistances(NamedTuple, Generic[Amount]):
    heat: Amount  # m² K/W
    vapour: Amount  # s/m


def surface_resistances(setting: str) -> Resistances[float]:
    """Return the resistances between a floor and a point in this setting. A buried point has none."""
    if setting in ("indoor", "crawl_space"):
        return Resistances(SURFACE_RESISTANCE, SURFACE_VAPOUR_RESISTANCE)
    if setting == "outdoor":
        return Resistances(OUTDOOR_RESISTANCE, OUTDOOR_VAPOUR_RESISTANCE)
    return Resistances(0.0, 0.0)
