"""Lay a graded mesh over boxes. x runs to the right and y upward, in metres."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from slabwatch.arrays import Floats, Ints
from slabwatch.errors import UsageError
from slabwatch.models.materials.layers import SAME_DEPTH_M
from slabwatch.models.mesh import mesh_lines

MAX_NODES = 600_000
Coordinates = tuple[float, float]


@dataclass(frozen=True)
class Box:
    x_m: tuple[float, float]
    y_m: tuple[float, float]
    fill: str  # the name of a solid or an air


class Grid:
    """Later boxes paint over earlier ones. There is a node at each corner of a solid cell.

    With `taper` in 1/m², the section narrows to the right: its breadth in metres is 1 − taper·x·|x|.
    """

    def __init__(
        self, boxes: Sequence[Box], solids: Collection[str], x_m: Floats, y_m: Floats, taper: float = 0.0
    ) -> None:
        if len(x_m) * len(y_m) > MAX_NODES:
            raise UsageError(f"the section needs over {MAX_NODES} nodes. Leave out its smallest details.")
        self.boxes, self.solids, self.x_m, self.y_m = list(boxes), list(solids), x_m, y_m
        self.taper = taper
        self.fills = list(dict.fromkeys([*solids, *(box.fill for box in boxes)]))
        self.cells = np.full((len(y_m) - 1, len(x_m) - 1), -1)
        for box in boxes:
            self.cells[_span(y_m, box.y_m), _span(x_m, box.x_m)] = self.fills.index(box.fill)
        self.solid = (self.cells >= 0) & (self.cells < len(self.solids))
        around = np.pad(self.solid, 1)
        used = around[1:, 1:] | around[:-1, 1:] | around[1:, :-1] | around[:-1, :-1]
        # Numbering along the shorter side keeps the matrices' bands narrow.
        by_rows = len(x_m) <= len(y_m)
        numbers = np.cumsum(used if by_rows else used.T).reshape(used.shape if by_rows else used.T.shape)
        self.nodes = np.where(used, numbers if by_rows else numbers.T, 0) - 1
        self.size = int(used.sum())
        rows, columns = np.nonzero(self.solid)
        self._fill = self.cells[rows, columns]
        self._width, self._height = np.diff(x_m)[columns], np.diff(y_m)[rows]
        self._left, self._right = (self.breadth(x_m[columns] + share * self._width) for share in (0.25, 0.75))
        self._corners = [self.nodes[rows + up, columns + right] for up in (0, 1) for right in (0, 1)]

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
        x_m = mesh_lines([x for box in boxes for x in box.x_m], first_m, growth, open_ends)
        y_m = mesh_lines([y for box in boxes for y in box.y_m], first_m, growth, open_ends)
        return cls(boxes, solids, x_m, y_m, taper)

    def breadth(self, x_m: Floats) -> Floats:
        return 1 - self.taper * x_m * np.abs(x_m)

    def halved(self) -> "Grid":
        """Return the same mesh with twice the subdivisions each way."""
        x_m, y_m = (np.sort(np.append(at, (at[1:] + at[:-1]) / 2)) for at in (self.x_m, self.y_m))
        return Grid(self.boxes, self.solids, x_m, y_m, self.taper)

    def links(self) -> tuple[Ints, Ints, Floats, Floats]:
        """Return each cell's four edges: their nodes, solid, area over length, and share of area."""
        low_left, low_right, high_left, high_right = self._corners
        ends = [
            (low_left, low_right),
            (high_left, high_right),
            (low_left, high_left),
            (low_right, high_right),
        ]
        across, along = self._height / self._width / 2, self._width / self._height / 2
        middle = (self._left + self._right) / 2
        breadths = np.concatenate([middle, middle, self._left, self._right])
        return (
            np.concatenate([np.column_stack(pair) for pair in ends]),
            np.tile(self._fill, 4),
            np.concatenate([across, across, along, along]) * breadths,
            np.tile(self._width * self._height / 4, 4) * breadths,
        )

    def integral(self, per_solid: Sequence[float]) -> Floats:
        """Return what each node has of something that the solids have per m³."""
        quarter = np.asarray(per_solid)[self._fill] * self._width * self._height / 4
        shares = np.tile(np.append(quarter * self._left, quarter * self._right), 2)
        return np.bincount(np.concatenate(self._corners), shares, self.size).astype(np.float64)

    def exposure(self, air: str) -> tuple[Floats, Floats]:
        """Return each node's area of vertical and of horizontal surface towards an air."""
        aired = self.cells == (self.fills.index(air) if air in self.fills else -2)
        lengths = []
        for solid, open_, nodes, lines in (
            (self.solid, aired, self.nodes, self.y_m),
            (self.solid.T, aired.T, self.nodes.T, self.x_m),
        ):
            rows, columns = np.nonzero((solid[:, :-1] & open_[:, 1:]) | (open_[:, :-1] & solid[:, 1:]))
            ends = np.append(nodes[rows, columns + 1], nodes[rows + 1, columns + 1])
            lengths.append(np.bincount(ends, np.tile(np.diff(lines)[rows] / 2, 2), self.size))
        padded = np.pad(self.x_m, 1, "edge")
        centres_m = (padded[:-2] + 2 * self.x_m + padded[2:]) / 4  # of the stretches around the nodes
        breadths = self.at_nodes(self.breadth(centres_m))
        return lengths[0] * breadths, lengths[1] * breadths

    def area_m2(self, fill: str) -> float:
        filled = self.cells == (self.fills.index(fill) if fill in self.fills else -2)
        return float(np.diff(self.y_m) @ filled @ np.diff(self.x_m))

    def holds(self, place: Coordinates) -> bool:
        return self._cell_of(place) is not None

    def fill_at(self, place: Coordinates) -> str:
        """Return the name of the solid at a place."""
        return self.fills[self.cells[self._cell_of(place)]]

    def sampler(self, places: Sequence[Coordinates]) -> sp.csr_array:
        """Return the matrix that takes node values to these places, which lie in or on a solid."""
        cells = [self._cell_of(place) for place in places]
        if None in cells:
            x, y = places[cells.index(None)]
            raise UsageError(f"x = {1000 * x:g} mm, y = {1000 * y:g} mm is in no solid.")
        (rows, columns), (x, y) = np.array(cells, np.int64).reshape(-1, 2).T, np.reshape(places, (-1, 2)).T
        right = (x - self.x_m[columns]) / np.diff(self.x_m)[columns]
        up = (y - self.y_m[rows]) / np.diff(self.y_m)[rows]
        corners = np.column_stack(
            [self.nodes[rows + high, columns + far] for high in (0, 1) for far in (0, 1)]
        )
        weights = np.column_stack([along * across for along in (1 - up, up) for across in (1 - right, right)])
        return sp.csr_array(
            (weights.ravel(), corners.ravel(), 4 * np.arange(len(places) + 1)), (len(places), self.size)
        )

    def _cell_of(self, place: Coordinates) -> tuple[int, int] | None:
        columns, rows = (
            range(bisect_left(lines[1:], at - SAME_DEPTH_M), bisect_right(lines[:-1], at + SAME_DEPTH_M))
            for lines, at in zip((self.x_m, self.y_m), place, strict=True)
        )
        return next(((row, column) for row in rows for column in columns if self.solid[row, column]), None)

    def as_image(self, values: Floats) -> Floats:
        """Return values by node as values by y and x, with NaN where there is no solid."""
        return np.where(self.nodes >= 0, values[..., self.nodes], np.nan)

    def at_nodes(self, image: Floats) -> Floats:
        """Return anything that broadcasts to [y, x] by node."""
        values = np.empty(self.size)
        values[self.nodes[self.nodes >= 0]] = np.broadcast_to(image, self.nodes.shape)[self.nodes >= 0]
        return values


def _span(lines: Floats, ends: tuple[float, float]) -> slice:
    return slice(*sorted(int(np.abs(lines - end).argmin()) for end in ends))
