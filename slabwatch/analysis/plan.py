"""Work out what the site's events do to the room's air and to the slab's surface."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import HOUR_S, Bools, Floats, to_seconds, to_times, within
from slabwatch.config.events import Event
from slabwatch.config.structure import Climate
from slabwatch.models.air.vapour import vapour_content
from slabwatch.models.transport.solver import Boundary

# Ours: assumptions that stand in where nothing is measured or given.
OPEN_RH = 95.0  # % over a slab that rain can reach, before the building is closed
UNHEATED = Climate(temperature=10, rh=80)  # a closed shell with no heating
HEATED_CELSIUS = 20.0  # a room whose heating names no temperature
DEHUMIDIFIED_RH = 40.0  # % under a dehumidifier that names no RH
UNDRIED_RH = 65.0  # % that a room returns to, at least, when its heating or drying stops
SCREED_PERMEABILITY = 2.5e-6  # m²/s, of a levelling screed
SWITCH_S = HOUR_S  # the time that the air takes to follow an event


class _RoomAir(NamedTuple):
    """The room's air at each time."""

    celsius: Floats
    rh: Floats

    def replaced_by(self, other: "_RoomAir", when: Bools) -> "_RoomAir":
        return _RoomAir(np.where(when, other.celsius, self.celsius), np.where(when, other.rh, self.rh))

    def brought_to(self, celsius: Floats) -> "_RoomAir":
        """Return the air at another temperature with the same vapour, so that warming lowers its RH.

        Cooling raises the RH no further than `OPEN_RH`.
        """
        rh = self.rh * vapour_content(self.celsius) / vapour_content(celsius)
        highest_rh = np.maximum(self.rh, OPEN_RH)
        return _RoomAir(celsius, np.minimum(rh, highest_rh))


def planned_air(
    air: Boundary, times_s: Floats, events: Sequence[Event], since_s: float = -np.inf
) -> Boundary:
    """Return the room's air as the events change it.

    Args:
        air: What the air would be without them, at each time.
        times_s: Seconds since 1970.
        events: In order of date. A later one acts on what the earlier have made.
        since_s: What was turned on before this already shows in `air`, so only its end changes anything.
    """
    times = to_times(times_s)
    room = _RoomAir(np.full(len(times), air.temperature, float), np.full(len(times), air.rh, float))
    for event in events:
        if event.wets:  # it acts on the slab, and not on the air
            continue
        shows_already = to_seconds(event.date) < since_s
        has_end_to_come = event.until is not None and to_seconds(event.until) >= since_s
        if shows_already and not has_end_to_come:
            continue
        is_on = within(times, event.date, event.until)
        if event.kind == "closed":
            open_building = _RoomAir(room.celsius, np.maximum(room.rh, OPEN_RH))
            room = room.replaced_by(open_building, when=~is_on)
        elif shows_already:
            room = room.replaced_by(_after_end(event, room), when=within(times, event.until, None))
        else:
            room = room.replaced_by(_while_running(event, room), when=is_on)
    return replace(air, temperature=room.celsius, rh=room.rh)


def _while_running(event: Event, room: _RoomAir) -> _RoomAir:
    """Return the room under an event. Heating never cools it, and a dehumidifier never dampens it."""
    if event.kind == "heating":
        set_celsius = event.temperature or HEATED_CELSIUS
        return room.brought_to(np.maximum(room.celsius, set_celsius))
    if event.kind == "dehumidifier":
        set_rh = event.rh or DEHUMIDIFIED_RH
        return _RoomAir(room.celsius, np.minimum(room.rh, set_rh))
    # A "climate" sets the temperature, the RH or both.
    celsius = room.celsius
    if event.temperature:
        celsius = np.full_like(celsius, event.temperature)
    if event.rh:
        return _RoomAir(celsius, np.full_like(room.rh, event.rh))
    return room.brought_to(celsius)


def _after_end(event: Event, room: _RoomAir) -> _RoomAir:
    """Return the room once an event that showed in it has ended: damper, and colder if it was heated."""
    if event.kind == "heating" or event.temperature:
        room = room.brought_to(np.minimum(room.celsius, UNHEATED.temperature))
    return _RoomAir(room.celsius, np.maximum(room.rh, UNDRIED_RH))


def under_screeds(air: Boundary, times_s: Floats, events: Sequence[Event]) -> Boundary:
    """Add each levelling screed's vapour resistance, d/δv, to the surface's, from the day that it is laid."""
    resistance_s_m = air.vapour_resistance
    for event in events:
        if event.kind == "screed":
            screed_s_m = event.screed_mm / 1000 / SCREED_PERMEABILITY
            is_laid = times_s >= to_seconds(event.date)
            resistance_s_m = resistance_s_m + np.where(is_laid, screed_s_m, 0.0)
    return replace(air, vapour_resistance=resistance_s_m)


def event_times_s(events: Sequence[Event]) -> Floats:
    """Return the times that a model needs to follow the events: just before and at each start and end."""
    changes = []
    for event in events:
        changes.append(event.date)
        if event.until:
            changes.append(event.until)
    changes_s = to_seconds(changes)
    return np.append(changes_s - SWITCH_S, changes_s)
