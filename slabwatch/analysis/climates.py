"""Describe the climate at each RH/T point: its excess over the outdoors, its damp hours, and mould."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from slabwatch.analysis.scoring import on_steps
from slabwatch.arrays import HOUR_S, Floats, to_seconds, to_times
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
    **{"time": "datetime64[s]", "point": "category"},
    **dict.fromkeys(["mould_index", "warmth_excess", "vapour_excess"], "float64"),
}
DAMP_RH = 80.0
Air = tuple[pd.Series, pd.Series]  # temperature and RH


@dataclass(frozen=True)
class PointClimate:
    point: str
    sensitivity: Sensitivity
    hours_measured: int
    limit_rh: float
    hours_over_limit: int
    highest_mould_index: float
    last_mould_index: float
    warmth_excess_k: float | None  # the means over the outdoors'
    vapour_excess_g_m3: float | None


@dataclass
class Climates:
    table: pd.DataFrame  # daily
    points: list[PointClimate]
    notes: list[Note]


def derive_climates(site: Site, readings: Readings) -> Climates:
    """Describe the climate at each point.

    Young concrete is alkaline, and the ground always wet, so those need a `mould_class` to count.
    """
    result, parts = Climates(pd.DataFrame(), [], []), []
    for name, point in site.points.items():
        own = _air(readings, name)
        if own and (point.mould_class or site.setting(name) not in ("concrete", "ground", "unplaced")):
            with isolated(result.notes, f"The climate at {name}"):
                outdoors = _air(readings, site.air_point("outdoor")) if point.air != "outdoor" else None
                summary, daily = assess_climate(
                    name, own, outdoors, point.mould_class or "very-sensitive", DAMP_RH
                )
                result.points.append(summary)
                parts.append(daily)
    result.table = stacked(parts, COLUMNS)
    return result


def _air(readings: Readings, name: str | None) -> Air | None:
    temperature, rh = readings.sound(name, "temperature"), readings.sound(name, "rh")
    return (temperature, rh) if len(temperature) > 1 and len(rh) > 1 else None


def assess_climate(
    name: str,
    air: Air,
    outdoors: Air | None,
    sensitivity: Sensitivity,
    limit_rh: float,
    decline: float | None = None,
) -> tuple[PointClimate, Part]:
    first_s, last_s = to_seconds(air[1].index[[0, -1]])
    hours_s = np.arange(first_s, last_s + 1, HOUR_S)
    temperature, rh = (on_steps(series, hours_s) for series in air)
    outside = [on_steps(series, hours_s) for series in outdoors] if outdoors else [np.nan, np.nan]
    hourly: dict[str, Floats] = {
        "mould_index": mould_index(temperature, rh, sensitivity, decline),
        "warmth_excess": temperature - outside[0],
        "vapour_excess": 1000 * (vapour_content(temperature, rh) - vapour_content(*outside)),
    }
    table = pd.DataFrame(hourly, pd.DatetimeIndex(to_times(hours_s)))
    warmth, vapour = (None if np.isnan(mean) else float(mean) for mean in table.mean().iloc[1:])
    index, measured = hourly["mould_index"], int((~np.isnan(temperature + rh)).sum())
    over = int((rh > limit_rh).sum())
    summary = PointClimate(
        name, sensitivity, measured, limit_rh, over, float(index.max()), float(index[-1]), warmth, vapour
    )
    daily = table.resample("D").mean().round(3)
    return summary, {"time": daily.index, "point": name, **daily}


def point_climate(
    path: Path,
    point: str | None = None,
    sensitivity: Sensitivity = "very-sensitive",
    limit_rh: Annotated[float, Field(ge=0, le=100)] = DAMP_RH,
    decline: Share | None = None,
) -> PointClimate:
    """Work out the damp hours, mould index and excess over outdoors at a point of a site that has been run.

    The path may also be a logger or weather file with one temperature and one RH.
    """
    if path.is_file() and path.name != "site.toml":
        return assess_climate(path.name, _air_in_file(path), None, sensitivity, limit_rh, decline)[0]
    folder = one_site(path)
    site, readings = load_site(folder.path), results.load(folder, "readings", Readings)
    airs = {name: air for name in site.points if (air := _air(readings, name))}
    try:
        name = lookup(point or site.air_point("crawl_space") or "", airs, "RH/T point")
    except ValueError as error:
        raise UsageError(f"--point: {error}") from None
    return assess_climate(
        name, airs[name], airs.get(site.air_point("outdoor") or ""), sensitivity, limit_rh, decline
    )[0]


def _air_in_file(path: Path) -> Air:
    channels = read_named(path, ReadOptions()).channels
    found = [
        [pd.Series(c.values, c.times).dropna() for c in channels if c.quantity == q]
        for q in ("temperature", "rh")
    ]
    if any(len(own) != 1 or len(own[0]) < 2 for own in found):
        raise UsageError(
            f"{path} must have one temperature and one RH. Make a site of it, and name the point."
        )
    return found[0][0], found[1][0].clip(upper=100)
