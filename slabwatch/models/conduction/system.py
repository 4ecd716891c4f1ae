"""Solve a meshed section's equations, C·dT/dt + K·T = ties·airs, as steady or as periodic."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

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
CONVERGED = 0.001  # ISO 10211 asks for 1 % between two meshes
MAX_REFINED_NODES = 300_000


@dataclass(frozen=True)
class Surface:
    """These are an air's resistances in m² K/W."""

    walls: float
    floors: float


@dataclass(frozen=True)
class System:
    conduction: sp.csr_array  # between the nodes, W/(m K)
    capacity: Floats  # J/(m K)
    ties: Floats  # [node, air], W/(m K)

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
        """Return the nodes' temperatures in °C. A matrix of airs gives a column for each of its own."""
        return splu(self.conductance.tocsc(), permc_spec="MMD_AT_PLUS_A").solve(self.ties @ airs)

    def periodic(self, amplitudes: Floats, period_s: float) -> NDArray[np.complex128]:
        """Return the complex amplitudes, under airs that follow amplitude × cos(2πt/period)."""
        matrix = self.conductance + sp.diags_array(2j * np.pi / period_s * self.capacity)
        return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A").solve(self.ties @ amplitudes + 0j)

    def heat_flows(self, temperatures: NDArray, airs: Floats) -> NDArray:
        """Return the heat flow in W/m from each air into the section, steady or as a complex amplitude."""
        return self.ties.sum(axis=0) * airs - temperatures @ self.ties


def assemble(grid: Grid, materials: Mapping[str, Material], surfaces: Mapping[str, Surface]) -> System:
    solids = [materials[name] for name in grid.solids]
    pairs, solid, shape, _ = grid.links()
    links = np.array([material.conductivity_at() for material in solids])[solid] * shape
    between = sp.coo_array((links, tuple(pairs.T)), shape=(grid.size, grid.size)).tocsr()
    between = between + between.T
    ties = np.zeros((grid.size, len(surfaces)))
    for at, (air, surface) in enumerate(surfaces.items()):
        for length, resistance in zip(grid.exposure(air), (surface.walls, surface.floors), strict=True):
            ties[:, at] += length / max(resistance, MIN_RESISTANCE)
    _, part = connected_components(between, directed=False)
    if not np.bincount(part, ties.sum(axis=1)).all():
        raise UsageError("a solid is joined to no air, so nothing sets its temperature. Check the boxes.")
    capacity = grid.integral([material.heat_capacity_at() for material in solids])
    return System((sp.diags_array(between.sum(axis=1)) - between).tocsr(), capacity, ties)


def refined(
    grid: Grid, materials: Mapping[str, Material], surfaces: Mapping[str, Surface], airs: Floats
) -> tuple[Grid, System, float]:
    """Double the subdivisions until the sum of the heat flows settles (ISO 10211, annex A.2).

    Returns also the share by which the sum changed at the last doubling.
    """

    def total_flow(system: System) -> float:
        return float(np.abs(system.heat_flows(system.steady(airs), airs)).sum())

    system = assemble(grid, materials, surfaces)
    flow, change = total_flow(system), np.inf
    while change == np.inf or (change > CONVERGED and 4 * grid.nodes.size < MAX_REFINED_NODES):
        grid = grid.halved()
        system, coarser = assemble(grid, materials, surfaces), flow
        flow = total_flow(system)
        change = abs(flow - coarser) / max(flow, 1e-3)
    return grid, system, change
