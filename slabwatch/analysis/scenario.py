"""Run a fitted zone again with other insulation, another covering, less heating or other weather."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import xarray as xr

from slabwatch.analysis.ground.cosimulation import couple, innermost
from slabwatch.analysis.ground.setup import ground_setup, outdoor_side
from slabwatch.analysis.ground.zone import ZoneGround
from slabwatch.analysis.line_setup import line_setup, measured_side
from slabwatch.analysis.line_solving import LineModel
from slabwatch.analysis.scoring import Fit
from slabwatch.arrays import to_times
from slabwatch.config.base import lookup
from slabwatch.config.library import Covering, shipped
from slabwatch.config.site import Site
from slabwatch.errors import UsageError
from slabwatch.models.column import COARSE
from slabwatch.sensors.readings import Readings

MAX_STEPS = 4000
UNITS = {"mean_loss": "W m-2", "edge_loss": "W m-2", "middle_loss": "W m-2", "frost_depth": "m"}
UNITS |= {"slab_temperature": "degC", "slab_rh": "percent", "surface_rh": "percent"}


@dataclass(frozen=True)
class Scenario:
    thickness_mm: Mapping[str, float] = field(default_factory=dict)  # by material
    covering: str | None = None
    heating_off_months: tuple[int, ...] = ()
    outdoors: pd.Series | None = None  # °C; its days of the year stand for the record's


def run_scenario(site: Site, readings: Readings, zone: str, fits: list[Fit], change: Scenario) -> xr.Dataset:
    """Return the daily losses, and the state of the slab on the zone's innermost line."""
    site = _changed(site, zone, change)
    above = measured_side(site, readings, zone, site.above(zone), on_top=True)
    outdoors, slab = outdoor_side(site, readings, zone), site.slab(zone)
    if outdoors and change.outdoors is not None:
        outdoors = replace(outdoors, temperature=_on_calendar(change.outdoors, outdoors.temperature.index))
    setup = (
        above
        and outdoors
        and site.building
        and site.foundation
        and ground_setup(site, readings, zone, above, outdoors)
    )
    if not (setup and slab):
        raise UsageError(
            f"A scenario needs a slab and a 2D model of the ground under {zone}. See the run's hints."
        )
    line = innermost(site, zone, setup)
    values = {
        model: {
            one.name: one.value
            for fit in fits
            if (fit.name, fit.model) == (name, model)
            for one in fit.estimates
        }
        for model, name in (("2d", zone), ("1d", line.name))
    }
    ground = ZoneGround(setup, couple(site, readings, zone, setup, change.heating_off_months), [line], {}, [])
    solved = ground.solve(values["2d"])
    own = line_setup(site, readings, line, setup.above, ground.sides(solved)[0][1])
    own = replace(own, heating_off_months=change.heating_off_months)
    model = LineModel.of(own, [], own.even_times_s(MAX_STEPS), COARSE)
    column, solution = model.solve(values["1d"])
    depths_m = np.array([(slab.top_m + slab.bottom_m) / 2, slab.top_m]) - own.above.depth_m
    states = {"slab_temperature": column.sample(solution.temperature, depths_m)[:, 0]}
    if own.models_moisture:
        states["slab_rh"], states["surface_rh"] = column.sample(solution.rh, depths_m).T
    daily = pd.DataFrame(states, to_times(model.forcing.times_s)).resample("D").mean().interpolate()
    table = ground.daily_losses(solved, values["2d"]).join(daily).rename_axis("time")
    return xr.Dataset(
        {name: ("time", table[name].to_numpy(), {"units": UNITS[name]}) for name in table},
        {"time": table.index},
    )


def _changed(site: Site, zone: str, change: Scenario) -> Site:
    keys, names = site.zones[zone], [one.material or "" for one in site.zones[zone].layers]
    try:
        thickness_mm = {lookup(name, names, "layer"): mm for name, mm in change.thickness_mm.items()}
        covering = change.covering and Covering.named(
            lookup(change.covering, shipped("coverings"), "covering")
        )
    except ValueError as error:
        raise UsageError(str(error)) from None
    if not all(1 <= mm <= 5000 for mm in thickness_mm.values()) or not set(change.heating_off_months) <= set(
        range(1, 13)
    ):
        raise UsageError(
            "Give each thickness between 1 and 5000 mm, and each month as a number from 1 to 12."
        )
    layers = [
        one.model_copy(update={"thickness_mm": thickness_mm.get(name, one.thickness_mm)})
        for name, one in zip(names, keys.layers, strict=True)
    ]
    return site.with_keys(
        zones={zone: keys.model_copy(update={"layers": layers, "covering": covering or keys.covering})}
    )


def _on_calendar(celsius: pd.Series, times: pd.DatetimeIndex) -> pd.Series:
    """Return another year's daily means, on the same days of the year."""
    means = celsius.dropna().groupby(lambda time: time.day_of_year).mean()
    if len(means) < 330:
        raise UsageError(f"The other weather has only {len(means)} days of the year. Give a whole year.")
    return pd.Series(np.interp(times.day_of_year, means.index, means, period=366), times)
