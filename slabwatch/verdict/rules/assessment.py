"""Decide a slab's status. The wettest place decides, and whatever is in doubt keeps it from being ready."""

from dataclasses import dataclass
from typing import Literal

from slabwatch.verdict.rules.boreholes import as_of_today, spot_readings
from slabwatch.verdict.rules.conditions import is_rising
from slabwatch.verdict.rules.doubts import Doubt
from slabwatch.verdict.rules.evidence import Evidence, Gap, Unread
from slabwatch.verdict.rules.hole_places import SAME_VISIT, follows
from slabwatch.verdict.rules.kept_places import Outcome, Review, review_kept_places
from slabwatch.verdict.rules.limits import Limit, Rules
from slabwatch.verdict.rules.places import closes, is_always_wetter, open_places
from slabwatch.verdict.rules.practice_rules import Shortfall, shortfalls
from slabwatch.verdict.rules.probes import current_reading
from slabwatch.verdict.rules.reading import Reading

Status = Literal["ready", "not_ready", "unknown", "released", "coated"]


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """What one zone's evidence shows. The first four lists have the wettest reading first."""

    readings: list[Reading]  # the present one of each probe, and the spot readings that still matter
    too_wet: list[Reading]  # those of them that prove the slab wet
    open_places: list[Reading]  # as they were last seen wet
    rising: list[Reading]  # of the probes that are getting wetter
    unmeasured: list[Limit]  # that lack a reading that counts
    shortfalls: list[Shortfall]
    unread: list[Unread]
    limit: Limit  # at the assessment depth
    spots_as_taken: list[Reading]  # every spot reading, as it stood when it was taken
    reviews: list[Review]  # what has become of the wet places that the store has kept

    @property
    def status(self) -> Status:
        if self.too_wet:
            return "not_ready"
        if self.may_be_wet or self.unmeasured or self.shortfalls:
            return "unknown"
        return "ready"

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
        """Tell whether the slab is ready by a spot reading. Nordic practice asks for one before coating."""
        return self.status == "ready" and any(reading.spot for reading in self.test_places)

    @property
    def wettest_open(self) -> Reading | None:
        """Return the wettest reading that proves the slab wet, or else that of the wettest open place."""
        if self.too_wet:
            return self.too_wet[0]
        if self.open_places:
            return self.open_places[0]
        return None

    @property
    def deciding(self) -> Reading | None:
        """Return the reading whose figure the verdict shows."""
        if self.status == "ready":
            return self.counting[0]
        if self.wettest_open:
            return self.wettest_open
        for reading in self.readings:
            if reading.figure is not None and Doubt.TOO_DEEP not in reading.doubts:
                return reading
        return None


def assess(evidence: Evidence) -> Assessment:
    """Judge a slab that has been cast."""
    rules = evidence.rules
    spots = spot_readings(evidence)
    probes = _probe_readings(evidence)

    open_today = open_places(evidence, spots)
    reviews = review_kept_places(evidence, spots, open_today)
    all_open = _wettest_first(open_today + _held_open_by_the_store(reviews))

    readings = _wettest_first(probes + _spots_that_matter(evidence, spots, all_open))
    accepted = _accepted_as_proof(rules, readings)
    measured_limits = [reading.limit for reading in accepted]
    lacking = []
    if accepted:  # with none, the advice is simply to measure
        lacking = shortfalls(rules, accepted, evidence.area_m2)
    return Assessment(
        readings=readings,
        too_wet=[
            wet for wet in readings if wet.proves_wet and not _is_dew_on_a_retested_place(wet, all_open)
        ],
        open_places=all_open,
        rising=_rising(evidence, _wettest_first(probes), spots),
        unmeasured=[limit for limit in rules.required if limit not in measured_limits],
        shortfalls=lacking,
        unread=_unread(evidence, readings, all_open),
        limit=rules.required[0],
        spots_as_taken=spots,
        reviews=reviews,
    )


