"""Step through time by a two-stage, L-stable Runge-Kutta method (Alexander 1977) with Newton's iteration.

What the nodes hold is carried from step to step beside the state, and changes only by what the
linearised equations move. So energy and water are conserved however early the iteration stops.
"""

import math

import numpy as np

from slabwatch.arrays import DAY_S, Floats
from slabwatch.models.transport import network as nw
from slabwatch.models.transport.balance import (
    BY_MOISTURE,
    BY_T,
    VALUE,
    Work,
    assemble,
    compiled,
    grow_older,
    remember,
    store,
)
from slabwatch.models.transport.band import factorise, substitute

GAMMA = 1 - math.sqrt(0.5)
KELVIN_PER_MOISTURE = 50.0  # errors are weighed so that 2 points of RH equal 1 K
SHORTEST_STEP_S = 1e-3
MAX_ITERATIONS = 12
MAX_STEPS_PER_INTERVAL = 20_000


@compiled
def magnitude(change: Floats) -> float:
    """Return the largest change, in kelvin or its equal in moisture."""
    largest = 0.0
    for row in range(0, len(change), 2):
        size = abs(change[row]) + KELVIN_PER_MOISTURE * abs(change[row + 1])
        if not size < 1e30:
            return math.inf
        largest = max(largest, size)
    return largest


@compiled
def advance(state: Floats, excess: Floats) -> bool:
    """Take `excess` off the state. Returns whether it all went; Newton's method cycles at saturation
    unless a node that crosses it stops just on the other side."""
    whole = True
    for row in range(0, len(state), 2):
        before, after = state[row + 1], state[row + 1] - excess[row + 1]
        limited = min(max(after, min(before, 1.0) - 0.2), before + 0.2 if before < 1.0 else after)
        if before <= 1.0 and limited > 1.0 + 1e-6:
            limited = 1.0 + 1e-6
        elif before > 1.0 and limited < 1.0 - 1e-6:
            limited = 1.0 - 1e-6
        whole = whole and limited == after
        state[row] -= excess[row]
        state[row + 1] = limited
    return whole


@compiled
def solve_stage(
    net: nw.Network,
    tables: nw.Tables,
    state: Floats,
    held: Floats,
    climate: Floats,
    seconds: float,
    tolerance: float,
    work: Work,
) -> bool:
    """Take one implicit Euler step.

    It updates `state` and `held`, and leaves the flows in `work.supplied`.
    """
    excess = work.residual
    for _ in range(MAX_ITERATIONS):
        store(net, tables, state, work)
        assemble(net, state, held, climate, seconds, work)
        factorise(work.jacobian)
        substitute(work.jacobian, excess)
        size = magnitude(excess)
        if size == math.inf:
            return False
        if advance(state, excess) and size < tolerance:
            for row in range(len(held)):
                by_t, by_m = excess[row - row % 2], excess[row - row % 2 + 1]
                held[row] = (
                    work.stored[row, VALUE]
                    - work.stored[row, BY_T] * by_t
                    - work.stored[row, BY_MOISTURE] * by_m
                )
            for tie in range(len(net.tie_node)):
                by_t, by_m = excess[2 * net.tie_node[tie]], excess[2 * net.tie_node[tie] + 1]
                for kind in range(2):
                    work.supplied[tie, kind, VALUE] -= (
                        work.supplied[tie, kind, BY_T] * by_t + work.supplied[tie, kind, BY_MOISTURE] * by_m
                    )
            return True
    return False


@compiled
def integrate(
    net: nw.Network,
    tables: nw.Tables,
    times_s: Floats,
    climates: Floats,
    cast_s: float,
    tolerance: float,
    step_s: float,
    held: Floats,
    states: Floats,
    inflow: Floats,
    work: Work,
) -> float:
    """Fill `states[1:]` and the `inflow` of each interval, from `states[0]` and `held`.

    Steps end on every given time. Between two, a boundary's temperature and humidity are linear and
    its transfer coefficients stay as at the first. Returns the next step's length, or NaN on failure.
    """
    size = len(held)
    state, trial, trial_held, first_held = states[0].copy(), np.empty(size), np.empty(size), np.empty(size)
    climate, gained = np.empty(climates.shape[1:]), np.empty(inflow.shape[1:])
    for k in range(len(times_s) - 1):
        span, done, attempts = times_s[k + 1] - times_s[k], 0.0, 0
        while done < span * (1 - 1e-12):
            attempts += 1
            if step_s < SHORTEST_STEP_S or attempts > MAX_STEPS_PER_INTERVAL:
                return math.nan
            seconds = (span - done) / math.ceil((span - done) / step_s - 1e-9)
            gained[:] = 0.0
            for row in range(size):
                trial[row], trial_held[row] = state[row], held[row]
            solved = True
            for stage in range(2):
                share = (done + (seconds if stage else GAMMA * seconds)) / span
                for side in range(len(climate)):
                    for column in range(climates.shape[2]):
                        rise = climates[k + 1, side, column] - climates[k, side, column]
                        climate[side, column] = climates[k, side, column] + (
                            share * rise if column <= nw.HUMIDITY else 0.0
                        )
                age_days = max(times_s[k] + done - cast_s, 0.0) / DAY_S
                grow_older(net, tables, age_days, (share * span - done) / DAY_S, work)
                solved = solve_stage(
                    net, tables, trial, trial_held, climate, GAMMA * seconds, tolerance / 2, work
                )
                if not solved:
                    break
                weight = seconds * (GAMMA if stage else 1 - GAMMA)
                for tie in range(len(net.tie_node)):
                    for kind in range(2):
                        gained[net.tie_boundary[tie], kind] += weight * work.supplied[tie, kind, VALUE]
                if stage == 0:
                    for row in range(size):
                        first_held[row] = trial_held[row]
                        trial_held[row] = held[row] + (first_held[row] - held[row]) * (1 - GAMMA) / GAMMA
                        work.residual[row] = (state[row] - trial[row]) * (1 - GAMMA) / GAMMA
                    if magnitude(work.residual) < 10.0:  # a jump is no trend to follow
                        advance(trial, work.residual)
            if not solved:
                step_s = seconds / 4
                continue
            # The gap to a first-order solution, passed through the Jacobian to leave out stiff parts.
            for row in range(size):
                work.residual[row] = trial_held[row] - held[row] - (first_held[row] - held[row]) / GAMMA
            substitute(work.jacobian, work.residual)
            error = magnitude(work.residual) / tolerance
            proposal = seconds * min(max(0.85 / math.sqrt(error + 1e-12), 0.2), 4.0)
            if error > 1.0 and seconds > 1.0:
                step_s = proposal
                continue
            step_s = max(proposal, min(2 * seconds, 1.0))
            done += seconds
            for row in range(size):
                state[row], held[row] = trial[row], trial_held[row]
            remember(net, tables, state, seconds / DAY_S, work)
            for side in range(len(gained)):
                for kind in range(2):
                    inflow[k, side, kind] += gained[side, kind]
        for row in range(size):
            states[k + 1, row] = state[row]
    return step_s
