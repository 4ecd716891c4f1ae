"""Solve a meshed section's equations, C·dT/dt + K·T = ties·airs, as steady or as periodic."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from slabwatch.arrays import Floats
from slabwatch.errors import UsageError
from slabwatch.models.conduction.grid import Grid
from slabwatch.models.materials.layers import Material

MIN_RESISTANCE = 1e-7  # m² K/W; stands for zero
CONVERGED = 0.001  # ours: the share by which two meshes may differ, where ISO 10211 asks for 1 %
MAX_REFINED_NODES = 300_000  # ours: refining stops here, converged or not


@dataclass(frozen=True)
class Surface:
    """An air's resistances in m² K/W, toward vertical and toward horizontal surfaces."""

    walls: float
    floors: float


@dataclass(frozen=True)
class System:
    """A section's equations, for each metre of its length."""

    conduction: sp.csr_array  # between the nodes, W/(m K)
    capacity: Floats  # J/(m K)
    ties: Floats  # [node, air]: the conductance from each air to each node, W/(m K)

    @cached_property
    def conductance(self) -> sp.csr_array:
        """Return K, which is the conduction and the ties together."""
        return (self.conduction + sp.diags_array(self.ties.sum(axis=1))).tocsr()

    @cached_property
    def _band(self) -> Floats:
        lower = sp.tril(self.conductance).tocoo()
        band = np.zeros((int((lower.row - lower.col).max()) + 1, len(self.capacity)), order="F")
        band[lower.row - lower.col, lower.col] = lower.data
        return band

    def solver(self, added: Floats | float) -> Callable[[Floats], Floats]:
        """Return a solver with `added` on K's diagonal.

        On a site's mesh, a band is far quicker than sparse LU.
        """
        band = self._band.copy(order="F")
        band[0] += added
        factor = cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)
        return partial(cho_solve_banded, (factor, True), check_finite=False)

    def steady(self, airs: Floats) -> Floats:
        """Return the nodes' temperatures in °C. Where `airs` has several columns, so has the result."""
        return splu(self.conductance.tocsc(), permc_spec="MMD_AT_PLUS_A").solve(self.ties @ airs)

    def periodic(self, amplitudes: Floats, period_s: float) -> NDArray[np.complex128]:
        """Return the complex amplitudes, under airs that follow amplitude × cos(2πt/period)."""
        matrix = self.conductance + sp.diags_array(2j * np.pi / period_s * self.capacity)
        return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A").solve(self.ties @ amplitudes + 0j)

    def heat_flows(self, temperatures: NDArray, airs: Floats) -> NDArray:
        """Return the heat flow in W/m from each air into the section, steady or as a complex amplitude."""
        return self.ties.sum(axis=0) * airs - temperatures @ self.ties


def assemble(grid: Grid, materials: Mapping[str, Material], surfaces: Mapping[str, Surface]) -> System:
    """Return the equations of a meshed section.

    Args:
        grid: The mesh.
        materials: Of its solids, by their names. Each has its properties at a usual RH.
        surfaces: Of its airs, by their names. The system's airs come in this order.
    """
    solids = [materials[name] for name in grid.solids]
    links = grid.links()
    conductivities = np.array([material.conductivity_at() for material in solids])
    conductances = conductivities[links.solid] * links.shape
    one_way = sp.coo_array((conductances, tuple(links.nodes.T)), shape=(grid.size, grid.size)).tocsr()
    between = one_way + one_way.T

    ties = np.zeros((grid.size, len(surfaces)))
    for column, (air, surface) in enumerate(surfaces.items()):
        exposure = grid.exposure(air)
        ties[:, column] += exposure.vertical / max(surface.walls, MIN_RESISTANCE)
        ties[:, column] += exposure.horizontal / max(surface.floors, MIN_RESISTANCE)
    _, piece_of_node = connected_components(between, directed=False)
    ties_of_piece = np.bincount(piece_of_node, ties.sum(axis=1))
    if not ties_of_piece.all():
        raise UsageError("a solid is joined to no air, so nothing sets its temperature. Check the boxes.")

    capacity = grid.integral([material.heat_capacity_at() for material in solids])
    conduction = (sp.diags_array(between.sum(axis=1)) - between).tocsr()
    return System(conduction, capacity, ties)


class Refined(NamedTuple):
    grid: Grid
    system: System
    last_change: float  # the share by which the last doubling moved the sum of the heat flows


def refined(
    grid: Grid, materials: Mapping[str, Material], surfaces: Mapping[str, Surface], airs: Floats
) -> Refined:
    """Double the subdivisions until the sum of the heat flows settles (ISO 10211, annex A.2)."""

    def total_flow(system: System) -> float:
        return float(np.abs(system.heat_flows(system.steady(airs), airs)).sum())

    coarser_flow = total_flow(assemble(grid, materials, surfaces))
    while True:
        grid = grid.halved()
        system = assemble(grid, materials, surfaces)
        flow = total_flow(system)
        change = abs(flow - coarser_flow) / max(flow, 1e-3)
        may_double_again = 4 * grid.nodes.size < MAX_REFINED_NODES
        if not (change > CONVERGED and may_double_again):
            return Refined(grid, system, change)
        coarser_flow = flow
