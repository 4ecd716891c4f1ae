"""Tell what a spot reading shows, and at which place."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import combinations

import numpy as np

from slabwatch.config.site import LEAST_UNCERTAINTY_RH
from slabwatch.ingest.spots import SpotReading
from slabwatch.sensors.spot_flags import latest_true_time
from slabwatch.text.encoding import folded
from slabwatch.verdict.rules.conditions import (
    cold_correction,
    is_wetted_since,
    slab_temperature,
    state_doubts,
)
from slabwatch.verdict.rules.doubts import Doubt, Place, Reading, applying, flag_doubts, placement_doubts
from slabwatch.verdict.rules.evidence import DAY, FRESH, Evidence
from slabwatch.verdict.rules.limits import ABOVE_MM, SCREED, UNCALIBRATED_RH, Position, points_per_kelvin
from slabwatch.verdict.rules.practice_rules import method_doubts, repeat_doubts

SAME_VISIT = timedelta(hours=12)
SAME_DISTANCE_M = 0.05
YOUNG, DRIEST_YOUNG_RH = 28 * DAY, 75.0
SCATTER_RH, FASTEST_FALL_RH = 4.0, 0.5  # points between two holes, and points a day
_DISOWNED = {Doubt.WITHDRAWN, Doubt.MISDATED}


def spot_readings(evidence: Evidence) -> list[Reading]:
    """Return each as it was when taken, once for each limit that it is held against."""
    taken = [reading for spot in evidence.spots for reading in _as_taken(evidence, spot)]

    def compared(reading: Reading) -> Reading:
        alike = [one for one in taken if is_alike(one, reading)]
        # A reading from before a wetting repeats nothing that was measured after it.
        since = max((time for time in evidence.wetted if time <= reading.time), default=datetime.min)
        doubts = repeat_doubts(evidence.rules, reading, [one for one in alike if one.time > since])
        return replace(reading, doubts=reading.doubts | doubts | _dryness_doubts(evidence, reading, alike))

    return list(map(compared, taken))


def _as_taken(evidence: Evidence, spot: SpotReading) -> list[Reading]:
    rules, time = evidence.rules, latest_true_time(spot, evidence.cast, evidence.as_of)
    position = Position(spot.depth_mm, _edge_distance_m(evidence, spot), spot.pipe_distance_mm)
    # A date alone is read as midnight, but the visit came later that day.
    end = min(time + SAME_VISIT, evidence.as_of)
    slab = slab_temperature(evidence, position, end)
    doubts = state_doubts(evidence, position, end, spot.temperature, slab) | flag_doubts(spot.flag)
    correction = float(cold_correction(np.array(spot.rh), np.array(spot.temperature), rules))
    given = spot.uncertainty_rh
    return [
        Reading(
            place_of(spot, evidence),
            own,
            limit,
            time,
            spot.figure + correction,
            UNCALIBRATED_RH if given is None else max(given, LEAST_UNCERTAINTY_RH),
            doubts
            | placement_doubts(own, limit, rules, evidence.heated_from <= end)
            | method_doubts(evidence, spot, limit, end),
            spot,
            spot.temperature,
            correction,
        )
        for limit in rules.limits_of(spot)
        for own in [replace(position, depth_mm=limit.depth_mm) if spot.is_through else position]
    ]


def follows(later: Reading, earlier: Reading) -> bool:
    """Tell whether a reading was taken later in the same place and layer, and as deep within tolerance."""
    is_as_deep = later.position.depth_mm >= earlier.position.depth_mm - ABOVE_MM
    # Two holes of one visit are two places, whatever they are called.
    is_later = later.time > (earlier.time + SAME_VISIT if earlier.spot else earlier.time)
    is_there = later.place == earlier.place and later.limit.layer == earlier.limit.layer
    return is_later and is_there and (is_as_deep or _both_judged(earlier, later))


def _dryness_doubts(evidence: Evidence, reading: Reading, alike: list[Reading]) -> frozenset[Doubt]:
    """Doubt a reading that is drier than concrete can be by then, as when 97 is typed as 79."""
    assert reading.spot is not None
    limit, cast, depth_mm = reading.limit, evidence.cast, reading.position.depth_mm
    is_assessed = limit == evidence.rules.limits[0] and limit.layer != SCREED and limit.is_at(depth_mm)
    is_young = bool(cast and cast <= reading.time < cast + YOUNG)
    earlier = [one for one in alike if one.time + SAME_VISIT < reading.time]
    last_visit = max((one.time for one in earlier), default=reading.time) - SAME_VISIT
    # Of several holes at the last visit, it may be the retest of the driest.
    last = [one for one in earlier if one.time >= last_visit]
    has_fallen = bool(last) and all(_excess_fall(one, reading) > 0 for one in last)
    later = [one for one in alike if one.time > reading.time + SAME_VISIT and not one.doubts & _DISOWNED]
    is_agreed = any((one.rh or 0) <= (reading.rh or 0) + SCATTER_RH for one in later)
    return applying(
        {
            Doubt.TOO_DRY: has_fallen and not is_agreed,
            Doubt.TOO_DRY_YOUNG: is_assessed and is_young and reading.spot.rh < DRIEST_YOUNG_RH,
        }
    )


def is_alike(one: Reading, other: Reading) -> bool:
    """Tell whether two readings have the same place and depth."""
    is_as_deep = abs(one.position.depth_mm - other.position.depth_mm) <= ABOVE_MM or _both_judged(one, other)
    return (one.place, one.limit) == (other.place, other.limit) and is_as_deep


def _both_judged(one: Reading, other: Reading) -> bool:
    return one.limit.is_at(one.position.depth_mm) and one.limit.is_at(other.position.depth_mm)


def _excess_fall(earlier: Reading, later: Reading) -> float:
    """Return the points of a fall that neither scatter, drying nor a colder slab explains."""
    assert earlier.spot is not None
    assert later.spot is not None
    cooled_k = max(earlier.spot.temperature - later.spot.temperature, 0)
    explained = FASTEST_FALL_RH * ((later.time - earlier.time) / DAY) + SCATTER_RH
    return earlier.spot.rh - later.spot.rh - explained - points_per_kelvin(later.spot.rh) * cooled_k


def aged(evidence: Evidence, reading: Reading) -> Reading:
    """Return a spot reading as it stands now."""
    late = {
        Doubt.STALE_SPOT: evidence.as_of - reading.time > FRESH,
        Doubt.WETTED: is_wetted_since(evidence, reading.time),
    }
    return replace(reading, doubts=reading.doubts | applying(late))


def place_of(spot: SpotReading, evidence: Evidence) -> Place:
    """Return a probe's place if the spot reading names it, or has no name and fits its distances alone."""
    name, distances = folded(spot.place), (spot.edge_distance_m, spot.pipe_distance_mm)
    fitting = [probe.name for probe in evidence.probes if _fits(spot, probe.position)]
    if not name:
        return Place(fitting[0]) if len(fitting) == 1 else Place(distances=distances)
    probe = next((own for own in evidence.probe_names if folded(own) == name), "")
    if _names_several_holes(spot, evidence) and probe not in fitting:
        return Place(name=name, distances=distances)
    return Place(probe) if probe else Place(name=name)


