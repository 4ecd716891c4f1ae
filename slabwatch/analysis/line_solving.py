"""Solve a measuring line's 1D model as a function of the properties that a fit may change."""

from dataclasses import dataclass

import numpy as np

from slabwatch.analysis.line_setup import InitialState, LineSetup
from slabwatch.analysis.scoring import Key
from slabwatch.arrays import Floats
from slabwatch.models.column import CAST_RH, Column, Forcing, Resolution
from slabwatch.models.fitting import Values
from slabwatch.models.materials.layers import Layer
from slabwatch.models.materials.properties import layers_with
from slabwatch.models.transport.solver import Solution, State

SURFACES = ("upper surface: resistance", "lower surface: resistance")
CAST = "RH at casting"


@dataclass(frozen=True)
class LineModel:
    layers: list[Layer]
    heating_depth_m: float | None
    depths_m: dict[Key, float]  # of the sensors that are modelled
    start: InitialState
    forcing: Forcing
    resolution: Resolution
    compared_s: Floats  # the times at which a fit compares it

    @classmethod
    def of(cls, setup: LineSetup, keys: list[Key], even_s: Floats, resolution: Resolution) -> "LineModel":
        depths_m = {key: setup.depths_m[key[0]] for key in keys}
        return cls(
            setup.layers,
            setup.heating_depth_m,
            depths_m,
            setup.start,
            setup.forcing(even_s),
            resolution,
            even_s,
        )

    def posed(self, values: Values) -> tuple[Column, Forcing, State]:
        column = Column(layers_with(self.layers, values), self.heating_depth_m, self.resolution)
        forcing = self.forcing.with_surfaces(*(values.get(name, 1.0) for name in SURFACES))
        return column, forcing, self.start(column, self.forcing, values.get(CAST, CAST_RH))

    def solve(self, values: Values) -> tuple[Column, Solution]:
        column, forcing, start = self.posed(values)
        return column, column.solve(forcing, start)

    def at_sensors(self, column: Column, solution: Solution) -> dict[Key, Floats]:
        """Return what each sensor would read, at every time of the forcing."""
        fields = {"temperature": solution.temperature, "rh": solution.rh}
        return {key: column.sample(fields[key[1]], [depth_m])[:, 0] for key, depth_m in self.depths_m.items()}

    def __call__(self, values: Values) -> dict[Key, Floats]:
        rows = np.searchsorted(self.forcing.times_s, self.compared_s)
        return {key: series[rows] for key, series in self.at_sensors(*self.solve(values)).items()}
