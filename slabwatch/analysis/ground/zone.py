"""Solve one zone's 2D ground as described, fit it to its buried sensors, and solve it again."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from slabwatch.analysis import scoring
from slabwatch.analysis.ground.cosimulation import modelled_side, underside
from slabwatch.analysis.ground.setup import GroundSetup
from slabwatch.analysis.line_setup import Side
from slabwatch.analysis.lines import Line
from slabwatch.analysis.meters import Meter
from slabwatch.analysis.scoring import Fitted, Key
from slabwatch.arrays import DAY_S, Floats, Ints, doubling_stride, to_times
from slabwatch.models.air.surfaces import FLOOR_RESISTANCE
from slabwatch.models.conduction.grid import Coordinates
from slabwatch.models.conduction.sections import section_dataset
from slabwatch.models.coupling import Coupled
from slabwatch.models.fitting import Estimate, Posterior, Values
from slabwatch.models.ground import GroundForcing, GroundSection, frost_depth_m
from slabwatch.models.materials.properties import layers_with, u_value

EDGE_STRIP_M = 1.0
WHOLE_U = "U of the floor, with ground and edge"
MAX_SNAPSHOTS = 32
SHOWN_M = 4.0  # of soil outside and below, in the saved field


class Solved(NamedTuple):
    """The temperatures are in °C. Each array has a row for every step, but `snapshots` only for a few."""

    sensors: Floats
    undersides: Floats  # of each measuring line
    middle: Floats  # of the floor's surface
    fluxes: Floats  # W/m² downward, at the meters
    frost_line: Floats  # down the soil just outside the wall
    snapshots: Floats  # of every node


@dataclass(frozen=True)
class SensorModel:
    """The linear model gives daily means at the buried sensors."""

    section: GroundSection
    forcing: GroundForcing
    watch: Floats  # takes the nodes' temperatures to the sensors'
    added: Floats | float  # by freezing, with the described materials
    days: slice  # of the steps
    names: list[str]

    def linear(self, values: Values) -> Floats:
        return self.section.follow(
            self.forcing.on(self.section, values), values, self.watch, linear=True
        ).watched

    def __call__(self, values: Values) -> dict[Key, Floats]:
        stepped = pd.DataFrame(self.linear(values) + self.added, columns=self.names)
        daily = stepped.rolling(self.days.step, center=True, min_periods=1).mean()
        return {(name, "temperature"): daily[name].to_numpy()[self.days] for name in self.names}


@dataclass(frozen=True)
class ZoneGround:
    setup: GroundSetup
    coupled: Coupled
    lines: list[Line]
    sensors: dict[str, Coordinates]
    meters: list[Meter]

    def solve(self, values: Values) -> Solved:
        """Solve the section with some of its properties changed. With no values it is as described."""
        section = self.setup.section
        sample = section.grid.sampler
        spans = [(one.line.edge_distance_m, one.top_m, one.bottom_m) for one in self.meters]
        outside_m, ground_m = -section.footing.wall_m - 0.05, section.footing.floor_above_ground_m
        watched = [
            sample(list(self.sensors.values())).toarray(),
            sample([underside(self.setup, line) for line in self.lines]).toarray(),
            sample([section.place(None, 0.0)]).toarray(),
            np.reshape([section.flux_weights(*span, values) for span in spans], (-1, section.grid.size)),
            sample([(outside_m, -ground_m - depth) for depth in self._frost_depths_m]).toarray(),
        ]
        forcing = self.setup.forcing(self.coupled.room).on(section, values)
        trace = section.follow(forcing, values, np.vstack(watched), self._snapshot_steps)
        parts = np.split(trace.watched, np.cumsum([*map(len, watched)])[:-1], 1)
        return Solved._make([*parts, trace.kept])

    def fit(self, buried: dict[str, pd.Series], described: Solved) -> Fitted | None:
        """Fit the linear model to some sensors. The effect of freezing stays as described."""
        if not buried:
            return None
        setup, section = self.setup, self.setup.section
        room = self.coupled.room[setup.times_s <= setup.fitted_until_s].round(4)
        days = slice(setup.first, len(room), round(DAY_S / setup.step_s))
        watch = section.grid.sampler([self.sensors[name] for name in buried]).toarray()
        model = SensorModel(section, setup.forcing(room), watch, 0.0, days, list(buried))
        if section.footing.freezing:
            columns = [list(self.sensors).index(name) for name in buried]
            model = replace(
                model, added=(described.sensors[: len(room), columns] - model.linear({})).round(4)
            )
        times_s = setup.times_s[days]
        measured = {
            (name, "temperature"): scoring.on_steps(series, times_s) for name, series in buried.items()
        }
        return scoring.fit_to_sensors(section.parameters(), model, measured, times_s)

    def u_values(self, posterior: Posterior) -> list[Estimate]:
        section = self._whole

        def of_layers(values: Values) -> float:
            return u_value(layers_with(section.footing.layers, values), FLOOR_RESISTANCE)

        def with_ground(values: Values) -> float:
            return section.steady(values)[0] / (section.footing.characteristic_width_m / 2)

        return [
            posterior.derived("U of the layers", "W/(m² K)", of_layers),
            posterior.derived(WHOLE_U, "W/(m² K)", with_ground),
        ]

    def sides(self, solved: Solved) -> list[tuple[Line, Side]]:
        """Return what lies under each measuring line."""
        return [
            (line, modelled_side(self.setup, line, solved.undersides[:, at]))
            for at, line in enumerate(self.lines)
        ]

    def daily_losses(self, solved: Solved, values: Values) -> pd.DataFrame:
        """Return each day's heat losses in W/m², and the frost's depth in metres."""
        whole, middle_m = self._whole, self._whole.footing.middle_m
        strips = np.array(
            [whole.floor_weights(0.0, to_m) for to_m in (min(EDGE_STRIP_M, middle_m), middle_m)]
        )
        edge, mean = whole.follow(
            self.setup.forcing(self.coupled.room).on(whole, values), values, strips
        ).watched.T
        losses = (
            self.coupled.room[:, None] - np.column_stack([edge, solved.middle, mean])
        ) / FLOOR_RESISTANCE
        table = pd.DataFrame(losses, to_times(self.setup.times_s), ["edge_loss", "middle_loss", "mean_loss"])
        table["frost_depth"] = frost_depth_m(self._frost_depths_m, solved.frost_line)
        return table.iloc[self.setup.first :].resample("D").mean().round(4)

    def field(self, solved: Solved) -> xr.Dataset:
        """Return the snapshots, cut to the part that holds the foundation and the sensors."""
        setup, corners = self.setup, [np.array(place) - 1 for place in self.sensors.values()]
        whole = section_dataset(setup.section.grid, {"temperature": solved.snapshots}, self.sensors, ["time"])
        left, bottom = np.min([(-SHOWN_M, -SHOWN_M), *corners], axis=0)
        dated = whole.assign_coords(time=to_times(setup.times_s[self._snapshot_steps]))
        return dated.sel(x=slice(left, None), y=slice(bottom, 0)).assign_attrs(
            start="undisturbed" if setup.undisturbed else "periodic",
            coupling_rounds=self.coupled.rounds,
            coupling_change_k=self.coupled.change_k,
        )

    @cached_property
    def _whole(self) -> GroundSection:
        return GroundSection(self.setup.section.footing.as_strip())

    @property
    def _snapshot_steps(self) -> Ints:
        first, count = self.setup.first, len(self.setup.times_s)
        return np.append(
            np.arange(first, count - 1, doubling_stride(count - first, MAX_SNAPSHOTS)), count - 1
        )

    @property
    def _frost_depths_m(self) -> Floats:
        """Return the mesh's depths under the ground outside, down to 6 m or to the groundwater."""
        section = self.setup.section
        depths_m = -section.footing.floor_above_ground_m - section.grid.y_m[::-1]
        return depths_m[(depths_m > -1e-9) & (depths_m < min(6, section.footing.base_m + 1e-9))]
