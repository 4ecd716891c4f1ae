"""The coating verdict: which readings count, and what they say. No model takes part in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from slabwatch.languages import Words
from slabwatch.models.advice import Reason, say

Status = Literal["ready", "not_ready", "unknown", "coated"]
ABOVE_MM, UNDER_MM = 5.0, 10.0  # how far a reading may lie from the depth being judged
EDGE_M = 2.0
SERVICE_K, SETTLED_K = 5.0, 3.0
PROBE_DAYS, SPOT_DAYS = 3.0, 14.0
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Limit:
    depth_mm: float
    rh: float


@dataclass(frozen=True)
class Rules:
    limits: tuple[Limit, ...]  # the assessment depth's first
    service_temperature: float = 20.0
    pipe_spacing_mm: float = 0.0
    edge_matters: bool = True


@dataclass(frozen=True)
class Reading:
    """A probe's figure, or a spot reading."""

    who: Words
    depth_mm: float
    rh: float | None
    uncertainty: float
    temperature: float | None
    age_days: float | None = 0.0  # None if there has never been one
    is_spot: bool = False
    swing_k: float = 0.0  # of the daily mean temperature, over the week before
    days_measured: int = 3
    fault: str = ""  # the commonest flag, if its last three days are mostly flagged
    heated: bool = False  # the heating had been on
    edge_distance_m: float | None = None
    pipe_distance_mm: float | None = None
    pipe_effect: float | None = None  # modelled, in points of RH; only ever quoted


@dataclass(frozen=True)
class Judged:
    reading: Reading
    limit: Limit  # the one that it is held against
    objections: list[Reason]

    @property
    def counts(self) -> bool:
        return not self.objections

    @property
    def excess(self) -> float:
        """Points over the limit, uncertainty included."""
        return (self.reading.rh or 0.0) + self.reading.uncertainty - self.limit.rh - _ROUNDING

    @property
    def too_deep(self) -> bool:
        return self.reading.depth_mm > self.limit.depth_mm + UNDER_MM + _ROUNDING

    @property
    def proves_wet(self) -> bool:
        if self.counts:
            return self.excess > 0
        doubts = {reason.code for reason in self.objections} - {
            "wrong_depth",
            "near_pipe",
            "near_edge",
            "too_new",
        }
        if self.reading.fault == "condensation":  # dew on the probe is no doubt about wetness
            doubts.discard("faulty_sensor")
        return not doubts and not self.too_deep and (self.reading.rh or 0.0) > self.limit.rh

    @property
    def suggests_wet(self) -> bool:
        """It does not count, yet was too wet so lately that a drier place must not overrule it."""
        recent = self.reading.age_days is not None and self.reading.age_days <= SPOT_DAYS
        return not self.counts and recent and not self.too_deep and self.excess > 0


@dataclass(frozen=True)
class Assessment:
    status: Status
    confirmed: bool
    deciding: Judged | None
    reasons: list[Reason]
    judged: list[Judged] = field(default_factory=list)


def limits_for(
    top_mm: float,
    thickness_mm: float,
    both_ways: bool,
    limit_rh: float,
    shallow_limit_rh: float | None,
    depth_mm: float | None = None,
) -> tuple[Limit, ...]:
    """0.4 of the thickness, or 0.2 where the slab dries both ways (Leivo & Rantala 2005, section 3.1.4)."""
    depth_mm = depth_mm or top_mm + (0.2 if both_ways else 0.4) * thickness_mm
    shallow = (
        [Limit(round(top_mm + 0.4 * (depth_mm - top_mm), 2), shallow_limit_rh)] if shallow_limit_rh else []
    )
    return (Limit(round(depth_mm, 2), limit_rh), *shallow)


def at_depth(depth_mm: float, limit: Limit) -> bool:
    return -ABOVE_MM - _ROUNDING <= depth_mm - limit.depth_mm <= UNDER_MM + _ROUNDING


def near_pipe(distance_mm: float | None, spacing_mm: float) -> bool:
    """Midway is never near, however close the pipes lie: there is no wetter place."""
    return distance_mm is None or (distance_mm <= max(50.0, spacing_mm / 3) and distance_mm < spacing_mm / 2)


