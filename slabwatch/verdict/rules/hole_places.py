"""Tell at which place a spot reading was taken, and whether two readings are of the same concrete."""

from datetime import timedelta
from itertools import combinations

from slabwatch.ingest.spots import SpotReading
from slabwatch.text.encoding import folded
from slabwatch.text.place_names import place_key, spellings_meant
from slabwatch.verdict.rules.conditions import may_be_equal
from slabwatch.verdict.rules.evidence import Evidence
from slabwatch.verdict.rules.limits import ABOVE_MM, Position
from slabwatch.verdict.rules.reading import Distances, Place, Reading

SAME_VISIT = timedelta(hours=12)  # ours: readings within a working day of each other are of one visit
SAME_DISTANCE_M = 0.05  # ours: distances from a wall that differ by less may be the same, measured twice


def place_of(spot: SpotReading, evidence: Evidence) -> Place:
    """Return the place of a spot reading.

    A reading with no name is at a probe if its distances fit that probe alone, or else at its distances.
    A named reading is at the probe of that name, and otherwise at its name. But where one visit gave the name
    to several holes, their distances tell them apart, and only a hole that fits the probe is at the probe.
    """
    name = place_key(spot.place)
    distances = Distances(spot.edge_distance_m, spot.pipe_distance_mm)
    fitting_probes = [probe.name for probe in evidence.probes if _fits(spot, probe.position)]
    if not name:
        if len(fitting_probes) == 1:
            return Place(probe=fitting_probes[0])
        return Place(distances=distances)

    named_probe = _probe_called(spot.place, evidence)
    if _names_several_holes(spot, evidence) and named_probe not in fitting_probes:
        return Place(name=name, distances=distances)
    if named_probe:
        return Place(probe=named_probe)
    return Place(name=name)


def _probe_called(name: str, evidence: Evidence) -> str:
    """Return the probe that a place's name means. One that fits two probes equally means neither."""
    probe_names = spellings_meant(name, evidence.probe_names)
    if len(set(map(folded, probe_names))) != 1:
        return ""
    return probe_names[0]


def _fits(spot: SpotReading, position: Position) -> bool:
    """Tell whether a spot reading's distances put it at a probe's position.

    Both need a distance from the wall. A distance from a pipe can only rule a probe out, since every pipe has
    such a place.
    """
    if spot.edge_distance_m is None or position.edge_distance_m is None:
        return False
    edges_agree = abs(spot.edge_distance_m - position.edge_distance_m) < SAME_DISTANCE_M
    return edges_agree and may_be_equal(spot.pipe_distance_mm, position.pipe_distance_mm)


def _names_several_holes(spot: SpotReading, evidence: Evidence) -> bool:
    """Tell whether one visit gave this reading's name to holes for the same limits at different distances."""
    name = place_key(spot.place)
    limits = evidence.rules.limits_of(spot)
    namesakes = []
    for other in evidence.spots:
        if place_key(other.place) == name and evidence.rules.limits_of(other) == limits:
            namesakes.append(other)
    for first, second in combinations(namesakes, 2):
        if abs(first.time - second.time) <= SAME_VISIT and _lie_apart(first, second):
            return True
    return False


def _lie_apart(first: SpotReading | Position, second: SpotReading | Position) -> bool:
    """Tell whether the distances that are given show two holes to be in different places."""
    if not may_be_equal(first.pipe_distance_mm, second.pipe_distance_mm):
        return True
    if first.edge_distance_m is None or second.edge_distance_m is None:
        return False
    return abs(first.edge_distance_m - second.edge_distance_m) >= SAME_DISTANCE_M


def edge_distance_m(spot: SpotReading, evidence: Evidence) -> float | None:
    """Return a spot reading's distance from the wall, or else the least that its place's name has."""
    if spot.edge_distance_m is not None or not spot.place:
        return spot.edge_distance_m
    name = place_key(spot.place)
    distances_m = []
    for probe in evidence.probes:
        if place_key(probe.name) == name and probe.position.edge_distance_m is not None:
            distances_m.append(probe.position.edge_distance_m)
    for other in evidence.spots:
        if place_key(other.place) == name and other.edge_distance_m is not None:
            distances_m.append(other.edge_distance_m)
    return min(distances_m, default=None)


def is_alike(first: Reading, second: Reading) -> bool:
    """Tell whether two readings have the same place, limit and depth."""
    if first.place != second.place or first.limit != second.limit:
        return False
    apart_mm = abs(first.position.depth_mm - second.position.depth_mm)
    return apart_mm <= ABOVE_MM or _are_both_at_judged_depth(first, second)


def follows(later: Reading, earlier: Reading) -> bool:
    """Tell whether a reading is a retest of another: later, in the same place and layer, and as deep."""
    if later.place != earlier.place or later.limit.layer != earlier.limit.layer:
        return False
    if _may_be_two_places(later, earlier):
        return False
    earlier_end = earlier.time
    if earlier.spot:  # two holes of one visit are two places, whatever they are called
        earlier_end += SAME_VISIT
    if later.time <= earlier_end:
        return False
    is_as_deep = later.position.depth_mm >= earlier.position.depth_mm - ABOVE_MM
    return is_as_deep or _are_both_at_judged_depth(earlier, later)


def _may_be_two_places(first: Reading, second: Reading) -> bool:
    """Tell whether two spellings of one name come with different distances, and so may be meant as two."""
    if not first.place_name or not second.place_name:
        return False
    is_respelled = folded(first.place_name) != folded(second.place_name)
    return is_respelled and _lie_apart(first.position, second.position)


def _are_both_at_judged_depth(first: Reading, second: Reading) -> bool:
    """Tell whether two readings both lie within the tolerance of the first one's limit."""
    return first.limit.is_at(first.position.depth_mm) and first.limit.is_at(second.position.depth_mm)
