"""Find what surrounds a slab, for the models that must answer even where it is not measured."""

from dataclasses import replace
from datetime import timedelta

import pandas as pd

from slabwatch.analysis.line_setup import Side, ground_top_m, lower_side, measured_side
from slabwatch.analysis.lines import Line
from slabwatch.analysis.plan import UNHEATED
from slabwatch.config.site import Site
from slabwatch.config.structure import Climate
from slabwatch.languages import Words, words
from slabwatch.models.materials.layers import faces_m
from slabwatch.sensors.readings import Readings

USUAL_GROUND = 12.0  # °C under a drying slab (Leivo & Rantala 2005, section 3.3.2)


def slab_sides(
    site: Site, readings: Readings, line: Line, modelled: Side | None
) -> tuple[Side, Side, list[Words]]:
    """Return the air above and whatever is below, and what had to be assumed about them."""
    keys, layers, slab = site.zones[line.zone], site.layers[line.zone], site.slab(line.zone)
    assert slab is not None
    to_be_heated = any(event.kind == "heating" for event in site.events_in(line.zone))
    planned, assumed = keys.planned_climate or Climate(), []
    first = min(readings.table.time.min(), keys.cast or readings.as_of) if len(readings.table) else keys.cast
    end = max(readings.as_of, (keys.cast or readings.as_of) + timedelta(hours=2))
    days = pd.date_range(min(first or end, end - timedelta(days=1)), end, periods=200).as_unit("s")

    def steady(value: float) -> pd.Series:
        return pd.Series(value, days)

    def usable(side: Side | None) -> bool:
        return side is not None and (keys.cast is None or side.temperature.index[-1] > keys.cast)

    names = (site.above(line.zone), site.air_point("indoor"))
    sides = (measured_side(site, readings, line.zone, name, on_top=True) for name in names)
    above = next((side for side in sides if side and side.is_air and usable(side)), None)
    if above is None:
        planned = UNHEATED if to_be_heated and not keys.planned_climate else planned
        air = (steady(planned.temperature), steady(planned.rh))
        above = Side("the planned room", "indoor", 0.0, *air, planned=True)
        assumed.append(words("assumed/room", temperature=planned.temperature, rh=planned.rh))
    elif above.rh.empty:
        above = replace(above, rh=steady(planned.rh))
        assumed.append(words("assumed/rh", rh=planned.rh))
    below = lower_side(site, readings, line, modelled)
    if below and usable(below) and below.depth_m >= slab.bottom_m - 1e-9 and below.knows_moisture:
        return above, below, assumed
    if site.dries_both_ways(line.zone):
        return above, replace(above, depth_m=faces_m(layers)[-1]), [*assumed, words("assumed/both")]
    if ground_top_m(layers) > slab.bottom_m or layers[-1].material.kind == "ground":
        ground = Side("the ground", "ground", ground_top_m(layers), steady(USUAL_GROUND))
        return above, ground, [*assumed, words("assumed/ground", temperature=USUAL_GROUND)]
    sealed = Side("the underside", "indoor", slab.bottom_m, above.temperature)
    return above, sealed, [*assumed, words("assumed/tight")]
