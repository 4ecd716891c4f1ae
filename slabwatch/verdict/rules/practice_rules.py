"""What a national practice asks beyond the usual rules.

No practice has a branch of its own here. Their figures are in data/practices.toml, each with its origin.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from math import ceil

from slabwatch.config.practices import Practice
from slabwatch.ingest.spots import SpotReading
from slabwatch.verdict.rules.conditions import daily_means
from slabwatch.verdict.rules.doubts import Doubt
from slabwatch.verdict.rules.evidence import SPOT_VALIDITY, Evidence
from slabwatch.verdict.rules.limits import ROUNDING, SERVICE_K, UNCALIBRATED_RH, Limit, Rules
from slabwatch.verdict.rules.reading import Place, Reading

# Ours: a day of drilling alone is read as midnight, and the last day must last until work ends.
REST_OF_THE_DAY = timedelta(hours=18)
SEALED_METHODS = ("borehole", "hood")  # whose air must settle on site before it is read


@dataclass(frozen=True)
class Shortfall:
    """The readings that count are within their limits, but the practice asks for more of them."""

    key: str  # of its text
    lone: Reading | None = None  # a reading whose place lacks the other depth, with that depth's limit
    wanted_places: int = 0
    measured_places: int = 0


def method_doubts(evidence: Evidence, spot: SpotReading, limit: Limit, visit_end: datetime) -> set[Doubt]:
    """Return the doubts about how a spot reading was taken.

    Args:
        evidence: The zone's evidence.
        spot: The reading as it was entered.
        limit: The limit that it is held against, which tells its layer.
        visit_end: The time by which its visit was over.
    """
    practice = evidence.rules.practice
    doubts = hole_doubts(evidence.rules, spot) | _instrument_doubts(practice, spot)
    if not _is_by_accepted_method(spot, evidence.rules.methods_for(limit)):
        doubts.add(Doubt.METHOD)
    if practice.temperature:
        lowest_celsius, highest_celsius = practice.temperature
        if not lowest_celsius <= spot.temperature <= highest_celsius:
            doubts.add(Doubt.PRACTICE_TEMPERATURE)
    if _was_off_service_conditions(evidence, spot, visit_end):
        doubts.add(Doubt.NOT_IN_SERVICE)
    if _was_being_dried(evidence, spot, visit_end):
        doubts.add(Doubt.DRYING_ON)
    return doubts


def _is_by_accepted_method(spot: SpotReading, accepted: Collection[str]) -> bool:
    if spot.method in accepted:
        return True
    return "through" in accepted and spot.method == "sample" and spot.is_through


def hole_doubts(rules: Rules, spot: SpotReading) -> set[Doubt]:
    """Doubt a hole or a hood that was read too soon, and a hole that had stood long enough to dry itself."""
    practice = rules.practice
    doubts: set[Doubt] = set()
    if spot.method not in SEALED_METHODS:
        return doubts
    if not spot.drilled:
        if practice.settles_hours:
            doubts.add(Doubt.UNDATED_HOLE)
        return doubts
    age = spot.time - spot.drilled
    if age < timedelta(hours=rules.settling_hours):
        doubts.add(Doubt.FRESH_HOLE)
    if spot.method == "borehole" and practice.oldest_hole_days:
        oldest = timedelta(days=practice.oldest_hole_days) + REST_OF_THE_DAY
        if age > oldest:
            doubts.add(Doubt.OLD_HOLE)
    return doubts


def _instrument_doubts(practice: Practice, spot: SpotReading) -> set[Doubt]:
    """Doubt a probe that is too uncertain, or was not checked lately.

    A probe that is used only once needs its maker's certificate instead, of any age.
    """
    doubts = set()
    uncertainty_rh = spot.uncertainty_rh
    if uncertainty_rh is None:
        uncertainty_rh = UNCALIBRATED_RH
    if practice.highest_uncertainty_rh and uncertainty_rh > practice.highest_uncertainty_rh:
        doubts.add(Doubt.UNCERTAIN)
    if practice.calibrated_within_days:
        age_days = _days_since_calibration(spot)
        if spot.single_use:
            if age_days is None:
                doubts.add(Doubt.UNCERTIFIED)
        elif age_days is None or age_days > practice.calibrated_within_days:
            doubts.add(Doubt.UNCHECKED)
    return doubts


def _days_since_calibration(spot: SpotReading) -> int | None:
    """Return the whole days from an instrument's calibration to a reading, or None if it had none by then."""
    if not spot.calibrated:
        return None
    age_days = (spot.time - spot.calibrated).days
    # A date alone is midnight, so a reading may seem to come before a calibration of its own day.
    if age_days < -1:
        return None
    return age_days


