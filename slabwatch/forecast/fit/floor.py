"""Follow a floor through time, as water is spilled on it and screeds are laid on it.

Depths count from the top of the zone's described layers. So a screed of the plan lies at negative ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.config.events import Event
from slabwatch.config.library import library_materials
from slabwatch.models.column import FORECAST, FRESH_SCREED_RH, Column, Forcing, layer_at
from slabwatch.models.materials.layers import Layer
from slabwatch.models.transport.solver import State

SURFACE_M = -1.0  # any depth above the floor gives its surface


class Addition(NamedTuple):
    """At a row of the forcing, this wets the floor's top, or lays a screed on it, or does both."""

    row: int
    share: float  # of the way back to saturation, at the top
    reach_m: float
    screed: tuple[Layer, ...] = ()


class Course(NamedTuple):
    celsius: Floats  # by time and depth
    rh: Floats
    end: "Floor"


@dataclass(frozen=True)
class Floor:
    column: Column
    state: State
    top_m: float = 0.0
    heating_depth_m: float | None = None

    def follow(
        self, forcing: Forcing, additions: Sequence[Addition], depths_m: Sequence[float] | Floats
    ) -> Course:
        celsius, rh = np.empty((2, len(forcing.times_s), len(depths_m)))
        floor, ends = self, [0, *(one.row for one in additions), len(rh) - 1]
        for addition, (first, last) in zip([None, *additions], pairwise(ends), strict=True):
            floor = floor._with(addition) if addition else floor
            rows = slice(first, last + 1)
            solution = floor.column.solve(forcing.rows(rows) if additions else forcing, floor.state)
            both = np.vstack([solution.temperature, solution.rh])
            celsius[rows], rh[rows] = floor.column.sample(both, np.subtract(depths_m, floor.top_m)).reshape(
                2, last + 1 - first, len(depths_m)
            )
            floor = replace(floor, state=solution.end)
        return Course(celsius, rh, floor)

    def of_layers(self, layers: Sequence[Layer]) -> "Floor":
        """Return it in the same state, with other materials in the same layers."""
        return replace(self, column=column_of(layers, self.top_m, self.heating_depth_m))

    def _with(self, addition: Addition) -> "Floor":
        column, rh = self.column, 100 * self.state.values[1::2]
        is_cast = np.array([layer.material.kind == "concrete" for layer in column.layers])
        inside = is_cast[layer_at(column.layers, column.depths_m - 1e-6)]
        gain = (
            inside
            * addition.share
            * np.maximum(99 - rh, 0)
            * np.exp(-((column.depths_m / addition.reach_m) ** 2))
        )
        state = self.state.wetted(rh := np.minimum(rh + gain, np.maximum(rh, 99.9)))
        if not addition.screed:
            return replace(self, state=state)
        added_m = sum(layer.thickness_m for layer in addition.screed)
        higher = column_of([*addition.screed, *column.layers], self.top_m - added_m, self.heating_depth_m)
        old_m = higher.depths_m - added_m  # the new nodes' depths in the old column
        rh = np.where(old_m < 1e-9, FRESH_SCREED_RH, np.interp(old_m, column.depths_m, rh))
        laid = State.of(np.interp(old_m, column.depths_m, state.values[0::2]), rh)
        if state.past is not None:  # the concrete keeps its maturity
            cells_m = old_m[higher.network.cell_node], column.depths_m[column.network.cell_node]
            maturity = np.interp(*cells_m, state.past[:, 0])
            laid = replace(laid, past=np.column_stack([maturity, np.full(len(maturity), np.inf)]))
        return Floor(higher, laid, self.top_m - added_m, self.heating_depth_m)


def column_of(layers: Sequence[Layer], top_m: float, heating_depth_m: float | None) -> Column:
    """Return the column that begins at some depth. Pipes above that are in a screed yet to be laid."""
    is_heated = heating_depth_m is not None and heating_depth_m > top_m
    return Column(layers, (heating_depth_m or 0) - top_m if is_heated else None, FORECAST)


class DescribedScreed(Event):
    """This is the laying of a screed that is among its zone's layers."""

    layers: tuple[Any, ...] = ()


def screed_of(event: Event) -> tuple[Layer, ...]:
    if isinstance(event, DescribedScreed):
        return event.layers
    material = library_materials()[event.material or "screed"]
    return (Layer(material, event.screed_mm / 1000),) if event.kind == "screed" else ()
