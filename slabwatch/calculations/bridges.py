"""Work out thermal bridges by ISO 10211 and the Finnish guide to linear thermal transmittances (2012)."""

from dataclasses import dataclass
from typing import Literal, get_args

from slabwatch.arrays import HOUR_S
from slabwatch.calculations.u_values import AIR_CAPACITY
from slabwatch.errors import UsageError
from slabwatch.models.quantities import NotNegative, Positive

Wall = Literal["concrete", "aerated-concrete", "lightweight-aggregate", "brick", "timber", "log"]
# The guide's table 1, from the Finnish building code D5 (2012). ψ in W/(m K) for each kind of
# `Wall`, in that order; None where the table has no such junction.
DEFAULT_PSI: dict[str, tuple[float | None, ...]] = {
    "outer corner": (0.06, 0.05, 0.05, 0.05, 0.04, 0.05),
    "inner corner": (-0.06, -0.05, -0.05, -0.05, -0.04, -0.05),
    "window or door, frame over the insulation": (0.04, 0.04, 0.04, 0.04, 0.04, 0.04),
    "window or door, otherwise": (0.15, 0.07, 0.10, 0.10, 0.07, 0.07),
    "concrete roof": (0.08, 0.18, 0.13, 0.08, None, None),
    "aerated concrete roof": (None, 0.06, None, None, None, None),
    "timber roof": (0.04, 0.04, 0.04, 0.04, 0.05, 0.04),
    "concrete intermediate floor": (0.0, 0.10, 0.07, 0.0, None, None),
    "aerated concrete intermediate floor": (None, 0.0, None, None, None, None),
    "timber intermediate floor": (None, None, None, None, 0.05, 0.0),
    "concrete slab on the ground": (0.24, 0.09, 0.15, 0.17, 0.10, 0.11),
    "concrete floor over a crawl space": (0.28, 0.08, 0.11, 0.06, None, None),
    "aerated concrete floor over a crawl space": (None, 0.03, None, None, None, None),
    "timber floor over a crawl space": (None, None, None, None, 0.06, 0.09),
}


@dataclass(frozen=True)
class CrawlCoupling:
    """The couplings between the three airs, in W/(m K)."""

    coupling: float  # L2D, from inside to outside
    inside_to_outside: float
    inside_to_crawl_space: float
    crawl_space_to_outside: float  # by conduction
    ventilation: float


@dataclass(frozen=True)
class Envelope:
    total_w_k: float
    surfaces_w_k: float
    junctions_w_k: float
    points_w_k: float


def psi(coupling: Positive, flank: list[tuple[Positive, Positive]]) -> float:
    """Work out the ψ of a junction from its L2D.

    ψ = L2D − Σ U·l (ISO 10211).

    Args:
        coupling: L2D, the heat flow through the junction's section for each kelvin, in W/(m K).
        flank: For each plane part, its U and the length in metres that it counts for.
    """
    return coupling - sum(u * length_m for u, length_m in flank)


def crawl_space_coupling(
    l1: Positive,
    l2: Positive,
    l3: Positive,
    crawl_area_m2: NotNegative = 3.2,
    air_changes_per_hour: NotNegative = 0.5,
) -> CrawlCoupling:
    """Work out the L2D over a crawl space, by the three-case method.

    Heat leaves the inside directly, and through the crawl space, whose walls and ventilation pass it on.
    The source is the Finnish guide to linear thermal transmittances, 2012.

    Args:
        l1, l2, l3: The heat flows in W/(m K), with 1 K inside, outside and in the crawl space in turn.
        crawl_area_m2: The crawl space's area in the section.
        air_changes_per_hour: Its ventilation.
    """
    direct = (l1 + l2 - l3) / 2
    through_floor = (l1 - l2 + l3) / 2
    through_walls = (l2 + l3 - l1) / 2
    if min(direct, through_floor, through_walls) < -1e-9:
        raise UsageError("one of the three heat flows exceeds the other two together. Check them.")
    ventilation = AIR_CAPACITY * air_changes_per_hour * crawl_area_m2 / HOUR_S
    in_series = through_floor * (through_walls + ventilation) / (through_floor + through_walls + ventilation)
    return CrawlCoupling(
        coupling=direct + in_series,
        inside_to_outside=direct,
        inside_to_crawl_space=through_floor,
        crawl_space_to_outside=through_walls,
        ventilation=ventilation,
    )


def default_psi(wall: Wall) -> dict[str, float]:
    """Give the default ψ of each junction with an outer wall of this kind.

    The source is the Finnish guide to linear thermal transmittances, 2012, table 1.
    """
    column = get_args(Wall).index(wall)
    psi_by_junction = {}
    for junction, row in DEFAULT_PSI.items():
        tabled = row[column]
        if tabled is not None:
            psi_by_junction[junction] = tabled
    return psi_by_junction


def envelope(
    surface: list[tuple[Positive, Positive]],
    junction: list[tuple[float, Positive]] | None = None,
    point: list[tuple[float, Positive]] | None = None,
) -> Envelope:
    """Work out a building's total H.

    H = Σ U·A + Σ ψ·l + Σ χ·n, in W/K.

    Args:
        surface: For each plane part, its U and its area in m².
        junction: For each junction, its ψ and its length in metres.
        point: For each kind of point bridge, its χ in W/K and how many there are.
    """
    surfaces_w_k = sum(u * area_m2 for u, area_m2 in surface)
    junctions_w_k = sum(psi_w_mk * length_m for psi_w_mk, length_m in junction or [])
    points_w_k = sum(chi_w_k * count for chi_w_k, count in point or [])
    total_w_k = surfaces_w_k + junctions_w_k + points_w_k
    return Envelope(total_w_k, surfaces_w_k, junctions_w_k, points_w_k)
