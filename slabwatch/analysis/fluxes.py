"""Derive the heat and moisture fluxes between neighbouring points of each measuring line."""

from dataclasses import dataclass, field
from datetime import date
from itertools import groupby, pairwise, product

import numpy as np
import pandas as pd

from slabwatch.analysis.elements import InPlace, measure_element
from slabwatch.analysis.lines import Line, measuring_lines
from slabwatch.arrays import Floats, to_seconds, to_times, within
from slabwatch.config.site import Site
from slabwatch.errors import Note, UsageError, isolated
from slabwatch.models import fluxes as physics
from slabwatch.models.air.surfaces import surface_resistances
from slabwatch.models.air.vapour import equivalent_rh
from slabwatch.models.materials.layers import SAME_DEPTH_M, Layer, between, faces_m, thermal_resistance
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import at_times, usual_step_s
from slabwatch.tables import Part, stacked

COLUMNS = {
    **{"time": "datetime64[s]", "zone": "category", "upper": "category", "lower": "category"},
    **dict.fromkeys(
        ["heat_flux", "moisture_flux", "heat_flux_uncertainty", "moisture_flux_uncertainty", "equivalent_rh"],
        "float64",
    ),
}
WET_SLAB = pd.Timedelta(days=2 * 365)
SETTLING = pd.Timedelta(days=14)  # after casting, in which the slab and the fill even out their temperatures


@dataclass(frozen=True)
class UpwardPeriod:
    """These are the days on which vapour rose from the ground or crawl space into the floor."""

    zone: str
    upper: str
    lower: str
    first: date
    last: date
    water_g_m2: float
    equivalent_rh: float | None  # the mean that the slab tended to; at 100 the vapour condenses
    certain: bool  # the flux exceeded its uncertainty


@dataclass
class Fluxes:
    table: pd.DataFrame
    upward: list[UpwardPeriod]
    notes: list[Note]
    resistances: list[InPlace] = field(default_factory=list)


def derive_fluxes(site: Site, readings: Readings) -> Fluxes:
    notes: list[Note] = []
    parts, upward = [], []
    for zone in site.zones:
        pairs = {
            pair: line for line in measuring_lines(site, zone) for pair in neighbours(site, readings, line)
        }
        if not pairs:
            notes.append(
                Note(
                    "hint",
                    f"Fluxes in {zone} need temperatures at two depths of one line, "
                    "or at one and in the room.",
                )
            )
        for upper, lower in pairs:
            with isolated(notes, f"The flux from {upper} to {lower}"):
                parts.append(_between(site, readings, zone, upper, lower))
                if site.setting(lower) in ("ground", "crawl_space") and site.setting(upper) != "ground":
                    upward += _upward_periods(site, parts[-1])
    resistances = []
    for name in site.elements:
        try:
            resistances += measure_element(site, readings, name)
        except UsageError as error:
            notes.append(Note("warning", f"R of {name} is not known: {error}"))
    return Fluxes(stacked(parts, COLUMNS), upward, notes, resistances)


def neighbours(site: Site, readings: Readings, line: Line) -> list[tuple[str, str]]:
    """Return each pair of points with temperatures that lie next to each other on a line, upper first."""
    ends = (None, None) if line.outside else (site.above(line.zone), site.zones[line.zone].below)
    above, below = (
        [end] if end and site.points[end].air and len(readings.sound(end, "temperature")) else []
        for end in ends
    )
    measured = [name for name in line.points if len(readings.sound(name, "temperature"))]
    levels = [list(level) for _, level in groupby(measured, lambda name: site.points[name].depth_mm)]
    # The ground under a crawl space is a line of its own: no flux is conducted across the air.
    floor_m = faces_m(site.layers[line.zone])[-1] + SAME_DEPTH_M if site.over_air(line.zone) else np.inf
    in_floor = [level for level in levels if site.points[level[0]].depth_m <= floor_m]
    chains = (filter(None, [above, *in_floor, below]), levels[len(in_floor) :])
    pairs = [pair for chain in chains for upper, lower in pairwise(chain) for pair in product(upper, lower)]
    return pairs + [
        pair for pair in _from_heated_slab(site, readings, line, measured[:1]) if pair not in pairs
    ]


def _from_heated_slab(site: Site, readings: Readings, line: Line, top: list[str]) -> list[tuple[str, str]]:
    """Pair a line that begins under a heated slab with the slab's nearest sensor, not only the room."""
    slab = site.slab(line.zone)
    if (
        not (top and slab and site.zones[line.zone].heating)
        or line.outside
        or site.points[top[0]].depth_m <= slab.bottom_m
    ):
        return []
    in_slab = {
        name: (abs((point.edge_distance_m or 1e3) - (line.edge_distance_m or 1e3)), -point.depth_m)
        for name, point in site.points_in(line.zone).items()
        if site.setting(name) == "concrete" and len(readings.sound(name, "temperature"))
    }
    return (
        [(min(in_slab, key=in_slab.__getitem__), top[0])] if in_slab and not site.over_air(line.zone) else []
    )


