"""Save a Plotly figure for a paper, with no browser."""

import html
from pathlib import Path
from typing import Any

import numpy as np

from slabwatch.errors import UsageError

_DASHES = {"dot": ":", "dash": "--", "dashdot": "-."}


def save_picture(figure: Any, path: Path) -> None:
    """Draw a Plotly figure's lines and fields again with Matplotlib, and save that."""
    try:
        from matplotlib import rc_context
        from matplotlib.figure import Figure
    except ImportError:
        raise UsageError('Saving a figure needs the extra "figures": pip install ".[figures]".') from None
    if path.suffix.lower() not in (".svg", ".pdf", ".png"):
        raise UsageError(f"{path} must end in .svg, .pdf or .png.")
    with rc_context({"text.parse_math": False, "svg.fonttype": "none", "font.size": 9}):
        page = Figure((6.7, 4.2), layout="constrained")
        _draw_figure(page, figure)
        page.savefig(path, dpi=300)


def _draw_figure(page: Any, figure: Any) -> None:
    from matplotlib.dates import ConciseDateFormatter

    layout = figure.layout
    left_axes = page.add_subplot(title=_plain(layout.title.text), xlabel=_plain(layout.xaxis.title.text))
    left_axes.set(ylabel=_plain(layout.yaxis.title.text))
    axes_by_name = {"y": left_axes}
    if any(trace.yaxis == "y2" for trace in figure.data):
        axes_by_name["y2"] = left_axes.twinx()
        axes_by_name["y2"].set(ylabel=_plain(layout.yaxis2.title.text))

    for trace in figure.data:
        axes = axes_by_name[trace.yaxis or "y"]
        if trace.type in ("contour", "heatmap"):
            _draw_field(axes, trace)
        else:
            _draw_line(axes, trace)

    if layout.yaxis.autorange == "reversed":
        left_axes.invert_yaxis()
    if layout.xaxis.type == "date":
        left_axes.xaxis.set_major_formatter(ConciseDateFormatter(left_axes.xaxis.get_major_locator()))
    labels = []
    for axes in axes_by_name.values():
        labels += axes.get_legend_handles_labels()[1]
    if labels:
        page.legend(loc="outside lower center", ncols=2, frameon=False)


def _draw_field(axes: Any, trace: Any) -> None:
    field = (np.asarray(trace.x), np.asarray(trace.y), np.asarray(trace.z, float))
    if trace.type == "contour":
        colours = axes.contourf(*field, 12)
    else:
        colours = axes.pcolormesh(*field, rasterized=True)
    axes.figure.colorbar(colours, ax=axes, label=_plain(trace.colorbar.title.text))


def _draw_line(axes: Any, trace: Any) -> None:
    x = np.asarray(trace.x)
    if all(value is None for value in x[:2]):  # the trace is there only for Plotly's legend
        return
    if "lines" in (trace.mode or "lines"):
        style = _DASHES.get(trace.line.dash, "-")
        colour = trace.line.color
    else:
        style = "o"
        colour = trace.marker.color
    if not str(colour).startswith("#"):  # Matplotlib does not know all of Plotly's ways to write one
        colour = None
    label = None if trace.showlegend is False else _plain(trace.name)
    y = np.asarray(trace.y).astype(float)
    axes.plot(x, y, style, color=colour, linewidth=trace.line.width or 0.8, label=label)


def _plain(text: str | None) -> str:
    return html.unescape(text or "")
