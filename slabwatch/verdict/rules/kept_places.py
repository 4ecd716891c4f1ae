"""Decide whether each wet place that the store has kept is still open.

Editing site.toml does not dry a floor. A wet probe can be deleted, moved or recalibrated, and the slab can be
given another thickness, so that today's description shows no wet place. The store therefore keeps each wet
reading with the terms on which it was judged, and this module judges it again on those terms.

Only these close a kept place:

- A later spot reading there passes, by the practice of that time as well as by today's.
- The same sensor passes later, without the help of any edit that was made in between.
- The covering is changed to one whose limit the wet reading meets.
- The reading passes after calibrations that have lowered its probe by at most 3 points in all.
- A person closes it with a reason. `gathering` has already left those places out.

"Today" means the description and the files as they stand now, however old their readings are.
These rules are ours. They follow from the burden of proof, which is on "dry".
"""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum, auto

from slabwatch.sensors.flags import MISDATED
from slabwatch.verdict.rules.boreholes import spot_readings
from slabwatch.verdict.rules.doubts import DOUBTS_BY_KEY, Doubt
from slabwatch.verdict.rules.evidence import Evidence, Probe
from slabwatch.verdict.rules.hole_places import place_of
from slabwatch.verdict.rules.kept_evidence import Trace, WetPlace
from slabwatch.verdict.rules.limits import ROUNDING, UNCALIBRATED_RH, Limit, Rules, points_per_kelvin
from slabwatch.verdict.rules.places import closes, is_retested
from slabwatch.verdict.rules.probes import readings_after
from slabwatch.verdict.rules.reading import Place, Reading, placement_doubts
from slabwatch.verdict.rules.tracing import TracedProbe, added_by_calibration_rh, find_probe, find_spot

# Ours: an honest calibration moves a probe by no more than an uncalibrated probe's uncertainty.
SMALL_CALIBRATION_RH = 3.0


class Outcome(Enum):
    """What has become of a kept wet place."""

    # Today's records show the place open on the same terms, so the store's copy adds nothing.
    STILL_SEEN_WET = auto()
    # Today's description hides the place, and only the store's copy keeps it open.
    HELD_OPEN = auto()
    # A spot reading, a higher limit or a small calibration has closed it. Any of those can be taken back.
    CLOSED = auto()
    # The same sensor has since shown the place dry. Only then may the store forget the place.
    DRIED = auto()


@dataclass(frozen=True)
class Review:
    """A kept wet place, and what has become of it."""

    kept: WetPlace
    outcome: Outcome
    reading: Reading | None = None  # that keeps the place open: today's, or the store's if HELD_OPEN
    lowered_rh: float = 0.0  # the points by which changes of calibration have lowered its probe

    @property
    def is_open(self) -> bool:
        return self.outcome in (Outcome.STILL_SEEN_WET, Outcome.HELD_OPEN)


def review_kept_places(evidence: Evidence, spots: list[Reading], open_today: list[Reading]) -> list[Review]:
    """Tell what has become of each wet place that the store has kept for a zone.

    Args:
        evidence: The zone's evidence, which has the kept places.
        spots: Its spot readings, as they stood when they were taken.
        open_today: The wet readings that are open by today's description and records alone.
    """
    reviews = []
    for kept in evidence.kept_places:
        if kept.trace:
            reviews.append(_review_probe(evidence, kept, spots, open_today))
        else:
            reviews.append(_review_spot(evidence, kept, spots, open_today))
    return reviews


def _review_spot(
    evidence: Evidence, kept: WetPlace, spots: list[Reading], open_today: list[Reading]
) -> Review:
    """Review a place that a spot reading showed wet."""
    assert kept.spot is not None
    row_today = find_spot(kept.spot, evidence.spots)
    readings_of_row = [reading for reading in spots if reading.spot == row_today]

    if any(reading.is_seen_wet for reading in readings_of_row):
        for reading in open_today:
            if reading in readings_of_row:
                return Review(kept, Outcome.STILL_SEEN_WET, reading)
        # A retest has closed it by today's practice. If that has changed, it must pass the old one too.
        if kept.practice.judges_like(evidence.rules.practice):
            return Review(kept, Outcome.CLOSED)

    # The row is gone, or an edit has made it or its retest pass.
    time = kept.time
    if readings_of_row and _was_misdated(kept):  # its date may have been mended
        time = readings_of_row[0].time
    place = place_of(row_today if row_today else kept.spot, evidence)
    return _hold_open_unless_closed(evidence, kept, _on_its_old_terms(evidence, kept, place, time), spots)


