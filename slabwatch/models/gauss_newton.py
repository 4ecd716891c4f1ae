"""Fit one problem, or several that share some of their parameters under a hierarchical prior.

A fit makes the *cost* least: the sum of the squared residuals and of the squared unknowns, whose priors are
standard normal. An unknown is either *shared* by several problems, or *local* to one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import Floats, Ints
from slabwatch.errors import SlabwatchError
from slabwatch.models.fitting import PROBE, Parameter, Posterior, Values, values_at

# These are ours. Lengths are in the priors' standard deviations.
SAME_SLOPES = 0.1  # within which the slopes need not be found again
LONGEST_STEP = 2.0  # of any parameter, since the slopes do not hold further
STEP_SHARES = np.array([1.0, 0.5, 0.25, 0.1, 0.03])  # that are tried in turn, until the cost falls
LEAST_GAIN = 0.5  # in cost; the data cannot tell a smaller one
LEAST_GAIN_SHARE = 0.01  # of the cost, for a model that cannot follow its data closely

# Makes some calls and returns their results in order, perhaps on several cores. The text names the calls.
CallMaker = Callable[[Sequence[Callable[[], Floats]], str], list[Floats]]


def in_turn(calls: Sequence[Callable[[], Floats]], _what: str) -> list[Floats]:
    return [call() for call in calls]


class Gaussian(NamedTuple):
    mean: Floats
    precision: Floats  # the inverse of the covariance


class _Linearised(NamedTuple):
    """One problem's normal equations in its deviations, where its misfit is J·deviations + a constant."""

    precision: Floats  # Jᵀ·J
    pull: Floats  # the right-hand side
    local_covariance: Floats  # of the deviations, were the shared unknowns known


class _Step(NamedTuple):
    """A whole Gauss-Newton step: where the unknowns would be best, were the misfits linear."""

    shared: Gaussian
    local: list[Floats]  # of each problem
    changes: list[Floats]  # of each problem's deviations


@dataclass
class Problem:
    """One of several fits whose parameters are partly shared, and how far its fit has come.

    A parameter's deviation is a weighted sum of standard normal unknowns. Some are shared with other
    problems, and one local unknown makes up the rest of its variance.
    """

    parameters: Sequence[Parameter]
    residuals: Callable[[Values], Floats]
    shared: Ints  # the numbers of the shared unknowns that it has
    loadings: Floats  # their weights, by parameter and unknown
    local: Floats  # its own unknowns, one for each parameter
    misfit: Floats = field(init=False)  # the residuals where the fit stands
    slopes: Floats = field(init=False)  # of the misfit, by the deviations
    sloped_at: Floats | None = None  # the deviations at which the slopes were found

    @cached_property
    def local_weights(self) -> Floats:
        return np.sqrt(1 - np.sum(self.loadings**2, axis=1))

    def deviations(self, shared: Floats, local: Floats) -> Floats:
        return self.loadings @ shared[self.shared] + self.local_weights * local

    def misfit_at(self, deviations: Floats) -> Floats:
        return self.residuals(values_at(self.parameters, deviations))

    def has_slopes_near(self, deviations: Floats) -> bool:
        return self.sloped_at is not None and np.abs(deviations - self.sloped_at).max() <= SAME_SLOPES

    def slopes_at(self, deviations: Floats) -> Floats:
        """Return the slopes by forward differences, from the present misfit."""
        if not len(self.misfit):
            return np.zeros((0, len(deviations)))
        probes = deviations + PROBE * np.eye(len(deviations))
        return np.column_stack([(self.misfit_at(probe) - self.misfit) / PROBE for probe in probes])

    def linearised(self, deviations: Floats) -> _Linearised:
        weights = self.local_weights
        precision = self.slopes.T @ self.slopes
        pull = self.slopes.T @ (self.slopes @ deviations - self.misfit)
        of_local_unknowns = np.linalg.inv(np.eye(len(deviations)) + weights[:, None] * precision * weights)
        return _Linearised(precision, pull, weights[:, None] * of_local_unknowns * weights)


