"""Solve a heat and moisture network under given boundaries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slabwatch.arrays import DAY_S, Floats
from slabwatch.errors import SlabwatchError
from slabwatch.models.transport import network as nw
from slabwatch.models.transport.balance import ENERGY, VALUE, WATER, Work, grow_older, remember, store
from slabwatch.models.transport.stepping import integrate

# A zero resistance becomes a transfer so strong that the surface follows to within about 1e-4.
FIXED_HEAT_TRANSFER = 1e6  # W/(m² K)
FIXED_LIQUID_TRANSFER = 1.0  # kg/(m² s)
OLD_DAYS = 1e5  # the age of concrete whose casting is not given
TOLERANCE_K = 0.1


@dataclass(frozen=True)
class Boundary:
    """A boundary is air, or a measured state, behind two resistances. Each is a number or one for each time.

    A resistance holds until the next time. Zero fixes the surface's state, and infinity seals it.
    """

    temperature: Floats | float = 20.0  # °C
    rh: Floats | float = 50.0  # %
    thermal_resistance: Floats | float = np.inf  # m² K/W
    vapour_resistance: Floats | float = np.inf  # s/m


SEALED = Boundary()
SATURATED_GROUND = Boundary(temperature=10.0, rh=100.0, vapour_resistance=0.0)


@dataclass(frozen=True)
class State:
    """This is where a solution stands. A restart from here equals a solution that never stopped."""

    values: Floats  # temperature and moisture state of each node, in turn
    held: Floats | None = None  # energy and water of each node, in turn
    step_s: float = 60.0
    past: Floats | None = (
        None  # each cell's maturity and least water. Without it, it has only dried, at 20 °C
    )

    def wetted(self, rh: Floats) -> "State":
        """Return this with each node's RH in % raised by water from outside. The maturity stays."""
        past = None if self.past is None else self.past + np.array([0.0, np.inf])
        return replace(State.of(self.values[0::2], rh), past=past)

    @classmethod
    def of(cls, temperature: Floats, rh: Floats) -> "State":
        return cls(np.column_stack([temperature, np.minimum(rh, 100) / 100]).ravel())


@dataclass(frozen=True)
class Solution:
    values: Floats  # [time, 2 × node]
    energy_inflow: Floats  # [interval, boundary], J/m², the enthalpy of moisture included
    water_inflow: Floats  # [interval, boundary], kg/m²
    end: State

    @property
    def temperature(self) -> Floats:
        return self.values[:, 0::2]

    @property
    def rh(self) -> Floats:
        return 100 * np.minimum(self.values[:, 1::2], 1.0)


def solve(
    net: nw.Network,
    tables: nw.Tables,
    boundaries: Sequence[Boundary],
    times_s: Floats,
    start: State,
    cast_s: float | None = None,
    tolerance_k: float = TOLERANCE_K,
) -> Solution:
    """Solve the heat and moisture equations of EN 15026, and return the state at each time.

    Args:
        net: The mesh.
        tables: Its materials.
        boundaries: One for each number that the network's ties use.
        times_s: Ascending times in seconds. A boundary's temperature and RH are linear between them.
        start: The state at the first time.
        cast_s: When the concrete was cast. Without it, the concrete is old.
        tolerance_k: The most that one step may err, in kelvin or in twice as many points of RH.
    """
    times_s = np.ascontiguousarray(times_s, dtype=np.float64)
    cast_s = float(times_s[0] - OLD_DAYS * DAY_S if cast_s is None else cast_s)
    age_days, size = max(times_s[0] - cast_s, 0.0) / DAY_S, len(start.values)
    past = np.tile([age_days, np.inf], (len(net.cell_node), 1)) if start.past is None else start.past
    work = Work.of(net, tables, size, past)
    states, inflow = np.empty((len(times_s), size)), np.zeros((len(times_s) - 1, len(boundaries), 2))
    states[0] = start.values
    remember(net, tables, states[0], 0.0, work)
    grow_older(net, tables, age_days, 0.0, work)
    store(net, tables, states[0], work)
    held = (work.stored[:, VALUE] if start.held is None else start.held).copy()
    climates = _climates(boundaries, len(times_s))
    step_s = integrate(
        net, tables, times_s, climates, cast_s, tolerance_k, start.step_s, held, states, inflow, work
    )
    if np.isnan(step_s) and tolerance_k > TOLERANCE_K:
        # A coarse step can leave a node across a kink of its curve, where Newton's method then cycles.
        return solve(net, tables, boundaries, times_s, start, cast_s, TOLERANCE_K)
    if np.isnan(step_s):
        raise SlabwatchError(
            "the heat and moisture model found no solution. Check the materials' values and units."
        )
    return Solution(
        states, inflow[..., ENERGY], inflow[..., WATER], State(states[-1].copy(), held, step_s, work.past)
    )


def _climates(boundaries: Sequence[Boundary], count: int) -> Floats:
    climates = np.empty((count, len(boundaries), nw.LIQUID_TRANSFER + 1))
    for side, boundary in enumerate(boundaries):
        fixed = np.equal(boundary.vapour_resistance, 0)
        climate = climates[:, side]
        climate[:, nw.TEMPERATURE] = boundary.temperature
        climate[:, nw.HUMIDITY] = np.minimum(boundary.rh, 100) / 100
        climate[:, nw.HEAT_TRANSFER] = 1 / np.maximum(boundary.thermal_resistance, 1 / FIXED_HEAT_TRANSFER)
        climate[:, nw.VAPOUR_TRANSFER] = 1 / np.where(fixed, np.inf, boundary.vapour_resistance)
        climate[:, nw.LIQUID_TRANSFER] = fixed * FIXED_LIQUID_TRANSFER
    return climates
