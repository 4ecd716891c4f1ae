"""Draw the models' fields as profiles, depth-time maps and 2D sections."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from slabwatch.arrays import spread_rows
from slabwatch.config.instruments import STATES
from slabwatch.dashboards.plotting import (
    AXES,
    SCALES,
    Figure,
    axis,
    clock_ms,
    label,
    packed,
    time_layout,
)
from slabwatch.findings import Findings
from slabwatch.sensors.series import since

# Values of all fields together, which keep the page under 10 MB.
MAP_VALUES, SECTION_VALUES = 70_000, 110_000
MAX_LINES = 12
PROFILE_COLOURS = ("#c6d4e6", "#93aed0", "#5f87b8", "#36609b", "#10264f")
UNITS = {"temperature": "°C", "rh": "% RH"}
NAMES = {"temperature": "temperature", "rh": "RH"}


def line_figures(found: Findings) -> list[Figure]:
    """Draw profiles and a depth-time map for each of the first measuring lines."""
    figures, lines = [], dict(list(found.columns.fields.items())[:MAX_LINES])
    for name, field in lines.items():
        about = f"Modelled, with the materials as {field.materials}."
        for quantity in (quantity for quantity in reversed(STATES) if quantity in field):
            title = f"{name}: {NAMES[quantity]}"
            figures.append(
                Figure(f"{title} profiles", *_profiles(found, field, quantity), f"{about} Dots are measured.")
            )
            shown = field.isel(
                time=spread_rows(field.time.size, MAP_VALUES // len(lines) // 2 // field.depth_mm.size)
            )
            heatmap = {
                "type": "heatmap",
                "x": clock_ms(found.site, shown.time.values),
                "y": packed(shown.depth_mm),
            }
            heatmap |= {"z": packed(shown[quantity].T), "zsmooth": "best", **_colouring(quantity)}
            layout = time_layout(found.site, "Depth, mm", autorange="reversed")
            figures.append(Figure(f"{title} by depth and time", [heatmap], layout, about))
    return figures


def _profiles(
    found: Findings, field: xr.Dataset, quantity: str
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    shown, data = field.isel(time=spread_rows(field.time.size, len(PROFILE_COLOURS))), list[dict[str, Any]]()
    depths_mm = field.depth_mm.values
    for time, values, colour in zip(shown.time.values, shown[quantity].values, PROFILE_COLOURS, strict=False):
        name = f"{found.site.local(time):%Y-%m-%d}"
        data.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": name,
                "x": packed(values),
                "y": packed(depths_mm),
            }
            | {"line": {"color": colour}}
        )
    bottom_mm = depths_mm.max() + 1
    inside = [
        name for name in json.loads(field.points) if (found.site.points[name].depth_mm or 0) < bottom_mm
    ]
    for point in inside:
        series = since(found.readings.sound(point, quantity), time - np.timedelta64(1, "D"), time)
        if len(series):
            data.append(
                {"type": "scatter", "mode": "markers", "name": label(point), "x": [series.iloc[-1]]}
                | {
                    "y": [found.site.points[point].depth_mm],
                    "marker": {"color": found.colours[point], "size": 10},
                }
            )
    return data, {"xaxis": axis(AXES[quantity]), "yaxis": axis("Depth, mm", autorange="reversed")}


def _colouring(quantity: str) -> dict[str, Any]:
    bar = {"title": {"text": UNITS[quantity]}, "thickness": 12}
    return {"colorscale": SCALES[quantity], "colorbar": bar, "zhoverformat": ".1f"}


def section_figures(found: Findings) -> list[Figure]:
    fields = [
        (f"{zone}: the ground", "temperature", "From the wall's inner face, m", field)
        for zone, field in found.ground.fields.items()
    ]
    fields += [
        (f"{zone}: {NAMES[quantity]} around a pipe", quantity, "From the pipe's centre, m", field)
        for zone, field in found.pipes.fields.items()
        for quantity in reversed(STATES)
    ]
    figures, total = [], sum(field[quantity].size for _, quantity, _, field in fields)
    for title, quantity, x_title, field in fields:
        shown = field[quantity].isel(
            time=spread_rows(field.time.size, field.time.size * SECTION_VALUES // total)
        )
        figure = section_figure(title, shown, field.attrs, quantity, found.colours)
        figure.layout["xaxis"]["title"]["text"] = x_title
        figure.caption = f"Modelled, with the materials as {field.attrs.get('materials', 'described')}."
        if "pipe" in x_title:  # the differences in one day are small against the whole drying
            figure.data[0] |= {"contours": {}, "ncontours": 14}
        figure.caption += " The white line is 0 °C." * bool(quantity == "temperature" and shown.min() < 0)
        figure.frames = [
            {"label": f"{found.site.local(time):%Y-%m-%d}", "z": packed(frame)}
            for time, frame in zip(shown.time.values, shown.values, strict=True)
        ]
        figures.append(figure)
    return figures


def section_figure(
    title: str, field: xr.DataArray, attrs: Mapping[str, Any], quantity: str, colours: Mapping[str, str]
) -> Figure:
    """Draw isolines over the boxes' outlines, with the sensors.

    A field with times gets its z from the frames.
    """
    low, high = float(field.min()), float(field.max())
    size = next((size for size in (0.1, 0.2, 0.5, 1, 2) if (high - low) / size <= 22), 5)
    place = {"type": "contour", "x": packed(field.x), "y": packed(field.y), "connectgaps": False}
    place |= {} if "time" in field.dims else {"z": packed(field)}
    levels = {"start": size * np.floor(low / size), "end": size * np.ceil(high / size), "size": size}
    data = [place | _colouring(quantity) | {"contours": levels, "line": {"width": 0.4, "smoothing": 0}}]
    if quantity == "temperature" and low < 0 < high:
        frost = {"contours": {"start": 0, "end": 0, "size": 1, "coloring": "none"}, "showlegend": False}
        data.append(place | frost | {"line": {"color": "white", "width": 2.5}, "hoverinfo": "skip"})
    data += [
        {"type": "scatter", "mode": "markers", "name": label(name), "x": [x], "y": [y], "cliponaxis": False}
        | {"marker": {"color": colours.get(name), "size": 9, "line": {"color": "white", "width": 1.5}}}
        for name, (x, y) in json.loads(attrs["marks"]).items()
    ]
    outlines = [
        {"type": "rect", "x0": box["x"][0], "x1": box["x"][1], "y0": box["y"][0], "y1": box["y"][1]}
        | {"line": {"color": "#222", "width": 0.8}}
        for box in json.loads(attrs["boxes"])
        if not box["air"] and box["name"] != "soil"
    ]
    solid = field.dropna("x", how="all").dropna("y", how="all")
    x_range, y_range = ([float(ends.min()), float(ends.max())] for ends in (solid.x, solid.y))
    to_scale = {"scaleanchor": "x"} if 0.2 < np.ptp(y_range) / np.ptp(x_range) < 5 else {}
    plain = {"constrain": "domain", "showgrid": False, "zeroline": False}
    axes = {
        "xaxis": axis("x, m", range=x_range, **plain),
        "yaxis": axis("Height, m", range=y_range, **to_scale, **plain),
    }
    return Figure(title, data, axes | {"shapes": outlines, "height": 440})
