"""Find whether a slab can never pass, and why. That follows from its surroundings, and from no fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

import numpy as np

from slabwatch.arrays import DAY_S
from slabwatch.config.events import Event
from slabwatch.forecast.fit.ensemble import Target
from slabwatch.forecast.fit.history import History
from slabwatch.forecast.future import Future
from slabwatch.models.air.climate import CALENDAR_YEAR_S
from slabwatch.verdict.rules.conditions import cold_correction
from slabwatch.verdict.rules.limits import SERVICE_K, Rules

YEARS, STEPS_A_YEAR = 30, 12  # after which even a thick slab only follows the seasons
DRIED_RH = 30.0  # that a building dehumidifier can hold; ours
# The room's air is too damp; the slab is too cold; or vapour comes from under the floor.
Cause = Literal["room", "cold", "below"]


@dataclass(frozen=True)
class Never:
    cause: Cause
    tends_to_rh: float  # in the driest season, as the verdict would judge it
    needs_rh: float  # what a reading must come down to
    slab_celsius: float  # in that season


class _Driest(NamedTuple):
    """This is the target that is furthest from being met, in the month nearest to passing."""

    time_s: float
    rh: float  # as the verdict would judge it
    needs_rh: float
    celsius: float

    @property
    def passes(self) -> bool:
        return self.rh <= self.needs_rh


def why_never(history: History, future: Future, targets: Sequence[Target], rules: Rules) -> Never | None:
    """Return why a slab tends to an RH that cannot pass, or None if it will pass in the end."""
    driest = _in_the_long_run(history, future, targets, rules)
    if driest.passes:
        return None
    room_rh = float(np.ravel(future.air(np.array([driest.time_s])).rh)[0])
    is_cold = driest.celsius < rules.service_temperature - SERVICE_K
    end = datetime(1970, 1, 1) + timedelta(seconds=float(history.forcing.times_s[-1]) + DAY_S)
    dehumidifier = Event.model_construct(kind="dehumidifier", date=end, rh=DRIED_RH)
    dried = future.with_event(dehumidifier)
    cause: Cause
    if is_cold and room_rh <= driest.needs_rh:
        cause = "cold"
    elif _in_the_long_run(history, dried, targets, rules).passes:
        cause = "room"
    else:
        cause = "below"
    return Never(cause, round(min(driest.rh, 100), 1), driest.needs_rh, round(driest.celsius, 1))


def _in_the_long_run(history: History, future: Future, targets: Sequence[Target], rules: Rules) -> _Driest:
    """Follow the floor as it is described for thirty years, and return the best month of the last."""
    start_s = history.forcing.times_s[-1]
    times_s = start_s + CALENDAR_YEAR_S * np.arange(YEARS * STEPS_A_YEAR + 1) / STEPS_A_YEAR
    forcing = future.forcing(times_s, history.forcing.cast_s)
    floor = history.follow({}, ()).end
    course = floor.follow(forcing, (), [target.depth_m for target in targets])

    last_year = slice(-STEPS_A_YEAR, None)
    rh, celsius = course.rh[last_year], course.celsius[last_year]
    figures = rh + cold_correction(rh, celsius, rules)
    excess = figures - [target.rh for target in targets]
    month = int(excess.max(axis=1).argmin())
    worst = int(excess[month].argmax())
    time_s, needs_rh = float(times_s[last_year][month]), targets[worst].rh
    return _Driest(time_s, float(figures[month, worst]), needs_rh, float(celsius[month, worst]))
