"""Draw the floor's modelled loss, the frost beside it, and the climate at the RH/T points."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import pandas as pd

from slabwatch.config.site import Site
from slabwatch.dashboards.plotting import Figure, ListedFigure, line, time_layout
from slabwatch.run_results import RunResults


class _ClimateFigure(NamedTuple):
    column: str  # of the table of climates
    pick: str
    title: str
    y_title: str


_CLIMATE_FIGURES = (
    _ClimateFigure("mould_index", "Mould", "Mould index", "M: 1 is the start of growth, 3 visible"),
    _ClimateFigure("warmth_excess", "Over the outdoors", "Warmth over the outdoors", "Weekly mean, K"),
    _ClimateFigure("vapour_excess", "Over the outdoors", "Vapour over the outdoors", "Weekly mean, g/m³"),
)
MOST_CLIMATE_POINTS = 8  # in one figure, the highest first


def figures(results: RunResults) -> Iterator[ListedFigure]:
    site = results.site
    for zone, rows in results.ground.heat_loss.groupby("zone", observed=True, sort=False):
        daily = rows.set_index("time")
        pick = f"{zone}: modelled loss and frost"
        yield ListedFigure(
            "heat", pick, f"{zone}: heat loss through the floor", partial(_heat_loss, site, daily)
        )
        if daily.frost_depth.max() > 0:
            yield ListedFigure(
                "heat", pick, f"{zone}: frost beside the foundation", partial(_frost, site, daily)
            )
    for climate in _CLIMATE_FIGURES:
        weekly = _weekly_means(results.climates.table, climate.column)
        if weekly:
            yield ListedFigure(
                "moisture", climate.pick, climate.title, partial(_climate, results, weekly, climate.y_title)
            )


def _weekly_means(climates: pd.DataFrame, column: str) -> dict[str, pd.Series]:
    """Return a column's weekly means by point, for the points that have two weeks and are not always zero."""
    by_point = {}
    for point, rows in climates.groupby("point", observed=True, sort=False):
        weekly = rows.set_index("time")[column].resample("7D").mean()
        if weekly.abs().max() > 0 and weekly.count() > 1:
            by_point[point] = weekly
    return by_point


def _heat_loss(site: Site, daily: pd.DataFrame) -> Figure:
    traces = [
        line(site, daily.edge_loss, "outer metre", "#b8322a"),
        line(site, daily.mean_loss, "whole floor", "#444"),
        line(site, daily.middle_loss, "middle", "#2c5aa0"),
    ]
    return Figure(traces, time_layout(site, "Daily mean, W/m²"), "By the 2D model.")


def _frost(site: Site, daily: pd.DataFrame) -> Figure:
    caption = "Modelled without latent heat, and so too deep."
    if site.foundation and site.foundation.freezing:
        caption = "Modelled."
    layout = time_layout(site, "Depth under the ground, m", autorange="reversed")
    return Figure([line(site, daily.frost_depth, "0 °C", "#2c5aa0")], layout, caption)


def _climate(results: RunResults, weekly: dict[str, pd.Series], y_title: str) -> Figure:
    highest_first = sorted(weekly, key=lambda point: -weekly[point].max())
    traces = []
    for point in highest_first[:MOST_CLIMATE_POINTS]:
        traces.append(line(results.site, weekly[point], point, results.colours[point]))
    caption = ""
    if len(weekly) > MOST_CLIMATE_POINTS:
        caption = f"The {MOST_CLIMATE_POINTS} highest of {len(weekly)} points."
    return Figure(traces, time_layout(results.site, y_title), caption)
