"""Work out the U-values of layers (ISO 6946) and of floors with the ground under them (ISO 13370)."""

from dataclasses import dataclass
from math import log, pi

from slabwatch.arrays import HOUR_S
from slabwatch.errors import UsageError
from slabwatch.models.air.surfaces import FLOOR_RESISTANCE, OUTDOOR_RESISTANCE, SURFACE_RESISTANCE
from slabwatch.models.quantities import NotNegative, Positive

AIR_CAPACITY = 1230.0  # J/(m³ K) at 10 °C, as in the Finnish guide of 2012
DEEPEST_PLAIN_CRAWL_M = 0.5  # under the ground outside; a deeper crawl space counts as a basement (ISO 13370)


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
    """Work out the U of plane layers (ISO 6946).

    U = 1/(Rsi + Σ d/λ + Rse).

    Args:
        layer: For each layer, its thickness in mm and its conductivity.
        inside, outside: Rsi and Rse, the resistances of the two surfaces.
    """
    resistance = inside + outside + sum(mm / 1000 / conductivity for mm, conductivity in layer)
    return Layered(1 / resistance, resistance)


def edge_psi(soil_conductivity: float, equivalent_m: float, reach_m: float, added_m: float) -> float:
    """Return the ψ of edge insulation in W/(m K), which is negative (ISO 13370).

    ψ = −λ/π·[ln(D/dt + 1) − ln(D/(dt + d′) + 1)]

    Args:
        soil_conductivity: λ in W/(m K).
        equivalent_m: dt, the thickness of soil that resists as the floor does.
        reach_m: D, the insulation's width if it is horizontal, or twice its depth if it is vertical.
        added_m: d′, the thickness of soil that resists as the insulation does, less what it replaces.
    """
    without_insulation = log(reach_m / equivalent_m + 1)
    with_insulation = log(reach_m / (equivalent_m + added_m) + 1)
    return -soil_conductivity / pi * (without_insulation - with_insulation)


def _equivalent_thickness_m(wall_m: float, soil_conductivity: float, resistance: float) -> float:
    """Return dt = w + λ·(Rsi + Rf + Rse), the thickness of soil that resists as a floor does."""
    return wall_m + soil_conductivity * (FLOOR_RESISTANCE + resistance + OUTDOOR_RESISTANCE)


def _bare_ground_u(soil_conductivity: float, width_m: float, equivalent_m: float) -> float:
    """Return U = 2λ/(π·B′ + dt)·ln(π·B′/dt + 1), which holds for a floor with little or no insulation."""
    return 2 * soil_conductivity / (pi * width_m + equivalent_m) * log(pi * width_m / equivalent_m + 1)


def _basement_wall_u(soil_conductivity: float, depth_m: float, floor_m: float, wall_m: float) -> float:
    """Return the U of a wall that reaches `depth_m` into the ground, from its own and its floor's dt."""
    thinner_m = min(floor_m, wall_m)
    correction = 1 + thinner_m / 2 / (thinner_m + depth_m)
    return 2 * soil_conductivity / (pi * depth_m) * correction * log(depth_m / wall_m + 1)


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

    The floor counts as soil of the thickness dt = w + λ·(Rsi + Rf + Rse). U is 2λ/(π·B′ + dt)·ln(π·B′/dt + 1)
    where dt < B′, and otherwise λ/(0.457·B′ + dt).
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
    width_m = characteristic_width_m
    equivalent_m = _equivalent_thickness_m(wall_thickness_m, soil_conductivity, floor_resistance)
    if equivalent_m >= width_m:
        plain_u = soil_conductivity / (0.457 * width_m + equivalent_m)
    else:
        plain_u = _bare_ground_u(soil_conductivity, width_m, equivalent_m)

    plinth_added_m = max(soil_conductivity * plinth_resistance - plinth_thickness_m, 0)
    frost_added_m = max(soil_conductivity * frost_resistance - frost_thickness_m, 0)
    plinth_psi = edge_psi(soil_conductivity, equivalent_m, 2 * plinth_depth_m, plinth_added_m)
    frost_psi = edge_psi(soil_conductivity, equivalent_m, frost_width_m, frost_added_m)
    psi = min(plinth_psi, frost_psi)
    edges = 1 if finnish_guide else 2
    u = plain_u + edges * psi / width_m
    if u <= 0:
        raise UsageError("the edge insulation is too large against the floor for ISO 13370's formula.")
    return GroundFloor(
        u, u_without_edge_insulation=plain_u, edge_psi=psi, equivalent_thickness_m=equivalent_m
    )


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

    1/U = 1/Uf + 1/(Ug + Ux). Heat passes the floor, and then the ground, or the walls and the ventilation.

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
    width_m = characteristic_width_m
    if ground_u is None:
        bottom_m = _equivalent_thickness_m(wall_thickness_m, soil_conductivity, bottom_resistance)
        if bottom_depth_m <= DEEPEST_PLAIN_CRAWL_M:
            ground_u = _bare_ground_u(soil_conductivity, width_m, bottom_m)
        else:
            bottom_u = _bare_ground_u(soil_conductivity, width_m, bottom_m + bottom_depth_m / 2)
            wall_u = _basement_wall_u(
                soil_conductivity, bottom_depth_m, bottom_m, soil_conductivity / plinth_u
            )
            ground_u = bottom_u + 2 * bottom_depth_m * wall_u / width_m
    through_walls = 2 * plinth_height_m * plinth_u / width_m
    by_ventilation = AIR_CAPACITY * air_changes_per_hour * crawl_height_m / HOUR_S
    outward_u = through_walls + by_ventilation
    u = 1 / (1 / floor_u + 1 / (ground_u + outward_u))
    return SuspendedFloor(u, u_of_ground=ground_u, u_of_plinth_and_ventilation=outward_u)
