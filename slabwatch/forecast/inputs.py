"""Gather all that a zone's forecast needs. The rest of the package sees neither the site nor its readings."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta, tzinfo
from math import inf
from statistics import fmean

import numpy as np
import pandas as pd

from slabwatch.analysis.line_setup import LineSetup, Side, line_setup
from slabwatch.analysis.lines import Line, floor_lines
from slabwatch.analysis.plan import DEHUMIDIFIED_RH, UNHEATED
from slabwatch.analysis.surroundings import outdoor_sides, surroundings_of
from slabwatch.analysis.unheated_air import UnheatedAir
from slabwatch.analysis.usual_year import expected_outdoors
from slabwatch.arrays import to_seconds
from slabwatch.config.events import Event
from slabwatch.config.library import Covering
from slabwatch.config.site import Site
from slabwatch.config.slab import is_filigree
from slabwatch.config.structure import Climate, Zone
from slabwatch.forecast.climate import AirNote, Room, assumed_room
from slabwatch.forecast.fit.floor import DescribedScreed
from slabwatch.ingest.spots import SpotReading
from slabwatch.languages import Words, words
from slabwatch.languages.groups import storey_of
from slabwatch.models.air.vapour import vapour_content
from slabwatch.models.materials.layers import between, faces_m
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import mean_of_last
from slabwatch.verdict.gathering import gather
from slabwatch.verdict.rules.assessment import Status, assess
from slabwatch.verdict.rules.doubts import Doubt
from slabwatch.verdict.rules.limits import SCREED, Limit, Rules
from slabwatch.verdict.zones import heating_start, slab_probes, zone_rules

MAX_PLACES = 4
USUAL_UNCERTAINTY_RH = 2.0  # of a coming reading, until the site's measurer has given one
PLANNED_SPREAD = (1.0, 0.1)  # of a room's planned climate: in K, and in the logarithm of its RH
UNHEATED_CELSIUS = 5.0  # the least that a shell is kept at, before it is heated


@dataclass(frozen=True)
class DryingSlab:
    zone: str
    keys: Zone
    rules: Rules
    clock: tzinfo
    as_of: datetime
    lines: list[LineSetup]  # those that may decide the verdict, the wettest first
    uncertainties_rh: dict[str, float]  # of each probe
    spots: list[SpotReading]  # the sound ones in the slab, oldest first
    assumed: list[Words]  # about surroundings that are not measured
    outdoors: list[Side]
    usual_year: str | None
    is_air_conditioned: bool | None  # as the site says
    air_below: UnheatedAir | None  # where there is neither a room nor the ground
    usual_uncertainty_rh: float
    later_m: float  # the thickness of the described screed that is laid after the casting
    precast_m: float  # the depth at which a plank or a hollow-core slab begins, or infinity
    room: Room | None  # where no logger measures it
    room_spread: tuple[float, float] | None
    status: Status
    is_unsettled: bool  # it needs a week at the right temperature
    wettest_probe_rh: float  # as the verdict has it

    def depth_m(self, spot: SpotReading) -> float:
        """Return a spot reading's depth in the zone. A sample through a screed stands for 0.4 of that."""
        if not spot.layer:
            return spot.depth_mm / 1000
        laid_mm = sum(
            one.screed_mm
            for one in self.lines[0].events
            if one.date <= spot.time and not isinstance(one, DescribedScreed)
        )
        described_mm = self.rules.top_mm or 2.5 * self.rules.limits[0].depth_mm * (
            self.rules.limits[0].layer == SCREED
        )
        return ((spot.depth_mm or 0.4 * (laid_mm + described_mm)) - laid_mm) / 1000

    @property
    def is_coated(self) -> bool:
        return (self.keys.coated or datetime.max) <= self.as_of

    def day(self, time: datetime | np.datetime64) -> date:
        """Return the site's date at a UTC time."""
        return pd.Timestamp(time).tz_localize(UTC).tz_convert(self.clock).date()

    def limits(self, covering: Covering) -> tuple[Limit, ...]:
        covering = self.rules.practice.limiting(covering)
        return self.rules.limits_for(covering.limit_rh, covering.shallow_limit_rh)


@dataclass(frozen=True)
class Shared:
    """This is what the whole site tells of a zone that lacks measurements of its own."""

    notes: tuple[AirNote, ...]
    uncertainty_rh: float

    @classmethod
    def of(cls, site: Site, readings: Readings) -> "Shared":
        spots = [spot for spot in readings.spots if not spot.flag]
        visits: dict[date, list[SpotReading]] = {}
        for spot in spots:
            if _tells_of_the_shell(site, spot):
                visits.setdefault(spot.time.date(), []).append(spot)
        return cls(
            tuple(map(_note, visits.values())),
            next((one.uncertainty_rh for one in reversed(spots) if one.uncertainty_rh), USUAL_UNCERTAINTY_RH),
        )