def path_between(site: Site, zone: str, top_m: float, bottom_m: float, outside: bool = False) -> list[Layer]:
    """Return the layers between two depths, with the soil under the last. Without one, the last goes on."""
    layers = site.layers[zone]
    soil = site.soil() or layers[-1].material
    if outside:
        return [Layer(soil, bottom_m - top_m)]
    return between(
        [*layers, Layer(soil, 1000.0)] if site.foundation or soil.kind == "ground" else layers,
        top_m,
        bottom_m,
    )


def layers_between(site: Site, zone: str, upper: str, lower: str) -> list[Layer]:
    top, bottom = site.points[upper], site.points[lower]
    bottom_m = faces_m(site.layers[zone])[-1] if bottom.air else bottom.depth_m
    return path_between(site, zone, top.depth_m, bottom_m, (bottom.edge_distance_m or 0) < 0)


def _between(site: Site, readings: Readings, zone: str, upper: str, lower: str) -> Part:
    top, bottom, keys = site.points[upper], site.points[lower], site.zones[zone]
    # The times are those of the buried sensor, or of the one that is read less often.
    candidates = [
        to_seconds(readings.sound(name, "temperature").index)
        for name in (lower, upper)
        if not site.points[name].air
    ]
    times_s = max(candidates or [to_seconds(readings.sound(upper, "temperature").index)], key=usual_step_s)
    above, below = (_measured(site, readings, name, times_s) for name in (upper, lower))
    layers = layers_between(site, zone, upper, lower)
    heat = np.full(len(times_s), thermal_resistance(layers), float)
    vapour = physics.vapour_resistance(layers, above.rh, below.rh)
    for air in filter(None, (top.air, bottom.air)):
        to_heat, to_vapour = surface_resistances(air)
        heat, vapour = heat + to_heat, vapour + to_vapour
    if top.air and keys.coated:
        covered = within(to_times(times_s), keys.coated, None)
        heat += covered * keys.covering.thermal_resistance
        vapour += covered * keys.covering.vapour_resistance
    heat, vapour = (np.where(resistance > 0, resistance, np.nan) for resistance in (heat, vapour))
    found = {}
    found["heat_flux"], found["heat_flux_uncertainty"] = physics.heat_flux(above, below, heat)
    found["moisture_flux"], found["moisture_flux_uncertainty"] = physics.vapour_flux(above, below, vapour)
    if site.setting(lower) == "ground" and site.setting(upper) != "ground":
        found["equivalent_rh"] = np.minimum(equivalent_rh(below.temperature, above.temperature), 100)
    known = ~np.isnan(found["heat_flux"])
    columns = {"equivalent_rh": np.nan} | {name: values[known] for name, values in found.items()}
    return {"time": to_times(times_s[known]), "zone": zone, "upper": upper, "lower": lower, **columns}


def _measured(site: Site, readings: Readings, name: str, times_s: Floats) -> physics.Measured:
    temperature, rh = (
        at_times(readings.sound(name, quantity), times_s) for quantity in ("temperature", "rh")
    )
    uncertainty_k = site.points[name].uncertainty_temperature
    if site.setting(name) == "ground" and readings.rows(name, "rh").empty:
        return physics.Measured(temperature, np.full(len(times_s), 100.0), uncertainty_k, 0.0)
    return physics.Measured(temperature, rh, uncertainty_k, site.uncertainty_rh(name, readings.as_of))


def _upward_periods(site: Site, part: Part) -> list[UpwardPeriod]:
    """Find the periods of upward flow from daily means, since the formula assumes a steady state."""
    zone, upper, lower = part["zone"], part["upper"], part["lower"]
    names = ("moisture_flux", "moisture_flux_uncertainty", "equivalent_rh")
    table = pd.DataFrame({name: part[name] for name in names}, pd.DatetimeIndex(part["time"]))
    # From the room's air, nothing can be told about the ground while a slab between them is still wet.
    if cast := site.zones[zone].cast:
        table = table[table.index > cast + (WET_SLAB if site.points[upper].air else SETTLING)]
    daily = table.groupby(site.local(table.index).normalize()).mean()
    rising = daily[daily.moisture_flux < 0]
    return [
        UpwardPeriod(
            zone=zone,
            upper=upper,
            lower=lower,
            first=run.index[0].date(),
            last=run.index[-1].date(),
            water_g_m2=-run.moisture_flux.sum() * 86400e3,
            equivalent_rh=run.equivalent_rh.mean() if run.equivalent_rh.notna().any() else None,
            certain=bool(-run.moisture_flux.mean() > run.moisture_flux_uncertainty.mean()),
        )
        for _, run in rising.groupby((rising.index.to_series().diff() > pd.Timedelta(days=1)).cumsum())
    ]
