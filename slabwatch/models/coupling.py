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

AGREED_K = 0.01
MAX_ROUNDS = 10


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
    """Return the room's °C from that at a depth under any pipes, and the `resistance` up from there."""
    heat = solution.energy_inflow[:, [ABOVE, HEATING]].sum(axis=1) / np.diff(times_s)
    flow = np.interp(times_s, (times_s[1:] + times_s[:-1]) / 2, heat)
    return column.sample(solution.temperature, [depth_m])[:, 0] + resistance * flow


def cosimulate(ground: Callable[[Floats], Floats], slab: Callable[[Floats], Floats], room: Floats) -> Coupled:
    """Exchange whole series until they agree. `ground` maps room to underside, and `slab` the reverse."""
    under, rounds, change_k = ground(room), 0, np.inf
    while change_k > AGREED_K and rounds < MAX_ROUNDS:
        room = slab(under)
        under, before = ground(room), under
        rounds, change_k = rounds + 1, float(np.abs(under - before).max())
    return Coupled(room, rounds, change_k)
