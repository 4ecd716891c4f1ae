"""Follow a linear section through time as a few dozen modes, each of which is integrated exactly.

The modes span the section's responses at time constants from a step to infinity (rational Krylov
projection), so the steady state is exact.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.linalg import eigh, qr

from slabwatch.arrays import YEAR_S, Floats
from slabwatch.models.conduction.system import System

# Ours: the size of the projection.
TIME_CONSTANTS = 4  # from a step to a year, beside the steady state
MOMENTS = 3  # responses at each of them
NO_STEPS = np.zeros(0, np.int64)


@dataclass(frozen=True)
class AirForcing:
    """The airs at even steps, linear between them, and how the section starts."""

    airs: Floats  # [time, air], °C
    step_s: float
    start: Floats | None = None  # °C by node. Without it, the first year has been repeating for ever

    @property
    def steps_per_year(self) -> int:
        return round(YEAR_S / self.step_s)


@dataclass(frozen=True)
class SectionHistory:
    """What is kept of a section that has been followed through time."""

    watched: Floats  # [time, row of the matrix `watch`]
    kept: Floats  # [kept time, node], °C


@dataclass(frozen=True)
class Reduced:
    """A section as its modes. It serves any forcing with the step and the start that it was made for."""

    rates: Floats  # of decay, 1/s
    shapes: Floats  # [node, mode]
    gains: Floats  # [air, mode]: what a mode tends to, for each °C
    capacity: Floats  # by node

    def follow(self, forcing: AirForcing, watch: Floats, keep: np.ndarray = NO_STEPS) -> SectionHistory:
        """Follow the section through time.

        Args:
            forcing: The airs, and the start.
            watch: Each row weighs the nodes' temperatures into one value that is wanted at every step.
            keep: The steps at which all nodes' temperatures are wanted.
        """
        targets = forcing.airs @ self.gains  # what each mode would settle at, by time
        decay_per_step = self.rates * forcing.step_s
        if forcing.start is None:
            # A year from rest ends at e. A start at s ends at e + s·exp(−decay), and must end at s.
            year = forcing.steps_per_year
            year_from_rest = _relax(targets[: year + 1], decay_per_step, np.zeros(len(self.rates)))
            first = year_from_rest[-1] / -np.expm1(-decay_per_step * year)
        else:
            first = self.shapes.T @ (self.capacity * forcing.start)
        modes = _relax(targets, decay_per_step, first)
        return SectionHistory(watched=modes @ (watch @ self.shapes).T, kept=modes[keep] @ self.shapes.T)


def reduce(system: System, forcing: AirForcing) -> Reduced:
    rates, shapes = _modes(system, forcing)
    gains = system.ties.T @ shapes / rates
    return Reduced(rates, shapes, gains, system.capacity)


def follow(system: System, forcing: AirForcing, watch: Floats, keep: np.ndarray = NO_STEPS) -> SectionHistory:
    """Reduce a section and follow it once, as `Reduced.follow` does."""
    return reduce(system, forcing).follow(forcing, watch, keep)


@njit(cache=True)
def _relax(targets: Floats, decay_per_step: Floats, first: Floats) -> Floats:
    """Return the modes by time, from dm/dt = rate·(target − m). It is exact for targets linear in a step."""
    decay = np.exp(-decay_per_step)
    mean_decay = -np.expm1(-decay_per_step) / decay_per_step
    modes = np.empty_like(targets)
    modes[0] = first
    for step in range(1, len(targets)):
        for mode in range(len(first)):
            before = targets[step - 1, mode]
            after = targets[step, mode]
            lag = decay[mode] * (modes[step - 1, mode] - before) - mean_decay[mode] * (after - before)
            modes[step, mode] = after + lag
    return modes


def _modes(system: System, forcing: AirForcing) -> tuple[Floats, Floats]:
    """Return the rates of decay in 1/s, and shapes that are orthonormal under the capacities."""
    capacity = system.capacity[:, None]
    first_loads = system.ties
    responses = []
    if forcing.start is not None:
        first_loads = np.column_stack([system.ties, system.capacity * forcing.start])
        responses.append(forcing.start[:, None])
    for time_constant_s in [np.inf, *np.geomspace(forcing.step_s, YEAR_S, TIME_CONSTANTS)]:
        solve = system.solver(system.capacity / time_constant_s)
        loads = first_loads
        for _ in range(MOMENTS):
            response = solve(loads)
            responses.append(response)
            loads = capacity * response
    weighted = np.sqrt(capacity) * np.hstack(responses)
    orthonormal, _ = qr(weighted, mode="economic", overwrite_a=True, check_finite=False)
    basis = orthonormal / np.sqrt(capacity)
    rates, mixing = eigh(basis.T @ (system.conductance @ basis))
    return rates, basis @ mixing