def _review_probe(
    evidence: Evidence, kept: WetPlace, spots: list[Reading], open_today: list[Reading]
) -> Review:
    """Review a place that a probe showed wet."""
    trace = kept.trace
    assert trace is not None
    traced = find_probe(evidence, trace, kept.time)
    if traced is None:  # the sensor is gone, so it cannot show its place dry
        wet = _on_its_old_terms(evidence, kept, Place(trace.point), kept.time)
        return _hold_open_unless_closed(evidence, kept, wet, spots)

    # A corrected clock may move the wet reading. Unless its old date was impossible, it never moves earlier,
    # since a hole that was drilled before it would then pass for a retest.
    time_in_record = _time_in_record(kept, traced)
    time = time_in_record
    if not _was_misdated(kept):
        time = max(time_in_record, kept.time)
    wet = _on_its_old_terms(evidence, kept, Place(traced.probe.name), time)

    lowered_rh = _lowered_by_calibrations_rh(trace, traced)
    if _is_small_calibration(lowered_rh):
        wet = _recalibrated(wet, trace, traced)
    eased_rh = _eased_by_edits_rh(evidence.rules, wet, trace, traced.probe, lowered_rh)

    if eased_rh == 0 and _is_judged_as_before(evidence.rules, kept, traced.probe):
        reading_today = _open_reading_that_covers(wet, traced, open_today)
        if reading_today:
            return Review(kept, Outcome.STILL_SEEN_WET, reading_today, lowered_rh)
    if _has_passed_since(evidence, traced.probe, replace(wet, time=time_in_record), eased_rh):
        return Review(kept, Outcome.DRIED)
    return _hold_open_unless_closed(evidence, kept, wet, spots, lowered_rh)


def _hold_open_unless_closed(
    evidence: Evidence, kept: WetPlace, wet: Reading, spots: list[Reading], lowered_rh: float = 0.0
) -> Review:
    """Hold a place open by the store's copy `wet`, unless that passes by now or has been retested."""
    retests = _with_doubts_of_old_practice(evidence, kept, spots)
    if wet.is_seen_wet and not is_retested(wet, retests):
        return Review(kept, Outcome.HELD_OPEN, wet, lowered_rh)
    return Review(kept, Outcome.CLOSED, lowered_rh=lowered_rh)


def _with_doubts_of_old_practice(evidence: Evidence, kept: WetPlace, spots: list[Reading]) -> list[Reading]:
    """Return the spot readings, doubted also by the practice under which a place was seen wet.

    Dropping a practice must not turn a retest that it rejected, such as too fresh a hole, into a proof.
    """
    if kept.practice.judges_like(evidence.rules.practice):
        return spots
    old_rules = replace(evidence.rules, practice=kept.practice)
    by_old_practice = spot_readings(replace(evidence, rules=old_rules))
    return [spot.with_doubts(set(old.doubts)) for spot, old in zip(spots, by_old_practice, strict=True)]


def _was_misdated(kept: WetPlace) -> bool:
    return Doubt.MISDATED.key in kept.doubts


def _on_its_old_terms(evidence: Evidence, kept: WetPlace, place: Place, time: datetime) -> Reading:
    """Return a kept place as a reading, with the figure, uncertainty and position that it had when seen wet.

    It has the doubts that it had then, and any that today's description casts on its position.
    """
    rules = evidence.rules
    limit_today = _limit_today(rules, kept)
    doubts = {DOUBTS_BY_KEY[key] for key in kept.doubts}
    doubts |= placement_doubts(kept.position, limit_today, rules, evidence.is_heated_by(evidence.as_of))
    return Reading(
        place=place,
        position=kept.position,
        limit=_limit_to_meet(rules, kept, limit_today),
        time=time,
        figure=kept.figure,
        uncertainty_rh=kept.uncertainty_rh,
        doubts=frozenset(doubts),
        spot=kept.spot,
        kept=kept,
    )


def _limit_today(rules: Rules, kept: WetPlace) -> Limit:
    """Return the limit that today's description gives a reading at a kept place's position."""
    if kept.spot:
        return rules.limits_of(kept.spot)[0]
    return rules.limits_at(kept.position.depth_mm)[0]


def _limit_to_meet(rules: Rules, kept: WetPlace, limit_today: Limit) -> Limit:
    """Return the limit that a kept reading is held against: today's covering's, on the old terms.

    The depth, and what is added to a reading, stay as they were. The covering's limit may have risen, since
    another covering really does tolerate more. A new practice cannot raise the limit, and nothing can raise
    that of a CM test.
    """
    if limit_today.is_cm:
        highest_cm_percent = min(limit_today.highest, kept.limit_figure)
        return replace(limit_today, depth_mm=kept.limit_depth_mm, highest=highest_cm_percent)
    highest_rh = _covering_limit_rh(rules, kept.is_shallow)
    if not kept.practice.judges_like(rules.practice):
        highest_rh = min(highest_rh, kept.limit_figure)
    return replace(
        limit_today,
        depth_mm=kept.limit_depth_mm,
        highest=highest_rh,
        is_shallow=kept.is_shallow,
        adds_uncertainty=kept.practice.adds_uncertainty,
        correction_rh=kept.practice.correction_rh,
    )


