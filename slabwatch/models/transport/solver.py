"""Solve a heat and moisture network under given boundaries."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slabwatch.arrays import DAY_S, Floats
from slabwatch.errors import SlabwatchError
from slabwatch.models.transport import network as nw
from slabwatch.models.transport.balance import Work, store
from slabwatch.models.transport.stepping import integrate

# A zero resistance becomes a transfer so strong that the surface follows to within about 1e-4.
FIXED_HEAT_TRANSFER = 1e6  # W/(m² K)
FIXED_LIQUID_TRANSFER = 1.0  # kg/(m² s)
HYDRATION_DAYS = 20.0  # the time constant with which young concrete binds its `hydration_water`
TOLERANCE_K = 0.1


@dataclass(frozen=True)
class Boundary:
    """Air, or a measured state, behind two resistances. Each is a number or one for each time.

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
    """Where a solution stands. One that goes on from here equals one that never stopped."""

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
    """The state at each time. Hydration counts from `cast_s`, and is over if that is not given.

    `tolerance_k` bounds the error estimate of one step, in kelvin or in twice as many points of RH.
    """
    times_s = np.ascontiguousarray(times_s, dtype=np.float64)
    hydration = np.zeros(len(times_s))
    if cast_s is not None:
        hydration = -np.expm1(-np.maximum(times_s - cast_s, 0) / (HYDRATION_DAYS * DAY_S))
    size = len(start.values)
    work = Work(
        residual=np.empty(size),
        jacobian=np.empty((size, 4 * net.bandwidth + 3)),
        stored=np.empty((size, 3)),
        supplied=np.empty((len(net.tie_node), 2, 3)),
        pressure=np.empty((size // 2, 3)),
        cell=np.empty((len(net.cell_node), 5)),
    )
    states, inflow = np.empty((len(times_s), size)), np.zeros((len(times_s) - 1, len(boundaries), 2))
    states[0] = start.values
    store(net, tables, states[0], hydration[0], work)
    held = (work.stored[:, 0] if start.held is None else start.held).copy()
    climates = _climates(boundaries, len(times_s))
    step_s = integrate(
        net, tables, times_s, climates, hydration, tolerance_k, start.step_s, held, states, inflow, work
    )
    if np.isnan(step_s):
        raise SlabwatchError(
            "the heat and moisture model found no solution. Check the materials' values and units."
        )
    return Solution(states, inflow[..., 0], inflow[..., 1], State(states[-1].copy(), held, step_s))


def _climates(boundaries: Sequence[Boundary], count: int) -> Floats:
    climates = np.empty((count, len(boundaries), 5))
    for side, boundary in enumerate(boundaries):
        fixed = np.equal(boundary.vapour_resistance, 0)
        climate = climates[:, side]
        climate[:, nw.TEMPERATURE] = boundary.temperature
        climate[:, nw.HUMIDITY] = np.minimum(boundary.rh, 100) / 100
        climate[:, nw.HEAT_TRANSFER] = 1 / np.maximum(boundary.thermal_resistance, 1 / FIXED_HEAT_TRANSFER)
        climate[:, nw.VAPOUR_TRANSFER] = 1 / np.where(fixed, np.inf, boundary.vapour_resistance)
        climate[:, nw.LIQUID_TRANSFER] = fixed * FIXED_LIQUID_TRANSFER
    return climates
