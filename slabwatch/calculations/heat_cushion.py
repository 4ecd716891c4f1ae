"""Model the warm ground under a heated slab, and the vapour that it sends up (Nilsson & Andersson 1981).

The materials, the Malmö climate and the slab temperatures are the report's. Its drawing is lost, so
the depths of the edge beam and the drainage layer are assumed.
"""

from dataclasses import dataclass, replace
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

# The section. A beam runs along each edge of the floor.
BEAM_M = 0.25  # its width
BEAM_DEPTH_M = 0.4
DRAINAGE_M = 0.15  # the thickness of the layer under the insulation
EDGE_STRIP_M = 1.0  # the width of the edge insulation
DRAINAGE = Material("drainage", conductivity=1.1, heat_capacity=1.22e6)
INSULATION = Material("insulation", conductivity=0.042, heat_capacity=35e3)
BEAM = Material("beam", conductivity=0.25, heat_capacity=716e3)
AIRS = ("heated", "unheated", "outdoors", "near beam", "far beam")

# The slab's moisture.
SLAB_M = 0.06
BOARD_M = 0.08  # the insulation under it, whose vapour resistance is given as a whole
VAPOUR_RESISTANCES = {"cellular-plastic": 100e3, "mineral-wool": 10e3}  # s/m
COVERING_RESISTANCE = 1000e3  # s/m
ROOM_RH = 50.0
MARGIN_RH = 8.0  # ours: the report's slabs are wetter than ours; see docs/explanation/validation.md

# The calendar, in days from 1 January. The heating stops for good at the start of a summer.
SUMMER_START = 135  # 16 May
SUMMER_END = 258  # after 15 September
SPRING_MEAN_DAY = 120  # on which the outdoor air rises through its mean
YEARS_IN_USE = 3  # ours: long enough for the slab to forget its start
YEARS_STOPPED = 2  # ours: long enough for the warm ground to cool
FIRST_YEAR = slice(365)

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


@dataclass(frozen=True)
class _CushionSection:
    """The floor between its two edge beams. x runs from the near beam's inner face to the far one's."""

    width_m: float
    inner_insulation_m: float
    edge_insulation_m: float
    heated_share: float
    soil: Material

    @property
    def heated_from_m(self) -> float:
        return self.width_m * (1 - self.heated_share)


