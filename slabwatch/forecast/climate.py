"""Learn from the record how a room follows the outdoor air, and carry that on over the usual year."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from slabwatch.analysis.line_setup import Side
from slabwatch.analysis.plan import UNDRIED_RH
from slabwatch.analysis.usual_year import Outdoors, daily_air, following
from slabwatch.arrays import Floats, to_seconds
from slabwatch.config.structure import Climate as PlannedRoom
from slabwatch.models.air.vapour import vapour_content

# The room stays as it is, or follows a usual year from the site's own weather or from a table of normals.
Climate = Literal["steady", "history", "normals"]
FOLLOWS = 0.3  # of the outdoor vapour; a room that gets less is told of as steady
LATELY_DAYS, MIN_DAYS = 14, 10  # that give the room's level; that it must share with the outdoors
LAGS_DAYS = (0.0, 1.0, 2.0, 4.0)  # by which a room may trail the weather
SHARE, SHARE_SD = 0.8, 0.4  # of a change in the outdoor vapour that reaches a room, before it is measured
# A shell's vapour over the outdoors in kg/m³: the usual, its spread, and that of one visit's note.
EXCESS, EXCESS_SD, NOTE_SD_VAPOUR, USUAL_VAPOUR = 2e-3, 0.9e-3, 1.1e-3, 8e-3
NOTE_SD_K = 1.0
SHELL_WARMTH_K = 5.0  # over the usual year's outdoors; the sun and the warm spells add to it
YEAR_SD = 0.02  # of the logarithm of a season's RH, from one year to the next
WARMTH_K, WARMTH_SD_K, HELD_SD_K = 3.0, 3.0, 3.0
# These on air conditioning are ours. Where the warmest days' mean is over the first, a shell would get too
# warm for a reading to count, so it is taken to be cooled.
HOT_SUMMER_CELSIUS = 21.5
COOLED_CELSIUS, COOLED_RH = 23.0, 55.0
COOLED_OVER_SERVICE_K = 3.0  # the most by which a cooled room is over its service temperature
COOLED_VAPOUR_SD = 2.7e-3  # kg/m³; the cooling may not be running at all
CLEARLY_K = 1.0  # by which a room must need heating or cooling, for a note to tell of its thermostat


class Cooling(NamedTuple):
    """Air conditioning keeps a room at or under these."""

    celsius: float
    vapour: float  # kg/m³
    since_s: float = -np.inf


@dataclass(frozen=True)
class Room:
    """A room's temperature is max(held, outdoors + warmth), and its vapour is share × outdoors + own."""

    held: float  # °C
    own_vapour: float  # kg/m³
    outdoors: Outdoors | None = None  # without it the room is steady
    warmth_k: float = 0.0
    share: float = 0.0
    cooling: Cooling | None = None

    @classmethod
    def steady(cls, temperature: float, rh: float) -> "Room":
        return cls(temperature, float(vapour_content(temperature, rh)))

    @property
    def climate(self) -> Climate:
        return self.outdoors.source if self.outdoors and self.share >= FOLLOWS else "steady"

    def at(self, times_s: Floats) -> tuple[Floats, Floats]:
        """Return its temperature in °C and its RH in %."""
        celsius, vapour = np.full(len(times_s), self.held), np.full(len(times_s), self.own_vapour)
        if self.outdoors:
            outdoor_celsius, outdoor_vapour = self.outdoors.at(times_s)
            unheated_celsius = outdoor_celsius + self.warmth_k
            vapour += self.share * outdoor_vapour
            if self.cooling:
                is_on = times_s >= self.cooling.since_s
                unheated_celsius[is_on] = np.minimum(unheated_celsius[is_on], self.cooling.celsius)
                vapour[is_on] = np.minimum(vapour[is_on], self.cooling.vapour)
            celsius = np.maximum(celsius, unheated_celsius)
        return celsius, np.clip(100 * vapour / vapour_content(celsius), 5, 99)


def usual_cooling(outdoors: Outdoors, service_celsius: float, is_conditioned: bool | None) -> Cooling | None:
    """Return a room's air conditioning, if it is said to have some or else if its summers are hot."""
    if is_conditioned is None:
        is_conditioned = outdoors.warmest_celsius > HOT_SUMMER_CELSIUS
    if not is_conditioned:
        return None
    celsius = float(np.clip(COOLED_CELSIUS, service_celsius, service_celsius + COOLED_OVER_SERVICE_K))
    return Cooling(celsius, float(vapour_content(celsius, COOLED_RH)))


