"""The ground under a building, against published 3D results and a 3D solver of its own."""

from collections.abc import Iterator
from functools import reduce

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from slabwatch.arrays import YEAR_S, Floats
from slabwatch.models.conduction.grid import Box, Grid
from slabwatch.models.conduction.system import Surface, refined
from slabwatch.models.ground import Footing, FoundationPart, GroundSection
from slabwatch.models.materials.layers import Layer, Material
from validation import Figure

KWH_A_YEAR = 8.76  # for each watt
WALL_M = 0.3


def bestest() -> Iterator[Figure]:
    """BESTEST's slabs on the ground (Neymark & Judkoff 2008).

    A bare floor lies flush with the ground, with the room at 30 °C and the air and the base at a mean of
    10 °C. The published figure is the mean of three 3D programs. Ours is the strip of width B′ that gives a
    site's losses. The tolerance is the 4.5 % within which Kiva's 2D model comes.
    """
    for name, length_m, width_m, inside, outside, base_m, published in (
        ("GC30b, W", 12, 12, 100, 100, 15, 2536),
        ("GC60b, W", 12, 12, 7.95, 100, 15, 2115),
        ("GC65b, W", 12, 12, 7.95, 11.95, 15, 1996),
        ("GC45b, kWh a year", 36, 4, 100, 100, 15, 32899),
        ("GC50b, kWh a year", 80, 80, 100, 100, 15, 279110),
        ("GC55b, kWh a year", 12, 12, 100, 100, 2, 35148),
    ):
        footing = Footing([], Material("soil", 1.9), length_m, width_m, 0.0).as_strip()
        whole, floor = (-15.24, footing.middle_m), (0.0, footing.middle_m)
        boxes = [Box(whole, (-base_m, 0), "soil"), Box(whole, (-base_m - 1, -base_m), "base")]
        boxes += [Box(floor, (0, 0.1), "room"), Box((-15.24, -0.24), (0, 0.1), "air")]
        resistances = {"room": 1 / inside, "air": 1 / outside, "base": 0.0}
        surfaces, airs = (
            {air: Surface(resistance, resistance) for air, resistance in resistances.items()},
            np.array([30.0, 10, 10]),
        )
        grid = Grid.graded(boxes, ["soil"], 0.01, 1.4)
        system = refined(grid, {"soil": footing.soil}, surfaces, airs)[1]
        watts = system.heat_flows(system.steady(airs), airs)[0] * 2 * (length_m + width_m)
        yield Figure(name, published, watts * (KWH_A_YEAR if "kWh" in name else 1), round(0.045 * published))


def in_three_dimensions() -> Iterator[Figure]:
    """The top of the fill, against a 3D solution.

    The room is at 20 °C, and bare ground outside follows air of 5 ± 11 °C. The places lie on a cut from the
    long wall's middle. The 3D solver was written for this page. The section's breadth was fitted to its
    solutions of other floors than these.
    """
    for length_m, width_m, resistance, soil in (
        (11, 11, 3.5, Material("till", 1.6, 2.2e6, "ground")),
        (16, 9, 5.0, Material("rock", 3.0, 2.0e6, "ground")),
        (45, 15, 2.0, Material("clay", 1.1, 3.0e6, "ground")),
    ):
        layers = [Layer(Material("floor", 0.1 / (resistance - 0.17), 1e3), 0.1)]
        wall = FoundationPart(Material("wall", 0.002, 1e3), WALL_M, 0.0, 0.001)
        section = GroundSection(Footing(layers, soil, length_m, width_m, 0.1, wall))
        places_m, system = np.array([0.5, width_m / 2]), section.system({})
        watch = section.grid.sampler([(x_m, -0.1) for x_m in places_m])
        means = watch @ system.steady(np.array([20.0, 5, 5]))
        swings = np.abs(watch @ system.periodic(np.array([0.0, 11, 11]), YEAR_S))
        true_means, true_swings = _quarter(length_m, width_m, resistance, soil, places_m)
        for at, place in enumerate(("0.5 m from the wall", "middle")):
            name = f"{length_m} × {width_m} m on {soil.name}, {place}"
            yield Figure(f"{name}: mean °C", round(true_means[at], 2), means[at], 0.2)
            yield Figure(f"{name}: amplitude, K", round(true_swings[at], 2), swings[at], 0.2)


def _spaced(length_m: float, first_m: float, growth: float) -> Floats:
    count = np.ceil(np.log(1 + length_m / first_m * (growth - 1)) / np.log(growth))
    ends = growth ** np.arange(count + 1) - 1
    return length_m * ends / ends[-1]


def _quarter(
    length_m: float, width_m: float, resistance: float, soil: Material, places_m: Floats
) -> list[Floats]:
    """Solve a quarter of the soil by finite volumes, and return the means and amplitudes at the places."""
    far_m = 2.5 * length_m * width_m / (length_m + width_m)
    outside = np.append(-WALL_M - _spaced(far_m, 0.08, 1.6)[::-1], [-0.2, -0.1])
    x, y = (np.append(outside, _spaced(side_m / 2, 0.08, 1.4)) for side_m in (width_m, length_m))
    axes = [x, y, _spaced(far_m, 0.05, 1.5)]
    widths = [sp.diags_array(np.convolve(np.diff(axis), [0.5, 0.5])) for axis in axes]
    links = [
        sp.diags_array([np.convolve(g, [1, 1]), -g, -g], offsets=[0, 1, -1])
        for g in (1 / np.diff(a) for a in axes)
    ]
    conduction = sum(reduce(sp.kron, [*widths[:n], links[n], *widths[n + 1 :]]) for n in range(3))

    def within(edge_m: float) -> Floats:
        """Return each node's share of the top's area inside a distance from the walls."""
        shares = [np.convolve(np.diff(axis) * (axis[:-1] > edge_m - 1e-9), [0.5, 0.5]) for axis in (x, y)]
        return reduce(np.kron, [*shares, np.eye(len(axes[2]))[0]])

    room, air = within(0) / resistance, (within(-np.inf) - within(-WALL_M)) / 0.04
    steady = soil.conductivity * conduction + sp.diags_array(room + air)
    periodic = steady + 2j * np.pi / YEAR_S * soil.heat_capacity * reduce(sp.kron, widths)
    profiles = []
    for matrix, load in ((steady, 20 * room + 5 * air), (periodic, 11 * air + 0j)):
        solved = splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}).solve(load)
        profiles.append(np.interp(places_m, x, np.abs(solved).reshape(*map(len, axes))[:, -1, 0]))
    return profiles
