"""Find what surrounds a slab, for the models that must answer even where it is not measured."""

from dataclasses import dataclass, replace
from datetime import timedelta

import pandas as pd

from slabwatch.analysis.line_setup import Side, lower_side, measured_side
from slabwatch.analysis.lines import Line
from slabwatch.analysis.plan import UNHEATED
from slabwatch.analysis.unheated_air import UnheatedAir
from slabwatch.analysis.usual_year import Outdoors, expected_outdoors
from slabwatch.arrays import to_seconds
from slabwatch.config.library import library_materials
from slabwatch.config.site import Site
from slabwatch.config.slab import INSULATING_M2K_W
from slabwatch.config.structure import Climate, Zone
from slabwatch.languages import Words, words
from slabwatch.models.materials.layers import SAME_DEPTH_M, Layer, between, faces_m, thermal_resistance
from slabwatch.sensors.readings import Readings

USUAL_GROUND_CELSIUS = 12.0  # where the climate is not known (Leivo & Rantala 2005, section 3.3.2)
# Undisturbed soil is a little warmer than the year's mean air, and snow keeps it well over 0 °C. Both ours.
SOIL_WARMTH_K, COLDEST_SOIL_CELSIUS = 3.0, 5.0
# In the long run, the soil under the middle of a floor resists as a layer as deep as B′ = 2·area/perimeter
# would. That is exact for a round floor. This is the B′ of a house of 10 × 15 m.
USUAL_SOIL_DEPTH_M = 6.0
USUAL_SOIL, FOIL_M = "till", 0.0002


@dataclass(frozen=True)
class Surroundings:
    above: Side
    below: Side
    air_below: UnheatedAir | None  # how the air under the floor goes with the seasons, unless it is a room's
    assumed_above: Words | None
    assumed_below: Words | None


def outdoor_sides(site: Site, readings: Readings, zone: str) -> list[Side]:
    names = [name for name, point in site.points.items() if point.air == "outdoor"]
    sides = [measured_side(site, readings, zone, name, on_top=True) for name in names]
    return [side for side in sides if side]


def surroundings_of(
    site: Site, readings: Readings, line: Line, modelled: Side | None, for_future: bool
) -> Surroundings:
    """Return the air over a line and whatever is under it, and what had to be assumed about them.

    Args:
        site, readings, line: The measuring line.
        modelled: What the 2D ground model gives under it.
        for_future: The model will run past the record. Then a sensor just under the slab cannot bound it,
            since what that sensor will read depends on the slab.
    """
    zone, keys = line.zone, site.zones[line.zone]
    times = _times_so_far(keys, readings)
    above, assumed_above = _air_above(site, readings, zone, times)
    outdoors = expected_outdoors(outdoor_sides(site, readings, zone), site.normals)
    underneath, air_below = site.underneath(zone), None
    if underneath == "outdoor":
        air_below = UnheatedAir(outdoors)
    elif underneath in ("crawl_space", "garage"):
        air_below = UnheatedAir.sheltered(outdoors, keys.service_temperature)

    below = lower_side(site, readings, line, modelled)
    is_known = below and below.name != above.name and _can_bound(site, zone, below, for_future)
    if below and is_known:
        return Surroundings(above, below, air_below, assumed_above, None)
    if underneath == "ground":
        below = _undisturbed_soil(site, zone, outdoors, times)
        assumed_below = words("assumed/ground", temperature=round(below.temperature.iloc[0]))
        if len(below.soil) > 1:
            assumed_below = words("assumed/foil", below=assumed_below)
        return Surroundings(above, below, None, assumed_above, assumed_below)

    layers = site.layers[zone]
    below = replace(above, depth_m=faces_m(layers)[-1])
    if air_below:
        celsius, rh = (pd.Series(values, times) for values in air_below.at(to_seconds(times)))
        setting = "outdoor" if underneath == "outdoor" else "crawl_space"
        below = Side(f"the assumed {underneath}", setting, below.depth_m, celsius, rh, planned=True)
    assumed_below = words(f"assumed/{underneath}_below")
    if air_below and not outdoors:
        assumed_below = words("assumed/air_below", temperature=UNHEATED.temperature, rh=UNHEATED.rh)
    # Tight layers under a slab resist vapour by themselves. An open underside dries only if it is said to.
    if site.is_open_below(zone) and not site.dries_both_ways(zone):
        below = replace(below, is_sealed=True)
        assumed_below = words("assumed/tight", below=assumed_below)
    return Surroundings(above, below, air_below, assumed_above, assumed_below)


