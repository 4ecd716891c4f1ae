"""Solve a measuring line's 1D model as a function of the properties that a fit may change."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slabwatch.analysis.initial_state import InitialState
from slabwatch.analysis.line_setup import LineSetup
from slabwatch.analysis.scoring import SensorKey
from slabwatch.arrays import Floats
from slabwatch.models.column import CAST_RH, Column, Forcing, Resolution
from slabwatch.models.fitting import Values
from slabwatch.models.materials.layers import Layer
from slabwatch.models.materials.properties import layers_with
from slabwatch.models.transport.solver import Solution, State

# The names of the fit's parameters that belong to no layer.
UPPER_SURFACE = "upper surface: resistance"
LOWER_SURFACE = "lower surface: resistance"
RH_AT_CASTING = "RH at casting"


class PosedColumn(NamedTuple):
    column: Column
    forcing: Forcing
    start: State


class SolvedColumn(NamedTuple):
    column: Column
    solution: Solution

    def flux(self, top_m: float, bottom_m: float, of_vapour: bool) -> Floats:
        return self.column.flux(self.solution, top_m, bottom_m, of_vapour)


@dataclass(frozen=True)
class LineModel:
    """A line's 1D model. It holds only what the solution depends on, since a fit is cached by its fields.

    Its methods take trial `values` of the fit's parameters. What they leave out stays as described.
    """

    layers: list[Layer]
    heating_depth_m: float | None
    sensor_depths_m: dict[SensorKey, float]  # from the column's top
    start: InitialState
    forcing: Forcing
    resolution: Resolution
    compared_s: Floats  # the times at which a fit compares it with the sensors

    @classmethod
    def of(
        cls, setup: LineSetup, sensors: list[SensorKey], even_s: Floats, resolution: Resolution
    ) -> "LineModel":
        """Return the model of a line and some of its sensors, on the even times `even_s`."""
        return cls(
            layers=setup.layers,
            heating_depth_m=setup.heating_depth_m,
            sensor_depths_m={(point, quantity): setup.depths_m[point] for point, quantity in sensors},
            start=setup.start,
            forcing=setup.forcing(even_s),
            resolution=resolution,
            compared_s=even_s,
        )

    def posed(self, values: Values) -> PosedColumn:
        column = Column(layers_with(self.layers, values), self.heating_depth_m, self.resolution)
        forcing = self.forcing.with_surfaces(values.get(UPPER_SURFACE, 1.0), values.get(LOWER_SURFACE, 1.0))
        start = self.start(column, self.forcing, values.get(RH_AT_CASTING, CAST_RH))
        return PosedColumn(column, forcing, start)

    def solve(self, values: Values) -> SolvedColumn:
        column, forcing, start = self.posed(values)
        return SolvedColumn(column, column.solve(forcing, start))

    def at_sensors(self, solved: SolvedColumn) -> dict[SensorKey, Floats]:
        """Return what each sensor would read, at every time of the forcing."""
        fields = {"temperature": solved.solution.temperature, "rh": solved.solution.rh}
        modelled = {}
        for (point, quantity), depth_m in self.sensor_depths_m.items():
            modelled[point, quantity] = solved.column.sample(fields[quantity], [depth_m])[:, 0]
        return modelled

    def __call__(self, values: Values) -> dict[SensorKey, Floats]:
        """Return what each sensor would read at the compared times."""
        rows = np.searchsorted(self.forcing.times_s, self.compared_s)
        modelled = self.at_sensors(self.solve(values))
        return {sensor: series[rows] for sensor, series in modelled.items()}
