"""Gather a zone's rules and evidence from its site's description and readings."""

from datetime import datetime

import pandas as pd

from slabwatch.config.site import Site
from slabwatch.sensors.flags import SET_ASIDE
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import means_by_day, since
from slabwatch.verdict.evidence import DAY, Evidence, Gap, Probe, Thermometer, Unread
from slabwatch.verdict.rules import EDGE_M, Position, Rules, limits_for

HYDRATION_HEAT = 7 * DAY  # so long after casting, a slab is warm without any heating
HEATED_K, UNHEATED_K = 2.0, 1.0  # by which the slab is warmer than the room


def zone_rules(site: Site, zone: str) -> Rules:
    """Return the rules for a zone's slab and covering.

    The assessment depth is 0.4 of the slab's thickness, or 0.2 where it dries both ways
    (Leivo & Rantala 2005, section 3.1.4).
    """
    keys, slab, covering = site.zones[zone], site.slab(zone), site.zones[zone].covering
    assert slab is not None
    top_mm, thickness_mm = 1000 * slab.top_m, 1000 * (slab.bottom_m - slab.top_m)
    both_ways = site.dries_both_ways(zone)
    depth_mm = keys.assessment_depth_mm or top_mm + (0.2 if both_ways else 0.4) * thickness_mm
    # The very middle is the wettest place of a slab that dries both ways. In others it may still tell.
    lower_half_mm = max(round(top_mm + thickness_mm / 2, 2) + (0.0 if both_ways else 0.5), depth_mm)
    wide = not site.building or min(site.building.length_m, site.building.width_m) / 2 >= EDGE_M
    return Rules(
        limits_for(top_mm, depth_mm, covering.limit_rh, covering.shallow_limit_rh),
        lower_half_mm,
        keys.service_temperature,
        keys.heating.pipe_spacing_mm if keys.heating else None,
        wide and not both_ways and not site.over_air(zone),
    )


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
        if (site.points[name].rh or len(readings.record(name, "rh"))) and not _is_closed(site, readings, name)
    ]


def _is_closed(site: Site, readings: Readings, point: str) -> bool:
    return any(entry.covers(readings.as_of) for entry in site.excluded(point, "rh"))


def gather(site: Site, readings: Readings, zone: str) -> Evidence:
    keys = site.zones[zone]
    switched = [heating_start(site, readings, zone), keys.heating and keys.heating.stopped]
    return Evidence(
        rules=zone_rules(site, zone),
        as_of=readings.as_of,
        cast=keys.cast,
        probes=[_probe(site, readings, name) for name in sorted(slab_probes(site, readings, zone))],
        spots=[spot for spot in readings.spots if spot.zone in (zone, "") and spot.flag not in SET_ASIDE],
        thermometers=[
            Thermometer(name, _position(site, name), readings.sound(name, "temperature"))
            for name in slab_points(site, zone)
        ],
        room_temperature=readings.sound(site.above(zone), "temperature"),
        heated_from=_heated_from(site, readings, zone),
        heating_switched=[time for time in switched if time],
        wetted=[one.date for one in site.events_in(zone) if one.wets and one.date <= readings.as_of],
        unread=_unread(site, readings, zone),
    )


def _position(site: Site, name: str) -> Position:
    point = site.points[name]
    assert point.depth_mm is not None
    return Position(point.depth_mm, point.edge_distance_m, point.pipe_distance_mm)


def _probe(site: Site, readings: Readings, name: str) -> Probe:
    record = readings.record(name, "rh")
    return Probe(
        name,
        _position(site, name),
        site.uncertainty_rh(name, readings.as_of),
        record[~record.flag.isin(SET_ASIDE)],
        name in readings.doubts.vanished,
        readings.doubts.misdated_arrived.get(name, readings.as_of),
    )


def _unread(site: Site, readings: Readings, zone: str) -> list[Unread]:
    points = [name for name in slab_points(site, zone) if not _is_closed(site, readings, name)]
    sources = {site.points[name].source for name in points}
    return [
        *(Unread(Gap.FILE, file) for file, source in readings.doubts.refused_files if source in sources),
        *(Unread(Gap.FILE, file) for file, own in readings.doubts.refused_spots if own in (zone, "")),
        *(
            Unread(Gap.DISPUTED, file, name)
            for name, file in readings.doubts.disputed.items()
            if name in points
        ),
        *(Unread(Gap.COLUMN, point=name) for name in readings.doubts.unmapped if name in points),
        *(Unread(Gap.REFUSED, point=name) for name in readings.doubts.refused if name in points),
    ]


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


def _heated_from(site: Site, readings: Readings, zone: str) -> datetime:
    """Return when the heating began.

    Heating with no date may always have been on, unless the whole record shows that it has not.
    """
    keys = site.zones[zone]
    if keys.heating and keys.heating.started:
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
