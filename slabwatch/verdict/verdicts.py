"""Give the coating verdict of each zone that has a concrete slab."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from slabwatch.config.instruments import Exclusion
from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated
from slabwatch.languages import Words, joined, words
from slabwatch.languages.reasons import Reason, say
from slabwatch.models.materials.layers import between, thermal_resistance
from slabwatch.sensors.readings import Readings
from slabwatch.verdict import heating as heating_rules
from slabwatch.verdict.advice import Adviser
from slabwatch.verdict.assessment import Assessment, Status, assess
from slabwatch.verdict.evidence import Gap
from slabwatch.verdict.readings import BROKEN, Doubt, Reading
from slabwatch.verdict.rules import astm_test_places
from slabwatch.verdict.zones import daily_means, gather, heating_start, slab_points, zone_rules

RECENT = timedelta(days=30)  # warnings about the heating look this far back


@dataclass(frozen=True)
class ReadingUsed:
    name: Words
    is_spot: bool
    depth_mm: float
    edge_distance_m: float | None
    pipe_distance_mm: float | None
    rh: float | None
    uncertainty_rh: float
    temperature: float | None
    limit_rh: float
    objections: list[str]  # codes; none if it counts
    cold_correction: float = 0.0  # the points of `rh` that allow for a cold slab
    place: str = ""  # the probe's name, or the spot reading's place
    row: str | None = None  # a spot reading's id


@dataclass(frozen=True)
class Verdict:
    """This is one entry of `slabwatch verdict --json`."""

    site: str
    zone: str
    status: Status
    confirmed: bool
    rh: float | None
    uncertainty_rh: float | None
    limit_rh: float
    depth_mm: float
    reasons: list[Reason]
    forecast: dict[str, str | float | bool | None] | None = None
    warnings: list[Reason] = field(default_factory=list)
    readings: list[ReadingUsed] = field(default_factory=list)
    test_places: int = 0  # readings that count at the assessment depth
    as_of: str = ""
    as_of_local: str = ""
    simulated: bool = False
    replay: bool = False  # made with --as-of
    next_steps: list[Reason] = field(default_factory=list)
    exclusions: list[Reason] = field(default_factory=list)  # what a person has set aside, and why
    record: str = ""  # the number of its measurement record


@dataclass
class Verdicts:
    zones: list[Verdict]
    notes: list[Note]


def derive_verdicts(
    site: Site, readings: Readings, pipe_effects: Mapping[str, dict[float, float]]
) -> Verdicts:
    """Judge each zone that has a concrete slab. A zone whose judging fails is "unknown"."""
    result = Verdicts([], [])
    for zone in filter(site.slab, site.zones):
        # A failure must replace the last run's verdict, never leave it standing.
        verdict = _undecided(site, zone, readings, say(Gap.FAILURE.value))
        with isolated(result.notes, f"The verdict of {zone}"):
            verdict = _judged(site, readings, verdict, pipe_effects.get(zone, {}))
        result.zones.append(verdict)
    return result


def _undecided(site: Site, zone: str, readings: Readings, reason: Reason) -> Verdict:
    as_of = readings.as_of
    limit, points = zone_rules(site, zone).limits[0], slab_points(site, zone)
    own = [
        one
        for one in site.exclusions
        if one.zone == zone or (one.point in points and one.quantity != "temperature")
    ]
    return Verdict(
        site=site.name,
        zone=zone,
        status="unknown",
        confirmed=False,
        rh=None,
        uncertainty_rh=None,
        limit_rh=limit.rh,
        depth_mm=limit.depth_mm,
        reasons=[reason],
        as_of=f"{as_of:%Y-%m-%dT%H:%M:%SZ}",
        as_of_local=f"{site.local(as_of):%Y-%m-%d %H:%M}",
        simulated=site.is_simulated,
        replay=readings.is_replay,
        next_steps=[reason],
        exclusions=[exclusion_reason(site, one, as_of) for one in own if (one.start or as_of) <= as_of],
    )


def exclusion_reason(site: Site, entry: Exclusion, as_of: datetime) -> Reason:
    start, until = (time and site.local(time).date() for time in (entry.start, entry.until))
    if entry.point and entry.covers(as_of):
        return say("excluded/closed", who=words("who/probe", name=entry.point), reason=entry.reason)
    who = (
        words("who/probe", name=entry.point)
        if entry.point
        else words("who/spots", place=(entry.place and f" ({entry.place})") or "")
    )
    if entry.rh:
        who = joined([who, words("rh/measured", rh=entry.rh)])
    if entry.row:
        return say("excluded/row", who=who, reason=entry.reason)
    return say(
        "excluded/period" if start else "excluded/until",
        who=who,
        start=start,
        until=until,
        reason=entry.reason,
    )


def _judged(site: Site, readings: Readings, blank: Verdict, pipe_effects: dict[float, float]) -> Verdict:
    zone, keys = blank.zone, site.zones[blank.zone]
    if keys.cast and keys.cast > readings.as_of:
        return replace(blank, reasons=[say("not_cast")], next_steps=[say("not_cast")])
    evidence = gather(site, readings, zone)
    found = assess(evidence)
    adviser = Adviser(
        zone, evidence.rules, readings.as_of, lambda time: site.local(time).date(), pipe_effects
    )
    verdict = replace(
        blank,
        status=found.status,
        confirmed=found.confirmed,
        reasons=adviser.reasons(found),
        next_steps=adviser.next_steps(found),
        warnings=_warnings(site, readings, found, adviser),
        readings=[_used(site, reading, adviser) for reading in found.readings],
        test_places=len(found.test_places),
    )
    if deciding := found.deciding:
        rh, limit = _used(site, deciding, adviser).rh, deciding.limit
        verdict = replace(
            verdict, rh=rh, uncertainty_rh=deciding.uncertainty_rh, limit_rh=limit.rh, depth_mm=limit.depth_mm
        )
    if keys.coated and keys.coated <= readings.as_of:
        coated = [say("coated", day=site.local(keys.coated).date())]
        return replace(verdict, status="coated", confirmed=False, reasons=coated, next_steps=coated)
    return verdict


def _warnings(site: Site, readings: Readings, found: Assessment, adviser: Adviser) -> list[Reason]:
    zone, keys = adviser.zone, site.zones[adviser.zone]
    warnings = _heating_warnings(site, readings, zone)
    if keys.drying == "both" and not site.dries_both_ways(zone):
        warnings.append(say("dries_one_way", depth=found.limit.depth_mm))
    coming = [one for one in site.events_in(zone) if one.wets and one.date > readings.as_of]
    if coming and found.status == "ready":
        event = words(f"event/{coming[-1].kind}", day=adviser.day(coming[-1].date))
        warnings.append(say("wetting_planned", event=event))
    if site.is_coated(zone, readings.as_of):
        unsound = BROKEN | {Doubt.TOO_DEEP, Doubt.STALE_SPOT, Doubt.MISDATED}
        sound = [one for one in found.readings if not one.doubts & unsound]
        measured = [((one.rh or 0) - one.cold_correction, adviser.who(one)) for one in sound]
        rh, who = max(measured, key=lambda pair: pair[0], default=(0, {}))
        if rh > keys.covering.limit_rh:
            warnings.append(say("over_limit_coated", who=who, rh=rh, limit=keys.covering.limit_rh))
    elif keys.test_places and (area_m2 := site.area_m2(zone)):
        places, wanted = len(found.test_places), astm_test_places(area_m2)
        if places < wanted:
            warnings.append(say("too_few_places", wanted=wanted, area=area_m2, found=places))
    return warnings


def _heating_warnings(site: Site, readings: Readings, zone: str) -> list[Reason]:
    keys, started, found = site.zones[zone], heating_start(site, readings, zone), []
    coated = keys.coated if site.is_coated(zone, readings.as_of) else None
    if started and keys.heating and keys.heating.started != started:
        found.append(say("heating_not_dated"))
    if started and keys.cast and not coated:
        found += heating_rules.early_heating(keys.cast, started)
    room = daily_means(site, readings.sound(site.above(zone), "temperature"))
    for name in slab_points(site, zone):
        slab = daily_means(site, readings.sound(name, "temperature"))
        over_probe = thermal_resistance(between(site.layers[zone], 0, site.points[name].depth_m))
        lately = slab[slab.index >= readings.as_of - RECENT]
        if started:
            heated = slab[slab.index >= started - timedelta(days=2)]
            found += heating_rules.fast_ramp(lately if coated else heated)
        if keys.heating or coated:
            over_probe += keys.covering.thermal_resistance * bool(coated)
            found += heating_rules.hot_surface(lately, room, over_probe, keys.covering.limit_temperature)
        if coated:
            found += heating_rules.warm_after_coating(
                slab, site.local(coated), keys.covering.vapour_resistance
            )
    return list({reason.code: reason for reason in reversed(found)}.values())[::-1]


def _used(site: Site, reading: Reading, adviser: Adviser) -> ReadingUsed:
    rh, temperature = (
        None if value is None else round(value, 2) for value in (reading.rh, reading.temperature)
    )
    return ReadingUsed(
        adviser.who(reading),
        reading.spot is not None,
        reading.position.depth_mm,
        reading.position.edge_distance_m,
        reading.position.pipe_distance_mm,
        rh,
        reading.uncertainty_rh,
        temperature,
        reading.limit.rh,
        list(dict.fromkeys(doubt.code for doubt in Doubt if doubt in reading.doubts)),
        round(reading.cold_correction, 2),
        reading.spot.place if reading.spot else reading.place.probe,
        reading.spot.row_id(site.zone_info) if reading.spot else None,
    )
