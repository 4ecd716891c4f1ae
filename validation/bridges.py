"""The worked examples of the thermal bridge guide (2012), and the hollow-core tables (2022)."""

from collections.abc import Iterator
from typing import Any

from slabwatch.calculations import bridges, u_values
from slabwatch.calculations.junctions import solve_junction
from slabwatch.models.materials import hollow_core
from validation import Figure
from validation.standards import section


def ground_floors() -> Iterator[Figure]:
    """Slabs on the ground (sections 6.1.1, 6.2.1, 6.3.1 and 6.4.1).

    These use the guide's ψ/B′ for the plinth, where ISO 13370 and our default have 2ψ/B′. The junctions'
    drawings are lost, so their L2D is taken as given. The guide multiplies its rounded U by 4 m.
    """
    for wall, thickness_m, plinth, coupling, wall_u, u, psi in (
        ("Timber", 0.282, (0.4, 2.095, 0.25), 0.7249, 0.17, 0.1272, 0.0461),
        ("Concrete", 0.29, (0.6, 4.807, 0.34), 0.8579, 0.1675, 0.1251, 0.190),
        ("Brick", 0.42, (0.6, 7.876, 0.42), 0.7994, 0.1676, 0.1232, 0.1391),
        ("Aerated concrete", 0.5, (0.6, 2.789, 0.47), 0.7602, 0.2121, 0.1245, 0.050),
    ):
        ours = u_values.ground_floor_u(8, 5.606, thickness_m, 2.0, *plinth, finnish_guide=True).u
        yield Figure(f"{wall} wall: U", u, ours, 0.0001)
        yield Figure(f"{wall} wall: ψ", psi, bridges.psi(coupling, [(wall_u, 1), (ours, 4)]), 0.0005)


def crawl_spaces() -> Iterator[Figure]:
    """Floors over a crawl space, by the three-case method (sections 6.1.2, 6.2.2, 6.3.2 and 6.4.2).

    In the last example the guide finds 0.7319 between room and crawl space and then goes on with 0.7391,
    so its L2D and ψ are 0.004 too high. For the deep bottom its own terms add up to 0.3245, not 0.3089.
    The worked U-values take each ground's U as printed.
    """
    for name, floor_u, published, tolerance in (
        ("bare ground", u_values.suspended_floor_u(8, 0.17, 0.571, 0.8, wall_thickness_m=0.19), 0.58, 0.005),
        (
            "a deep, insulated bottom",
            u_values.suspended_floor_u(8, 0.16, 0.18, 0.52, 0.8, 0.5, 0.24, 2, 1.219, 0.8),
            0.3089,
            None,
        ),
    ):
        yield Figure(f"U of {name}", published, floor_u.u_of_ground, tolerance)
    examples: list[
        tuple[
            str,
            tuple[float, float, float],
            tuple[float, float, float],
            dict[str, Any],
            float,
            tuple[float, ...],
        ]
    ] = [
        (
            "Timber",
            (0.9117, 2.5706, 3.0577),
            (0.1692, 0.571, 0.8),
            {"ground_u": 0.58},
            0.1701,
            (0.7760, 0.1406, 0.0436),
        ),
        (
            "Concrete",
            (1.1108, 1.4162, 1.9359),
            (0.1632, 0.18, 0.52),
            {"ground_u": 0.3089},
            0.1725,
            (0.8431, 0.1211, 0.186),
        ),
        (
            "Brick",
            (0.8510, 2.2021, 2.6894),
            (0.149, 0.124, 1.0),
            {"ground_u": 0.58},
            0.1676,
            (0.7126, 0.1242, 0.048),
        ),
        (
            "Aerated concrete",
            (0.9147, 1.8610, 2.4101),
            (0.1497, 0.7675, 1.0),
            {"ground_u": 0.51},
            0.2121,
            (0.7336, 0.1270, 0.0127),
        ),
    ]
    for wall, flows, floor, keys, wall_u, (coupling, u, psi) in examples:
        ours, our_u = (
            bridges.crawl_space_coupling(*flows).coupling,
            u_values.suspended_floor_u(8, *floor, **keys).u,
        )
        slip = 0.004 * wall.startswith("Aerated")
        yield Figure(f"{wall} wall: L2D", coupling, ours, 0.0002 + slip)
        yield Figure(f"{wall} wall: U", u, our_u, 0.0002)
        yield Figure(f"{wall} wall: ψ", psi, bridges.psi(ours, [(wall_u, 1), (our_u, 4)]), 0.0008 + slip)


