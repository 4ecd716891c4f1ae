"""Describe the climate at each RH/T point: its excess over the outdoors, its damp hours, and mould."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from slabwatch.analysis.scoring import on_steps
from slabwatch.arrays import HOUR_S, to_seconds, to_times
from slabwatch.config.base import lookup
from slabwatch.config.reading import load_site
from slabwatch.config.site import Site
from slabwatch.errors import Note, UsageError, isolated
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_named
from slabwatch.models.air.vapour import vapour_content
from slabwatch.models.materials.mould import Sensitivity, mould_index
from slabwatch.models.quantities import Share
from slabwatch.sensors.readings import Readings
from slabwatch.store import results
from slabwatch.store.folder import one_site
from slabwatch.tables import Part, stacked

COLUMNS = {
    "time": "datetime64[s]",
    "point": "category",
    "mould_index": "float64",
    "warmth_excess": "float64",  # K
    "vapour_excess": "float64",  # g/m³
}
DAMP_RH = 80.0  # the lowest RH at which anything grows in the Finnish mould model


class AirRecord(NamedTuple):
    temperature: pd.Series  # °C
    rh: pd.Series  # %


@dataclass(frozen=True)
class PointClimate:
    """A summary of one point's whole record. The two excesses are means over the outdoor air's."""

    point: str
    sensitivity: Sensitivity
    hours_measured: int
    limit_rh: float
    hours_over_limit: int
    highest_mould_index: float
    last_mould_index: float
    warmth_excess_k: float | None
    vapour_excess_g_m3: float | None


@dataclass
class Climates:
    table: pd.DataFrame  # daily means
    points: list[PointClimate]
    notes: list[Note]


def derive_climates(site: Site, readings: Readings) -> Climates:
    """Describe the climate at each point where mould could grow."""
    summaries = []
    daily_parts = []
    notes: list[Note] = []
    for name, point in site.points.items():
        air = _air_at_point(readings, name)
        if air is None or not _may_grow_mould(site, name):
            continue
        with isolated(notes, f"The climate at {name}"):
            outdoors = None
            if point.air != "outdoor":
                outdoors = _air_at_point(readings, site.air_point("outdoor"))
            sensitivity = point.mould_class or "very-sensitive"
            hourly = _hourly_climate(air, outdoors, sensitivity)
            summaries.append(_summary(name, hourly, sensitivity, DAMP_RH))
            daily_parts.append(_daily_part(name, hourly))
    return Climates(stacked(daily_parts, COLUMNS), summaries, notes)


def point_climate(
    path: Path,
    point: str | None = None,
    sensitivity: Sensitivity = "very-sensitive",
    limit_rh: Annotated[float, Field(ge=0, le=100)] = DAMP_RH,
    decline: Share | None = None,
) -> PointClimate:
    """Work out the damp hours, mould index and excess over outdoors at a point of a site that has been run.

    Args:
        path: The site's folder, or a logger or weather file with one temperature and one RH.
        point: The point's name. The default is the site's crawl space.
        sensitivity: The material's class in the Finnish mould model.
        limit_rh: The RH in % over which an hour counts as damp.
        decline: The factor by which the mould index falls in dry air. The default is the class's.
    """
    if path.is_file() and path.name != "site.toml":
        hourly = _hourly_climate(_air_in_file(path), None, sensitivity, decline)
        return _summary(path.name, hourly, sensitivity, limit_rh)

    folder = one_site(path)
    site = load_site(folder.path)
    readings = results.load(folder, "readings", Readings)
    airs = {}
    for name in site.points:
        air = _air_at_point(readings, name)
        if air:
            airs[name] = air
    try:
        name = lookup(point or site.air_point("crawl_space") or "", airs, "RH/T point")
    except ValueError as error:
        raise UsageError(f"--point: {error}") from None
    outdoors = _air_at_point(readings, site.air_point("outdoor"))
    hourly = _hourly_climate(airs[name], outdoors, sensitivity, decline)
    return _summary(name, hourly, sensitivity, limit_rh)


def _may_grow_mould(site: Site, name: str) -> bool:
    """Young concrete is alkaline and the ground is always wet, so those count only with a `mould_class`."""
    if site.points[name].mould_class:
        return True
    return site.setting(name) not in ("concrete", "ground", "unplaced")


def _air_at_point(readings: Readings, name: str | None) -> AirRecord | None:
    temperature = readings.sound(name, "temperature")
    rh = readings.sound(name, "rh")
    if len(temperature) < 2 or len(rh) < 2:
        return None
    return AirRecord(temperature, rh)


def _air_in_file(path: Path) -> AirRecord:
    channels = read_named(path, ReadOptions()).channels

    def only_series(quantity: str) -> pd.Series:
        matching = [channel for channel in channels if channel.quantity == quantity]
        if len(matching) == 1:
            series = pd.Series(matching[0].values, matching[0].times).dropna()
            if len(series) >= 2:
                return series
        raise UsageError(
            f"{path} must have one temperature and one RH. Make a site of it, and name the point."
        )

    return AirRecord(only_series("temperature"), only_series("rh").clip(upper=100))


def _hourly_climate(
    air: AirRecord, outdoors: AirRecord | None, sensitivity: Sensitivity, decline: float | None = None
) -> pd.DataFrame:
    """Return each hour's `temperature` and `rh`, and the columns of the daily table. Gaps are NaN."""
    first_s, last_s = to_seconds(air.rh.index[[0, -1]])
    hours_s = np.arange(first_s, last_s + 1, HOUR_S)
    celsius = on_steps(air.temperature, hours_s)
    rh = on_steps(air.rh, hours_s)
    hourly = pd.DataFrame({"temperature": celsius, "rh": rh}, pd.DatetimeIndex(to_times(hours_s)))
    hourly["mould_index"] = mould_index(celsius, rh, sensitivity, decline)
    hourly["warmth_excess"] = np.nan
    hourly["vapour_excess"] = np.nan
    if outdoors:
        outdoor_celsius = on_steps(outdoors.temperature, hours_s)
        outdoor_vapour = vapour_content(outdoor_celsius, on_steps(outdoors.rh, hours_s))
        hourly["warmth_excess"] = celsius - outdoor_celsius
        hourly["vapour_excess"] = 1000 * (vapour_content(celsius, rh) - outdoor_vapour)
    return hourly


def _summary(name: str, hourly: pd.DataFrame, sensitivity: Sensitivity, limit_rh: float) -> PointClimate:
    is_measured = hourly.temperature.notna() & hourly.rh.notna()
    return PointClimate(
        point=name,
        sensitivity=sensitivity,
        hours_measured=int(is_measured.sum()),
        limit_rh=limit_rh,
        hours_over_limit=int((hourly.rh > limit_rh).sum()),
        highest_mould_index=float(hourly.mould_index.max()),
        last_mould_index=float(hourly.mould_index.iloc[-1]),
        warmth_excess_k=_mean_if_known(hourly.warmth_excess),
        vapour_excess_g_m3=_mean_if_known(hourly.vapour_excess),
    )


def _mean_if_known(hourly: pd.Series) -> float | None:
    if hourly.isna().all():
        return None
    return float(hourly.mean())


def _daily_part(name: str, hourly: pd.DataFrame) -> Part:
    daily = hourly[["mould_index", "warmth_excess", "vapour_excess"]].resample("D").mean().round(3)
    return {"time": daily.index, "point": name, **daily}
