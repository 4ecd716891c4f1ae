"""These are a fit's parameters with their Gaussian priors, and its result by Laplace's approximation."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from slabwatch.arrays import Floats

Z_90 = 1.645  # half of a 90 % interval, in standard deviations
DETERMINED = 0.6  # a parameter is determined if the data shrink its spread to this share of the prior's
CONFOUNDED = 0.7  # a correlation, from which two parameters trade against each other
PROBE = 0.05  # for derivatives, in prior standard deviations: large against the solver's own noise
LEAST_REACH = 2.5  # of the logarithm: how far a fit may move even a parameter with a narrow spread
Values = Mapping[str, float]


@dataclass(frozen=True)
class Parameter:
    name: str
    prior: float
    spread: float  # the standard deviation: of the logarithm, unless `additive`
    unit: str = ""
    additive: bool = False

    def at(self, deviations: float) -> float:
        """Return the value so many spreads from the prior, within bounds that keep a model solvable."""
        shift, furthest = self.spread * float(deviations), 6 * self.spread
        if self.additive:
            return self.prior + min(max(shift, -furthest), furthest)
        furthest = max(furthest, LEAST_REACH)
        return self.prior * math.exp(min(max(shift, -furthest), furthest))


@dataclass(frozen=True)
class Estimate:
    name: str
    unit: str
    prior: float
    value: float
    low: float  # of the 90 % interval
    high: float
    determined: bool
    confounded_with: str = ""  # a property that the record cannot tell it apart from


@dataclass(frozen=True)
class Posterior:
    """The values are in units of each prior's standard deviation, counted from its middle."""

    parameters: Sequence[Parameter]
    best: Floats
    covariance: Floats
    residuals: Floats = field(default_factory=lambda: np.zeros(0))  # of the data, weighted
    slopes: Floats = field(default_factory=lambda: np.zeros((0, 0)))  # [residual, parameter]

    def values(self, deviations: Floats | None = None) -> dict[str, float]:
        return values_at(self.parameters, self.best if deviations is None else deviations)

    def estimates(self) -> list[Estimate]:
        spreads = np.sqrt(np.diag(self.covariance))
        alike = np.abs(self.covariance / np.outer(spreads, spreads) - np.eye(len(spreads)))
        others = [self.parameters[row.argmax()].name * bool(row.max() > CONFOUNDED) for row in alike]
        return [
            Estimate(
                p.name,
                p.unit,
                p.prior,
                p.at(z),
                p.at(z - Z_90 * sd),
                p.at(z + Z_90 * sd),
                bool(sd < DETERMINED),
                other,
            )
            for p, z, sd, other in zip(self.parameters, self.best, spreads, others, strict=True)
        ]

    def draws(self, normal: Floats, residuals: Callable[[Values], Floats]) -> Floats:
        """Return the deviations for each row of standard normal numbers.

        The good fits lie along a curved valley, which a Gaussian leaves. One step leads each draw back.
        """
        draws = []
        for step in normal @ np.linalg.cholesky(self.covariance).T:
            bend = residuals(self.values(self.best + step)) - self.residuals - self.slopes @ step
            back = self.covariance @ self.slopes.T @ bend
            draws.append(self.best + step - back / max(np.abs(back).max(), 1.0))
        return np.array(draws)

    def derived(self, name: str, unit: str, function: Callable[[Values], float]) -> Estimate:
        """Estimate a positive quantity that follows from the parameters."""
        centre = function(self.values())
        slopes = (
            np.log(
                [function(self.values(self.best + step)) / centre for step in PROBE * np.eye(len(self.best))]
            )
            / PROBE
        )
        sd = float(np.sqrt(slopes @ self.covariance @ slopes))
        low, high = (centre * float(np.exp(side * Z_90 * sd)) for side in (-1, 1))
        return Estimate(
            name,
            unit,
            function(self.values(0 * self.best)),
            centre,
            low,
            high,
            bool(sd < DETERMINED * np.linalg.norm(slopes)),
        )


def prior_only(parameters: Sequence[Parameter]) -> Posterior:
    size = len(parameters)
    return Posterior(parameters, np.zeros(size), np.eye(size), np.zeros(0), np.zeros((0, size)))


def values_at(parameters: Sequence[Parameter], deviations: Floats) -> dict[str, float]:
    return {parameter.name: parameter.at(z) for parameter, z in zip(parameters, deviations, strict=True)}


def weighted(errors: Floats, offset_sd: float, scatter_sd: float, independent: float) -> Floats:
    """Return one sensor's errors as independent standard normal residuals.

    The sensor has one unknown offset. Around it, the errors scatter so slowly that the whole series
    is worth only `independent` readings.
    """
    if not len(errors):
        return errors
    independent = min(max(independent, 1.0), len(errors))
    offset = errors.mean() / np.sqrt(offset_sd**2 + scatter_sd**2 / independent)
    return np.append((errors - errors.mean()) * np.sqrt(independent / len(errors)) / scatter_sd, offset)
