"""Fit all places of one mix together.

A mix differs from its delivery note, a pour from its mix, and an area from its pour.
So every reading informs all three.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from slabwatch.arrays import Floats
from slabwatch.forecast.fit.history import CAST, OPEN_AIR, ROOM_RH, ROOM_WARMTH, SCREED_PACE, SURFACE, History
from slabwatch.forecast.fit.mix_priors import SLOW_STARTER, USUAL, MixKind, MixUnknowns, centre_of
from slabwatch.models.fitting import Posterior
from slabwatch.models.gauss_newton import CallMaker, Gaussian, Problem, fit_together, in_turn, log_evidence
from slabwatch.models.materials.layers import Finding
from slabwatch.store.cache import Arrays, cached

# The shares of a property's prior variance that are the mix's and the pour's. The rest is the place's own.
PACE_SHARES, MATERIAL_SHARES, SETTING_SHARES = (0.85, 0.12), (0.95, 0.04), (0.8, 0.12)
ROUGH_PROBE, ROUGH_SPOT = 1.2, 2.0  # times the usual misfit, from which a track weighs less
RULED_OUT_RH = 6.0  # points by which a slow starter would be over the readings; two spreads of its prior
_PARTS = ("best", "covariance", "residuals", "slopes")


class PlaceFit(NamedTuple):
    """This is a place's fit as a usual mix and as a slow starter, and the chance that it is the latter."""

    usual: Posterior
    slow: Posterior
    slow_chance: float

    @property
    def is_slow(self) -> bool:
        return self.slow_chance > 0.5

    @property
    def likelier(self) -> Posterior:
        return self.slow if self.is_slow else self.usual


class Pooled(NamedTuple):
    histories: list[History]  # in which a track that the model follows badly weighs less
    fits: list[PlaceFit]
    findings: tuple[Finding, ...]  # on the mix


@dataclass(frozen=True)
class _KindFit:
    """This is the fit of all places as one kind of mix."""

    problems: list[Problem]
    posteriors: list[Posterior]
    shared: Gaussian
    log_weight: float  # of the kind's chance, times how likely it makes the readings


def fit_pooled(histories: Sequence[History], pours: Sequence[int], make: CallMaker = in_turn) -> Pooled:
    """Fit some places of one mix. `pours` numbers the pour of each."""
    arrays, roughened, fits = _fit_kinds(histories, pours, make=make), [], []
    for place, history in enumerate(histories):
        usual = _posterior(history, arrays, f"usual {place}")
        slow = _posterior(history, arrays, f"slow {place}")
        fits.append(PlaceFit(usual, slow, float(arrays["slow chance"][0])))
        roughened.append(_roughened(history, arrays[f"{place} rough"]))
    mix, shared = _mix_unknowns(histories[0]), Gaussian(arrays["mean"], arrays["precision"])
    prior = mix.prior(SLOW_STARTER if fits[0].is_slow else USUAL, len(shared.mean))
    return Pooled(roughened, fits, mix.findings(prior, shared))


def _posterior(history: History, arrays: Arrays, prefix: str) -> Posterior:
    return Posterior(history.parameters, *(arrays[f"{prefix} {part}"] for part in _PARTS))


@cached
def _fit_kinds(histories: Sequence[History], pours: Sequence[int], *, make: CallMaker) -> Arrays:
    """Fit each kind of mix, and again if the likelier follows some track badly. That widens its range."""
    kinds = [USUAL, SLOW_STARTER] if _may_start_slowly(histories) else [USUAL]
    fits = [_fit_kind(kind, histories, pours, make) for kind in kinds]
    likelier = max(fits, key=lambda fit: fit.log_weight)
    roughs = [
        _roughness(history, posterior.residuals)
        for history, posterior in zip(histories, likelier.posteriors, strict=True)
    ]
    if any((rough > 1).any() for rough in roughs):
        roughened = list(map(_roughened, histories, roughs))
        fits = [_fit_kind(kind, roughened, pours, make, fit) for kind, fit in zip(kinds, fits, strict=True)]
        likelier = max(fits, key=lambda fit: fit.log_weight)
    usual_chance = softmax([fit.log_weight for fit in fits])[0]
    arrays = {"mean": likelier.shared.mean, "precision": likelier.shared.precision}
    arrays["slow chance"] = np.array([1 - usual_chance])
    for place, rough in enumerate(roughs):
        arrays[f"{place} rough"] = rough
        for kind, fit in (("usual", fits[0]), ("slow", fits[-1])):
            arrays |= {f"{kind} {place} {part}": getattr(fit.posteriors[place], part) for part in _PARTS}
    return arrays


