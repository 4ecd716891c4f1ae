"""Find when the verdict would turn ready on each slab of an ensemble."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import DAY_S, Bools, Floats, to_seconds
from slabwatch.forecast.fit.ensemble import Coming, Target
from slabwatch.forecast.future import HORIZON_DAYS, Future
from slabwatch.verdict.rules.conditions import SETTLED_K, SETTLING_DAYS, WETTED_DAYS, cold_correction
from slabwatch.verdict.rules.limits import SERVICE_K, Rules

LAG_DAYS = 1.5  # a probe's figure is the highest of three daily means, but a dry spell lets it pass early
TEMPERING_DAYS = 10  # to bring a slab to its service temperature, and hold it there for a week
SOAKING_DAYS = 60  # after a wetting, in which the RH further down may still rise
YEAR_DAYS = 365


class Readiness(NamedTuple):
    times_s: Floats  # by member: infinite past the horizon, and -inf if it is ready already
    tempered: Bools  # that time includes bringing the slab to its service temperature


def _daily(times_s: Floats, values: Floats) -> Floats:
    """Return values by member and time as values by member and day."""
    days = (times_s - times_s[0]) / DAY_S
    return np.array([np.interp(np.arange(HORIZON_DAYS + 1), days, row) for row in values])


def _daily_excess(coming: Coming, targets: Sequence[Target], rules: Rules) -> Floats:
    """Return by member and day how far the worst target is from being met, as the verdict would see it."""
    figures = coming.rh + cold_correction(coming.rh, coming.celsius, rules)
    return _daily(coming.times_s, (figures - [target.rh for target in targets]).max(axis=2))


def readiness(coming: Coming, targets: Sequence[Target], rules: Rules, future: Future) -> Readiness:
    """Return when each member is dry, past its last wetting, and settled at its service temperature."""
    start_s, excess = coming.times_s[0], _daily_excess(coming, targets, rules)
    celsius = _daily(coming.times_s, np.median(coming.celsius[:, :, :1], axis=0).T)[0]
    weeks = np.lib.stride_tricks.sliding_window_view(
        np.pad(celsius, (SETTLING_DAYS, 0), "edge"), SETTLING_DAYS + 1
    )
    counts = (np.abs(celsius - rules.service_temperature) <= SERVICE_K) & (np.ptp(weeks, axis=1) <= SETTLED_K)
    wet_s = [to_seconds(event.date) for event in future.events if event.wets]
    wetted = int(np.ceil((max(wet_s) - start_s) / DAY_S)) if wet_s else -YEAR_DAYS
    heated_s = [to_seconds(one.date) for one in future.events if one.kind == "heating"] + [
        future.heating_s[0]
    ]
    heated = max(((time_s - start_s) / DAY_S for time_s in heated_s if np.isfinite(time_s)), default=0.0)
    lag = LAG_DAYS * any(target.is_probe for target in targets)
    days = np.array([_dry_day(row, wetted) for row in excess]) + lag
    ready = Readiness(np.full(len(days), np.inf), np.zeros(len(days), bool))
    for member in np.flatnonzero(days < HORIZON_DAYS):
        dry = int(max(days[member], 0))
        wait = int(np.append(counts[dry:], True).argmax())
        # With no heating planned by then, it is taken to be turned on as soon as the slab is dry.
        ready.tempered[member] = wait > max(heated - dry, 0) + TEMPERING_DAYS
        wait = max(int(heated - dry), 0) + TEMPERING_DAYS if ready.tempered[member] else wait
        ready.times_s[member] = start_s + DAY_S * (dry + wait if wait else days[member])
    return ready


def _dry_day(excess: Floats, wetted: int) -> float:
    """Return the day on which the excess is gone after the last wetting's day, or -inf if it is already."""
    if wetted >= HORIZON_DAYS:
        return np.inf
    first = max(wetted + WETTED_DAYS, 0)
    if wetted + SOAKING_DAYS > 0 and (soaking := excess[max(wetted, 0) : wetted + SOAKING_DAYS]).max() > 0:
        first = max(first, max(wetted, 0) + int(soaking.argmax()))
    if not (dry := np.flatnonzero(excess[first:] <= 0)).size:
        return np.inf
    if (day := first + int(dry[0])) == first:
        return first or -np.inf
    return day - excess[day] / (excess[day] - excess[day - 1])
