"""Model each measuring line in 1D, as described and as fitted, and compare it with its sensors."""

import json
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import xarray as xr

from slabwatch.analysis import meters, scoring
from slabwatch.analysis.line_setup import LineSetup, Side, line_setup, lower_side, measured_side
from slabwatch.analysis.line_solving import CAST, SURFACES, LineModel
from slabwatch.analysis.lines import Line, floor_lines
from slabwatch.analysis.scoring import Fit, Fitted, Key, Score
from slabwatch.arrays import Floats, doubling_stride, to_seconds, to_times
from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated, log
from slabwatch.models.air.surfaces import SURFACE_RESISTANCE
from slabwatch.models.column import CAST_RH, COARSE, ORDINARY, Column
from slabwatch.models.fitting import Estimate, Parameter, Posterior, Values
from slabwatch.models.materials.properties import layer_parameters, layers_with, u_value
from slabwatch.models.transport.solver import Solution
from slabwatch.sensors.readings import Readings
from slabwatch.tables import Part, no_rows, stacked

MAX_STEPS = 40_000
MAX_FIELD_TIMES = 500
FIT_STEPS = 400  # the fit runs the model some hundred times, on longer means


@dataclass
class ColumnModels:
    table: pd.DataFrame = no_rows(scoring.COLUMNS)
    fluxes: pd.DataFrame = no_rows(meters.COLUMNS)  # daily, at the meters
    fields: dict[str, xr.Dataset] = field(default_factory=dict)  # of each line, by time and depth
    scores: list[Score] = field(default_factory=list)
    fits: list[Fit] = field(default_factory=list)
    drifting: list[scoring.Key] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def model_columns(site: Site, readings: Readings, zone: str, ground: dict[str, Side]) -> ColumnModels:
    result, tables = ColumnModels(), dict[Key, Part]()
    fluxes: list[Part] = []
    for line in floor_lines(site, zone):
        with isolated(result.notes, f"The 1D model of {line.name}"):
            if setup := _setup(site, readings, line, ground.get(line.name), result.notes):
                log.info("  1D model of %s", line.name)
                compared, metered = _model_line(
                    setup, meters.meters_of(site, readings, line), result, set(tables)
                )
                tables, fluxes = tables | compared, fluxes + metered
    drifting = scoring.drifting(list(tables.values()), site.points)
    result.drifting = list(drifting)
    result.notes = list(dict.fromkeys([*result.notes, *drifting.values()]))
    result.table = stacked(list(tables.values()), scoring.COLUMNS)
    result.fluxes = stacked(fluxes, meters.COLUMNS)
    return result


def _setup(
    site: Site, readings: Readings, line: Line, ground: Side | None, notes: list[Note]
) -> LineSetup | None:
    above = measured_side(site, readings, line.zone, site.above(line.zone), on_top=True)
    below = lower_side(site, readings, line, ground)
    if not above or not below or below.depth_m <= above.depth_m:
        lacking = "`below`, or [building], [foundation] and outdoor air" if above else "`above`"
        notes.append(Note("hint", f"A 1D model of {line.zone} needs {lacking}, with measured temperatures."))
        return None
    setup = line_setup(site, readings, line, above, below)
    if setup.span_s[1] <= setup.span_s[0]:
        notes.append(
            Note(
                "hint",
                f"A 1D model of {line.zone} needs {above.name} and {below.name} measured at the same time, "
                "after casting.",
            )
        )
        return None
    if not setup.models_moisture and any(quantity == "rh" for _, quantity in setup.probes):
        notes.append(
            Note(
                "hint",
                f"To model RH in {line.zone}, give RH at {above.name} and {below.name}, "
                "and each layer's vapour_permeability.",
            )
        )
    if gaps := _gap_days(setup):
        notes.append(
            Note(
                "hint",
                f"The boundaries of {line.zone} have {gaps:.1f} days of gaps. "
                "The model bridges them with a straight line, and they are not compared.",
            )
        )
    return setup


def _gap_days(setup: LineSetup) -> float:
    hours_s = np.arange(*setup.span_s, 3600.0)
    return float((~setup.measured_at(hours_s)).sum() / 24)