def fit(
    parameters: Sequence[Parameter],
    residuals: Callable[[Values], Floats],
    start: Floats | None = None,
    max_steps: int = 12,
) -> Posterior:
    """Fit one problem alone.

    Args:
        parameters: What may change, with its prior.
        residuals: Takes the parameters' values to residuals that should be standard normal.
        start: The deviations to start from. The default is the prior.
        max_steps: After which the fit stops in any case.
    """
    if start is None:
        start = np.zeros(len(parameters))
    problem = Problem(
        parameters, residuals, shared=np.zeros(0, int), loadings=np.zeros((len(start), 0)), local=start
    )
    nothing_shared = Gaussian(np.zeros(0), np.eye(0))
    (posterior,), _ = fit_together([problem], nothing_shared, nothing_shared.mean, max_steps)
    return posterior


def fit_together(
    problems: Sequence[Problem],
    prior: Gaussian,
    shared: Floats,
    max_steps: int = 12,
    make: CallMaker = in_turn,
) -> tuple[list[Posterior], Gaussian]:
    """Fit by Gauss-Newton steps, shortened until they gain. The priors keep every step well posed.

    Each problem's local unknowns are eliminated first, so the work grows only as the number of problems.
    The fit stops when a step would gain less than the data can tell, which a general optimiser cannot know.

    Args:
        problems: The fits, each with the local unknowns that it starts from. They are left where they end.
        prior: That of the shared unknowns.
        shared: Where those start.
        max_steps: After which it stops in any case.
        make: Makes the calls that find the slopes, which are most of the work.

    Returns:
        Each problem's posterior, and that of the shared unknowns.
    """
    for problem in problems:
        problem.misfit = problem.misfit_at(problem.deviations(shared, problem.local))
    for _ in range(max_steps):
        deviations = [problem.deviations(shared, problem.local) for problem in problems]
        _renew_slopes(problems, deviations, make)
        linearised = [problem.linearised(now) for problem, now in zip(problems, deviations, strict=True)]
        step = _whole_step(problems, linearised, deviations, prior)
        cost = _cost(
            prior, shared, [problem.local for problem in problems], [problem.misfit for problem in problems]
        )
        expected_gain = cost - _expected_cost(problems, prior, step)
        new_shared = _move_along(step, problems, prior, shared, deviations, cost)
        if new_shared is None:
            break
        shared = new_shared
        if expected_gain < max(LEAST_GAIN, LEAST_GAIN_SHARE * cost):
            break

    shared_covariance = np.linalg.inv(step.shared.precision)
    posteriors = []
    for problem, equations in zip(problems, linearised, strict=True):
        posteriors.append(_posterior(problem, equations, shared, shared_covariance))
    return posteriors, Gaussian(shared, step.shared.precision)


def log_evidence(problems: Sequence[Problem], prior: Gaussian, shared: Gaussian) -> float:
    """Return the logarithm of how likely a prior makes the data, by Laplace's approximation.

    It is -(misfit² + the prior's penalty)/2, less the logarithm of how much the data narrowed the prior.
    A constant of the data alone is left out, so it serves only to compare priors.

    Args:
        problems, shared: As `fit_together` left them.
        prior: That of the shared unknowns.
    """
    from_prior = shared.mean - prior.mean
    cost = from_prior @ prior.precision @ from_prior
    narrowing = np.linalg.slogdet(shared.precision)[1] - np.linalg.slogdet(prior.precision)[1]
    for problem in problems:
        cost += problem.local @ problem.local + problem.misfit @ problem.misfit
        local_slopes = problem.slopes * problem.local_weights
        narrowing += np.linalg.slogdet(np.eye(len(problem.local)) + local_slopes.T @ local_slopes)[1]
    return float(-(cost + narrowing) / 2)


def _cost(prior: Gaussian, shared: Floats, local: Sequence[Floats], misfits: Sequence[Floats]) -> float:
    from_prior = shared - prior.mean
    squares = sum(vector @ vector for vector in (*local, *misfits))
    return float(from_prior @ prior.precision @ from_prior + squares)