def _tells_of_the_shell(site: Site, spot: SpotReading) -> bool:
    """Return whether a reading's room was closed and heated, with nothing else done to its air."""
    events = [one for one in site.events_in(spot.zone) if not one.wets]
    is_unheated = any(one.kind in ("heating", "closed") and one.date > spot.time for one in events)
    is_conditioned = any(
        one.kind not in ("heating", "closed") and one.date <= spot.time < (one.until or datetime.max)
        for one in events
    )
    is_floor_heated = site.zones[spot.zone].heating and spot.air_temperature is None
    return not (is_unheated or is_conditioned or is_floor_heated)


def _note(visit: list[SpotReading]) -> AirNote:
    """Return a visit's mean air. Where its temperature was not noted, the concrete's stands in."""
    celsius = fmean(
        spot.temperature if spot.air_temperature is None else spot.air_temperature for spot in visit
    )
    noted = [spot.air_rh for spot in visit if spot.air_rh]
    return AirNote(float(to_seconds(visit[0].time)), celsius, fmean(noted) if noted else None)


def with_borrowed_rooms(site: Site, readings: Readings) -> Site:
    """Give each zone that names no room the air of another: in its storey, or else the longest record."""
    rooms = [name for name, point in site.points.items() if point.air == "indoor"]
    if len(rooms) < 2:
        return site
    named = {storey_of(keys.groups): keys.above for keys in site.zones.values() if keys.above in rooms}
    longest = max(rooms, key=lambda name: len(readings.sound(name, "rh")))
    zones = {
        name: keys.model_copy(update={"above": keys.above or named.get(storey_of(keys.groups), longest)})
        for name, keys in site.zones.items()
    }
    return site.with_keys(zones=zones)


def drying_slab(
    site: Site, readings: Readings, zone: str, ground: dict[str, Side], shared: Shared
) -> DryingSlab | None:
    """Return a zone's slab as of its newest reading, or None if a layer lacks its vapour permeability."""
    readings, concrete, keys = readings.at_newest, site.slabs[zone], site.zones[zone]
    probes, started = slab_probes(site, readings, zone), heating_start(site, readings, zone)
    rules = zone_rules(site, zone, sum(one.screed_mm for one in site.events_in(zone)))
    heated = keys.model_copy(
        update={"heating": keys.heating and keys.heating.model_copy(update={"started": started})}
    )
    rh = {name: readings.sound(name, "rh") for name in probes}
    lines = _deciding(floor_lines(site, zone) or [Line(zone, None, None, ())], rh, rules, bool(started))
    outdoors = outdoor_sides(site, readings, zone)
    events, later_m = _with_described_screed(site, zone)
    lines = lines[: 1 if site.is_coated(zone, readings.as_of) else MAX_PLACES]
    arounds = [
        surroundings_of(site, readings, line, ground.get(line.name), for_future=True) for line in lines
    ]
    room, spread, assumed_above = None, None, arounds[0].assumed_above
    if arounds[0].above.planned:
        room, spread, events, assumed_above = _assumed_room(site, zone, events, shared.notes, outdoors)
    setups, assumed = [], [assumed_above]
    if room and any(event.kind == "dehumidifier" and not event.rh for event in events):
        assumed.append(words("assumed/dehumidifier", rh=DEHUMIDIFIED_RH))
    for line, around in zip(lines, arounds, strict=True):
        setup = line_setup(site, readings, line, around.above, around.below)
        if room:
            setup = _following(setup, room)
        setups.append(replace(setup, keys=heated, events=events))
        if around.assumed_below not in assumed:
            assumed.append(around.assumed_below)
    if not all(setup.is_permeable for setup in setups):
        return None
    found, faces = assess(gather(site, readings, zone)), faces_m(site.layers[zone])
    is_precast = [
        one.hollow_core or is_filigree(layer)
        for one, layer in zip(keys.layers, site.layers[zone], strict=True)
    ]
    spots = [
        one
        for one in readings.spots_in(zone)
        if one.zone and not one.flag and one.method in ("borehole", "sample")
    ]
    return DryingSlab(
        zone=zone,
        keys=keys,
        rules=rules,
        clock=site.zone_info,
        as_of=readings.as_of,
        lines=setups,
        uncertainties_rh={name: site.uncertainty_rh(name, readings.as_of) for name in probes},
        spots=[
            spot
            for spot in spots
            if (
                rules.laid_screed_mm or concrete.screed
                if spot.layer
                else concrete.holds(spot.depth_mm / 1000)
            )
        ],
        assumed=[part for part in assumed if part],
        outdoors=outdoors,
        usual_year=site.normals,
        is_air_conditioned=site.air_conditioned,
        air_below=arounds[0].air_below,
        usual_uncertainty_rh=shared.uncertainty_rh,
        later_m=later_m,
        precast_m=faces[is_precast.index(True)] if any(is_precast[1:]) and not is_precast[0] else inf,
        room=room,
        room_spread=spread,
        status=found.status,
        is_unsettled=any(one.doubts & {Doubt.TEMPERATURE, Doubt.UNSETTLED} for one in found.readings),
        wettest_probe_rh=max((one.rh or 0 for one in found.too_wet if not one.spot), default=0.0),
    )