def roof_psi(
    slab_mm: float = 265,
    slab: float = 2.0,
    leaf_mm: float = 80,
    foam_mm: float = 120,
    foam: float = 0.021,
    wool_mm: float = 440,
) -> float:
    top, cladding = 1000 + slab_mm + wool_mm, leaf_mm + foam_mm
    boxes: list[tuple[Any, ...]] = [
        (-2000, 600, 0, top + 50, "outside"),
        (-2000, 0, 0, 1000, "inside"),
        (-2000, leaf_mm, 1000, top, 0.04),
    ]
    boxes += [(-2000, leaf_mm, 1000, 1000 + slab_mm, slab), (0, leaf_mm, 0, 1000, 2.0)]
    boxes += [(leaf_mm, cladding, 0, top, foam), (cladding, cladding + 90, 0, top, 2.0)]
    case = section(boxes, {"inside": (20, {"walls": 0.13, "floors": 0.1}), "outside": (0, 0.04)})
    wall = u_values.layered_u([(leaf_mm, 2.0), (foam_mm, foam), (90, 2.0)]).u
    roof = u_values.layered_u([(slab_mm, slab), (wool_mm, 0.04)], inside=0.1).u
    return solve_junction(case, [(wall, 1.0), (roof, 2.0)]).psi or 0.0


def rebuilt_junctions() -> Iterator[Figure]:
    """Junctions rebuilt from the guide's text: ψ of the wall and roof (table 29), and a corner."""
    yield Figure("1: as drawn", 0.0682, roof_psi(), 0.0005)
    yield Figure("2: roof slab 175 mm", 0.0542, roof_psi(slab_mm=175), 0.0005)
    yield Figure("3: roof slab at 1 W/(m K)", 0.0659, roof_psi(slab=1.0), 0.0005)
    yield Figure("4: inner leaf 150 mm", 0.0736, roof_psi(leaf_mm=150), 0.0005)
    yield Figure("5: wall insulation 240 mm at 0.042", 0.0732, roof_psi(foam_mm=240, foam=0.042), 0.0005)
    yield Figure("6: roof insulation 660 mm", 0.0718, roof_psi(wool_mm=660), 0.0005)
    rings = ((450, "outside"), (400, 2.0), (310, 0.0286), (150, 2.0), (0, "inside"))
    corner = section(
        [(-1000, mm, -1000, mm, fill) for mm, fill in rings], {"inside": (20, 0.13), "outside": (0, 0.04)}
    )
    yield Figure("Outer corner: L2D", 0.3977, solve_junction(corner, None).coupling, 0.008)


def hollow_cores() -> Iterator[Figure]:
    """Hollow-core slabs (tables 3 to 6). R is in m² K/W, λ in W/(m K) and density in kg/m³.

    The drawings are lost. Our voids have the published height and area, but not their outline, steel or
    joints. The report's rectangles for the bounds method were evidently wider than ours in the thin slabs.
    """
    for size, (bounds, two_d, en_1168, density, core_density, by_en_1168, regression) in {
        "O20": (0.17, 0.16, 0.16, 1385, 642, 1.02, 0.99),
        "O27": (0.19, 0.18, 0.18, 1442, 984, 1.32, 1.23),
        "O32": (0.21, 0.20, 0.20, 1321, 928, 1.50, 1.45),
        "O37": (0.23, 0.22, 0.22, 1396, 1091, 1.64, 1.64),
        "O40": (0.23, 0.23, 0.23, 1146, 808, 1.71, 1.75),
        "O50": (0.25, 0.25, 0.26, 1215, 970, 1.89, 2.14),
    }.items():
        ours = hollow_core.hollow_core(size)  # type: ignore[arg-type]
        yield Figure(f"{size}: R by EN 1168", en_1168, ours.resistance_en_1168, 0.005)
        yield Figure(f"{size}: R by bounds", bounds, ours.resistance_by_bounds, 0.02)
        yield Figure(f"{size}: R in 2D", two_d, ours.resistance_2d, 0.01)
        yield Figure(f"{size}: density", density, ours.density_kg_m3, 2)
        yield Figure(f"{size}: core's density", core_density, ours.core.density_kg_m3, 3)
        yield Figure(f"{size}: core's λ from EN 1168", by_en_1168, ours.core.conductivity_by_en_1168, 0.005)
        yield Figure(f"{size}: core's λ by regression", regression, ours.core.conductivity, 0.0051)


TABLES = [ground_floors, crawl_spaces, rebuilt_junctions, hollow_cores]
