"""These are the limits that a slab must meet, and where in it a reading must be taken."""

from dataclasses import dataclass, replace
from math import inf
from typing import TypeVar

from slabwatch.arrays import Floats
from slabwatch.config.practices import NO_PRACTICE, Practice
from slabwatch.ingest.spots import SpotReading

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
    adds_uncertainty: bool = True
    correction_rh: float = 0.0
    is_cm: bool = False  # `rh` is then in CM-%, as are the readings that are held against it

    def margin(self, uncertainty_rh: float) -> float:
        """Return the points that are added to a reading before it meets this limit."""
        return uncertainty_rh * self.adds_uncertainty + self.correction_rh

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
    cm_limit: Limit  # of the screed. Only a practice can ask for a CM test, but a wet one always tells
    practice: Practice = NO_PRACTICE
    laid_screed_mm: float = 0.0  # on top of the described layers, from whose top the depths are measured

    @property
    def required(self) -> tuple[Limit, ...]:
        """Return the limits that each need a reading that counts."""
        if "cm" not in self.practice.screed_methods:
            return self.limits
        return tuple(dict.fromkeys(self.cm_limit if one.layer == SCREED else one for one in self.limits))

    def limits_of(self, spot: SpotReading) -> list[Limit]:
        """Return the limits that a spot reading is held against. A hood tells of the uppermost layer."""
        if spot.method == "cm":
            return [self.cm_limit]
        if spot.method == "hood":
            screed = [limit for limit in self.limits if limit.layer == SCREED]
            return screed or [limit for limit in self.limits if limit.holds(0)]
        return self.limits_at(spot.depth_mm, spot.layer)

    def limits_at(self, depth_mm: float, layer: str = "") -> list[Limit]:
        """Return a layer's limits at a depth; else its nearest one under that; else its deepest.

        The layer follows from the depth, unless it is said to be the screed. A depth of 0 is then a sample
        through all of it.
        """
        own = [limit for limit in self.limits if limit.holds(depth_mm)]
        if layer == SCREED:
            own = [limit for limit in self.limits if limit.layer == SCREED]
            if not own:  # a screed that is thin, or that nobody has described, can still be wet
                return [replace(self.limits[0], depth_mm=depth_mm, layer=SCREED, span_mm=NOWHERE)]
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
