"""Find a zone's rules, its probes and its heating in its site's description and readings."""

from bisect import bisect
from dataclasses import replace
from datetime import datetime
from math import inf

import pandas as pd

from slabwatch.config.library import binder_of
from slabwatch.config.practices import library_practices
from slabwatch.config.site import Site
from slabwatch.config.slab import THIN_SCREED_MM, Slab, Span
from slabwatch.models.materials.layers import between
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import means_by_day, since
from slabwatch.verdict.rules.evidence import DAY
from slabwatch.verdict.rules.limits import EDGE_M, NOWHERE, SCREED, SLAB, TOPPING, Limit, Rules

INTO_UNIT_MM = 20.0  # how deep a hollow-core slab is judged under its topping
HYDRATION_HEAT = 7 * DAY  # so long after casting, a slab is warm without any heating
HEATED_K, UNHEATED_K = 2.0, 1.0  # by which the slab is warmer than the room


def zone_rules(site: Site, zone: str, screed_mm: float = 0.0) -> Rules:
    """Return the rules for a zone's layers and covering, with `screed_mm` of screed laid on those.

    The assessment depth is 0.4 of the slab's thickness, or 0.2 where it dries both ways
    (Leivo & Rantala 2005, section 3.1.4).
    """
    keys, slab, both_ways = site.zones[zone], site.slabs[zone], site.dries_both_ways(zone)
    body, practice = slab.concrete or slab, site.practice_of(zone)
    share = (slab.is_filigree and practice.filigree_share) or 0.2
    judged = _judged_depths(slab, share if both_ways else 0.4, practice.deepest_mm or inf)
    limit = Limit(
        0,
        keys.covering.limit_rh,
        adds_uncertainty=practice.adds_uncertainty,
        correction_rh=practice.correction_rh,
    )
    if given_mm := keys.assessment_depth_mm:
        holder = next((layer for layer, (span, _) in judged.items() if span.holds(given_mm / 1000)), None)
        holder = holder or next(iter(judged))
        judged[holder] = judged[holder][0], given_mm
    # Every depth belongs to one layer: the uppermost reaches the surface, and the lowest has no end.
    faces_mm = [*sorted(round(1000 * span.top_m, 6) for span, _ in judged.values())[1:], inf]
    limits = []
    for layer, (span, depth_mm) in judged.items():
        at = bisect(faces_mm, round(1000 * span.top_m, 6))
        span_mm = ([-inf, *faces_mm][at], faces_mm[at])
        limits.append(replace(limit, depth_mm=round(depth_mm, 2), layer=layer, span_mm=span_mm))
    laid_mm = screed_mm
    screed_mm += slab.screed.thickness_mm if slab.screed and SCREED not in judged else 0.0
    if screed_mm > THIN_SCREED_MM:
        limits.append(replace(limit, depth_mm=round(0.4 * screed_mm, 2), layer=SCREED, span_mm=NOWHERE))
    screed = next((one for one in limits if one.layer == SCREED), limit)
    # The very middle is the wettest place of a slab that dries both ways. In others it may still tell.
    middle_mm = round(1000 * body.top_m + body.thickness_mm / 2, 2) + (0.0 if both_ways else 0.5)
    wide = not site.building or min(site.building.length_m, site.building.width_m) / 2 >= EDGE_M
    rules = Rules(
        tuple(limits),
        1000 * body.top_m,
        max(middle_mm, *(depth_mm for _, depth_mm in judged.values())),
        keys.service_temperature,
        keys.heating.pipe_spacing_mm if keys.heating else None,
        wide and not both_ways and not site.over_air(zone) and not practice.edge_counts,
        Limit(
            screed.depth_mm,
            _cm_limit(site, zone),
            SCREED,
            span_mm=NOWHERE,
            adds_uncertainty=False,
            is_cm=True,
        ),
        practice,
        laid_mm,
    )
    return replace(rules, limits=rules.limits_for(keys.covering.limit_rh, keys.covering.shallow_limit_rh))


