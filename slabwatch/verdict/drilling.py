"""Propose when to come and what to drill: wet places again, and enough of a pour to vouch for the rest.

A hole that fails costs a visit, and a late one keeps a dry floor waiting. The figures that weigh those are
ours. p10, p50 and p90 are the days by which a forecast has a slab ready one, five and nine times in ten.
"""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from slabwatch.config.site import Site
from slabwatch.verdict.directions import is_tested_through
from slabwatch.verdict.result import Hole
from slabwatch.verdict.rules.assessment import Assessment
from slabwatch.verdict.rules.evidence import Evidence
from slabwatch.verdict.rules.limits import SCREED, Limit, Rules
from slabwatch.verdict.rules.sampling import witnesses_needed

PublishedVerdict = Mapping[str, Any]
PublishedForecast = Mapping[str, Any]

WEEK = timedelta(days=7)
CAUTION = 0.25  # a visit comes this share of the way from p50 to p90, so that most holes pass
VAGUE = 5 * WEEK  # from p10 to p90; it then pays to pin the date down first
LEAD = 3 * WEEK  # a hole that comes sooner than this after another, or earlier than wished, adds little
FIRST_LOOK = 1 / 3  # of the way from p10 back to casting; an unread mix may be much quicker than described
SLOW_INTERVAL = 6 * WEEK  # in which even a slow slab falls by more than a hole's error
READING_TIME = timedelta(days=3)  # from drilling a hole to reading it, as in Nordic practice


class Visit(NamedTuple):
    day: date
    to_release: list[str]  # zones that are expected to pass
    to_pin_down: list[str]  # zones that are not, but whose readings narrow their pours' dates


class _Dates(NamedTuple):
    p10: date
    p50: date
    p90: date


def holes_needed(evidence: Evidence, assessment: Assessment) -> list[Hole]:
    """Return the readings that would confirm a zone if they pass: its open places, and enough new ones."""
    if assessment.confirmed:
        return []
    rules = evidence.rules
    names_by_place = {wet.place: wet.place_name for wet in assessment.open_places}
    holes = []
    for name in names_by_place.values():
        holes += [_hole(rules, limit, name, is_retest=True) for limit in rules.required]
    for _ in range(_places_wanted(evidence) - len(names_by_place)):
        holes += [_hole(rules, limit, "", is_retest=False) for limit in rules.required]
    return holes


def _places_wanted(evidence: Evidence) -> int:
    places = evidence.rules.practice.places
    if not places:
        return 1
    if not evidence.area_m2:
        return places.first
    return places.on(evidence.area_m2)


def _hole(rules: Rules, limit: Limit, place: str, *, is_retest: bool) -> Hole:
    depth_mm = None if is_tested_through(rules, limit) else limit.depth_mm
    layer = SCREED if limit.layer == SCREED else ""
    return Hole(place=place, depth_mm=depth_mm, layer=layer, limit=limit.highest, is_retest=is_retest)


def zones_to_drill(site: Site, verdicts: Sequence[PublishedVerdict]) -> list[str]:
    """Return the zones that are measured and not yet confirmed, and those that their pours still need."""
    by_zone = {verdict["zone"]: verdict for verdict in verdicts}
    chosen: set[str] = set()
    for pour in dict.fromkeys(site.pours.values()):
        pours_verdicts = [by_zone[zone] for zone in pour if zone in by_zone]
        chosen.update(_to_drill_in_pour(pours_verdicts, witnesses_needed(len(pour))))
    return [zone for zone in site.slabs if zone in chosen]


def _to_drill_in_pour(pour: list[PublishedVerdict], witness_count: int) -> list[str]:
    """Return the zones to drill in a pour that needs `witness_count` zones to vouch for the rest."""
    to_retest = []
    undrilled = []
    for verdict in pour:
        if not verdict.get("holes") or verdict["status"] in ("released", "coated"):
            continue
        if verdict["is_measured"]:
            to_retest.append(verdict["zone"])
        elif not verdict["may_be_released"]:
            undrilled.append(verdict)
    measured = [verdict for verdict in pour if verdict.get("is_measured")]
    lacking_count = witness_count - len(measured)
    if lacking_count <= 0 and not to_retest:  # the pour has passed, and still does not vouch for these
        lacking_count = witness_count
    return to_retest + _spread_over(undrilled, lacking_count)


def _spread_over(undrilled: list[PublishedVerdict], count: int) -> list[str]:
    """Pick zones from all over a pour. Those with the lowest limit come first, since they vouch for all."""
    picked: list[str] = []
    for limit_rh in sorted({verdict["limit_rh"] for verdict in undrilled}):
        zones = [verdict["zone"] for verdict in undrilled if verdict["limit_rh"] == limit_rh]
        part_count = min(count - len(picked), len(zones))
        for part in range(part_count):  # cut the zones into equal parts, and take the middle one of each
            middle = (2 * part + 1) * len(zones) // (2 * part_count)
            picked.append(zones[middle])
    return picked


def next_visit(site: Site, verdicts: Sequence[PublishedVerdict], today: date) -> Visit | None:
    """Return the next visit that is worth making. Pours that are due within a week of each other share it."""
    wishes = _visits_by_pour(site, verdicts, today)
    if not wishes:
        return None
    first_day = min(wish.day for wish in wishes)
    day = first_day
    for wish in wishes:
        if wish.to_release and wish.day <= first_day + WEEK:
            day = max(day, wish.day)

    visit = Visit(day, to_release=[], to_pin_down=[])
    for wish in wishes:
        if wish.day <= day:
            visit.to_release.extend(wish.to_release)
        if wish.day <= day + LEAD:
            visit.to_pin_down.extend(wish.to_pin_down)
    return visit


