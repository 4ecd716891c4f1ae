"""Step a section with water that freezes in it, implicitly in enthalpy."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.models.conduction.reduced import AirForcing, Trace, follow
from slabwatch.models.conduction.system import System

FUSION_HEAT = 334e3  # J/kg
FREEZING_RANGE_K = 0.5  # soil water freezes evenly between 0 °C and this far below
SPIN_UP_YEARS = 3
MAX_ITERATIONS = 4


@dataclass
class Stepper:
    system: System
    latent: Floats  # J/m at each node
    _factorised: tuple[Floats, Callable[[Floats], Floats]] | None = field(default=None, init=False)

    def follow(self, forcing: AirForcing, watch: Floats, keep: np.ndarray) -> Trace:
        start = self.periodic_state(forcing) if forcing.start is None else forcing.start
        watched, kept = np.empty((len(forcing.airs), len(watch))), np.empty((len(keep), len(start)))
        for step, temperature in enumerate(self.states(forcing, start, len(forcing.airs) - 1)):
            watched[step], kept[keep == step] = watch @ temperature, temperature
        return Trace(watched, kept)

    def enthalpy(self, temperature: Floats) -> Floats:
        """Return each node's enthalpy in J/m, counted from thawed ground at 0 °C."""
        frozen = np.clip(-temperature / FREEZING_RANGE_K, 0, 1)
        return self.system.capacity * temperature - self.latent * frozen

    def states(self, forcing: AirForcing, start: Floats, steps: int) -> Iterator[Floats]:
        """Yield each step's state.

        Enthalpy moves by what the linearised equations carry, so energy is conserved at any iteration.
        """
        capacity, temperature = self.system.capacity, start
        freezing_capacity = capacity + self.latent / FREEZING_RANGE_K
        held = self.enthalpy(start)
        yield start
        for step in range(1, steps + 1):
            system, before = self.system, held
            for _ in range(MAX_ITERATIONS):
                freezing = (temperature < 0) & (temperature > -FREEZING_RANGE_K)
                slope = np.where(freezing, freezing_capacity, capacity) / forcing.step_s
                load = (
                    system.ties @ forcing.airs[step] + slope * temperature - (held - before) / forcing.step_s
                )
                linear = self._solver(slope)(load)
                held = held + slope * forcing.step_s * (linear - temperature)
                cold = np.minimum(held / freezing_capacity, (held + self.latent) / capacity)
                temperature = np.maximum(held / capacity, cold)
                if np.abs(temperature - linear).max() < 0.05:
                    break
            yield temperature

    def _solver(self, slope: Floats) -> Callable[[Floats], Floats]:
        if self._factorised is None or not np.array_equal(self._factorised[0], slope):
            self._factorised = (slope, self.system.solver(slope))
        return self._factorised[1]

    def periodic_state(self, forcing: AirForcing) -> Floats:
        """Find the yearly cycle.

        Deep ground takes decades to settle, so each year's gain is taken to its steady end.
        """
        year, size = forcing.steps_per_year, len(self.latent)
        start = follow(self.system, forcing, np.zeros((0, size)), np.array([0])).kept[0]
        settle = self.system.solver(0.0)
        for _ in range(SPIN_UP_YEARS):
            for end in self.states(forcing, start, year):  # noqa: B007
                pass
            start = end + settle((self.enthalpy(end) - self.enthalpy(start)) / (year * forcing.step_s))
        return start
