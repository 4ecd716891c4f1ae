"""Work out thermal bridges by ISO 10211 and the Finnish guide to linear thermal transmittances (2012)."""

from dataclasses import dataclass
from typing import Literal

from slabwatch.calculations.u_values import AIR_CAPACITY
from slabwatch.errors import UsageError
from slabwatch.models.quantities import NotNegative, Positive

Wall = Literal["concrete", "aerated-concrete", "lightweight-aggregate", "brick", "timber", "log"]
_WALLS = ("concrete", "aerated-concrete", "lightweight-aggregate", "brick", "timber", "log")
# The guide's table 1, from the Finnish building code D5 (2012). One value for each kind of wall.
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

    Each flank is a U-value and the length in metres that it counts for.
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

    L1, L2 and L3 are the heat flows with 1 K inside, outside and in the crawl space in turn.
    The area is the crawl space's in the section.
    """
    direct, floor, outward = (l1 + l2 - l3) / 2, (l1 - l2 + l3) / 2, (l2 + l3 - l1) / 2
    if min(direct, floor, outward) < -1e-9:
        raise UsageError("one of the three heat flows exceeds the other two together. Check them.")
    vented = AIR_CAPACITY * air_changes_per_hour * crawl_area_m2 / 3600
    return CrawlCoupling(
        direct + floor * (outward + vented) / (floor + outward + vented), direct, floor, outward, vented
    )


def default_psi(wall: Wall) -> dict[str, float]:
    """Give the default ψ of each junction with an outer wall of this kind."""
    row = {junction: values[_WALLS.index(wall)] for junction, values in DEFAULT_PSI.items()}
    return {junction: value for junction, value in row.items() if value is not None}


def envelope(
    surface: list[tuple[Positive, Positive]],
    junction: list[tuple[float, Positive]] | None = None,
    point: list[tuple[float, Positive]] | None = None,
) -> Envelope:
    """Work out a building's total H.

    A surface is U and m², a junction ψ and m, and a point χ in W/K and a count.
    """
    parts = [sum(value * size for value, size in kind or []) for kind in (surface, junction, point)]
    return Envelope(sum(parts), *parts)
