"""Gather a zone's evidence: its readings, what the store has kept, and the input that is in doubt."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from slabwatch.arrays import within
from slabwatch.config.probes import miscalibrated_from
from slabwatch.config.site import Site
from slabwatch.files import short_hash
from slabwatch.ingest.rh_channels import RhChannel
from slabwatch.sensors.flags import SET_ASIDE, Flag
from slabwatch.sensors.readings import Readings
from slabwatch.verdict.rules.evidence import Evidence, Gap, Probe, Thermometer, Unread
from slabwatch.verdict.rules.kept_evidence import KeptEvidence, WetPlace, Wetting, cited, described_wettings
from slabwatch.verdict.rules.limits import Position, Rules
from slabwatch.verdict.rules.recall import twin_of
from slabwatch.verdict.zones import (
    heated_from,
    heating_start,
    is_closed,
    slab_points,
    slab_probes,
    zone_rules,
)

DAMPEST_ROOM_RH = 85.0  # a sensor that stays over this is in concrete, or in a room where nothing dries


def gather(site: Site, readings: Readings, zone: str, memory: KeptEvidence | None = None) -> Evidence:
    keys, as_of, memory = site.zones[zone], readings.as_of, memory or KeptEvidence()
    switched = [heating_start(site, readings, zone), keys.heating and keys.heating.stopped]
    lost = _lost_wettings(site, memory, zone, as_of)
    # A screed among the layers is judged, so the slab waits for it even if it is yet to be laid.
    wettings = [one for one in described_wettings(site, zone) if one.date <= as_of or one.kind == "layer"]
    closed = [name for name in slab_points(site, zone) if is_closed(site, readings, name)]
    heated, climates = (
        heated_from(site, readings, zone),
        [one for one in site.events_in(zone) if not one.wets],
    )
    aids = [
        (one.date, one.until or datetime.max) for one in climates if one.kind in ("heating", "dehumidifier")
    ]
    aids += [(heated, keys.heating.stopped or datetime.max)] if keys.heating else []
    return Evidence(
        rules=present_rules(site, memory, zone, as_of),
        as_of=as_of,
        cast=keys.cast,
        area_m2=site.area_m2(zone),
        probes=[_probe(site, readings, name) for name in sorted(slab_probes(site, readings, zone))],
        spots=[spot for spot in readings.spots_in(zone) if spot.flag not in SET_ASIDE],
        thermometers=[
            Thermometer(name, _position(site, name), readings.sound(name, "temperature"))
            for name in slab_points(site, zone)
        ],
        room_temperature=readings.sound(site.above(zone), "temperature"),
        heated_from=heated,
        heating_switched=[time for time in switched if time],
        room_changes=[time for one in climates for time in (one.date, one.until) if time],
        drying_aids=aids,
        wettings=wettings + lost,
        unread=[*_unread(site, readings, zone), *_unanswered(site, readings, zone, memory)],
        closed_probes=[_probe(site, readings, name) for name in sorted(closed)],
        remembered=[one for one in memory.places_in(zone) if stands(site, readings, memory, one)],
        lost_wettings=lost,
    )


def stands(site: Site, readings: Readings, memory: KeptEvidence, wet: WetPlace) -> bool:
    """Tell whether a kept place had been seen by then, and nobody has closed it with a reason."""
    # A row under a name that no zone has is set aside with that name. Its place may have another by now.
    spots = [spot for zone in wet.zones for spot in readings.spots_in(zone) if spot.zone]
    twin = wet.spot and twin_of(wet.spot, spots)
    is_excluded = bool(twin and twin.flag == Flag.EXCLUDED)
    return wet.time <= readings.as_of and not is_excluded and not memory.answers(site, wet, readings.as_of)


def _lost_wettings(site: Site, memory: KeptEvidence, zone: str, as_of: datetime) -> list[Wetting]:
    """Return the wettings that have happened, and have left the description with no reason."""
    described, answered = described_wettings(site, zone), cited(site)
    own = (one for one in memory.wettings_in(zone) if one.date <= as_of)
    return [one for one in own if not one.is_among(described) and one.id not in answered]


def present_rules(site: Site, memory: KeptEvidence, zone: str, as_of: datetime) -> Rules:
    """Return a zone's rules, with the screed that has been laid on its described layers by then."""
    lost = _lost_wettings(site, memory, zone, as_of)
    laid = [one for one in described_wettings(site, zone) if one.kind != "layer" and one.date <= as_of]
    # A screed that is now described as thinner is still one screed.
    screeds = lost + [one for one in laid if not one.is_among(lost)]
    return zone_rules(site, zone, sum(one.thickness_mm for one in screeds))


def _position(site: Site, name: str) -> Position:
    point = site.points[name]
    assert point.depth_mm is not None
    return Position(point.depth_mm, point.edge_distance_m, point.pipe_distance_mm)


