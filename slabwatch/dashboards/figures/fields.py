"""Draw the models' fields as profiles, depth-time maps and 2D sections."""

import json
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from slabwatch.arrays import spread_rows
from slabwatch.config.instruments import TEMPERATURE_AND_RH
from slabwatch.config.site import Site
from slabwatch.dashboards.figures.sensors import line_pick
from slabwatch.dashboards.plotting import (
    AXIS_TITLES,
    COLOUR_SCALES,
    QUANTITY_NAMES,
    Figure,
    ListedFigure,
    PlotlyTrace,
    axis,
    label,
    local_times,
    time_layout,
)
from slabwatch.run_results import RunResults
from slabwatch.sensors.series import in_period

# The most values of all maps together, and of all sections. They keep the page under 10 MB.
MAP_VALUES = 70_000
SECTION_VALUES = 110_000
LEAST_RANGE = (
    0.1  # in K or points of RH, of a field that is worth drawing. Saturated ground has no RH to show
)
PROFILE_COLOURS = ("#c6d4e6", "#93aed0", "#5f87b8", "#36609b", "#10264f")  # from the earliest
UNITS = {"temperature": "°C", "rh": "% RH"}
ISOLINE_STEPS = (0.1, 0.2, 0.5, 1, 2, 5)  # in K or points of RH
MOST_ISOLINES = 22
MOST_IN_LEGEND = 11
MOST_CASE_NODES = 400  # along each axis


class _Section(NamedTuple):
    pick: str
    quantity: str
    field: xr.Dataset


def line_figures(results: RunResults, is_thinned: bool) -> Iterator[ListedFigure]:
    """List the profiles and the depth-time maps of each measuring line."""
    fields = results.columns.fields
    for line_name, field in fields.items():
        time_count = field.time.size
        if is_thinned:
            time_count = MAP_VALUES // len(fields) // len(TEMPERATURE_AND_RH) // field.depth_mm.size
        for quantity in TEMPERATURE_AND_RH:
            is_worth_drawing = quantity in field and np.ptp(field[quantity].values) > LEAST_RANGE
            if not is_worth_drawing:
                continue
            title = f"{line_pick(line_name)}: {QUANTITY_NAMES[quantity]}"
            yield ListedFigure(
                view="sensors",
                pick=line_pick(line_name),
                title=f"{title} profiles",
                make=partial(_profiles, results, field, quantity),
                other_picks=tuple(json.loads(field.points)),
            )
            yield ListedFigure(
                view="sections",
                pick=f"{line_name}: by depth and time",
                title=f"{title} by depth and time",
                make=partial(_depth_time_map, results.site, _at_some_times(field, time_count), quantity),
            )


def section_figures(results: RunResults, is_thinned: bool) -> Iterator[ListedFigure]:
    """List the 2D sections of the ground and of the floor around a pipe."""
    sections = []
    for zone, field in results.ground.fields.items():
        sections.append(_Section(f"{zone}: the ground", "temperature", field))
    for zone, field in results.pipes.fields.items():
        for quantity in TEMPERATURE_AND_RH:
            sections.append(_Section(f"{zone}: around a pipe", quantity, field))

    share_of_times = 1.0
    if is_thinned:
        all_values = sum(section.field[section.quantity].size for section in sections)
        share_of_times = SECTION_VALUES / max(all_values, 1)
    for section in sections:
        frames = _at_some_times(section.field, int(section.field.time.size * share_of_times))
        draw = partial(_moving_section, results, frames, section.quantity)
        yield ListedFigure(
            "sections", section.pick, f"{section.pick}, {QUANTITY_NAMES[section.quantity]}", draw
        )


def _at_some_times(field: xr.Dataset, count: int) -> xr.Dataset:
    return field.isel(time=spread_rows(field.time.size, count))


def _depth_time_map(site: Site, field: xr.Dataset, quantity: str) -> Figure:
    heatmap = {
        "type": "heatmap",
        "x": local_times(site, field.time.values),
        "y": field.depth_mm.values,
        "z": field[quantity].values.T,
        "zsmooth": "best",
        **_colouring(quantity),
    }
    layout = time_layout(site, "Depth, mm", autorange="reversed")
    return Figure([heatmap], layout, f"Modelled, with the materials as {field.materials}.")


def _profiles(results: RunResults, field: xr.Dataset, quantity: str) -> Figure:
    """Draw a quantity against depth at a few times, with the sensors' readings at the last of them."""
    profiles = _at_some_times(field, len(PROFILE_COLOURS))
    times = profiles.time.values
    traces = []
    for time, profile, colour in zip(times, profiles[quantity].values, PROFILE_COLOURS, strict=False):
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": f"{results.site.local(time):%Y-%m-%d}",
                "x": profile,
                "y": field.depth_mm.values,
                "line": {"color": colour},
            }
        )
    traces += _measured_dots(results, field, quantity, times[-1])
    layout = {"xaxis": axis(AXIS_TITLES[quantity]), "yaxis": axis("Depth, mm", autorange="reversed")}
    caption = f"Modelled, with the materials as {field.materials}. Dots are the last readings."
    return Figure(traces, layout, caption)


def _measured_dots(
    results: RunResults, field: xr.Dataset, quantity: str, time: np.datetime64
) -> Iterator[PlotlyTrace]:
    """Yield a dot for each sensor within a line's model that was read in the day up to `time`."""
    bottom_mm = field.depth_mm.values.max() + 1
    for point in json.loads(field.points):
        depth_mm = results.site.points[point].depth_mm
        if (depth_mm or 0) >= bottom_mm:
            continue
        last_day = in_period(results.readings.sound(point, quantity), time - np.timedelta64(1, "D"), time)
        if len(last_day):
            yield {
                "type": "scatter",
                "mode": "markers",
                "name": label(point),
                "x": [last_day.iloc[-1]],
                "y": [depth_mm],
                "marker": {"color": results.colours[point], "size": 10},
            }


