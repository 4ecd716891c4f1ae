"""Model the heat and moisture around each heated zone's pipes."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from slabwatch.analysis.line_setup import LineSetup, Side, line_setup
from slabwatch.analysis.lines import floor_lines
from slabwatch.analysis.surroundings import surroundings_of
from slabwatch.arrays import spread_rows, to_times
from slabwatch.config.instruments import Point
from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated, log
from slabwatch.ingest.spots import SpotReading
from slabwatch.models.column import CAST_RH, COARSE, Column, Forcing
from slabwatch.models.conduction.sections import section_dataset
from slabwatch.models.fitting import Values
from slabwatch.models.materials.properties import layers_with
from slabwatch.models.pipe import DUCT_RESISTANCE, Pipe, PipeSection
from slabwatch.models.transport.solver import Solution
from slabwatch.sensors.readings import Readings
from slabwatch.verdict.zones import zone_rules

MAX_STEPS = 200
SNAPSHOTS = 12


@dataclass
class PipeModels:
    fields: dict[str, xr.Dataset] = field(default_factory=dict)
    # Points of RH by which the slab is drier than midway today, by zone and by mm from the pipe.
    effects: dict[str, dict[float, float]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def model_pipes(site: Site, readings: Readings, zone: str, ground: dict[str, Side]) -> PipeModels:
    result, readings, heating = PipeModels(), readings.at_newest, site.zones[zone].heating
    if heating and heating.started and heating.started < readings.as_of and site.slab(zone):
        with isolated(result.notes, f"The pipe model of {zone}"):
            log.info("  2D model of the heating in %s", zone)
            _model_zone(site, readings, ground, zone, result)
    return result


def solve_around_pipe(
    setup: LineSetup, forcing: Forcing, values: Values, cast_rh: float = CAST_RH
) -> tuple[PipeSection, Solution]:
    """Solve half a pipe spacing.

    The forcing's heating is the slab's temperature where it is measured, or else between the pipes.
    """
    heating, depth_m = setup.keys.heating, setup.heating_depth_m
    assert heating is not None and depth_m is not None  # noqa: PT018
    pipe = Pipe(
        depth_m, heating.pipe_spacing_mm / 1000, heating.diameter_m, DUCT_RESISTANCE * (heating.kind == "air")
    )
    layers = layers_with(setup.layers, values)
    section, column = PipeSection(layers, pipe), Column(layers, None, COARSE)
    driven = section.driven_by_slab(forcing, *setup.slab_place)
    start = section.like(column, setup.start(column, forcing, cast_rh))
    return section, section.solve(driven, start)


def _model_zone(
    site: Site, readings: Readings, ground: dict[str, Side], zone: str, result: PipeModels
) -> None:
    lines = floor_lines(site, zone)
    line = max(lines, key=lambda line: np.inf if line.edge_distance_m is None else line.edge_distance_m)
    around = surroundings_of(site, readings, line, ground.get(line.name), for_future=False)
    above = around.above
    setup = line_setup(site, readings, line, above, around.below)
    if not setup.models_moisture or setup.heating_depth_m is None or setup.span_s[1] <= setup.span_s[0]:
        result.notes.append(
            Note("hint", f"A model of the pipes in {zone} needs each layer's vapour_permeability.")
        )
        return
    forcing = setup.forcing(setup.even_times_s(MAX_STEPS))
    section, solution = solve_around_pipe(setup, forcing, {})
    depth_m = zone_rules(site, zone).limits[0].depth_mm / 1000 - above.depth_m
    points = {
        name: p
        for name, p in site.points_in(zone).items()
        if name in setup.depths_m or site.setting(name) == "concrete"
    }
    measured: list[Point | SpotReading] = [
        *points.values(),
        *readings.sound_spots(zone),
    ]
    midway = section.sample(solution.rh, section.pipe.spacing_m / 2, depth_m)[-1]
    result.effects[zone] = {
        place.pipe_distance_mm: float(
            midway - section.sample(solution.rh, place.pipe_distance_mm / 1000, depth_m)[-1]
        )
        for place in measured
        if place.pipe_distance_mm is not None
    }
    marks = {
        name: section.place(point.pipe_distance_mm / 1000, point.depth_m - above.depth_m)
        for name, point in points.items()
        if point.pipe_distance_mm is not None
    }
    since = np.flatnonzero(forcing.times_s >= setup.span_s[0])
    rows = since[spread_rows(len(since), SNAPSHOTS)]
    names = {fill: material.name for fill, material in section.materials.items()}
    fields = {"temperature": solution.temperature[rows], "rh": solution.rh[rows]}
    whole = section_dataset(section.grid, fields, marks, ["time"], names).assign_coords(
        time=to_times(forcing.times_s[rows])
    )
    slab = site.slab(zone)
    result.fields[zone] = whole.sel(y=slice(above.depth_m - (slab.bottom_m if slab else 0) - 1e-9, 0))
