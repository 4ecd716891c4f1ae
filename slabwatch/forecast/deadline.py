"""Find the mildest change by which a floor is likely to meet its deadline.

The changes and their order are ours: what costs a site least comes first.
"""

from dataclasses import replace
from datetime import timedelta

from slabwatch.config.library import Covering
from slabwatch.forecast.measures import LEAST_WARMER_K, proposed_rh
from slabwatch.forecast.scenarios import NO_CHANGE, Change, Dates, Scenarios, WhatIf
from slabwatch.languages.reasons import LIKELY
from slabwatch.verdict.rules.heating import HARDENING_DAYS
from slabwatch.verdict.rules.limits import SERVICE_K

SCREED_NOTICE = timedelta(days=3)  # that it takes to have a screed laid
DRIER_AND_WARMER = ((10.0, 0.0), (20.0, 3.0), (40.0, 9.0))  # ever stronger, in points of RH and in K
WARMEST_OVER_SERVICE_K = SERVICE_K - 1  # so that a reading still counts, with a kelvin to spare
DRY_ROOM_COVERINGS = ("vinyl", "linoleum", "parquet-on-foil")  # by rising limit
WET_ROOM_COVERINGS = ("waterproofing", "membrane")  # nothing else will do in their place


def mildest_change(scenarios: Scenarios, plain: Dates) -> WhatIf | None:
    """Return the first change that makes the deadline likely, or None if not even all of them together do."""

    def makes_deadline_likely(change: Change) -> bool:
        return (scenarios.chance(change) or 0) >= LIKELY

    *milder_changes, strongest = _ever_stronger_changes(scenarios)
    if not makes_deadline_likely(strongest):  # then the others need not be tried
        return None
    for change in milder_changes:
        if makes_deadline_likely(change):
            return scenarios.what_if(change, plain)
    return scenarios.what_if(strongest, plain)


def _ever_stronger_changes(scenarios: Scenarios) -> list[Change]:
    """Return an earlier screed, then drier air too, and then all that again with each laxer covering."""
    on_site = []
    earlier_screed = _earlier_screed(scenarios)
    if earlier_screed != NO_CHANGE:
        on_site.append(earlier_screed)

    room = scenarios.room_now()
    warmest_celsius = scenarios.slab.description.service_temperature + WARMEST_OVER_SERVICE_K
    for drier_rh, warmer_k in DRIER_AND_WARMER:
        change = replace(earlier_screed, rh=min(proposed_rh(room.rh - drier_rh), round(room.rh)))
        celsius = float(round(min(room.celsius + warmer_k, warmest_celsius)))
        if celsius > room.celsius + LEAST_WARMER_K:
            change = replace(change, temperature=celsius)
        on_site.append(change)

    changes = list(on_site)
    for name in _laxer_coverings(scenarios):
        changes += [replace(change, covering=name) for change in (NO_CHANGE, *on_site)]
    return changes


def _earlier_screed(scenarios: Scenarios) -> Change:
    """Return the planned screeds laid as soon as they can be, or no change if none is planned for later."""
    slab = scenarios.slab
    cast = slab.description.cast
    soonest = max(slab.as_of, cast or slab.as_of) + SCREED_NOTICE
    screeds = filter(scenarios.is_coming_screed, scenarios.places[0].future.events)
    if not any(screed.date > soonest for screed in screeds):
        return NO_CHANGE
    hardened = (cast or soonest) + timedelta(days=HARDENING_DAYS)
    return Change(screed_on=max(soonest, hardened))


def _laxer_coverings(scenarios: Scenarios) -> list[str]:
    """Return the coverings whose limits differ from the planned one's, with a main limit that is no lower."""
    planned = scenarios.slab.description.covering
    if planned.name in WET_ROOM_COVERINGS:
        return []
    names = []
    for name in DRY_ROOM_COVERINGS:
        has_other_limits = scenarios.limits(Change(covering=name)) != scenarios.limits(NO_CHANGE)
        if has_other_limits and Covering.named(name).limit_rh >= planned.limit_rh:
            names.append(name)
    return names