def _colouring(quantity: str) -> dict[str, Any]:
    bar = {"title": {"text": UNITS[quantity]}, "thickness": 12}
    return {"colorscale": COLOUR_SCALES[quantity], "colorbar": bar, "zhoverformat": ".1f"}


def _moving_section(results: RunResults, field: xr.Dataset, quantity: str) -> Figure:
    """Draw a site's section, with a frame for each of the field's times."""
    frames = field[quantity]
    figure = _section_figure(frames, field.attrs, quantity, results.colours)
    is_around_pipe = "rh" in field  # the ground's model has only temperatures
    if is_around_pipe:
        figure.layout["xaxis"]["title"]["text"] = "From the pipe’s centre, m"
        # One day's differences are small against the whole drying, so each frame gets its own isolines.
        figure.data[0] |= {"contours": {}, "ncontours": 14}
    else:
        figure.layout["xaxis"]["title"]["text"] = "From the wall’s inner face, m"
    figure.layout["showlegend"] = len(figure.data) <= MOST_IN_LEGEND
    figure.caption = f"Modelled, with the materials as {field.attrs.get('materials', 'described')}."
    if quantity == "temperature" and frames.min() < 0:
        figure.caption += " The white line is 0 °C."
    for time, frame in zip(frames.time.values, frames.values, strict=True):
        figure.frames.append({"label": f"{results.site.local(time):%Y-%m-%d}", "z": frame})
    return figure


def case_figure(solved: xr.Dataset) -> Figure:
    """Draw a solved case's steady temperatures."""
    x_step = solved.x.size // MOST_CASE_NODES + 1
    y_step = solved.y.size // MOST_CASE_NODES + 1
    field = solved.field.isel(x=slice(None, None, x_step), y=slice(None, None, y_step))
    figure = _section_figure(field, solved.attrs, "temperature", colours={})
    figure.layout["height"] = 640
    return figure


def _section_figure(
    field: xr.DataArray, attrs: Mapping[str, Any], quantity: str, colours: Mapping[str, str]
) -> Figure:
    """Draw isolines over the outlines of the materials, with the sensors.

    Args:
        field: The values by x and y in m. Of a field with times, the last is drawn.
        attrs: The attributes of its dataset, with the sensors as `marks` and the materials as `boxes`.
        quantity: "temperature" or "rh".
        colours: Of the sensors, by their names.
    """
    traces = _isolines(field, quantity)
    for name, (x, y) in json.loads(attrs["marks"]).items():
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": label(name),
                "x": [x],
                "y": [y],
                "cliponaxis": False,
                "marker": {"color": colours.get(name), "size": 9, "line": {"color": "white", "width": 1.5}},
            }
        )
    outlines = []
    for box in json.loads(attrs["boxes"]):
        if box["air"] or box["name"] == "soil":
            continue
        x0, x1 = box["x"]
        y0, y1 = box["y"]
        stroke = {"color": "#222", "width": 0.8}
        outlines.append({"type": "rect", "x0": x0, "x1": x1, "y0": y0, "y1": y1, "line": stroke})
    return Figure(traces, _section_axes(field) | {"shapes": outlines, "height": 440})


def _isolines(field: xr.DataArray, quantity: str) -> list[PlotlyTrace]:
    """Return the filled isolines, and a white one at 0 °C if the field crosses that."""
    lowest = float(field.min())
    highest = float(field.max())
    contour = {
        "type": "contour",
        "x": field.x.values,
        "y": field.y.values,
        "connectgaps": False,
        "z": field.values[-1] if "time" in field.dims else field.values,
    }
    step = _isoline_step(highest - lowest)
    levels = {"start": step * np.floor(lowest / step), "end": step * np.ceil(highest / step), "size": step}
    traces = [contour | _colouring(quantity) | {"contours": levels, "line": {"width": 0.4, "smoothing": 0}}]
    if quantity == "temperature" and lowest < 0 < highest:
        frost_line = {
            "contours": {"start": 0, "end": 0, "size": 1, "coloring": "none"},
            "showlegend": False,
            "line": {"color": "white", "width": 2.5},
            "hoverinfo": "skip",
        }
        traces.append(contour | frost_line)
    return traces


def _isoline_step(field_range: float) -> float:
    for step in ISOLINE_STEPS:
        if field_range / step <= MOST_ISOLINES:
            return step
    return ISOLINE_STEPS[-1]


def _section_axes(field: xr.DataArray) -> dict[str, Any]:
    """Return axes that leave out the air around the section. They are to scale, unless it is very slender."""
    solid = field.dropna("x", how="all").dropna("y", how="all")
    x_range = [float(solid.x.min()), float(solid.x.max())]
    y_range = [float(solid.y.min()), float(solid.y.max())]
    height_to_width = np.ptp(y_range) / np.ptp(x_range)
    to_scale = {"scaleanchor": "x"} if 0.2 < height_to_width < 5 else {}
    without_grid = {"constrain": "domain", "showgrid": False, "zeroline": False}
    return {
        "xaxis": axis("x, m", range=x_range, **without_grid),
        "yaxis": axis("Height, m", range=y_range, **to_scale, **without_grid),
    }