def _model_line(
    setup: LineSetup, own_meters: list[meters.Meter], result: ColumnModels, skip: set[Key]
) -> tuple[dict[Key, Part], list[Part]]:
    """Return the comparison with each sensor that is not in `skip`, and the fluxes at the meters."""
    keys = [key for key in setup.probes if key[1] == "temperature" or setup.models_moisture]
    fitted, model = _fit(setup, keys), LineModel.of(setup, keys, setup.even_times_s(MAX_STEPS), ORDINARY)
    described = model.solve({})
    best = model.solve(fitted.posterior.values()) if fitted else described
    times_s = model.forcing.times_s
    result.fields[setup.line.name] = _field(setup, times_s, *best).assign_attrs(
        points=json.dumps(setup.line.points),
        zone=setup.line.zone,
        materials="fitted" if fitted else "described",
    )
    if fitted:
        result.fits.append(
            Fit(setup.line.name, "1d", [*fitted.posterior.estimates(), *_u_value(setup, fitted.posterior)])
        )
    modelled, refitted, tables = model.at_sensors(*described), model.at_sensors(*best), {}
    for key in (key for key in keys if key not in skip):
        measured = setup.probes[key][setup.measured_at(to_seconds(setup.probes[key].index))]
        if len(measured):
            tables[key] = scoring.compared(
                key, "1d", measured, times_s, modelled[key], refitted[key] if fitted else None
            )
            result.scores.append(scoring.score(tables[key], fitted))
    fluxes, known = [], setup.measured_at(times_s)
    for meter in own_meters:
        top_m, bottom_m = meter.top_m - setup.above.depth_m, meter.bottom_m - setup.above.depth_m
        of_vapour = meter.quantity == "moisture_flux"
        if top_m > -1e-6 and bottom_m < best[0].depths_m[-1] + 1e-6 and setup.models_moisture >= of_vapour:
            plain, refit = (column.flux(own, top_m, bottom_m, of_vapour) for column, own in (described, best))
            fluxes.append(meter.daily("1d", times_s, known, plain, refit if fitted else None))
    return tables, fluxes


def _fit(setup: LineSetup, keys: list[Key]) -> Fitted | None:
    even_s = setup.even_times_s(FIT_STEPS, scoring.fitted_until_s(*setup.span_s))
    moist = any(quantity == "rh" for _, quantity in keys)
    parameters = layer_parameters(setup.layers, moisture=moist)
    parameters += [
        Parameter(name, 1.0, 0.3, "× standard")
        for name, side in zip(SURFACES, (setup.above, setup.below), strict=True)
        if side.is_air
    ]
    parameters += [Parameter(CAST, CAST_RH, 1.5, "%", additive=True)] * bool(moist and setup.keys.cast)
    measured = {
        key: np.where(setup.measured_at(even_s), scoring.on_steps(setup.probes[key], even_s), np.nan)
        for key in keys
    }
    return scoring.fit_to_sensors(parameters, LineModel.of(setup, keys, even_s, COARSE), measured, even_s)


def _u_value(setup: LineSetup, posterior: Posterior) -> list[Estimate]:
    """Return the U of the floor's own layers, where the column holds them from the room down."""
    surfaces = SURFACE_RESISTANCE * (setup.above.is_air + setup.below.is_air)

    def of_layers(values: Values) -> float:
        return u_value(layers_with(setup.layers, values), surfaces)

    return [posterior.derived("U of the layers", "W/(m² K)", of_layers)] if setup.above.is_air else []


def _field(setup: LineSetup, times_s: Floats, column: Column, solution: Solution) -> xr.Dataset:
    count, dimensions = len(times_s), ("time", "depth_mm")
    rows = np.union1d(np.arange(0, count, doubling_stride(count, MAX_FIELD_TIMES)), [count - 1])
    rows = rows[times_s[rows] >= setup.span_s[0]]
    shown = replace(solution, values=solution.values[rows].astype(np.float32))
    variables = {"temperature": (dimensions, shown.temperature, {"units": "degC"})}
    if setup.models_moisture:
        variables["rh"] = (dimensions, shown.rh, {"units": "percent"})
    depths_mm = 1000 * (column.depths_m + setup.above.depth_m)
    return xr.Dataset(variables, {"time": to_times(times_s[rows]), "depth_mm": depths_mm})
