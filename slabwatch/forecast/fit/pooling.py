"""Fit all places of one mix together.

A mix differs from its delivery note, a pour from its mix, and an area from its pour.
So every reading informs all three.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.forecast.fit.history import CAST, OPEN_AIR, ROOM_RH, ROOM_WARMTH, SCREED_PACE, SURFACE, History
from slabwatch.models.fitting import Posterior
from slabwatch.models.gauss_newton import CallMaker, Gaussian, Problem, fit_together, in_turn
from slabwatch.models.materials.layers import Finding
from slabwatch.store.cache import Arrays, cached

# The shares of a property's prior variance that are the mix's and the pour's. The rest is the place's own.
PACE_SHARES, MATERIAL_SHARES, SETTING_SHARES = (0.85, 0.12), (0.95, 0.04), (0.8, 0.12)
ROUGH_PROBE, ROUGH_SPOT = 1.2, 2.0  # times the usual misfit, from which a track weighs less
MOST_FINDINGS, NEXT_JOB_SD = 3, 0.4  # that are passed on; by which another job's mix may differ


class Pooled(NamedTuple):
    histories: list[History]  # in which a track that the model follows badly weighs less
    posteriors: list[Posterior]
    findings: tuple[Finding, ...]  # on the mix


def fit_pooled(histories: Sequence[History], pours: Sequence[int], make: CallMaker = in_turn) -> Pooled:
    """Fit some places of one mix. `pours` numbers the pour of each."""
    arrays = _fit_twice(histories, pours, make=make)
    posteriors = [
        Posterior(one.parameters, *(arrays[f"{at} {name}"] for name in _PARTS))
        for at, one in enumerate(histories)
    ]
    roughened = [_roughened(one, arrays[f"{at} rough"]) for at, one in enumerate(histories)]
    return Pooled(
        roughened, posteriors, _findings(_of_the_mix(histories[0]), arrays["mean"], arrays["covariance"])
    )


_PARTS = ("best", "covariance", "residuals", "slopes")


@cached
def _fit_twice(histories: Sequence[History], pours: Sequence[int], *, make: CallMaker) -> Arrays:
    """Fit, and fit again if some track was followed badly. That also widens its range."""
    names = _of_the_mix(histories[0])
    unknowns: dict[tuple[object, ...], int] = {(name,): at for at, name in enumerate(names)}
    problems = [_problem(history, pour, unknowns) for history, pour in zip(histories, pours, strict=True)]
    prior = _prior(histories[0].fresh[1].learned, names, len(unknowns))
    posteriors, shared = fit_together(problems, prior, prior.mean, make=make)
    roughs = [_roughness(one, own.residuals) for one, own in zip(histories, posteriors, strict=True)]
    if any((rough > 1).any() for rough in roughs):
        problems = [
            replace(problem, residuals=_roughened(history, rough).residuals(), sloped_at=None)
            if (rough > 1).any()
            else problem
            for problem, history, rough in zip(problems, histories, roughs, strict=True)
        ]
        posteriors, shared = fit_together(problems, prior, shared.mean, make=make)
    mix = slice(len(names))
    arrays = {"mean": shared.mean[mix], "covariance": np.linalg.inv(shared.precision)[mix, mix]}
    for at, (posterior, rough) in enumerate(zip(posteriors, roughs, strict=True)):
        arrays |= {f"{at} {name}": getattr(posterior, name) for name in _PARTS} | {f"{at} rough": rough}
    return arrays


def _of_the_mix(history: History) -> list[str]:
    """Return the names of the concrete's own properties, without its label."""
    label = f"{history.fresh[0]}: "
    return [one.name.removeprefix(label) for one in history.parameters if one.name.startswith(label)]


def _problem(history: History, pour: int, unknowns: dict[tuple[object, ...], int]) -> Problem:
    """Return a place's fit, and add the unknowns that it shares to those that are numbered."""
    label, weights = f"{history.fresh[0]}: ", dict[int, tuple[int, float]]()
    for row, parameter in enumerate(history.parameters):
        name, shares = parameter.name.removeprefix(label), tuple[float, ...]()
        if parameter.name.startswith(label) or name == CAST:
            shares = PACE_SHARES if name == "permeability" else MATERIAL_SHARES
        elif name in (SURFACE, OPEN_AIR, ROOM_RH, ROOM_WARMTH, SCREED_PACE):
            shares = SETTING_SHARES
        for key, share in zip([(name,), (name, pour)], shares, strict=False):
            weights[unknowns.setdefault(key, len(unknowns))] = row, np.sqrt(share)
    loadings = np.zeros((len(history.parameters), len(weights)))
    for column, (row, weight) in enumerate(weights.values()):
        loadings[row, column] = weight
    return Problem(
        history.parameters, history.residuals(), np.array([*weights]), loadings, np.zeros(len(loadings))
    )


def _prior(learned: Sequence[Finding], names: list[str], size: int) -> Gaussian:
    """Return the prior of the shared unknowns, the first of which are the mix's properties."""
    precision, pull = np.eye(size), np.zeros(size)
    for finding in learned:
        weights = np.zeros(size)
        weights[: len(names)] = [dict(finding.weights).get(name, 0.0) for name in names]
        precision += np.outer(weights, weights) / finding.spread**2
        pull += weights * finding.value / finding.spread**2
    return Gaussian(np.linalg.solve(precision, pull), precision)


def _findings(names: list[str], mean: Floats, covariance: Floats) -> tuple[Finding, ...]:
    """Return the few sums of a mix's properties that the readings tell most of, for another job to use."""
    variances, directions = np.linalg.eigh(covariance)
    return tuple(
        Finding(
            tuple(
                (name, round(weight, 3))
                for name, weight in zip(names, weights.tolist(), strict=True)
                if abs(weight) > 0.02
            ),
            round(float(weights @ mean / (1 - variance)), 2),  # without the prior's pull toward 0
            round(float(np.sqrt(variance / (1 - variance) + NEXT_JOB_SD**2)), 2),
        )
        for variance, weights in list(zip(variances, directions.T, strict=True))[:MOST_FINDINGS]
        if variance < 0.8
    )


def _roughness(history: History, residuals: Floats) -> Floats:
    """Return how many times worse than usual the model follows each track, or 1 where that is not notable."""
    parts = np.split(residuals, np.cumsum([len(track.rows) for track in history.tracks]))[:-1]
    rough = np.ones(len(parts))
    for at, (track, part) in enumerate(zip(history.tracks, parts, strict=True)):
        part = part if track.is_spot else part[1:] if len(part) > 3 else np.ones(1)
        misfit = np.sqrt(np.mean(part**2))
        if misfit >= (ROUGH_SPOT if track.is_spot else ROUGH_PROBE):
            rough[at] = misfit / (ROUGH_SPOT * 0.8 if track.is_spot else 1)
    return rough


def _roughened(history: History, rough: Floats) -> History:
    pairs = zip(history.tracks, rough.tolist(), strict=True)
    return replace(history, tracks=[replace(one, roughness=one.roughness * times) for one, times in pairs])
