"""Lay out the drying curve as plain geometry, which the page draws as SVG and the record into its PDF."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.dashboards.plotting import thinned
from slabwatch.findings import Findings
from slabwatch.languages import Words, words
from slabwatch.sensors.series import since
from slabwatch.verdict.rules.limits import Limit
from slabwatch.verdict.zones import daily_means, slab_probes, zone_rules

HEIGHT = 240
LEFT, RIGHT, TOP, BOTTOM = 32, 412, 20, 218
LIMIT_COLOURS = ("#a3261d", "#b36b00")  # at the assessment depth, and the shallow one
Points = list[tuple[float, float]]


@dataclass(frozen=True)
class DryingCurve:
    """The lengths are in the drawing's own units, with y downward."""

    lines: list[tuple[Words, str, Points]]  # name, colour
    spots: Points
    shallow_spots: Points  # those that are held against the shallow limit
    fan: Points
    middle: Points
    limits: list[tuple[Limit, float, str]]  # each with its y and its colour
    target: tuple[float, float] | None
    days: list[tuple[date, float]]
    levels: list[tuple[int, float]]


def drying_curve(found: Findings, zone: str) -> DryingCurve | None:
    site, readings, forecast = found.site, found.readings, found.forecasts.of(zone)
    cast = site.zones[zone].cast
    means = {
        name: daily_means(site, since(readings.sound(name, "rh"), cast))
        for name in slab_probes(site, readings, zone)
    }
    means = {name: series.shift(12, "h") for name, series in means.items() if len(series)}
    taken = readings.sound_spots(zone)
    spots = pd.Series([spot.rh for spot in taken], [spot.time for spot in taken], float)
    coming = found.forecasts.curve_of(zone)
    parts = [part for part in (*means.values(), spots, coming.p10, coming.p90) if len(part)]
    if not parts:
        return None
    rules = zone_rules(site, zone)
    is_shallow = [all(one.is_shallow for one in rules.limits_at(spot.depth_mm)) for spot in taken]
    limit = min(one.rh for one in rules.limits)
    target = forecast.target_rh if forecast and len(coming) else None
    first_s = min(to_seconds(part.index.min()) for part in parts)
    last_s = max(first_s + 8 * DAY_S, *(to_seconds(part.index.max()) for part in parts))
    low = 5 * int((min(limit, target or limit, *(part.min() for part in parts)) - 1) // 5)

    def x(times: pd.Index) -> Floats:
        return np.interp(to_seconds(times), [first_s, last_s], [LEFT, RIGHT]).round(1)

    def y(rh: float | Floats) -> Floats:
        return np.round(np.interp(rh, [low, 100], [BOTTOM, TOP]), 1)

    def points(series: pd.Series) -> Points:
        rows = thinned(to_seconds(series.index), series.to_numpy(), 300)
        return list(zip(x(series.index[rows]).tolist(), y(series.to_numpy()[rows]).tolist(), strict=True))

    ticks_s = first_s + (last_s - first_s) * np.array([0.1, 0.35, 0.6, 0.85])
    ticks = pd.to_datetime(ticks_s, unit="s").round("D")
    dots = list(zip(x(spots.index).tolist(), y(spots.to_numpy()).tolist(), strict=True))
    return DryingCurve(
        lines=[
            (
                words("curve/probe", name=name, depth=site.points[name].depth_mm),
                found.colours[name],
                points(s),
            )
            for name, s in means.items()
        ],
        spots=[dot for dot, shallow in zip(dots, is_shallow, strict=True) if not shallow],
        shallow_spots=[dot for dot, shallow in zip(dots, is_shallow, strict=True) if shallow],
        fan=points(coming.p10) + points(coming.p90)[::-1],
        middle=points(coming.p50),
        limits=[(one, float(y(one.rh)), LIMIT_COLOURS[one.is_shallow]) for one in rules.limits],
        target=(target, float(y(target))) if target else None,
        days=list(zip(ticks.date, x(ticks).tolist(), strict=True)),
        levels=[(rh, float(y(rh))) for rh in range(100, low - 1, -5 if low >= 65 else -10)],
    )
