"""Learn from the record how a room follows the outdoor air, and carry that on over the usual year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from slabwatch.analysis.line_setup import Side
from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.config.library import shipped
from slabwatch.models.air.climate import CALENDAR_YEAR_S
from slabwatch.models.air.vapour import vapour_content
from slabwatch.sensors.series import means_by_day

# The room stays as it is, or follows a usual year from the site's own weather or from a table of normals.
Climate = Literal["steady", "history", "normals"]
FOLLOWS = 0.3  # of the outdoor vapour; a room that gets less is told of as steady
LATELY_DAYS, MIN_DAYS = 14, 10  # that give the room's level; that it must share with the outdoors
FULL_YEAR_DAYS = 330  # of the calendar, that a record must cover to stand for the usual year
SPELL_DAYS = 5.0  # in which the present weather fades into the usual
LASTING_DAYS = 365.0  # a record of this length would count for half against the normals
FOREIGN_K = 8.0  # a record that is this far from the normals is of another climate
LAGS_DAYS = (0.0, 1.0, 2.0, 4.0)  # by which a room may trail the weather
SHARE, SHARE_SD = 0.8, 0.4  # of a change in the outdoor vapour that reaches a room, before it is measured
# A shell's vapour over the outdoors in kg/m³: the usual, its spread, and that of one visit's note.
EXCESS, EXCESS_SD, NOTE_SD_VAPOUR, USUAL_VAPOUR = 2e-3, 0.9e-3, 1.1e-3, 8e-3
NOTE_SD_K = 1.0
SHELL_WARMTH_K = 5.0  # over the usual year's outdoors; the sun and the warm spells add to it
YEAR_SD = 0.02  # of the logarithm of a season's RH, from one year to the next
WARMTH_K, WARMTH_SD_K, HELD_SD_K = 3.0, 3.0, 3.0


@dataclass(frozen=True)
class Outdoors:
    """This is the outdoor air from `now_s` on. Each array is for °C and then for vapour in kg/m³."""

    source: Climate
    waves: Floats  # [quantity, term] of the usual year
    spell: Floats  # by which the present weather differs from it
    now_s: float

    def at(self, times_s: Floats) -> Floats:
        fading = np.exp(-np.abs(times_s - self.now_s) / (SPELL_DAYS * DAY_S))
        return self.waves @ _terms(times_s).T + self.spell[:, None] * fading


@dataclass(frozen=True)
class Room:
    """A room's temperature is max(held, outdoors + warmth), and its vapour is share × outdoors + own."""

    held: float  # °C
    own_vapour: float  # kg/m³
    outdoors: Outdoors | None = None  # without it the room is steady
    warmth_k: float = 0.0
    share: float = 0.0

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
            celsius = np.maximum(celsius, outdoor_celsius + self.warmth_k)
            vapour += self.share * outdoor_vapour
        return celsius, np.clip(100 * vapour / vapour_content(celsius), 5, 99)


def learn_room(
    room: Side, outdoors: list[Side], usual_year: str | None, changed_s: float, service_celsius: float
) -> Room:
    """Return how a room will go on.

    Args:
        room: Its record.
        outdoors: The records of the outdoor air. One may be a test year.
        usual_year: The name of the normals that fit the site, if any do.
        changed_s: When an event last changed the room. What came before tells nothing.
        service_celsius: What it is heated to, unless the record shows otherwise.
    """
    inside = _daily(room)
    inside = inside[to_seconds(inside.index) >= min(changed_s, float(to_seconds(inside.index[-1])))].iloc[
        -120:
    ]
    lately = inside[inside.index > inside.index[-1] - pd.Timedelta(days=LATELY_DAYS)].mean()
    steady = Room.steady(lately.celsius, lately.rh)
    records = [_daily(side) for side in outdoors if len(side.rh)]
    beside = max(records, key=lambda record: record.index.isin(inside.index[-28:]).sum(), default=None)
    if beside is None or beside.index.isin(inside.index[-28:]).sum() < MIN_DAYS:
        return steady
    if not (coming := _coming_weather(beside, records, usual_year)):
        return steady
    trailing = [beside.ewm(alpha=1 / (1 + lag)).mean().reindex(inside.index) for lag in LAGS_DAYS]
    share, own = _vapour_balance(inside, trailing)
    held, warmth_k = _thermostat(inside, trailing, service_celsius)
    return Room(held, own, coming, warmth_k, share)


class AirNote(NamedTuple):
    """This is the air that was noted in a room at a visit."""

    time_s: float
    celsius: float
    rh: float | None  # None if it was not noted, or a dehumidifier was running


