"""Lay out the drying curve as plain geometry, which the page draws as SVG and the record into its PDF."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.dashboards.plotting import thinned
from slabwatch.languages import Words, words
from slabwatch.run_results import SlabResults
from slabwatch.sensors.series import in_period
from slabwatch.verdict.rules.limits import Limit
from slabwatch.verdict.zones import daily_means, slab_probes, zone_rules

# The drawing's height, and the edges of the plot in it, in the drawing's own units.
HEIGHT = 240
LEFT = 32
RIGHT = 412
TOP = 20
BOTTOM = 218
LIMIT_COLOUR = "#a3261d"
SHALLOW_LIMIT_COLOUR = "#b36b00"
SHORTEST_SPAN_S = 8 * DAY_S  # so that the four ticks fall on different days
TICK_PLACES = (0.1, 0.35, 0.6, 0.85)  # as shares of the time axis
MOST_POINTS = 300  # of one line
Points = list[tuple[float, float]]  # x and y


@dataclass(frozen=True)
class DryingCurve:
    """A zone's RH against time. The places x and y are in the drawing's own units, with y downward.

    The `repr` of a curve is hashed into its record's number. So a new name or type of a field, even a
    NamedTuple in place of a tuple, gives every record a new number.

    Attributes:
        lines: Each probe's name, its colour and its daily means.
        spots: The spot readings, apart from the shallow ones.
        shallow_spots: The spot readings that are held against the shallow limit.
        fan: The outline of the forecast, out along p10 and back along p90.
        middle: The forecast's p50.
        limits: Each limit, its y and its colour.
        target: The RH in % that the forecast waits for, and its y.
        days: Each tick of the time axis, and its x.
        levels: Each grid line's RH in %, and its y.
    """

    lines: list[tuple[Words, str, Points]]
    spots: Points
    shallow_spots: Points
    fan: Points
    middle: Points
    limits: list[tuple[Limit, float, str]]
    target: tuple[float, float] | None
    days: list[tuple[date, float]]
    levels: list[tuple[int, float]]


@dataclass(frozen=True)
class _Axes:
    """The plot's scales. The RH runs up to 100 %."""

    first_s: float
    last_s: float
    lowest_rh: int

    def x(self, times: pd.Index) -> Floats:
        return np.interp(to_seconds(times), [self.first_s, self.last_s], [LEFT, RIGHT]).round(1)

    def y(self, rh: float | Floats) -> Floats:
        return np.round(np.interp(rh, [self.lowest_rh, 100], [BOTTOM, TOP]), 1)

    def dots(self, rh: pd.Series) -> Points:
        return list(zip(self.x(rh.index).tolist(), self.y(rh.to_numpy()).tolist(), strict=True))

    def line(self, rh: pd.Series) -> Points:
        rows = thinned(to_seconds(rh.index), rh.to_numpy(), MOST_POINTS)
        return self.dots(rh.iloc[rows])

    def day_ticks(self) -> list[tuple[date, float]]:
        ticks_s = self.first_s + (self.last_s - self.first_s) * np.array(TICK_PLACES)
        ticks = pd.to_datetime(ticks_s, unit="s").round("D")
        return list(zip(ticks.date, self.x(ticks).tolist(), strict=True))

    def grid_levels(self) -> list[tuple[int, float]]:
        step_rh = 5 if self.lowest_rh >= 65 else 10
        return [(rh, float(self.y(rh))) for rh in range(100, self.lowest_rh - 1, -step_rh)]


def limit_colour(limit: Limit) -> str:
    return SHALLOW_LIMIT_COLOUR if limit.is_shallow else LIMIT_COLOUR


def probe_means(results: SlabResults, zone: str) -> dict[str, pd.Series]:
    """Return the daily mean RH in % since casting, of each probe in a zone's slab that has any."""
    site = results.site
    means_by_probe = {}
    for probe in slab_probes(site, results.readings, zone):
        since_casting = in_period(results.readings.sound(probe, "rh"), site.zones[zone].cast)
        means = daily_means(site, since_casting)
        if len(means):
            means_by_probe[probe] = means
    return means_by_probe


def drying_curve(results: SlabResults, zone: str) -> DryingCurve | None:
    """Return a zone's curve, or None if it has neither readings nor a forecast."""
    site = results.site
    means_at_noon = {probe: means.shift(12, "h") for probe, means in probe_means(results, zone).items()}
    spots = results.readings.sound_spots(zone)
    spots_rh = pd.Series([spot.rh for spot in spots], [spot.time for spot in spots], float)
    coming = results.forecasts.curve_of(zone)
    plotted = [
        series for series in (*means_at_noon.values(), spots_rh, coming.p10, coming.p90) if len(series)
    ]
    if not plotted:
        return None

    rules = zone_rules(site, zone)
    levels_rh = [limit.rh for limit in rules.limits]
    forecast = results.forecasts.of(zone)
    target_rh = None
    if forecast and len(coming) and forecast.target_rh:
        target_rh = forecast.target_rh
        levels_rh.append(target_rh)
    axes = _axes_around(plotted, levels_rh)

    lines = []
    for probe, means in means_at_noon.items():
        name = words("curve/probe", name=probe, depth=site.points[probe].depth_mm)
        lines.append((name, results.colours[probe], axes.line(means)))
    deep_dots = []
    shallow_dots = []
    for spot, dot in zip(spots, axes.dots(spots_rh), strict=True):
        if all(limit.is_shallow for limit in rules.limits_at(spot.depth_mm)):
            shallow_dots.append(dot)
        else:
            deep_dots.append(dot)
    return DryingCurve(
        lines=lines,
        spots=deep_dots,
        shallow_spots=shallow_dots,
        fan=[*axes.line(coming.p10), *reversed(axes.line(coming.p90))],
        middle=axes.line(coming.p50),
        limits=[(limit, float(axes.y(limit.rh)), limit_colour(limit)) for limit in rules.limits],
        target=(target_rh, float(axes.y(target_rh))) if target_rh else None,
        days=axes.day_ticks(),
        levels=axes.grid_levels(),
    )


def _axes_around(plotted: list[pd.Series], levels_rh: list[float]) -> _Axes:
    """Return axes that hold all the series and levels. The RH starts at a multiple of 5 % under them."""
    first_s = min(float(to_seconds(series.index.min())) for series in plotted)
    last_s = max(float(to_seconds(series.index.max())) for series in plotted)
    lowest_rh = min(*levels_rh, *(series.min() for series in plotted))
    return _Axes(first_s, max(first_s + SHORTEST_SPAN_S, last_s), 5 * int((lowest_rh - 1) // 5))
