"""Lay a graded mesh over boxes. x runs to the right and y upward, in metres."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from slabwatch.arrays import Bools, Floats, Ints
from slabwatch.errors import UsageError
from slabwatch.models.materials.layers import SAME_DEPTH_M
from slabwatch.models.mesh import mesh_lines

MAX_NODES = 600_000  # ours: bounds the time and the memory of a solution
EMPTY = -1  # the fill of a cell that no box covers, and the node at a crossing that touches no solid
Coordinates = tuple[float, float]  # x and y


@dataclass(frozen=True)
class Box:
    x_m: tuple[float, float]
    y_m: tuple[float, float]
    fill: str  # the name of a solid or an air


class Links(NamedTuple):
    """The edges of the solid cells. Each of a cell's four edges conducts through the half beside it."""

    nodes: Ints  # [link, end]
    solid: Ints  # the number of the link's solid
    shape: Floats  # its conducting area over its length
    volume: Floats  # its share of the cell, in m³ for each metre of the section's length


class Exposure(NamedTuple):
    """Each node's area of surface toward an air, in m² for each metre of the section's length."""

    vertical: Floats
    horizontal: Floats


class Grid:
    """A mesh of rectangular cells, with a node at each corner of a solid one.

    Args:
        boxes: The drawing. Later boxes paint over earlier ones.
        solids: The names of the fills that are solid. The others are airs.
        x_m, y_m: The mesh lines, in rising order.
        taper: In 1/m². The section narrows to the right: its breadth in metres is 1 − taper·x·|x|.
    """

    def __init__(
        self, boxes: Sequence[Box], solids: Collection[str], x_m: Floats, y_m: Floats, taper: float = 0.0
    ) -> None:
        if len(x_m) * len(y_m) > MAX_NODES:
            raise UsageError(f"the section needs over {MAX_NODES} nodes. Leave out its smallest details.")
        self.boxes = list(boxes)
        self.solids = list(solids)
        self.x_m = x_m
        self.y_m = y_m
        self.taper = taper
        self.fills = list(dict.fromkeys([*solids, *(box.fill for box in boxes)]))  # the solids come first
        self.cells = np.full((len(y_m) - 1, len(x_m) - 1), EMPTY)  # the number of each one's fill
        for box in boxes:
            self.cells[_span(y_m, box.y_m), _span(x_m, box.x_m)] = self.fills.index(box.fill)
        self.solid = (self.cells != EMPTY) & (self.cells < len(self.solids))
        self.nodes = _numbered_nodes(self.solid)
        self.size = int((self.nodes != EMPTY).sum())

        # These have an entry for each solid cell.
        rows, columns = np.nonzero(self.solid)
        self._fill = self.cells[rows, columns]
        self._width = np.diff(x_m)[columns]
        self._height = np.diff(y_m)[rows]
        self._left_breadth = self.breadth(x_m[columns] + 0.25 * self._width)
        self._right_breadth = self.breadth(x_m[columns] + 0.75 * self._width)
        self._corners = self._corners_of(rows, columns)

    @classmethod
    def graded(
        cls,
        boxes: Sequence[Box],
        solids: Collection[str],
        first_m: float,
        growth: float,
        open_ends: bool = False,
        taper: float = 0.0,
    ) -> "Grid":
        """Return a mesh whose spacing is `first_m` at each box's faces, and grows by `growth` from there."""
        x_faces: list[float] = []
        y_faces: list[float] = []
        for box in boxes:
            x_faces += box.x_m
            y_faces += box.y_m
        x_m = mesh_lines(x_faces, first_m, growth, open_ends)
        y_m = mesh_lines(y_faces, first_m, growth, open_ends)
        return cls(boxes, solids, x_m, y_m, taper)

    def breadth(self, x_m: Floats) -> Floats:
        return 1 - self.taper * x_m * np.abs(x_m)

    def halved(self) -> "Grid":
        """Return the same mesh with twice the subdivisions each way."""
        return Grid(self.boxes, self.solids, _with_middles(self.x_m), _with_middles(self.y_m), self.taper)

    def links(self) -> Links:
        """Return the lower, the upper, the left and the right edges of the solid cells, in that order."""
        low_left, low_right, high_left, high_right = self._corners
        edges = [
            (low_left, low_right),
            (high_left, high_right),
            (low_left, high_left),
            (low_right, high_right),
        ]
        sideways = self._height / self._width / 2
        upward = self._width / self._height / 2
        middle_breadth = (self._left_breadth + self._right_breadth) / 2
        breadths = np.concatenate([middle_breadth, middle_breadth, self._left_breadth, self._right_breadth])
        return Links(
            nodes=np.concatenate([np.column_stack(ends) for ends in edges]),
            solid=np.tile(self._fill, 4),
            shape=np.concatenate([sideways, sideways, upward, upward]) * breadths,
            volume=np.tile(self._width * self._height / 4, 4) * breadths,
        )

    def integral(self, per_solid: Sequence[float]) -> Floats:
        """Return what each node has of something that the solids have per m³."""
        quarter = np.asarray(per_solid)[self._fill] * self._width * self._height / 4
        shares = np.tile(np.append(quarter * self._left_breadth, quarter * self._right_breadth), 2)
        return np.bincount(np.concatenate(self._corners), shares, self.size).astype(np.float64)

    def exposure(self, air: str) -> Exposure:
        is_air = self._cells_of(air)
        vertical_m = self._surface_between_columns(self.solid, is_air, self.nodes, self.y_m)
        horizontal_m = self._surface_between_columns(self.solid.T, is_air.T, self.nodes.T, self.x_m)
        padded_m = np.pad(self.x_m, 1, "edge")
        centres_m = (padded_m[:-2] + 2 * self.x_m + padded_m[2:]) / 4  # of the stretches around the nodes
        breadths = self.at_nodes(self.breadth(centres_m))
        return Exposure(vertical_m * breadths, horizontal_m * breadths)

    def _surface_between_columns(
        self, is_solid: Bools, is_air: Bools, nodes: Ints, lines_m: Floats
    ) -> NDArray:
        """Return each node's length of the faces at which a solid cell has the air to its left or right."""
        air_to_right = is_solid[:, :-1] & is_air[:, 1:]
        air_to_left = is_air[:, :-1] & is_solid[:, 1:]
        rows, columns = np.nonzero(air_to_right | air_to_left)
        ends = np.append(nodes[rows, columns + 1], nodes[rows + 1, columns + 1])
        half_lengths_m = np.diff(lines_m)[rows] / 2
        return np.bincount(ends, np.tile(half_lengths_m, 2), self.size)

    def _cells_of(self, fill: str) -> Bools:
        if fill not in self.fills:
            return np.zeros(self.cells.shape, bool)
        return self.cells == self.fills.index(fill)

    def _corners_of(self, rows: Ints, columns: Ints) -> list[Ints]:
        """Return some cells' lower left, lower right, upper left and upper right nodes."""
        return [
            self.nodes[rows, columns],
            self.nodes[rows, columns + 1],
            self.nodes[rows + 1, columns],
            self.nodes[rows + 1, columns + 1],
        ]

    def area_m2(self, fill: str) -> float:
        return float(np.diff(self.y_m) @ self._cells_of(fill) @ np.diff(self.x_m))

    def holds(self, place: Coordinates) -> bool:
        """Return whether a place lies in or on a solid."""
        return self._cell_of(place) is not None

    def fill_at(self, place: Coordinates) -> str:
        """Return the name of the solid at a place."""
        return self.fills[self.cells[self._cell_of(place)]]

    def sampler(self, places: Sequence[Coordinates]) -> sp.csr_array:
        """Return the matrix that interpolates node values to these places, which lie in or on a solid."""
        cells = [self._cell_of(place) for place in places]
        if None in cells:
            x, y = places[cells.index(None)]
            raise UsageError(f"x = {1000 * x:g} mm, y = {1000 * y:g} mm is in no solid.")
        rows, columns = np.array(cells, np.int64).reshape(-1, 2).T
        x_m, y_m = np.reshape(places, (-1, 2)).T
        right = (x_m - self.x_m[columns]) / np.diff(self.x_m)[columns]  # as a share of the cell
        up = (y_m - self.y_m[rows]) / np.diff(self.y_m)[rows]
        corners = np.column_stack(self._corners_of(rows, columns))
        weights = np.column_stack([(1 - up) * (1 - right), (1 - up) * right, up * (1 - right), up * right])
        row_starts = 4 * np.arange(len(places) + 1)
        return sp.csr_array((weights.ravel(), corners.ravel(), row_starts), (len(places), self.size))

    def _cell_of(self, place: Coordinates) -> tuple[int, int] | None:
        """Return the row and column of a solid cell that a place lies in or on."""
        x_m, y_m = place
        columns = _cells_touching(self.x_m, x_m)
        for row in _cells_touching(self.y_m, y_m):
            for column in columns:
                if self.solid[row, column]:
                    return row, column
        return None

    def as_image(self, values: Floats) -> Floats:
        """Return values by node as values by y and x, with NaN where there is no solid."""
        return np.where(self.nodes != EMPTY, values[..., self.nodes], np.nan)

    def at_nodes(self, image: Floats) -> Floats:
        """Return values by node, from anything that broadcasts to [y, x]."""
        is_node = self.nodes != EMPTY
        values = np.empty(self.size)
        values[self.nodes[is_node]] = np.broadcast_to(image, self.nodes.shape)[is_node]
        return values


