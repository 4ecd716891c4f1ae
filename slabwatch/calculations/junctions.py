"""Work out ψ and the coldest inner surface of a junction that is drawn as a section."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from slabwatch.calculations import bridges
from slabwatch.calculations.cases import meshed
from slabwatch.config.base import lookup
from slabwatch.config.cases import Case, load_case
from slabwatch.errors import UsageError
from slabwatch.models.quantities import NotNegative, Positive


@dataclass(frozen=True)
class Junction:
    coupling: float  # L2D
    psi: float | None
    lowest_inner_surface: float
    temperature_factor: float  # f_Rsi, with the case's own surface resistance
    at_mm: tuple[float, float]
    three_cases: bridges.CrawlCoupling | None


def junction(
    case: Path,
    flank: list[tuple[Positive, Positive]] | None = None,
    crawl_space: str | None = None,
    air_changes_per_hour: NotNegative = 0.5,
) -> Junction:
    """Work out L2D, ψ and the lowest inner surface temperature of a [section].

    Each flank is a U-value and the length in metres that it counts for. The warmer air is inside.
    A third air must be named as the crawl space; its temperature is then found, not read.
    """
    keys = load_case(case)
    try:
        return solve_junction(
            keys, flank, crawl_space and lookup(crawl_space, keys.air, "air"), air_changes_per_hour
        )
    except (UsageError, ValueError) as error:
        raise UsageError(f"{case}: {error}") from None


def solve_junction(
    case: Case,
    flanks: list[tuple[float, float]] | None,
    crawl_space: str | None = None,
    air_changes: float = 0.5,
) -> Junction:
    names, airs = list(case.air), np.array([air.temperature for air in case.air.values()])
    ends = sorted((at for at, name in enumerate(names) if name != crawl_space), key=lambda at: -airs[at])
    if not case.section or len(ends) != 2 or airs[ends[0]] == airs[ends[1]]:
        raise UsageError(
            "it needs a [section] between a warm and a cold air. Name a third one with --crawl-space."
        )
    (inside, outside), (grid, system, _, _) = ends, meshed(case, case.section)
    fields = system.steady(np.eye(len(names)))
    flows = [
        float(system.heat_flows(field, unit)[at])
        for at, (field, unit) in enumerate(zip(fields.T, np.eye(len(names)), strict=True))
    ]
    coupling, three = flows[inside], None
    if crawl_space:
        crawl = names.index(crawl_space)
        three = bridges.crawl_space_coupling(
            flows[inside], flows[outside], flows[crawl], grid.area_m2(crawl_space), air_changes
        )
        weights = [three.inside_to_crawl_space, three.crawl_space_to_outside + three.ventilation]
        coupling, airs[crawl] = three.coupling, np.average(airs[ends], weights=weights)
    surface = np.where(system.ties[:, inside] > 0, fields @ airs, np.inf)
    row, column = np.argwhere(grid.nodes == surface.argmin())[0]
    return Junction(
        coupling,
        bridges.psi(coupling, flanks) if flanks else None,
        float(surface.min()),
        float((surface.min() - airs[outside]) / (airs[inside] - airs[outside])),
        (round(1000 * grid.x_m[column], 1), round(1000 * grid.y_m[row], 1)),
        three,
    )