def _was_off_service_conditions(evidence: Evidence, spot: SpotReading, visit_end: datetime) -> bool:
    """Tell whether something shows that the room was not as in use, in the hours that the practice asks for.

    The room's sensor, the air that was noted at the visit, or an event that changed its climate shows that.
    """
    hours = evidence.rules.practice.in_service_hours
    if not hours:
        return False
    room_temperatures = list(daily_means(evidence.room_temperature, visit_end, ceil(hours / 24)))
    if spot.air_temperature is not None:
        room_temperatures.append(spot.air_temperature)
    for temperature in room_temperatures:
        if abs(temperature - evidence.rules.service_temperature) > SERVICE_K:
            return True
    start = spot.time - timedelta(hours=hours)
    return any(start < time <= visit_end for time in evidence.room_changes)


def _was_being_dried(evidence: Evidence, spot: SpotReading, visit_end: datetime) -> bool:
    """Tell whether heating or a dehumidifier was on in the hours for which the practice wants them off."""
    hours = evidence.rules.practice.drying_off_hours
    if not hours:
        return False
    off_from = spot.time - timedelta(hours=hours)
    return any(aid.start <= visit_end and aid.stop > off_from for aid in evidence.drying_aids)


def lacks_repeat(evidence: Evidence, reading: Reading, same_place: list[Reading]) -> bool:
    """Tell whether the practice asks for two readings that agree, and this one has no such partner.

    Its partner is the last reading of its place that is long enough before it, and still fresh. The partner
    must count and agree. Nor may any later reading have risen past this one.

    Args:
        evidence: The zone's evidence.
        reading: A spot reading.
        same_place: All spot readings of its place and depth.
    """
    repeat = evidence.rules.practice.repeat
    if not repeat:
        return False
    tolerance_rh = repeat.within_rh + ROUNDING
    # A reading from before a wetting repeats nothing that was measured after it.
    wetted_before = [time for time in evidence.wetting_times if time <= reading.time]
    last_wetted = max(wetted_before, default=datetime.min)

    partners = []
    for other in same_place:
        if other is reading or other.time <= last_wetted:
            continue
        if other.time > reading.time and other.as_measured - reading.as_measured > tolerance_rh:
            return True
        if timedelta(hours=repeat.hours) <= reading.time - other.time <= SPOT_VALIDITY:
            partners.append(other)
    if not partners:
        return True
    partner = max(partners, key=lambda other: other.time)
    agrees = abs(partner.as_measured - reading.as_measured) <= tolerance_rh
    return not (partner.counts and agrees)


def shortfalls(rules: Rules, counting: list[Reading], area_m2: float | None) -> list[Shortfall]:
    """Return what the practice asks for beyond the readings that count: second depths, and more places."""
    spots = [reading for reading in counting if reading.spot]
    return _missing_depths(rules, spots) + _missing_places(rules, spots, area_m2)


def _missing_depths(rules: Rules, spots: list[Reading]) -> list[Shortfall]:
    """Return the places that have only one of the two depths.

    Every deep hole needs a shallow one of its own. A place with shallow holes needs at least one deep one.
    """
    shallow_limits = [limit for limit in rules.required if limit.is_shallow]
    if not (rules.practice.both_depths and shallow_limits):
        return []
    deep_limit = rules.required[0]
    shallow_limit = shallow_limits[0]
    deep_holes = Counter(reading.place for reading in spots if reading.limit == deep_limit)
    shallow_holes = Counter(reading.place for reading in spots if reading.limit == shallow_limit)
    lacking_shallow = [place for place in deep_holes if deep_holes[place] > shallow_holes[place]]
    lacking_deep = [place for place in shallow_holes if place not in deep_holes]
    return _one_depth(lacking_shallow, shallow_limit, spots) + _one_depth(lacking_deep, deep_limit, spots)


def _one_depth(places: list[Place], missing: Limit, spots: list[Reading]) -> list[Shortfall]:
    """Return one shortfall for each of some places that lack a reading for the limit `missing`."""
    by_place = {}
    for reading in spots:
        if reading.place in places:
            by_place[reading.place] = Shortfall("one_depth", lone=replace(reading, limit=missing))
    return list(by_place.values())


def _missing_places(rules: Rules, spots: list[Reading], area_m2: float | None) -> list[Shortfall]:
    """Return a shortfall if the floor has fewer test places than the practice asks for on its area."""
    if not rules.practice.places:
        return []
    if not area_m2:
        return [Shortfall("too_few_places/area")]
    wanted = rules.practice.places.on(area_m2)
    measured = len({reading.place for reading in spots if reading.limit == rules.required[0]})
    if measured < wanted:
        return [Shortfall("too_few_places/needed", wanted_places=wanted, measured_places=measured)]
    return []