def _names_several_holes(spot: SpotReading, evidence: Evidence) -> bool:
    """Tell whether one visit gave this name to holes of this kind at different distances."""
    limits_of = evidence.rules.limits_of
    namesakes = [
        one
        for one in evidence.spots
        if folded(one.place) == folded(spot.place) and limits_of(one) == limits_of(spot)
    ]
    return any(
        abs(one.time - other.time) <= SAME_VISIT and _lie_apart(one, other)
        for one, other in combinations(namesakes, 2)
    )


def _lie_apart(one: SpotReading, other: SpotReading) -> bool:
    edges_m = [spot.edge_distance_m for spot in (one, other) if spot.edge_distance_m is not None]
    pipes_mm = {one.pipe_distance_mm, other.pipe_distance_mm} - {None}
    return len(pipes_mm) > 1 or (len(edges_m) > 1 and abs(edges_m[0] - edges_m[1]) >= SAME_DISTANCE_M)


def _fits(spot: SpotReading, position: Position) -> bool:
    """Return whether a reading may be at a probe.

    A distance from a pipe can only rule one out, since every pipe has such a place.
    """
    if spot.edge_distance_m is None or position.edge_distance_m is None:
        return False
    pipes = {spot.pipe_distance_mm, position.pipe_distance_mm} - {None}
    return abs(spot.edge_distance_m - position.edge_distance_m) < SAME_DISTANCE_M and len(pipes) < 2


def _edge_distance_m(evidence: Evidence, spot: SpotReading) -> float | None:
    """Return it as given, or else as it was given elsewhere for a place of that name."""
    if spot.edge_distance_m is not None or not spot.place:
        return spot.edge_distance_m
    named = [(one.name, one.position.edge_distance_m) for one in evidence.probes]
    named += [(one.place, one.edge_distance_m) for one in evidence.spots]
    return min((m for name, m in named if folded(name) == folded(spot.place) and m is not None), default=None)
