"""A linear section through time, as a few dozen modes that are each integrated exactly.

The modes span the section's responses at time constants from a step to infinity (rational Krylov
projection), so the steady state is exact.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh, qr
from scipy.signal import lfilter

from slabwatch.arrays import YEAR_S, Floats
from slabwatch.models.conduction.system import System

TIME_CONSTANTS = 4  # from a step to a year, beside the steady state
MOMENTS = 3  # responses at each of them


@dataclass(frozen=True)
class Course:
    """The airs at even steps, linear between them, and how the section starts."""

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


def follow(system: System, course: Course, watch: Floats, keep: np.ndarray) -> Trace:
    """`watch` is a matrix over the nodes, and `keep` lists the steps at which all nodes are wanted."""
    rates, shapes = _modes(system, course)
    settled = (shapes.T @ system.ties / rates[:, None]) @ course.airs.T  # what each mode tends to
    decay = np.exp(-rates * course.step_s)
    mean_decay = -np.expm1(-rates * course.step_s) / (rates * course.step_s)
    modes = np.empty_like(settled)
    for mode, target in enumerate(settled):
        weights = [1 - mean_decay[mode], mean_decay[mode] - decay[mode]]
        modes[mode], _ = lfilter(weights, [1, -decay[mode]], target, zi=[-weights[0] * target[0]])
    if course.start is None:
        year = course.steps_per_year
        first = modes[:, year] / -np.expm1(-rates * year * course.step_s)
    else:
        first = shapes.T @ (system.capacity * course.start)
    faded = np.minimum(np.outer(rates * course.step_s, np.arange(len(course.airs))), 50)
    modes += first[:, None] * np.exp(-faded)
    return Trace(((watch @ shapes) @ modes).T, (shapes @ modes[:, keep]).T)


def _modes(system: System, course: Course) -> tuple[Floats, Floats]:
    """Rates of decay in 1/s, and shapes that are orthonormal under the capacities."""
    capacity = system.capacity[:, None]
    loads = system.ties if course.start is None else np.column_stack([system.ties, system.capacity * course.start])
    responses = [] if course.start is None else [course.start[:, None]]
    for seconds in [np.inf, *np.geomspace(course.step_s, YEAR_S, TIME_CONSTANTS)]:
        solve, load = system.solver(system.capacity / seconds), loads
        for _ in range(MOMENTS):
            responses.append(solve(load))
            load = capacity * responses[-1]
    weighed = np.sqrt(capacity) * np.hstack(responses)
    basis = qr(weighed, mode="economic", overwrite_a=True, check_finite=False)[0] / np.sqrt(capacity)
    rates, mixing = eigh(basis.T @ (system.conductance @ basis))
    return rates, basis @ mixing
