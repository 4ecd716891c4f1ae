"""Assume the air of a room that no logger measures.

Unless its climate is planned, it is a heated shell: a closed building that is held at its service
temperature, and has the outdoor vapour and an excess. The air that is noted at visits corrects both.
Every prior and spread here is our own estimate of an ordinary building site.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from slabwatch.analysis.plan import UNDRIED_RH, UNHEATED
from slabwatch.analysis.sides import Side
from slabwatch.analysis.usual_year import Outdoors, expected_outdoors
from slabwatch.arrays import Floats, to_seconds
from slabwatch.config.events import Event
from slabwatch.config.site import Site
from slabwatch.config.structure import Climate as PlannedClimate
from slabwatch.forecast.climate import HELD_SD_K, Cooling, Room, RoomSpread, usual_cooling
from slabwatch.languages import Words, words
from slabwatch.models.air.vapour import vapour_content

PLANNED_SPREAD = RoomSpread(temperature_k=1.0, log_rh=0.1)  # a plan is seldom kept to the letter
UNHEATED_CELSIUS = 5.0  # the least that a shell is kept at before it is heated, against frost
SHELL_WARMTH_K = 5.0  # over the usual year's outdoors, since the sun and the warm spells add to it
SHELL_HELD_SD_K = HELD_SD_K / 2

# These are vapour contents, in kg/m³.
USUAL_EXCESS = 2e-3  # of a shell over the outdoors, from the building's own drying
EXCESS_SD = 0.9e-3
STEADY_VAPOUR_SD = 2 * EXCESS_SD  # where the outdoor vapour is not known either
COOLED_VAPOUR_SD = 2.7e-3  # the air conditioning may not be running at all
USUAL_VAPOUR = 8e-3  # about 45 % at 20 °C. It turns a spread of vapour into a share of the RH

# One visit's note is of one moment, so it differs from the room's mean by this much.
NOTE_SD_K = 1.0
NOTE_SD_VAPOUR = 1.1e-3  # kg/m³
CLEARLY_K = 1.0  # by which a room must need heating or cooling, for a note to tell of its thermostat

# No number of notes removes these.
AREA_SD_K = 0.5  # from one area of the building to the next
YEAR_SD_LOG_RH = 0.02  # of a season's RH, from one year to the next


class AirNote(NamedTuple):
    """The air that was noted in a room at a visit."""

    time_s: float
    celsius: float
    rh: float | None  # None if it was not noted


class AssumedRoom(NamedTuple):
    """A zone's room, where no logger measures it."""

    room: Room  # before any event acts on it
    spread: RoomSpread
    events: tuple[Event, ...]  # the zone's, in which each heating has its temperature
    sentence: Words  # tells the user what is assumed


class _Estimate(NamedTuple):
    mean: float
    sd: float


def assume_room_of_zone(
    site: Site, zone: str, events: tuple[Event, ...], notes: Sequence[AirNote], outdoors: list[Side]
) -> AssumedRoom:
    """Return a zone's room: its planned climate if it has one, or else a heated shell.

    Args:
        site: The site's description.
        zone: The zone's name.
        events: The zone's events, in order of date.
        notes: The air that was noted at each visit to the heated building.
        outdoors: The records of the outdoor air.
    """
    description = site.zones[zone]
    planned = description.planned_climate
    if planned:
        sentence = words("assumed/room", temperature=planned.temperature, rh=planned.rh)
        return AssumedRoom(Room.steady(planned.temperature, planned.rh), PLANNED_SPREAD, events, sentence)

    weather = expected_outdoors(outdoors, site.usual_year_name)
    in_service = PlannedClimate(temperature=description.service_temperature)
    room, spread = heated_shell(notes, weather, in_service, site.air_conditioned)
    sentence = _describe(room)

    # Air conditioning that is only guessed at starts with the building's other services.
    services_start = _start_of_services(events)
    if room.cooling and services_start and not site.air_conditioned:
        room = replace(room, cooling=room.cooling._replace(since_s=float(to_seconds(services_start))))

    if any(event.kind == "heating" for event in events):  # the room is cold until that event warms it
        events = tuple(_with_heating_to(room.held_celsius, event) for event in events)
        room = _before_heating(room)
    return AssumedRoom(room, spread, events, sentence)


def _start_of_services(events: Sequence[Event]) -> datetime | None:
    """Return when the building is first heated, or else when it is closed, if an event says so."""
    for kind in ("heating", "closed"):
        for event in events:
            if event.kind == kind:
                return event.date
    return None


def _with_heating_to(celsius: float, event: Event) -> Event:
    """Give a temperature to a heating event that names none. Any other event stays as it is."""
    if event.kind == "heating" and not event.temperature:
        return event.model_copy(update={"temperature": celsius})
    return event


def _before_heating(room: Room) -> Room:
    if room.outdoors:
        return replace(room, held_celsius=UNHEATED_CELSIUS)
    return Room.steady(UNHEATED.temperature, UNHEATED.rh)