def _covering_limit_rh(rules: Rules, is_shallow: bool) -> float:
    """Return the shallow or the main limit of today's covering. One with no shallow limit gives its main."""
    if is_shallow:
        for limit in rules.limits:
            if limit.is_shallow:
                return limit.rh
    return rules.limits[0].rh


def _time_in_record(kept: WetPlace, traced: TracedProbe) -> datetime:
    """Return the wet reading's time in today's record, or its kept time if today's cannot be true."""
    if traced.rows.flag.iloc[0] in MISDATED:
        return kept.time
    return traced.rows.index[0]


def _lowered_by_calibrations_rh(trace: Trace, traced: TracedProbe) -> float:
    """Return the points by which all changes of calibration have lowered a probe since it was first seen wet.

    The changes are added up, so that several small ones cannot do what one large one may not. A new
    calibration may apply to the wet reading or only to the newest, so the larger of those two drops is taken.
    """
    if traced.probe.calibration == trace.calibration:
        return trace.lowered_rh
    added_to_wet_rh = added_by_calibration_rh(traced.rows, 0)
    added_to_newest_rh = added_by_calibration_rh(traced.rows, -1)
    drop_rh = trace.added_rh - min(added_to_wet_rh, added_to_newest_rh)
    return trace.lowered_rh + drop_rh


def _is_small_calibration(lowered_rh: float) -> bool:
    return lowered_rh <= SMALL_CALIBRATION_RH + ROUNDING


def _recalibrated(wet: Reading, trace: Trace, traced: TracedProbe) -> Reading:
    """Return a kept reading with the benefit of a small calibration: a lower figure, and less uncertainty."""
    drop_rh = max(trace.added_rh - added_by_calibration_rh(traced.rows, 0), 0)
    wet = replace(wet, figure=wet.figure_or_zero - drop_rh)
    if traced.probe.is_calibrated and wet.uncertainty_rh == UNCALIBRATED_RH:
        wet = replace(wet, uncertainty_rh=traced.probe.uncertainty_rh)
    return wet


def _eased_by_edits_rh(rules: Rules, wet: Reading, trace: Trace, probe: Probe, lowered_rh: float) -> float:
    """Return how many points later edits of site.toml have made it easier for a probe to pass.

    Three edits do that: a smaller uncertainty, a lower service temperature, which shrinks the correction for
    a cold slab, and calibrations that are not small. An edit that makes passing harder offsets nothing.
    """
    less_uncertain_rh = max(wet.uncertainty_rh - probe.uncertainty_rh, 0)
    cooler_k = max(trace.service_temperature - rules.service_temperature, 0)
    less_corrected_rh = points_per_kelvin(wet.limit.rh) * cooler_k
    eased_rh = less_uncertain_rh + less_corrected_rh
    if not _is_small_calibration(lowered_rh):
        eased_rh += lowered_rh
    return eased_rh


def _is_judged_as_before(rules: Rules, kept: WetPlace, probe: Probe) -> bool:
    """Tell whether a probe has the same position, judged depth and practice as when it was seen wet."""
    judged_depths_mm = [limit.depth_mm for limit in rules.limits_at(probe.position.depth_mm)]
    return (
        probe.position == kept.position
        and kept.limit_depth_mm in judged_depths_mm
        and kept.practice.judges_like(rules.practice)
    )


def _open_reading_that_covers(wet: Reading, traced: TracedProbe, open_today: list[Reading]) -> Reading | None:
    """Return today's open reading of the same probe and limit, if that is the kept reading or a later one."""
    for reading in open_today:
        if reading.spot or reading.place != wet.place or reading.limit.depth_mm != wet.limit.depth_mm:
            continue
        is_the_kept_row = reading.row_time == traced.rows.index[0]
        if is_the_kept_row or reading.time >= wet.time:
            return reading
    return None


def _has_passed_since(evidence: Evidence, probe: Probe, wet: Reading, eased_rh: float) -> bool:
    """Tell whether a later reading of a probe closes its place, even with `eased_rh` points added back."""
    for limit in evidence.rules.limits_at(probe.position.depth_mm):
        for later in readings_after(evidence, probe, limit, wet.time):
            without_edits = replace(later, figure=later.figure_or_zero + eased_rh)
            if closes(without_edits, wet):
                return True
    return False
