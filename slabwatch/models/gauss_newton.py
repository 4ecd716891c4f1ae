"""Fit one problem, or several that share some of their parameters under a hierarchical prior."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import Floats, Ints
from slabwatch.errors import SlabwatchError
from slabwatch.models.fitting import PROBE, Parameter, Posterior, Values, values_at

_SAME_SLOPES = 0.1  # prior standard deviations, within which the slopes need not be found again
CallMaker = Callable[[Sequence[Callable[[], Floats]], str], list[Floats]]  # the text names the calls


def in_turn(calls: Sequence[Callable[[], Floats]], _what: str) -> list[Floats]:
    return [call() for call in calls]


class Gaussian(NamedTuple):
    mean: Floats
    precision: Floats


@dataclass
class Problem:
    """This is one of several fits whose parameters are partly shared, and how far its fit has come.

    A parameter's deviation is a weighted sum of standard normal unknowns. Some are shared with other
    problems, and the rest of its variance is its own.
    """

    parameters: Sequence[Parameter]
    residuals: Callable[[Values], Floats]
    shared: Ints  # the numbers of the shared unknowns that it has
    loadings: Floats  # their weights, by parameter and unknown
    own: Floats  # its own unknowns
    misfit: Floats = field(init=False)
    slopes: Floats = field(init=False)  # of the misfit, by the deviations
    sloped_at: Floats | None = None

    @cached_property
    def own_weights(self) -> Floats:
        return np.sqrt(1 - np.sum(self.loadings**2, axis=1))

    def deviations(self, shared: Floats, own: Floats) -> Floats:
        return self.loadings @ shared[self.shared] + self.own_weights * own

    def misfit_at(self, deviations: Floats) -> Floats:
        return self.residuals(values_at(self.parameters, deviations))

    def has_slopes_near(self, deviations: Floats) -> bool:
        return self.sloped_at is not None and np.abs(deviations - self.sloped_at).max() <= _SAME_SLOPES

    def slopes_at(self, deviations: Floats) -> Floats:
        if not len(self.misfit):
            return np.zeros((0, len(deviations)))
        moved = deviations + PROBE * np.eye(len(deviations))
        return np.column_stack([(self.misfit_at(one) - self.misfit) / PROBE for one in moved])

    def linearised(self, at: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the data's precision and pull on the deviations, and the covariance of its own part."""
        precision, weights = self.slopes.T @ self.slopes, self.own_weights
        within = np.linalg.inv(np.eye(len(at)) + weights[:, None] * precision * weights)
        return (
            precision,
            self.slopes.T @ (self.slopes @ at - self.misfit),
            weights[:, None] * within * weights,
        )


def fit(
    parameters: Sequence[Parameter],
    residuals: Callable[[Values], Floats],
    start: Floats | None = None,
    max_steps: int = 12,
) -> Posterior:
    """Fit one problem alone."""
    own = np.zeros(len(parameters)) if start is None else start
    problem, nothing = (
        Problem(parameters, residuals, np.zeros(0, int), np.zeros((len(own), 0)), own),
        np.zeros(0),
    )
    return fit_together([problem], Gaussian(nothing, np.eye(0)), nothing, max_steps)[0][0]