def equilibrium(slab: Celsius, ground: Celsius) -> Equilibrium:
    """Work out the RH that a tightly covered slab tends to over saturated ground.

    It is v_sat(ground)/v_sat(slab) (Nilsson & Andersson 1981). Over 100, vapour condenses.

    Args:
        slab, ground: The temperatures over and under the insulation, in °C.
    """
    return Equilibrium(
        equivalent_rh=equivalent_rh(ground, slab),
        vapour_in_slab_g_m3=1000 * vapour_content(slab),
        vapour_in_ground_g_m3=1000 * vapour_content(ground),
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
        width_m: The building's width.
        insulation_mm, edge_insulation_mm, insulation: What lies under the slab, and along its edge.
        heated_share: The share of the width that is heated. It lies at the far side.
        off_in_summer: Whether the heating is turned off each summer.
        distance_m: From the near wall. By default it is where the ground is nearest the slab's temperature.
        limit_rh: The covering's limit in %.
        heated, unheated: The slab's temperatures in °C.
        outdoor_mean, outdoor_amplitude_k: The outdoor air's annual mean in °C, and half of its swing.
        soil_conductivity, soil_heat_capacity: In W/(m K) and J/(m³ K).
    """
    day = np.arange(365 * (YEARS_IN_USE + YEARS_STOPPED) + SUMMER_START)
    is_summer = (day % 365 >= SUMMER_START) & (day % 365 < SUMMER_END)
    is_in_use = day < 365 * YEARS_IN_USE + SUMMER_START
    is_heating_on = is_in_use & ~is_summer if off_in_summer else is_in_use
    heated_celsius = np.where(is_heating_on, heated, unheated)
    unheated_celsius = np.full(len(day), unheated)
    outdoor_celsius = outdoor_mean + outdoor_amplitude_k * np.sin(2 * np.pi * (day - SPRING_MEAN_DAY) / 365)

    soil = Material("soil", soil_conductivity, soil_heat_capacity)
    floor = _CushionSection(
        width_m - 2 * BEAM_M, insulation_mm / 1000, edge_insulation_mm / 1000, heated_share, soil
    )
    if distance_m is None:
        x_m = np.linspace(0, floor.width_m, 81)[2:-2]  # all of the floor but its very edges
    else:
        x_m = np.array([min(distance_m, floor.width_m)])
    ground_by_place = _ground_celsius(floor, x_m, heated_celsius, unheated_celsius, outdoor_celsius)
    slab_by_place = np.where(x_m >= floor.heated_from_m, heated_celsius[:, None], unheated_celsius[:, None])

    # The slab gets wettest where the ground is nearest to its own temperature.
    worst = int((slab_by_place - ground_by_place)[FIRST_YEAR].mean(axis=0).argmin())
    slab = slab_by_place[:, worst]
    ground = ground_by_place[:, worst]
    difference_k = (slab - ground)[FIRST_YEAR]
    mean_rh = float(equivalent_rh(ground[FIRST_YEAR].mean(), slab[FIRST_YEAR].mean()))

    rh = _slab_rh(concrete, VAPOUR_RESISTANCES[insulation], slab, ground, start_rh=min(mean_rh, 99))
    has_settled = day >= 365 * (YEARS_IN_USE - 1)
    highest_in_use = float(rh[is_in_use & has_settled].max())
    highest_after_stopping = float(rh[~is_in_use].max())
    return Cushion(
        distance_m=float(x_m[worst]),
        mean_difference_k=float(difference_k.mean()),
        summer_difference_k=float(difference_k[is_summer[FIRST_YEAR]].mean()),
        equivalent_rh=mean_rh,
        highest_rh_in_use=highest_in_use,
        highest_rh_after_stopping=highest_after_stopping,
        barrier_needed=max(highest_in_use, highest_after_stopping) + MARGIN_RH > limit_rh,
    )


def _ground_celsius(
    floor: _CushionSection, x_m: Floats, heated: Floats, unheated: Floats, outdoors: Floats
) -> Floats:
    """Return the °C just under the insulation by day and place, from the daily °C of the three surfaces.

    Each beam's top is midway between the outdoors and the floor beside it.
    """
    beside_near_beam = heated if floor.heated_share == 1 else unheated
    beside_far_beam = heated if floor.heated_share > 0 else unheated
    near_beam = (beside_near_beam + outdoors) / 2
    far_beam = (beside_far_beam + outdoors) / 2
    airs = np.column_stack([heated, unheated, outdoors, near_beam, far_beam])  # in the order of AIRS

    materials = {"soil": floor.soil, "drainage": DRAINAGE, "insulation": INSULATION, "beam": BEAM}
    grid = Grid.graded(_boxes(floor), materials, first_m=0.04, growth=1.25, open_ends=True)
    system = assemble(grid, materials, dict.fromkeys(AIRS, Surface(0.0, 0.0)))
    is_inner = (x_m > EDGE_STRIP_M) & (x_m < floor.width_m - EDGE_STRIP_M)
    y_m = -np.where(is_inner, floor.inner_insulation_m, floor.edge_insulation_m)
    under_insulation = grid.sampler(list(zip(x_m, y_m, strict=True))).toarray()
    return follow(system, AirForcing(airs, DAY_S), under_insulation).watched


def _boxes(floor: _CushionSection) -> list[Box]:
    width_m = floor.width_m
    soil_m = 2.5 * width_m
    whole = (-soil_m, width_m + soil_m)
    near_beam = (-BEAM_M, 0.0)
    far_beam = (width_m, width_m + BEAM_M)
    far_strip_m = width_m - EDGE_STRIP_M
    thickest_m = max(floor.inner_insulation_m, floor.edge_insulation_m)
    air = (0.0, 1.0)
    return [
        Box(whole, (-soil_m, 0), "soil"),
        Box((0, width_m), (-thickest_m - DRAINAGE_M, 0), "drainage"),
        Box((EDGE_STRIP_M, far_strip_m), (-floor.inner_insulation_m, 0), "insulation"),
        Box((0, EDGE_STRIP_M), (-floor.edge_insulation_m, 0), "insulation"),
        Box((far_strip_m, far_strip_m + EDGE_STRIP_M), (-floor.edge_insulation_m, 0), "insulation"),
        Box(near_beam, (-BEAM_DEPTH_M, 0), "beam"),
        Box(far_beam, (-BEAM_DEPTH_M, 0), "beam"),
        Box(whole, air, "outdoors"),
        Box(near_beam, air, "near beam"),
        Box(far_beam, air, "far beam"),
        Box((0, floor.heated_from_m), air, "unheated"),
        Box((floor.heated_from_m, width_m), air, "heated"),
    ]


def _slab_rh(
    concrete: Material, vapour_resistance: float, slab: Floats, ground: Floats, start_rh: float
) -> Floats:
    """Return the covered slab's daily mean RH, from the °C of the slab and of the saturated ground."""
    board = replace(INSULATION, vapour_permeability=Curve((0.0,), (BOARD_M / vapour_resistance,)))
    column = Column([Layer(concrete, SLAB_M), Layer(board, BOARD_M)], None, COARSE)
    above = Boundary(slab, ROOM_RH, thermal_resistance=0.0, vapour_resistance=COVERING_RESISTANCE)
    below = Boundary(ground, 100.0, thermal_resistance=0.0, vapour_resistance=0.0)
    forcing = Forcing(DAY_S * np.arange(len(slab)), above, below)
    rh = column.solve(forcing, column.uniform(slab[0], start_rh)).rh
    return column.sample(rh, np.linspace(0, SLAB_M, 13)).mean(axis=1)
