"""Tell what a spot reading shows, and at which place."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from slabwatch.ingest.spots import SpotReading
from slabwatch.sensors.spot_flags import latest_true_time
from slabwatch.text.encoding import folded
from slabwatch.verdict.conditions import cold_correction, is_wetted_since, slab_temperature, state_doubts
from slabwatch.verdict.evidence import DAY, Evidence, Probe
from slabwatch.verdict.readings import Doubt, Place, Reading, applying, flag_doubts, placement_doubts
from slabwatch.verdict.rules import UNCALIBRATED_RH, Position

FRESH = 14 * DAY
SAME_VISIT = timedelta(hours=12)
HOLE_SETTLES = timedelta(hours=24)  # the least that ASTM F2170 allows
SAME_DISTANCE_M = 0.05


def spot_readings(evidence: Evidence, spot: SpotReading) -> list[Reading]:
    """Return it as it was when taken, once for each limit that it is held against."""
    rules, time = evidence.rules, latest_true_time(spot, evidence.cast, evidence.as_of)
    position = Position(spot.depth_mm, _edge_distance_m(evidence, spot), spot.pipe_distance_mm)
    # A date alone is read as midnight, but the visit came later that day.
    end = min(time + SAME_VISIT, evidence.as_of)
    slab = slab_temperature(evidence, position, end)
    doubts = state_doubts(evidence, position, end, spot.temperature, slab)
    is_fresh = spot.method == "borehole" and spot.drilled and spot.time - spot.drilled < HOLE_SETTLES
    doubts |= applying({Doubt.FRESH_HOLE: bool(is_fresh)})
    correction = float(cold_correction(np.array(spot.rh), np.array(spot.temperature), rules))
    return [
        Reading(
            place_of(spot, evidence.probes),
            position,
            limit,
            time,
            spot.rh + correction,
            UNCALIBRATED_RH if spot.uncertainty_rh is None else spot.uncertainty_rh,
            doubts
            | flag_doubts(spot.flag)
            | placement_doubts(position, limit, rules, evidence.heated_from <= end),
            spot,
            spot.temperature,
            correction,
        )
        for limit in rules.limits_at(spot.depth_mm)
    ]


def aged(evidence: Evidence, reading: Reading) -> Reading:
    """Return a spot reading as it stands now."""
    late = {
        Doubt.STALE_SPOT: evidence.as_of - reading.time > FRESH,
        Doubt.WETTED: is_wetted_since(evidence, reading.time),
    }
    return replace(reading, doubts=reading.doubts | applying(late))


def place_of(spot: SpotReading, probes: list[Probe]) -> Place:
    """Return a probe's place if the spot reading names it, or fits its distances alone; else its own."""
    name = folded(spot.place)
    if named := [probe.name for probe in probes if folded(probe.name) == name]:
        return Place(named[0])
    fitting = [probe.name for probe in probes if _fits(spot, probe.position)]
    return Place(fitting[0] if len(fitting) == 1 else "", name, (spot.edge_distance_m, spot.pipe_distance_mm))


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
