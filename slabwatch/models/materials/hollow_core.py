"""Describe hollow-core slabs (Jokelainen & Laukkarinen 2022). The resistances leave out the surfaces."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from slabwatch.models.conduction.grid import Box, Grid
from slabwatch.models.conduction.system import Surface, assemble
from slabwatch.models.materials.layers import Material

Size = Literal["O20", "O27", "O32", "O37", "O40", "O50"]
CONCRETE, DENSITY, SPECIFIC_HEAT = 2.0, 2500.0, 1000.0
VOID_RESISTANCE, SURFACE, FACE_M, WIDTH_M = 0.2, 0.135, 0.04, 1.2
STRIPS = 30  # that draw half of a void's outline


class Shape(NamedTuple):
    """A shape follows the report's tables 3 and 6.

    Its drawings are lost, so it has the usual number of voids.
    """

    height_m: float
    void_share: float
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
    """This is the middle one of three layers, between two 40 mm faces of concrete."""

    thickness_m: float
    density_kg_m3: float
    conductivity: float  # by the report's regression on transient 2D runs
    conductivity_by_en_1168: float


@dataclass(frozen=True)
class HollowCore:
    resistance_en_1168: float
    resistance_by_bounds: float
    resistance_2d: float
    resistance_three_layers: float
    density_kg_m3: float
    core: Core


def en_1168_resistance(height_m: float) -> float:
    return 0.35 * (height_m + 0.25)


def bounds_resistance(shape: Shape) -> float:
    """Return the mean of ISO 6946's two bounds, for rectangular voids of the true height and area."""
    across = shape.void_share * shape.height_m / shape.void_height_m
    faces = 2 * SURFACE + (shape.height_m - shape.void_height_m) / CONCRETE
    web = shape.void_height_m / CONCRETE
    upper = 1 / (across / (faces + VOID_RESISTANCE) + (1 - across) / (faces + web))
    lower = faces + 1 / (across / VOID_RESISTANCE + (1 - across) / web)
    return (upper + lower) / 2 - 2 * SURFACE


def section_resistance(shape: Shape) -> float:
    """Solve half a void's pitch in 2D.

    The void is an upright slot with round ends, of the true height and area.
    """
    pitch_m, tall_m, height_m = WIDTH_M / shape.voids, shape.void_height_m, shape.height_m
    corners, area_m2 = 1 - np.pi / 4, shape.void_share * height_m * pitch_m
    radius_m = min((tall_m - np.sqrt(tall_m**2 - 4 * corners * area_m2)) / (4 * corners), tall_m / 2)
    half = (0, pitch_m / 2)
    boxes = [Box(half, (-height_m, 0), "below"), Box(half, (0, height_m), "above")]
    boxes.append(Box(half, (-height_m / 2, height_m / 2), "concrete"))
    for strip in range(STRIPS):
        top_m = tall_m / 2 - radius_m * (1 - np.sqrt(1 - ((strip + 0.5) / STRIPS) ** 2))
        boxes.append(
            Box((radius_m * strip / STRIPS, radius_m * (strip + 1) / STRIPS), (-top_m, top_m), "void")
        )
    materials = {
        "concrete": Material("concrete", CONCRETE),
        "void": Material("void", tall_m / VOID_RESISTANCE),
    }
    surfaces = dict.fromkeys(("above", "below"), Surface(SURFACE, SURFACE))
    system, airs = (
        assemble(Grid.graded(boxes, materials, 0.003, 1.3), materials, surfaces),
        np.array([1.0, 0.0]),
    )
    return float(pitch_m / 2 / system.heat_flows(system.steady(airs), airs)[0] - 2 * SURFACE)


def core(shape: Shape) -> Core:
    thickness_m = shape.height_m - 2 * FACE_M
    return Core(
        thickness_m,
        (shape.mass_kg_m2 - 2 * FACE_M * DENSITY) / thickness_m,
        3.83 * shape.height_m + 0.22,
        thickness_m / (en_1168_resistance(shape.height_m) - 2 * FACE_M / CONCRETE),
    )


def hollow_core(size: Size) -> HollowCore:
    """Work out a hollow-core slab's resistance by four methods, and its three-layer equivalent."""
    shape, middle = SHAPES[size], core(SHAPES[size])
    return HollowCore(
        en_1168_resistance(shape.height_m),
        bounds_resistance(shape),
        section_resistance(shape),
        2 * FACE_M / CONCRETE + middle.thickness_m / middle.conductivity,
        shape.mass_kg_m2 / shape.height_m,
        middle,
    )
