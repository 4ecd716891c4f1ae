"""Apply what a practice asks beyond the usual rules. No practice has a branch of its own here."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from math import ceil, inf

from slabwatch.config.practices import Practice
from slabwatch.ingest.spots import SpotReading
from slabwatch.verdict.rules.conditions import daily_means
from slabwatch.verdict.rules.doubts import Doubt, Reading, applying
from slabwatch.verdict.rules.evidence import FRESH, Evidence
from slabwatch.verdict.rules.limits import ROUNDING, SCREED, SERVICE_K, UNCALIBRATED_RH, Limit, Rules

HOLE_SETTLES_HOURS = 24.0  # with no practice: the least that ASTM F2170 allows
# Ours: a day of drilling alone is read as midnight, and the last day must last until work ends.
REST_OF_THE_DAY = timedelta(hours=18)


@dataclass(frozen=True)
class Shortfall:
    """The readings that count are within their limits, but the practice asks for more of them."""

    key: str  # of its text
    lone: Reading | None = None  # whose place lacks the other depth
    wanted: int = 0
    found: int = 0


def settling_hours(rules: Rules) -> float:
    hours = rules.practice.settles_hours
    return HOLE_SETTLES_HOURS if hours is None else hours


def method_doubts(evidence: Evidence, spot: SpotReading, limit: Limit, end: datetime) -> frozenset[Doubt]:
    """Return the doubts about how a spot reading was taken. By `end` its visit was over."""
    practice = evidence.rules.practice
    allowed = practice.screed_methods if limit.layer == SCREED else practice.methods
    own = {spot.method, "through"} if spot.method == "sample" and spot.is_through else {spot.method}
    is_sealed = spot.method in ("borehole", "hood")
    settles = timedelta(hours=settling_hours(evidence.rules))
    low, high = practice.temperature or (spot.temperature, spot.temperature)
    uncertainty_rh = UNCALIBRATED_RH if spot.uncertainty_rh is None else spot.uncertainty_rh
    off_since = spot.time - timedelta(hours=practice.drying_off_hours or 0)
    return _calibration_doubts(practice, spot) | applying(
        {
            Doubt.METHOD: not own & {*allowed},
            Doubt.FRESH_HOLE: is_sealed and bool(spot.drilled and spot.time - spot.drilled < settles),
            Doubt.UNDATED_HOLE: is_sealed and bool(practice.settles_hours) and not spot.drilled,
            Doubt.PRACTICE_TEMPERATURE: not low <= spot.temperature <= high,
            Doubt.UNCERTAIN: uncertainty_rh > (practice.highest_uncertainty_rh or inf),
            Doubt.OLD_HOLE: _is_too_old(practice, spot),
            Doubt.NOT_IN_SERVICE: not _was_in_service(evidence, spot, end),
            Doubt.DRYING_ON: bool(practice.drying_off_hours)
            and any(start <= end and stop > off_since for start, stop in evidence.drying_aids),
        }
    )


def _is_too_old(practice: Practice, spot: SpotReading) -> bool:
    """Tell whether a borehole had stood for longer than the practice allows, and may have dried by itself."""
    if spot.method != "borehole" or not (spot.drilled and practice.oldest_hole_days):
        return False
    return spot.time - spot.drilled > timedelta(days=practice.oldest_hole_days) + REST_OF_THE_DAY


def _calibration_doubts(practice: Practice, spot: SpotReading) -> frozenset[Doubt]:
    """Doubt a probe that was not checked lately. One that is used once needs only its maker's certificate."""
    if not practice.calibrated_within_days:
        return frozenset()
    checked_days = (spot.time - spot.calibrated).days if spot.calibrated else inf
    is_dated = -1 <= checked_days < inf  # a date alone is midnight, so it may seem to follow its reading
    if spot.single_use:
        return applying({Doubt.UNCERTIFIED: not is_dated})
    return applying({Doubt.UNCHECKED: not is_dated or checked_days > practice.calibrated_within_days})


def _was_in_service(evidence: Evidence, spot: SpotReading, end: datetime) -> bool:
    """Tell whether nothing shows that the room was off its service conditions just before a reading."""
    if not (hours := evidence.rules.practice.in_service_hours):
        return True
    service, start = evidence.rules.service_temperature, spot.time - timedelta(hours=hours)
    measured = [*daily_means(evidence.room_temperature, end, ceil(hours / 24)), spot.air_temperature]
    is_off = any(one is not None and abs(one - service) > SERVICE_K for one in measured)
    return not is_off and not any(start < time <= end for time in evidence.room_changes)


def repeat_doubts(rules: Rules, reading: Reading, alike: list[Reading]) -> frozenset[Doubt]:
    """Doubt a reading unless the last one at its place agreed with it, and no later one has risen past it."""
    if not (repeat := rules.practice.repeat):
        return frozenset()

    def rise(other: Reading) -> float:
        return (other.rh or 0) - other.cold_correction - (reading.rh or 0) + reading.cold_correction

    earlier = [one for one in alike if timedelta(hours=repeat.hours) <= reading.time - one.time <= FRESH]
    last = max((one for one in earlier if one is not reading), key=lambda one: one.time, default=None)
    agrees = bool(last and last.counts and abs(rise(last)) <= repeat.within_rh + ROUNDING)
    has_risen = any(one.time > reading.time and rise(one) > repeat.within_rh + ROUNDING for one in alike)
    return applying({Doubt.UNREPEATED: has_risen or not agrees})


def shortfalls(rules: Rules, counting: list[Reading], area_m2: float | None) -> list[Shortfall]:
    spots, found = [one for one in counting if one.spot], []
    main, shallow = rules.required[0], next((one for one in rules.required if one.is_shallow), None)
    if rules.practice.both_depths and shallow:
        deep, upper = (Counter(one.place for one in spots if one.limit == limit) for limit in (main, shallow))
        lacking = {shallow: deep - upper, main: Counter(set(upper) - set(deep))}
        for limit, own in lacking.items():
            lone = {one.place: replace(one, limit=limit) for one in spots if one.place in own}
            found += [Shortfall("one_depth", one) for one in lone.values()]
    if places := rules.practice.places:
        count = len({one.place for one in spots if one.limit == main})
        if not area_m2:
            found.append(Shortfall("too_few_places/area"))
        elif count < places.on(area_m2):
            found.append(Shortfall("too_few_places/needed", None, places.on(area_m2), count))
    return found
