"""Find whether a slab can never pass, and why. That follows from its surroundings, and from no fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from slabwatch.arrays import DAY_S
from slabwatch.forecast.fit.ensemble import Target
from slabwatch.forecast.fit.history import History
from slabwatch.forecast.future import Future
from slabwatch.models.air.vapour import vapour_content
from slabwatch.verdict.rules.conditions import cold_correction
from slabwatch.verdict.rules.limits import Rules

YEARS, STEPS_A_YEAR = 30, 12  # after which even a thick slab only follows the seasons
# The room's air is too damp; the slab is colder than that air; or vapour comes from under the floor.
Cause = Literal["room", "cold", "below"]


@dataclass(frozen=True)
class Never:
    cause: Cause
    tends_to_rh: float  # in the driest season, as the verdict would judge it
    needs_rh: float  # what a reading must come down to
    slab_celsius: float  # in that season


def why_never(history: History, future: Future, targets: Sequence[Target], rules: Rules) -> Never | None:
    """Return why a slab tends to an RH that cannot pass, or None if it will pass in the end.

    The floor as it is described is followed for thirty years, in the coming room and over what is under it.
    """
    start_s = history.forcing.times_s[-1]
    times_s = start_s + 365.25 * DAY_S * np.arange(YEARS * STEPS_A_YEAR + 1) / STEPS_A_YEAR
    forcing = future.forcing(times_s, history.forcing.cast_s)
    floor = history.follow({}, ()).end
    course = floor.follow(forcing, (), [target.depth_m for target in targets])

    last_year = slice(-STEPS_A_YEAR, None)
    rh, celsius = course.rh[last_year], course.celsius[last_year]
    figures = rh + cold_correction(rh, celsius, rules)
    excess = figures - [target.rh for target in targets]
    month = int(excess.max(axis=1).argmin())
    worst = int(excess[month].argmax())
    if excess[month, worst] <= 0:
        return None

    needs_rh, slab_celsius = targets[worst].rh, float(celsius[month, worst])
    room = future.air(times_s[last_year])
    room_celsius, room_rh = np.asarray(room.temperature)[month], np.asarray(room.rh)[month]
    by_room_rh = min(room_rh * vapour_content(room_celsius) / vapour_content(slab_celsius), 100.0)
    cause: Cause = "below"
    if room_rh > needs_rh:
        cause = "room"
    elif by_room_rh + cold_correction(by_room_rh, slab_celsius, rules) > needs_rh:
        cause = "cold"
    elif future.room_below or np.isinf(future.below.vapour_resistance):
        cause = "room"  # only just: nothing else gives it vapour
    return Never(cause, round(float(figures[month, worst]), 1), needs_rh, round(slab_celsius, 1))