def assumed_room(
    notes: Sequence[AirNote], outdoors: list[Side], usual_year: str | None, celsius: float, rh: float
) -> tuple[Room, tuple[float, float]]:
    """Return a heated room that no logger measures, and its spread in K and in the logarithm of RH.

    It has the outdoor vapour and an excess. Where there is no weather to follow, it is steady.

    Args:
        notes: One for each visit.
        outdoors, usual_year: As for `learn_room`.
        celsius, rh: What it is taken to have until the notes show otherwise.
    """
    records = [_daily(side) for side in outdoors if len(side.rh)]
    weather = (
        _coming_weather(max(records, key=lambda one: one.index[-1]), records, usual_year) if records else None
    )
    if usual_year and not weather:
        weather = Outdoors("normals", _normals(usual_year), np.zeros(2), 0.0)
    usual = Room(celsius, EXCESS, weather, SHELL_WARMTH_K, 1.0) if weather else Room.steady(celsius, rh)
    # In summer a room is warmer than its thermostat, and then tells nothing of that.
    times_s = np.array([note.time_s for note in notes])
    is_heated = (
        replace(usual, held=-np.inf).at(times_s)[0] < celsius - 1 if weather else np.ones(len(notes), bool)
    )
    held, held_sd = _updated(
        celsius, HELD_SD_K / 2, np.array([note.celsius for note in notes])[is_heated], NOTE_SD_K
    )
    noted = [note for note in notes if note.rh]
    vapour = np.array([vapour_content(note.celsius, note.rh or 0) for note in noted])
    vapour -= weather.at(np.array([note.time_s for note in noted]))[1] if weather else 0.0
    own, own_sd = _updated(usual.own_vapour, EXCESS_SD if weather else 2 * EXCESS_SD, vapour, NOTE_SD_VAPOUR)
    return replace(usual, held=held, own_vapour=own), (
        float(np.hypot(held_sd, 0.5)),
        float(np.hypot(own_sd / USUAL_VAPOUR, YEAR_SD)),
    )


def _updated(prior: float, prior_sd: float, noted: Floats, noted_sd: float) -> tuple[float, float]:
    precision = 1 / prior_sd**2 + len(noted) / noted_sd**2
    return float(prior / prior_sd**2 + noted.sum() / noted_sd**2) / precision, precision**-0.5


def _daily(side: Side) -> pd.DataFrame:
    """Return each day's mean temperature, RH and vapour. A day that lacks one has the nearest day's."""
    celsius, rh = (means_by_day(one.index.to_numpy(), one.to_numpy()) for one in (side.temperature, side.rh))
    rh = rh.reindex(celsius.index, method="nearest")
    return pd.DataFrame({"celsius": celsius, "rh": rh, "vapour": vapour_content(celsius, rh)})


def _terms(times_s: Floats) -> Floats:
    angle = 2 * np.pi * times_s / CALENDAR_YEAR_S
    return np.column_stack([np.ones(len(angle)), *(f(n * angle) for n in (1, 2) for f in (np.cos, np.sin))])


def _waves(times_s: Floats, values: Floats) -> Floats:
    return np.linalg.lstsq(_terms(times_s), values)[0].T


def _normals(name: str) -> Floats:
    days = np.arange(365.0)
    celsius, rh = (
        mean + amplitude * np.cos(2 * np.pi * (days + 1 - peak) / 365)
        for mean, amplitude, peak in (shipped("usual-years")[name][key] for key in ("temperature", "rh"))
    )
    return _waves(DAY_S * days, np.column_stack([celsius, vapour_content(celsius, rh)]))


def _coming_weather(
    beside: pd.DataFrame, records: list[pd.DataFrame], usual_year: str | None
) -> Outdoors | None:
    """Return the usual year, from a record that covers one or else from the normals, with today's weather."""
    fullest = max(records, key=lambda record: record.index.day_of_year.nunique())
    times_s, measured = to_seconds(beside.index), beside[["celsius", "vapour"]].to_numpy()
    source: Climate = "history" if fullest.index.day_of_year.nunique() >= FULL_YEAR_DAYS else "normals"
    if source == "history":
        waves = _waves(to_seconds(fullest.index), fullest[["celsius", "vapour"]].to_numpy())
    elif usual_year:
        waves = _normals(usual_year)
    else:
        return None
    usual = _terms(times_s) @ waves.T
    warmer_k, damper = (measured - usual)[:, 0].mean(), measured[:, 1].sum() / usual[:, 1].sum() - 1
    if abs(warmer_k) > FOREIGN_K:
        return None
    trust = len(beside) / (len(beside) + LASTING_DAYS)
    waves[0, 0] += trust * warmer_k
    waves[1] *= 1 + trust * damper
    return Outdoors(source, waves, (measured - _terms(times_s) @ waves.T)[-3:].mean(axis=0), times_s[-1])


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
