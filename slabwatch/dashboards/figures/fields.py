"""Draw the models' fields as profiles, depth-time maps and 2D sections."""

import json
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from slabwatch.arrays import spread_rows
from slabwatch.config.instruments import STATES
from slabwatch.dashboards.figures.sensors import line_pick
from slabwatch.dashboards.plotting import (
    AXES,
    NAMES,
    SCALES,
    Entry,
    Figure,
    axis,
    label,
    local_times,
    time_layout,
)
from slabwatch.findings import Findings
from slabwatch.sensors.series import since

# Values of all fields together, which keep the page under 10 MB.
MAP_VALUES, SECTION_VALUES = 70_000, 110_000
PROFILE_COLOURS = ("#c6d4e6", "#93aed0", "#5f87b8", "#36609b", "#10264f")
UNITS = {"temperature": "°C", "rh": "% RH"}


def of_lines(found: Findings, is_thinned: bool) -> Iterator[Entry]:
    lines = found.columns.fields
    for name, field in lines.items():
        count = MAP_VALUES // len(lines) // 2 // field.depth_mm.size if is_thinned else field.time.size
        # Ground that is saturated throughout has no RH to show.
        for quantity in (one for one in STATES if one in field and np.ptp(field[one].values) > 0.1):
            title, shown = (
                f"{line_pick(name)}: {NAMES[quantity]}",
                field.isel(time=spread_rows(field.time.size, count)),
            )
            yield Entry(
                "sensors",
                line_pick(name),
                f"{title} profiles",
                partial(_profiles, found, field, quantity),
                tuple(json.loads(field.points)),
            )
            pick = f"{name}: by depth and time"
            yield Entry("sections", pick, f"{title} by depth and time", partial(_map, found, shown, quantity))


def sections(found: Findings, is_thinned: bool) -> Iterator[Entry]:
    fields = [(f"{zone}: the ground", "temperature", field) for zone, field in found.ground.fields.items()]
    fields += [
        (f"{zone}: around a pipe", q, field) for zone, field in found.pipes.fields.items() for q in STATES
    ]
    share = (
        SECTION_VALUES / max(sum(field[quantity].size for _, quantity, field in fields), 1)
        if is_thinned
        else 1
    )
    for pick, quantity, field in fields:
        shown = field.isel(time=spread_rows(field.time.size, int(field.time.size * share)))
        yield Entry("sections", pick, f"{pick}, {NAMES[quantity]}", partial(_section, found, shown, quantity))


def _map(found: Findings, field: xr.Dataset, quantity: str) -> Figure:
    heatmap = {"type": "heatmap", "x": local_times(found.site, field.time.values), "y": field.depth_mm.values}
    heatmap |= {"z": field[quantity].values.T, "zsmooth": "best", **_colouring(quantity)}
    layout = time_layout(found.site, "Depth, mm", autorange="reversed")
    return Figure([heatmap], layout, f"Modelled, with the materials as {field.materials}.")


def _profiles(found: Findings, field: xr.Dataset, quantity: str) -> Figure:
    shown, data = field.isel(time=spread_rows(field.time.size, len(PROFILE_COLOURS))), list[dict[str, Any]]()
    depths_mm = field.depth_mm.values
    for time, values, colour in zip(shown.time.values, shown[quantity].values, PROFILE_COLOURS, strict=False):
        name = f"{found.site.local(time):%Y-%m-%d}"
        data.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": name,
                "x": values,
                "y": depths_mm,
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
    layout = {"xaxis": axis(AXES[quantity]), "yaxis": axis("Depth, mm", autorange="reversed")}
    return Figure(
        data, layout, f"Modelled, with the materials as {field.materials}. Dots are the last readings."
    )


def _colouring(quantity: str) -> dict[str, Any]:
    bar = {"title": {"text": UNITS[quantity]}, "thickness": 12}
    return {"colorscale": SCALES[quantity], "colorbar": bar, "zhoverformat": ".1f"}


def _section(found: Findings, field: xr.Dataset, quantity: str) -> Figure:
    shown, is_pipe = field[quantity], "rh" in field
    figure = section_figure(shown, field.attrs, quantity, found.colours)
    figure.layout["xaxis"]["title"]["text"] = (
        f"From the {'pipe’s centre' if is_pipe else 'wall’s inner face'}, m"
    )
    figure.layout["showlegend"] = len(figure.data) < 12
    figure.caption = f"Modelled, with the materials as {field.attrs.get('materials', 'described')}."
    if is_pipe:  # the differences in one day are small against the whole drying
        figure.data[0] |= {"contours": {}, "ncontours": 14}
    figure.caption += " The white line is 0 °C." * bool(quantity == "temperature" and shown.min() < 0)
    figure.frames = [
        {"label": f"{found.site.local(time):%Y-%m-%d}", "z": frame}
        for time, frame in zip(shown.time.values, shown.values, strict=True)
    ]
    return figure


def case_figure(solved: xr.Dataset) -> Figure:
    """Draw a solved case's steady temperatures."""
    field = solved.field.isel({name: slice(None, None, solved[name].size // 400 + 1) for name in "xy"})
    figure = section_figure(field, solved.attrs, "temperature", {})
    figure.layout["height"] = 640
    return figure


def section_figure(
    field: xr.DataArray, attrs: Mapping[str, Any], quantity: str, colours: Mapping[str, str]
) -> Figure:
    """Draw isolines over the boxes' outlines, with the sensors. Of a field with times, the last is drawn."""
    low, high = float(field.min()), float(field.max())
    size = next((size for size in (0.1, 0.2, 0.5, 1, 2) if (high - low) / size <= 22), 5)
    place = {"type": "contour", "x": field.x.values, "y": field.y.values, "connectgaps": False}
    place |= {"z": field.values[-1] if "time" in field.dims else field.values}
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
    return Figure(data, axes | {"shapes": outlines, "height": 440})
