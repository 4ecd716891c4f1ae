"""Model the 2D ground under each zone, as described and as fitted, and compare it with its sensors."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from slabwatch.analysis import meters, scoring
from slabwatch.analysis.ground.cosimulation import couple, modelled_side
from slabwatch.analysis.ground.setup import GroundSetup, ground_setup, outdoor_side
from slabwatch.analysis.ground.zone import SolvedGround, ZoneGround
from slabwatch.analysis.lines import floor_lines, measuring_lines
from slabwatch.analysis.scoring import Fit, Score, SensorKey
from slabwatch.analysis.sides import Side, measured_side
from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated, log
from slabwatch.models.conduction.grid import Coordinates
from slabwatch.models.coupling import Coupled
from slabwatch.sensors.readings import Readings
from slabwatch.tables import Part, no_rows, stacked

LOSS_COLUMNS = {
    "time": "datetime64[s]",
    "zone": "category",
    "edge_loss": "float64",  # W/m²
    "middle_loss": "float64",
    "mean_loss": "float64",
    "frost_depth": "float64",  # m
}
SIDE_COLUMNS = {
    "time": "datetime64[s]",
    "line": "category",
    "setting": "category",
    "depth_m": "float64",
    "temperature": "float64",
    "rh": "float64",
}
ABOUT_A_YEAR = pd.Timedelta(days=300)  # ours: weather that covers less cannot fix its own annual wave


@dataclass
class GroundModels:
    table: pd.DataFrame = no_rows(scoring.COLUMNS)  # each sensor's readings beside the model's values
    heat_loss: pd.DataFrame = no_rows(LOSS_COLUMNS)  # daily
    sides: pd.DataFrame = no_rows(SIDE_COLUMNS)  # what lies under each measuring line
    fluxes: pd.DataFrame = no_rows(meters.COLUMNS)  # daily, at the meters
    fields: dict[str, xr.Dataset] = field(default_factory=dict)  # of each zone, by time, y and x
    scores: list[Score] = field(default_factory=list)
    fits: list[Fit] = field(default_factory=list)
    drifting: list[SensorKey] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def under(self, site: Site, zone: str) -> dict[str, Side]:
        """Return the modelled ground under each of a zone's measuring lines, by the line's name."""
        if zone not in self.fields:
            return {}
        sides = {}
        for line in floor_lines(site, zone):
            rows = self.sides[self.sides.line == line.name].set_index("time")
            if len(rows):
                first_row = rows.iloc[0]
                sides[line.name] = Side(
                    name="the 2D model",
                    setting=first_row.setting,
                    depth_m=first_row.depth_m,
                    temperature=rows.temperature,
                    rh=rows.rh.dropna(),
                    modelled=True,
                )
        return sides


def model_ground(site: Site, readings: Readings, zone: str) -> GroundModels:
    """Model the ground under one zone. Where the site lacks what that needs, the result has only hints."""
    models = GroundModels()
    with isolated(models.notes, f"The 2D ground under {zone}"):
        setup = _measured_setup(site, readings, zone, models.notes)
        if setup:
            log.info("  2D ground under %s", zone)
            _fill_in(models, site, readings, zone, setup)
    models.notes = list(dict.fromkeys(models.notes))
    return models


def _measured_setup(site: Site, readings: Readings, zone: str, notes: list[Note]) -> GroundSetup | None:
    """Return a zone's setup, or None if it has no ground model. What is lacking gets a hint in `notes`."""
    if not _may_lie_over_ground(site, zone):
        return None
    above = measured_side(site, readings, zone, site.above(zone), on_top=True)
    outdoors = outdoor_side(site, readings, zone)
    lacking = _lacking_description(site, zone)
    if not outdoors:
        lacking.append("an outdoor temperature")
    if not above:
        lacking.append("a temperature above the floor")
    if lacking or not above or not outdoors:
        notes.append(Note("hint", f"A 2D model of the ground under {zone} needs {', '.join(lacking)}."))
        return None
    if outdoors.duration < ABOUT_A_YEAR:
        hint = "The weather covers under a year, so the ground's past leans on a Nordic one. Add more."
        notes.append(Note("hint", hint))
    return ground_setup(site, readings, zone, above, outdoors)


def _may_lie_over_ground(site: Site, zone: str) -> bool:
    if site.slab(zone):
        return site.underneath(zone) in ("ground", "crawl_space")
    return site.foundation is not None


def _lacking_description(site: Site, zone: str) -> list[str]:
    lacking = []
    if not site.building:
        lacking.append("[building]")
    if not site.foundation:
        lacking.append("[foundation]")
    if site.over_air(zone) and not (site.foundation and site.foundation.crawl_space):
        lacking.append("foundation.crawl_space")
    return lacking


