"""The reference cases of EN 15026, HAMSTAD and ISO 10211, built from their published formulas."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from slabwatch.arrays import DAY_S, HOUR_S
from slabwatch.calculations.cases import solve_section
from slabwatch.config.cases import Case
from slabwatch.models.column import Column, Forcing
from slabwatch.models.materials.layers import Curve, Layer, Material
from slabwatch.models.transport.solver import SEALED, Boundary
from validation import Figure

RH = np.concatenate([np.linspace(1, 90, 179), np.linspace(90.1, 99.9, 99)])


def curve(values: Any) -> Curve:
    return Curve(tuple(RH), tuple(np.broadcast_to(values, RH.shape)))


def section(boxes: list[tuple[Any, ...]], airs: dict[str, Any], **keys: Any) -> Case:
    """Each box is x0, x1, y0, y1 in mm, and an air's name or a conductivity."""
    drawn = [
        {"x_mm": box[:2], "y_mm": box[2:4]}
        | ({"air": box[4]} if isinstance(box[4], str) else {"conductivity": box[4], "heat_capacity": 2e6})
        for box in boxes
    ]
    named = {
        name: dict(zip(("temperature", "resistance", "amplitude"), air, strict=False))
        for name, air in airs.items()
    }
    return Case.model_validate({"section": {"boxes": drawn, **keys}, "air": named})


def solved(case: Case) -> Any:
    assert case.section
    return solve_section(case, case.section)


def en_15026() -> Iterator[Figure]:
    """EN 15026, annex A: uptake of heat and moisture in a thick wall.

    The published values are the middles of the standard's bands, and the tolerances their half-widths.
    """
    suction = -1000 * 461.5 * 293.15 * np.log(RH / 100)
    water = 146 / (1 + (8e-8 * suction) ** 1.6) ** 0.375
    permeability = 26.1e-6 / 200 * (1 - water / 146) / (0.503 * (1 - water / 146) ** 2 + 0.497)
    terms = [-39.2619, 0.0704, -1.7420e-4, -2.7953e-6, -1.1566e-7, 2.5969e-9]
    diffusivity = np.exp(np.polynomial.polynomial.polyval(water - 73, terms)) * -np.gradient(suction, water)
    material = Material(
        "wall", 1.5, 1.824e6, "other", 0.0158, curve(water), curve(permeability), curve(diffusivity)
    )
    column, days = Column([Layer(material, 30.0)]), [0, 7, 30, 365]
    solution = column.solve(
        Forcing(DAY_S * np.array(days), Boundary(30, 95, 0, 0), SEALED), column.uniform(20, 50)
    )
    moisture = {7: {10: 52.35, 20: 43.45}, 30: {10: 83.15, 20: 53.2, 30: 45.75}}
    moisture[365] = {10: 119.65, 20: 106.55, 30: 90.85, 40: 75.75, 60: 57.85, 100: 46.25}
    warmth = {7: {0.5: 26.65, 1.5: 21.95}, 30: {1.0: 26.75, 3.0: 22.05}, 365: {1.0: 29.05, 5.0: 25.45}}
    for row, day in enumerate(days[1:], 1):
        for mm, value in moisture[day].items():
            yield Figure(
                f"Water at {mm} mm, day {day}, kg/m³",
                value,
                column.water(solution, [mm / 1000])[row, 0],
                2.15,
            )
        for m, value in warmth[day].items():
            yield Figure(
                f"°C at {m:g} m, day {day}", value, column.sample(solution.temperature, [m])[row, 0], 0.25
            )


def hamstad_2() -> Iterator[Figure]:
    """HAMSTAD benchmark 2: isothermal drying of a 200 mm layer.

    The published values are its analytical solution, a Fourier series. Water is in kg/m³.
    """

    def water(rh: Any) -> Any:
        return 116 / (1 - np.log(rh / 100) / 0.118) ** 0.869

    material = Material("layer", 0.15, 4.2e5, "other", 0.0, curve(water(RH)), None, curve(6e-10))
    column, hours, n = Column([Layer(material, 0.2)]), [0, 100, 300, 1000], np.arange(1, 200)
    forcing = Forcing(HOUR_S * np.array(hours), Boundary(20, 45, 0, 0), Boundary(20, 65, 0, 0))
    solution, (start, near, far) = (
        column.solve(forcing, column.uniform(20, 95)),
        water(np.array([95, 45, 65])),
    )
    for row, hour in enumerate(hours[1:], 1):
        for x in (0.02, 0.1, 0.18):
            waves = (
                2 / (n * np.pi) * (start - near - (start - far) * (-1.0) ** n) * np.sin(n * np.pi * x / 0.2)
            )
            exact = (
                near
                + (far - near) * x / 0.2
                + waves @ np.exp(-6e-10 * (n * np.pi / 0.2) ** 2 * hour * HOUR_S)
            )
            yield Figure(
                f"{1000 * x:g} mm, {hour} h", round(exact, 2), column.water(solution, [x])[row, 0], 0.3
            )


