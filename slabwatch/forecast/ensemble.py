"""Run an ensemble of slabs into the future, and find when each is dry enough."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slabwatch.arrays import DAY_S, Floats
from slabwatch.forecast.history import WANDER_PER_DAY, History, Member, with_surface
from slabwatch.models.column import Forcing
from slabwatch.models.fitting import Posterior, Values
from slabwatch.models.transport.solver import Boundary

MEMBERS, SEED = 64, 15026
HORIZON_DAYS = 1095
DAYS = np.unique(np.round(np.append(0, np.geomspace(1, HORIZON_DAYS, 64))))
ROOM_SD_K, ROOM_SD_RH = 1.0, 4.0  # of the coming months' means, around the assumed ones
LAG_DAYS = 2.5  # a probe's figure is the highest of three daily means
LAST_STEPS = 3  # of DAYS, over which a slab that is not ready shows whether it still dries


@dataclass(frozen=True)
class Future:
    """The surroundings are steady. The heating holds the slab at a temperature for a period."""

    room: Boundary
    below: Boundary
    heating_s: tuple[float, float] = (np.inf, np.inf)
    heating_temperature: float = 27.0
    room_below: bool = False  # the slab dries into the same air on both sides

    def with_room(self, temperature: Floats | float, rh: Floats | float) -> "Future":
        room = replace(self.room, temperature=temperature, rh=np.clip(rh, 5, 99))
        below = (
            replace(self.below, temperature=room.temperature, rh=room.rh) if self.room_below else self.below
        )
        return replace(self, room=room, below=below)

    def forcing(self, times_s: Floats, cast_s: float | None) -> Forcing:
        on = (times_s >= self.heating_s[0]) & (times_s < self.heating_s[1])
        heating = Boundary(self.heating_temperature, thermal_resistance=np.where(on, 0.0, np.inf))
        return Forcing(times_s, self.room, self.below, heating, cast_s)

    def times_s(self, start_s: float) -> Floats:
        times_s = start_s + DAY_S * DAYS
        return np.union1d(times_s, [at for at in self.heating_s if times_s[0] < at < times_s[-1]])


@dataclass(frozen=True)
class Target:
    """This reading must come down to `rh`. It is a probe's, or else one that is yet to be taken."""

    depth_m: float
    rh: float
    probe: str | None = None
    doubt: float = 0.0  # standard deviation in points, of a reading that is yet to be taken
    offset: float = 0.0  # points by which the place is wetter than the 1D model, when it matters


@dataclass(frozen=True)
class Ensemble:
    history: History
    best: Member
    members: Sequence[Member]
    perturbations: Floats  # [member, room temperature | room RH | reading], standard normal

    @property
    def end_s(self) -> float:
        return float(self.history.forcing.times_s[-1])

    def readings(self, future: Future, targets: Sequence[Target]) -> tuple[Floats, Floats]:
        """Return the times, and what would be read by member, time and target."""
        times_s = future.times_s(self.end_s)
        wander = np.sqrt(WANDER_PER_DAY * (times_s - times_s[0]) / DAY_S)
        read = np.empty((len(self.members), len(times_s), len(targets)))
        for row, member, (warmer, damper, higher) in zip(read, self.members, self.perturbations, strict=True):
            own = future.with_room(
                future.room.temperature + ROOM_SD_K * warmer, future.room.rh + ROOM_SD_RH * damper
            )
            forcing = with_surface(own.forcing(times_s, self.history.forcing.cast_s), member.values)
            rh = member.column.solve(forcing, member.end).rh
            row[:] = member.column.sample(rh, [member.depth_m(t.probe, t.depth_m) for t in targets])
            for at, target in enumerate(targets):
                offset = (
                    member.offsets[target.probe] + higher * wander if target.probe else higher * target.doubt
                )
                row[:, at] += offset + target.offset
        return times_s, read


def draw_ensemble(history: History, posterior: Posterior) -> Ensemble:
    """Draw the members. The numbers are seeded, come in opposite pairs, and have exactly unit covariance."""
    size = len(posterior.best) + 3
    half = np.random.default_rng(SEED).standard_normal((max(MEMBERS // 2, size), size))
    half = np.sqrt(len(half)) * np.linalg.qr(half)[0]
    normal = np.vstack([half, -half])
    draws = posterior.draws(normal[:, 3:], history.residuals() if history.tracks else None)
    best, *members = history.members([posterior.values(), *draws])
    return Ensemble(history, best, members, normal[:, :3])


def best_only(history: History, values: Values) -> Ensemble:
    """Return the best fit alone, for a coated slab, which has no date to give a range."""
    (best,) = history.members([values])
    return Ensemble(history, best, [best], np.zeros((1, 3)))


def ready_times_s(times_s: Floats, read: Floats, targets: Sequence[Target]) -> Floats:
    """Return when each member meets every target: infinity past the horizon, and -inf if met already."""
    excess = (read - [target.rh for target in targets]).max(axis=2)
    lag_s = LAG_DAYS * DAY_S * any(target.probe for target in targets)
    ready_s = np.full(len(excess), np.inf)
    for member, row in enumerate(excess):
        if row[0] <= 0:
            ready_s[member] = -np.inf
        elif (row <= 0).any():
            at = int((row <= 0).argmax())
            ready_s[member] = np.interp(0, row[[at, at - 1]], times_s[[at, at - 1]]) + lag_s
    return ready_s


def has_levelled_off(read: Floats, targets: Sequence[Target]) -> bool:
    """Return whether the median slab would stay over a target after another horizon at its last pace."""
    excess = np.median((read - [target.rh for target in targets]).max(axis=2), axis=0)
    pace = (excess[-LAST_STEPS] - excess[-1]) / (DAYS[-1] - DAYS[-LAST_STEPS])
    return bool(excess[-1] > pace * HORIZON_DAYS)