def _fill_in(models: GroundModels, site: Site, readings: Readings, zone: str, setup: GroundSetup) -> None:
    """Couple, solve and fit a zone's ground, and put all that follows from it into `models`."""
    coupled = couple(site, readings, zone, setup)
    if not coupled.converged:
        models.notes.append(_not_converged(zone, coupled))
    ground = ZoneGround(
        setup,
        coupled,
        lines=floor_lines(site, zone),
        sensors=_sensor_places(site, zone, setup, models.notes),
        meters=_heat_meters(site, readings, zone, setup),
    )
    measured = {name: setup.while_measured(readings.sound(name, "temperature")) for name in ground.sensors}

    described = ground.solve({})
    fitted = ground.fit(_fitted_sensors(site, measured), described)
    values = {}
    refitted = None
    if fitted:
        values = fitted.posterior.values()
        refitted = ground.solve(values)

    comparisons = _comparisons(setup, measured, described, refitted)
    models.table = stacked(comparisons, scoring.COLUMNS)
    models.scores = [scoring.score(comparison, fitted) for comparison in comparisons]
    drift_notes = scoring.drifting(comparisons, site.points)
    models.drifting = list(drift_notes)
    models.notes += drift_notes.values()
    if fitted:
        models.fits = [Fit(zone, "2d", fitted.posterior.estimates() + ground.u_values(fitted.posterior))]
    models.fluxes = stacked(_daily_fluxes(ground, described, refitted), meters.COLUMNS)

    best = described if refitted is None else refitted
    losses = ground.daily_losses(best, values)
    models.heat_loss = stacked([{"time": losses.index, "zone": zone, **losses}], LOSS_COLUMNS)
    models.sides = stacked(_sides_under_lines(ground, best), SIDE_COLUMNS)
    models.fields[zone] = ground.field(best).assign_attrs(materials="fitted" if fitted else "described")


def _not_converged(zone: str, coupled: Coupled) -> Note:
    return Note(
        "warning",
        f"The slab and the ground of {zone} did not agree in {coupled.rounds} rounds. The temperature under "
        f"the slab still moved by {coupled.change_k:.2f} K, so the models may be out by more than that. "
        "Check the layers, or measure under the slab and give that point as `below`.",
    )


def _sensor_places(site: Site, zone: str, setup: GroundSetup, notes: list[Note]) -> dict[str, Coordinates]:
    """Return where the zone's points lie in the section. One that lies outside it gets a warning."""
    section = setup.section
    places = {}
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
        places[below] = section.in_crawl_space()
    return places


def _heat_meters(site: Site, readings: Readings, zone: str, setup: GroundSetup) -> list[meters.Meter]:
    """Return the meters of heat that lie in the section, and under any pipes.

    The 2D model has the heating in the room and not in the slab, so its flux over the pipes is not true.
    """
    section = setup.section
    heating = site.zones[zone].heating
    pipes_m = heating.pipe_depth_mm / 1000 if heating else 0.0
    heat_meters = []
    for line in measuring_lines(site, zone):
        for meter in meters.meters_of(site, readings, line):
            if meter.quantity != "heat_flux" or meter.top_m < pipes_m:
                continue
            top = section.place(line.edge_distance_m, meter.top_m)
            bottom = section.place(line.edge_distance_m, meter.bottom_m)
            if section.grid.holds(top) and section.grid.holds(bottom):
                heat_meters.append(meter)
    return heat_meters


def _fitted_sensors(site: Site, measured: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """Return the records that the fit uses. The slab has a model of its own, so its sensors take no part."""
    buried = {}
    for name, series in measured.items():
        if len(series) > 1 and site.setting(name) != "concrete":
            buried[name] = series
    return buried


def _comparisons(
    setup: GroundSetup, measured: dict[str, pd.Series], described: SolvedGround, fitted: SolvedGround | None
) -> list[Part]:
    comparisons = []
    for column, (name, series) in enumerate(measured.items()):
        if not len(series):
            continue
        as_described = described.sensors[:, column]
        as_fitted = fitted.sensors[:, column] if fitted else None
        sensor = (name, "temperature")
        comparisons.append(scoring.compared(sensor, "2d", series, setup.times_s, as_described, as_fitted))
    return comparisons


def _daily_fluxes(ground: ZoneGround, described: SolvedGround, fitted: SolvedGround | None) -> list[Part]:
    setup = ground.setup
    parts = []
    for column, meter in enumerate(ground.meters):
        as_described = described.fluxes[:, column]
        as_fitted = fitted.fluxes[:, column] if fitted else None
        parts.append(meter.daily("2d", setup.times_s, setup.is_measured, as_described, as_fitted))
    return parts


def _sides_under_lines(ground: ZoneGround, solved: SolvedGround) -> list[Part]:
    parts = []
    for column, line in enumerate(ground.lines):
        side = modelled_side(ground.setup, line, solved.undersides[:, column])
        parts.append(
            {
                "time": side.temperature.index.to_numpy(),
                "line": line.name,
                "setting": side.setting,
                "depth_m": side.depth_m,
                "temperature": side.temperature.to_numpy(),
                "rh": side.rh.to_numpy() if len(side.rh) else np.nan,
            }
        )
    return parts
