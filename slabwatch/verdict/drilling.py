"""Propose when to come and what to drill: wet places again, and enough of a pour to vouch for the rest."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from slabwatch.config.site import Site
from slabwatch.verdict.advice import is_whole
from slabwatch.verdict.result import Hole
from slabwatch.verdict.rules.assessment import Assessment
from slabwatch.verdict.rules.evidence import Evidence
from slabwatch.verdict.rules.limits import SCREED
from slabwatch.verdict.rules.sampling import witnesses_needed

Told = Mapping[str, Any]  # a verdict, as it is published
WEEK = timedelta(days=7)
CAUTION = 0.25  # of the way from p50 to p90; a hole that fails costs a visit
VAGUE = 5 * WEEK  # from p10 to p90; it then pays to pin the date down first
LEAD = 3 * WEEK  # a hole that comes sooner than this after another, or earlier than wished, adds little
FIRST_LOOK = 1 / 3  # of the way from p10 back to casting; an unread mix may be much quicker than described
SLOW_INTERVAL = 6 * WEEK  # in which even a slow slab falls by more than a hole's error; ours
READING_TIME = timedelta(days=3)  # from drilling a hole to reading it


class Visit(NamedTuple):
    day: date
    to_release: list[str]  # zones that are expected to pass
    to_pin_down: list[str]  # zones that are not, but whose readings narrow their pours' dates


def holes_needed(evidence: Evidence, found: Assessment) -> list[Hole]:
    """Return the readings that would confirm a zone, if they pass."""
    rules = evidence.rules
    wet = {one.place: one for one in found.open_places}
    names = [(one.spot.place if one.spot else one.place.probe, True) for one in wet.values()]
    wanted = rules.practice.places.on(evidence.area_m2 or 1) if rules.practice.places else 1
    names += [("", False)] * (wanted - len(names))
    return [
        Hole(
            name,
            None if is_whole(rules, one) else one.depth_mm,
            SCREED * (one.layer == SCREED),
            one.rh,
            is_retest,
        )
        for name, is_retest in names * (not found.confirmed)
        for one in rules.required
    ]


def zones_to_drill(site: Site, verdicts: Sequence[Told]) -> list[str]:
    """Return the zones that are measured and not yet confirmed, and those that their pours still need."""
    by_zone, chosen = {one["zone"]: one for one in verdicts}, set[str]()
    for pour in dict.fromkeys(site.pours.values()):
        own = [by_zone[zone] for zone in pour if zone in by_zone]
        waiting = [one for one in own if one.get("holes") and one["status"] not in ("released", "coated")]
        again = [one["zone"] for one in waiting if one["is_measured"]]
        undrilled = [one for one in waiting if not (one["is_measured"] or one["may_be_released"])]
        lacking = witnesses_needed(len(pour)) - sum(bool(one.get("is_measured")) for one in own)
        if lacking <= 0 and not again:  # the pour has passed, and still does not vouch for these
            lacking = witnesses_needed(len(pour))
        chosen |= {*again, *_spread(undrilled, lacking)}
    return [zone for zone in site.slabs if zone in chosen]


def next_visit(site: Site, verdicts: Sequence[Told], today: date) -> Visit | None:
    """Return the next visit that is worth making. Pours that are due within a week of each other share it."""
    by_zone, chosen = {one["zone"]: one for one in verdicts}, set(zones_to_drill(site, verdicts))
    wishes = []
    for pour in dict.fromkeys(site.pours.values()):
        to_drill = [by_zone[zone] for zone in pour if zone in chosen]
        if to_drill and (wish := visit_for_pour(site, to_drill, today)):
            wishes.append(wish)
    if not wishes:
        return None
    first = min(one.day for one in wishes)
    day = max([first, *(one.day for one in wishes if one.to_release and one.day <= first + WEEK)])
    return Visit(
        day,
        [zone for one in wishes if one.day <= day for zone in one.to_release],
        [zone for one in wishes if one.day <= day + LEAD for zone in one.to_pin_down],
    )


def visit_for_pour(site: Site, pour: list[Told], today: date) -> Visit | None:
    """Return the visit that suits one pour, or None if no reading would help. Its slowest zone decides."""
    zones, forecasts = [one["zone"] for one in pour], [one["forecast"] for one in pour if one["forecast"]]
    if not forecasts:
        is_dry = all(one["status"] != "not_ready" for one in pour)
        return Visit(today, zones, []) if is_dry else None
    if any(forecast.get("never") for forecast in forecasts):
        return None
    # A zone that has been drilled must pass by itself, so no new one is opened to pin the date down.
    pinned = [max(pour, key=lambda verdict: verdict["is_measured"])["zone"]]
    last_drilled = _last_drilled(pour, "not_ready", "unknown")
    slow_check = max(last_drilled + SLOW_INTERVAL, today)
    if not all(forecast["p50"] for forecast in forecasts):
        return Visit(slow_check, [], pinned)
    if all(one.get("due") for one in forecasts):  # their real dates are past, whatever range is left
        return Visit(today, zones, [])
    p10, p50, p90 = (
        max(date.fromisoformat(one[key] or one["p50"]) for one in forecasts) for key in ("p10", "p50", "p90")
    )
    # Caution must not itself cost a deadline that the floors may well make.
    lasts = (date.fromisoformat(one["deadline"]) - READING_TIME for one in pour if one.get("deadline"))
    cautious = max(p50 + CAUTION * (p90 - p50), _last_drilled(pour, "not_ready") + WEEK)
    release = max(min([cautious, *(last for last in lasts if last >= p50)]), today)
    pin, cast = p10, site.zones[zones[0]].cast
    if cast and all(one.get("basis") == "planning" for one in forecasts):
        pin -= FIRST_LOOK * (p10 - cast.date())
    pin = max(pin, today)
    is_slow = any(forecast.get("slow_start") or not forecast["p90"] for forecast in forecasts)
    if is_slow and last_drilled > date.min:
        pin = min(max(pin, last_drilled + LEAD), slow_check)
    if (is_slow or p90 - p10 > VAGUE) and last_drilled + LEAD <= pin <= release - LEAD:
        return Visit(pin, [], pinned)
    return Visit(release, zones, [])


def _last_drilled(pour: list[Told], *statuses: str) -> date:
    days = (one.get("last_drilled") for one in pour if one["status"] in statuses)
    return max(map(date.fromisoformat, filter(None, days)), default=date.min)


def _spread(undrilled: list[Told], count: int) -> list[str]:
    """Pick zones from all over a pour. Those with the lowest limit come first, since they vouch for all."""
    picked: list[str] = []
    for limit in sorted({one["limit_rh"] for one in undrilled}):
        alike = [one["zone"] for one in undrilled if one["limit_rh"] == limit]
        wanted = min(count - len(picked), len(alike))
        picked += [alike[(2 * at + 1) * len(alike) // (2 * wanted)] for at in range(wanted)]
    return picked