def fit_together(
    problems: Sequence[Problem],
    prior: Gaussian,
    shared: Floats,
    max_steps: int = 12,
    make: CallMaker = in_turn,
) -> tuple[list[Posterior], Gaussian]:
    """Fit by Gauss-Newton steps, halved until they gain. The priors keep every step well posed.

    Each problem's own unknowns are eliminated first, so the work grows only as the number of problems. The
    fit stops when a step would gain less than the data can tell, which a general optimiser cannot know.

    Args:
        problems: The fits, each with the `own` unknowns that it starts from.
        prior: That of the shared unknowns.
        shared: Where those start.
        max_steps: After which it stops in any case.
        make: This makes the calls that find the slopes, which are most of the work.

    Returns:
        Each problem's posterior, and that of the shared unknowns.
    """

    def cost(shared: Floats, owns: Sequence[Floats], misfits: Sequence[Floats]) -> float:
        away = shared - prior.mean
        return float(away @ prior.precision @ away + sum(one @ one for one in (*owns, *misfits)))

    for one in problems:
        one.misfit = one.misfit_at(one.deviations(shared, one.own))
    for _ in range(max_steps):
        now = [one.deviations(shared, one.own) for one in problems]
        moved = [(one, at) for one, at in zip(problems, now, strict=True) if not one.has_slopes_near(at)]
        found = make([partial(one.slopes_at, at) for one, at in moved], "fit")
        for (one, at), slopes in zip(moved, found, strict=True):
            one.slopes, one.sloped_at = slopes, at
        linear = [one.linearised(at) for one, at in zip(problems, now, strict=True)]
        best, owns = _linear_optimum(problems, linear, prior)
        steps = [
            one.deviations(best.mean, own) - at for one, own, at in zip(problems, owns, now, strict=True)
        ]
        present = cost(shared, [one.own for one in problems], [one.misfit for one in problems])
        expected = [one.misfit + one.slopes @ step for one, step in zip(problems, steps, strict=True)]
        gain = present - cost(best.mean, owns, expected)
        longest = min(1.0, 2.0 / max(1e-12, *(np.abs(step).max() for step in steps)))
        for share in longest * np.array([1.0, 0.5, 0.25, 0.1, 0.03]):
            tried = shared + share * (best.mean - shared)
            tried_owns = [one.own + share * (own - one.own) for one, own in zip(problems, owns, strict=True)]
            try:
                misfits = [
                    one.misfit_at(at + share * step)
                    for one, at, step in zip(problems, now, steps, strict=True)
                ]
            except SlabwatchError:
                continue
            if cost(tried, tried_owns, misfits) < present:
                shared = tried
                for one, own, misfit in zip(problems, tried_owns, misfits, strict=True):
                    one.own, one.misfit = own, misfit
                break
        else:
            break
        if gain < max(0.5, 0.01 * present):
            break
    covariance, posteriors = np.linalg.inv(best.precision), []
    for one, (precision, _, within) in zip(problems, linear, strict=True):
        passed = (np.eye(len(within)) - within @ precision) @ one.loadings
        spread = passed @ covariance[np.ix_(one.shared, one.shared)] @ passed.T + within
        posteriors.append(
            Posterior(one.parameters, one.deviations(shared, one.own), spread, one.misfit, one.slopes)
        )
    return posteriors, Gaussian(shared, best.precision)


def log_evidence(problems: Sequence[Problem], prior: Gaussian, shared: Gaussian) -> float:
    """Return the logarithm of how likely a prior makes the data, by Laplace's approximation.

    It is -(misfit² + the prior's penalty)/2, less the logarithm of how much the data narrowed the prior.
    A constant of the data alone is left out, so it serves only to compare priors.

    Args:
        problems, shared: As `fit_together` left them.
        prior: That of the shared unknowns.
    """
    away = shared.mean - prior.mean
    cost = away @ prior.precision @ away
    narrowing = np.linalg.slogdet(shared.precision)[1] - np.linalg.slogdet(prior.precision)[1]
    for problem in problems:
        cost += problem.own @ problem.own + problem.misfit @ problem.misfit
        own_slopes = problem.slopes * problem.own_weights
        narrowing += np.linalg.slogdet(np.eye(len(problem.own)) + own_slopes.T @ own_slopes)[1]
    return float(-(cost + narrowing) / 2)


def _linear_optimum(
    problems: Sequence[Problem], linear: Sequence[tuple[Floats, Floats, Floats]], prior: Gaussian
) -> tuple[Gaussian, list[Floats]]:
    """Return the best shared unknowns, and each problem's own, were the misfits linear."""
    whole, pulled = prior.precision.copy(), prior.precision @ prior.mean
    for one, (precision, pull, within) in zip(problems, linear, strict=True):
        left = one.loadings.T @ (np.eye(len(within)) - precision @ within)
        whole[np.ix_(one.shared, one.shared)] += left @ precision @ one.loadings
        pulled[one.shared] += left @ pull
    shared = np.linalg.solve(whole, pulled)
    owns: list[Floats] = [
        within @ (pull - precision @ one.loadings @ shared[one.shared]) / one.own_weights
        for one, (precision, pull, within) in zip(problems, linear, strict=True)
    ]
    return Gaussian(shared, whole), owns
