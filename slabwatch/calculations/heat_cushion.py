"""Model the warm ground under a heated slab, and the vapour that it sends up (Nilsson & Andersson 1981).

The materials, the Malmö climate and the slab temperatures are the report's. Its drawing is lost, so
the depths of the edge beam and the drainage layer are assumed.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from slabwatch.arrays import DAY_S, Floats
from slabwatch.models.air.vapour import equivalent_rh, vapour_content
from slabwatch.models.column import COARSE, Column, Forcing
from slabwatch.models.conduction.grid import Box, Grid
from slabwatch.models.conduction.reduced import AirForcing, follow
from slabwatch.models.conduction.system import Surface, assemble
from slabwatch.models.materials.layers import Curve, Layer, Material
from slabwatch.models.quantities import Celsius, NotNegative, Positive, Share
from slabwatch.models.transport.solver import Boundary

BEAM_M, BEAM_DEPTH_M, DRAINAGE_M, EDGE_STRIP_M = 0.25, 0.4, 0.15, 1.0
SUMMER_DAYS = (135, 258)  # 16 May to 15 September
VAPOUR_RESISTANCES = {"cellular-plastic": 100e3, "mineral-wool": 10e3}  # s/m
COVERING_RESISTANCE, SLAB_M = 1000e3, 0.06
MARGIN_RH = 8.0  # the report's slabs are wetter than ours; see docs/explanation/validation.md
YEARS_IN_USE, YEARS_STOPPED = 3, 2
Metres = Annotated[float, Field(ge=3, le=200)]
Millimetres = Annotated[float, Field(ge=5, le=350)]


@dataclass(frozen=True)
class Equilibrium:
    equivalent_rh: float
    vapour_in_slab_g_m3: float  # at saturation
    vapour_in_ground_g_m3: float


@dataclass(frozen=True)
class Cushion:
    distance_m: float
    mean_difference_k: float  # over the insulation, through the year
    summer_difference_k: float
    equivalent_rh: float  # of the year's mean temperatures
    highest_rh_in_use: float  # in the slab, under a tight covering with no vapour barrier
    highest_rh_after_stopping: float
    barrier_needed: bool  # either of them comes within the margin of the limit


def equilibrium(slab: Celsius, ground: Celsius) -> Equilibrium:
    """Work out the RH that a tightly covered slab tends to over saturated ground.

    Over 100, vapour condenses.
    """
    return Equilibrium(
        equivalent_rh(ground, slab), 1000 * vapour_content(slab), 1000 * vapour_content(ground)
    )


def heat_cushion(
    concrete: Material,
    width_m: Metres,
    insulation_mm: Millimetres = 80.0,
    edge_insulation_mm: Millimetres = 80.0,
    insulation: Literal["cellular-plastic", "mineral-wool"] = "cellular-plastic",
    heated_share: Share = 1.0,
    off_in_summer: bool = False,
    distance_m: NotNegative | None = None,
    limit_rh: Annotated[float, Field(ge=50, le=100)] = 85.0,
    heated: Celsius = 30.0,
    unheated: Celsius = 20.0,
    outdoor_mean: Celsius = 8.35,
    outdoor_amplitude_k: NotNegative = 8.85,
    soil_conductivity: Positive = 1.4,
    soil_heat_capacity: Positive = 2.4e6,
) -> Cushion:
    """Tell whether a long building's heated slab needs a vapour barrier, in use and if its heating stops.

    The method and the defaults are those of Nilsson & Andersson 1981.

    Args:
        width_m: The building's.
        insulation_mm, edge_insulation_mm, insulation: What lies under the slab, and along its edge.
        heated_share: The share of the width that is heated. It lies at the far side.
        off_in_summer: Whether the heating is turned off each summer.
        distance_m: From the near wall. By default it is where the ground is nearest the slab's temperature.
        limit_rh: The covering's limit in %.
        heated, unheated: The slab's temperatures in °C.
        outdoor_mean, outdoor_amplitude_k: The outdoor air's annual mean in °C, and half of its swing.
        soil_conductivity, soil_heat_capacity: In W/(m K) and J/(m³ K).
    """
    floor_m = width_m - 2 * BEAM_M
    soil = Material("soil", soil_conductivity, soil_heat_capacity)
    grid, materials = _section(floor_m, insulation_mm / 1000, edge_insulation_mm / 1000, heated_share, soil)
    surfaces = {air: Surface(0.0, 0.0) for air in ("heated", "unheated", "outdoors", "near beam", "far beam")}
    day = np.arange(365 * (YEARS_IN_USE + YEARS_STOPPED) + SUMMER_DAYS[0])
    summer = (day % 365 >= SUMMER_DAYS[0]) & (day % 365 < SUMMER_DAYS[1])
    in_use = day < 365 * YEARS_IN_USE + SUMMER_DAYS[0]
    warm, cool = np.where(in_use & ~(summer & off_in_summer), heated, unheated), np.full(len(day), unheated)
    outdoors = outdoor_mean + outdoor_amplitude_k * np.sin(2 * np.pi * (day - 120) / 365)
    beams = [((warm if own else cool) + outdoors) / 2 for own in (heated_share == 1, heated_share > 0)]
    x_m = np.linspace(0, floor_m, 81)[2:-2] if distance_m is None else np.array([min(distance_m, floor_m)])
    inner = (x_m > EDGE_STRIP_M) & (x_m < floor_m - EDGE_STRIP_M)
    watch = grid.sampler(
        list(zip(x_m, -np.where(inner, insulation_mm, edge_insulation_mm) / 1000, strict=True))
    )
    forcing = AirForcing(np.column_stack([warm, cool, outdoors, *beams]), DAY_S)
    ground = follow(assemble(grid, materials, surfaces), forcing, watch.toarray()).watched
    slab = np.where(x_m >= floor_m * (1 - heated_share), warm[:, None], cool[:, None])
    at = int((slab - ground)[:365].mean(axis=0).argmin())
    slab, ground = slab[:, at], ground[:, at]
    mean_rh = float(equivalent_rh(ground[:365].mean(), slab[:365].mean()))
    rh = _slab_rh(concrete, VAPOUR_RESISTANCES[insulation], slab, ground, min(mean_rh, 99))
    highest = [float(rh[rows].max()) for rows in (in_use & (day >= 365 * (YEARS_IN_USE - 1)), ~in_use)]
    differences = [float((slab - ground)[:365][rows].mean()) for rows in (slice(None), summer[:365])]
    return Cushion(
        float(x_m[at]),
        differences[0],
        differences[1],
        mean_rh,
        highest[0],
        highest[1],
        max(highest) + MARGIN_RH > limit_rh,
    )


def _section(
    floor_m: float, inner_m: float, edge_m: float, heated_share: float, soil: Material
) -> tuple[Grid, dict[str, Material]]:
    materials = {
        "soil": soil,
        "drainage": Material("drainage", 1.1, 1.22e6),
        "insulation": Material("insulation", 0.042, 35e3),
        "beam": Material("beam", 0.25, 716e3),
    }
    far_m, air, split_m = 2.5 * floor_m, (0.0, 1.0), floor_m * (1 - heated_share)
    whole, near, far = (-far_m, floor_m + far_m), (-BEAM_M, 0.0), (floor_m, floor_m + BEAM_M)
    boxes = [
        Box(whole, (-far_m, 0), "soil"),
        Box((0, floor_m), (-max(inner_m, edge_m) - DRAINAGE_M, 0), "drainage"),
        Box((EDGE_STRIP_M, floor_m - EDGE_STRIP_M), (-inner_m, 0), "insulation"),
        *(Box((x, x + EDGE_STRIP_M), (-edge_m, 0), "insulation") for x in (0, floor_m - EDGE_STRIP_M)),
        *(Box(x_m, (-BEAM_DEPTH_M, 0), "beam") for x_m in (near, far)),
        Box(whole, air, "outdoors"),
        Box(near, air, "near beam"),
        Box(far, air, "far beam"),
        Box((0, split_m), air, "unheated"),
        Box((split_m, floor_m), air, "heated"),
    ]
    return Grid.graded(boxes, materials, 0.04, 1.25, open_ends=True), materials


def _slab_rh(
    concrete: Material, vapour_resistance: float, slab: Floats, ground: Floats, start_rh: float
) -> Floats:
    """Return the slab's mean RH on each day, with 50 % over its covering."""
    board = Material(
        "insulation", 0.042, 35e3, vapour_permeability=Curve((0.0,), (0.08 / vapour_resistance,))
    )
    column = Column([Layer(concrete, SLAB_M), Layer(board, 0.08)], None, COARSE)
    room = Boundary(slab, 50.0, 0.0, COVERING_RESISTANCE)
    forcing = Forcing(DAY_S * np.arange(len(slab)), room, Boundary(ground, 100.0, 0.0, 0.0))
    rh = column.solve(forcing, column.uniform(slab[0], start_rh)).rh
    return column.sample(rh, np.linspace(0, SLAB_M, 13)).mean(axis=1)
