"""Describe hollow-core slabs (Jokelainen & Laukkarinen 2022). The resistances leave out the surfaces."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from slabwatch.models.conduction.grid import Box, Grid
from slabwatch.models.conduction.system import Surface, assemble
from slabwatch.models.materials.layers import Material

Size = Literal["O20", "O27", "O32", "O37", "O40", "O50"]
# The report's figures.
CONCRETE_CONDUCTIVITY = 2.0  # its conductivity in W/(m K)
DENSITY = 2500.0  # kg/m³
SPECIFIC_HEAT = 1000.0  # J/(kg K)
VOID_RESISTANCE = 0.2  # m² K/W, across a void
SURFACE = 0.135  # m² K/W, on each side while a slab is solved
FACE_M = 0.04  # the thickness of the two outer layers of the three-layer equivalent
WIDTH_M = 1.2  # of a slab
STRIPS = 30  # ours: the boxes that draw half of a void's outline


class Shape(NamedTuple):
    """One size of slab, from the report's tables 3 and 6. The number of voids is the usual one."""

    height_m: float
    void_share: float  # of the cross-section
    mass_kg_m2: float
    void_height_m: float
    voids: int


SHAPES = {
    "O20": Shape(0.200, 0.44, 277, 0.150, 6),
    "O27": Shape(0.265, 0.42, 382, 0.186, 5),
    "O32": Shape(0.320, 0.47, 423, 0.244, 4),
    "O37": Shape(0.370, 0.44, 517, 0.260, 5),
    "O40": Shape(0.400, 0.54, 458, 0.320, 4),
    "O50": Shape(0.500, 0.51, 608, 0.410, 4),
}


@dataclass(frozen=True)
class Core:
    """The middle one of three layers, between two 40 mm faces of concrete."""

    thickness_m: float
    density_kg_m3: float
    conductivity: float  # by the report's regression on transient 2D runs
    conductivity_by_en_1168: float


@dataclass(frozen=True)
class HollowCore:
    """A slab's resistance in m² K/W by each method, and its three-layer equivalent."""

    resistance_en_1168: float
    resistance_by_bounds: float
    resistance_2d: float
    resistance_three_layers: float
    density_kg_m3: float
    core: Core


def en_1168_resistance(height_m: float) -> float:
    """Return R = 0.35·(h + 0.25) in m² K/W, by EN 1168."""
    return 0.35 * (height_m + 0.25)


def bounds_resistance(shape: Shape) -> float:
    """Return the mean of ISO 6946's two bounds, for rectangular voids of the true height and area."""
    void_width_share = shape.void_share * shape.height_m / shape.void_height_m
    web_width_share = 1 - void_width_share
    faces = 2 * SURFACE + (shape.height_m - shape.void_height_m) / CONCRETE_CONDUCTIVITY
    web = shape.void_height_m / CONCRETE_CONDUCTIVITY
    # In the upper bound no heat flows sideways, and in the lower it does so freely.
    upper = 1 / (void_width_share / (faces + VOID_RESISTANCE) + web_width_share / (faces + web))
    lower = faces + 1 / (void_width_share / VOID_RESISTANCE + web_width_share / web)
    return (upper + lower) / 2 - 2 * SURFACE


def section_resistance(shape: Shape) -> float:
    """Return R in m² K/W, from a 2D solution of half a void and half a web."""
    pitch_m = WIDTH_M / shape.voids
    height_m = shape.height_m
    half_pitch = (0, pitch_m / 2)
    boxes = [
        Box(half_pitch, (-height_m, 0), "below"),
        Box(half_pitch, (0, height_m), "above"),
        Box(half_pitch, (-height_m / 2, height_m / 2), "concrete"),
        *_half_void(shape.void_height_m, area_m2=shape.void_share * height_m * pitch_m),
    ]
    materials = {
        "concrete": Material("concrete", CONCRETE_CONDUCTIVITY),
        "void": Material("void", shape.void_height_m / VOID_RESISTANCE),
    }
    surfaces = dict.fromkeys(("above", "below"), Surface(SURFACE, SURFACE))
    system = assemble(Grid.graded(boxes, materials, first_m=0.003, growth=1.3), materials, surfaces)
    airs = np.array([1.0, 0.0])
    flow_w_mk, _ = system.heat_flows(system.steady(airs), airs)
    return float(pitch_m / 2 / flow_w_mk - 2 * SURFACE)


def _half_void(height_m: float, area_m2: float) -> list[Box]:
    """Draw half of a void as upright strips. It is a slot with round ends, of the true height and area."""
    # The slot's area is 2·r·height − 4·corner·r², which is solved for its radius r.
    corner = 1 - np.pi / 4
    radius_m = (height_m - np.sqrt(height_m**2 - 4 * corner * area_m2)) / (4 * corner)
    radius_m = min(radius_m, height_m / 2)
    strips = []
    for strip in range(STRIPS):
        top_m = height_m / 2 - radius_m * (1 - np.sqrt(1 - ((strip + 0.5) / STRIPS) ** 2))
        x_m = (radius_m * strip / STRIPS, radius_m * (strip + 1) / STRIPS)
        strips.append(Box(x_m, (-top_m, top_m), "void"))
    return strips


def core(shape: Shape) -> Core:
    """Return the middle layer that gives a slab its mass. Its λ is the report's regression, 3.83·h + 0.22."""
    thickness_m = shape.height_m - 2 * FACE_M
    resistance_by_en_1168 = en_1168_resistance(shape.height_m) - 2 * FACE_M / CONCRETE_CONDUCTIVITY
    return Core(
        thickness_m=thickness_m,
        density_kg_m3=(shape.mass_kg_m2 - 2 * FACE_M * DENSITY) / thickness_m,
        conductivity=3.83 * shape.height_m + 0.22,
        conductivity_by_en_1168=thickness_m / resistance_by_en_1168,
    )


def hollow_core(size: Size) -> HollowCore:
    """Work out a hollow-core slab's resistance by four methods, and its three-layer equivalent.

    The source is Jokelainen & Laukkarinen 2022. The resistances leave out the surfaces.
    """
    shape = SHAPES[size]
    middle = core(shape)
    return HollowCore(
        resistance_en_1168=en_1168_resistance(shape.height_m),
        resistance_by_bounds=bounds_resistance(shape),
        resistance_2d=section_resistance(shape),
        resistance_three_layers=2 * FACE_M / CONCRETE_CONDUCTIVITY + middle.thickness_m / middle.conductivity,
        density_kg_m3=shape.mass_kg_m2 / shape.height_m,
        core=middle,
    )
