"""Build Plotly figures as plain data. Arrays travel as bytes, and long series are thinned."""

import base64
import html
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from numba import njit

from slabwatch.arrays import DAY_S, Floats, Ints, to_seconds, to_times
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
MAX_POINTS = 3000  # of one line


@dataclass
class Figure:
    title: str
    data: list[dict[str, Any]]
    layout: dict[str, Any]
    caption: str = ""
    frames: list[dict[str, Any]] = field(
        default_factory=list
    )  # a label and the first trace's z, for a slider


def label(text: object) -> str:
    """Escape a text, since Plotly reads tags in its labels and decodes these three entities."""
    return html.escape(str(text), quote=False)


def packed(values: Any, dtype: str = "f4") -> dict[str, str]:
    array = np.ascontiguousarray(values, dtype=f"<{dtype}")
    shape = ", ".join(map(str, array.shape))
    return {"dtype": dtype, "bdata": base64.b64encode(array.tobytes()).decode(), "shape": shape}


def clock_ms(site: Site, times: Any) -> dict[str, str]:
    """Return the times by the site's wall clock, since Plotly knows no zones."""
    return packed(1000 * to_seconds(site.local(pd.DatetimeIndex(times))), "f8")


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


def line(site: Site, series: pd.Series, name: str, colour: str, limit: int, **style: Any) -> dict[str, Any]:
    """Return a trace. A gap in the series is a gap in the line, unless it is too short to see."""
    times_s, values, limit = to_seconds(series.index), series.to_numpy(), min(max(limit, 20), MAX_POINTS)
    if (absent := np.isnan(values)).any():
        times_s, values = times_s[~absent], values[~absent]
    rows = thinned(times_s, values, limit)
    shortest_s = max(longest_bridge_s(times_s), 2 * (times_s[-1] - times_s[0]) / limit if len(rows) else 0)
    x_s, y = times_s[rows], values[rows]
    if len(before_gap := np.flatnonzero(np.diff(times_s) > shortest_s)):
        rows = np.union1d(rows, [before_gap, before_gap + 1])
        breaks = np.searchsorted(rows, before_gap) + 1
        x_s, y = times_s[np.insert(rows, breaks, before_gap)], np.insert(values[rows], breaks, np.nan)
    return {
        "type": "scatter",
        "mode": "lines" if len(rows) > 1 else "markers",
        "name": label(name),
        "x": clock_ms(site, to_times(x_s)),
        "y": packed(y),
        "line": {"color": colour, "width": 1.4, **style},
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