def learn_room(
    room: Side,
    outdoors: list[Side],
    usual_year: str | None,
    changed_s: float,
    service_celsius: float,
    is_conditioned: bool | None = None,
) -> Room:
    """Return how a room will go on.

    Args:
        room: Its record.
        outdoors: The records of the outdoor air. One may be a test year.
        usual_year: The name of the normals that fit the site, if any do.
        changed_s: When an event last changed the room. What came before tells nothing.
        service_celsius: What it is heated to, unless the record shows otherwise.
        is_conditioned: Whether it has air conditioning, if that is said.
    """
    inside = daily_air(room)
    times_s = to_seconds(inside.index)
    inside = inside[times_s >= min(changed_s, times_s[-1])].iloc[-120:]
    lately = inside[inside.index > inside.index[-1] - pd.Timedelta(days=LATELY_DAYS)].mean()
    records = [daily_air(side) for side in outdoors if len(side.rh)]
    beside = max(records, key=lambda record: record.index.isin(inside.index[-28:]).sum(), default=None)
    if beside is None or beside.index.isin(inside.index[-28:]).sum() < MIN_DAYS:
        return Room.steady(lately.celsius, lately.rh)
    if not (coming := following(beside, records, usual_year)):
        return Room.steady(lately.celsius, lately.rh)
    trailing = [beside.ewm(alpha=1 / (1 + lag)).mean().reindex(inside.index) for lag in LAGS_DAYS]
    share, own = _vapour_balance(inside, trailing)
    held, warmth_k = _thermostat(inside, trailing, service_celsius)
    if cooling := usual_cooling(coming, service_celsius, is_conditioned):
        # No cooling is assumed that the record belies.
        cooling = Cooling(max(cooling.celsius, lately.celsius), max(cooling.vapour, lately.vapour))
    return Room(held, own, coming, warmth_k, share, cooling)


class AirNote(NamedTuple):
    """This is the air that was noted in a room at a visit."""

    time_s: float
    celsius: float
    rh: float | None  # None if it was not noted, or a dehumidifier was running


def assumed_room(
    notes: Sequence[AirNote], outdoors: Outdoors | None, planned: PlannedRoom, is_conditioned: bool | None
) -> tuple[Room, tuple[float, float]]:
    """Return a heated room that no logger measures, and its spread in K and in the logarithm of RH.

    It has the outdoor vapour and an excess. Where there is no weather to follow, it is steady.

    Args:
        notes: One for each visit.
        outdoors: The outdoor air to expect.
        planned: What it is taken to have until the notes show otherwise. The RH is for a steady room.
        is_conditioned: Whether it has air conditioning, if that is said.
    """
    times_s = np.array([note.time_s for note in notes])
    noted_celsius = np.array([note.celsius for note in notes])
    noted_vapour = vapour_content(noted_celsius, np.array([note.rh or np.nan for note in notes]))
    has_rh = ~np.isnan(noted_vapour)
    if outdoors is None:
        held, held_sd = _updated(planned.temperature, HELD_SD_K / 2, noted_celsius, NOTE_SD_K)
        usual_vapour = float(vapour_content(planned.temperature, planned.rh))
        # A room that is noted to be cold is not taken to be nearly saturated for that alone.
        usual_vapour = min(usual_vapour, float(vapour_content(held, UNDRIED_RH)))
        vapour, vapour_sd = _updated(usual_vapour, 2 * EXCESS_SD, noted_vapour[has_rh], NOTE_SD_VAPOUR)
        return Room(held, vapour), _spread(held_sd, vapour_sd)

    # A note tells only of what ruled the room then: its heating or its cooling, its airing or its drying.
    outdoor_celsius, outdoor_vapour = outdoors.at(times_s)
    is_heated = outdoor_celsius + SHELL_WARMTH_K < planned.temperature - CLEARLY_K
    held, held_sd = _updated(planned.temperature, HELD_SD_K / 2, noted_celsius[is_heated], NOTE_SD_K)
    is_dried = np.zeros(len(notes), bool)
    if cooling := usual_cooling(outdoors, planned.temperature, is_conditioned):
        is_cooled = outdoor_celsius + SHELL_WARMTH_K > cooling.celsius + CLEARLY_K
        is_dried = outdoor_vapour + EXCESS > cooling.vapour
        cooling = Cooling(
            _updated(cooling.celsius, HELD_SD_K, noted_celsius[is_cooled], NOTE_SD_K)[0],
            _updated(cooling.vapour, COOLED_VAPOUR_SD, noted_vapour[has_rh & is_dried], NOTE_SD_VAPOUR)[0],
        )
    noted_excess = (noted_vapour - outdoor_vapour)[has_rh & ~is_dried]
    excess, excess_sd = _updated(EXCESS, EXCESS_SD, noted_excess, NOTE_SD_VAPOUR)
    return Room(held, excess, outdoors, SHELL_WARMTH_K, 1.0, cooling), _spread(held_sd, excess_sd)


