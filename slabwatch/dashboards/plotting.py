"""Build Plotly figures as plain data. Long series are thinned."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numba import njit

from slabwatch.arrays import DAY_S, Floats, Ints, Times, to_seconds, to_times
from slabwatch.config.site import Site
from slabwatch.sensors.series import longest_bridge_s

AXES = {
    "temperature": "Temperature, °C",
    "rh": "RH, %",
    "heat_flux": "Heat flux downward, W/m²",
    "precipitation": "Since the reading before, mm",
    "solar_radiation": "Radiation, W/m²",
    "snow_depth": "Depth, mm",
}
SCALES = {
    "temperature": [[0, "#2c5aa0"], [0.3, "#8fc1dd"], [0.5, "#f4f1e4"], [0.75, "#f4a863"], [1, "#b8322a"]],
    "rh": [[0, "#fbf3d9"], [0.45, "#a6dbc0"], [0.75, "#3f9fc1"], [1, "#17356e"]],
}
NAMES = {quantity: quantity.replace("_", " ") for quantity in AXES} | {"rh": "RH"}
MODELS = {"1d": "#e69f00", "2d": "#009e73"}
MAX_POINTS = 4000  # of one line, unless it is given a limit of its own


@dataclass
class Figure:
    data: list[dict[str, Any]]
    layout: dict[str, Any]
    caption: str = ""
    frames: list[dict[str, Any]] = field(default_factory=list)  # a label and the contours' z, for a slider
    follows_range: bool = True  # its time axis is the one that all share


class Entry(NamedTuple):
    view: str  # of the report
    pick: str  # the figures of one pick are shown together
    title: str
    make: Callable[[], Figure]
    also: tuple[str, ...] = ()  # other picks that show it


def label(text: object) -> str:
    """Escape a text, since Plotly reads tags in its labels and decodes these three entities."""
    return html.escape(str(text), quote=False)


def local_times(site: Site, times: Any) -> Times:
    """Return the times by the site's wall clock, since Plotly knows no zones."""
    return site.local(pd.DatetimeIndex(times)).to_numpy()


@njit(cache=True)
def thinned(times_s: Floats, values: Floats, limit: int) -> Ints:
    """Return the rows to draw: the ends, and the lowest and highest of each stretch of time."""
    if len(values) <= limit:
        return np.arange(len(values))
    edges = np.searchsorted(times_s, np.linspace(times_s[0], times_s[-1], limit // 2))
    drawn = np.zeros(len(values), np.bool_)
    drawn[0] = drawn[-1] = True
    for first, end in zip(edges[:-1], edges[1:]):  # noqa: B905, RUF007
        if first < end:
            drawn[first + values[first:end].argmin()] = drawn[first + values[first:end].argmax()] = True
    return np.flatnonzero(drawn)


def line(
    site: Site, series: pd.Series, name: str, colour: str, limit: int | None = MAX_POINTS, **style: Any
) -> dict[str, Any]:
    """Return a trace. A gap in the series is a gap in the line, unless it is too short to see."""
    times_s, values = to_seconds(series.index), series.to_numpy()
    limit = max(len(values) if limit is None else limit, 20)
    if (absent := np.isnan(values)).any():
        times_s, values = times_s[~absent], values[~absent]
    rows = thinned(times_s, values, limit)
    unseen_s = 2 * np.ptp(times_s) / limit if len(rows) < len(values) else 0
    shortest_s = max(longest_bridge_s(times_s), unseen_s)
    x_s, y = times_s[rows], values[rows]
    if len(before_gap := np.flatnonzero(np.diff(times_s) > shortest_s)):
        rows = np.union1d(rows, [before_gap, before_gap + 1])
        breaks = np.searchsorted(rows, before_gap) + 1
        x_s, y = times_s[np.insert(rows, breaks, before_gap)], np.insert(values[rows], breaks, np.nan)
    return {
        "type": "scatter",
        "mode": "lines" if len(rows) > 1 else "markers",
        "name": label(name),
        "x": local_times(site, to_times(x_s)),
        "y": y,
        "line": {"color": colour, "width": 1.4, **style},
        "meta": {"thinned": len(rows) < len(values)},
    }


def model_lines(
    site: Site, model: str, rows: pd.DataFrame, limit: int | None = MAX_POINTS
) -> dict[str, dict[str, Any]]:
    """Return a model's traces by their columns: as described, and as fitted if it was."""
    return {
        column: line(
            site, rows[column], f"{model.upper()}, {how}", MODELS[model], limit, dash=dash, width=1.1
        )
        for column, how, dash in (("modelled", "as described", "dot"), ("fitted", "fitted", "solid"))
        if rows[column].notna().any()
    }


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, "hoverformat": ".3~f", **more}


def time_layout(
    site: Site, y_title: str, events: Sequence[tuple[datetime, str]] = (), **y: Any
) -> dict[str, Any]:
    dotted = {"color": "#555", "width": 1, "dash": "dot"}
    marks = [(f"{site.local(time):%Y-%m-%d %H:%M}", name) for time, name in events[-12:]]
    return {
        "xaxis": {"type": "date", "title": {"text": f"Time, {label(site.timezone)}"}},
        "yaxis": axis(y_title, **y),
        "shapes": [
            {"type": "line", "x0": at, "x1": at, "y0": 0, "y1": 1, "yref": "paper", "line": dotted}
            for at, _ in marks
        ],
        "annotations": [
            {"x": at, "y": 1, "yref": "paper", "text": name, "textangle": -90, "showarrow": False}
            | {"xanchor": "left", "yanchor": "top", "bgcolor": "rgba(255,255,255,0.7)"}
            for at, name in marks
        ],
    }


def events_since(events: Sequence[tuple[datetime, str]], first: Any) -> list[tuple[datetime, str]]:
    """Drop the events long before the record, which would squeeze it out of sight."""
    return [event for event in events if to_seconds(event[0]) >= to_seconds(first) - 30 * DAY_S]
