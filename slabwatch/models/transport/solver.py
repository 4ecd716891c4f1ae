"""Solve a heat and moisture network under given boundaries."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slabwatch.arrays import DAY_S, Floats
from slabwatch.errors import SlabwatchError
from slabwatch.models.transport import network as nw
from slabwatch.models.transport.balance import ENERGY, VALUE, WATER, Work, store
from slabwatch.models.transport.stepping import integrate

# A zero resistance becomes a transfer so strong that the surface follows to within about 1e-4.
FIXED_HEAT_TRANSFER = 1e6  # W/(m² K)
FIXED_LIQUID_TRANSFER = 1.0  # kg/(m² s)
HYDRATION_DAYS = 20.0  # the time constant with which young concrete binds its `hydration_water`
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
        cast_s: When the concrete was cast. Without it, hydration is over.
        tolerance_k: The most that one step may err, in kelvin or in twice as many points of RH.
    """
    times_s = np.ascontiguousarray(times_s, dtype=np.float64)
    hydration = np.zeros(len(times_s))
    if cast_s is not None:
        hydration = -np.expm1(-np.maximum(times_s - cast_s, 0) / (HYDRATION_DAYS * DAY_S))
    size = len(start.values)
    work = Work.of(net, size)
    states, inflow = np.empty((len(times_s), size)), np.zeros((len(times_s) - 1, len(boundaries), 2))
    states[0] = start.values
    store(net, tables, states[0], hydration[0], work)
    held = (work.stored[:, VALUE] if start.held is None else start.held).copy()
    climates = _climates(boundaries, len(times_s))
    step_s = integrate(
        net, tables, times_s, climates, hydration, tolerance_k, start.step_s, held, states, inflow, work
    )
    if np.isnan(step_s):
        raise SlabwatchError(
            "the heat and moisture model found no solution. Check the materials' values and units."
        )
    return Solution(states, inflow[..., ENERGY], inflow[..., WATER], State(states[-1].copy(), held, step_s))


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
