"""Gather what a zone's probes and spot readings say, in the form that the verdict's rules take."""

from dataclasses import replace
from datetime import datetime, timedelta

import pandas as pd

from slabwatch.analysis.readings import SPOTS_FILES, Readings
from slabwatch.description.library import Covering
from slabwatch.description.site import Site
from slabwatch.ingest.spots import SpotReading
from slabwatch.languages import Words, joined, words
from slabwatch.models.advice import say
from slabwatch.models.verdict import EDGE_M, Assessment, Reading, Rules, assess, limits_for
from slabwatch.sensors.series import means_by_day, since

DAY = timedelta(days=1)
UNCALIBRATED_RH = 3.0


def zone_rules(site: Site, zone: str, covering: Covering | None = None) -> Rules:
    """For the zone's own covering, unless another is given."""
    keys, slab, covering = site.zones[zone], site.slab(zone), covering or site.zones[zone].covering
    assert slab is not None
    limits = limits_for(
        1000 * slab.top_m,
        1000 * (slab.bottom_m - slab.top_m),
        keys.drying == "both",
        covering.limit_rh,
        covering.shallow_limit_rh,
        keys.assessment_depth_mm,
    )
    on_ground = not site.over_air(zone) and (
        keys.drying == "up" or any(layer.material.kind == "ground" for layer in site.layers[zone])
    )
    wide = not site.building or min(site.building.length_m, site.building.width_m) / 2 >= EDGE_M
    return Rules(
        limits,
        keys.service_temperature,
        keys.heating.pipe_spacing_mm if keys.heating else 0.0,
        on_ground and wide,
    )


def slab_points(site: Site, zone: str) -> list[str]:
    slab = site.slab(zone)
    return [
        name
        for name, point in site.points_in(zone).items()
        if slab and slab.holds(point.depth_m) and site.setting(name) == "concrete"
    ]


def slab_probes(site: Site, readings: Readings, zone: str) -> list[str]:
    """The slab's points that measure RH, or are meant to."""
    return [
        name for name in slab_points(site, zone) if site.points[name].rh or len(readings.rows(name, "rh"))
    ]


def daily_means(site: Site, series: pd.Series) -> pd.Series:
    """By the site's calendar days."""
    return means_by_day(site.local(pd.DatetimeIndex(series.index)).to_numpy(), series.to_numpy())


def heating_start(site: Site, readings: Readings, zone: str) -> datetime | None:
    """As given; or, for heating with no date, when the slab first stood 2 K over the room for three days."""
    keys = site.zones[zone]
    if not keys.heating or keys.heating.started:
        return keys.heating.started if keys.heating else None
    room, hardened = (
        readings.sound(site.above(zone), "temperature"),
        (keys.cast or datetime(1800, 1, 1)) + 7 * DAY,
    )
    starts = []
    for name in slab_points(site, zone):
        slab = since(readings.sound(name, "temperature"), hardened)
        excess = (daily_means(site, slab) - daily_means(site, room)).rolling(3).min()
        starts += list(excess.index[excess > 2][:1] - 3 * DAY)
    return min(starts, default=None)


def assess_zone(site: Site, readings: Readings, zone: str, pipe_effects: dict[float, float]) -> Assessment:
    keys, rules = site.zones[zone], zone_rules(site, zone)
    if keys.cast and keys.cast > readings.as_of:
        return Assessment("unknown", False, None, [say("not_cast")])
    unread = [
        words("what/column", name=name) for name in slab_points(site, zone) if name in readings.unmapped
    ]
    unread += [words("what/file", name=SPOTS_FILES[0])] * readings.spots_refused
    assessment = assess(
        gather(site, readings, zone, pipe_effects), rules, [say("unread_input", what=what) for what in unread]
    )
    if keys.coated and keys.coated <= readings.as_of:
        return replace(
            assessment,
            status="coated",
            confirmed=False,
            reasons=[say("coated", day=site.local(keys.coated).date())],
        )
    if assessment.status == "ready" and not assessment.confirmed:
        assessment.reasons.insert(1, say("unconfirmed", where=where_to_measure(site, zone)))
    return assessment


def where_to_measure(site: Site, zone: str) -> Words:
    rules = zone_rules(site, zone)
    deep, *shallow = (limit.depth_mm for limit in rules.limits)
    parts = [
        words("where/depths", deep=deep, shallow=shallow[0]) if shallow else words("where/depth", depth=deep)
    ]
    parts += [words("where/edge")] * rules.edge_matters + [words("where/pipe")] * bool(
        site.zones[zone].heating
    )
    return joined(parts)