def iso_10211_case_1() -> Iterator[Figure]:
    """ISO 10211, case 1: half of a square column with one side at 20 °C.

    The published values are its analytical solution. Of the 28 points, the table shows the middle cut
    and the worst.
    """
    places = {f"{x} {y}": (x, y) for x in (50, 100, 150, 200) for y in range(50, 400, 50)}
    boxes = [(-50, 200, -50, 400, "cold"), (0, 200, 400, 450, "warm"), (0, 200, 0, 400, 1.0)]
    ours, n = (
        solved(section(boxes, {"warm": (20, 1e-4), "cold": (0, 1e-4)}, probes=places)).temperature,
        np.arange(1, 200, 2),
    )
    figures = []
    for name, (x, y) in places.items():
        exact = np.sum(
            80 / (n * np.pi) * np.sin(n * np.pi * x / 400) * np.sinh(n * np.pi * y / 400) / np.sinh(n * np.pi)
        )
        figures.append(Figure(f"°C at x {x}, y {y} mm", round(exact, 2), float(ours.sel(probe=name)), 0.1))
    yield from dict.fromkeys([*figures[-7:], max(figures, key=lambda figure: figure.miss)])


def iso_10211_case_2() -> Iterator[Figure]:
    """ISO 10211, case 2: a roof with an aluminium profile."""
    boxes: list[tuple[Any, ...]] = [
        (0, 500, -5, 0, "inside"),
        (0, 500, 47.5, 52, "outside"),
        (0, 500, 0, 47.5, 0.029),
        (0, 500, 41.5, 47.5, 1.15),
    ]
    boxes += [
        (0, 500, 0, 1.5, 230),
        (0, 1.5, 0, 36.5, 230),
        (0, 15, 35, 36.5, 230),
        (0, 15, 36.5, 41.5, 0.12),
    ]
    points = {
        "A": (0, 47.5, 7.1),
        "B": (500, 47.5, 0.8),
        "C": (0, 41.5, 7.9),
        "D": (15, 41.5, 6.3),
        "E": (500, 41.5, 0.8),
    }
    points |= {"F": (0, 36.5, 16.4), "G": (15, 36.5, 16.3), "H": (0, 0, 16.8), "I": (500, 0, 18.3)}
    probes = {name: point[:2] for name, point in points.items()}
    ours = solved(section(boxes, {"inside": (20, 0.11), "outside": (0, 0.06)}, probes=probes))
    yield Figure("Heat flow, W/m", 9.5, float(ours.heat_flow.sel(air="inside")), 0.1)
    for name, point in points.items():
        yield Figure(f"°C at {name}", point[2], float(ours.temperature.sel(probe=name)), 0.1)


def annual_wave() -> Iterator[Figure]:
    """A 10 K annual wave in uniform ground.

    The published values are the analytical solution, for 2 W/(m K) and 2 MJ/(m³ K).
    """
    boxes, depths = [(0, 2000, 0, 500, "air"), (0, 2000, -30_000, 0, 2.0)], (1, 3, 6)
    probes = {str(m): (1000, -1000 * m) for m in depths}
    ours, reach_m = (
        solved(section(boxes, {"air": (5, 0, 10)}, probes=probes, period_days=365)),
        np.sqrt(1e-6 * 365 * DAY_S / np.pi),
    )
    for at, m in enumerate(depths):
        yield Figure(
            f"Amplitude at {m} m, K", round(10 * np.exp(-m / reach_m), 2), float(ours.amplitude[at]), 0.02
        )
        yield Figure(
            f"Lag at {m} m, days", round(m / reach_m * 365 / 2 / np.pi, 1), float(ours.lag_days[at]), 1
        )


TABLES = [en_15026, hamstad_2, iso_10211_case_1, iso_10211_case_2, annual_wave]
