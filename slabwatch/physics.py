"""The models on xarray, with no site folder. Each series is a DataArray with a `time` in UTC."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from slabwatch.analysis.elements import STANDARD_SURFACES, plate_record, resistance_rows
from slabwatch.analysis.ground.setup import footing_of
from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.config.reading import parse_site
from slabwatch.config.site import Site
from slabwatch.errors import SlabwatchError, suggestion
from slabwatch.models import fluxes as steady
from slabwatch.models.air.climate import outdoor_wave
from slabwatch.models.air.surfaces import FLOOR_RESISTANCE, SURFACE_RESISTANCE, SURFACE_VAPOUR_RESISTANCE
from slabwatch.models.column import Column, Forcing
from slabwatch.models.ground import Footing, GroundForcing, GroundSection, SurfaceWave
from slabwatch.models.materials.layers import thermal_resistance
from slabwatch.models.transport.solver import SEALED, Boundary
from slabwatch.sensors.series import at_times

Keys = Mapping[str, Any]  # a table of site.toml


def _described(layers: Sequence[Keys], **tables: Keys) -> Site:
    """Return a site of one zone, so that the arguments are checked as site.toml is."""
    zones = {"floor": {"layers": list(layers)}}
    return parse_site({"name": "model", "timezone": "UTC", "zones": zones, **tables}, Path("the arguments"))


def _series(values: xr.DataArray) -> pd.Series:
    is_by_time = getattr(values, "dims", None) == ("time",) and values.time.dtype.kind == "M"
    if not is_by_time or values.count() < 2:
        raise SlabwatchError(
            "Give each series as a DataArray with at least two values, and `time` as its only dimension."
        )
    return values.to_series().dropna().sort_index()


def _interpolated(values: xr.DataArray, times_s: Floats) -> Floats:
    series = _series(values)
    return np.interp(times_s, to_seconds(series.index), series)


def _quantity(side: xr.Dataset, name: str) -> xr.DataArray:
    if name not in side:
        raise SlabwatchError(f'A side has no variable "{name}". Rename one of: {", ".join(map(str, side))}.')
    return side[name]


def column(
    layers: Sequence[Keys],
    above: xr.Dataset,
    below: xr.Dataset | None,
    start_rh: float = 98.0,
    *,
    on_ground: bool = False,
) -> xr.Dataset:
    """Return `temperature` in °C and `rh` in % by time and `depth_mm`, from the 1D heat and moisture model.

    The model solves the equations of EN 15026. Air adds an indoor surface's resistances.

    Args:
        layers: From the top, as in site.toml: `[{"material": "concrete", "thickness_mm": 80}]`.
        above: The air's `temperature` and `rh`. Its times are the result's, and a gap is bridged by a line.
        below: The same under the last layer, or None where that is sealed.
        start_rh: Of all layers at the first time, which is also when any concrete was cast.
        on_ground: Whether `below` touches the last layer, with no air between.
    """
    times = _series(_quantity(above, "temperature")).index
    times_s = to_seconds(times)
    model = Column(_described(layers).layers["floor"])
    upper = _boundary(above, times_s, is_air=True)
    lower = SEALED if below is None else _boundary(below, times_s, is_air=not on_ground)
    first_celsius = float(np.ravel(upper.temperature)[0])
    forcing = Forcing(times_s, upper, lower, cast_s=times_s[0])
    solution = model.solve(forcing, model.uniform(first_celsius, start_rh))
    dimensions = ("time", "depth_mm")
    variables = {
        "temperature": (dimensions, solution.temperature, {"units": "degC"}),
        "rh": (dimensions, solution.rh, {"units": "percent"}),
    }
    return xr.Dataset(variables, {"time": times, "depth_mm": 1000 * model.depths_m})


def _boundary(side: xr.Dataset, times_s: Floats, is_air: bool) -> Boundary:
    celsius = _interpolated(_quantity(side, "temperature"), times_s)
    rh = _interpolated(_quantity(side, "rh"), times_s)
    if is_air:
        return Boundary(celsius, rh, SURFACE_RESISTANCE, SURFACE_VAPOUR_RESISTANCE)
    return Boundary(celsius, rh, thermal_resistance=0.0, vapour_resistance=0.0)


def ground_section(
    layers: Sequence[Keys],
    building: Keys,
    foundation: Keys,
    room: xr.DataArray,
    outdoors: xr.DataArray,
    points: Mapping[str, tuple[float, float]] | None = None,
) -> xr.Dataset:
    """Return a floor's daily `heat_loss` in W/m² and the `temperature` in °C at some points, in 2D.

    The ground starts undisturbed on the first day of `outdoors`. Its surface has no snow or sun.
    The loss is that of a plane section of width B′ = 2·area/perimeter (ISO 13370, ISO 10211).

    Args:
        layers: The floor's, as in site.toml.
        building: The table `[building]` of site.toml, as a dictionary.
        foundation: The table `[foundation]`, likewise.
        room: The room's air in °C.
        outdoors: The outdoor air in °C.
        points: By name, the distance inward from the wall in metres and the depth in mm.
    """
    floor = footing_of(_described(layers, building=building, foundation=foundation), "floor")
    daily_outdoors = _series(outdoors).resample("D").mean().interpolate()
    times_s = to_seconds(daily_outdoors.index)
    outdoor_celsius = daily_outdoors.to_numpy()
    wave = outdoor_wave(times_s, outdoor_celsius)
    forcing = GroundForcing(
        room=_interpolated(room, times_s),
        outdoor=outdoor_celsius,
        surface=outdoor_celsius,
        groundwater=wave.mean,
        step_s=DAY_S,
        undisturbed=SurfaceWave(wave.mean, wave.phasor(times_s[0])),
    )
    heat_loss = ("time", _heat_loss_w_m2(floor, forcing), {"units": "W m-2"})
    dataset = xr.Dataset({"heat_loss": heat_loss}, {"time": daily_outdoors.index})
    if not points:
        return dataset
    temperature = (("time", "point"), _temperatures_at(points, floor, forcing), {"units": "degC"})
    return dataset.assign_coords(point=list(points)).assign(temperature=temperature)


def _heat_loss_w_m2(floor: Footing, forcing: GroundForcing) -> Floats:
    strip = GroundSection(floor.as_strip())
    over_floor = strip.floor_weights(0.0, strip.footing.middle_m)
    surface_celsius = strip.follow(forcing.on(strip, {}), {}, over_floor[None]).watched[:, 0]
    return (forcing.room - surface_celsius) / FLOOR_RESISTANCE


def _temperatures_at(
    points: Mapping[str, tuple[float, float]], floor: Footing, forcing: GroundForcing
) -> Floats:
    reach_m = max(max(depth_mm / 1000, -inward_m) for inward_m, depth_mm in points.values())
    section = GroundSection(floor, reach_m)
    places = []
    for name, (inward_m, depth_mm) in points.items():
        place = section.place(inward_m, depth_mm / 1000)
        if not section.grid.holds(place):
            raise SlabwatchError(
                f"The point {name} lies in no material. Its depth counts from the floor's top."
            )
        places.append(place)
    return section.follow(forcing.on(section, {}), {}, section.grid.sampler(places).toarray()).watched


def fluxes(
    layers: Sequence[Keys],
    upper: xr.Dataset,
    lower: xr.Dataset,
    uncertainty_k: float = 0.3,
    uncertainty_rh: float = 2.0,
) -> xr.Dataset:
    """Return the steady `heat_flux` in W/m² downward, and with RH the `moisture_flux` in kg/(m² s).

    They are q = ΔT/R and g = Δv/Zv. Each comes with its `_uncertainty`, from the sensors' alone.

    Args:
        layers: Those between the two sensors, as in site.toml.
        upper: The upper sensor's `temperature` in °C, and its `rh` in % if it has one.
        lower: The same of the lower sensor. The result has the times of `upper`.
        uncertainty_k: Of each temperature.
        uncertainty_rh: Of each RH, in points.
    """
    times = _series(_quantity(upper, "temperature")).index
    times_s = to_seconds(times)
    between = _described(layers).layers["floor"]
    has_rh = "rh" in upper and "rh" in lower

    def measured(side: xr.Dataset) -> steady.Measured:
        celsius = at_times(_series(_quantity(side, "temperature")), times_s)
        rh = at_times(_series(side.rh), times_s) if has_rh else np.full(len(times_s), np.nan)
        return steady.Measured(celsius, rh, uncertainty_k, uncertainty_rh)

    top = measured(upper)
    bottom = measured(lower)
    variables = {}
    flux, uncertainty = steady.heat_flux(top, bottom, thermal_resistance(between))
    variables["heat_flux"] = ("time", flux, {"units": "W m-2"})
    variables["heat_flux_uncertainty"] = ("time", uncertainty, {"units": "W m-2"})
    if has_rh:
        flux, uncertainty = steady.vapour_flux(
            top, bottom, steady.vapour_resistance(between, top.rh, bottom.rh)
        )
        variables["moisture_flux"] = ("time", flux, {"units": "kg m-2 s-1"})
        variables["moisture_flux_uncertainty"] = ("time", uncertainty, {"units": "kg m-2 s-1"})
    return xr.Dataset(variables, {"time": times})


def resistance(
    heat_flux: xr.DataArray,
    inside: xr.DataArray,
    outside: xr.DataArray,
    kind: str = "wall",
    uncertainty_k: float = 0.3,
) -> xr.Dataset:
    """Return R and U in place by `method`, with the other columns of the table `resistance`.

    The methods are the "average" of ISO 9869-1, and a "dynamic" fit. R is in m² K/W and U in W/(m² K).

    Args:
        heat_flux: The plate's, in W/m², positive from the inside to the outside.
        inside: The inner surface's temperature in °C.
        outside: The outer surface's temperature in °C.
        kind: "wall", "roof", "floor" or "ground-floor", for the surface resistances that U adds.
        uncertainty_k: Of each thermometer.
    """
    if kind not in STANDARD_SURFACES:
        raise SlabwatchError(f'There is no kind "{kind}". {suggestion(kind, STANDARD_SURFACES)}')
    difference_uncertainty_k = np.sqrt(2) * uncertainty_k
    record = plate_record(_series(heat_flux), _series(inside), _series(outside), difference_uncertainty_k)
    surfaces = STANDARD_SURFACES[kind]
    rows = resistance_rows(kind, record, surfaces.inner + surfaces.outer)
    table = pd.DataFrame([asdict(row) for row in rows])
    return table.drop(columns="element").set_index("method").to_xarray()
