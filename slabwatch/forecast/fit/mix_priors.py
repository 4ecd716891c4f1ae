"""Say what is believed of a mix before it has been read. It is one of two kinds.

Most concrete dries about as its delivery note suggests. Some stays nearly saturated for months: it was cured
wet or rained on, and a curing compound, a trowelled skin or still air slows its surface. One Gaussian wide
enough for both would blur every ordinary date. So each kind is fitted, and the readings weigh the two.

A Gaussian is held as its mean and its precision, which is the inverse of its covariance.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit, logit

from slabwatch.arrays import Floats
from slabwatch.config.library import library_materials
from slabwatch.forecast.fit.history import History
from slabwatch.forecast.fit.parameters import RH_AT_CASTING, SURFACE_RESISTANCE
from slabwatch.models.fitting import Parameter, Values, values_at
from slabwatch.models.gauss_newton import Gaussian
from slabwatch.models.materials.concrete import REFERENCE_RATIO, of_mix
from slabwatch.models.materials.layers import LearnedProperty, Material
from slabwatch.models.materials.properties import CURVE_RH, with_values
from slabwatch.models.normal_drying import normal_drying_days


class _Scatter(NamedTuple):
    """How a property of real mixes differs from the described one, as ln(real / described)."""

    mean: float
    sd: float


# Usual mixes of one water-cement ratio. The ratio tells little of the shape of a mix's curves, so these are
# wide. They are ours, and were chosen on simulated slabs.
CONCRETE_SCATTER = {
    "permeability": _Scatter(0.0, 0.75),
    "permeability at 60 %": _Scatter(0.0, 0.6),
    "permeability at 78 %": _Scatter(0.0, 0.25),
    "permeability at 86 %": _Scatter(0.0, 0.25),
    "permeability at 92 %": _Scatter(0.0, 0.45),
    "permeability at 98 %": _Scatter(0.0, 0.35),
    "water capacity": _Scatter(0.0, 0.1),
    "water capacity over 85 %": _Scatter(0.0, 0.2),
    "hydration": _Scatter(-0.25, 0.3),
    "young permeability": _Scatter(0.2, 0.6),
    "ageing": _Scatter(0.25, 0.8),
}
# A screed is made to a recipe, and the trade's times hold for most. So it differs less. These are ours too.
SCREED_SCATTER = {
    "permeability": _Scatter(0.0, 0.2),
    **{f"permeability at {rh:g} %": _Scatter(0.0, 0.25) for rh in CURVE_RH},
    "water capacity": _Scatter(0.0, 0.1),
    "water capacity over 85 %": _Scatter(0.0, 0.15),
    "young permeability": _Scatter(0.0, 0.2),
    "hydration": _Scatter(0.0, 0.3),
}
NEIGHBOURS_CORRELATION = 0.45  # of the permeability at two neighbouring humidities. Ours: its curve is smooth

# The ratio does tell how long a mix takes in Hedenblad's normal case, to about this share. The share is ours.
NORMAL_TIME_SD = 0.25
# The library's concrete with no ratio given is taken to be an ordinary floor mix. Hedenblad's times for the
# ratios from 0.4 to 0.8 differ by about this share.
UNDESCRIBED_TIME_SD = 0.45
NORMAL_TIME_STEP = 0.5  # standard deviations by which a property is moved, to find what it does to that time

# The chance of a slow start. These are ours, since no survey gives them.
SLOW_CONCRETE_CHANCE = 0.25
SLOW_SCREED_CHANCE = 0.02
# A rich mix binds its own water however it is cured. So the chance is scaled, by the water-cement ratio.
SLOW_CHANCE_FACTOR_BY_RATIO = {0.35: 0.2, 0.55: 1.0}

# What one job passes on to the next. These are ours.
MAX_LEARNED_LOG_ODDS = np.log(10)  # it moves the odds of a slow start at most tenfold, as curing may differ
MAX_FINDINGS = 3  # a job's readings seldom tell of more, and the user must paste them
NEXT_JOB_SD = 0.4  # by which the next delivery may differ, in the properties' own standard deviations
LEAST_PRECISION_GAIN = 0.25  # a finding's precision over the prior's, under which it is not worth passing on
LEAST_WEIGHT = 0.02  # a property that weighs less in a finding is left out of it
MAX_FINDING_VALUE = 20  # the most that site.toml takes


@dataclass(frozen=True)
class MixKind:
    """A kind of mix.

    Attributes:
        shifts: How its properties differ from the described ones: a logarithm, or points for the RH.
        follows_description: Whether it dries about as its delivery note, or its kind of screed, suggests.
    """

    shifts: Mapping[str, float]
    follows_description: bool


USUAL = MixKind({}, follows_description=True)
# These shifts are rounded from our fit to Parrott's slab (1988).
SLOW_STARTER = MixKind(
    {
        SURFACE_RESISTANCE: np.log(25),
        RH_AT_CASTING: 2.0,
        "hydration": np.log(0.3),
        "water capacity": np.log(0.7),
        "water capacity over 85 %": np.log(3),
        # Its permeability rises less with its wetness, so the inside stays wet while the top dries.
        "permeability at 60 %": np.log(2.1),
        "permeability at 78 %": np.log(1.7),
        "permeability at 86 %": np.log(0.6),
        "permeability at 92 %": np.log(0.3),
        "permeability at 98 %": np.log(0.4),
    },
    follows_description=False,
)


def typical_values(kind: MixKind, history: History) -> Values:
    """Return the values of a place's parameters, were its mix a typical one of some kind."""
    prefix = f"{history.main_layer.label}: "
    values = {}
    for parameter in history.parameters:
        shift = kind.shifts.get(parameter.name.removeprefix(prefix), 0.0)
        values[parameter.name] = parameter.at(shift / parameter.spread)
    return values