def judge(reading: Reading, rules: Rules) -> list[Judged]:
    """One judgement for each limit at the reading's depth; else one against the nearest limit under it."""
    objections = _objections(reading, rules)
    if fitting := [limit for limit in rules.limits if at_depth(reading.depth_mm, limit)]:
        return [Judged(reading, limit, objections) for limit in fitting]
    deeper = [limit for limit in rules.limits if limit.depth_mm > reading.depth_mm]
    limit = deeper[-1] if deeper else rules.limits[0]
    wrong = say(
        f"wrong_depth/{'shallow' if deeper else 'deep'}",
        who=reading.who,
        depth=reading.depth_mm,
        wanted=limit.depth_mm,
    )
    return [Judged(reading, limit, [wrong, *objections])]


def _objections(reading: Reading, rules: Rules) -> list[Reason]:
    who, found = reading.who, []
    if reading.heated and near_pipe(reading.pipe_distance_mm, rules.pipe_spacing_mm):
        variant = (
            "/unknown"
            if reading.pipe_distance_mm is None
            else "/modelled"
            if (reading.pipe_effect or 0) >= 0.1
            else ""
        )
        found.append(
            say(f"near_pipe{variant}", who=who, distance=reading.pipe_distance_mm, effect=reading.pipe_effect)
        )
    if rules.edge_matters and reading.edge_distance_m is not None and reading.edge_distance_m < EDGE_M:
        found.append(say("near_edge", who=who, distance=reading.edge_distance_m))
    if reading.age_days is None:
        return [*found, say("stale/never", who=who)]
    if reading.temperature is None:
        found.append(say("temperature/unknown", who=who))
    elif abs(reading.temperature - rules.service_temperature) > SERVICE_K:
        found.append(
            say("temperature", who=who, temperature=reading.temperature, service=rules.service_temperature)
        )
    if reading.swing_k > SETTLED_K:
        found.append(say("unsettled", who=who, swing=reading.swing_k))
    if reading.age_days > (SPOT_DAYS if reading.is_spot else PROBE_DAYS):
        found.append(say("stale/spot" if reading.is_spot else "stale", who=who, days=reading.age_days))
    if reading.fault or reading.rh is None:
        found.append(say("faulty_sensor", who=who, flag=reading.fault.replace("_", " ")))
    elif reading.days_measured < 3:
        found.append(say("too_new", who=who))
    return found


def assess(readings: Sequence[Reading], rules: Rules, doubts: Sequence[Reason] = ()) -> Assessment:
    """The wettest place decides. Any of `doubts` keeps a slab from being ready."""
    judged = sorted(
        (entry for reading in readings for entry in judge(reading, rules)), key=lambda entry: -entry.excess
    )
    counting = [entry for entry in judged if entry.counts]
    objections = list(dict.fromkeys(reason for entry in judged for reason in entry.objections))
    if wet := [entry for entry in judged if entry.proves_wet]:
        reasons = [_about("too_wet" if entry.counts else "too_wet/errs_low", entry) for entry in wet]
        return Assessment("not_ready", False, wet[0], [*reasons, *objections, *doubts], judged)
    unmet = [limit for limit in rules.limits if all(entry.limit != limit for entry in counting)]
    lacking = [say("no_reading", wanted=limit.depth_mm, limit=limit.rh) for limit in unmet]
    held = [_about("last_seen_wet", entry) for entry in judged if entry.suggests_wet]
    if lacking or held or doubts:
        shown = next((entry for entry in judged if entry.reading.rh is not None and not entry.too_deep), None)
        return Assessment("unknown", False, shown, [*doubts, *objections, *(lacking or held)], judged)
    confirmed = any(entry.reading.is_spot and entry.limit == rules.limits[0] for entry in counting)
    return Assessment("ready", confirmed, counting[0], [_about("dry", counting[0]), *objections], judged)


def _about(key: str, entry: Judged) -> Reason:
    reading = entry.reading
    return say(
        key,
        who=reading.who,
        rh=reading.rh,
        depth=reading.depth_mm,
        uncertainty=reading.uncertainty,
        limit=entry.limit.rh,
    )


def astm_test_places(area_m2: float) -> int:
    """ASTM F2170: three for the first 100 m², and one for each further 100 m² or part of it."""
    return 3 + max(-int(-(area_m2 - 100) // 100), 0)
