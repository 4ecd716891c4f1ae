"""These are the limits that a slab must meet, and where in it a reading must be taken."""

from dataclasses import dataclass, replace
from math import ceil, inf
from typing import TypeVar

from slabwatch.arrays import Floats

ABOVE_MM, UNDER_MM = 5.0, 10.0  # how far a reading may lie from the depth being judged
EDGE_M = 2.0
PIPE_MM = 50.0
SERVICE_K = 5.0
UNCALIBRATED_RH = 3.0
ROUNDING = 1e-9
SLAB, SCREED, TOPPING = "slab", "screed", "topping"  # the layers that are judged
NOWHERE = (0.0, 0.0)

Values = TypeVar("Values", float, Floats)


@dataclass(frozen=True)
class Position:
    depth_mm: float
    edge_distance_m: float | None = None
    pipe_distance_mm: float | None = None


@dataclass(frozen=True)
class Limit:
    depth_mm: float
    rh: float
    layer: str = SLAB
    is_shallow: bool = False
    # The depths that are in its layer. A screed that is no part of the described layers has none.
    span_mm: tuple[float, float] = (-inf, inf)

    def is_at(self, depth_mm: float) -> bool:
        return -ABOVE_MM <= round(depth_mm - self.depth_mm, 6) <= UNDER_MM

    def holds(self, depth_mm: float) -> bool:
        return self.span_mm[0] <= depth_mm < self.span_mm[1]


@dataclass(frozen=True)
class Rules:
    limits: tuple[Limit, ...]  # the assessment depth's first
    top_mm: float  # of the layer that has that depth
    lower_half_mm: float  # from this depth down the slab is always wetter than where it is judged
    service_temperature: float
    pipe_spacing_mm: float | None  # None without floor heating
    edge_matters: bool

    def limits_at(self, depth_mm: float, layer: str = "") -> list[Limit]:
        """Return a layer's limits at a depth; else its nearest one under that; else its deepest.

        The layer follows from the depth, unless it is said to be the screed. A depth of 0 is then a sample
        through all of it.
        """
        own = [limit for limit in self.limits if limit.holds(depth_mm)]
        if layer == SCREED:
            own = [limit for limit in self.limits if limit.layer == SCREED]
            if not own:  # a screed that is thin, or that nobody has described, can still be wet
                return [Limit(depth_mm, self.limits[0].rh, SCREED, span_mm=NOWHERE)]
            if not depth_mm:
                return [limit for limit in own if not limit.is_shallow]
        under = [limit for limit in own if limit.depth_mm > depth_mm]
        return [limit for limit in own if limit.is_at(depth_mm)] or under[-1:] or own[:1]

    def limits_for(self, rh: float, shallow_rh: float | None) -> tuple[Limit, ...]:
        """Return the limits under some covering. A shallow one lies at 0.4 of the assessment depth."""
        main, *others = (replace(limit, rh=rh) for limit in self.limits if not limit.is_shallow)
        if not shallow_rh:
            return main, *others
        depth_mm = round(self.top_mm + 0.4 * (main.depth_mm - self.top_mm), 2)
        return main, replace(main, depth_mm=depth_mm, rh=shallow_rh, is_shallow=True), *others

    def near_edge(self, distance_m: float | None) -> bool:
        return self.edge_matters and distance_m is not None and distance_m < EDGE_M

    def near_pipe(self, distance_mm: float | None) -> bool:
        """Tell whether a place is, or may be, near a pipe. Midway never is: no place is wetter."""
        if self.pipe_spacing_mm is None or distance_mm is None:
            return self.pipe_spacing_mm is not None
        spacing_mm = self.pipe_spacing_mm
        # A place that is said to be past midway is that much nearer to the next pipe.
        nearest_mm = min(distance_mm, spacing_mm - distance_mm) if distance_mm <= spacing_mm else distance_mm
        return nearest_mm <= max(PIPE_MM, spacing_mm / 3) and nearest_mm < 0.45 * spacing_mm


def points_per_kelvin(rh: Values) -> Values:
    """Return how much the RH (%) of concrete rises as it warms, by the fib Model Code 2020."""
    h = rh / 100
    return 1.35 * h * (1 - h) / (1.25 - h)


def astm_test_places(area_m2: float) -> int:
    """Return what ASTM F2170 asks: three for the first 100 m², and one for each further 100 m² begun."""
    return 3 + max(ceil(area_m2 / 100) - 1, 0)
