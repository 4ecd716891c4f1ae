"""Gather a zone's evidence: its readings, what the store has kept, and the input that is in doubt."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from slabwatch.arrays import within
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
    spots = [one for zone in wet.zones for one in readings.spots_in(zone)]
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
        *(Unread(Gap.EARLY_WETTING, str(one.date), time=one.date) for one in early),
    ]


def _unanswered(site: Site, readings: Readings, zone: str, memory: KeptEvidence) -> Iterator[Unread]:
    """Yield what may hide a wet place in any zone, until a person has placed it or given a reason."""
    limit_rh = site.zones[zone].covering.limit_rh
    for one in unplaced_channels(readings, memory):
        is_in_room = bool(one.point in site.points and site.points[one.point].air)
        highest_rh = max(limit_rh, DAMPEST_ROOM_RH * is_in_room)
        if (one.steady_rh or 0) > highest_rh and not memory.is_set_aside(site, one):
            gap = Gap.STRAY if one.is_stray else Gap.IN_ROOM if is_in_room else Gap.UNPLACED
            yield Unread(gap, one.source, one.title, one.steady_rh, evidence=one.id)
    yield from (
        Unread(Gap.LOST, one.what, evidence=one.id) for one in memory.losses if one.id not in cited(site)
    )


def unplaced_channels(readings: Readings, memory: KeptEvidence) -> list[RhChannel]:
    """Return the steady channels that are in no zone, with those that were so when they were last read."""
    present = {one.id for one in readings.rh_channels}
    steady = [one for one in readings.rh_channels if one.steady_rh]
    return steady + [one for one in memory.unplaced if one.id not in present]
