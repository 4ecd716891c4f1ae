"""Work out the energy and water balance of each node, and its derivatives.

A state holds each node's temperature (°C) at an even index and its moisture state at the next.
The moisture state is the relative humidity as a fraction; over 1 it counts condensed water.
Energy and water are indexed alike. The Jacobian is banded, as in `band.py`.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from slabwatch.arrays import Floats
from slabwatch.models.air.vapour import GAS_CONSTANT, MAGNUS_CELSIUS, MAGNUS_PA, MAGNUS_SLOPE, ZERO_CELSIUS
from slabwatch.models.transport import network as nw
from slabwatch.models.transport import young

LATENT_HEAT = 2.501e6  # J/kg at 0 °C
VAPOUR_HEAT = 1860.0  # J/(kg K)
WATER_HEAT = 4180.0  # J/(kg K)

# The columns of the arrays in `Work`. Compiled code reads plain arrays fastest.
ENERGY, WATER = range(2)
VALUE, BY_T, BY_MOISTURE = range(3)  # a quantity, and its derivatives to a node's two unknowns
CONDUCTIVITY, PERMEABILITY, PERMEABILITY_SLOPE, POTENTIAL, POTENTIAL_SLOPE = range(5)
BOUND, PACE = range(5, 7)  # kg/m³ that hydration has bound, and the days of maturity gained in a day
MATURITY, DRIEST = range(2)  # days, and the least water held so far in kg/m³

compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "arcp", "nsz"})


class Work(NamedTuple):
    """This is the solver's scratch space. A slope is a derivative to the moisture state."""

    residual: Floats
    jacobian: Floats
    stored: Floats  # [energy or water of a node, VALUE or a derivative], J/m² and kg/m²
    supplied: Floats  # [tie, ENERGY or WATER, VALUE or a derivative], W/m² and kg/(m² s)
    pressure: Floats  # [node, VALUE or a derivative] of the vapour, Pa
    cell: Floats  # [cell, CONDUCTIVITY to PACE]
    past: Floats  # [cell, MATURITY or DRIEST]
    ageing: Floats  # each material's permeability over the described one

    @classmethod
    def of(cls, net: nw.Network, tables: nw.Tables, size: int, past: Floats) -> "Work":
        """Make the space for a network whose state holds `size` numbers."""
        return cls(
            residual=np.empty(size),
            jacobian=np.empty((size, 4 * net.bandwidth + 3)),
            stored=np.empty((size, BY_MOISTURE + 1)),
            supplied=np.empty((len(net.tie_node), WATER + 1, BY_MOISTURE + 1)),
            pressure=np.empty((size // 2, BY_MOISTURE + 1)),
            cell=np.zeros((len(net.cell_node), PACE + 1)),
            past=past.copy(),
            ageing=np.ones(len(tables.constants)),
        )


@young.inlined
def _locate(moisture: float) -> tuple[int, float]:
    """Return a humidity step of the tables, and how far past it a moisture state lies."""
    position = moisture * nw.TABLE_STEPS
    step = int(min(max(position - 1e-9, 0.0), nw.TABLE_STEPS))
    return step, position - step


@young.inlined
def _at_reference(tables: nw.Tables, m: int, celsius: float, moisture: float) -> tuple[float, float, float]:
    """Return the moisture state with the same water at 20 °C, and its derivatives to T and moisture."""
    effect = tables.constants[m, nw.TEMPERATURE_EFFECT]
    if effect == 0.0:
        return moisture, 0.0, 1.0
    step, past = _locate(moisture)
    warmer_k = min(
        max(effect * (celsius - young.REFERENCE_CELSIUS), -young.MAX_SHIFT_K), young.MAX_SHIFT_K - 1e-6
    )
    at = (warmer_k + young.MAX_SHIFT_K) / young.SHIFT_STEP_K
    table, row = tables.rh_at_reference, int(at)
    cool_rise = table[row, step + 1] - table[row, step]
    warm_rise = table[row + 1, step + 1] - table[row + 1, step]
    cool, warm = table[row, step] + past * cool_rise, table[row + 1, step] + past * warm_rise
    return (
        cool + (at - row) * (warm - cool),
        (warm - cool) * effect / young.SHIFT_STEP_K,
        nw.TABLE_STEPS * (cool_rise + (at - row) * (warm_rise - cool_rise)),
    )


@young.inlined
def _look_up(tables: nw.Tables, m: int, column: int, moisture: float) -> tuple[float, float]:
    """Return the value of one of a material's curves, and its slope."""
    step, past = _locate(moisture)
    rise = tables.curves[m, step + 1, column] - tables.curves[m, step, column]
    return tables.curves[m, step, column] + past * rise, rise * nw.TABLE_STEPS


@young.inlined
def desorbed(tables: nw.Tables, m: int, celsius: float, moisture: float) -> float:
    """Return the water in kg/m³ on a material's drying curve."""
    return _look_up(tables, m, nw.WATER, _at_reference(tables, m, celsius, moisture)[0])[0]


@compiled
def store(net: nw.Network, tables: nw.Tables, state: Floats, work: Work) -> None:
    """Evaluate the materials at a state: what each node holds, and how each cell conducts."""
    stored, pressure, cell, constants = work.stored, work.pressure, work.cell, tables.constants
    stored[:] = 0.0
    for node in range(len(pressure)):
        celsius, moisture = state[2 * node], state[2 * node + 1]
        saturation = MAGNUS_PA * math.exp(MAGNUS_SLOPE * celsius / (MAGNUS_CELSIUS + celsius))
        pressure[node, VALUE] = saturation * min(moisture, 1.0)
        pressure[node, BY_T] = (
            pressure[node, VALUE] * MAGNUS_SLOPE * MAGNUS_CELSIUS / (MAGNUS_CELSIUS + celsius) ** 2
        )
        pressure[node, BY_MOISTURE] = saturation if moisture <= 1.0 else 0.0
    for c in range(len(cell)):
        row, m, volume = 2 * net.cell_node[c], net.cell_material[c], net.cell_volume[c]
        celsius = state[row]
        filled, filled_by_t, filled_by_moisture = _at_reference(tables, m, celsius, state[row + 1])
        water, slope = _look_up(tables, m, nw.WATER, filled)
        if water > work.past[c, DRIEST] + 1e-9:
            water = young.on_scanning_curve(water, work.past[c, DRIEST], constants[m, nw.SCANNING])
            slope *= constants[m, nw.SCANNING]
        by_t, by_moisture = slope * filled_by_t, slope * filled_by_moisture
        held = water + cell[c, BOUND]
        capacity = constants[m, nw.HEAT_CAPACITY] + WATER_HEAT * held
        stored[row, VALUE] += volume * capacity * celsius
        stored[row, BY_T] += volume * (capacity + WATER_HEAT * celsius * by_t)
        stored[row, BY_MOISTURE] += volume * WATER_HEAT * celsius * by_moisture
        stored[row + 1, VALUE] += volume * held
        stored[row + 1, BY_T] += volume * by_t
        stored[row + 1, BY_MOISTURE] += volume * by_moisture
        cell[c, CONDUCTIVITY] = (
            constants[m, nw.CONDUCTIVITY] + constants[m, nw.CONDUCTIVITY_PER_WATER] * water
        )
        # Water is carried by the pores that are filled, so transport follows the water and not the RH.
        permeability, slope = _look_up(tables, m, nw.PERMEABILITY, filled)
        cell[c, PERMEABILITY] = work.ageing[m] * permeability
        cell[c, PERMEABILITY_SLOPE] = work.ageing[m] * slope * filled_by_moisture
        potential, slope = _look_up(tables, m, nw.LIQUID_POTENTIAL, filled)
        cell[c, POTENTIAL] = work.ageing[m] * potential
        cell[c, POTENTIAL_SLOPE] = work.ageing[m] * slope * filled_by_moisture


@compiled
def remember(net: nw.Network, tables: nw.Tables, state: Floats, days: float, work: Work) -> None:
    """Bring each cell's past up to a state that it has reached in `days`, and set its pace from there."""
    for c in range(len(work.cell)):
        row, m = 2 * net.cell_node[c], net.cell_material[c]
        if tables.constants[m, nw.HYDRATION_WATER] > 0.0:
            work.past[c, MATURITY] += days * work.cell[c, PACE]
            work.cell[c, PACE] = young.hydration_pace(state[row], state[row + 1])
        if tables.constants[m, nw.SCANNING] < 1.0:
            water = desorbed(tables, m, state[row], state[row + 1])
            work.past[c, DRIEST] = min(work.past[c, DRIEST], water)


@compiled
def grow_older(net: nw.Network, tables: nw.Tables, age_days: float, days: float, work: Work) -> None:
    """Set the bound water and the ageing as they will be `days` after what `remember` last saw."""
    constants = tables.constants
    for m in range(len(constants)):
        if constants[m, nw.YOUNG_PERMEABILITY] != 1.0:
            work.ageing[m] = young.ageing_factor(
                age_days + days, constants[m, nw.YOUNG_PERMEABILITY], constants[m, nw.AGEING_DAYS]
            )
    for c in range(len(work.cell)):
        m = net.cell_material[c]
        if constants[m, nw.HYDRATION_WATER] > 0.0:
            maturity = work.past[c, MATURITY] + days * work.cell[c, PACE]
            share = young.hydrated_share(maturity, constants[m, nw.HYDRATION_DAYS])
            work.cell[c, BOUND] = share * constants[m, nw.HYDRATION_WATER]


@compiled
def conduct(net: nw.Network, state: Floats, seconds: float, work: Work) -> None:
    """Add what flows along the links in `seconds`, from each link's node a to its node b."""
    residual, jacobian, pressure, cell = work.residual, work.jacobian, work.pressure, work.cell
    half = 2 * net.bandwidth + 1
    for link in range(len(net.link_shape)):
        cell_a, cell_b = net.link_cells[link, 0], net.link_cells[link, 1]
        a, b = net.cell_node[cell_a], net.cell_node[cell_b]
        shape, celsius = seconds * net.link_shape[link], (state[2 * a] + state[2 * b]) / 2
        conductance = shape * (cell[cell_a, CONDUCTIVITY] + cell[cell_b, CONDUCTIVITY]) / 2
        per_pascal = shape / (GAS_CONSTANT * (celsius + ZERO_CELSIUS))
        permeance = per_pascal * (cell[cell_a, PERMEABILITY] + cell[cell_b, PERMEABILITY]) / 2
        drop = pressure[a, VALUE] - pressure[b, VALUE]
        vapour, liquid = permeance * drop, shape * (cell[cell_a, POTENTIAL] - cell[cell_b, POTENTIAL])
        in_vapour, in_liquid = LATENT_HEAT + VAPOUR_HEAT * celsius, WATER_HEAT * celsius
        energy = conductance * (state[2 * a] - state[2 * b]) + in_vapour * vapour + in_liquid * liquid
        residual[2 * a] += energy
        residual[2 * b] -= energy
        residual[2 * a + 1] += vapour + liquid
        residual[2 * b + 1] -= vapour + liquid
        for node, c, sign in ((a, cell_a, 1.0), (b, cell_b, -1.0)):
            vapour_by_t = sign * permeance * pressure[node, BY_T]
            vapour_by_m = (
                sign * permeance * pressure[node, BY_MOISTURE]
                + per_pascal * drop * cell[c, PERMEABILITY_SLOPE] / 2
            )
            liquid_by_m = sign * shape * cell[c, POTENTIAL_SLOPE]
            energy_by_t = sign * conductance + in_vapour * vapour_by_t
            energy_by_m = in_vapour * vapour_by_m + in_liquid * liquid_by_m
            for row, leaving in ((2 * a, 1.0), (2 * b, -1.0)):
                column = 2 * node - row + half
                jacobian[row, column] += leaving * energy_by_t
                jacobian[row, column + 1] += leaving * energy_by_m
                jacobian[row + 1, column - 1] += leaving * vapour_by_t
                jacobian[row + 1, column] += leaving * (vapour_by_m + liquid_by_m)


@compiled
def supply(net: nw.Network, state: Floats, climate: Floats, seconds: float, work: Work) -> None:
    """Add what the boundaries supply through the ties in `seconds`."""
    supplied, pressure = work.supplied, work.pressure
    half = 2 * net.bandwidth + 1
    for tie in range(len(net.tie_node)):
        node, side, area = net.tie_node[tie], net.tie_boundary[tie], net.tie_area[tie]
        celsius, humidity = climate[side, nw.TEMPERATURE], climate[side, nw.HUMIDITY]
        outside = humidity * MAGNUS_PA * math.exp(MAGNUS_SLOPE * celsius / (MAGNUS_CELSIUS + celsius))
        conductance, wetting = (
            area * climate[side, nw.HEAT_TRANSFER],
            area * climate[side, nw.LIQUID_TRANSFER],
        )
        permeance = area * climate[side, nw.VAPOUR_TRANSFER] / (GAS_CONSTANT * (celsius + ZERO_CELSIUS))
        vapour, liquid = (
            permeance * (outside - pressure[node, VALUE]),
            wetting * (humidity - state[2 * node + 1]),
        )
        in_vapour, in_liquid = LATENT_HEAT + VAPOUR_HEAT * celsius, WATER_HEAT * celsius
        supplied[tie, ENERGY, VALUE] = (
            conductance * (celsius - state[2 * node]) + in_vapour * vapour + in_liquid * liquid
        )
        supplied[tie, ENERGY, BY_T] = -conductance - in_vapour * permeance * pressure[node, BY_T]
        supplied[tie, ENERGY, BY_MOISTURE] = (
            -in_vapour * permeance * pressure[node, BY_MOISTURE] - in_liquid * wetting
        )
        supplied[tie, WATER, VALUE] = vapour + liquid
        supplied[tie, WATER, BY_T] = -permeance * pressure[node, BY_T]
        supplied[tie, WATER, BY_MOISTURE] = -permeance * pressure[node, BY_MOISTURE] - wetting
        for kind in range(2):
            work.residual[2 * node + kind] -= seconds * supplied[tie, kind, VALUE]
            work.jacobian[2 * node + kind, half - kind] -= seconds * supplied[tie, kind, BY_T]
            work.jacobian[2 * node + kind, half - kind + 1] -= seconds * supplied[tie, kind, BY_MOISTURE]


@compiled
def assemble(
    net: nw.Network, state: Floats, target: Floats, climate: Floats, seconds: float, work: Work
) -> None:
    """Work out the residual, stored - target - inflow, and its Jacobian. Call `store` first."""
    half = 2 * net.bandwidth + 1
    work.jacobian[:] = 0.0
    for row in range(len(state)):
        work.residual[row] = work.stored[row, VALUE] - target[row]
        work.jacobian[row, half - row % 2] = work.stored[row, BY_T]
        work.jacobian[row, half - row % 2 + 1] = work.stored[row, BY_MOISTURE]
    conduct(net, state, seconds, work)
    supply(net, state, climate, seconds, work)
