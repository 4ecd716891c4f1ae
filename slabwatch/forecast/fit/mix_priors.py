"""Say what is believed of a mix before it has been read. It is one of two kinds.

Most concrete dries about as its delivery note suggests. Some stays nearly saturated for months: it was cured
wet or rained on, and a curing compound, a trowelled skin or still air slows its surface. One Gaussian wide
enough for both would blur every ordinary date. So each kind is fitted, and the readings weigh the two.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit, logit

from slabwatch.arrays import Floats
from slabwatch.config.library import library_materials
from slabwatch.forecast.fit.history import CAST, SURFACE, History
from slabwatch.models.fitting import Parameter, Values, values_at
from slabwatch.models.gauss_newton import Gaussian
from slabwatch.models.materials.concrete import REFERENCE_RATIO, of_mix
from slabwatch.models.materials.layers import Finding, Material
from slabwatch.models.materials.properties import CURVE_RH, with_values
from slabwatch.models.normal_drying import normal_drying_days

# How usual mixes of one water-cement ratio differ from the described concrete: the mean and the standard
# deviation of a logarithm. The ratio tells little of the shape of a mix's curves, so these are wide.
# They are ours, and were chosen on simulated slabs.
AROUND_THE_NOTE = {
    "permeability": (0.0, 0.75),
    "permeability at 60 %": (0.0, 0.6),
    "permeability at 78 %": (0.0, 0.25),
    "permeability at 86 %": (0.0, 0.25),
    "permeability at 92 %": (0.0, 0.45),
    "permeability at 98 %": (0.0, 0.35),
    "water capacity": (0.0, 0.1),
    "water capacity over 85 %": (0.0, 0.2),
    "hydration": (-0.25, 0.3),
    "young permeability": (0.2, 0.6),
    "ageing": (0.25, 0.8),
}
# A screed is made to a recipe, and the trade's times hold for most. So it differs less. These are ours too.
AROUND_A_SCREED = {
    "permeability": (0.0, 0.2),
    **{f"permeability at {rh:g} %": (0.0, 0.25) for rh in CURVE_RH},
    "water capacity": (0.0, 0.1),
    "water capacity over 85 %": (0.0, 0.15),
    "young permeability": (0.0, 0.2),
    "hydration": (0.0, 0.3),
}
NEIGHBOURS_CORRELATION = 0.45  # of the permeability at two neighbouring humidities, since its curve is smooth
# The ratio does tell how long the mix takes in Hedenblad's normal case, to about this share.
NORMAL_TIME_SD = 0.25
# The library's concrete with no ratio given is taken to be an ordinary floor mix. His times for the ratios
# from 0.4 to 0.8 differ by about that share.
UNDESCRIBED_TIME_SD = 0.45
# The chance that a concrete, or a screed, starts slowly. A mix as rich as the first of the two water-cement
# ratios binds its own water however it is cured, and has a fifth of that chance. No survey gives these.
SLOW_CHANCE, SLOW_SCREED_CHANCE, SELF_DRYING_RATIOS = 0.25, 0.02, (0.35, 0.55)
MOST_LEARNED = np.log(10)  # an earlier job moves those odds at most tenfold, since the curing may differ
MOST_FINDINGS = 3  # that are passed on to the next job
NEXT_JOB_SD = 0.4  # by which that job's mix may differ, in the properties' own standard deviations
LEAST_NEWS = 0.25  # a finding's precision over the prior's, under which it is not worth passing on


@dataclass(frozen=True)
class MixKind:
    """This is a kind of mix.

    Attributes:
        shifts: How its properties differ from the described ones: a logarithm, or points for the RH.
        follows_note: Whether it dries about as its delivery note, or its kind of screed, suggests.
    """

    shifts: Mapping[str, float]
    follows_note: bool


USUAL = MixKind({}, follows_note=True)
# These shifts are rounded from a fit to Parrott's slab (1988).
SLOW_STARTER = MixKind(
    {
        SURFACE: np.log(25),
        CAST: 2.0,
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
    follows_note=False,
)


def centre_of(kind: MixKind, history: History) -> Values:
    """Return the values of a place's parameters, were its mix a typical one of some kind."""
    label, values = f"{history.fresh[0]}: ", {}
    for parameter in history.parameters:
        shift = kind.shifts.get(parameter.name.removeprefix(label), 0.0)
        values[parameter.name] = parameter.at(shift / parameter.spread)
    return values