def _probe_readings(evidence: Evidence) -> list[Reading]:
    """Return each probe's present reading, once for each limit that it is held against."""
    readings = []
    for probe in evidence.probes:
        if probe.dated.empty:
            continue
        for limit in evidence.rules.limits_at(probe.position.depth_mm):
            readings.append(current_reading(evidence, probe, limit))
    return readings


def _held_open_by_the_store(reviews: list[Review]) -> list[Reading]:
    return [review.reading for review in reviews if review.outcome is Outcome.HELD_OPEN and review.reading]


def _accepted_as_proof(rules: Rules, readings: list[Reading]) -> list[Reading]:
    """Return the readings that can show a depth dry. Some practices accept no logged probe for that."""
    counting = [reading for reading in readings if reading.counts]
    if rules.practice.probes_suffice:
        return counting
    return [reading for reading in counting if reading.spot]


def _spots_that_matter(evidence: Evidence, spots: list[Reading], all_open: list[Reading]) -> list[Reading]:
    """Return the spot readings that the verdict lists, with the doubts that they have today.

    A reading matters if it is fresh, of the last visit or still open, unless it is withdrawn or replaced.
    """
    if not spots:
        return []
    last_visit_start = max(spot.time for spot in spots) - SAME_VISIT
    listed = []
    for spot in spots:
        if Doubt.WITHDRAWN in spot.doubts or _is_replaced(spot, spots):
            continue
        today = as_of_today(evidence, spot)
        is_fresh = Doubt.STALE_SPOT not in today.doubts
        if is_fresh or spot.time >= last_visit_start or spot in all_open:
            listed.append(today)
    return listed


def _is_replaced(spot: Reading, spots: list[Reading]) -> bool:
    """Tell whether a spot reading has a retest that counts, or a doubted retest that closes its place."""
    for other in spots:
        is_retest = other.limit == spot.limit and follows(other, spot)
        if is_retest and (other.counts or closes(other, spot)):
            return True
    return False


def _is_dew_on_a_retested_place(reading: Reading, all_open: list[Reading]) -> bool:
    """Tell whether a wet reading is of a probe under dew, whose place a spot reading has since shown dry."""
    return Doubt.FAULTY in reading.doubts and all(wet.place != reading.place for wet in all_open)


def _rising(evidence: Evidence, probe_readings: list[Reading], spots: list[Reading]) -> list[Reading]:
    """Return the probes that were getting wetter when last heard, unless a spot reading has passed since."""
    probes_by_name = {probe.name: probe for probe in evidence.probes}
    rising = []
    for reading in probe_readings:
        probe = probes_by_name[reading.place.probe]
        if is_always_wetter(probe.position, evidence.rules) or not is_rising(evidence, probe, reading.time):
            continue
        if not any(closes(spot, reading) for spot in spots):
            rising.append(reading)
    return rising


def _unread(evidence: Evidence, readings: list[Reading], all_open: list[Reading]) -> list[Unread]:
    """Return the input that may hide a wet place, with one entry for each subject."""
    never_usable = [
        Unread(Gap.NEVER_USABLE, point=probe.name) for probe in evidence.probes if probe.sound.empty
    ]
    by_subject = {}
    for unread in never_usable + evidence.unread:
        if not _is_accounted_for(unread, readings, all_open):
            by_subject[unread.subject] = unread
    return [by_subject[subject] for subject in sorted(by_subject)]


def _is_accounted_for(unread: Unread, readings: list[Reading], all_open: list[Reading]) -> bool:
    """Tell whether the verdict already knows what some unread input might have shown."""
    if unread.gap is Gap.OTHER_PROBE:  # that probe's readings would still count, perhaps at another depth
        return False
    if unread.evidence:  # a channel that has lost its point may be that of a kept place, which is open anyway
        return any(wet.kept and unread.evidence in wet.kept.channels for wet in all_open)
    if unread.point:  # a spot reading beside a probe tells what the probe could not
        return any(spot.spot and spot.counts and spot.place.probe == unread.point for spot in readings)
    return False


def _wettest_first(readings: list[Reading]) -> list[Reading]:
    def rank(reading: Reading) -> tuple[object, ...]:
        return -reading.excess, reading.place.probe, reading.place.name, reading.time

    return sorted(readings, key=rank)
