"""Model heat and moisture through the layers of a floor, in one dimension (EN 15026)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import Floats, Ints
from slabwatch.models.air.vapour import vapour_content
from slabwatch.models.materials.layers import Layer, Material, faces_m
from slabwatch.models.mesh import ground_lines, mesh_lines
from slabwatch.models.transport import network as nw
from slabwatch.models.transport.balance import desorbed
from slabwatch.models.transport.solver import (
    SATURATED_GROUND,
    SEALED,
    TOLERANCE_K,
    Boundary,
    Solution,
    State,
    solve,
)

ABOVE, BELOW, HEATING, GROUND = range(4)  # the boundaries, as a solution numbers them
CAST_RH = 98.0  # % in concrete that has just set
FRESH_SCREED_RH = 99.9  # a screed is laid far wetter


class Resolution(NamedTuple):
    first_m: float  # the spacing of nodes at a material's face
    growth: float
    tolerance_k: float
    has_coarse_ground: bool = False


FINE = Resolution(0.0007, 1.14, TOLERANCE_K)  # for cases
ORDINARY = Resolution(0.001, 1.22, 0.3)  # for sites, whose sensors err by far more than this mesh
COARSE = Resolution(0.0015, 1.3, 2.0)  # for fits, which run on daily means
FORECAST = COARSE._replace(tolerance_k=0.7, has_coarse_ground=True)  # whose steps grow to weeks


@dataclass(frozen=True)
class Forcing:
    """This holds the boundaries at each time. `heating` acts on the plane of the pipes."""

    times_s: Floats
    above: Boundary
    below: Boundary
    heating: Boundary = SEALED
    cast_s: float | None = None

    @property
    def boundaries(self) -> list[Boundary]:
        return [self.above, self.below, self.heating, SATURATED_GROUND]

    def rows(self, rows: slice) -> "Forcing":
        """Return the same forcing for some of its times."""
        sides = (
            Boundary(*(value[rows] if np.ndim(value) else value for value in vars(side).values()))
            for side in (self.above, self.below, self.heating)
        )
        return Forcing(self.times_s[rows], next(sides), next(sides), next(sides), self.cast_s)

    def with_skin(self, top: Material) -> "Forcing":
        """Return the same forcing with the top material's skin. A buried sensor has none over it."""
        if not top.skin_resistance:
            return self
        surface_s_m = self.above.vapour_resistance
        both_s_m = np.where(surface_s_m > 0, surface_s_m + top.skin_resistance, 0.0)
        return replace(self, above=replace(self.above, vapour_resistance=both_s_m))

    def with_surfaces(self, above_factor: float, below_factor: float) -> "Forcing":
        """Return the same forcing with the two sides' thermal resistances scaled."""
        above = replace(self.above, thermal_resistance=self.above.thermal_resistance * above_factor)
        below = replace(self.below, thermal_resistance=self.below.thermal_resistance * below_factor)
        return replace(self, above=above, below=below)