@dataclass(frozen=True)
class MixUnknowns:
    """The unknowns that all places of a mix share. They come first among a fit's shared unknowns.

    Attributes:
        concrete: The mix as it is described.
        parameters: One for each unknown: the concrete's properties, and then its casting and its surface.
            Their names have no layer's label.
        units: What one unit of each unknown does to its parameter: a logarithm, or the parameter's own unit.
        property_count: How many of the parameters are the concrete's properties.
    """

    concrete: Material
    parameters: tuple[Parameter, ...]
    units: Floats
    property_count: int

    @property
    def names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    def chance_of(self, kind: MixKind) -> float:
        """Return the chance that the mix is of some kind, before any reading of this job."""
        slow_chance = SLOW_CONCRETE_CHANCE
        if self.concrete.is_screed:
            slow_chance = SLOW_SCREED_CHANCE
        elif self.concrete.mix:
            ratio, _ = self.concrete.mix
            factors = SLOW_CHANCE_FACTOR_BY_RATIO
            slow_chance *= float(np.interp(ratio, list(factors), list(factors.values())))
        if self.concrete.learned:  # Bayes's rule, in the logarithm of the odds
            for_slow = self._log_likelihood_of_learned(SLOW_STARTER) - self._log_likelihood_of_learned(USUAL)
            for_slow = np.clip(for_slow, -MAX_LEARNED_LOG_ODDS, MAX_LEARNED_LOG_ODDS)
            slow_chance = float(expit(logit(slow_chance) + for_slow))
        return slow_chance if kind is SLOW_STARTER else 1 - slow_chance

    def prior(self, kind: MixKind, size: int) -> Gaussian:
        """Return the prior of `size` shared unknowns. Those after the mix's own are standard normal."""
        mean, covariance = self._mean_and_covariance(kind)
        other_count = size - len(mean)
        prior = Gaussian(
            np.pad(mean, (0, other_count)), block_diag(np.linalg.inv(covariance), np.eye(other_count))
        )
        if kind.follows_description and not self.concrete.is_screed:
            return self._with_normal_drying_time(prior)
        return prior

    def _mean_and_covariance(self, kind: MixKind) -> tuple[Floats, Floats]:
        """Return how the mixes of a kind scatter around the description, in the unknowns' units."""
        shifts = np.array([kind.shifts.get(name, 0.0) for name in self.names])
        spreads = self.units.copy()
        correlations = np.eye(len(shifts))
        if kind.follows_description and (self.concrete.mix or self.concrete.is_screed):
            scatter = CONCRETE_SCATTER if self.concrete.mix else SCREED_SCATTER
            for index, name in enumerate(self.names):
                if name in scatter:
                    shifts[index] = scatter[name].mean
                    spreads[index] = scatter[name].sd
            on_curve = np.flatnonzero([name.startswith("permeability at") for name in self.names])
            steps_apart = np.abs(on_curve[:, None] - on_curve)
            correlations[np.ix_(on_curve, on_curve)] = NEIGHBOURS_CORRELATION**steps_apart
        spreads_in_units = spreads / self.units
        return shifts / self.units, correlations * np.outer(spreads_in_units, spreads_in_units)

    def _with_normal_drying_time(self, prior: Gaussian) -> Gaussian:
        """Narrow a prior to the concretes that take about the described mix's time in Hedenblad's case.

        Their curves may still have any shape. With t as that time, ln(t / t_described) is taken to be linear
        in the unknowns, and to be 0 ± the time's spread.
        """
        time_sd = NORMAL_TIME_SD if self.concrete.mix else UNDESCRIBED_TIME_SD
        log_ratio, slopes = _normal_drying_time(self.concrete, self.parameters[: self.property_count])
        return _conditioned(prior, slopes * self.units[: self.property_count], -log_ratio, time_sd)

    def with_learned(self, prior: Gaussian) -> Gaussian:
        """Return a prior with what earlier jobs have shown of the mix."""
        for finding in self.concrete.learned:
            prior = _conditioned(prior, self._weights(finding), finding.value, finding.spread)
        return prior

    def _weights(self, finding: LearnedProperty) -> Floats:
        """Return the weight of each of the concrete's properties in a finding's sum."""
        by_name = dict(finding.weights)
        return np.array([by_name.get(name, 0.0) for name in self.names[: self.property_count]])

    def _log_likelihood_of_learned(self, kind: MixKind) -> float:
        """Return the logarithm of how likely a kind makes the earlier jobs' findings, but for a constant.

        It is −(dᵀ·C⁻¹·d + ln det C) / 2, where d is how far the findings are from what the kind's prior
        expects, and C is the covariance of that.
        """
        prior = _marginal(self.prior(kind, len(self.names)), self.property_count)
        findings = self.concrete.learned
        weights = np.array([self._weights(finding) for finding in findings])
        values = np.array([finding.value for finding in findings])
        spreads = np.array([finding.spread for finding in findings])
        covariance = weights @ np.linalg.solve(prior.precision, weights.T) + np.diag(spreads**2)
        surprise = values - weights @ prior.mean
        _, log_determinant = np.linalg.slogdet(covariance)
        return float(-(surprise @ np.linalg.solve(covariance, surprise) + log_determinant) / 2)

    def findings(self, prior: Gaussian, posterior: Gaussian) -> tuple[LearnedProperty, ...]:
        """Return the few weighted sums of the concrete's properties that the readings tell most of.

        The next job applies the prior again, so it is divided out: the readings' own precision is the
        posterior's less the prior's. The sums are the eigenvectors of that with the largest eigenvalues.
        """
        before = _marginal(prior, self.property_count)
        after = _marginal(posterior, self.property_count)
        information = after.precision @ after.mean - before.precision @ before.mean
        precisions, directions = np.linalg.eigh(after.precision - before.precision)
        findings = []
        for index in np.argsort(-precisions)[:MAX_FINDINGS]:
            weights = directions[:, index]
            precision = precisions[index]
            if precision < LEAST_PRECISION_GAIN * (weights @ before.precision @ weights):
                continue
            named_weights = zip(self.names[: self.property_count], weights.round(3).tolist(), strict=True)
            notable = tuple((name, weight) for name, weight in named_weights if abs(weight) > LEAST_WEIGHT)
            value = float(np.clip(weights @ information / precision, -MAX_FINDING_VALUE, MAX_FINDING_VALUE))
            spread = float(np.sqrt(1 / precision + NEXT_JOB_SD**2))
            findings.append(LearnedProperty(notable, round(value, 2), round(spread, 2)))
        return tuple(findings)


