"""These are the models on xarray, with no site folder. Each series is a DataArray with a `time` in UTC."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from slabwatch.analysis.elements import SURFACES, measured, record_of
from slabwatch.analysis.ground.setup import footing
from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.config.reading import parse_site
from slabwatch.config.site import Site
from slabwatch.errors import SlabwatchError, suggestion
from slabwatch.models import fluxes as steady
from slabwatch.models.air.climate import outdoor_wave
from slabwatch.models.air.surfaces import FLOOR_RESISTANCE, SURFACE_RESISTANCE, SURFACE_VAPOUR_RESISTANCE
from slabwatch.models.column import Column, Forcing
from slabwatch.models.ground import GroundForcing, GroundSection
from slabwatch.models.materials.layers import thermal_resistance
from slabwatch.models.transport.solver import SEALED, Boundary
from slabwatch.sensors.series import at_times

Keys = Mapping[str, Any]


def _described(layers: Sequence[Keys], **keys: Keys) -> Site:
    """Return a site of one zone, so that the arguments are checked as site.toml is."""
    zones = {"floor": {"layers": list(layers)}}
    return parse_site({"name": "model", "timezone": "UTC", "zones": zones, **keys}, Path("the arguments"))


def _series(values: xr.DataArray) -> pd.Series:
    if getattr(values, "dims", None) != ("time",) or values.time.dtype.kind != "M" or values.count() < 2:
        raise SlabwatchError(
            "Give each series as a DataArray with at least two values, and `time` as its only dimension."
        )
    return values.to_series().dropna().sort_index()


def _at(values: xr.DataArray, times_s: Floats) -> Floats:
    own = _series(values)
    return np.interp(times_s, to_seconds(own.index), own)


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

    Args:
        layers: From the top, as in site.toml: `[{"material": "concrete", "thickness_mm": 80}]`.
        above: The air's `temperature` and `rh`. Its times are the result's, and a gap is bridged by a line.
        below: The same under the last layer, or None where that is sealed.
        start_rh: Of all layers at the first time, which is also when any concrete was cast.
        on_ground: Whether `below` touches the last layer, with no air between.
    """
    times = _series(_quantity(above, "temperature")).index
    times_s, model = to_seconds(times), Column(_described(layers).layers["floor"])

    def boundary(side: xr.Dataset, is_air: bool) -> Boundary:
        celsius, rh = (_at(_quantity(side, name), times_s) for name in ("temperature", "rh"))
        return Boundary(celsius, rh, SURFACE_RESISTANCE * is_air, SURFACE_VAPOUR_RESISTANCE * is_air)

    under = SEALED if below is None else boundary(below, not on_ground)
    forcing = Forcing(times_s, boundary(above, True), under, cast_s=times_s[0])
    solution = model.solve(forcing, model.uniform(float(np.ravel(forcing.above.temperature)[0]), start_rh))
    fields = {"temperature": (solution.temperature, "degC"), "rh": (solution.rh, "percent")}
    variables = {
        name: (("time", "depth_mm"), values, {"units": unit}) for name, (values, unit) in fields.items()
    }
    return xr.Dataset(variables, {"time": times, "depth_mm": 1000 * model.depths_m})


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

    Args:
        layers: The floor's, as in site.toml.
        building, foundation: Those tables of site.toml.
        room, outdoors: The two airs in °C.
        points: By name, the distance inward from the wall in metres and the depth in mm.
    """
    own, points = footing(_described(layers, building=building, foundation=foundation), "floor"), points or {}
    daily = _series(outdoors).resample("D").mean().interpolate()
    times_s = to_seconds(daily.index)
    wave, air = outdoor_wave(times_s, daily.to_numpy()), daily.to_numpy()
    forcing = GroundForcing(
        _at(room, times_s), air, air, wave.mean, DAY_S, (wave.mean, wave.phasor(times_s[0]))
    )
    strip = GroundSection(own.as_strip())
    surface = strip.follow(
        forcing.on(strip, {}), {}, strip.floor_weights(0.0, strip.footing.middle_m)[None]
    ).watched[:, 0]
    found = xr.Dataset(
        {"heat_loss": ("time", (forcing.room - surface) / FLOOR_RESISTANCE, {"units": "W m-2"})},
        {"time": daily.index},
    )
    if not points:
        return found
    section = GroundSection(own, max(max(mm / 1000, -m) for m, mm in points.values()))
    places = [section.place(m, mm / 1000) for m, mm in points.values()]
    if outside := [name for name, place in zip(points, places, strict=True) if not section.grid.holds(place)]:
        raise SlabwatchError(
            f"The point {outside[0]} lies in no material. Its depth counts from the floor's top."
        )
    celsius = section.follow(forcing.on(section, {}), {}, section.grid.sampler(places).toarray()).watched
    return found.assign_coords(point=list(points)).assign(
        temperature=(("time", "point"), celsius, {"units": "degC"})
    )


def fluxes(
    layers: Sequence[Keys],
    upper: xr.Dataset,
    lower: xr.Dataset,
    uncertainty_k: float = 0.3,
    uncertainty_rh: float = 2.0,
) -> xr.Dataset:
    """Return the steady `heat_flux` in W/m² downward, and with RH the `moisture_flux` in kg/(m² s).

    Each comes with its `_uncertainty`.

    Args:
        layers: Those between the two sensors, as in site.toml.
        upper, lower: Each sensor's `temperature`, and its `rh` if it has one. The times are those of `upper`.
        uncertainty_k, uncertainty_rh: Of each sensor.
    """
    times = _series(_quantity(upper, "temperature")).index
    times_s, between, is_moist = (
        to_seconds(times),
        _described(layers).layers["floor"],
        "rh" in upper and "rh" in lower,
    )
    top, bottom = (
        steady.Measured(
            at_times(_series(_quantity(side, "temperature")), times_s),
            at_times(_series(side.rh), times_s) if is_moist else np.nan * times_s,
            uncertainty_k,
            uncertainty_rh,
        )
        for side in (upper, lower)
    )
    found = {("heat_flux", "W m-2"): steady.heat_flux(top, bottom, thermal_resistance(between))}
    if is_moist:
        found["moisture_flux", "kg m-2 s-1"] = steady.vapour_flux(
            top, bottom, steady.vapour_resistance(between, top.rh, bottom.rh)
        )
    variables = {
        name + ending: ("time", values, {"units": unit})
        for (name, unit), pair in found.items()
        for ending, values in zip(("", "_uncertainty"), pair, strict=True)
    }
    return xr.Dataset(variables, {"time": times})


def resistance(
    heat_flux: xr.DataArray,
    inside: xr.DataArray,
    outside: xr.DataArray,
    kind: str = "wall",
    uncertainty_k: float = 0.3,
) -> xr.Dataset:
    """Return R and U in place by `method`, with the other columns of the table `resistance`.

    Args:
        heat_flux: The plate's, in W/m², positive from the inside to the outside.
        inside, outside: The two surfaces' temperatures in °C.
        kind: "wall", "roof", "floor" or "ground-floor", for the surface resistances that U adds.
        uncertainty_k: Of each thermometer.
    """
    if kind not in SURFACES:
        raise SlabwatchError(f'There is no kind "{kind}". {suggestion(kind, SURFACES)}')
    record = record_of(_series(heat_flux), _series(inside), _series(outside), np.sqrt(2) * uncertainty_k)
    rows = pd.DataFrame(map(asdict, measured(kind, record, sum(SURFACES[kind]))))
    return rows.drop(columns="element").set_index("method").to_xarray()
