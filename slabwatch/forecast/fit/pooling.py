"""Fit all places of one mix together.

A mix differs from its delivery note, a pour from its mix, and a place from its pour. So a parameter's
deviation from its prior, in standard deviations, is the sum of three unknowns:

    z = √s_mix · u_mix + √s_pour · u_pour + √(1 − s_mix − s_pour) · u_place

The s are shares of its variance. All places have the same u_mix, and those of one pour the same u_pour, so
every reading informs its neighbours. `mix_priors` has the prior of u_mix. The others are standard normal.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from slabwatch.arrays import Floats
from slabwatch.forecast.fit.history import History
from slabwatch.forecast.fit.mix_priors import SLOW_STARTER, USUAL, MixKind, MixUnknowns, typical_values
from slabwatch.forecast.fit.parameters import (
    OPEN_AIR_HUMIDITY,
    RH_AT_CASTING,
    ROOM_HUMIDITY,
    ROOM_WARMTH,
    SCREED_PERMEABILITY,
    SURFACE_RESISTANCE,
)
from slabwatch.forecast.fit.tracks import Track
from slabwatch.models.fitting import Posterior
from slabwatch.models.gauss_newton import CallMaker, Gaussian, Problem, fit_together, in_turn, log_evidence
from slabwatch.models.materials.layers import LearnedProperty
from slabwatch.store.cache import Arrays, cached


class _Shares(NamedTuple):
    """The mix's and the pour's shares of a parameter's prior variance. The rest is the place's."""

    mix: float
    pour: float


# These are ours. The recipe decides most of a concrete. Its permeability also depends on each delivery and
# its curing, and the surface and the room differ most from one area to the next.
PERMEABILITY_SHARES = _Shares(mix=0.85, pour=0.12)
MATERIAL_SHARES = _Shares(mix=0.95, pour=0.04)
SETTING_SHARES = _Shares(mix=0.8, pour=0.12)
_OF_SETTING = (SURFACE_RESISTANCE, OPEN_AIR_HUMIDITY, ROOM_HUMIDITY, ROOM_WARMTH, SCREED_PERMEABILITY)

# A track weighs less from this RMS of its residuals, which should be 1. Ours: a probe has many readings, so
# a small excess is telling. A place has few holes, so a larger one may be chance, and is partly forgiven.
ROUGH_PROBE_RMS = 1.2
ROUGH_SPOT_RMS = 2.0
FORGIVEN_SPOT_RMS = 0.8 * ROUGH_SPOT_RMS
LEAST_PROBE_READINGS = 4  # from which a probe's roughness can be judged

# Points by which a typical slow starter must be over the readings, to be ruled out without a fit. Ours: two
# spreads of its prior.
RULED_OUT_RH = 6.0
_POSTERIOR_ARRAYS = ("best", "covariance", "residuals", "slopes")


class PlaceFit(NamedTuple):
    """A place's fit as a usual mix and as a slow starter, and the chance that it is the latter."""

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
    """The fit of a mix's places, in the order in which they were given."""

    histories: list[History]  # in which a track that the model follows badly weighs less
    fits: list[PlaceFit]
    findings: tuple[LearnedProperty, ...]  # what the next job can learn of the mix


class _Unknown(NamedTuple):
    """An unknown that several places share: a parameter's part that is the whole mix's, or one pour's."""

    parameter: str
    pour: int | None = None


@dataclass(frozen=True)
class _KindFit:
    """The fit of all places as one kind of mix."""

    problems: list[Problem]
    posteriors: list[Posterior]
    shared: Gaussian  # the posterior of the shared unknowns
    log_weight: float  # ln(the kind's prior chance × how likely it makes the readings)


