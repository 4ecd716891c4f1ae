"""A place once seen wet stays open, until a later reading there shows it dry."""

from collections.abc import Iterator

from slabwatch.verdict.rules import probes
from slabwatch.verdict.rules.boreholes import SAME_VISIT, follows, is_alike
from slabwatch.verdict.rules.doubts import PLACEMENT, WRONG_DEPTH, Doubt, Reading
from slabwatch.verdict.rules.evidence import Evidence
from slabwatch.verdict.rules.limits import Position, Rules


def open_places(evidence: Evidence, spots: list[Reading]) -> list[Reading]:
    """Return the wet readings that nothing has closed. `spots` are as they were when taken."""
    wet = [*_by_probes(evidence), *(spot for spot in spots if spot.is_over(spot.limit))]
    return [one for one in wet if not is_retested(one, spots)]


def is_retested(wet: Reading, spots: list[Reading]) -> bool:
    """Tell whether spot readings have closed a place.

    Where one visit had holes that cannot be told apart, one later visit must have as many.
    """
    times, wanted = [spot.time for spot in spots if closes(spot, wet)], hole_count(wet, spots)
    return any(sum(time <= other <= time + SAME_VISIT for other in times) >= wanted for time in times)


def hole_count(wet: Reading, spots: list[Reading]) -> int:
    """Return how many holes of a reading's visit have its place and its depth."""
    if not wet.spot or Doubt.WITHDRAWN in wet.doubts:
        return 1
    visit = (
        one for one in spots if abs(one.time - wet.time) <= SAME_VISIT and Doubt.WITHDRAWN not in one.doubts
    )
    return max(sum(is_alike(one, wet) for one in visit), 1)


def _by_probes(evidence: Evidence) -> Iterator[Reading]:
    """Yield what the probes have opened and not closed. A probe closes no other reading's place."""
    for probe in evidence.probes + evidence.closed_probes:
        if is_always_wetter(probe.position, evidence.rules):
            continue
        for limit in evidence.rules.limits_at(probe.position.depth_mm):
            for wet in probes.seen_wet(evidence, probe, limit):
                if not any(
                    closes(one, wet) for one in probes.readings_after(evidence, probe, limit, wet.time)
                ):
                    yield wet


def is_always_wetter(position: Position, rules: Rules) -> bool:
    is_judged = any(limit.is_at(position.depth_mm) for limit in rules.limits_at(position.depth_mm))
    return position.depth_mm >= rules.lower_half_mm and not is_judged


def closes(later: Reading, wet: Reading) -> bool:
    """Tell whether a reading shows dry what an earlier one showed wet."""
    if not follows(later, wet) or later.is_over(wet.limit):
        return False
    # Where nothing can count, a sound reading will do. Its figure allows for a cold slab.
    misplaced = wet.doubts & PLACEMENT
    excused = misplaced | {Doubt.TEMPERATURE, Doubt.NO_TEMPERATURE} if misplaced else misplaced
    return later.doubts <= (excused | WRONG_DEPTH if misplaced & WRONG_DEPTH else excused)