def _describe(room: Room) -> Words:
    held_celsius = round(room.held_celsius)
    if not room.outdoors:
        steady_rh = room.at(np.zeros(1)).rh[0]
        return words("assumed/room", temperature=held_celsius, rh=round(steady_rh))
    excess_g_m3 = 1000 * room.added_vapour
    shell = words("assumed/shell", temperature=held_celsius, warmth=room.warmth_k, excess=excess_g_m3)
    if not room.cooling:
        return shell
    cooled_rh = 100 * room.cooling.vapour / vapour_content(room.cooling.celsius)
    return words("assumed/cooled", shell=shell, temperature=round(room.cooling.celsius), rh=round(cooled_rh))


def heated_shell(
    notes: Sequence[AirNote], outdoors: Outdoors | None, planned: PlannedClimate, is_conditioned: bool | None
) -> tuple[Room, RoomSpread]:
    """Return a heated room that no logger measures, and how far it may be from the real one.

    Args:
        notes: The air that was noted at each visit.
        outdoors: The outdoor air to expect. Without it, the room is steady.
        planned: What the room is taken to have until the notes show otherwise. The RH is for a steady room.
        is_conditioned: Whether it has air conditioning, if site.toml says so.
    """
    noted_celsius = np.array([note.celsius for note in notes])
    noted_rh = np.array([note.rh or np.nan for note in notes])
    noted_vapour = vapour_content(noted_celsius, noted_rh)
    has_rh = ~np.isnan(noted_vapour)
    if outdoors is None:
        return _steady_shell(planned, noted_celsius, noted_vapour[has_rh])

    # A note tells only of what ruled the room then: its heating or its cooling, its airing or its drying.
    outdoor_celsius, outdoor_vapour = outdoors.at(np.array([note.time_s for note in notes]))
    unheated_celsius = outdoor_celsius + SHELL_WARMTH_K
    is_heated = unheated_celsius < planned.temperature - CLEARLY_K
    held = _updated(_Estimate(planned.temperature, SHELL_HELD_SD_K), noted_celsius[is_heated], NOTE_SD_K)

    is_dried = np.zeros(len(notes), bool)
    cooling = usual_cooling(outdoors, planned.temperature, is_conditioned)
    if cooling:
        is_cooled = unheated_celsius > cooling.celsius + CLEARLY_K
        is_dried = outdoor_vapour + USUAL_EXCESS > cooling.vapour
        cooling = _updated_cooling(cooling, noted_celsius[is_cooled], noted_vapour[has_rh & is_dried])

    noted_excess = (noted_vapour - outdoor_vapour)[has_rh & ~is_dried]
    excess = _updated(_Estimate(USUAL_EXCESS, EXCESS_SD), noted_excess, NOTE_SD_VAPOUR)
    room = Room(
        held_celsius=held.mean,
        added_vapour=excess.mean,
        outdoors=outdoors,
        warmth_k=SHELL_WARMTH_K,
        outdoor_share=1.0,
        cooling=cooling,
    )
    return room, _spread(held.sd, excess.sd)


def _steady_shell(
    planned: PlannedClimate, noted_celsius: Floats, noted_vapour: Floats
) -> tuple[Room, RoomSpread]:
    held = _updated(_Estimate(planned.temperature, SHELL_HELD_SD_K), noted_celsius, NOTE_SD_K)
    planned_vapour = float(vapour_content(planned.temperature, planned.rh))
    # A room that is noted to be cold is not taken to be nearly saturated for that alone.
    expected_vapour = min(planned_vapour, float(vapour_content(held.mean, UNDRIED_RH)))
    vapour = _updated(_Estimate(expected_vapour, STEADY_VAPOUR_SD), noted_vapour, NOTE_SD_VAPOUR)
    return Room(held.mean, vapour.mean), _spread(held.sd, vapour.sd)


def _updated_cooling(usual: Cooling, noted_celsius: Floats, noted_vapour: Floats) -> Cooling:
    celsius = _updated(_Estimate(usual.celsius, HELD_SD_K), noted_celsius, NOTE_SD_K)
    vapour = _updated(_Estimate(usual.vapour, COOLED_VAPOUR_SD), noted_vapour, NOTE_SD_VAPOUR)
    return Cooling(celsius.mean, vapour.mean)


def _updated(prior: _Estimate, noted: Floats, note_sd: float) -> _Estimate:
    """Return a normal prior as n independent notes correct it, by Bayes's rule.

    The precision is 1/sd² + n/sd_note², and the mean is (prior/sd² + Σ noted/sd_note²) / precision.
    """
    precision = 1 / prior.sd**2 + len(noted) / note_sd**2
    weighted_sum = float(prior.mean / prior.sd**2 + noted.sum() / note_sd**2)
    return _Estimate(weighted_sum / precision, precision**-0.5)


def _spread(held_sd_k: float, vapour_sd: float) -> RoomSpread:
    """Add the differences between areas and between years to what the notes have left uncertain."""
    return RoomSpread(
        temperature_k=float(np.hypot(held_sd_k, AREA_SD_K)),
        log_rh=float(np.hypot(vapour_sd / USUAL_VAPOUR, YEAR_SD_LOG_RH)),
    )
