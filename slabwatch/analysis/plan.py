"""Work out what the site's events do to the room's air and to the slab's surface."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slabwatch.arrays import Floats, to_seconds, to_times, within
from slabwatch.config.events import Event
from slabwatch.config.structure import Climate
from slabwatch.models.air.vapour import vapour_content
from slabwatch.models.transport.solver import Boundary

# These stand in where nothing is measured or given. All are assumptions.
OPEN_RH = 95.0  # over a slab that rain can reach
UNHEATED = Climate(temperature=10, rh=80)
HEATED_CELSIUS, DEHUMIDIFIED_RH, UNDRIED_RH = 20.0, 40.0, 65.0
SCREED_PERMEABILITY = 2.5e-6  # m²/s
SWITCH_S = 3600.0  # that the air takes to follow an event


def planned_air(
    air: Boundary, times_s: Floats, events: Sequence[Event], since_s: float = -np.inf
) -> Boundary:
    """Return the room's air as the events change it.

    Args:
        air: What it would be without them, at each time.
        times_s: Seconds since 1970.
        events: In order of date. A later one acts on what the earlier have made.
        since_s: What was turned on before this already shows in `air`, so only its end changes anything.
    """
    celsius, rh, times = air.temperature + 0 * times_s, air.rh + 0 * times_s, to_times(times_s)
    for event in events:
        on, shows = within(times, event.date, event.until), to_seconds(event.date) < since_s
        if event.wets or (shows and (not event.until or to_seconds(event.until) < since_s)):
            continue
        if event.kind == "closed":
            rh = np.where(on, rh, np.maximum(rh, OPEN_RH))
        elif shows:
            celsius, rh = np.where(
                within(times, event.until, None), _stopped(event, celsius, rh), (celsius, rh)
            )
        else:
            celsius, rh = np.where(on, _running(event, celsius, rh), (celsius, rh))
    return replace(air, temperature=celsius, rh=rh)


def _running(event: Event, celsius: Floats, rh: Floats) -> tuple[Floats, Floats]:
    if event.kind == "heating":
        return _warmed(celsius, rh, np.maximum(celsius, event.temperature or HEATED_CELSIUS))
    if event.kind == "dehumidifier":
        return celsius, np.minimum(rh, event.rh or DEHUMIDIFIED_RH)
    celsius, rh = _warmed(
        celsius, rh, np.full_like(celsius, event.temperature) if event.temperature else celsius
    )
    return celsius, np.full_like(rh, event.rh) if event.rh else rh


def _stopped(event: Event, celsius: Floats, rh: Floats) -> tuple[Floats, Floats]:
    if event.kind == "heating" or event.temperature:
        celsius, rh = _warmed(celsius, rh, np.minimum(celsius, UNHEATED.temperature))
    return celsius, np.maximum(rh, UNDRIED_RH)


def _warmed(celsius: Floats, rh: Floats, new_celsius: Floats) -> tuple[Floats, Floats]:
    """Return the air at another temperature with the same vapour, so that warming lowers its RH."""
    new_rh = rh * vapour_content(celsius) / vapour_content(new_celsius)
    return new_celsius, np.minimum(new_rh, np.maximum(rh, OPEN_RH))


def under_screeds(air: Boundary, times_s: Floats, events: Sequence[Event]) -> Boundary:
    """Add each levelling screed's vapour resistance to the surface's, from the day that it is laid."""
    resistance = air.vapour_resistance
    for event in events:
        if event.kind == "screed":
            laid = times_s >= to_seconds(event.date)
            resistance = resistance + laid * event.screed_mm / 1000 / SCREED_PERMEABILITY
    return replace(air, vapour_resistance=resistance)


def event_times_s(events: Sequence[Event]) -> Floats:
    """Return the times that a model needs, just before and at each start and end."""
    times_s = to_seconds([time for event in events for time in (event.date, event.until) if time])
    return np.append(times_s - SWITCH_S, times_s)
