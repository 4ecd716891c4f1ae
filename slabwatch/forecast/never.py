"""Find whether a slab can never pass, and why.

"Never" is a statement of physics: the RH that the slab tends to is too high. So it follows from the floor as
it is described and from its surroundings, and from no fit. Slow readings cannot cause it.
"""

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

YEARS = 30  # ours: after so long, even a thick slab only follows the seasons
STEPS_A_YEAR = 12
DRIED_ROOM_RH = 30.0  # ours: what a building dehumidifier can hold
# The room's air is too damp; the slab is too cold; or vapour comes from under the floor.
Cause = Literal["room", "cold", "below"]


@dataclass(frozen=True)
class Never:
    """Why a slab will never pass.

    Attributes:
        cause: What must be changed.
        tends_to_rh: The RH that it tends to in its driest season, as the verdict would judge it.
        needs_rh: What a reading must come down to.
        slab_celsius: The slab's temperature in that season.
    """

    cause: Cause
    tends_to_rh: float
    needs_rh: float
    slab_celsius: float


class _BestMonth(NamedTuple):
    """The month that is nearest to passing, at the target that is then furthest from it."""

    time_s: float
    judged_rh: float
    needs_rh: float
    celsius: float

    @property
    def passes(self) -> bool:
        return self.judged_rh <= self.needs_rh


def why_never(history: History, future: Future, targets: Sequence[Target], rules: Rules) -> Never | None:
    """Return why a slab tends to an RH that cannot pass, or None if it will pass in the end."""
    best = _best_month_in_the_long_run(history, future, targets, rules)
    if best.passes:
        return None
    room_rh = float(np.ravel(future.air(np.array([best.time_s])).rh)[0])
    is_cold = best.celsius < rules.service_temperature - SERVICE_K
    cause: Cause
    if is_cold and room_rh <= best.needs_rh:
        cause = "cold"
    elif _best_month_in_the_long_run(history, _dehumidified(future, history.end_s), targets, rules).passes:
        cause = "room"
    else:
        cause = "below"
    return Never(
        cause=cause,
        tends_to_rh=round(min(best.judged_rh, 100), 1),
        needs_rh=best.needs_rh,
        slab_celsius=round(best.celsius, 1),
    )


def _dehumidified(future: Future, start_s: float) -> Future:
    """Return a future in which a dehumidifier runs for good, from the day after its start."""
    next_day = datetime(1970, 1, 1) + timedelta(seconds=start_s + DAY_S)
    return future.with_events(Event.model_construct(kind="dehumidifier", date=next_day, rh=DRIED_ROOM_RH))


def _best_month_in_the_long_run(
    history: History, future: Future, targets: Sequence[Target], rules: Rules
) -> _BestMonth:
    """Follow the floor as it is described for thirty years, and return the best month of the last."""
    times_s = history.end_s + CALENDAR_YEAR_S * np.arange(YEARS * STEPS_A_YEAR + 1) / STEPS_A_YEAR
    forcing = future.forcing(times_s, history.forcing.cast_s)
    floor = history.follow(values={}, depths_m=()).end
    course = floor.follow(forcing, additions=(), depths_m=[target.depth_m for target in targets])

    last_year = slice(-STEPS_A_YEAR, None)
    rh = course.rh[last_year]  # by month and target
    celsius = course.celsius[last_year]
    judged_rh = rh + cold_correction(rh, celsius, rules)
    excess_rh = judged_rh - [target.rh for target in targets]
    month = int(excess_rh.max(axis=1).argmin())
    worst = int(excess_rh[month].argmax())
    return _BestMonth(
        time_s=float(times_s[last_year][month]),
        judged_rh=float(judged_rh[month, worst]),
        needs_rh=targets[worst].rh,
        celsius=float(celsius[month, worst]),
    )
