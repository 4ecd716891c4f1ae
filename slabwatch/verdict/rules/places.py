"""A place once seen wet stays open, until a later reading there shows it dry.

The rule is ours. Neither time, nor a dead sensor, nor a reading that does not count shows a floor dry.
"""

from slabwatch.verdict.rules.doubts import Category, Doubt
from slabwatch.verdict.rules.evidence import Evidence, Probe
from slabwatch.verdict.rules.hole_places import SAME_VISIT, follows, is_alike
from slabwatch.verdict.rules.limits import Position, Rules
from slabwatch.verdict.rules.probes import last_wet_readings, readings_after
from slabwatch.verdict.rules.reading import Reading


def open_places(evidence: Evidence, spots: list[Reading]) -> list[Reading]:
    """Return the wet readings that nothing has closed.

    A probe can close only what it has opened itself. A spot reading can close any place.

    Args:
        evidence: The zone's evidence.
        spots: Its spot readings, as they stood when they were taken.
    """
    seen_wet = []
    for probe in evidence.all_probes:
        seen_wet += _left_open_by(evidence, probe)
    seen_wet += [spot for spot in spots if spot.is_seen_wet]
    return [wet for wet in seen_wet if not is_retested(wet, spots)]


def _left_open_by(evidence: Evidence, probe: Probe) -> list[Reading]:
    """Return a probe's wet readings that no later reading of the same probe has closed."""
    if is_always_wetter(probe.position, evidence.rules):
        return []
    left_open = []
    for limit in evidence.rules.limits_at(probe.position.depth_mm):
        for wet in last_wet_readings(evidence, probe, limit):
            later_readings = readings_after(evidence, probe, limit, wet.time)
            if not any(closes(later, wet) for later in later_readings):
                left_open.append(wet)
    return left_open


def is_always_wetter(position: Position, rules: Rules) -> bool:
    """Tell whether a probe lies in the slab's lower half and at no judged depth. Such a one opens nothing."""
    is_judged = any(limit.is_at(position.depth_mm) for limit in rules.limits_at(position.depth_mm))
    return position.depth_mm >= rules.lower_half_mm and not is_judged


def is_retested(wet: Reading, spots: list[Reading]) -> bool:
    """Tell whether spot readings have closed a wet reading's place.

    Where its visit had holes that cannot be told apart, one later visit must have as many that pass.
    """
    passing_times = [spot.time for spot in spots if closes(spot, wet)]
    for visit_start in passing_times:
        in_visit = [time for time in passing_times if visit_start <= time <= visit_start + SAME_VISIT]
        if len(in_visit) >= hole_count(wet, spots):
            return True
    return False


def hole_count(wet: Reading, spots: list[Reading]) -> int:
    """Return how many holes of a reading's visit have its place and its depth. It is at least one."""
    if not wet.spot or Doubt.WITHDRAWN in wet.doubts:
        return 1
    count = 0
    for spot in spots:
        is_of_visit = abs(spot.time - wet.time) <= SAME_VISIT
        if is_of_visit and Doubt.WITHDRAWN not in spot.doubts and is_alike(spot, wet):
            count += 1
    return max(count, 1)


def closes(later: Reading, wet: Reading) -> bool:
    """Tell whether a reading shows dry what an earlier one showed wet.

    It must be a retest of the same concrete, pass the wet reading's limit, and have no doubt against it
    but those that are waived.
    """
    if not follows(later, wet) or later.is_over(wet.limit):
        return False
    return all(_is_waived(doubt, wet) for doubt in later.doubts)


def _is_waived(doubt: Doubt, wet: Reading) -> bool:
    """Tell whether a retest may have some doubt, and still close a wet reading's place.

    Nothing can count at the wrong depth, near a pipe or near a wall, so a place that was seen wet there could
    never be closed. Its retest may therefore be misplaced in the same way. It may also be off the service
    temperature, since its figure allows for a cold slab.
    """
    misplacements = wet.doubts_of(Category.PLACEMENT)
    if not misplacements:
        return False
    # Compared by their codes, too shallow and too deep are the same misplacement.
    is_misplaced_alike = any(doubt.code == misplacement.code for misplacement in misplacements)
    return is_misplaced_alike or doubt.declared.is_waived_if_misplaced