def _visits_by_pour(site: Site, verdicts: Sequence[PublishedVerdict], today: date) -> list[Visit]:
    by_zone = {verdict["zone"]: verdict for verdict in verdicts}
    chosen = set(zones_to_drill(site, verdicts))
    visits = []
    for pour in dict.fromkeys(site.pours.values()):
        to_drill = [by_zone[zone] for zone in pour if zone in chosen]
        if not to_drill:
            continue
        if visit := visit_for_pour(site, to_drill, today):
            visits.append(visit)
    return visits


def visit_for_pour(site: Site, pour: list[PublishedVerdict], today: date) -> Visit | None:
    """Return the visit that suits one pour, or None if no reading would help. Its slowest zone decides.

    Args:
        site: The site's description.
        pour: The verdicts of the pour's zones that are to be drilled.
        today: The earliest day for a visit.
    """
    zones = [verdict["zone"] for verdict in pour]
    forecasts = [verdict["forecast"] for verdict in pour if verdict["forecast"]]
    if not forecasts:
        if any(verdict["status"] == "not_ready" for verdict in pour):
            return None
        return Visit(today, to_release=zones, to_pin_down=[])
    if any(forecast.get("never") for forecast in forecasts):
        return None
    if not all(forecast["p50"] for forecast in forecasts):
        return Visit(_day_of_slow_check(pour, today), to_release=[], to_pin_down=[_zone_to_pin_down(pour)])
    if all(forecast.get("due") for forecast in forecasts):  # their dates are past, whatever range is left
        return Visit(today, to_release=zones, to_pin_down=[])

    dates = _Dates(_latest(forecasts, "p10"), _latest(forecasts, "p50"), _latest(forecasts, "p90"))
    release_day = max(_day_to_release(pour, dates), today)
    early_day = _day_to_pin_down(site, pour, forecasts, dates, today)
    is_date_unsure = _is_slow(forecasts) or dates.p90 - dates.p10 > VAGUE
    is_clear_of_other_holes = _last_drilled(pour) + LEAD <= early_day <= release_day - LEAD
    if is_date_unsure and is_clear_of_other_holes:
        return Visit(early_day, to_release=[], to_pin_down=[_zone_to_pin_down(pour)])
    return Visit(release_day, to_release=zones, to_pin_down=[])


def _latest(forecasts: list[PublishedForecast], percentile: str) -> date:
    """Return the latest of some forecasts' days for a percentile. One that has no such day gives its p50."""
    days = []
    for forecast in forecasts:
        day = forecast[percentile]
        if not day:
            day = forecast["p50"]
        days.append(date.fromisoformat(day))
    return max(days)


def _day_to_release(pour: list[PublishedVerdict], dates: _Dates) -> date:
    """Return the day on which a pour's holes should pass. A wet place is left alone for a week."""
    cautious_day = dates.p50 + CAUTION * (dates.p90 - dates.p50)
    day = max(cautious_day, _last_drilled(pour, ("not_ready",)) + WEEK)
    # Caution must not itself cost a deadline that the floors may well make.
    for verdict in pour:
        if verdict.get("deadline"):
            last_chance = date.fromisoformat(verdict["deadline"]) - READING_TIME
            if last_chance >= dates.p50:
                day = min(day, last_chance)
    return day


def _day_to_pin_down(
    site: Site, pour: list[PublishedVerdict], forecasts: list[PublishedForecast], dates: _Dates, today: date
) -> date:
    """Return the day for a hole that is expected to be wet, but narrows the pour's date."""
    day = dates.p10
    cast = site.zones[pour[0]["zone"]].cast
    is_unread_mix = all(forecast.get("basis") == "planning" for forecast in forecasts)
    if cast and is_unread_mix:
        day -= FIRST_LOOK * (dates.p10 - cast.date())
    day = max(day, today)
    last_drilled = _last_drilled(pour)
    if _is_slow(forecasts) and last_drilled > date.min:
        day = max(day, last_drilled + LEAD)
        day = min(day, _day_of_slow_check(pour, today))
    return day


def _is_slow(forecasts: list[PublishedForecast]) -> bool:
    """Tell whether some slab has started slowly, or has a range with no end."""
    return any(forecast.get("slow_start") or not forecast["p90"] for forecast in forecasts)


def _day_of_slow_check(pour: list[PublishedVerdict], today: date) -> date:
    return max(_last_drilled(pour) + SLOW_INTERVAL, today)


def _zone_to_pin_down(pour: list[PublishedVerdict]) -> str:
    """Return a zone that has been drilled already, if any has: once drilled, a zone must pass by itself."""
    for verdict in pour:
        if verdict["is_measured"]:
            return str(verdict["zone"])
    return str(pour[0]["zone"])


def _last_drilled(pour: list[PublishedVerdict], statuses: Sequence[str] = ("not_ready", "unknown")) -> date:
    """Return the day of the last hole in the zones that have some statuses, or `date.min` if none."""
    last_day = date.min
    for verdict in pour:
        if verdict["status"] in statuses and verdict.get("last_drilled"):
            last_day = max(last_day, date.fromisoformat(verdict["last_drilled"]))
    return last_day
