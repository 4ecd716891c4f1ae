"""Describe what a slab's surroundings will do: the room, the floor heating and the site's plan."""

from dataclasses import dataclass, replace

import numpy as np

from slabwatch.analysis.plan import event_times_s, planned_air
from slabwatch.analysis.unheated_air import UnheatedAir
from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.config.events import Event
from slabwatch.forecast.climate import Room
from slabwatch.models.column import Forcing
from slabwatch.models.transport.solver import Boundary

HORIZON_DAYS = 1095
# The steps grow to a month, which still follows the seasons.
DAYS = np.unique(np.round([0, *np.geomspace(1, 255, 42), *np.arange(255, HORIZON_DAYS + 1, 30)]))
AFTER_EVENT_DAYS = np.array([0, 1, 2, 4, 7, 10, 14, 21])


@dataclass(frozen=True)
class Future:
    room: Room
    surface: Boundary  # only its resistances count
    below: Boundary
    events: tuple[Event, ...] = ()  # in order of date
    known_s: float = -np.inf  # `room` already shows what the events did before this
    heating_s: tuple[float, float] = (np.inf, np.inf)  # while the floor heating is on
    heating_temperature: float = 27.0
    room_below: bool = False  # the air under the floor is the room's
    air_below: UnheatedAir | None = None  # or else it may be this. Without either, `below` stays as it is

    def air(self, times_s: Floats, warmer_k: float = 0.0, damper: float = 0.0) -> Boundary:
        """Return the room's air, made warmer by some kelvins and damper by a share of its RH."""
        celsius, rh = self.room.at(times_s)
        air = planned_air(
            replace(self.surface, temperature=celsius, rh=rh), times_s, self.events, self.known_s
        )
        return replace(air, temperature=air.temperature + warmer_k, rh=np.clip(air.rh * (1 + damper), 5, 99))

    def forcing(
        self, times_s: Floats, cast_s: float | None, warmer_k: float = 0.0, damper: float = 0.0
    ) -> Forcing:
        air, on = (
            self.air(times_s, warmer_k, damper),
            (times_s >= self.heating_s[0]) & (times_s < self.heating_s[1]),
        )
        below = self.below
        if self.room_below:
            below = replace(below, temperature=air.temperature, rh=air.rh)
        elif self.air_below:
            celsius, rh = self.air_below.at(times_s)
            below = replace(below, temperature=celsius, rh=rh)
        heating = Boundary(self.heating_temperature, thermal_resistance=np.where(on, 0.0, np.inf))
        return Forcing(times_s, air, below, heating, cast_s)

    def times_s(self, start_s: float) -> Floats:
        """Return the times from a start to the horizon. They are closer together after each change."""
        times_s = start_s + DAY_S * DAYS
        changes_s = np.append(to_seconds([event.date for event in self.events]), self.heating_s)
        following_s = np.append(changes_s[:, None] + DAY_S * AFTER_EVENT_DAYS, event_times_s(self.events))
        return np.union1d(times_s, following_s[(following_s > start_s) & (following_s < times_s[-1])])

    def wettings(self, start_s: float) -> list[Event]:
        """Return the screeds and spills that come after a start, and before its horizon."""
        end_s = start_s + DAY_S * HORIZON_DAYS
        return [event for event in self.events if event.wets and start_s < to_seconds(event.date) < end_s]

    def with_event(self, *events: Event) -> "Future":
        return replace(self, events=(*self.events, *events))