def gather(site: Site, readings: Readings, zone: str, pipe_effects: dict[float, float]) -> list[Reading]:
    """`pipe_effects` has the modelled points of RH by a probe's distance from the pipe."""
    started = heating_start(site, readings, zone)
    probes = [
        _probe(site, readings, zone, name, started, pipe_effects)
        for name in slab_probes(site, readings, zone)
    ]
    return probes + [
        _spot(site, readings, spot, started, pipe_effects) for spot in current_spots(site, readings, zone)
    ]


def current_spots(site: Site, readings: Readings, zone: str) -> list[SpotReading]:
    """Those of the last two weeks; or the last ones taken, to be shown as stale."""
    cast = site.zones[zone].cast or datetime.min
    spots = sorted(
        (spot for spot in readings.spots if spot.zone == zone and spot.time >= cast),
        key=lambda spot: spot.time,
    )
    newest = {(spot.place.casefold(), spot.depth_mm): spot.time for spot in spots}
    spots = [
        spot for spot in spots if not spot.place or spot.time == newest[spot.place.casefold(), spot.depth_mm]
    ]
    return [spot for spot in spots if readings.as_of - spot.time <= 14 * DAY or spot.time == spots[-1].time]


def _week_of_temperatures(
    site: Site, readings: Readings, zone: str, depth_mm: float, end: datetime, own: str = ""
) -> pd.Series:
    """Means of the seven 24 hours up to `end`, newest first, from the nearest sensor that was working."""
    near = sorted(
        slab_points(site, zone),
        key=lambda name: (name != own, abs((site.points[name].depth_mm or 0) - depth_mm)),
    )
    room = None if site.zones[zone].heating else site.above(zone)
    for name in [*near, room]:
        week = since(readings.sound(name, "temperature"), end - 7 * DAY + timedelta(seconds=1), end)
        if len(week) and end - week.index[-1] <= DAY:
            return week.groupby((end - week.index) // DAY).mean()
    return pd.Series(dtype=float)


def _probe(
    site: Site,
    readings: Readings,
    zone: str,
    name: str,
    started: datetime | None,
    pipe_effects: dict[float, float],
) -> Reading:
    point, keys = site.points[name], site.zones[zone]
    rows, sound = (
        since(found, keys.cast) for found in (readings.rows(name, "rh"), readings.sound(name, "rh"))
    )
    last = rows.index[-1] if len(rows) else readings.as_of
    flags = rows.flag[rows.index > last - 3 * DAY]
    flagged = flags[flags != ""]
    daily = daily_means(site, since(sound, sound.index[-1] - 60 * DAY) if len(sound) else sound)
    week = _week_of_temperatures(site, readings, zone, point.depth_mm or 0, last, name)
    return Reading(
        who=words("who/probe", name=name),
        depth_mm=point.depth_mm or 0.0,
        rh=float(daily.tail(3).max()) if len(daily) else None,
        uncertainty=site.uncertainty_rh(name, last),
        temperature=float(max(week.head(3), key=lambda mean: abs(mean - keys.service_temperature)))
        if len(week)
        else None,
        age_days=(readings.as_of - last) / DAY if len(rows) else None,
        swing_k=float(week.max() - week.min()) if len(week) else 0.0,
        days_measured=len(daily),
        fault=str(flagged.mode().iloc[0]) if 2 * len(flagged) > len(flags) else "",
        heated=bool(started and started <= last),
        edge_distance_m=point.edge_distance_m,
        pipe_distance_mm=point.pipe_distance_mm,
        pipe_effect=pipe_effects.get(point.pipe_distance_mm or 0.0),
    )


def _spot(
    site: Site,
    readings: Readings,
    spot: SpotReading,
    started: datetime | None,
    pipe_effects: dict[float, float],
) -> Reading:
    week = _week_of_temperatures(site, readings, spot.zone, spot.depth_mm, spot.time)
    return Reading(
        who=words(
            f"who/{spot.method}", day=site.local(spot.time).date(), place=spot.place and f" ({spot.place})"
        ),
        depth_mm=spot.depth_mm,
        rh=spot.rh,
        uncertainty=UNCALIBRATED_RH if spot.uncertainty_rh is None else spot.uncertainty_rh,
        temperature=spot.temperature,
        age_days=(readings.as_of - spot.time) / DAY,
        is_spot=True,
        swing_k=float(week.max() - week.min()) if len(week) else 0.0,
        heated=bool(started and started <= spot.time),
        edge_distance_m=spot.edge_distance_m,
        pipe_distance_mm=spot.pipe_distance_mm,
        pipe_effect=pipe_effects.get(spot.pipe_distance_mm or 0.0),
    )
