"""Say what is believed of a mix before it has been read. It is one of two kinds.

Most concrete dries about as its delivery note suggests. Some stays nearly saturated for months: it was cured
wet or rained on, and a curing compound, a trowelled skin or still air slows its surface. One Gaussian wide
enough for both would blur every ordinary date. So each kind is fitted, and the readings weigh the two.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.forecast.fit.history import CAST, SURFACE, History
from slabwatch.models.fitting import Parameter, Values, values_at
from slabwatch.models.gauss_newton import Gaussian
from slabwatch.models.materials.layers import Finding, Material
from slabwatch.models.materials.properties import with_values
from slabwatch.models.normal_drying import normal_drying_days

# How mixes of one water-cement ratio differ, as standard deviations of a logarithm. The ratio tells little of
# the shape of a mix's curves, so these are wide. They are ours, and were chosen on simulated slabs.
DESCRIBED_SPREADS = {
    "permeability": 0.55,
    "permeability at 60 %": 0.5,
    "permeability at 78 %": 0.3,
    "permeability at 86 %": 0.3,
    "permeability at 92 %": 0.35,
    "permeability at 98 %": 0.35,
    "water capacity": 0.1,
    "water capacity over 85 %": 0.15,
    "hydration": 0.35,
    "young permeability": 0.5,
}
# The ratio does tell how long the mix takes in Hedenblad's normal case, to about this share.
NORMAL_TIME_SD = 0.3
MOST_FINDINGS = 3  # that are passed on to the next job
NEXT_JOB_SD = 0.4  # by which that job's mix may differ, in the properties' own standard deviations
LEAST_NEWS = 0.25  # a finding's precision over the prior's, under which it is not worth passing on


@dataclass(frozen=True)
class MixKind:
    """This is a kind of mix.

    Attributes:
        chance: That a mix is of this kind, before any reading.
        shifts: How its properties differ from the described ones: a logarithm, or points for the RH.
        keeps_normal_time: Whether a described mix takes about the time that its ratio gives.
    """

    chance: float
    shifts: Mapping[str, float]
    keeps_normal_time: bool


USUAL = MixKind(0.75, {}, keeps_normal_time=True)
# These shifts are rounded from a fit to Parrott's slab (1988). The chance is ours: no survey gives it.
SLOW_STARTER = MixKind(
    0.25,
    {
        SURFACE: np.log(25),
        CAST: 2.0,
        "water capacity over 85 %": np.log(2.5),
        "hydration": np.log(0.3),
        "permeability at 60 %": np.log(2),
        "permeability at 78 %": np.log(1.5),
        "permeability at 92 %": np.log(0.5),
    },
    keeps_normal_time=False,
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

    def prior(self, kind: MixKind, size: int) -> Gaussian:
        """Return the prior of `size` shared unknowns. Those after the mix's are standard normal."""
        mean, precision = np.zeros(size), np.eye(size)
        for at, (name, unit) in enumerate(zip(self.names, self.units, strict=True)):
            mean[at] = kind.shifts.get(name, 0.0) / unit
            if self.concrete.mix and name in DESCRIBED_SPREADS:
                precision[at, at] = (unit / DESCRIBED_SPREADS[name]) ** 2
        prior = Gaussian(mean, precision)
        if not (self.concrete.mix and kind.keeps_normal_time):
            return prior
        own = slice(self.own_count)
        centre, slopes = _normal_time(self.concrete, self.parameters[own])
        return _given(prior, slopes * self.units[own], -centre, NORMAL_TIME_SD)

    def with_learned(self, prior: Gaussian) -> Gaussian:
        """Return a prior with what earlier jobs have shown of the mix."""
        for finding in self.concrete.learned:
            by_name = dict(finding.weights)
            weights = np.array([by_name.get(name, 0.0) for name in self.names[: self.own_count]])
            prior = _given(prior, weights, finding.value, finding.spread)
        return prior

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
    return centre - float(np.log(normal_drying_days(concrete))), (moved - centre) / (step * spreads)


def _given(prior: Gaussian, weights: Floats, value: float, spread: float) -> Gaussian:
    """Return a Gaussian, given that a weighted sum of its first unknowns is `value` ± `spread`."""
    weights = np.pad(weights, (0, len(prior.mean) - len(weights)))
    precision = prior.precision + np.outer(weights, weights) / spread**2
    pull = prior.precision @ prior.mean + weights * value / spread**2
    return Gaussian(np.linalg.solve(precision, pull), precision)


def _marginal(whole: Gaussian, count: int) -> Gaussian:
    covariance = np.linalg.inv(whole.precision)[:count, :count]
    return Gaussian(whole.mean[:count], np.linalg.inv(covariance))
