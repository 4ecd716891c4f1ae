"""Model how a room's air follows the outdoor air through the year.

`measured_room` fits the model's constants to a logger's record. `assumed_room` estimates them without one.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from slabwatch.analysis.usual_year import Outdoors
from slabwatch.arrays import Floats
from slabwatch.models.air.vapour import vapour_content

# The room stays as it is, or follows a usual year from the site's own weather or from a table of normals.
Climate = Literal["steady", "history", "normals"]
# A room that gets less of the outdoor vapour than this share is called steady. Ours: it hardly has seasons.
LEAST_SEASONAL_SHARE = 0.3
# A modelled room's RH is kept between these. Ours: site.toml allows an event the same range.
DRIEST_ROOM_RH = 5
DAMPEST_ROOM_RH = 99
# How far the temperature that a room is held at may be from its service temperature. Ours.
HELD_SD_K = 3.0

# The values for air conditioning are ours. Where the warmest days' outdoor mean is over the first, an
# uncooled building would get too warm for a reading to count, so it is taken to be cooled.
HOT_SUMMER_CELSIUS = 21.5
COOLED_CELSIUS = 23.0
COOLED_RH = 55.0
COOLED_OVER_SERVICE_K = 3.0  # the most by which a cooled room is over its service temperature


class RoomAir(NamedTuple):
    """A room's temperature in °C and RH in %, at each of some times."""

    celsius: Floats
    rh: Floats


class RoomSpread(NamedTuple):
    """How far an assumed room may be from the real one, as standard deviations."""

    temperature_k: float
    log_rh: float  # of the RH's natural logarithm, so 0.1 is about a tenth of the RH


class Cooling(NamedTuple):
    """The temperature and the vapour content that air conditioning keeps a room at or under."""

    celsius: float
    vapour: float  # kg/m³
    since_s: float = -np.inf  # when it is turned on


@dataclass(frozen=True)
class Room:
    """A room that is heated to a set temperature, and ventilated with outdoor air.

        T = max(T_held, T_outdoors + warmth)
        v = share · v_outdoors + v_added

    The equations are ours: a thermostat, and a steady balance of the room's vapour.

    Attributes:
        held_celsius: T_held, under which the heating does not let the room fall.
        added_vapour: v_added in kg/m³. In a steady room it is all the vapour.
        outdoors: The outdoor air to expect. Without it the room is steady.
        warmth_k: How much warmer than the outdoors the room is when it needs no heating.
        outdoor_share: The share of the outdoor vapour content that reaches the room, from 0 to 1.
        cooling: The room's air conditioning, if it has any.
    """

    held_celsius: float
    added_vapour: float
    outdoors: Outdoors | None = None
    warmth_k: float = 0.0
    outdoor_share: float = 0.0
    cooling: Cooling | None = None

    @classmethod
    def steady(cls, celsius: float, rh: float) -> "Room":
        return cls(celsius, float(vapour_content(celsius, rh)))

    @property
    def climate(self) -> Climate:
        """Return what the page says that the room follows."""
        if self.outdoors and self.outdoor_share >= LEAST_SEASONAL_SHARE:
            return self.outdoors.source
        return "steady"

    def at(self, times_s: Floats) -> RoomAir:
        celsius = np.full(len(times_s), self.held_celsius)
        vapour = np.full(len(times_s), self.added_vapour)
        if self.outdoors:
            outdoor_celsius, outdoor_vapour = self.outdoors.at(times_s)
            unheated_celsius = outdoor_celsius + self.warmth_k
            vapour += self.outdoor_share * outdoor_vapour
            if self.cooling:
                is_on = times_s >= self.cooling.since_s
                unheated_celsius[is_on] = np.minimum(unheated_celsius[is_on], self.cooling.celsius)
                vapour[is_on] = np.minimum(vapour[is_on], self.cooling.vapour)
            celsius = np.maximum(celsius, unheated_celsius)
        rh = 100 * vapour / vapour_content(celsius)
        return RoomAir(celsius, np.clip(rh, DRIEST_ROOM_RH, DAMPEST_ROOM_RH))


def usual_cooling(outdoors: Outdoors, service_celsius: float, is_conditioned: bool | None) -> Cooling | None:
    """Return a room's air conditioning, or None if it has none.

    Args:
        outdoors: The outdoor air to expect.
        service_celsius: The room's temperature in use.
        is_conditioned: What site.toml says. If it says nothing, a site with hot summers is cooled.
    """
    if is_conditioned is None:
        is_conditioned = outdoors.warmest_celsius > HOT_SUMMER_CELSIUS
    if not is_conditioned:
        return None
    celsius = float(np.clip(COOLED_CELSIUS, service_celsius, service_celsius + COOLED_OVER_SERVICE_K))
    return Cooling(celsius, float(vapour_content(celsius, COOLED_RH)))
