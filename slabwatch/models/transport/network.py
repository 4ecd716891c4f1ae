"""These arrays describe a mesh and its materials to the compiled kernel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import Floats, Ints
from slabwatch.models.materials.layers import Material
from slabwatch.models.transport.young import rh_at_reference

TABLE_STEPS = 1000  # between 0 and 100 % RH
CONDENSATE = 100.0  # kg/m³ of condensed water for each unit of moisture state over 1
PORE_AIR = 0.02  # kg/m³ at saturation; keeps the moisture capacity above zero

# Columns of Tables.curves and Tables.constants.
WATER, PERMEABILITY, LIQUID_POTENTIAL = range(3)
CONDUCTIVITY, CONDUCTIVITY_PER_WATER, HEAT_CAPACITY = range(3)
HYDRATION_WATER, HYDRATION_DAYS, YOUNG_PERMEABILITY, AGEING_DAYS, TEMPERATURE_EFFECT, SCANNING = range(3, 9)
# Columns of a boundary's climate. The transfer coefficients are W/(m² K), m/s and kg/(m² s).
TEMPERATURE, HUMIDITY, HEAT_TRANSFER, VAPOUR_TRANSFER, LIQUID_TRANSFER = range(5)


class Network(NamedTuple):
    """Nodes lie on the mesh lines. A cell is the part of a node's volume that is of one material."""

    cell_node: Ints
    cell_material: Ints
    cell_volume: Floats  # m³ per m² of floor
    link_cells: Ints  # pairs of cells of one material
    link_shape: Floats  # area over length, 1/m
    tie_node: Ints  # a tie joins a node to a boundary
    tie_boundary: Ints
    tie_area: Floats
    bandwidth: int  # the greatest difference between the numbers of two linked nodes


class Tables(NamedTuple):
    curves: Floats  # [material, humidity step, column]; the last step lies past saturation
    constants: Floats  # [material, column]
    rh_at_reference: Floats  # [temperature step, humidity step]


def connect(
    link_nodes: Ints,
    link_material: Ints,
    link_shape: Floats,
    link_volume: Floats,
    ties: Sequence[tuple[int, int, float]],
) -> Network:
    """Make a network from its links, each of which gives half of its volume to either end.

    A tie is (node, boundary, area).
    """
    kinds = int(link_material.max()) + 1
    cells, link_cells = np.unique(link_nodes * kinds + link_material[:, None], return_inverse=True)
    link_cells = link_cells.reshape(-1, 2)
    volume = np.bincount(link_cells.ravel(), np.repeat(link_volume / 2, 2))
    pairs, pair_of_link = np.unique(link_cells[:, 0] * len(cells) + link_cells[:, 1], return_inverse=True)
    tied = np.array(ties, dtype=np.float64).reshape(-1, 3)
    return Network(
        cell_node=cells // kinds,
        cell_material=cells % kinds,
        cell_volume=volume.astype(np.float64),
        link_cells=np.column_stack(np.divmod(pairs, len(cells))),
        link_shape=np.bincount(pair_of_link, link_shape).astype(np.float64),
        tie_node=tied[:, 0].astype(np.int64),
        tie_boundary=tied[:, 1].astype(np.int64),
        tie_area=tied[:, 2].copy(),
        bandwidth=int(np.abs(np.diff(link_nodes)).max()),
    )


def tabulate(materials: Sequence[Material]) -> Tables:
    """Sample each material's curves evenly, so that the kernel finds a value without searching."""
    rh = np.arange(TABLE_STEPS + 2) * (100 / TABLE_STEPS)
    curves = np.zeros((len(materials), len(rh), 3))
    for table, material in zip(curves, materials, strict=True):
        table[:, WATER] = PORE_AIR * rh / 100
        if material.kind != "ground":
            _fill_moisture_curves(table, material, rh)
    return Tables(curves, np.array([*map(_constants, materials)], np.float64), rh_at_reference(TABLE_STEPS))


def _constants(material: Material) -> tuple[float, ...]:
    return (
        material.conductivity,
        material.conductivity_per_water,
        material.heat_capacity,
        material.hydration_water,
        material.hydration_days,
        material.young_permeability,
        material.ageing_days,
        material.temperature_effect,
        material.scanning_slope,
    )


def _fill_moisture_curves(table: Floats, material: Material, rh: Floats) -> None:
    if material.water:
        table[:, WATER] = np.maximum(table[:, WATER], material.water.linear(rh) + 1e-3 * table[:, WATER])
    table[-1, WATER] = table[-2, WATER] + CONDENSATE / TABLE_STEPS
    if material.vapour_permeability:
        table[:, PERMEABILITY] = material.vapour_permeability.logarithmic(np.minimum(rh, 100))
    if material.liquid_diffusivity:
        # The Kirchhoff potential ∫ Dw dw makes the liquid flux exact across a steep front.
        diffusivity = material.liquid_diffusivity.logarithmic((rh[1:] + rh[:-1]) / 2)
        table[1:, LIQUID_POTENTIAL] = np.cumsum(diffusivity * np.diff(table[:, WATER]))