def _expected_cost(problems: Sequence[Problem], prior: Gaussian, step: _Step) -> float:
    """Return the cost after the whole step, were the misfits linear."""
    misfits = []
    for problem, change in zip(problems, step.changes, strict=True):
        misfits.append(problem.misfit + problem.slopes @ change)
    return _cost(prior, step.shared.mean, step.local, misfits)


def _renew_slopes(problems: Sequence[Problem], deviations: Sequence[Floats], make: CallMaker) -> None:
    """Find the slopes again for those problems that have moved away from where theirs were found."""
    moved = []
    for problem, now in zip(problems, deviations, strict=True):
        if not problem.has_slopes_near(now):
            moved.append((problem, now))
    new_slopes = make([partial(problem.slopes_at, now) for problem, now in moved], "fit")
    for (problem, now), slopes in zip(moved, new_slopes, strict=True):
        problem.slopes = slopes
        problem.sloped_at = now


def _whole_step(
    problems: Sequence[Problem],
    linearised: Sequence[_Linearised],
    deviations: Sequence[Floats],
    prior: Gaussian,
) -> _Step:
    """Solve the normal equations: first for the shared unknowns, and from those for the local ones."""
    shared_precision = prior.precision.copy()
    shared_pull = prior.precision @ prior.mean
    for problem, (precision, pull, local_covariance) in zip(problems, linearised, strict=True):
        # What the local unknowns cannot explain is passed on to the shared ones.
        passed_on = problem.loadings.T @ (np.eye(len(precision)) - precision @ local_covariance)
        shared_precision[np.ix_(problem.shared, problem.shared)] += passed_on @ precision @ problem.loadings
        shared_pull[problem.shared] += passed_on @ pull
    shared = np.linalg.solve(shared_precision, shared_pull)

    step = _Step(Gaussian(shared, shared_precision), local=[], changes=[])
    for problem, equations, now in zip(problems, linearised, deviations, strict=True):
        remaining_pull = equations.pull - equations.precision @ problem.loadings @ shared[problem.shared]
        local = equations.local_covariance @ remaining_pull / problem.local_weights
        step.local.append(local)
        step.changes.append(problem.deviations(shared, local) - now)
    return step


def _move_along(
    step: _Step,
    problems: Sequence[Problem],
    prior: Gaussian,
    shared: Floats,
    deviations: Sequence[Floats],
    cost: float,
) -> Floats | None:
    """Move the problems by the longest share of a step that lowers the cost.

    Returns:
        The new shared unknowns. None if no share lowers the cost, and then nothing has moved.
    """
    largest_change = max(1e-12, *(np.abs(change).max() for change in step.changes))
    longest_share = min(1.0, LONGEST_STEP / largest_change)
    for share in longest_share * STEP_SHARES:
        tried_shared = shared + share * (step.shared.mean - shared)
        tried_local = []
        misfits = []
        try:
            for number, problem in enumerate(problems):
                tried_local.append(problem.local + share * (step.local[number] - problem.local))
                misfits.append(problem.misfit_at(deviations[number] + share * step.changes[number]))
        except SlabwatchError:  # a model has no solution that far out
            continue
        if _cost(prior, tried_shared, tried_local, misfits) < cost:
            for problem, local, misfit in zip(problems, tried_local, misfits, strict=True):
                problem.local = local
                problem.misfit = misfit
            return tried_shared
    return None


def _posterior(
    problem: Problem, equations: _Linearised, shared: Floats, shared_covariance: Floats
) -> Posterior:
    """Return a problem's posterior. Its spread is the local one, and what the shared unknowns' adds."""
    precision, _, local_covariance = equations
    by_shared = (np.eye(len(precision)) - local_covariance @ precision) @ problem.loadings
    from_shared = by_shared @ shared_covariance[np.ix_(problem.shared, problem.shared)] @ by_shared.T
    return Posterior(
        parameters=problem.parameters,
        best=problem.deviations(shared, problem.local),
        covariance=from_shared + local_covariance,
        residuals=problem.misfit,
        slopes=problem.slopes,
    )
