"""Run an ensemble of slabs into the future."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.forecast.future import Future
from slabwatch.forecast.history import (
    REACH_SPREAD,
    WANDER_PER_DAY,
    WET_SHARE,
    History,
    Member,
    solve_wetted,
    with_surface,
)
from slabwatch.forecast.wettings import expected_reach_m
from slabwatch.models.fitting import Posterior, Values
from slabwatch.store.cache import Arrays, cached

MEMBERS, SEED = 64, 15026
ROOM_SD_K, ROOM_SD_SHARE = 0.7, 0.06  # of the coming months' temperature and RH, around the assumed ones
PERTURBED = 4  # the room's temperature, its RH, the reading, and the reach of coming wettings


class Coming(NamedTuple):
    times_s: Floats
    rh: Floats  # what would be read, by member, time and target
    celsius: Floats  # the slab's there, likewise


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
    perturbations: Floats  # [member, PERTURBED], standard normal

    @property
    def end_s(self) -> float:
        return float(self.history.forcing.times_s[-1])

    def readings(self, future: Future, targets: Sequence[Target]) -> Coming:
        times_s = future.times_s(self.end_s)
        wander = np.sqrt(WANDER_PER_DAY * (times_s - times_s[0]) / DAY_S)
        coming = Coming(times_s, *np.empty((2, len(self.members), len(times_s), len(targets))))
        for at, (member, (warmer, damper, higher, deeper)) in enumerate(
            zip(self.members, self.perturbations, strict=True)
        ):
            forcing = future.forcing(
                times_s, self.history.forcing.cast_s, ROOM_SD_K * warmer, ROOM_SD_SHARE * damper
            )
            wettings = coming_wettings(future, times_s, deeper)
            celsius, rh, _ = solve_wetted(
                member.column, with_surface(forcing, member.values), member.end, wettings
            )
            depths_m = [member.depth_m(target.probe, target.depth_m) for target in targets]
            coming.rh[at], coming.celsius[at] = (member.column.sample(one, depths_m) for one in (rh, celsius))
            for own, target in zip(coming.rh[at].T, targets, strict=True):
                own += target.offset
                own += (
                    member.offsets[target.probe] + higher * wander if target.probe else higher * target.doubt
                )
        return coming


def coming_wettings(future: Future, times_s: Floats, deeper: float = 0.0) -> list[tuple[int, float, float]]:
    """Return the plan's wettings within some times. `deeper` is in standard deviations of their reach."""
    return sorted(
        (row, WET_SHARE, expected_reach_m(event) * np.exp(REACH_SPREAD * deeper))
        for event in future.wettings(times_s[0])
        if (row := int(times_s.searchsorted(to_seconds(event.date)))) < len(times_s)
    )


def draw_ensemble(history: History, posterior: Posterior) -> Ensemble:
    """Draw the members. The numbers are seeded, come in opposite pairs, and have exactly unit covariance."""
    size = len(posterior.best) + PERTURBED
    half = np.random.default_rng(SEED).standard_normal((max(MEMBERS // 2, size), size))
    half = np.sqrt(len(half)) * np.linalg.qr(half)[0]
    normal = np.vstack([half, -half])
    draws = normal[:, PERTURBED:]  # with no readings, the posterior is the prior
    draws = _draws(history, posterior, draws)["deviations"] if history.tracks else draws
    best, *members = history.members([posterior.values(), *map(posterior.values, draws)])
    return Ensemble(history, best, members, normal[:, :PERTURBED])


@cached
def _draws(history: History, posterior: Posterior, normal: Floats) -> Arrays:
    return {"deviations": posterior.draws(normal, history.residuals())}


def best_only(history: History, values: Values) -> Ensemble:
    """Return the best fit alone, for a coated slab, which has no date to give a range."""
    (best,) = history.members([values])
    return Ensemble(history, best, [best], np.zeros((1, PERTURBED)))
