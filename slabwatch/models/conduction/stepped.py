"""Step a section with water that freezes in it, implicitly in enthalpy."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.models.conduction.reduced import AirForcing, SectionHistory, follow
from slabwatch.models.conduction.system import System

FUSION_HEAT = 334e3  # J/kg, of water
# The rest are ours.
FREEZING_RANGE_K = 0.5  # soil water freezes evenly between 0 °C and this far below
SPIN_UP_YEARS = 3  # that are stepped to find the yearly cycle
MAX_ITERATIONS = 4  # in one step
SETTLED_K = 0.05  # a step is done when freezing moves no node further than this from the linear solution


@dataclass
class Stepper:
    """A section whose water freezes. Its conductivities stay as they are."""

    system: System
    latent: Floats  # J/m that each node gives off when all of its water freezes
    _factorised: tuple[Floats, Callable[[Floats], Floats]] | None = field(default=None, init=False)

    def follow(self, forcing: AirForcing, watch: Floats, keep: np.ndarray) -> SectionHistory:
        """Follow the section through time. The arguments are those of `Reduced.follow`."""
        start = forcing.start
        if start is None:
            start = self.periodic_state(forcing)
        watched = np.empty((len(forcing.airs), len(watch)))
        kept = np.empty((len(keep), len(start)))
        for step, temperature in enumerate(self.states(forcing, start, len(forcing.airs) - 1)):
            watched[step] = watch @ temperature
            kept[keep == step] = temperature
        return SectionHistory(watched, kept)

    def enthalpy(self, temperature: Floats) -> Floats:
        """Return each node's enthalpy in J/m, counted from thawed ground at 0 °C."""
        frozen_share = np.clip(-temperature / FREEZING_RANGE_K, 0, 1)
        return self.system.capacity * temperature - self.latent * frozen_share

    def states(self, forcing: AirForcing, start: Floats, steps: int) -> Iterator[Floats]:
        """Yield the nodes' °C at the start and after each step.

        Enthalpy moves by what the linearised equations carry, so energy is conserved at any iteration.
        """
        step_s = forcing.step_s
        capacity = self.system.capacity
        freezing_capacity = capacity + self.latent / FREEZING_RANGE_K
        temperature = start
        enthalpy = self.enthalpy(start)
        yield start
        for step in range(1, steps + 1):
            enthalpy_before = enthalpy
            for _ in range(MAX_ITERATIONS):
                is_freezing = (temperature < 0) & (temperature > -FREEZING_RANGE_K)
                slope = np.where(is_freezing, freezing_capacity, capacity) / step_s
                from_airs = self.system.ties @ forcing.airs[step]
                load = from_airs + slope * temperature - (enthalpy - enthalpy_before) / step_s
                linear = self._solver(slope)(load)
                enthalpy = enthalpy + slope * step_s * (linear - temperature)
                if_thawed = enthalpy / capacity
                if_freezing = enthalpy / freezing_capacity
                if_frozen = (enthalpy + self.latent) / capacity
                temperature = np.maximum(if_thawed, np.minimum(if_freezing, if_frozen))
                if np.abs(temperature - linear).max() < SETTLED_K:
                    break
            yield temperature

    def _solver(self, slope: Floats) -> Callable[[Floats], Floats]:
        """Return a solver with `slope` on the diagonal. The last one serves until a node freezes or thaws."""
        if self._factorised is None or not np.array_equal(self._factorised[0], slope):
            self._factorised = (slope, self.system.solver(slope))
        return self._factorised[1]

    def periodic_state(self, forcing: AirForcing) -> Floats:
        """Return the nodes' °C at the start of the yearly cycle, beginning from the cycle without freezing.

        Deep ground takes decades to settle. So the heat that a year has gained is taken as a steady source,
        and the state is moved to where that source would bring it in the end.
        """
        year = forcing.steps_per_year
        watch_nothing = np.zeros((0, len(self.latent)))
        start = follow(self.system, forcing, watch_nothing, keep=np.array([0])).kept[0]
        steady_response = self.system.solver(0.0)
        for _ in range(SPIN_UP_YEARS):
            for state in self.states(forcing, start, year):
                end = state
            gain_w_m = (self.enthalpy(end) - self.enthalpy(start)) / (year * forcing.step_s)
            start = end + steady_response(gain_w_m)
        return start