def _spread(held_sd_k: float, vapour_sd: float) -> tuple[float, float]:
    """Return how far an assumed room may be out, in K and in the logarithm of RH. Areas and years differ."""
    return float(np.hypot(held_sd_k, 0.5)), float(np.hypot(vapour_sd / USUAL_VAPOUR, YEAR_SD))


def _updated(prior: float, prior_sd: float, noted: Floats, noted_sd: float) -> tuple[float, float]:
    precision = 1 / prior_sd**2 + len(noted) / noted_sd**2
    return float(prior / prior_sd**2 + noted.sum() / noted_sd**2) / precision, precision**-0.5


def _vapour_balance(inside: pd.DataFrame, trailing: list[pd.DataFrame]) -> tuple[float, float]:
    """Return the share of the outdoor vapour that reaches the room, and the room's own vapour.

    The share comes from changes over four days, so a slow trend or one step in the room does not mislead it.
    """
    fits = []
    for outside in trailing:
        changes = pd.DataFrame({"room": inside.vapour.where(inside.rh < 93), "out": outside.vapour}).diff(4)
        room, out = changes.dropna().to_numpy().T
        # Neighbouring changes overlap, so only every fourth is news.
        scatter = np.std(room - out * (room @ out) / max(out @ out, 1e-12)) if len(room) > 4 else np.inf
        weight = 1 / (4 * max(scatter, 5e-5) ** 2)
        share = (weight * (room @ out) + SHARE / SHARE_SD**2) / (weight * (out @ out) + 1 / SHARE_SD**2)
        share = float(np.clip(share, 0, 1))
        fits.append((scatter, share, (inside.vapour - share * outside.vapour).dropna()[-LATELY_DAYS:].mean()))
    return min(fits)[1:]


def _thermostat(
    inside: pd.DataFrame, trailing: list[pd.DataFrame], service_celsius: float
) -> tuple[float, float]:
    """Return the least temperature that the room is held at, and its warmth over the outdoors.

    They come from the longest recent period that one such pair fits, since heating may have been turned on.
    """
    held, warmth = (grid.ravel() for grid in np.meshgrid(np.arange(-10, 40, 0.2), np.arange(-10, 15, 0.5)))
    doubt = ((held - service_celsius) / HELD_SD_K) ** 2 + ((warmth - WARMTH_K) / WARMTH_SD_K) ** 2
    known = trailing[0].celsius.notna()
    room = inside.celsius[known].to_numpy()[::-1][:56]
    room = room[: np.append(room < room[:21].min() - 1, True).argmax()]  # colder days came before the heating
    squares = [
        np.cumsum(
            (
                np.maximum(held, one.celsius[known].to_numpy()[::-1][: len(room), None] + warmth)
                - room[:, None]
            )
            ** 2,
            0,
        )
        for one in trailing
    ]
    by_days = np.min(squares, axis=0)  # [days back, pair]
    rmse_k = np.sqrt(by_days.min(axis=1) / np.arange(1, len(room) + 1))
    last = min(6, len(room) - 1)
    days = np.flatnonzero(rmse_k <= max(0.8, 1.5 * rmse_k[last]))[-1]
    best = np.argmin(by_days[days] / (4 * max(rmse_k[days], 0.2) ** 2) + doubt)
    return float(held[best]), float(warmth[best])
