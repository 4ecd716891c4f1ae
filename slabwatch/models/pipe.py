"""Model heat and moisture in half a pipe spacing. x runs from the pipe's centre to midway."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.errors import UsageError
from slabwatch.models.column import ABOVE, BELOW, GROUND, HEATING, Column, Forcing
from slabwatch.models.conduction.grid import Box, Grid
from slabwatch.models.conduction.system import Surface, assemble
from slabwatch.models.materials.layers import Layer, faces_m, ground_top_m, spans
from slabwatch.models.mesh import graded, ground_lines, mesh_lines
from slabwatch.models.transport import network as nw
from slabwatch.models.transport.solver import Solution, State, solve

SQUARE_PER_DIAMETER = 0.847  # the side of the square that conducts like a circle
DUCT_RESISTANCE = 0.06  # m² K/W, from moving air to a duct's wall
FIRST_M, GROWTH, TOLERANCE_K = 0.0015, 1.3, 0.5
_AIRS = {"above": ABOVE, "below": BELOW, "pipe": HEATING}


@dataclass(frozen=True)
class Pipe:
    """This is a water pipe, a cable or an air duct. It lets no moisture through."""

    depth_m: float
    spacing_m: float
    diameter_m: float
    resistance: float = 0.0  # m² K/W, from what it carries to the concrete


class PipeSection:
    """With a pipe of no diameter, this is the 1D column."""

    def __init__(self, layers: Sequence[Layer], pipe: Pipe) -> None:
        self.pipe, self.bottom_m = pipe, faces_m(layers)[-1]
        self.materials = {str(at): layer.material for at, layer in enumerate(layers)}
        half, midway = SQUARE_PER_DIAMETER * pipe.diameter_m / 2, pipe.spacing_m / 2
        if half >= min(midway, pipe.depth_m, self.bottom_m - pipe.depth_m):
            raise UsageError("the pipe does not fit. Check its depth, spacing and diameter.")
        boxes = [Box((0, midway), (-low, -top), str(at)) for at, (_, top, low) in enumerate(spans(layers))]
        boxes += [
            Box((0, midway), (0, 1), "above"),
            Box((0, midway), (-self.bottom_m - 1, -self.bottom_m), "below"),
            Box((0, half), (-pipe.depth_m - half, -pipe.depth_m + half), "pipe"),
        ]
        # Moisture changes fast at the layers' faces, and far more gently around the pipe.
        fill_top_m = ground_top_m(layers)
        floor_faces = [face for face in faces_m(layers) if face <= fill_top_m]
        in_ground = ground_lines(faces_m(layers)[len(floor_faces) - 1 :])
        layered = -np.append(mesh_lines(floor_faces, FIRST_M, GROWTH), in_ground)
        around = -pipe.depth_m + half * np.array([-1.0, 0.0, 1.0])
        faces = -np.array(faces_m(layers))
        apart = np.abs(layered[:, None] - around).min(axis=1) > FIRST_M
        y_m = np.unique(np.round([-self.bottom_m - 1, *faces, *layered[apart], *around, 1.0], 9))
        x_m = np.unique([0.0, *graded(half, midway, max(half / 2, 0.004), midway / 4, 1.5)])
        self.grid = Grid(boxes, self.materials, x_m, y_m)
        self.network = self._network(midway)
        self.tables = nw.tabulate(list(self.materials.values()))

    def _network(self, width_m: float) -> nw.Network:
        """Return the network per m² of floor, as the column's is."""
        pairs, solid, shape, volume = self.grid.links()
        ties = []
        for air, boundary in _AIRS.items():
            length = np.add(*self.grid.exposure(air))
            ties += [(int(node), boundary, length[node] / width_m) for node in np.flatnonzero(length)]
        in_ground = self.grid.integral([material.kind == "ground" for material in self.materials.values()])
        ties += [(int(node), GROUND, 0.1) for node in np.flatnonzero(in_ground)]
        return nw.connect(pairs, solid, shape / width_m, volume / width_m, ties)

    def like(self, column: Column, state: State) -> State:
        """Return a column's state, at every distance from the pipe."""
        temperature, moisture = (
            self.grid.at_nodes(column.sample(state.values[None, kind::2], -self.grid.y_m).T)
            for kind in (0, 1)
        )
        return State.of(temperature, 100 * moisture)

    def solve(self, forcing: Forcing, start: State) -> Solution:
        """Solve the section. The forcing's heating is the pipe's own temperature."""
        pipe = replace(
            forcing.heating, thermal_resistance=forcing.heating.thermal_resistance + self.pipe.resistance
        )
        boundaries = replace(forcing, heating=pipe).with_skin(self.materials["0"]).boundaries
        return solve(
            self.network, self.tables, boundaries, forcing.times_s, start, forcing.cast_s, TOLERANCE_K
        )

    def place(self, distance_m: float, depth_m: float) -> tuple[float, float]:
        """Return x and depth. Past midway the next pipe is nearer. A place in the pipe moves to its side."""
        depth_m = min(max(depth_m, 0.0), self.bottom_m)
        x_m = self.pipe.spacing_m / 2 - abs(distance_m % self.pipe.spacing_m - self.pipe.spacing_m / 2)
        return (x_m if self.grid.holds((x_m, -depth_m)) else float(self.grid.x_m[1]), -depth_m)

    def sample(self, field: Floats, distance_m: float, depth_m: float) -> Floats:
        """Return a field by time and node at one place."""
        return (self.grid.sampler([self.place(distance_m, depth_m)]) @ field.T)[0]

    def driven_by_slab(self, forcing: Forcing, distance_m: float, depth_m: float) -> Forcing:
        """Take the forcing's heating as the slab's temperature at a place, and find the pipe's behind it.

        The steady state gives the relation, so it holds for daily means.
        """
        above, below = (
            float(np.ravel(side.thermal_resistance)[-1]) for side in (forcing.above, forcing.below)
        )
        resistances = (above, below, self.pipe.resistance)
        surfaces = {air: Surface(value, value) for air, value in zip(_AIRS, resistances, strict=True)}
        fields = assemble(self.grid, self.materials, surfaces).steady(np.eye(3))
        from_above, from_below, from_pipe = self.sample(fields.T, distance_m, depth_m)
        others = from_above * forcing.above.temperature + from_below * forcing.below.temperature
        temperature = np.clip((forcing.heating.temperature - others) / from_pipe, 0, 70)
        return replace(forcing, heating=replace(forcing.heating, temperature=temperature))
