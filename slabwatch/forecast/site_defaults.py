"""Take from the whole site what a zone's forecast needs where the zone has no measurements of its own."""

from dataclasses import dataclass
from datetime import date, datetime
from statistics import fmean

from slabwatch.arrays import to_seconds
from slabwatch.config.site import Site
from slabwatch.forecast.assumed_room import AirNote
from slabwatch.ingest.spots import SpotReading
from slabwatch.languages.groups import storey_of
from slabwatch.sensors.readings import Readings

# Points, of a coming spot reading, until the site's measurer has given an uncertainty. Ours: the verdict
# allows as much to a calibrated probe.
USUAL_UNCERTAINTY_RH = 2.0


@dataclass(frozen=True)
class SiteDefaults:
    """Site-wide defaults for a zone with no sensors.

    Attributes:
        air_notes: The room air of each day on which spot readings were taken in the closed, heated building.
        uncertainty_rh: The uncertainty that the measurer gave last, in points.
    """

    air_notes: tuple[AirNote, ...]
    uncertainty_rh: float

    @classmethod
    def of(cls, site: Site, readings: Readings) -> "SiteDefaults":
        visits: dict[date, list[SpotReading]] = {}
        uncertainty_rh = USUAL_UNCERTAINTY_RH
        for spot in readings.spots:  # oldest first
            if spot.flag:
                continue
            if spot.uncertainty_rh:
                uncertainty_rh = spot.uncertainty_rh
            if _shows_air_of_heated_shell(site, spot):
                visits.setdefault(spot.time.date(), []).append(spot)
        return cls(tuple(map(_mean_air, visits.values())), uncertainty_rh)


def _shows_air_of_heated_shell(site: Site, spot: SpotReading) -> bool:
    """Tell whether a reading's room was closed and heated, with nothing else done to its air."""
    for event in site.events_in(spot.zone):
        if event.wets:
            continue
        if event.kind in ("heating", "closed"):
            if event.date > spot.time:  # the building was still open, or cold
                return False
        elif event.date <= spot.time < (event.until or datetime.max):  # the air was being dried or held
            return False
    # The concrete's temperature can stand in for the air's, unless the floor is heated.
    return spot.air_temperature is not None or not site.zones[spot.zone].heating


def _mean_air(visit: list[SpotReading]) -> AirNote:
    """Return a visit's mean air. Where its temperature was not noted, the concrete's stands in."""
    noted_celsius = []
    noted_rh = []
    for spot in visit:
        noted_celsius.append(spot.temperature if spot.air_temperature is None else spot.air_temperature)
        if spot.air_rh:
            noted_rh.append(spot.air_rh)
    mean_rh = fmean(noted_rh) if noted_rh else None
    return AirNote(float(to_seconds(visit[0].time)), fmean(noted_celsius), mean_rh)


def with_borrowed_rooms(site: Site, readings: Readings) -> Site:
    """Give each zone that names no room the air of another: in its storey, or else the longest record."""
    rooms = [name for name, point in site.points.items() if point.air == "indoor"]
    if len(rooms) < 2:  # a site's only room is above all its zones already
        return site
    longest_record = max(rooms, key=lambda name: len(readings.sound(name, "rh")))
    room_of_storey = {}
    for description in site.zones.values():
        if description.above in rooms:
            room_of_storey[storey_of(description.groups)] = description.above

    zones = {}
    for name, description in site.zones.items():
        room = description.above
        if not room:
            room = room_of_storey.get(storey_of(description.groups), longest_record)
        zones[name] = description.model_copy(update={"above": room})
    return site.with_keys(zones=zones)
