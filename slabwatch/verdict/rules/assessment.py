"""Decide a slab's status. The wettest place decides, and whatever is in doubt keeps it from being ready."""

from dataclasses import dataclass
from typing import Literal

from slabwatch.verdict.rules.boreholes import SAME_VISIT, aged, follows, spot_readings
from slabwatch.verdict.rules.conditions import is_rising
from slabwatch.verdict.rules.doubts import Doubt, Reading
from slabwatch.verdict.rules.evidence import Evidence, Gap, Unread
from slabwatch.verdict.rules.limits import Limit
from slabwatch.verdict.rules.places import closes, is_always_wetter, open_places
from slabwatch.verdict.rules.practice_rules import Shortfall, shortfalls
from slabwatch.verdict.rules.probes import current_reading
from slabwatch.verdict.rules.recall import Recalled, recall

Status = Literal["ready", "not_ready", "unknown", "released", "coated"]


@dataclass(frozen=True)
class Assessment:
    """Each list of readings has the wettest first."""

    readings: list[Reading]  # the present one of each probe, and the spot readings that still matter
    too_wet: list[Reading]
    open_places: list[Reading]  # as they were last seen wet
    rising: list[Reading]
    unmeasured: list[Limit]
    shortfalls: list[Shortfall]
    unread: list[Unread]
    limit: Limit  # at the assessment depth
    taken: list[Reading]  # every spot reading, as it was when taken
    recalled: list[Recalled]  # what has become of the wet places that the store has kept

    @property
    def status(self) -> Status:
        if self.too_wet:
            return "not_ready"
        return "unknown" if self.may_be_wet or self.unmeasured or self.shortfalls else "ready"

    @property
    def may_be_wet(self) -> bool:
        """Tell whether something points to a wet place, and not only to a lack of readings."""
        return bool(self.too_wet or self.open_places or self.rising or self.unread)

    @property
    def counting(self) -> list[Reading]:
        return [reading for reading in self.readings if reading.counts]

    @property
    def test_places(self) -> list[Reading]:
        """Return the readings that count at the assessment depth."""
        return [reading for reading in self.counting if reading.limit == self.limit]

    @property
    def confirmed(self) -> bool:
        return self.status == "ready" and any(reading.spot for reading in self.test_places)

    @property
    def deciding(self) -> Reading | None:
        if self.status == "ready":
            return self.counting[0]
        shown = [one for one in self.readings if one.rh is not None and Doubt.TOO_DEEP not in one.doubts]
        return next(iter(self.too_wet + self.open_places + shown), None)


def assess(evidence: Evidence) -> Assessment:
    """Judge a slab that has been cast."""
    rules = evidence.rules
    taken = spot_readings(evidence)
    opened = open_places(evidence, taken)
    recalled = recall(evidence, taken, opened)
    opened = _wettest_first(opened + [one.reading for one in recalled if one.reading])
    probes = [
        current_reading(evidence, probe, limit)
        for probe in evidence.probes
        if len(probe.dated)
        for limit in rules.limits_at(probe.position.depth_mm)
    ]
    readings = _wettest_first(probes + _standing(evidence, taken, opened))
    never = [Unread(Gap.NEVER_USABLE, point=one.name) for one in evidence.probes if one.sound.empty]
    # A spot reading beside a probe tells what the probe could not.
    beside = {one.place.probe for one in readings if one.spot and one.counts} - {""}
    told = {channel for one in opened if one.kept and one.kept.trace for channel in one.kept.trace.channels}
    unread = {
        one.evidence or one.point or one.file: one
        for one in never + evidence.unread
        if (one.evidence not in told if one.evidence else one.point not in beside)
        or one.gap is Gap.OTHER_PROBE  # its readings would still count, perhaps at another depth
    }
    proving = [one for one in readings if one.counts and (one.spot or rules.practice.probes_suffice)]
    return Assessment(
        readings,
        [one for one in readings if one.proves_wet and not _is_outranked(one, opened)],
        opened,
        _rising(evidence, _wettest_first(probes), taken),
        [limit for limit in rules.required if all(one.limit != limit for one in proving)],
        shortfalls(rules, proving, evidence.area_m2) if proving else [],
        [unread[name] for name in sorted(unread)],
        rules.required[0],
        taken,
        recalled,
    )


def _is_outranked(reading: Reading, opened: list[Reading]) -> bool:
    """Tell whether it is a probe under dew, whose place a spot reading has since shown dry."""
    return Doubt.FAULTY in reading.doubts and all(wet.place != reading.place for wet in opened)


def _rising(evidence: Evidence, readings: list[Reading], spots: list[Reading]) -> list[Reading]:
    """Return the probes that were getting wetter when last heard, unless a spot reading has passed since."""
    probes = {one.name: one for one in evidence.probes if not is_always_wetter(one.position, evidence.rules)}
    return [
        reading
        for reading in readings
        if reading.place.probe in probes
        and is_rising(evidence, probes[reading.place.probe], reading.time)
        and not any(closes(spot, reading) for spot in spots)
    ]


def _standing(evidence: Evidence, taken: list[Reading], opened: list[Reading]) -> list[Reading]:
    """Return the spot readings that are open, or that are not replaced and are fresh or of the last visit."""
    last_visit = max((one.time for one in taken), default=evidence.as_of) - SAME_VISIT

    def stands(reading: Reading) -> bool:
        replaced = any(
            one.limit == reading.limit and (follows(one, reading) if one.counts else closes(one, reading))
            for one in taken
        )
        recent = Doubt.STALE_SPOT not in aged(evidence, reading).doubts or reading.time >= last_visit
        return not replaced and Doubt.WITHDRAWN not in reading.doubts and (recent or reading in opened)

    return [aged(evidence, reading) for reading in taken if stands(reading)]


def _wettest_first(readings: list[Reading]) -> list[Reading]:
    return sorted(readings, key=lambda one: (-one.excess, one.place.probe, one.place.name, one.time))
