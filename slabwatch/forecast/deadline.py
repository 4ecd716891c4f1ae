"""Find the mildest change by which a floor is likely to meet its deadline."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

from slabwatch.config.library import Covering
from slabwatch.forecast.scenarios import DRIEST_RH, Change, Dates, Scenarios, WhatIf
from slabwatch.languages.reasons import LIKELY
from slabwatch.verdict.rules.heating import HARDENING_DAYS
from slabwatch.verdict.rules.limits import SERVICE_K

DRIER_STEP_RH, WARMER_STEP_K = 10.0, 3.0
ALTERNATIVES = ("vinyl", "linoleum", "parquet-on-foil")  # coverings for a dry room, by rising limit
SCREED_NOTICE = timedelta(days=3)  # that it takes to have a screed laid


def mildest_change(scenarios: Scenarios, plain: Dates) -> WhatIf | None:
    """Return the first change that makes the deadline likely, or None if not even all of them together do."""
    ladder = list(_ladder(scenarios))
    # The last is the strongest. Where it fails, the others need not be tried.
    if not ladder or (scenarios.chance(ladder[-1]) or 0) < LIKELY:
        return None
    return scenarios.what_if(next(one for one in ladder if (scenarios.chance(one) or 0) >= LIKELY), plain)


def _ladder(scenarios: Scenarios) -> Iterator[Change]:
    """Yield ever stronger changes: an earlier screed, then the air, and at last another covering."""
    slab, (celsius, rh) = scenarios.slab, scenarios.room_now()
    change, soonest = Change(), max(slab.as_of, slab.description.cast or slab.as_of) + SCREED_NOTICE
    if any(
        scenarios.is_coming_screed(one) and one.date > soonest for one in scenarios.places[0].future.events
    ):
        yield (
            change := Change(
                screed_on=max(soonest, (slab.description.cast or soonest) + timedelta(days=HARDENING_DAYS))
            )
        )
    tried = [Change(), change]
    warmest = slab.description.service_temperature + SERVICE_K - 1
    for step in (1, 2, 4):
        drier = max(5.0 * round((rh - step * DRIER_STEP_RH) / 5), DRIEST_RH)
        warmer = float(round(min(celsius + (step - 1) * WARMER_STEP_K, warmest)))
        tried.append(
            replace(change, rh=min(drier, round(rh)), temperature=warmer if warmer > celsius + 1 else None)
        )
        yield tried[-1]
    own = slab.description.covering
    if own.name in ("waterproofing", "membrane"):  # nothing else will do in a wet room
        return
    laxer = [
        name for name in ALTERNATIVES if scenarios.limits(Change(covering=name)) != scenarios.limits(Change())
    ]
    for name in (name for name in laxer if Covering.named(name).limit_rh >= own.limit_rh):
        yield from (replace(one, covering=name) for one in tried)
