"""Choose what to tell a builder of an assessment: what to do next, and what else is worth knowing."""

from dataclasses import dataclass, field
from typing import NamedTuple

from slabwatch.languages.reasons import Reason, say
from slabwatch.verdict.adviser import Adviser, showing_unfit_slab
from slabwatch.verdict.directions import where_to_measure
from slabwatch.verdict.rules.assessment import Assessment
from slabwatch.verdict.rules.doubts import Category, Doubt, in_order, most_telling
from slabwatch.verdict.rules.limits import Limit
from slabwatch.verdict.rules.reading import Place, Reading


class Advice(NamedTuple):
    """No place has more than one line in these two lists together."""

    next_steps: list[Reason]
    remarks: list[Reason]


@dataclass
class _Obstacles:
    """What keeps a slab's status "unknown"."""

    by_place: dict[Place, Reason] = field(default_factory=dict)
    general: list[Reason] = field(default_factory=list)  # that are of no one place


def advise(assessment: Assessment, adviser: Adviser) -> Advice:
    """Return the next steps, and a remark on each other place that is wet or does not count."""
    unread = [adviser.on_unread(gap) for gap in assessment.unread]
    remarks = []
    places_with_a_step: set[Place] = set()
    if assessment.status == "unknown":
        obstacles = _obstacles(assessment, adviser)
        next_steps = [*unread, *obstacles.by_place.values(), *obstacles.general]
        places_with_a_step.update(obstacles.by_place)
    elif assessment.status == "not_ready":
        next_steps = [adviser.on_wettest(assessment)]
        remarks += unread
        places_with_a_step.add(assessment.too_wet[0].place)
    elif assessment.confirmed:
        next_steps = [adviser.on_dry(assessment.counting[0])]
    else:
        next_steps = [say("unconfirmed", where=where_to_measure(adviser.rules))]
        remarks.append(adviser.on_dry(assessment.counting[0]))

    for place, remark in _remark_by_place(assessment, adviser).items():
        if place not in places_with_a_step:
            remarks.append(remark)
    return Advice(next_steps, remarks)


def all_reasons(assessment: Assessment, adviser: Adviser, next_steps: list[Reason]) -> list[Reason]:
    """Return every reason for a status, with the deciding one first and none twice."""
    reasons = []
    if assessment.status == "ready":
        reasons.append(adviser.on_dry(assessment.counting[0]))
    reasons += next_steps
    reasons += map(adviser.on_too_wet, assessment.too_wet)
    for reading in assessment.readings:
        for doubt in in_order(reading.doubts):
            reasons.append(adviser.on_doubt(reading, doubt))
    proven_wet = {reading.place for reading in assessment.too_wet}
    for wet in assessment.open_places:
        if wet.place not in proven_wet:
            reasons.append(adviser.on_open_place(wet, assessment))
    reasons += map(adviser.on_unread, assessment.unread)
    reasons += map(adviser.on_shortfall, assessment.shortfalls)
    if assessment.status == "unknown":
        reasons += map(adviser.on_unmeasured, assessment.unmeasured)
    return list(dict.fromkeys(reasons))


def _remark_by_place(assessment: Assessment, adviser: Adviser) -> dict[Place, Reason]:
    """Return the gravest thing to say of each place: that it is too wet, is open, or does not count."""
    remarks: dict[Place, Reason] = {}
    for wet in assessment.too_wet:
        remarks.setdefault(wet.place, adviser.on_also_too_wet(wet))
    for wet in assessment.open_places:
        remarks.setdefault(wet.place, adviser.on_open_place(wet, assessment))
    for reading in assessment.readings:
        if doubt := most_telling(reading.doubts):
            remarks.setdefault(reading.place, adviser.on_uncounted(reading, doubt))
    return remarks


def _obstacles(assessment: Assessment, adviser: Adviser) -> _Obstacles:
    """Return a line for each place that keeps the slab waiting, and for each depth that lacks a reading."""
    obstacles = _Obstacles()
    for wet in assessment.open_places:
        obstacles.by_place.setdefault(wet.place, adviser.on_open_place(wet, assessment))
    for reading in assessment.rising:
        doubt = most_telling(reading.doubts_of(Category.SENSOR))
        if doubt is None:  # the probe still works, so it will show when the rise has ended
            doubt = Doubt.RISING
        obstacles.by_place.setdefault(reading.place, adviser.on_doubt(reading, doubt))
    for limit in assessment.unmeasured:
        _add_unmeasured(obstacles, limit, assessment, adviser)
    for shortfall in assessment.shortfalls:
        has_line_already = shortfall.lone is not None and shortfall.lone.place in obstacles.by_place
        if not has_line_already:
            obstacles.general.append(adviser.on_shortfall(shortfall))
    return obstacles


def _add_unmeasured(obstacles: _Obstacles, limit: Limit, assessment: Assessment, adviser: Adviser) -> None:
    """Add the shortest way to a reading that counts, for a limit that has none.

    The slab's state comes first, since no measurement gets round it. Next comes the cure for the reading that
    is nearest to counting. If there is no such reading, the advice is to take a new one.
    """
    doubted = [reading for reading in assessment.readings if reading.limit == limit and not reading.counts]
    unfit = showing_unfit_slab(doubted)
    if unfit:
        obstacles.by_place.setdefault(unfit.place, adviser.on_slab_state(unfit))
    for wet in assessment.open_places:
        if wet.limit == limit and not wet.doubts_of(Category.PLACEMENT):
            return  # the reading that closes that place will count here too
    if not doubted:
        obstacles.general.append(adviser.on_unmeasured(limit))
        return

    nearest = min(doubted, key=_distance_from_counting)
    untold_doubts = nearest.doubts
    if unfit:
        untold_doubts -= nearest.doubts_of(Category.SLAB_STATE)
    doubt = most_telling(untold_doubts)
    if doubt is None:
        return
    if nearest.place in obstacles.by_place:
        obstacles.general.append(adviser.on_unmeasured(limit))
    else:
        obstacles.by_place[nearest.place] = adviser.on_doubt(nearest, doubt)


def _distance_from_counting(reading: Reading) -> tuple[int, int]:
    """Rank a doubted reading. A misplacement weighs most, since only a new hole cures it."""
    return len(reading.doubts_of(Category.PLACEMENT)), len(reading.doubts)