def _probe(site: Site, readings: Readings, name: str) -> Probe:
    record, as_of = readings.record(name, "rh"), readings.as_of
    times, unexcused = record.index.to_numpy(), np.zeros(len(record), bool)
    for first, last in readings.doubts.unexcused.get(name, []):
        unexcused |= within(times, first, None) & (times <= np.datetime64(last))
    calibrations = [one for one in site.calibrations if (one.point, one.quantity) == (name, "rh")]
    return Probe(
        name,
        _position(site, name),
        site.uncertainty_rh(name, as_of),
        record.iloc[:0] if is_closed(site, readings, name) else record[~record.flag.isin(SET_ASIDE)],
        name in readings.doubts.vanished,
        readings.doubts.misdated_arrived.get(name, as_of),
        record[unexcused].assign(flag=Flag.EXCLUDED.value),
        tuple(one.id for one in readings.rh_channels if one.point == name),
        short_hash([(one.start, one.summary()) for one in calibrations]),
        bool(calibrations) and site.points[name].uncertainty_rh is None,
    )


def _unread(site: Site, readings: Readings, zone: str) -> list[Unread]:
    points = [name for name in slab_points(site, zone) if not is_closed(site, readings, name)]
    sources = {site.points[name].source for name in points}
    # A source that has no point yet may hold any zone's probes.
    sources |= {name for name, keys in site.sources.items() if not keys.service} - {
        point.source for point in site.points.values()
    }
    early = [one for one in site.events_naming[zone] if one.wets and one.date < site.first_cast]
    doubts = readings.doubts
    return [
        *(Unread(Gap.FILE, file) for file, source in doubts.refused_files if source in sources),
        *(Unread(Gap.FILE, file) for file, own in doubts.refused_spots if own in (zone, "")),
        *(Unread(Gap.DISPUTED, file, name) for name, file in doubts.disputed.items() if name in points),
        *(Unread(Gap.COLUMN, point=name) for name in doubts.unmapped if name in points),
        *(Unread(Gap.REFUSED, point=name) for name in doubts.refused if name in points),
        *(Unread(Gap.OTHER_PROBE, point=name) for name in points if _is_miscalibrated(site, readings, name)),
        *(Unread(Gap.EARLY_WETTING, str(one.date), time=one.date) for one in early),
    ]


def _is_miscalibrated(site: Site, readings: Readings, name: str) -> bool:
    """Tell whether a probe has readings, from before the coating, with another probe's calibration."""
    since = miscalibrated_from(site, name)
    if since is None:
        return False
    coated = site.zones[site.points[name].zone or ""].coated
    times = readings.record(name, "rh").index.to_numpy()
    return bool(within(times, since, coated).any())


def _unanswered(site: Site, readings: Readings, zone: str, memory: KeptEvidence) -> Iterator[Unread]:
    """Yield what may hide a wet place in any zone, until a person has placed it or given a reason."""
    limit_rh = site.zones[zone].covering.limit_rh
    for channel in unplaced_channels(site, readings, memory):
        is_in_room = _is_in_room(site, channel)
        highest_rh = max(limit_rh, DAMPEST_ROOM_RH) if is_in_room else limit_rh
        if channel.level_rh > highest_rh and not memory.is_set_aside(site, channel):
            gap = Gap.IN_ROOM if is_in_room else Gap.UNPLACED
            if channel.is_stray:
                gap = Gap.STRAY
            yield Unread(gap, channel.source, channel.title, channel.level_rh, channel.since, channel.id)
    yield from (
        Unread(Gap.LOST, one.what, evidence=one.id) for one in memory.losses if one.id not in cited(site)
    )
    for setback in memory.standing_setbacks(site):
        yield Unread(Gap.SETBACK, evidence=setback.id, setback=setback)


def unplaced_channels(site: Site, readings: Readings, memory: KeptEvidence) -> list[RhChannel]:
    """Return the channels in no zone that read as concrete does, or that have done so and have no place yet.

    A wet probe that has been pulled out of its hole has not shown that hole dry.
    """
    present = {channel.id: channel for channel in readings.rh_channels}
    channels = {}
    for channel in readings.rh_channels:
        # A sensor that is known to hang in a room may jump when the floor is washed.
        if channel.steady_rh or (channel.jumped_rh and not _is_in_room(site, channel)):
            channels[channel.id] = channel
    for remembered in memory.unplaced:
        now = present.get(remembered.id)
        if now is None:
            channels[remembered.id] = remembered
        elif (remembered.steady_rh or 0) > now.level_rh and _has_no_place(site, now):
            channels[now.id] = replace(remembered, point=now.point)
    return list(channels.values())


def _is_in_room(site: Site, channel: RhChannel) -> bool:
    return bool(channel.point in site.points and site.points[channel.point].air)


def _has_no_place(site: Site, channel: RhChannel) -> bool:
    return not channel.point or site.setting(channel.point) == "unplaced"
