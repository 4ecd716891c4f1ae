"""Model the 2D ground under each zone, as described and as fitted, and compare it with its sensors."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from slabwatch.analysis import meters, scoring
from slabwatch.analysis.ground.cosimulation import couple, on_record
from slabwatch.analysis.ground.setup import GroundSetup, ground_setup, outdoor_side
from slabwatch.analysis.ground.zone import ZoneGround
from slabwatch.analysis.line_setup import Side, measured_side
from slabwatch.analysis.lines import Line, floor_lines, measuring_lines
from slabwatch.analysis.scoring import Fit, Score
from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated, log
from slabwatch.models.conduction.grid import Coordinates
from slabwatch.models.coupling import Coupled
from slabwatch.models.ground import FILM_M
from slabwatch.models.materials.layers import faces_m
from slabwatch.sensors.readings import Readings
from slabwatch.tables import Part, no_rows, stacked

LOSS_COLUMNS = {
    **{"time": "datetime64[s]", "zone": "category"},
    **dict.fromkeys(["edge_loss", "middle_loss", "mean_loss", "frost_depth"], "float64"),
}
SIDE_COLUMNS = {
    **{"time": "datetime64[s]", "line": "category", "setting": "category"},
    **dict.fromkeys(["depth_m", "temperature", "rh"], "float64"),
}


@dataclass
class GroundModels:
    table: pd.DataFrame = no_rows(scoring.COLUMNS)
    heat_loss: pd.DataFrame = no_rows(LOSS_COLUMNS)  # daily, W/m², and the depth of frost
    sides: pd.DataFrame = no_rows(SIDE_COLUMNS)  # what lies under each measuring line
    fluxes: pd.DataFrame = no_rows(meters.COLUMNS)  # daily, at the meters
    fields: dict[str, xr.Dataset] = field(default_factory=dict)
    scores: list[Score] = field(default_factory=list)
    fits: list[Fit] = field(default_factory=list)
    drifting: list[scoring.Key] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def under(self, site: Site, zone: str) -> dict[str, Side]:
        """Return the modelled ground under each of a zone's measuring lines, by the line's name."""
        found = {}
        for line in floor_lines(site, zone) if zone in self.fields else ():
            if len(rows := self.sides[self.sides.line == line.name].set_index("time")):
                first, rh = rows.iloc[0], rows.rh.dropna()
                found[line.name] = Side(
                    "the 2D model", first.setting, first.depth_m, rows.temperature, rh, True
                )
        return found


@dataclass
class _Parts:
    tables: list[Part] = field(default_factory=list)
    losses: list[Part] = field(default_factory=list)
    sides: list[Part] = field(default_factory=list)
    fluxes: list[Part] = field(default_factory=list)


def model_ground(site: Site, readings: Readings, zone: str) -> GroundModels:
    result, parts = GroundModels(), _Parts()
    with isolated(result.notes, f"The 2D ground under {zone}"):
        if setup := _setup(site, readings, zone, result.notes):
            log.info("  2D ground under %s", zone)
            _model_zone(site, readings, zone, setup, result, parts)
    drifting = scoring.drifting(parts.tables, site.points)
    result.drifting = list(drifting)
    result.notes = list(dict.fromkeys([*result.notes, *drifting.values()]))
    result.table = stacked(parts.tables, scoring.COLUMNS)
    result.heat_loss, result.sides = stacked(parts.losses, LOSS_COLUMNS), stacked(parts.sides, SIDE_COLUMNS)
    result.fluxes = stacked(parts.fluxes, meters.COLUMNS)
    return result


def _setup(site: Site, readings: Readings, zone: str, notes: list[Note]) -> GroundSetup | None:
    if not site.slab(zone) and not site.foundation:
        return None
    if site.slab(zone) and site.underneath(zone) not in ("ground", "crawl_space"):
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
    return ground_setup(site, readings, zone, above, outdoors)


def _sensors(site: Site, zone: str, setup: GroundSetup, notes: list[Note]) -> dict[str, Coordinates]:
    section, places = setup.section, {}
    for name, point in site.points_in(zone).items():
        place = section.place(point.edge_distance_m, point.depth_m)
        if not section.grid.holds(place):
            is_deep = point.depth_m > section.footing.floor_above_ground_m
            where = "in the groundwater" if is_deep else "above the ground outside"
            notes.append(Note("warning", f"{name} lies {where}. depth_mm counts from the floor's top."))
        elif name != setup.above.name:
            places[name] = place
    below = site.zones[zone].below
    if below and section.footing.crawl_height_m and site.points[below].air == "crawl_space":
        places[below] = section.place(None, faces_m(site.layers[zone])[-1] + 1.5 * FILM_M)
    return places


def _meters(site: Site, readings: Readings, zone: str, setup: GroundSetup) -> list[meters.Meter]:
    """Return the meters of heat that the section can answer for. Its heating is in the room, not the slab."""
    section, heating = setup.section, site.zones[zone].heating
    highest_m = heating.pipe_depth_mm / 1000 if heating else 0.0
    return [
        meter
        for line in measuring_lines(site, zone)
        for meter in meters.meters_of(site, readings, line)
        if meter.quantity == "heat_flux"
        and meter.top_m >= highest_m
        and all(
            section.grid.holds(section.place(line.edge_distance_m, m)) for m in (meter.top_m, meter.bottom_m)
        )
    ]


def _model_zone(
    site: Site, readings: Readings, zone: str, setup: GroundSetup, result: GroundModels, parts: _Parts
) -> None:
    coupled = couple(site, readings, zone, setup)
    if not coupled.converged:
        result.notes.append(_not_converged(zone, coupled))
    sensors = _sensors(site, zone, setup, result.notes)
    model = ZoneGround(setup, coupled, floor_lines(site, zone), sensors, _meters(site, readings, zone, setup))
    measured = {name: on_record(setup, readings.sound(name, "temperature")) for name in model.sensors}
    # The slab has a model of its own, so its sensors take no part in the fit.
    buried = {
        name: own for name, own in measured.items() if len(own) > 1 and site.setting(name) != "concrete"
    }
    described = model.solve({})
    fitted = model.fit(buried, described)
    values = fitted.posterior.values() if fitted else {}
    best = model.solve(values) if fitted else described
    for at, (name, series) in enumerate(measured.items()):
        if len(series):
            modelled, refitted = described.sensors[:, at], best.sensors[:, at] if fitted else None
            table = scoring.compared((name, "temperature"), "2d", series, setup.times_s, modelled, refitted)
            parts.tables.append(table)
            result.scores.append(scoring.score(table, fitted))
    if fitted:
        result.fits.append(
            Fit(zone, "2d", [*fitted.posterior.estimates(), *model.u_values(fitted.posterior)])
        )
    for meter, plain, refit in zip(model.meters, described.fluxes.T, best.fluxes.T, strict=True):
        parts.fluxes.append(
            meter.daily("2d", setup.times_s, setup.measured, plain, refit if fitted else None)
        )
    daily = model.daily_losses(best, values)
    parts.losses.append({"time": daily.index, "zone": zone, **daily})
    parts.sides += [_side_table(line, side) for line, side in model.sides(best)]
    result.fields[zone] = model.field(best).assign_attrs(materials="fitted" if fitted else "described")


def _not_converged(zone: str, coupled: Coupled) -> Note:
    return Note(
        "warning",
        f"The slab and the ground of {zone} did not agree in {coupled.rounds} rounds. The temperature under "
        f"the slab still moved by {coupled.change_k:.2f} K, so the models may be out by more than that. "
        "Check the layers, or measure under the slab and give that point as `below`.",
    )


def _side_table(line: Line, side: Side) -> Part:
    return {
        "time": side.temperature.index.to_numpy(),
        "line": line.name,
        "setting": side.setting,
        "depth_m": side.depth_m,
        "temperature": side.temperature.to_numpy(),
        "rh": side.rh.to_numpy() if len(side.rh) else np.nan,
    }
