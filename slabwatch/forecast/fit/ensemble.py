"""Run an ensemble of slabs into the future."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.forecast.fit.floor import Addition, screed_of
from slabwatch.forecast.fit.history import (
    REACH_SPREAD,
    SCREED_SPREAD,
    WANDER_PER_DAY,
    WET_SHARE,
    History,
    Member,
    paced,
)
from slabwatch.forecast.fit.pooling import PlaceFit
from slabwatch.forecast.fit.wettings import SPILL_REACH_M
from slabwatch.forecast.future import Future
from slabwatch.models.fitting import Posterior
from slabwatch.store.cache import Arrays, cached

PAIRS, SEED = 24, 15026  # of members
ROOM_SD_K, ROOM_SD_SHARE = 0.7, 0.06  # of the coming months' temperature and RH, around the assumed ones
WEATHER_RH, WEATHER_DAYS = 0.4, 10.0  # points by which a spell of weather moves a probe; how long one lasts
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
    track: str | None = None  # at its place
    doubt: float = 0.0  # standard deviation in points, of a reading that is yet to be taken
    offset: float = 0.0  # points by which the place is wetter than the 1D model, when it matters

    @property
    def is_probe(self) -> bool:
        return not self.doubt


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
        follows_weather = future.room.climate != "steady"
        days = (times_s - times_s[0]) / DAY_S
        wander = np.sqrt(
            WANDER_PER_DAY * days + WEATHER_RH**2 * follows_weather * np.minimum(days / WEATHER_DAYS, 1)
        )
        coming = Coming(times_s, *np.empty((2, len(self.members), len(times_s), len(targets))))
        for at, (member, (warmer, damper, higher, deeper)) in enumerate(
            zip(self.members, self.perturbations, strict=True)
        ):
            forcing = future.forcing(
                times_s, self.history.forcing.cast_s, ROOM_SD_K * warmer, ROOM_SD_SHARE * damper
            )
            depths_m = [member.depth_m(target.track, target.depth_m) for target in targets]
            additions = coming_additions(future, times_s, deeper)
            coming.celsius[at], coming.rh[at], _ = member.floor.follow(
                self.history.adjusted(forcing, member.values), additions, depths_m
            )
            for own, target in zip(coming.rh[at].T, targets, strict=True):
                own += target.offset + member.offsets.get(target.track or "", 0.0)
                own += higher * (wander if target.is_probe else target.doubt)
        return coming


def coming_additions(future: Future, times_s: Floats, worse: float = 0.0) -> list[Addition]:
    """Return the plan's spills and screeds within some times.

    `worse` is in standard deviations: of a spill's reach, and of how tight a screed is.
    """
    reach_m, pace = SPILL_REACH_M * np.exp(REACH_SPREAD * worse), np.exp(-SCREED_SPREAD * worse)
    return [
        Addition(row, WET_SHARE * (event.kind == "water"), reach_m, paced(screed_of(event), pace))
        for event in sorted(future.wettings(times_s[0]), key=lambda one: one.date)
        if (row := int(times_s.searchsorted(to_seconds(event.date)))) < len(times_s)
    ]


def draw_ensemble(history: History, fit: PlaceFit) -> Ensemble:
    """Draw the members, each kind of mix as often as it is likely."""
    normal = _standard_normal(len(history.parameters) + PERTURBED)
    # The slow starters come first. So they are the same members at every place, and a chance that changes
    # a little changes only one pair.
    is_slow = np.arange(2 * PAIRS) < 2 * round(fit.slow_chance * PAIRS)
    draws = np.empty((2 * PAIRS, len(history.parameters)))
    for posterior, chosen in ((fit.usual, ~is_slow), (fit.slow, is_slow)):
        if chosen.any():
            draws[chosen] = _draws(history, posterior, normal[chosen, PERTURBED:])["deviations"]
    best, *members = history.members([fit.likelier.values(), *map(fit.likelier.values, draws)])
    return Ensemble(history, best, members, normal[:, :PERTURBED])


def _standard_normal(count: int) -> Floats:
    """Return seeded numbers by member and unknown. The members come in opposite pairs.

    An unknown's numbers do not depend on how many come after it. So a floor with one more layer has the same
    concretes, and its date differs only by what that layer does. The first 24 are exactly uncorrelated.
    """
    half = np.random.default_rng(SEED).standard_normal((max(count, PAIRS), PAIRS)).T
    half[:, :PAIRS] = np.linalg.qr(half[:, :PAIRS])[0]
    half = half[:, :count] / np.sqrt(np.mean(half[:, :count] ** 2, axis=0))
    return np.stack([half, -half], axis=1).reshape(2 * PAIRS, count)


@cached
def _draws(history: History, posterior: Posterior, normal: Floats) -> Arrays:
    return {"deviations": posterior.draws(normal, history.residuals())}


def best_only(history: History, fit: PlaceFit) -> Ensemble:
    """Return the best fit alone, for a coated slab, which has no date to give a range."""
    (best,) = history.members([fit.likelier.values()])
    return Ensemble(history, best, [best], np.zeros((1, PERTURBED)))
