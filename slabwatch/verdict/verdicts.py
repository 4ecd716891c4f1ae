"""Give the coating verdict of each zone that has a slab or a screed."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from slabwatch.config.site import Site
from slabwatch.errors import isolated
from slabwatch.languages import joined
from slabwatch.languages.reasons import Reason, say
from slabwatch.sensors.readings import Readings
from slabwatch.store.setbacks import CLOCK
from slabwatch.verdict.advice import Adviser, limits_of, where_to_measure
from slabwatch.verdict.drilling import holes_needed
from slabwatch.verdict.exclusions import exclusions_of, wet_place_words, wetting_words
from slabwatch.verdict.gathering import gather, present_rules, stands
from slabwatch.verdict.pushed import ceilings_rh
from slabwatch.verdict.releases import with_releases
from slabwatch.verdict.result import ReadingUsed, Verdict, Verdicts
from slabwatch.verdict.rules.assessment import Assessment, assess
from slabwatch.verdict.rules.boreholes import FRESH
from slabwatch.verdict.rules.doubts import Doubt, Reading
from slabwatch.verdict.rules.evidence import DAY, Evidence, Gap
from slabwatch.verdict.rules.kept_evidence import KeptEvidence, WetPlace
from slabwatch.verdict.rules.limits import Limit
from slabwatch.verdict.rules.probes import DAYS
from slabwatch.verdict.rules.sampling import JudgedZone
from slabwatch.verdict.setback_words import setback_note, setback_reasons
from slabwatch.verdict.warnings import warnings_of
from slabwatch.verdict.zones import zone_rules


def derive_verdicts(
    site: Site,
    readings: Readings,
    pipe_effects: Mapping[str, dict[float, float]],
    memory: KeptEvidence | None = None,
) -> Verdicts:
    """Judge each zone that has a slab, or vanished with an open place. If that fails, it is "unknown"."""
    result, memory = Verdicts([], [], inputs=readings.inputs), memory or KeptEvidence()
    result.setbacks = setback_reasons(site, memory)
    result.notes += map(setback_note, result.setbacks)
    verdicts, judged = dict[str, Verdict](), dict[str, JudgedZone]()
    for zone in site.slabs:
        # A failure must replace the last run's verdict, never leave it standing.
        limit = zone_rules(site, zone).limits[0]
        verdict = _undecided(site, zone, readings, limit, say(Gap.FAILURE.value))
        with isolated(result.notes, f"The verdict of {zone}"):
            verdict, keys = _described(site, readings, memory, verdict), site.zones[zone]
            if keys.cast and keys.cast > readings.as_of:
                verdict = replace(verdict, reasons=[say("not_cast")], next_steps=[say("not_cast")])
                verdict = verdict.lapsing(site, keys.cast)
            else:
                evidence = gather(site, readings, zone, memory)
                coated = keys.coated if site.is_coated(zone, readings.as_of) else None
                underneath = site.underneath(zone)
                assessed = JudgedZone(
                    zone, evidence, assess(evidence), coated, underneath, bool(keys.underneath)
                )
                verdict = _judged(site, readings, assessed, verdict, pipe_effects.get(zone, {}))
                judged[zone] = assessed
        verdicts[zone] = verdict
    orphans = [
        one for one in memory.places if one.is_open and any(own not in site.slabs for own in one.zones)
    ]
    orphans = [one for one in orphans if stands(site, readings, memory, one)]
    with isolated(result.notes, "The releases"):
        verdicts = with_releases(site, verdicts, judged, memory, orphans)
    result.zones = list(verdicts.values())
    for zone in dict.fromkeys(zone for one in orphans for zone in one.zones if zone not in site.slabs):
        result.zones.append(_vanished(site, zone, readings, [one for one in orphans if zone in one.zones]))
    # A wet reading anywhere in a pour ends its releases.
    pours = {site.pours[one.zone] for one in result.zones if one.status == "released"}
    watched = {one.zone for one in result.zones if one.status == "ready"}.union(*pours)
    result.ceilings_rh = ceilings_rh(site, readings, memory, sorted(watched))
    return result


def _described(site: Site, readings: Readings, memory: KeptEvidence, blank: Verdict) -> Verdict:
    """Add what the description alone tells of a zone."""
    keys, rules = site.zones[blank.zone], present_rules(site, memory, blank.zone, readings.as_of)
    return replace(
        blank,
        exclusions=exclusions_of(site, memory, blank.zone, readings.as_of),
        where=where_to_measure(rules),
        limits=limits_of(rules),
        limit_cm_percent=rules.cm_limit.rh if rules.cm_limit in rules.required else None,
        practice=rules.practice.title,
        groups=keys.groups,
        deadline=str(site.local(keys.deadline).date()) if keys.deadline else None,
    )


def _undecided(site: Site, zone: str, readings: Readings, limit: Limit, reason: Reason) -> Verdict:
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
        as_of=f"{readings.as_of:%Y-%m-%dT%H:%M:%SZ}",
        as_of_local=f"{site.local(readings.as_of):%Y-%m-%d %H:%M}",
        simulated=site.is_simulated,
        replay=readings.is_replay,
        next_steps=[reason],
    )


def _vanished(site: Site, zone: str, readings: Readings, places: list[WetPlace]) -> Verdict:
    what = joined(wet_place_words(site, one) for one in places)
    reason = say("last_seen_wet/zone", {"evidence": [one.id for one in places]}, what=what)
    return _undecided(site, zone, readings, Limit(places[0].limit_depth_mm, places[0].limit_rh), reason)


def _judged(
    site: Site, readings: Readings, own: JudgedZone, blank: Verdict, pipe_effects: dict[float, float]
) -> Verdict:
    zone, keys, evidence, found = own.name, site.zones[own.name], own.evidence, own.found
    adviser = Adviser(zone, evidence.rules, readings.as_of, site.local, pipe_effects)
    steps, remarks = adviser.advice(found)
    removed = [
        say("wetted/removed", {"evidence": [one.id]}, what=wetting_words(site, one))
        for one in evidence.lost_wettings
    ]
    verdict = replace(
        blank,
        status=found.status,
        confirmed=found.confirmed,
        reasons=adviser.reasons(found) + removed * (found.status != "ready"),
        next_steps=steps,
        remarks=remarks + removed,
        warnings=warnings_of(site, readings, found, adviser),
        readings=[_used(site, reading, adviser) for reading in found.readings],
        test_places=len(found.test_places),
        holes=holes_needed(evidence, found),
        is_measured=not own.is_undrilled,
        last_drilled=max((str(site.local(one.time).date()) for one in evidence.spots), default=None),
    )
    if (deciding := found.deciding) and deciding.limit.is_cm:
        verdict = replace(verdict, cm_percent=deciding.rh, limit_cm_percent=deciding.limit.rh)
    elif deciding:
        rh, limit = _used(site, deciding, adviser).rh, deciding.limit
        verdict = replace(
            verdict, rh=rh, uncertainty_rh=deciding.uncertainty_rh, limit_rh=limit.rh, depth_mm=limit.depth_mm
        )
    if own.coated:
        told = say("coated", day=adviser.day(own.coated))
        faults = (
            [] if own.was_ready_when_coated else _coating_faults(own.as_coated.found, own.coated, adviser)
        )
        return replace(
            verdict,
            status="coated",
            confirmed=False,
            reasons=[told, *faults],
            next_steps=faults or [told],
            remarks=[],
        )
    planned = [one.date for one in site.events_in(zone) if one.wets and one.date > readings.as_of]
    # A clock that was set back may catch up.
    reached = [
        unread.setback.last_time
        for unread in found.unread
        if unread.setback and unread.setback.cause == CLOCK
    ]
    caught_up = [time for time in reached if time and time > readings.as_of]
    return verdict.lapsing(site, *planned, *caught_up, keys.coated, _goes_stale(evidence, found))


def _coating_faults(then: Assessment, coated: datetime, adviser: Adviser) -> list[Reason]:
    """Tell of a floor that was coated without being ready, and of any place that was still wet that day."""
    day, wet = adviser.day(coated), next(iter(then.too_wet + then.open_places), None)
    if wet:
        figure = {"rh": wet.rh, "limit": wet.limit.rh, "uncertainty": wet.uncertainty_rh}
        return [say("coated_wet", None, day=day, who=adviser.who(wet), **figure), say("coated_unproven/wet")]
    if then.unread:
        return [say("coated_unproven/unread", day=day), *map(adviser.unread, then.unread)]
    return [say("coated_unproven", day=day)]


def _goes_stale(evidence: Evidence, found: Assessment) -> datetime | None:
    """Return when the readings that the status rests on will be too old."""

    def last(readings: list[Reading]) -> datetime:
        return max(one.time + (FRESH if one.spot else DAYS * DAY) for one in readings)

    if found.status != "ready":
        return last(found.too_wet) if found.too_wet else None
    needed = [[one for one in found.counting if one.limit == limit] for limit in evidence.rules.required]
    needed.append([one for one in found.test_places if one.spot])
    if not evidence.rules.practice.probes_suffice or evidence.rules.practice.places:  # any may be needed
        needed += [[one] for one in found.counting if one.spot]
    # A spot reading may stand in for a probe that has given nothing usable.
    doubted = {one.point for one in evidence.unread} | {
        one.name for one in evidence.probes if one.sound.empty
    }
    needed += [
        [one for one in found.counting if one.spot and one.place.probe == name] for name in doubted - {""}
    ]
    return min(map(last, filter(None, needed)))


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
        reading.limit.is_cm,
    )
