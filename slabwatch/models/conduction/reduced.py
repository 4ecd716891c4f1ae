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

TIME_CONSTANTS = 4  # from a step to a year, beside the steady state
MOMENTS = 3  # responses at each of them
NO_STEPS = np.zeros(0, np.int64)


@dataclass(frozen=True)
class AirForcing:
    """This holds the airs at even steps, linear between them, and how the section starts."""

    airs: Floats  # [time, air], °C
    step_s: float
    start: Floats | None = None  # by node. Without it, the first year has been repeating for ever

    @property
    def steps_per_year(self) -> int:
        return round(YEAR_S / self.step_s)


@dataclass(frozen=True)
class Trace:
    watched: Floats  # [time, row of the watching matrix]
    kept: Floats  # [kept time, node]


@dataclass(frozen=True)
class Reduced:
    """A reduced section serves any forcing with the step and the start that it was made for."""

    rates: Floats  # of decay, 1/s
    shapes: Floats  # [node, mode]
    gains: Floats  # [air, mode]: what a mode tends to, for each °C
    capacity: Floats  # by node

    def follow(self, forcing: AirForcing, watch: Floats, keep: np.ndarray = NO_STEPS) -> Trace:
        """Follow the forcing.

        `watch` is a matrix over the nodes, and `keep` lists the steps at which all nodes are wanted.
        """
        shapes, settled, per_step = self.shapes, forcing.airs @ self.gains, self.rates * forcing.step_s
        if forcing.start is None:
            year = forcing.steps_per_year
            first = _relax(settled[: year + 1], per_step, 0 * per_step)[-1] / -np.expm1(-per_step * year)
        else:
            first = shapes.T @ (self.capacity * forcing.start)
        modes = _relax(settled, per_step, first)
        return Trace(modes @ (watch @ shapes).T, modes[keep] @ shapes.T)


def reduce(system: System, forcing: AirForcing) -> Reduced:
    rates, shapes = _modes(system, forcing)
    return Reduced(rates, shapes, system.ties.T @ shapes / rates, system.capacity)


def follow(system: System, forcing: AirForcing, watch: Floats, keep: np.ndarray = NO_STEPS) -> Trace:
    return reduce(system, forcing).follow(forcing, watch, keep)


@njit(cache=True)
def _relax(settled: Floats, per_step: Floats, first: Floats) -> Floats:
    """Return the modes by time. This is exact for targets that are linear within a step."""
    decay, mean_decay = np.exp(-per_step), -np.expm1(-per_step) / per_step
    modes = np.empty_like(settled)
    modes[0] = first
    for step in range(1, len(settled)):
        for mode in range(len(first)):
            before, after = settled[step - 1, mode], settled[step, mode]
            lag = decay[mode] * (modes[step - 1, mode] - before) - mean_decay[mode] * (after - before)
            modes[step, mode] = after + lag
    return modes


def _modes(system: System, forcing: AirForcing) -> tuple[Floats, Floats]:
    """Return the rates of decay in 1/s, and shapes that are orthonormal under the capacities."""
    capacity = system.capacity[:, None]
    loads = (
        system.ties
        if forcing.start is None
        else np.column_stack([system.ties, system.capacity * forcing.start])
    )
    responses = [] if forcing.start is None else [forcing.start[:, None]]
    for seconds in [np.inf, *np.geomspace(forcing.step_s, YEAR_S, TIME_CONSTANTS)]:
        solve, load = system.solver(system.capacity / seconds), loads
        for _ in range(MOMENTS):
            responses.append(solve(load))
            load = capacity * responses[-1]
    weighed = np.sqrt(capacity) * np.hstack(responses)
    basis = qr(weighed, mode="economic", overwrite_a=True, check_finite=False)[0] / np.sqrt(capacity)
    rates, mixing = eigh(basis.T @ (system.conductance @ basis))
    return rates, basis @ mixing