def _numbered_nodes(is_solid: Bools) -> Ints:
    """Return the node at each crossing of the mesh lines, from which cells are solid."""
    padded = np.pad(is_solid, 1)
    touches_solid = padded[1:, 1:] | padded[:-1, 1:] | padded[1:, :-1] | padded[:-1, :-1]
    # Numbering along the shorter side keeps the matrices' bands narrow.
    rows, columns = touches_solid.shape
    if columns <= rows:
        counts = np.cumsum(touches_solid).reshape(rows, columns)
    else:
        counts = np.cumsum(touches_solid.T).reshape(columns, rows).T
    return np.where(touches_solid, counts - 1, EMPTY)


def _span(lines: Floats, ends: tuple[float, float]) -> slice:
    """Return the cells between the two lines that are nearest to a box's ends."""
    first, last = sorted(int(np.abs(lines - end).argmin()) for end in ends)
    return slice(first, last)


def _cells_touching(lines: Floats, position_m: float) -> range:
    first = bisect_left(lines[1:], position_m - SAME_DEPTH_M)
    end = bisect_right(lines[:-1], position_m + SAME_DEPTH_M)
    return range(first, end)


def _with_middles(lines: Floats) -> Floats:
    return np.sort(np.append(lines, (lines[1:] + lines[:-1]) / 2))
