"""Co-simulate the 1D slab and the 2D ground.

The ground gives the slab the temperature under it. The slab knows of evaporation, heating and its
covering, and hands them back as the room temperature that would send the same heat into a bare floor.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.models.column import ABOVE, HEATING, Column
from slabwatch.models.transport.solver import Solution

AGREED_K = 0.01  # ours: far under any sensor's error
MAX_ROUNDS = 10  # ours: after these, the run warns and goes on


@dataclass(frozen=True)
class Coupled:
    room: Floats  # the equivalent room temperature, °C
    rounds: int
    change_k: float  # of the temperature under the slab, in the last round

    @property
    def converged(self) -> bool:
        return self.change_k <= AGREED_K


def equivalent_room(
    column: Column, solution: Solution, times_s: Floats, depth_m: float, resistance: float
) -> Floats:
    """Return the room's °C that would send the slab's heat into a bare floor: T_room = T_slab + R·q.

    q is the heat that enters the column from the room and from the pipes, less what evaporation takes.

    Args:
        column, solution, times_s: The solved slab.
        depth_m: Where T_slab is read, from the column's top. It lies under any pipes.
        resistance: R from there up to the room, in m² K/W.
    """
    inflow_j_m2 = solution.energy_inflow[:, [ABOVE, HEATING]].sum(axis=1)
    middles_s = (times_s[1:] + times_s[:-1]) / 2
    inflow_w_m2 = np.interp(times_s, middles_s, inflow_j_m2 / np.diff(times_s))
    slab_celsius = column.sample(solution.temperature, [depth_m])[:, 0]
    return slab_celsius + resistance * inflow_w_m2


def cosimulate(ground: Callable[[Floats], Floats], slab: Callable[[Floats], Floats], room: Floats) -> Coupled:
    """Solve the ground and the slab in turn, over their whole record, until they agree.

    Args:
        ground: Takes the room's °C at each step to that under the slab.
        slab: Takes the °C under the slab to the equivalent room's.
        room: The measured room's °C, from which the exchange starts.
    """
    under_slab = ground(room)
    rounds = 0
    change_k = np.inf
    while change_k > AGREED_K and rounds < MAX_ROUNDS:
        room = slab(under_slab)
        new_under_slab = ground(room)
        change_k = float(np.abs(new_under_slab - under_slab).max())
        under_slab = new_under_slab
        rounds += 1
    return Coupled(room, rounds, change_k)
