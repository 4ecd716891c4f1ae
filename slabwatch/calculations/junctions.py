"""Work out ψ and the coldest inner surface of a junction that is drawn as a section."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from slabwatch.calculations import bridges
from slabwatch.calculations.cases import mean_airs, meshed
from slabwatch.config.base import lookup
from slabwatch.config.cases import Case, load_case
from slabwatch.errors import UsageError
from slabwatch.models.quantities import NotNegative, Positive


@dataclass(frozen=True)
class Junction:
    coupling: float  # L2D, W/(m K)
    psi: float | None
    lowest_inner_surface: float  # °C
    temperature_factor: float  # f_Rsi, with the case's own surface resistance
    at_mm: tuple[float, float]  # x and y of that coldest place
    three_cases: bridges.CrawlCoupling | None  # over a crawl space


def junction(
    case: Path,
    flank: list[tuple[Positive, Positive]] | None = None,
    crawl_space: str | None = None,
    air_changes_per_hour: NotNegative = 0.5,
) -> Junction:
    """Work out L2D, ψ and the lowest inner surface temperature of a [section].

    L2D is the heat flow for each kelvin, and ψ = L2D − Σ U·l (ISO 10211). The warmer air is inside.

    Args:
        case: The case file.
        flank: For each plane part, its U and the length in metres that it counts for.
        crawl_space: The name of a third air. Its temperature is then found, and not read from the case.
        air_changes_per_hour: The crawl space's ventilation.
    """
    keys = load_case(case)
    try:
        if crawl_space:
            crawl_space = lookup(crawl_space, keys.air, "air")
        return solve_junction(keys, flank, crawl_space, air_changes_per_hour)
    except (UsageError, ValueError) as error:
        raise UsageError(f"{case}: {error}") from None


def solve_junction(
    case: Case,
    flanks: list[tuple[float, float]] | None,
    crawl_space: str | None = None,
    air_changes: float = 0.5,
) -> Junction:
    """Solve a case that has been read. The other arguments are those of `junction`."""
    names = list(case.air)
    airs = mean_airs(case)
    two_sides = [number for number, name in enumerate(names) if name != crawl_space]
    if not case.section or len(two_sides) != 2 or airs[two_sides[0]] == airs[two_sides[1]]:
        raise UsageError(
            "it needs a [section] between a warm and a cold air. Name a third one with --crawl-space."
        )
    outside, inside = sorted(two_sides, key=lambda number: airs[number])
    grid, system, _, _ = meshed(case, case.section)

    # Each air in turn is 1 K warmer than the others. Any other state is a sum of these.
    unit_airs = np.eye(len(names))
    unit_fields = system.steady(unit_airs)

    def flow_from(air: int) -> float:
        return float(system.heat_flows(unit_fields[:, air], unit_airs[air])[air])

    coupling = flow_from(inside)
    three_cases = None
    if crawl_space:
        crawl = names.index(crawl_space)
        three_cases = bridges.crawl_space_coupling(
            flow_from(inside), flow_from(outside), flow_from(crawl), grid.area_m2(crawl_space), air_changes
        )
        coupling = three_cases.coupling
        to_outside = three_cases.crawl_space_to_outside + three_cases.ventilation
        airs[crawl] = np.average(
            airs[[inside, outside]], weights=[three_cases.inside_to_crawl_space, to_outside]
        )

    is_inner_surface = system.ties[:, inside] > 0
    surface_celsius = np.where(is_inner_surface, unit_fields @ airs, np.inf)
    lowest_celsius = surface_celsius.min()
    row, column = np.argwhere(grid.nodes == surface_celsius.argmin())[0]
    return Junction(
        coupling=coupling,
        psi=bridges.psi(coupling, flanks) if flanks else None,
        lowest_inner_surface=float(lowest_celsius),
        temperature_factor=float((lowest_celsius - airs[outside]) / (airs[inside] - airs[outside])),
        at_mm=(round(1000 * grid.x_m[column], 1), round(1000 * grid.y_m[row], 1)),
        three_cases=three_cases,
    )
