"""Couple a zone's 1D slab to its 2D ground."""

from dataclasses import replace

import numpy as np
import pandas as pd

from slabwatch.analysis.ground.setup import GroundSetup
from slabwatch.analysis.line_setup import Side, line_setup
from slabwatch.analysis.lines import Line, floor_lines
from slabwatch.arrays import Floats, to_seconds, to_times
from slabwatch.config.site import Site
from slabwatch.models.air.surfaces import FLOOR_RESISTANCE
from slabwatch.models.air.vapour import vapour_content
from slabwatch.models.column import COARSE, Column
from slabwatch.models.conduction.grid import Coordinates
from slabwatch.models.conduction.reduced import reduce
from slabwatch.models.coupling import Coupled, cosimulate, equivalent_room
from slabwatch.models.ground import FILM_M
from slabwatch.models.materials.layers import Layer, between, faces_m, ground_top_m, thermal_resistance
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import averaged

# m² K/W down to the lower boundary. Under a bare slab it lies in the soil, or the exchange would not settle.
MIN_RESISTANCE = 0.7


def underside(setup: GroundSetup, line: Line) -> Coordinates:
    """Return the place of a line's lower boundary: the top of the fill, or the crawl space's air."""
    footing = setup.section.footing
    if footing.crawl_height_m:
        return setup.section.place(None, faces_m(footing.layers)[-1] + 1.5 * FILM_M)
    layers = [*footing.layers, Layer(footing.soil, 100.0)]
    resistances = np.cumsum([0, *(thermal_resistance([layer]) for layer in layers)])
    deep_enough_m = float(np.interp(MIN_RESISTANCE, resistances, faces_m(layers)))
    depth_m = max(ground_top_m(footing.layers), deep_enough_m)
    return setup.section.place(
        line.edge_distance_m, min(depth_m, footing.floor_above_ground_m + footing.base_m - FILM_M)
    )


def modelled_side(setup: GroundSetup, line: Line, temperature: Floats) -> Side:
    """Return the lower boundary that the ground model gives a line.

    A crawl space is given the outdoor air's vapour, and none from its ground.
    """
    times_s, footing = setup.times_s[setup.first :], setup.section.footing
    series = pd.Series(temperature[setup.first :].round(4), pd.DatetimeIndex(to_times(times_s)))
    if not footing.crawl_height_m:
        return Side("the 2D ground", "ground", -underside(setup, line)[1], series, modelled=True)
    outdoor_rh = averaged(setup.outdoors.rh, times_s) if len(setup.outdoors.rh) else 80.0
    rh = (100 * vapour_content(setup.outdoor[setup.first :], outdoor_rh) / vapour_content(series)).clip(
        upper=100
    )
    return Side("the 2D crawl space", "crawl_space", faces_m(footing.layers)[-1], series, rh, modelled=True)


def innermost(site: Site, zone: str, setup: GroundSetup) -> Line:
    lines = floor_lines(site, zone) or [Line(zone, None, None, ())]
    return max(lines, key=lambda line: setup.section.place(line.edge_distance_m, 0)[0])


def couple(
    site: Site, readings: Readings, zone: str, setup: GroundSetup, heating_off_months: tuple[int, ...] = ()
) -> Coupled:
    """Co-simulate along the innermost line, where heat flows straight down.

    The whole floor is heated alike.
    """
    line = innermost(site, zone, setup)
    watch, layers = setup.section.grid.sampler([underside(setup, line)]).toarray(), site.layers[zone]
    slab, heating = site.slab(zone), site.zones[zone].heating
    depth_m = max(
        slab.bottom_m if slab else 0.0, heating.pipe_depth_mm / 1000 if heating else 0.0, setup.above.depth_m
    )
    resistance = FLOOR_RESISTANCE + thermal_resistance(between(layers, 0, depth_m))
    if setup.above.depth_m >= -underside(setup, line)[1]:
        return Coupled(setup.room, 0, 0.0)
    modes = reduce(setup.section.system({}), setup.forcing(setup.room).on(setup.section, {}))

    def ground(room: Floats) -> Floats:
        return modes.follow(setup.forcing(room).on(setup.section, {}), watch).watched[:, 0]

    def floor(under: Floats) -> Floats:
        own = line_setup(site, readings, line, setup.above, modelled_side(setup, line, under))
        own = replace(own, heating_off_months=heating_off_months)
        even_s = setup.times_s[setup.first :]
        column, forcing = Column(own.layers, own.heating_depth_m, COARSE), own.forcing(even_s)
        solution = column.solve(forcing, own.start(column, forcing))
        room = equivalent_room(column, solution, forcing.times_s, depth_m - setup.above.depth_m, resistance)
        return _with_past(setup, np.interp(setup.times_s, forcing.times_s, room))

    return cosimulate(ground, floor, setup.room)


def _with_past(setup: GroundSetup, room: Floats) -> Floats:
    """Extend the room's temperatures into the past.

    Before the record, a building long in use was heated as in the record's first year.
    """
    if setup.undisturbed:
        return room
    excess = (room - setup.room)[setup.times_s <= setup.fitted_until_s][setup.first : 2 * setup.first]
    past = np.append(excess, np.full(setup.first - len(excess), excess.mean()))
    return np.append(setup.room[: setup.first] + past, room[setup.first :])


def on_record(setup: GroundSetup, series: pd.Series) -> pd.Series:
    """Return the readings that were taken while both the room and the weather were measured."""
    known = np.interp(to_seconds(series.index), setup.times_s, setup.measured, left=0, right=0)
    return series[known > 0.999]
