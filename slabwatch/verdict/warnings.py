"""Warn of what does not change a verdict, but may harm the floor or mislead its reader."""

from datetime import timedelta

from slabwatch.config.practices import library_practices
from slabwatch.config.site import Site
from slabwatch.languages import words
from slabwatch.languages.reasons import Reason, say
from slabwatch.models.materials.layers import SAME_DEPTH_M, between, thermal_resistance
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import mean_of_last
from slabwatch.verdict.advice import Adviser
from slabwatch.verdict.rules import heating as heating_rules
from slabwatch.verdict.rules.assessment import Assessment
from slabwatch.verdict.rules.doubts import BROKEN, Doubt
from slabwatch.verdict.rules.limits import ROUNDING
from slabwatch.verdict.zones import daily_means, heating_start, screed_binders, slab_points

BESIDE_WALL_M = 1.0
YEAR = timedelta(days=366)
RECENT = timedelta(days=30)  # warnings about the heating look this far back


def warnings_of(site: Site, readings: Readings, found: Assessment, adviser: Adviser) -> list[Reason]:
    zone, keys = adviser.zone, site.zones[adviser.zone]
    warnings = _heating_warnings(site, readings, zone)
    if not site.is_coated(zone, readings.as_of):
        warnings += _old_calibrations(site, readings, found, adviser)
    if keys.drying == "both" and not site.dries_both_ways(zone):
        warnings.append(say("dries_one_way", depth=found.limit.depth_mm))
    if site.lacks_barrier(zone) and not site.is_coated(zone, readings.as_of):
        warnings.append(say("no_barrier"))
    coming = [one for one in site.events_in(zone) if one.wets and one.date > readings.as_of]
    if coming and found.status == "ready":
        event = words(f"event/{coming[-1].kind}", day=adviser.day(coming[-1].date))
        warnings.append(say("wetting_planned", event=event))
    if found.status == "ready" and not site.is_coated(zone, readings.as_of):
        warnings += _under_the_slab(site, readings, zone)
        warnings += _of_practice(found, adviser)
        screeds = [one for one in site.events_in(zone) if one.kind == "screed" and one not in coming]
        warnings += [
            say("screed_assumed", day=adviser.day(one.date)) for one in screeds if not one.thickness_mm
        ]
    if any(limit.is_cm for limit in adviser.rules.required) and None in screed_binders(site, zone):
        warnings.append(say("binder_unknown", limit=adviser.rules.cm_limit.rh))
    if site.is_coated(zone, readings.as_of):
        unsound = BROKEN | {Doubt.TOO_DEEP, Doubt.STALE_SPOT, Doubt.MISDATED}
        since = [reading for reading in found.readings if reading.time >= (keys.coated or reading.time)]
        sound = [reading for reading in since if not reading.doubts & unsound]
        measured = [
            ((one.rh or 0) - one.cold_correction, adviser.who(one)) for one in sound if not one.limit.is_cm
        ]
        rh, who = max(measured, key=lambda pair: pair[0], default=(0, {}))
        if rh > keys.covering.limit_rh:
            warnings.append(say("over_limit_coated", who=who, rh=rh, limit=keys.covering.limit_rh))
    elif keys.test_places and (area_m2 := site.area_m2(zone)):
        places, wanted = len(found.test_places), astm_test_places(area_m2)
        if places < wanted:
            warnings.append(say("too_few_places", wanted=wanted, area=area_m2, found=places))
    return warnings


def astm_test_places(area_m2: float) -> int:
    places = library_practices()["astm-f2170"].places
    assert places is not None
    return places.on(area_m2)


def _old_calibrations(site: Site, readings: Readings, found: Assessment, adviser: Adviser) -> list[Reason]:
    """Warn of a reading that counts, and whose instrument was calibrated over a year before it."""
    for one in found.counting:
        if one.spot:
            read, day = one.spot.time, one.spot.calibrated and adviser.day(one.spot.calibrated)
        else:
            own = [
                c for c in site.calibrations if (c.point, c.quantity) == (one.place.probe, "rh") and c.start
            ]
            days = [
                c.calibrated or adviser.day(c.start) for c in own if c.start and c.start <= readings.as_of
            ]
            read, day = readings.as_of, max(days, default=None)
        if day and adviser.day(read) - day > YEAR:
            return [say("old_calibration", who=adviser.who(one), day=day)]
    return []


def _of_practice(found: Assessment, adviser: Adviser) -> list[Reason]:
    """Warn of a pass that lies within its uncertainty, and of outer walls that the practice asks about."""
    counting = [one for one in found.counting if not one.limit.is_cm]
    close = [one for one in counting if (one.rh or 0) + one.uncertainty_rh > one.limit.rh + ROUNDING]
    warnings = [
        say("within_uncertainty", who=adviser.who(one), uncertainty=one.uncertainty_rh, limit=one.limit.rh)
        for one in close[:1]
    ]
    edges_m = [one.position.edge_distance_m for one in counting]
    if adviser.rules.practice.edge_counts and not any(
        one is not None and one <= BESIDE_WALL_M for one in edges_m
    ):
        warnings.append(say("no_edge_place", practice=adviser.rules.practice.title))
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


def _under_the_slab(site: Site, readings: Readings, zone: str) -> list[Reason]:
    """Warn of a wet probe that is described as lying under the slab, since its depth may be a slip."""
    slab, limit_rh = site.slabs[zone], site.zones[zone].covering.limit_rh
    under = {
        name: one for name, one in site.points_in(zone).items() if one.depth_m > slab.bottom_m + SAME_DEPTH_M
    }
    records = {name: rh for name in under if len(rh := readings.sound(name, "rh"))}
    wet = [name for name, rh in records.items() if mean_of_last(rh, timedelta(days=1)) > limit_rh]
    return [say("under_the_slab", name=name, depth=under[name].depth_mm) for name in wet[:1]]
