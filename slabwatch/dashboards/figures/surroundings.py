"""Draw the floor's modelled loss, the frost beside it, and the climate at the RH/T points."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from slabwatch.dashboards.plotting import Entry, Figure, line, time_layout
from slabwatch.findings import Findings

LOSSES = {
    "edge_loss": ("outer metre", "#b8322a"),
    "mean_loss": ("whole floor", "#444"),
    "middle_loss": ("middle", "#2c5aa0"),
}
CLIMATES = {
    "mould_index": ("Mould", "Mould index", "M: 1 is the start of growth, 3 visible"),
    "warmth_excess": ("Over the outdoors", "Warmth over the outdoors", "Weekly mean, K"),
    "vapour_excess": ("Over the outdoors", "Vapour over the outdoors", "Weekly mean, g/m³"),
}
MAX_CLIMATES = 8  # points in one figure, the highest first


def entries(found: Findings) -> Iterator[Entry]:
    for zone, rows in found.ground.heat_loss.groupby("zone", observed=True, sort=False):
        daily, pick = rows.set_index("time"), f"{zone}: modelled loss and frost"
        yield Entry("heat", pick, f"{zone}: heat loss through the floor", partial(_loss, found, daily))
        if daily.frost_depth.max() > 0:
            yield Entry("heat", pick, f"{zone}: frost beside the foundation", partial(_frost, found, daily))
    points = found.climates.table.groupby("point", observed=True, sort=False)
    for column, (pick, title, unit) in CLIMATES.items():
        weekly = {name: rows.set_index("time")[column].resample("7D").mean() for name, rows in points}
        weekly = {name: own for name, own in weekly.items() if own.abs().max() > 0 and own.count() > 1}
        if weekly:
            yield Entry("moisture", pick, title, partial(_climate, found, weekly, unit))


def _loss(found: Findings, daily: pd.DataFrame) -> Figure:
    data = [line(found.site, daily[column], name, colour) for column, (name, colour) in LOSSES.items()]
    return Figure(data, time_layout(found.site, "Daily mean, W/m²"), "By the 2D model.")


def _frost(found: Findings, daily: pd.DataFrame) -> Figure:
    freezing = found.site.foundation and found.site.foundation.freezing
    return Figure(
        [line(found.site, daily.frost_depth, "0 °C", "#2c5aa0")],
        time_layout(found.site, "Depth under the ground, m", autorange="reversed"),
        "Modelled." if freezing else "Modelled without latent heat, and so too deep.",
    )


def _climate(found: Findings, weekly: dict[str, pd.Series], unit: str) -> Figure:
    highest = sorted(weekly, key=lambda name: -weekly[name].max())[:MAX_CLIMATES]
    data = [line(found.site, weekly[name], name, found.colours[name]) for name in highest]
    caption = f"The {MAX_CLIMATES} highest of {len(weekly)} points." * (len(weekly) > MAX_CLIMATES)
    return Figure(data, time_layout(found.site, unit), caption)