class Column:
    """This is a meshed build-up. Depths are in metres from its top.

    Args:
        layers: The layers from the top down.
        heating_depth_m: The depth of the plane that floor heating holds at a temperature, if any.
        resolution: How fine the mesh and the time steps are.
    """

    def __init__(
        self, layers: Sequence[Layer], heating_depth_m: float | None = None, resolution: Resolution = FINE
    ) -> None:
        self.layers, self.resolution = list(layers), resolution
        shape = tuple((layer.thickness_m, layer.material.kind == "ground") for layer in layers)
        self.depths_m, self.layer_of_link, self.network = _meshed(shape, heating_depth_m, resolution)
        self.tables = nw.tabulate([layer.material for layer in layers])

    def uniform(self, temperature: float, rh: float) -> State:
        return State.of(np.full(len(self.depths_m), temperature), np.full(len(self.depths_m), rh))

    def solve(self, forcing: Forcing, start: State) -> Solution:
        """Return the temperatures in °C and the RH in % by time and node, from a state at the first time."""
        forcing = forcing.with_skin(self.layers[0].material)
        return solve(
            self.network,
            self.tables,
            forcing.boundaries,
            forcing.times_s,
            start,
            forcing.cast_s,
            self.resolution.tolerance_k,
        )

    def sample(self, field: Floats, depths_m: Sequence[float] | Floats) -> Floats:
        """Interpolate a field by time and node to other depths."""
        position = np.interp(depths_m, self.depths_m, np.arange(len(self.depths_m)))
        upper = np.minimum(position.astype(np.int64), len(self.depths_m) - 2)
        return field[:, upper] + (position - upper) * (field[:, upper + 1] - field[:, upper])

    def flux(self, solution: Solution, top_m: float, bottom_m: float, of_vapour: bool) -> Floats:
        """Return the downward flux across a stretch of one layer: heat in W/m², or vapour in kg/(m² s)."""
        material = self.layers[layer_at(self.layers, np.array([(top_m + bottom_m) / 2]))[0]].material
        if not of_vapour and not (material.water and material.conductivity_per_water):
            top, bottom = self.sample(solution.temperature, [top_m, bottom_m]).T
            return material.conductivity * (top - bottom) / (bottom_m - top_m)
        inside = slice(*self.depths_m.searchsorted([top_m + 1e-6, bottom_m - 1e-6]))
        celsius, rh = (
            np.column_stack([self.sample(field, [top_m]), field[:, inside], self.sample(field, [bottom_m])])
            for field in (solution.temperature, solution.rh)
        )
        between_rh = (rh[:, 1:] + rh[:, :-1]) / 2
        if not of_vapour:
            assert material.water is not None
            water = material.water.linear(between_rh)
            drops = (material.conductivity + material.conductivity_per_water * water) * -np.diff(celsius)
        else:
            assert material.vapour_permeability is not None
            kelvin = celsius + 273.15  # the drop in vapour pressure drives it, here over Rv·T
            driving = -np.diff(vapour_content(celsius, rh) * kelvin) * 2 / (kelvin[:, 1:] + kelvin[:, :-1])
            drops = material.vapour_permeability.logarithmic(between_rh) * driving
        return drops.sum(axis=1) / (bottom_m - top_m)

    def water(self, solution: Solution, depths_m: Sequence[float] | Floats) -> Floats:
        """Return kg/m³ by time and depth, with condensate and without what hydration has bound.

        On a face it is that of the layer below. A scanning curve starts from the driest of the given times.
        """
        moisture, celsius = (self.sample(solution.values[:, kind::2], depths_m) for kind in (1, 0))
        water = nw.CONDENSATE * np.maximum(moisture - 1, 0)
        for at, index in enumerate(layer_at(self.layers, np.asarray(depths_m))):
            material = self.layers[index].material
            if material.temperature_effect or material.scanning_slope < 1:
                states = zip(celsius[:, at], moisture[:, at], strict=True)
                dried = np.array([desorbed(self.tables, index, *state) for state in states])
                driest = np.minimum.accumulate(dried)
                water[:, at] = driest + material.scanning_slope * (dried - driest)
            elif material.water:
                water[:, at] += material.water.linear(100 * moisture[:, at])
        return water


@lru_cache(maxsize=64)  # a fit meshes the same layers hundreds of times
def _meshed(
    shape: tuple[tuple[float, bool], ...], heating_depth_m: float | None, resolution: Resolution
) -> tuple[Floats, Ints, nw.Network]:
    """Return the nodes' depths, each link's layer and the network.

    `shape` has each layer's thickness, and whether it is ground.
    """
    faces = [0.0, *accumulate(thickness_m for thickness_m, _ in shape)]
    is_ground = np.array([own for _, own in shape])
    # Ground takes no part in moisture transport, so it needs no fine spacing.
    first_m = 0.02 if is_ground.all() else resolution.first_m
    floor_count = len(shape)
    if resolution.has_coarse_ground and not is_ground.all():
        floor_count = int(np.flatnonzero(~is_ground)[-1]) + 1
    pipes_m = [] if heating_depth_m is None else [min(heating_depth_m, faces[floor_count])]
    depths_m = mesh_lines(faces[: floor_count + 1] + pipes_m, first_m, resolution.growth)
    depths_m = np.append(depths_m, ground_lines(faces[floor_count:])[1:])
    lengths = np.diff(depths_m)
    layer_of_link = np.searchsorted(faces[1:-1], depths_m[:-1] + lengths / 2)
    nodes = np.column_stack([np.arange(len(lengths)), np.arange(len(lengths)) + 1])
    ties = [(0, ABOVE, 1.0), (len(lengths), BELOW, 1.0)]
    ties += [(int(node), GROUND, 1.0) for node in np.unique(nodes[is_ground[layer_of_link]])]
    if heating_depth_m is not None:
        ties.append((int(np.abs(depths_m - heating_depth_m).argmin()), HEATING, 1.0))
    return depths_m, layer_of_link, nw.connect(nodes, layer_of_link, 1 / lengths, lengths, ties)


def layer_at(layers: Sequence[Layer], depths_m: Floats) -> Ints:
    """Return the number of the layer at each depth. A face belongs to the layer under it."""
    return np.searchsorted(faces_m(layers)[1:-1], depths_m + 1e-12, side="right")