@dataclass(frozen=True)
class MixUnknowns:
    """These are the unknowns that all places of a mix share. They come first among a fit's shared unknowns.

    Attributes:
        concrete: As it is described.
        parameters: Its own properties, and then those of its setting. The names have no label.
        units: What one unit of each unknown does to its parameter: a logarithm, or the parameter's own unit.
        own_count: How many of the parameters are the concrete's own.
    """

    concrete: Material
    parameters: tuple[Parameter, ...]
    units: Floats
    own_count: int

    @property
    def names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    def chance_of(self, kind: MixKind) -> float:
        """Return the chance that the mix is of some kind, before any reading."""
        slow_chance = SLOW_CHANCE
        if self.concrete.is_screed:
            slow_chance = SLOW_SCREED_CHANCE
        elif self.concrete.mix:
            ratio, _ = self.concrete.mix
            slow_chance *= float(np.interp(ratio, SELF_DRYING_RATIOS, [0.2, 1.0]))
        if self.concrete.learned:
            for_slow = self._log_likelihood_of_learned(SLOW_STARTER) - self._log_likelihood_of_learned(USUAL)
            slow_chance = float(expit(logit(slow_chance) + np.clip(for_slow, -MOST_LEARNED, MOST_LEARNED)))
        return slow_chance if kind is SLOW_STARTER else 1 - slow_chance

    def prior(self, kind: MixKind, size: int) -> Gaussian:
        """Return the prior of `size` shared unknowns. Those after the mix's are standard normal."""
        mean = np.array([kind.shifts.get(name, 0.0) for name in self.names])
        spreads, correlations = self.units.copy(), np.eye(len(mean))
        if kind.follows_note and (self.concrete.mix or self.concrete.is_screed):
            around = AROUND_THE_NOTE if self.concrete.mix else AROUND_A_SCREED
            for at, name in enumerate(self.names):
                mean[at], spreads[at] = around.get(name, (0.0, spreads[at]))
            curve = np.flatnonzero([name.startswith("permeability at") for name in self.names])
            correlations[np.ix_(curve, curve)] = NEIGHBOURS_CORRELATION ** np.abs(curve[:, None] - curve)
        covariance = correlations * np.outer(spreads / self.units, spreads / self.units)
        others = size - len(mean)
        prior = Gaussian(
            np.pad(mean / self.units, (0, others)), block_diag(np.linalg.inv(covariance), np.eye(others))
        )
        if not kind.follows_note or self.concrete.is_screed:
            return prior
        time_sd = NORMAL_TIME_SD if self.concrete.mix else UNDESCRIBED_TIME_SD
        centre, slopes = _normal_time(self.concrete, self.parameters[: self.own_count])
        return _given(prior, slopes * self.units[: self.own_count], -centre, time_sd)

    def with_learned(self, prior: Gaussian) -> Gaussian:
        """Return a prior with what earlier jobs have shown of the mix."""
        for finding in self.concrete.learned:
            prior = _given(prior, self._weights(finding), finding.value, finding.spread)
        return prior

    def _weights(self, finding: Finding) -> Floats:
        by_name = dict(finding.weights)
        return np.array([by_name.get(name, 0.0) for name in self.names[: self.own_count]])

    def _log_likelihood_of_learned(self, kind: MixKind) -> float:
        """Return the logarithm of how likely a kind makes the earlier jobs' findings, but for a constant."""
        prior = _marginal(self.prior(kind, len(self.names)), self.own_count)
        weights = np.array([self._weights(finding) for finding in self.concrete.learned])
        values, spreads = np.array([(finding.value, finding.spread) for finding in self.concrete.learned]).T
        covariance = weights @ np.linalg.solve(prior.precision, weights.T) + np.diag(spreads**2)
        away = values - weights @ prior.mean
        return float(-(away @ np.linalg.solve(covariance, away) + np.linalg.slogdet(covariance)[1]) / 2)

    def findings(self, prior: Gaussian, posterior: Gaussian) -> tuple[Finding, ...]:
        """Return the few sums of the concrete's properties that the readings tell most of.

        The prior is divided out, since the next job applies it again.
        """
        before, after = _marginal(prior, self.own_count), _marginal(posterior, self.own_count)
        pull = after.precision @ after.mean - before.precision @ before.mean
        precisions, directions = np.linalg.eigh(after.precision - before.precision)
        findings = []
        for at in np.argsort(-precisions)[:MOST_FINDINGS]:
            weights, precision = directions[:, at], precisions[at]
            if precision < LEAST_NEWS * (weights @ before.precision @ weights):
                continue
            named = zip(self.names, weights.round(3).tolist(), strict=False)
            notable = tuple((name, weight) for name, weight in named if abs(weight) > 0.02)
            value = float(np.clip(weights @ pull / precision, -20, 20))  # the most that site.toml takes
            spread = float(np.sqrt(1 / precision + NEXT_JOB_SD**2))
            findings.append(Finding(notable, round(value, 2), round(spread, 2)))
        return tuple(findings)


@lru_cache(maxsize=16)
def _normal_time(concrete: Material, parameters: Sequence[Parameter]) -> tuple[float, Floats]:
    """Return ln(normal drying time / the described mix's) at the parameters' priors, and its slopes.

    A slope is by the logarithm of a parameter, or by its own unit if it is additive.
    """

    def log_days(deviations: Floats) -> float:
        values = values_at(parameters, deviations)
        labelled = {f"mix: {name}": value for name, value in values.items()}
        return float(np.log(normal_drying_days(with_values("mix", concrete, labelled))))

    step, spreads = 0.5, np.array([parameter.spread for parameter in parameters])
    centre = log_days(np.zeros(len(parameters)))
    moved = np.array([log_days(nudge) for nudge in step * np.eye(len(parameters))])
    expected = float(np.log(normal_drying_days(_as_noted(concrete))))
    return centre - expected, (moved - centre) / (step * spreads)


def _as_noted(concrete: Material) -> Material:
    """Return the concrete whose drying time is expected. One of which nothing is given is an ordinary mix."""
    is_undescribed = concrete.vapour_permeability == library_materials()["concrete"].vapour_permeability
    return of_mix(concrete, REFERENCE_RATIO) if is_undescribed else concrete


def _given(prior: Gaussian, weights: Floats, value: float, spread: float) -> Gaussian:
    """Return a Gaussian, given that a weighted sum of its first unknowns is `value` ± `spread`."""
    weights = np.pad(weights, (0, len(prior.mean) - len(weights)))
    precision = prior.precision + np.outer(weights, weights) / spread**2
    pull = prior.precision @ prior.mean + weights * value / spread**2
    return Gaussian(np.linalg.solve(precision, pull), precision)


def _marginal(whole: Gaussian, count: int) -> Gaussian:
    covariance = np.linalg.inv(whole.precision)[:count, :count]
    return Gaussian(whole.mean[:count], np.linalg.inv(covariance))