def fit_pooled(histories: Sequence[History], pours: Sequence[int], make: CallMaker = in_turn) -> Pooled:
    """Fit some places of one mix.

    Args:
        histories: Each place's past.
        pours: The number of each place's pour.
        make: Runs the fit's calls, one after another or on several cores. It does not change the result.
    """
    arrays = _fit_kinds(histories, pours, make=make)
    slow_chance = float(arrays["slow chance"][0])
    fits = []
    roughened = []
    for place, history in enumerate(histories):
        usual = _unpacked(history, arrays, f"usual {place}")
        slow = _unpacked(history, arrays, f"slow {place}")
        fits.append(PlaceFit(usual, slow, slow_chance))
        roughened.append(_roughened(history, arrays[f"roughness {place}"]))

    mix = _mix_unknowns(histories[0])
    shared = Gaussian(arrays["mean"], arrays["precision"])
    likelier_kind = SLOW_STARTER if fits[0].is_slow else USUAL
    prior = mix.prior(likelier_kind, len(shared.mean))
    return Pooled(roughened, fits, mix.findings(prior, shared))


@cached
def _fit_kinds(histories: Sequence[History], pours: Sequence[int], *, make: CallMaker) -> Arrays:
    """Fit each kind of mix, and return the fits as named arrays, which the cache can keep.

    If the likelier kind follows some track badly, that track is given less weight and the fits are made
    again. So one odd hole does not move a building, and a poor fit gets a wider range.
    """
    kinds = [USUAL, SLOW_STARTER] if _may_start_slowly(histories) else [USUAL]
    fits = [_fit_kind(kind, histories, pours, make) for kind in kinds]
    roughnesses = []
    for history, posterior in zip(histories, _likeliest(fits).posteriors, strict=True):
        roughnesses.append(_roughness_by_track(history, posterior.residuals))
    if any((roughness > 1).any() for roughness in roughnesses):
        roughened = list(map(_roughened, histories, roughnesses))
        fits = [_fit_kind(kind, roughened, pours, make, fit) for kind, fit in zip(kinds, fits, strict=True)]

    chances = softmax([fit.log_weight for fit in fits])
    usual_fit = fits[0]
    slow_fit = fits[-1]  # where a slow start is ruled out, the usual fit stands in, with a chance of 0
    shared = _likeliest(fits).shared
    arrays = {"mean": shared.mean, "precision": shared.precision, "slow chance": np.array([1 - chances[0]])}
    for place, roughness in enumerate(roughnesses):
        arrays[f"roughness {place}"] = roughness
        arrays |= _packed(usual_fit.posteriors[place], f"usual {place}")
        arrays |= _packed(slow_fit.posteriors[place], f"slow {place}")
    return arrays


def _likeliest(fits: list[_KindFit]) -> _KindFit:
    return max(fits, key=lambda fit: fit.log_weight)


def _packed(posterior: Posterior, prefix: str) -> dict[str, Floats]:
    return {f"{prefix} {name}": getattr(posterior, name) for name in _POSTERIOR_ARRAYS}


def _unpacked(history: History, arrays: Arrays, prefix: str) -> Posterior:
    return Posterior(history.parameters, **{name: arrays[f"{prefix} {name}"] for name in _POSTERIOR_ARRAYS})


def _may_start_slowly(histories: Sequence[History]) -> bool:
    """Tell whether a slow starter is worth fitting. The newest readings of most mixes are far too dry."""
    over_newest_rh = []
    for history in histories:
        if history.tracks:
            course = history.at_tracks(typical_values(SLOW_STARTER, history))
            over_newest_rh += [misfit[-1] for misfit in history.misfits(course)]
    if not over_newest_rh:
        return True
    return bool(np.mean(over_newest_rh) < RULED_OUT_RH)


def _fit_kind(
    kind: MixKind,
    histories: Sequence[History],
    pours: Sequence[int],
    make: CallMaker,
    earlier: _KindFit | None = None,
) -> _KindFit:
    """Fit the places as one kind of mix, starting from an earlier fit if there is one."""
    mix = _mix_unknowns(histories[0])
    numbers = {_Unknown(name): number for number, name in enumerate(mix.names)}
    problems = [_problem(history, pour, numbers) for history, pour in zip(histories, pours, strict=True)]
    prior = mix.with_learned(mix.prior(kind, len(numbers)))
    start = prior.mean
    if earlier:
        start = earlier.shared.mean
        for problem, solved in zip(problems, earlier.problems, strict=True):
            problem.local = solved.local
    posteriors, shared = fit_together(problems, prior, start, make=make)
    log_weight = np.log(mix.chance_of(kind)) + log_evidence(problems, prior, shared)
    return _KindFit(problems, posteriors, shared, log_weight)


