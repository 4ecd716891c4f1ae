"""Save a Plotly figure for a paper, with no browser."""

import html
from pathlib import Path
from typing import Any

import numpy as np

from slabwatch.errors import UsageError

_DASHES = {"dot": ":", "dash": "--", "dashdot": "-."}


def save_picture(figure: Any, path: Path) -> None:
    try:
        from matplotlib import dates, rc_context
        from matplotlib.figure import Figure
    except ImportError:
        raise UsageError('Saving a figure needs the extra "figures": pip install ".[figures]".') from None
    if path.suffix.lower() not in (".svg", ".pdf", ".png"):
        raise UsageError(f"{path} must end in .svg, .pdf or .png.")
    with rc_context({"text.parse_math": False, "svg.fonttype": "none", "font.size": 9}):
        page, layout = Figure((6.7, 4.2), layout="constrained"), figure.layout
        axes = {
            "y": page.add_subplot(title=_plain(layout.title.text), xlabel=_plain(layout.xaxis.title.text))
        }
        axes["y"].set(ylabel=_plain(layout.yaxis.title.text))
        if any(trace.yaxis == "y2" for trace in figure.data):
            axes["y2"] = axes["y"].twinx()
            axes["y2"].set(ylabel=_plain(layout.yaxis2.title.text))
        for trace in figure.data:
            _draw(axes[trace.yaxis or "y"], trace)
        if layout.yaxis.autorange == "reversed":
            axes["y"].invert_yaxis()
        if layout.xaxis.type == "date":
            axes["y"].xaxis.set_major_formatter(
                dates.ConciseDateFormatter(axes["y"].xaxis.get_major_locator())
            )
        if any(own.get_legend_handles_labels()[1] for own in axes.values()):
            page.legend(loc="outside lower center", ncols=2, frameon=False)
        page.savefig(path, dpi=300)


def _draw(axes: Any, trace: Any) -> None:
    x, y = np.asarray(trace.x), np.asarray(trace.y)
    if trace.type == "contour":
        axes.figure.colorbar(
            axes.contourf(x, y, np.asarray(trace.z, float), 12),
            ax=axes,
            label=_plain(trace.colorbar.title.text),
        )
    elif trace.type == "heatmap":
        axes.figure.colorbar(
            axes.pcolormesh(x, y, np.asarray(trace.z, float), rasterized=True),
            ax=axes,
            label=_plain(trace.colorbar.title.text),
        )
    elif any(one is not None for one in x[:2]):
        is_line = "lines" in (trace.mode or "lines")
        colour = trace.line.color if is_line else trace.marker.color
        axes.plot(
            x,
            y.astype(float),
            _DASHES.get(trace.line.dash, "-") if is_line else "o",
            color=colour if str(colour).startswith("#") else None,
            linewidth=trace.line.width or 0.8,
            label=_plain(trace.name) if trace.showlegend is not False else None,
        )


def _plain(text: str | None) -> str:
    return html.unescape(text or "")
