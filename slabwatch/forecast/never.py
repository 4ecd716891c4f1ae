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

    room = future.air(times_s[last_year])
    room_rh = np.asarray(room.rh)
    by_room_rh = room_rh * vapour_content(room.temperature) / vapour_content(celsius[:, worst])
    by_room_rh += cold_correction(by_room_rh, celsius[:, worst], rules)
    needs_rh, gets_vapour_below = targets[worst].rh, np.isfinite(future.below.vapour_resistance)
    cause: Cause = "room"
    if room_rh[month] <= needs_rh < by_room_rh[month]:
        cause = "cold"
    if by_room_rh[month] <= needs_rh and gets_vapour_below and not future.room_below:
        cause = "below"
    tends_to_rh, slab_celsius = float(figures[month, worst]), float(celsius[month, worst])
    return Never(cause, round(min(tends_to_rh, 100), 1), needs_rh, round(slab_celsius, 1))
