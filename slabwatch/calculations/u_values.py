"""Work out the U-values of layers (ISO 6946) and of floors with the ground under them (ISO 13370)."""

from dataclasses import dataclass
from math import log, pi

from slabwatch.errors import UsageError
from slabwatch.models.air.surfaces import FLOOR_RESISTANCE, OUTDOOR_RESISTANCE, SURFACE_RESISTANCE
from slabwatch.models.quantities import NotNegative, Positive

AIR_CAPACITY = 1230.0  # J/(m³ K)


@dataclass(frozen=True)
class Layered:
    u: float
    resistance: float  # surfaces included


@dataclass(frozen=True)
class GroundFloor:
    u: float
    u_without_edge_insulation: float
    edge_psi: float
    equivalent_thickness_m: float


@dataclass(frozen=True)
class SuspendedFloor:
    u: float
    u_of_ground: float
    u_of_plinth_and_ventilation: float


def layered_u(
    layer: list[tuple[Positive, Positive]],
    inside: NotNegative = SURFACE_RESISTANCE,
    outside: NotNegative = OUTDOOR_RESISTANCE,
) -> Layered:
    """Work out the U of plane layers (ISO 6946). Each layer is its thickness in mm and its conductivity."""
    resistance = inside + outside + sum(mm / 1000 / conductivity for mm, conductivity in layer)
    return Layered(1 / resistance, resistance)


def edge_psi(conductivity: float, equivalent_m: float, reach_m: float, added_m: float) -> float:
    """Return the ψ of edge insulation.

    `reach_m` is its width if horizontal, or twice its depth if vertical.
    """
    return (
        -conductivity / pi * (log(reach_m / equivalent_m + 1) - log(reach_m / (equivalent_m + added_m) + 1))
    )


def _bare_ground_u(conductivity: float, width_m: float, equivalent_m: float) -> float:
    return 2 * conductivity / (pi * width_m + equivalent_m) * log(pi * width_m / equivalent_m + 1)


def ground_floor_u(
    characteristic_width_m: Positive,
    floor_resistance: NotNegative,
    wall_thickness_m: Positive = 0.3,
    soil_conductivity: Positive = 2.0,
    plinth_depth_m: NotNegative = 0.0,
    plinth_resistance: NotNegative = 0.0,
    plinth_thickness_m: NotNegative = 0.0,
    frost_width_m: NotNegative = 0.0,
    frost_resistance: NotNegative = 0.0,
    frost_thickness_m: NotNegative = 0.0,
    finnish_guide: bool = False,
) -> GroundFloor:
    """Work out the U of a slab on the ground (ISO 13370).

    Of plinth and frost insulation, the one that saves more counts.

    Args:
        characteristic_width_m: B′, which is twice the floor's area over its perimeter.
        floor_resistance: That of the floor's layers in m² K/W, without the surfaces.
        wall_thickness_m: That of the outer wall.
        soil_conductivity: In W/(m K).
        plinth_depth_m, plinth_resistance, plinth_thickness_m: The plinth's insulation under the ground.
        frost_width_m, frost_resistance, frost_thickness_m: The horizontal insulation along the edge.
        finnish_guide: Add ψ/B′ for the edge, as the Finnish guide of 2012 does, and not ISO's 2ψ/B′.
    """
    soil, width_m = soil_conductivity, characteristic_width_m
    equivalent_m = wall_thickness_m + soil * (FLOOR_RESISTANCE + floor_resistance + OUTDOOR_RESISTANCE)
    well_insulated = equivalent_m >= width_m
    plain = (
        soil / (0.457 * width_m + equivalent_m)
        if well_insulated
        else _bare_ground_u(soil, width_m, equivalent_m)
    )
    psi = min(
        edge_psi(
            soil, equivalent_m, 2 * plinth_depth_m, max(soil * plinth_resistance - plinth_thickness_m, 0)
        ),
        edge_psi(soil, equivalent_m, frost_width_m, max(soil * frost_resistance - frost_thickness_m, 0)),
    )
    u = plain + (1 if finnish_guide else 2) * psi / width_m
    if u <= 0:
        raise UsageError("the edge insulation is too large against the floor for ISO 13370's formula.")
    return GroundFloor(u, plain, psi, equivalent_m)


def suspended_floor_u(
    characteristic_width_m: Positive,
    floor_u: Positive,
    plinth_u: Positive,
    plinth_height_m: NotNegative,
    crawl_height_m: Positive = 0.8,
    air_changes_per_hour: NotNegative = 0.5,
    wall_thickness_m: Positive = 0.3,
    soil_conductivity: Positive = 2.0,
    bottom_resistance: NotNegative = 0.0,
    bottom_depth_m: NotNegative = 0.0,
    ground_u: Positive | None = None,
) -> SuspendedFloor:
    """Work out the U of a floor over a crawl space (ISO 13370).

    Args:
        characteristic_width_m: B′, which is twice the floor's area over its perimeter.
        floor_u, plinth_u: Those of the floor and of the crawl space's walls, in W/(m² K).
        plinth_height_m: The walls' height above the ground outside.
        crawl_height_m, air_changes_per_hour: The crawl space's height and its ventilation.
        wall_thickness_m: That of the outer wall.
        soil_conductivity: In W/(m K).
        bottom_resistance: That of any insulation on the crawl space's ground, in m² K/W.
        bottom_depth_m: How far that ground lies under the ground outside.
        ground_u: Replaces the calculated U of that ground.
    """
    soil, width_m, depth_m = soil_conductivity, characteristic_width_m, bottom_depth_m
    bottom_m = wall_thickness_m + soil * (FLOOR_RESISTANCE + bottom_resistance + OUTDOOR_RESISTANCE)
    if ground_u is None and depth_m <= 0.5:
        ground_u = _bare_ground_u(soil, width_m, bottom_m)
    elif ground_u is None:  # as a basement
        wall_m = soil / plinth_u
        thinner_m = min(bottom_m, wall_m)
        wall_u = (
            2
            * soil
            / (pi * depth_m)
            * (1 + thinner_m / 2 / (thinner_m + depth_m))
            * log(depth_m / wall_m + 1)
        )
        ground_u = _bare_ground_u(soil, width_m, bottom_m + depth_m / 2) + 2 * depth_m * wall_u / width_m
    outward = (
        2 * plinth_height_m * plinth_u / width_m + AIR_CAPACITY * air_changes_per_hour * crawl_height_m / 3600
    )
    return SuspendedFloor(1 / (1 / floor_u + 1 / (ground_u + outward)), ground_u, outward)
