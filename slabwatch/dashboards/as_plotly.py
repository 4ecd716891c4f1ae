"""Turn a figure into Plotly's own kind, for the Python API."""

import plotly.graph_objects as go

from slabwatch.dashboards.plotting import Figure, label


def as_plotly(title: str, figure: Figure) -> go.Figure:
    heading = {"text": label(title), "subtitle": {"text": label(figure.caption)}}
    made = go.Figure(figure.data, figure.layout | {"title": heading, "template": "plotly_white"})
    contours = [number for number, trace in enumerate(figure.data) if trace["type"] == "contour"]
    steps = [
        {"label": frame["label"], "method": "restyle", "args": [{"z": [frame["z"]]}, contours]}
        for frame in figure.frames
    ]
    return made.update_layout(sliders=[{"steps": steps, "active": len(steps) - 1}]) if steps else made
