"""The coating verdict of each zone that has a concrete slab."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta

from slabwatch.analysis.evidence import (
    assess_zone,
    daily_means,
    heating_start,
    slab_points,
    where_to_measure,
    zone_rules,
)
from slabwatch.analysis.forecasts import Forecast, Forecasts
from slabwatch.analysis.readings import Readings
from slabwatch.description.site import Site
from slabwatch.errors import Note, isolated
from slabwatch.languages import Words, words
from slabwatch.models import heating_rules
from slabwatch.models.advice import Reason, say
from slabwatch.models.materials import between, thermal_resistance
from slabwatch.models.verdict import Assessment, Judged, Rules, Status, astm_test_places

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


@dataclass(frozen=True)
class Verdict:
    """One entry of `slabwatch verdict --json`."""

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


@dataclass
class Verdicts:
    zones: list[Verdict]
    notes: list[Note]


def derive_verdicts(
    site: Site, readings: Readings, pipe_effects: Mapping[str, dict[float, float]], forecasts: Forecasts
) -> Verdicts:
    notes: list[Note] = []
    verdicts = []
    for zone in filter(site.slab, site.zones):
        rules = zone_rules(site, zone)
        # A failure must replace the last run's verdict, never leave it standing.
        assessment, warnings = (
            Assessment("unknown", False, None, [say("unread_input", what=words("what/zone"))]),
            [],
        )
        with isolated(notes, f"The verdict of {zone}"):
            assessment = assess_zone(site, readings, zone, pipe_effects.get(zone, {}))
            warnings = _warnings(site, readings, zone, assessment)
        verdict, forecast = (
            _verdict(site, zone, rules, assessment, warnings, readings.as_of),
            forecasts.of(zone),
        )
        verdicts.append(_with_forecast(site, verdict, forecast, readings.as_of) if forecast else verdict)
    return Verdicts(verdicts, notes)


def _with_forecast(site: Site, verdict: Verdict, forecast: Forecast, as_of: datetime) -> Verdict:
    """A forecast adds dates and warnings. It never changes the status."""
    over = [case for case in forecast.after_coating if case.peak_rh > case.limit_rh]
    warnings = [
        say(
            "peak_over_limit",
            rh=c.peak_rh,
            day=c.peak_day,
            case=words(f"case/{c.case}"),
            limit=c.limit_rh,
            days=c.days,
        )
        for c in sorted(over, key=lambda case: case.peak_rh)[-1:]
    ]
    today = site.local(as_of).date()
    days = forecast.dates_on(today)
    overdue = verdict.status == "unknown" and forecast.dates and (forecast.dates.p50 or date.max) <= today
    if days is None or overdue or verdict.status in ("ready", "coated"):
        return replace(verdict, warnings=verdict.warnings + warnings)
    warnings += [say("rewetted", day=day) for day in forecast.wetted[-1:]]
    where = where_to_measure(site, verdict.zone)
    booking = [say("unconfirmed/later", day=days.p50, where=where)] if days.p50 else []
    dates = {key: day and day.isoformat() for key, day in vars(days).items()}
    about = {key: getattr(forecast, key) for key in ("basis", "never", "room_temperature", "room_rh")}
    return replace(
        verdict,
        forecast=dates | about,
        reasons=verdict.reasons + booking,
        warnings=verdict.warnings + warnings,
    )


def _warnings(site: Site, readings: Readings, zone: str, assessment: Assessment) -> list[Reason]:
    keys, found = site.zones[zone], _heating_warnings(site, readings, zone)
    if assessment.status == "coated":
        sound = [
            e
            for e in assessment.judged
            if not e.too_deep and not {"stale", "faulty_sensor"} & {r.code for r in e.objections}
        ]
        wettest = max((entry.reading for entry in sound), key=lambda reading: reading.rh or 0, default=None)
        if wettest and (wettest.rh or 0) > keys.covering.limit_rh:
            found.append(
                say("over_limit_coated", who=wettest.who, rh=wettest.rh, limit=keys.covering.limit_rh)
            )
    elif keys.test_places and (area_m2 := site.area_m2(zone)):
        places = _test_places(assessment, zone_rules(site, zone))
        if places < astm_test_places(area_m2):
            found.append(say("too_few_places", wanted=astm_test_places(area_m2), area=area_m2, found=places))
    return found


def _test_places(assessment: Assessment, rules: Rules) -> int:
    return sum(entry.counts and entry.limit == rules.limits[0] for entry in assessment.judged)


def _heating_warnings(site: Site, readings: Readings, zone: str) -> list[Reason]:
    keys, started, found = site.zones[zone], heating_start(site, readings, zone), []
    coated = keys.coated if site.is_coated(zone, readings.as_of) else None
    if started and keys.heating and not keys.heating.started:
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


def _verdict(
    site: Site, zone: str, rules: Rules, assessment: Assessment, warnings: list[Reason], as_of: datetime
) -> Verdict:
    deciding = assessment.deciding and _used(assessment.deciding)
    limit = assessment.deciding.limit if assessment.deciding else rules.limits[0]
    return Verdict(
        site=site.name,
        zone=zone,
        status=assessment.status,
        confirmed=assessment.confirmed,
        rh=deciding.rh if deciding else None,
        uncertainty_rh=deciding.uncertainty_rh if deciding else None,
        limit_rh=limit.rh,
        depth_mm=limit.depth_mm,
        reasons=assessment.reasons,
        warnings=warnings,
        readings=[_used(entry) for entry in assessment.judged],
        test_places=_test_places(assessment, rules),
        as_of=f"{as_of:%Y-%m-%dT%H:%M:%SZ}",
        as_of_local=f"{site.local(as_of):%Y-%m-%d %H:%M}",
        simulated=site.is_simulated,
    )


def _used(entry: Judged) -> ReadingUsed:
    reading = entry.reading
    rh, temperature = (
        None if value is None else round(value, 2) for value in (reading.rh, reading.temperature)
    )
    return ReadingUsed(
        reading.who,
        reading.is_spot,
        reading.depth_mm,
        reading.edge_distance_m,
        reading.pipe_distance_mm,
        rh,
        reading.uncertainty,
        temperature,
        entry.limit.rh,
        [reason.code for reason in entry.objections],
    )
