"""A reading as the verdict sees it: a figure at a place, held against one limit, with its doubts."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from slabwatch.ingest.spots import SpotReading
from slabwatch.sensors.flags import MISDATED, Flag
from slabwatch.verdict.rules.doubts import Category, Doubt, of_category
from slabwatch.verdict.rules.kept_evidence import WetPlace
from slabwatch.verdict.rules.limits import ROUNDING, Limit, Position, Rules


class Distances(NamedTuple):
    edge_m: float | None = None  # from an outer wall
    pipe_mm: float | None = None  # from a heating pipe


NO_DISTANCES = Distances()


@dataclass(frozen=True)
class Place:
    """A spot on the floor, which the verdict judges by itself.

    A place is known by its probe, or else by its name, or else by its distances. Holes that share a name
    are known by both their name and their distances.
    """

    probe: str = ""
    name: str = ""  # the `place_key` of what spot readings call it
    distances: Distances = NO_DISTANCES


@dataclass(frozen=True, kw_only=True)
class Reading:
    """A probe's or a spot reading's figure, held against one limit."""

    place: Place
    position: Position
    limit: Limit
    time: datetime
    # In % RH at the service temperature, or in CM-% if the limit is. None if a probe has no sound reading.
    figure: float | None
    uncertainty_rh: float
    doubts: frozenset[Doubt]
    spot: SpotReading | None = None  # None for a probe
    temperature: float | None = None  # °C in the slab
    cold_correction: float = 0.0  # the points of `figure` that allow for a cold slab
    fault: str = ""  # the commonest flag of a faulty probe
    kept: WetPlace | None = None  # where only the store's evidence shows it wet
    row_time: datetime | None = None  # that a probe's wet reading has in its record, even if that is wrong

    @property
    def counts(self) -> bool:
        return not self.doubts

    @property
    def rh(self) -> float | None:
        """Return the figure in % RH. A CM test has none."""
        if self.limit.is_cm:
            return None
        return self.figure

    @property
    def figure_or_zero(self) -> float:
        """Return the figure for comparing readings, among which one with no figure is the driest."""
        if self.figure is None:
            return 0.0
        return self.figure

    @property
    def as_measured(self) -> float:
        """Return the figure before it was raised to the service temperature."""
        return self.figure_or_zero - self.cold_correction

    @property
    def excess(self) -> float:
        """Return by how much it is over its limit, uncertainty included, in the limit's unit."""
        return self.figure_or_zero + self.limit.margin(self.uncertainty_rh) - self.limit.highest

    @property
    def place_name(self) -> str:
        """Return the name under which a retest of its place is entered."""
        if self.spot:
            return self.spot.place
        return self.place.probe

    def doubts_of(self, category: Category) -> frozenset[Doubt]:
        return of_category(category, self.doubts)

    def with_doubts(self, more: set[Doubt]) -> "Reading":
        return replace(self, doubts=self.doubts | more)

    def is_over(self, limit: Limit) -> bool:
        """Tell whether it fails some limit. RH and CM-% cannot be compared, so then its own limit applies."""
        if self.figure is None:
            return False
        if limit.is_cm != self.limit.is_cm:
            limit = self.limit
        return self.figure > highest_dry(self.position, self.uncertainty_rh, limit)

    @property
    def is_seen_wet(self) -> bool:
        """Tell whether it opens its place. It does so whatever its doubts: only "dry" needs proof."""
        return self.is_over(self.limit)

    @property
    def proves_wet(self) -> bool:
        """Tell whether it makes the slab "not ready", and not merely "unknown".

        A reading that counts does so if it fails its limit. A doubted one does so only if all its doubts are
        declared `still_proves_wet`, and it is over the limit even without its uncertainty.
        """
        if self.counts:
            return self.is_seen_wet
        doubts = self.doubts
        if self.fault == Flag.CONDENSATION:  # dew on a probe is a fault, but leaves no doubt about wetness
            doubts = doubts - {Doubt.FAULTY}
        doubts_allow_it = all(doubt.declared.still_proves_wet for doubt in doubts)
        return doubts_allow_it and self.figure_or_zero > self.limit.highest + ROUNDING


def highest_dry(position: Position, uncertainty_rh: float, limit: Limit) -> float:
    """Return the figure over which a place is seen wet, in the limit's unit.

    Down to the depth being judged, a reading must clear the limit by its uncertainty. Further down the slab
    is wetter anyway, so there only the limit itself applies.
    """
    is_too_deep = position.depth_mm > limit.depth_mm and not limit.is_at(position.depth_mm)
    if is_too_deep:
        return limit.highest + ROUNDING
    return limit.highest - limit.margin(uncertainty_rh) + ROUNDING


def placement_doubts(position: Position, limit: Limit, rules: Rules, is_heated: bool) -> set[Doubt]:
    """Return the doubts about where a reading was taken.

    Args:
        position: Where the reading was taken.
        limit: The limit that it is held against, which has the depth being judged.
        rules: The zone's rules, which tell what is near a pipe or a wall.
        is_heated: Whether the floor heating had been on by then, or may have been.
    """
    doubts = set()
    if not limit.is_at(position.depth_mm):
        if position.depth_mm < limit.depth_mm:
            doubts.add(Doubt.TOO_SHALLOW)
        else:
            doubts.add(Doubt.TOO_DEEP)
    if is_heated and rules.near_pipe(position.pipe_distance_mm):
        doubts.add(Doubt.NEAR_PIPE)
    if rules.near_edge(position.edge_distance_m):
        doubts.add(Doubt.NEAR_EDGE)
    return doubts


def flag_doubts(flag: str) -> set[Doubt]:
    """Return what the quality flag of a single reading says against it."""
    if flag in MISDATED:
        return {Doubt.MISDATED}
    if flag == Flag.WITHDRAWN:
        return {Doubt.WITHDRAWN}
    return set()
