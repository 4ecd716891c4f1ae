"""A place once seen wet stays open, until a later reading there shows it dry."""

from collections.abc import Iterator

from slabwatch.verdict import probes
from slabwatch.verdict.evidence import Evidence
from slabwatch.verdict.readings import PLACEMENT, WRONG_DEPTH, Doubt, Reading
from slabwatch.verdict.rules import ABOVE_MM, Position, Rules
from slabwatch.verdict.spots import SAME_VISIT


def open_places(evidence: Evidence, spots: list[Reading]) -> list[Reading]:
    """Return the wet readings that nothing has closed. `spots` are as they were when taken."""
    wet = [*_by_probes(evidence), *(spot for spot in spots if spot.is_over(spot.limit))]
    return [one for one in wet if not any(closes(spot, one) for spot in spots)]


def _by_probes(evidence: Evidence) -> Iterator[Reading]:
    """Yield what the probes have opened and not closed. A probe closes no other reading's place."""
    for probe in evidence.probes:
        if is_always_wetter(probe.position, evidence.rules):
            continue
        for limit in evidence.rules.limits_at(probe.position.depth_mm):
            for wet in probes.seen_wet(evidence, probe, limit):
                if not any(
                    closes(one, wet) for one in probes.readings_after(evidence, probe, limit, wet.time)
                ):
                    yield wet


def is_always_wetter(position: Position, rules: Rules) -> bool:
    return position.depth_mm >= rules.lower_half_mm and not rules.limits[0].is_at(position.depth_mm)


def closes(later: Reading, wet: Reading) -> bool:
    """Tell whether a reading shows dry what an earlier one showed wet."""
    if not follows(later, wet) or later.is_over(wet.limit):
        return False
    # Where nothing can count, a sound reading will do. Its figure allows for a cold slab.
    misplaced = wet.doubts & PLACEMENT
    excused = misplaced | {Doubt.TEMPERATURE, Doubt.NO_TEMPERATURE} if misplaced else misplaced
    return later.doubts <= (excused | WRONG_DEPTH if misplaced & WRONG_DEPTH else excused)


def follows(later: Reading, earlier: Reading) -> bool:
    """Tell whether a reading was taken later at the same place, and as deep within the tolerance."""
    depth_mm, earlier_mm = later.position.depth_mm, earlier.position.depth_mm
    both_judged = earlier.limit.is_at(depth_mm) and earlier.limit.is_at(earlier_mm)
    # Two holes of one visit are two places, whatever they are called.
    is_later = later.time > (earlier.time + SAME_VISIT if earlier.spot else earlier.time)
    return (
        is_later and later.place.is_same(earlier.place) and (both_judged or depth_mm >= earlier_mm - ABOVE_MM)
    )