def _with_described_screed(site: Site, zone: str) -> tuple[tuple[Event, ...], float]:
    """Return a zone's events with the laying of a screed among its layers, and that screed's thickness."""
    slab, cast = site.slabs[zone], site.zones[zone].cast
    if not (slab.concrete and slab.screed_laid and cast and slab.screed_laid > cast):
        return site.events_in(zone), 0.0
    layers = tuple(between(site.layers[zone], 0, later_m := slab.concrete.top_m))
    laying = DescribedScreed.model_construct(
        kind="screed", date=slab.screed_laid, thickness_mm=1000 * later_m, layers=layers
    )
    return tuple(sorted((*site.events_in(zone), laying), key=lambda one: one.date)), later_m


def _assumed_room(
    site: Site,
    zone: str,
    events: tuple[Event, ...],
    notes: tuple[AirNote, ...],
    outdoors: list[Side],
) -> tuple[Room, tuple[float, float], tuple[Event, ...], Words]:
    """Return the room before any event, how far it may be out, its events, and what is assumed in words."""
    keys, is_heated_later = site.zones[zone], any(one.kind == "heating" for one in events)
    if planned := keys.planned_climate:
        told = words("assumed/room", temperature=planned.temperature, rh=planned.rh)
        return Room.steady(planned.temperature, planned.rh), PLANNED_SPREAD, events, told
    weather = expected_outdoors(outdoors, site.normals)
    room, spread = assumed_room(
        notes, weather, Climate(temperature=keys.service_temperature), site.air_conditioned
    )
    told = _room_words(room)
    # The cooling starts with the building's other services, unless it is said to run.
    starts = {event.kind: event.date for event in reversed(events)}
    started = starts.get("heating") or starts.get("closed")
    if room.cooling and started and not site.air_conditioned:
        room = replace(room, cooling=room.cooling._replace(since_s=float(to_seconds(started))))
    if not is_heated_later:
        return room, spread, events, told
    warmth = {"temperature": room.held}
    events = tuple(
        one.model_copy(update=warmth) if one.kind == "heating" and not one.temperature else one
        for one in events
    )
    if room.outdoors:
        return replace(room, held=UNHEATED_CELSIUS), spread, events, told
    return Room.steady(UNHEATED.temperature, UNHEATED.rh), spread, events, told


def _room_words(room: Room) -> Words:
    held = round(room.held)
    if not room.outdoors:
        _, rh = room.at(np.zeros(1))
        return words("assumed/room", temperature=held, rh=round(rh[0]))
    shell = words("assumed/shell", temperature=held, warmth=room.warmth_k, excess=1000 * room.own_vapour)
    if not room.cooling:
        return shell
    rh = 100 * room.cooling.vapour / vapour_content(room.cooling.celsius)
    return words("assumed/cooled", shell=shell, temperature=round(room.cooling.celsius), rh=round(rh))


def _following(setup: LineSetup, room: Room) -> LineSetup:
    """Return a line under an assumed room, and over it too where it lies between two rooms."""
    times = setup.above.temperature.index
    celsius, rh = (pd.Series(values, times) for values in room.at(to_seconds(times)))
    if setup.has_room_below:
        setup = replace(setup, below=replace(setup.below, temperature=celsius, rh=rh))
    return replace(setup, above=replace(setup.above, temperature=celsius, rh=rh))


def _deciding(lines: list[Line], rh: dict[str, pd.Series], rules: Rules, heated: bool) -> list[Line]:
    """Return the lines whose probes can count; else those that have probes; else any one."""

    def wetness(line: Line) -> float:
        own = (rh[name] for name in line.points if len(rh.get(name, ())))
        return max((mean_of_last(series, timedelta(days=3)) for series in own), default=0)

    def can_count(line: Line) -> bool:
        return not rules.near_edge(line.edge_distance_m) and not (
            heated and rules.near_pipe(line.pipe_distance_mm)
        )

    probed = [line for line in lines if wetness(line)]
    return sorted(
        [line for line in probed if can_count(line)] or probed or lines[-1:], key=wetness, reverse=True
    )