@lru_cache(maxsize=16)
def _normal_drying_time(concrete: Material, parameters: Sequence[Parameter]) -> tuple[float, Floats]:
    """Return ln(t / t_described) with the parameters at their priors, and its slope by each parameter.

    t is the drying time in Hedenblad's normal case. A slope is by the logarithm of its parameter, or by the
    parameter itself if that is additive.
    """

    def log_days(deviations: Floats) -> float:
        values = values_at(parameters, deviations)
        labelled = {f"mix: {name}": value for name, value in values.items()}
        return float(np.log(normal_drying_days(with_values("mix", concrete, labelled))))

    at_priors = log_days(np.zeros(len(parameters)))
    with_one_moved = np.array([log_days(nudge) for nudge in NORMAL_TIME_STEP * np.eye(len(parameters))])
    spreads = np.array([parameter.spread for parameter in parameters])
    slopes = (with_one_moved - at_priors) / (NORMAL_TIME_STEP * spreads)
    described = float(np.log(normal_drying_days(_described_or_ordinary(concrete))))
    return at_priors - described, slopes


def _described_or_ordinary(concrete: Material) -> Material:
    """Return the concrete whose drying time is expected. One of which nothing is given is an ordinary mix."""
    if concrete.vapour_permeability == library_materials()["concrete"].vapour_permeability:
        return of_mix(concrete, REFERENCE_RATIO)
    return concrete


def _conditioned(prior: Gaussian, weights: Floats, value: float, spread: float) -> Gaussian:
    """Return a Gaussian, given that a weighted sum of its first unknowns is `value` ± `spread`.

    With the weights w, the precision P gains w·wᵀ / spread², and P·mean gains w·value / spread².
    """
    weights = np.pad(weights, (0, len(prior.mean) - len(weights)))
    precision = prior.precision + np.outer(weights, weights) / spread**2
    information = prior.precision @ prior.mean + weights * value / spread**2
    return Gaussian(np.linalg.solve(precision, information), precision)


def _marginal(joint: Gaussian, count: int) -> Gaussian:
    """Return the Gaussian of the first `count` unknowns alone."""
    covariance = np.linalg.inv(joint.precision)[:count, :count]
    return Gaussian(joint.mean[:count], np.linalg.inv(covariance))
