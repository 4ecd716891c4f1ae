"""To the verdict, a reading is a figure at a place, held against a limit, with its doubts."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum

from slabwatch.ingest.spots import SpotReading
from slabwatch.sensors.flags import MISDATED, Flag
from slabwatch.verdict.rules.kept_evidence import WetPlace
from slabwatch.verdict.rules.limits import ROUNDING, Limit, Position, Rules


class Doubt(Enum):
    """A doubt tells why a reading does not count.

    The most telling come first; each value is its text's key.
    """

    MISDATED = "misdated"
    WITHDRAWN = "withdrawn"
    UNEXCUSED = "unexcused"
    VANISHED = "stale/vanished"
    STALE = "stale"
    STALE_SPOT = "stale/spot"
    NOT_IN_CONCRETE = "not_in_concrete"
    FAULTY = "faulty_sensor"
    METHOD = "method"
    TOO_SHALLOW = "wrong_depth/shallow"
    TOO_DEEP = "wrong_depth/deep"
    NEAR_PIPE = "near_pipe"
    NEAR_EDGE = "near_edge"
    NO_TEMPERATURE = "temperature/unknown"
    TEMPERATURE = "temperature"
    PRACTICE_TEMPERATURE = "temperature/practice"
    UNSETTLED = "unsettled"
    NOT_IN_SERVICE = "unsettled/service"
    DRYING_ON = "unsettled/drying"
    RISING = "rising"
    WETTED = "wetted"
    TOO_NEW = "too_new"
    FRESH_HOLE = "too_new/hole"
    UNDATED_HOLE = "too_new/undated"
    OLD_HOLE = "old_hole"
    UNCHECKED = "instrument"
    UNCERTIFIED = "instrument/uncertified"
    UNCERTAIN = "instrument/uncertain"
    UNREPEATED = "unrepeated"
    TOO_DRY = "too_dry"
    TOO_DRY_YOUNG = "too_dry/young"

    @property
    def code(self) -> str:
        return self.value.partition("/")[0]


WRONG_DEPTH = frozenset({Doubt.TOO_SHALLOW, Doubt.TOO_DEEP})
PLACEMENT = WRONG_DEPTH | {Doubt.METHOD, Doubt.NEAR_PIPE, Doubt.NEAR_EDGE}
BROKEN = frozenset({Doubt.VANISHED, Doubt.STALE, Doubt.NOT_IN_CONCRETE, Doubt.FAULTY})
# No other measurement helps while the slab is in one of these states.
SLAB_STATE = frozenset({Doubt.TEMPERATURE, Doubt.UNSETTLED, Doubt.RISING, Doubt.WETTED})
SLAB_STATE |= {Doubt.PRACTICE_TEMPERATURE, Doubt.NOT_IN_SERVICE, Doubt.DRYING_ON}
_ERRS_LOW = PLACEMENT - {Doubt.TOO_DEEP} | {Doubt.RISING, Doubt.WETTED, Doubt.TOO_NEW, Doubt.FRESH_HOLE}
_ERRS_LOW |= {Doubt.TOO_DRY, Doubt.TOO_DRY_YOUNG, Doubt.OLD_HOLE}
# A formality that is missing does not make a wet reading any less wet.
_ERRS_LOW |= {Doubt.UNDATED_HOLE, Doubt.UNCHECKED, Doubt.UNCERTAIN, Doubt.UNREPEATED, Doubt.DRYING_ON}
_ERRS_LOW |= {Doubt.UNCERTIFIED}


@dataclass(frozen=True)
class Place:
    """A place is a probe's, or has a name, or has distances. Holes that share a name have both of those."""

    probe: str = ""
    name: str = ""  # as spot readings give it, folded
    distances: tuple[float | None, float | None] = (None, None)  # from the edge and from a pipe


@dataclass(frozen=True)
class Reading:
    place: Place
    position: Position
    limit: Limit
    time: datetime
    rh: float | None  # at the service temperature; None if a probe has no sound reading
    uncertainty_rh: float
    doubts: frozenset[Doubt]
    spot: SpotReading | None = None  # None for a probe
    temperature: float | None = None
    cold_correction: float = 0.0  # the points of `rh` that allow for a cold slab
    fault: str = ""  # the commonest flag of a faulty probe
    kept: WetPlace | None = None  # where only the store's evidence shows it wet
    row: datetime | None = None  # the time that a probe's wet reading has in its record

    @property
    def counts(self) -> bool:
        return not self.doubts

    @property
    def excess(self) -> float:
        """Return the points by which it is over the limit, uncertainty included."""
        return (self.rh or 0.0) + self.limit.margin(self.uncertainty_rh) - self.limit.rh

    def is_over(self, limit: Limit) -> bool:
        limit = limit if limit.is_cm == self.limit.is_cm else self.limit
        return self.rh is not None and self.rh > highest_dry(self.position, self.uncertainty_rh, limit)

    @property
    def proves_wet(self) -> bool:
        """Return whether it counts and is too wet, or can only err low and is itself over the limit."""
        if self.counts:
            return self.is_over(self.limit)
        # Dew on a probe is a fault, but no doubt about wetness.
        doubts = self.doubts - {Doubt.FAULTY} if self.fault == Flag.CONDENSATION else self.doubts
        return doubts <= _ERRS_LOW and (self.rh or 0.0) > self.limit.rh + ROUNDING


def highest_dry(position: Position, uncertainty_rh: float, limit: Limit) -> float:
    """Return the RH over which a place is seen wet. Uncertainty counts down to the depth being judged."""
    is_under = position.depth_mm > limit.depth_mm and not limit.is_at(position.depth_mm)
    return limit.rh - limit.margin(uncertainty_rh) * (not is_under) + ROUNDING


def placement_doubts(position: Position, limit: Limit, rules: Rules, heated: bool) -> frozenset[Doubt]:
    misplaced = not limit.is_at(position.depth_mm)
    return applying(
        {
            Doubt.TOO_SHALLOW: misplaced and position.depth_mm < limit.depth_mm,
            Doubt.TOO_DEEP: misplaced and position.depth_mm > limit.depth_mm,
            Doubt.NEAR_PIPE: heated and rules.near_pipe(position.pipe_distance_mm),
            Doubt.NEAR_EDGE: rules.near_edge(position.edge_distance_m),
        }
    )


def applying(tests: dict[Doubt, bool]) -> frozenset[Doubt]:
    return frozenset(doubt for doubt, applies in tests.items() if applies)


def flag_doubts(flag: str) -> frozenset[Doubt]:
    """Return what the flag of a single reading says against it."""
    return applying({Doubt.MISDATED: flag in MISDATED, Doubt.WITHDRAWN: flag == Flag.WITHDRAWN})
