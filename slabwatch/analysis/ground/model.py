"""The 2D ground under each zone, as described and as fitted, beside its sensors."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from slabwatch.analysis import scoring
from slabwatch.analysis.carrying_on import conduction, reduced
from slabwatch.analysis.ground.cosimulation import couple, modelled_side, on_record, underside
from slabwatch.analysis.ground.setup import GroundSetup, ground_setup, outdoor_side
from slabwatch.analysis.line_setup import Side, measured_side
from slabwatch.analysis.lines import Line, floor_lines
from slabwatch.analysis.scoring import Fit, Fitted, Key, Score
from slabwatch.arrays import DAY_S, Floats, doubling_stride, to_times
from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated, log
from slabwatch.models.air.surfaces import FLOOR_RESISTANCE
from slabwatch.models.conduction.grid import Coordinates
from slabwatch.models.conduction.reduced import Trace
from slabwatch.models.conduction.sections import section_dataset
from slabwatch.models.fitting import Estimate, Posterior, Values
from slabwatch.models.ground import FILM_M, GroundSection, frost_depth_m, warmed
from slabwatch.models.materials.layers import faces_m
from slabwatch.models.materials.properties import layers_with, u_value
from slabwatch.sensors.readings import Readings
from slabwatch.store.memory import Memory
from slabwatch.tables import Part, stacked

LOSS_COLUMNS = {
    **{"time": "datetime64[s]", "zone": "category"},
    **dict.fromkeys(["edge_loss", "middle_loss", "mean_loss", "frost_depth"], "float64"),
}
SIDE_COLUMNS = {
    **{"time": "datetime64[s]", "line": "category", "setting": "category"},
    **dict.fromkeys(["depth_m", "temperature", "rh"], "float64"),
}
EDGE_STRIP_M = 1.0
MAX_SNAPSHOTS = 32
SHOWN_M = 4.0  # of soil outside and below, in the saved field


@dataclass
class GroundModels:
    table: pd.DataFrame
    heat_loss: pd.DataFrame  # daily, W/m², and the frost's depth beside the foundation
    sides: pd.DataFrame  # what lies under each measuring line
    fields: dict[str, xr.Dataset] = field(default_factory=dict)
    scores: list[Score] = field(default_factory=list)
    fits: list[Fit] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def side_under(self, line: Line) -> Side | None:
        rows = self.sides[self.sides.line == line.name].set_index("time")
        if rows.empty:
            return None
        first = rows.iloc[0]
        return Side("the 2D model", first.setting, first.depth_m, rows.temperature, rows.rh.dropna(), True)


@dataclass
class _Parts:
    tables: list[Part] = field(default_factory=list)
    losses: list[Part] = field(default_factory=list)
    sides: list[Part] = field(default_factory=list)


def model_ground(site: Site, readings: Readings, memory: Memory) -> GroundModels:
    result, parts = GroundModels(pd.DataFrame(), pd.DataFrame(), pd.DataFrame()), _Parts()
    for zone in site.zones:
        with isolated(result.notes, f"The 2D ground under {zone}"):
            if setup := _setup(site, readings, zone, result.notes):
                log.info("  2D ground under %s", zone)
                _model_zone(site, readings, zone, setup, memory, result, parts)
    result.notes = list(dict.fromkeys(result.notes + scoring.drifting(parts.tables, site)))
    result.table = stacked(parts.tables, scoring.COLUMNS)
    result.heat_loss, result.sides = stacked(parts.losses, LOSS_COLUMNS), stacked(parts.sides, SIDE_COLUMNS)
    return result


def _setup(site: Site, readings: Readings, zone: str, notes: list[Note]) -> GroundSetup | None:
    if not site.slab(zone) and not site.foundation:
        return None
    above = measured_side(site, readings, zone, site.above(zone), on_top=True)
    outdoors = outdoor_side(site, readings, zone)
    needs = {
        "[building]": site.building,
        "[foundation]": site.foundation,
        "foundation.crawl_space": not site.over_air(zone)
        or (site.foundation and site.foundation.crawl_space),
        "an outdoor temperature": outdoors,
        "a temperature above the floor": above,
    }
    if lacking := [name for name, given in needs.items() if not given]:
        notes.append(Note("hint", f"A 2D model of the ground under {zone} needs {', '.join(lacking)}."))
    if lacking or not above or not outdoors:
        return None
    if outdoors.temperature.index[-1] - outdoors.temperature.index[0] < pd.Timedelta(days=300):
        text = "The weather covers under a year, so the ground's past leans on a Nordic one. Add more."
        notes.append(Note("hint", text))
    return ground_setup(site, zone, above, outdoors)


def _sensors(site: Site, zone: str, setup: GroundSetup, notes: list[Note]) -> dict[str, Coordinates]:
    section, places = setup.section, {}
    for name, point in site.points_in(zone).items():
        place = section.place(point.edge_distance_m, point.depth_m)
        if not section.grid.holds(place):
            notes.append(
                Note(
                    "warning", f"{name} lies above the ground outside. depth_mm counts from the floor's top."
                )
            )
        elif name != setup.above.name:
            places[name] = place
    below = site.zones[zone].below
    if below and section.footing.crawl_height_m and site.points[below].air == "crawl_space":
        places[below] = section.place(None, faces_m(site.layers[zone])[-1] + 1.5 * FILM_M)
    return places


def _model_zone(
    site: Site,
    readings: Readings,
    zone: str,
    setup: GroundSetup,
    memory: Memory,
    result: GroundModels,
    parts: _Parts,
) -> None:
    section, coupled = setup.section, couple(site, readings, zone, setup, memory)
    places = _sensors(site, zone, setup, result.notes)
    lines = floor_lines(site, zone)
    frost_m, frost_rows = _frost_line(section)
    groups = [
        section.grid.sampler(list(places.values())).toarray(),
        section.grid.sampler([underside(setup, line) for line in lines]).toarray(),
        _floor_strips(section),
        frost_rows,
    ]
    watch, splits = np.vstack(groups), np.cumsum([len(group) for group in groups])[:-1]
    last, stride = len(setup.times_s) - 1, doubling_stride(len(setup.times_s) - setup.first, MAX_SNAPSHOTS)
    keep = np.append(np.arange(setup.first, last, stride), last)

    def run(values: Values) -> Trace:
        forcing = setup.forcing(coupled.room, values)
        if section.footing.is_linear:
            return reduced(section, forcing, values, memory).follow(warmed(forcing, values), watch, keep)
        about = (section.footing, section.grid.x_m, values)
        return conduction(
            section.stepper(forcing, values), warmed(forcing, values), watch, keep, about, memory
        )

    measured = {name: on_record(setup, readings.sound(name, "temperature")) for name in places}
    described = run({})
    at_sensors = described.watched[:, : len(places)]
    fitted = _fit(site, setup, coupled.room, measured, groups[0], at_sensors, memory)
    best = run(fitted.posterior.values()) if fitted else described
    refitted, under, floor, frost = np.split(best.watched, splits, axis=1)
    for at, (name, series) in enumerate(measured.items()):
        if len(series):
            table = scoring.compared(
                (name, "temperature"),
                "2d",
                series,
                setup.times_s,
                at_sensors[:, at],
                refitted[:, at] if fitted else None,
            )
            parts.tables.append(table)
            result.scores.append(scoring.score(table, fitted))
    if fitted:
        inputs = (section.footing, section.grid.x_m, fitted.posterior)
        u_values = memory.recall_value(list[Estimate], inputs, partial(_u_values, section, fitted.posterior))
        result.fits.append(Fit(zone, "2d", [*fitted.posterior.estimates(), *u_values]))
    parts.sides += [
        _side_table(line, modelled_side(setup, line, under[:, at])) for at, line in enumerate(lines)
    ]
    losses = (coupled.room[:, None] - floor) / FLOOR_RESISTANCE
    parts.losses.append(_daily(setup, zone, np.column_stack([losses, frost_depth_m(frost_m, frost)])))
    result.fields[zone] = _field(setup, best, keep, places).assign_attrs(
        materials="fitted" if fitted else "described",
        start="undisturbed" if setup.undisturbed else "periodic",
        coupling_rounds=coupled.rounds,
        coupling_change_k=coupled.change_k,
    )


def _floor_strips(section: GroundSection) -> Floats:
    middle_m = section.footing.middle_m
    strips = [(0.0, min(EDGE_STRIP_M, middle_m)), (middle_m, middle_m), (0.0, middle_m)]
    return np.array([section.floor_weights(*strip) for strip in strips])


def _frost_line(section: GroundSection) -> tuple[Floats, Floats]:
    """Depths under the ground just outside the wall, and the rows that watch them."""
    ground_m = section.footing.floor_above_ground_m
    depths_m = -ground_m - section.grid.y_m[::-1]
    depths_m = depths_m[(depths_m > -1e-9) & (depths_m < 6)]
    x_m = -section.footing.wall_m - 0.05
    return depths_m, section.grid.sampler([(x_m, -ground_m - depth) for depth in depths_m]).toarray()


def _fit(
    site: Site,
    setup: GroundSetup,
    room: Floats,
    measured: dict[str, pd.Series],
    watch: Floats,
    described: Floats,
    memory: Memory,
) -> Fitted | None:
    """The fit runs the linear model. What snow and freezing add stays as with the described materials."""
    room = room[setup.times_s <= setup.fitted_until_s].round(4)
    section, days = setup.section, slice(setup.first, len(room), round(DAY_S / setup.step_s))
    used = {
        at: name
        for at, name in enumerate(measured)
        if len(measured[name]) > 1 and site.setting(name) != "concrete"
    }
    if not used:
        return None

    def linear(values: Values) -> Floats:
        return section.follow(setup.forcing(room, values), values, watch, linear=True).watched

    added = 0.0 if section.footing.is_linear else (described[: len(room)] - linear({})).round(4)

    def predict(values: Values) -> dict[Key, Floats]:
        daily = pd.DataFrame(linear(values) + added).rolling(days.step, center=True, min_periods=1).mean()
        return {(name, "temperature"): daily[at].to_numpy()[days] for at, name in used.items()}

    series = {
        (name, "temperature"): scoring.on_steps(measured[name], setup.times_s[days]) for name in used.values()
    }
    inputs = (section.footing, watch, setup.forcing(room, {}), added)
    return scoring.fit_to_sensors(section.parameters(), predict, series, setup.times_s[days], memory, inputs)


def _u_values(section: GroundSection, posterior: Posterior) -> list[Estimate]:
    def of_layers(values: Values) -> float:
        return u_value(layers_with(section.footing.layers, values), FLOOR_RESISTANCE)

    def with_ground(values: Values) -> float:
        system, airs = section.system(values), np.array([1.0, 0.0])
        return float(
            system.heat_flows(system.solver(0.0)(system.ties @ airs), airs)[0] / section.footing.middle_m
        )

    return [
        posterior.derived("U of the layers", "W/(m² K)", of_layers),
        posterior.derived("U of the floor, with ground and edge", "W/(m² K)", with_ground),
    ]


def _side_table(line: Line, side: Side) -> Part:
    return {
        "time": side.temperature.index.to_numpy(),
        "line": line.name,
        "setting": side.setting,
        "depth_m": side.depth_m,
        "temperature": side.temperature.to_numpy(),
        "rh": side.rh.to_numpy() if len(side.rh) else np.nan,
    }


def _daily(setup: GroundSetup, zone: str, values: Floats) -> Part:
    table = pd.DataFrame(values, pd.DatetimeIndex(to_times(setup.times_s)), list(LOSS_COLUMNS)[2:])
    daily = table.iloc[setup.first :].resample("D").mean().round(4)
    return {"time": daily.index, "zone": zone, **daily}


def _field(setup: GroundSetup, trace: Trace, keep: np.ndarray, places: dict[str, Coordinates]) -> xr.Dataset:
    whole = section_dataset(setup.section.grid, {"temperature": trace.kept}, places, ["time"])
    left, bottom = np.min([(-SHOWN_M, -SHOWN_M), *(np.array(place) - 1 for place in places.values())], axis=0)
    return whole.assign_coords(time=to_times(setup.times_s[keep])).sel(
        x=slice(left, None), y=slice(bottom, 0)
    )