def _may_start_slowly(histories: Sequence[History]) -> bool:
    """Tell whether a slow starter is worth fitting. The newest readings of most mixes are far too dry."""
    too_wet_rh = []
    for history in histories:
        if history.tracks:
            misfits = history.misfits(history.at_tracks(centre_of(SLOW_STARTER, history)))
            too_wet_rh += [misfit[-1] for misfit in misfits]
    return not too_wet_rh or bool(np.mean(too_wet_rh) < RULED_OUT_RH)


def _fit_kind(
    kind: MixKind,
    histories: Sequence[History],
    pours: Sequence[int],
    make: CallMaker,
    earlier: _KindFit | None = None,
) -> _KindFit:
    """Fit the places as one kind of mix, starting from an earlier fit if there is one."""
    mix = _mix_unknowns(histories[0])
    unknowns: dict[tuple[object, ...], int] = {(name,): at for at, name in enumerate(mix.names)}
    problems = [_problem(history, pour, unknowns) for history, pour in zip(histories, pours, strict=True)]
    prior = mix.with_learned(mix.prior(kind, len(unknowns)))
    start = prior.mean
    if earlier:
        start = earlier.shared.mean
        for problem, solved in zip(problems, earlier.problems, strict=True):
            problem.own = solved.own
    posteriors, shared = fit_together(problems, prior, start, make=make)
    log_weight = np.log(mix.chance_of(kind)) + log_evidence(problems, prior, shared)
    return _KindFit(problems, posteriors, shared, log_weight)


def _shares(name: str, is_of_concrete: bool) -> tuple[float, ...]:
    """Return the shares of a parameter's variance that are the mix's and the pour's, if it has any."""
    if is_of_concrete or name == CAST:
        return PACE_SHARES if name == "permeability" else MATERIAL_SHARES
    if name in (SURFACE, OPEN_AIR, ROOM_RH, ROOM_WARMTH, SCREED_PACE):
        return SETTING_SHARES
    return ()


def _mix_unknowns(history: History) -> MixUnknowns:
    label, concrete = history.fresh
    of_concrete = [
        replace(parameter, name=parameter.name.removeprefix(f"{label}: "))
        for parameter in history.parameters
        if parameter.name.startswith(f"{label}: ")
    ]
    setting = [parameter for parameter in history.parameters if parameter.name in (CAST, SURFACE)]
    parameters = (*of_concrete, *setting)
    units = [each.spread * np.sqrt(_shares(each.name, each in of_concrete)[0]) for each in parameters]
    return MixUnknowns(concrete, parameters, np.array(units), len(of_concrete))


def _problem(history: History, pour: int, unknowns: dict[tuple[object, ...], int]) -> Problem:
    """Return a place's fit, and add the unknowns that it shares to those that are numbered."""
    label, weights = f"{history.fresh[0]}: ", dict[int, tuple[int, float]]()
    for row, parameter in enumerate(history.parameters):
        name = parameter.name.removeprefix(label)
        shares = _shares(name, parameter.name.startswith(label))
        for key, share in zip([(name,), (name, pour)], shares, strict=False):
            weights[unknowns.setdefault(key, len(unknowns))] = row, np.sqrt(share)
    loadings = np.zeros((len(history.parameters), len(weights)))
    for column, (row, weight) in enumerate(weights.values()):
        loadings[row, column] = weight
    return Problem(
        history.parameters, history.residuals(), np.array([*weights]), loadings, np.zeros(len(loadings))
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
