"""Turn one of our figures, which is plain data, into a Plotly object for the Python API."""

import plotly.graph_objects as go

from slabwatch.dashboards.plotting import Figure, label


def as_plotly(title: str, figure: Figure) -> go.Figure:
    """Return a figure with its title and caption, and with a slider if it has frames."""
    heading = {"text": label(title), "subtitle": {"text": label(figure.caption)}}
    plotly_figure = go.Figure(figure.data, figure.layout | {"title": heading, "template": "plotly_white"})
    if not figure.frames:
        return plotly_figure
    contours = [number for number, trace in enumerate(figure.data) if trace["type"] == "contour"]
    steps = []
    for frame in figure.frames:
        steps.append({"label": frame["label"], "method": "restyle", "args": [{"z": [frame["z"]]}, contours]})
    return plotly_figure.update_layout(sliders=[{"steps": steps, "active": len(steps) - 1}])