def screed_binders(site: Site, zone: str) -> set[str | None]:
    """Return what binds each of a zone's screeds. None stands for one that does not say."""
    span = site.slabs[zone].screed
    layers = between(site.layers[zone], span.top_m, span.bottom_m) if span else []
    laid = [one.material or "" for one in site.events_in(zone) if one.kind == "screed"]
    return {
        *map(binder_of, laid),
        *("cement" if one.material.mix else binder_of(one.material.name) for one in layers),
    }


def _cm_limit(site: Site, zone: str) -> float:
    """Return the CM-% that a zone's screed may have. One of no known kind gets the stricter limit."""
    limits = site.practice_of(zone).cm_limits or library_practices()["germany-cm"].cm_limits
    binder = "cement" if screed_binders(site, zone) <= {"cement"} else "calcium_sulphate"
    return float(getattr(limits, binder + "_heated" * bool(site.zones[zone].heating)))


def _judged_depths(slab: Slab, share: float, deepest_mm: float) -> dict[str, tuple[Span, float]]:
    """Return each layer that is judged, with its depth in mm. The concrete's come first."""

    def at(span: Span, share: float) -> tuple[Span, float]:
        return span, 1000 * span.top_m + min(share * span.thickness_mm, deepest_mm)

    judged = {}
    if slab.topping:
        unit = Span(slab.topping.bottom_m, slab.bottom_m)
        judged = {TOPPING: at(slab.topping, 0.4), SLAB: (unit, 1000 * unit.top_m + INTO_UNIT_MM)}
    elif slab.concrete:
        judged = {SLAB: at(slab.concrete, share)}
    if slab.screed and (slab.screed.thickness_mm > THIN_SCREED_MM or not judged):
        judged[SCREED] = at(slab.screed, 0.4)
    return judged


def slab_points(site: Site, zone: str) -> list[str]:
    slab = site.slab(zone)
    return [
        name
        for name, point in site.points_in(zone).items()
        if slab and slab.holds(point.depth_m) and site.setting(name) == "concrete"
    ]


def slab_probes(site: Site, readings: Readings, zone: str) -> list[str]:
    """Return the slab's points that measure RH, or are meant to, without those that a person has closed."""
    return [
        name
        for name in slab_points(site, zone)
        if (site.points[name].rh or len(readings.record(name, "rh"))) and not is_closed(site, readings, name)
    ]


def is_closed(site: Site, readings: Readings, point: str) -> bool:
    return any(entry.covers(readings.as_of) for entry in site.excluded(point, "rh"))


def daily_means(site: Site, series: pd.Series) -> pd.Series:
    """Return the means by the site's calendar days."""
    return means_by_day(site.local(pd.DatetimeIndex(series.index)).to_numpy(), series.to_numpy())


def heating_start(site: Site, readings: Readings, zone: str) -> datetime | None:
    """Return it as given, unless it is missing or yet to come and the slab is plainly heated already."""
    heating = site.zones[zone].heating
    if not heating or (heating.started and heating.started <= readings.as_of):
        return heating.started if heating else None
    warmth = _warmth_over_room(site, readings, zone).rolling(3).min()
    return min(warmth.index[warmth > HEATED_K] - 3 * DAY, default=heating.started)


def heated_from(site: Site, readings: Readings, zone: str) -> datetime:
    """Return when the heating began.

    Heating with no date may always have been on, unless the whole record shows that it has not.
    """
    keys = site.zones[zone]
    if not keys.heating:
        return datetime.max
    if keys.heating.started:
        return heating_start(site, readings, zone) or keys.heating.started
    unheated_days = (_warmth_over_room(site, readings, zone) < UNHEATED_K).sum()
    seen_off = keys.cast and unheated_days * DAY >= readings.as_of - keys.cast - HYDRATION_HEAT - 2 * DAY
    return datetime.max if seen_off else datetime.min


def _warmth_over_room(site: Site, readings: Readings, zone: str) -> pd.Series:
    """Return by how many kelvins the slab's warmest point was over the room, on each day that has both."""
    cast, room = site.zones[zone].cast, daily_means(site, readings.sound(site.above(zone), "temperature"))
    records = (readings.sound(name, "temperature") for name in slab_points(site, zone))
    slab = [daily_means(site, since(record, cast and cast + HYDRATION_HEAT)) for record in records]
    return (pd.concat([room.iloc[:0], *slab], axis=1, sort=True).max(axis=1) - room).dropna()