def _times_so_far(keys: Zone, readings: Readings) -> pd.DatetimeIndex:
    """Return even times from the casting or the first reading up to now, for a side that is assumed."""
    cast = keys.cast or readings.as_of
    end = max(readings.as_of, cast + timedelta(hours=2))
    starts = [cast, end - timedelta(days=1)]
    if len(readings.table):
        starts.append(readings.table.time.min())
    return pd.date_range(min(starts), end, periods=200).as_unit("s")


def _reaches_past_casting(side: Side, keys: Zone) -> bool:
    return keys.cast is None or side.temperature.index[-1] > keys.cast


def _air_above(
    site: Site, readings: Readings, zone: str, times: pd.DatetimeIndex
) -> tuple[Side, Words | None]:
    """Return the room as it is measured, or else as planned; and what had to be assumed."""
    keys = site.zones[zone]
    planned = keys.planned_climate or Climate()
    for name in (site.above(zone), site.air_point("indoor")):
        side = measured_side(site, readings, zone, name, on_top=True)
        if not (side and side.is_air and _reaches_past_casting(side, keys)):
            continue
        if side.rh.empty:
            return replace(side, rh=pd.Series(planned.rh, times)), words("assumed/rh", rh=planned.rh)
        return side, None
    if not keys.planned_climate and any(event.kind == "heating" for event in site.events_in(zone)):
        planned = UNHEATED
    celsius, rh = pd.Series(planned.temperature, times), pd.Series(planned.rh, times)
    room = Side("the planned room", "indoor", 0.0, celsius, rh, planned=True)
    return room, words("assumed/room", temperature=planned.temperature, rh=planned.rh)


def _can_bound(site: Site, zone: str, below: Side, for_future: bool) -> bool:
    """Tell whether a measured or modelled side will do as the lower end of a slab's column."""
    slab = site.slabs[zone]
    if not (below.knows_moisture and _reaches_past_casting(below, site.zones[zone])):
        return False
    if below.is_air:
        return True
    if below.depth_m < slab.bottom_m - SAME_DEPTH_M or site.underneath(zone) != "ground":
        return False
    under_slab = between(site.layers[zone], slab.bottom_m, below.depth_m)
    return not for_future or thermal_resistance(under_slab) >= INSULATING_M2K_W


def _undisturbed_soil(site: Site, zone: str, outdoors: Outdoors | None, times: pd.DatetimeIndex) -> Side:
    """Return the far side of the soil under a floor. The soil between is a resistance and a mass."""
    celsius = USUAL_GROUND_CELSIUS
    if outdoors:
        celsius = max(outdoors.mean_celsius + SOIL_WARMTH_K, COLDEST_SOIL_CELSIUS)
    depth_m = USUAL_SOIL_DEPTH_M
    if building := site.building:
        depth_m = building.length_m * building.width_m / (building.length_m + building.width_m)
    material = site.soil() or library_materials()[USUAL_SOIL]
    soil: tuple[Layer, ...] = (Layer(replace(material, name="soil", kind="ground"), depth_m),)
    # A slab that is only guessed to be on the ground is not also guessed to lack a foil.
    if site.is_open_below(zone) and not site.lacks_barrier(zone):
        soil = (Layer(library_materials()["pe-foil"], FOIL_M), *soil)
    bottom_m = faces_m([*site.layers[zone], *soil])[-1]
    return Side("the ground", "ground", bottom_m, pd.Series(celsius, times), planned=True, soil=soil)
