"""A fit's parameters with their Gaussian priors, and its result by Laplace's approximation.

A fit works on *deviations*: how many of its prior's standard deviations each parameter lies from the prior.
A model gets *values*: each parameter in its own unit, by its name.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from slabwatch.arrays import Floats

Z_90 = 1.645  # half of a 90 % interval, in standard deviations
# The rest are ours.
DETERMINED = 0.6  # a parameter is determined if the data shrink its spread to this share of the prior's
CONFOUNDED = 0.7  # a correlation, from which two parameters trade against each other
PROBE = 0.05  # for derivatives, in prior standard deviations: large against the solver's own noise
FURTHEST_DEVIATION = 6  # past which a value no longer moves, so that the model stays solvable
LEAST_REACH = 2.5  # of the logarithm: how far a fit may move even a parameter with a narrow spread
Values = Mapping[str, float]


@dataclass(frozen=True)
class Parameter:
    """A property that a fit may change: prior·exp(spread·z), or prior + spread·z if `additive`."""

    name: str
    prior: float
    spread: float  # the standard deviation: of the logarithm, unless `additive`
    unit: str = ""
    additive: bool = False

    def at(self, deviations: float) -> float:
        """Return the value so many spreads from the prior, within bounds that keep a model solvable."""
        shift = self.spread * float(deviations)
        furthest = FURTHEST_DEVIATION * self.spread
        if self.additive:
            return self.prior + min(max(shift, -furthest), furthest)
        furthest = max(furthest, LEAST_REACH)
        return self.prior * math.exp(min(max(shift, -furthest), furthest))


@dataclass(frozen=True)
class Estimate:
    """What a fit found for one property, in its own unit."""

    name: str
    unit: str
    prior: float
    value: float
    low: float  # of the 90 % interval
    high: float
    determined: bool  # the readings, and not only the prior, fix it
    confounded_with: str = ""  # a property that the record cannot tell it apart from


@dataclass(frozen=True)
class Posterior:
    """A Gaussian over the parameters' deviations, around those that fit best."""

    parameters: Sequence[Parameter]
    best: Floats
    covariance: Floats
    residuals: Floats = field(default_factory=lambda: np.zeros(0))  # of the data, weighted
    slopes: Floats = field(default_factory=lambda: np.zeros((0, 0)))  # [residual, parameter]

    def values(self, deviations: Floats | None = None) -> dict[str, float]:
        """Return each parameter's value at some deviations, or else at the best."""
        if deviations is None:
            deviations = self.best
        return values_at(self.parameters, deviations)

    def estimates(self) -> list[Estimate]:
        spreads = np.sqrt(np.diag(self.covariance))
        correlations = self.covariance / np.outer(spreads, spreads)
        with_others = np.abs(correlations - np.eye(len(spreads)))
        estimates = []
        for number, parameter in enumerate(self.parameters):
            deviation = self.best[number]
            spread = spreads[number]
            confounded_with = ""
            if with_others[number].max() > CONFOUNDED:
                confounded_with = self.parameters[with_others[number].argmax()].name
            estimates.append(
                Estimate(
                    name=parameter.name,
                    unit=parameter.unit,
                    prior=parameter.prior,
                    value=parameter.at(deviation),
                    low=parameter.at(deviation - Z_90 * spread),
                    high=parameter.at(deviation + Z_90 * spread),
                    determined=bool(spread < DETERMINED),
                    confounded_with=confounded_with,
                )
            )
        return estimates

    def draws(self, normal: Floats, residuals: Callable[[Values], Floats]) -> Floats:
        """Return a row of deviations from the posterior, for each row of standard normal numbers.

        The good fits lie along a curved valley, which a Gaussian leaves. One Gauss-Newton step, of at
        most one standard deviation, leads each draw back.

        Args:
            normal: The standard normal numbers, by draw and parameter.
            residuals: The function that was fitted.
        """
        draws = []
        for step in normal @ np.linalg.cholesky(self.covariance).T:
            true_residuals = residuals(self.values(self.best + step))
            nonlinear_part = true_residuals - self.residuals - self.slopes @ step
            correction = self.covariance @ self.slopes.T @ nonlinear_part
            draws.append(self.best + step - correction / max(np.abs(correction).max(), 1.0))
        return np.array(draws)

    def derived(self, name: str, unit: str, function: Callable[[Values], float]) -> Estimate:
        """Estimate a positive quantity that follows from the parameters. Its logarithm is linearised."""
        value = function(self.values())
        nudged = [function(self.values(self.best + nudge)) for nudge in PROBE * np.eye(len(self.best))]
        log_slopes = np.log(np.array(nudged) / value) / PROBE
        spread = float(np.sqrt(log_slopes @ self.covariance @ log_slopes))
        prior_spread = np.linalg.norm(log_slopes)
        return Estimate(
            name=name,
            unit=unit,
            prior=function(self.values(np.zeros(len(self.best)))),
            value=value,
            low=value * float(np.exp(-Z_90 * spread)),
            high=value * float(np.exp(Z_90 * spread)),
            determined=bool(spread < DETERMINED * prior_spread),
        )


def prior_only(parameters: Sequence[Parameter]) -> Posterior:
    """Return the posterior of a fit that has no readings."""
    size = len(parameters)
    return Posterior(parameters, best=np.zeros(size), covariance=np.eye(size), slopes=np.zeros((0, size)))


def values_at(parameters: Sequence[Parameter], deviations: Floats) -> dict[str, float]:
    return {parameter.name: parameter.at(z) for parameter, z in zip(parameters, deviations, strict=True)}


def weighted_errors(errors: Floats, offset_sd: float, scatter_sd: float, independent: float) -> Floats:
    """Return one sensor's errors as standard normal residuals: their scatter, and last their mean.

    The squares add up to n·s²/σs² + m²/(σo² + σs²/n), where m is the errors' mean and s their scatter.

    Args:
        errors: The model less the readings.
        offset_sd: σo, by how much the sensor's calibration may be off.
        scatter_sd: σs, how closely the model can follow the sensor.
        independent: n, the number of independent readings that the whole series is worth.
    """
    if not len(errors):
        return errors
    independent = min(max(independent, 1.0), len(errors))
    mean = errors.mean()
    scatter = (errors - mean) * np.sqrt(independent / len(errors)) / scatter_sd
    offset = mean / np.sqrt(offset_sd**2 + scatter_sd**2 / independent)
    return np.append(scatter, offset)