def _shares(name: str, is_of_concrete: bool) -> _Shares | None:
    """Return how a parameter is shared, or None if it is the place's alone, as a probe's depth is."""
    if is_of_concrete and name == "permeability":
        return PERMEABILITY_SHARES
    if is_of_concrete or name == RH_AT_CASTING:
        return MATERIAL_SHARES
    if name in _OF_SETTING:
        return SETTING_SHARES
    return None


def _mix_unknowns(history: History) -> MixUnknowns:
    """Return the unknowns of a mix, from any one of its places."""
    label, concrete = history.main_layer
    prefix = f"{label}: "
    properties = []
    of_casting_and_surface = []
    for parameter in history.parameters:
        if parameter.name.startswith(prefix):
            properties.append(replace(parameter, name=parameter.name.removeprefix(prefix)))
        if parameter.name in (RH_AT_CASTING, SURFACE_RESISTANCE):
            of_casting_and_surface.append(parameter)
    parameters = (*properties, *of_casting_and_surface)

    units = []
    for parameter in parameters:
        shares = _shares(parameter.name, is_of_concrete=parameter in properties)
        assert shares is not None
        units.append(parameter.spread * np.sqrt(shares.mix))
    return MixUnknowns(concrete, parameters, np.array(units), len(properties))


def _problem(history: History, pour: int, numbers: dict[_Unknown, int]) -> Problem:
    """Return one place's part of the joint fit.

    Args:
        history: The place's past.
        pour: The number of its pour.
        numbers: Numbers the shared unknowns. Those that this place is the first to have are added to it.
    """
    prefix = f"{history.main_layer.label}: "
    shared_numbers = []
    parameter_rows = []
    weights = []
    for row, parameter in enumerate(history.parameters):
        name = parameter.name.removeprefix(prefix)
        shares = _shares(name, is_of_concrete=parameter.name.startswith(prefix))
        if shares is None:
            continue
        for unknown, share in ((_Unknown(name), shares.mix), (_Unknown(name, pour), shares.pour)):
            if unknown not in numbers:
                numbers[unknown] = len(numbers)
            shared_numbers.append(numbers[unknown])
            parameter_rows.append(row)
            weights.append(np.sqrt(share))

    loadings = np.zeros((len(history.parameters), len(weights)))  # by parameter and shared unknown
    loadings[parameter_rows, np.arange(len(weights))] = weights
    own_unknowns = np.zeros(len(history.parameters))
    return Problem(history.parameters, history.residuals(), np.array(shared_numbers), loadings, own_unknowns)


def _roughness_by_track(history: History, residuals: Floats) -> Floats:
    roughnesses = np.ones(len(history.tracks))
    first = 0
    for number, track in enumerate(history.tracks):
        end = first + len(track.rows)
        roughnesses[number] = _roughness(track, residuals[first:end])
        first = end
    return roughnesses


def _roughness(track: Track, residuals: Floats) -> float:
    """Return how many times worse than usual the model follows a track, or 1 where that is not notable."""
    if track.is_spot:
        rms = np.sqrt(np.mean(residuals**2))
        return rms / FORGIVEN_SPOT_RMS if rms >= ROUGH_SPOT_RMS else 1.0
    if len(residuals) < LEAST_PROBE_READINGS:
        return 1.0
    rms = np.sqrt(np.mean(residuals[1:] ** 2))  # the first is the probe's fixed offset, and no roughness
    return rms if rms >= ROUGH_PROBE_RMS else 1.0


def _roughened(history: History, roughnesses: Floats) -> History:
    tracks = []
    for track, roughness in zip(history.tracks, roughnesses.tolist(), strict=True):
        tracks.append(replace(track, roughness=track.roughness * roughness))
    return replace(history, tracks=tracks)
