"""Draw where the record has gaps and flags."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, to_seconds, to_times
from slabwatch.dashboards.plotting import NAMES, Entry, Figure, label, local_times, time_layout
from slabwatch.findings import Findings
from slabwatch.sensors.series import since

CALENDAR_CELLS = 60_000
STATES = {"no readings": "#ffffff", "some missing": "#c9d6df", "complete": "#5b8fb0", "flagged": "#d55e00"}
STATES["drifting"] = "#cc79a7"


def entries(found: Findings) -> Iterator[Entry]:
    if found.span:
        yield Entry("data", "Gaps and flags", "Gaps and flags", partial(_calendar, found, *found.span))


def _calendar(found: Findings, first: pd.Timestamp, last: pd.Timestamp) -> Figure:
    every, first_s, last_s = found.sensors, to_seconds(first) // DAY_S * DAY_S, to_seconds(last)
    days = int((last_s - first_s) / DAY_S / min(CALENDAR_CELLS // len(every), 800)) + 1
    count, states = int((last_s - first_s) / (days * DAY_S)) + 1, []
    for sensor in every:
        rows = since(found.readings.rows(*sensor), to_times(first_s)[()])
        cell = ((to_seconds(rows.index) - first_s) / (days * DAY_S)).astype(int)
        taken, flagged = (
            np.bincount(cell, minlength=count),
            np.bincount(cell[rows.flag != ""], minlength=count),
        )
        usual = np.median(taken[taken > 0]) if len(rows) else 1
        # A drift is found from the last part of the record, and nothing tells when it began.
        drifts = (sensor in found.drifting) & (taken > 0)
        states.append(np.select([flagged > 0, drifts, taken >= 0.9 * usual, taken > 0], [3, 4, 2, 1], 0))
    steps = [
        [(at + side) / len(STATES), colour] for at, colour in enumerate(STATES.values()) for side in (0, 1)
    ]
    heatmap = {
        "type": "heatmap",
        "x": local_times(found.site, to_times(first_s + days * DAY_S * (np.arange(count) + 0.5))),
        "y": [
            label(f"{name} {'°C' if quantity == 'temperature' else NAMES[quantity]}")
            for name, quantity in every
        ],
        "meta": {"key": list(STATES)},
        "z": np.array(states, np.uint8),
        **{"zmin": -0.5, "zmax": 4.5, "colorscale": steps, "ygap": 1, "showscale": False, "hoverinfo": "x+y"},
    }
    keys = [
        {"type": "scatter", "x": [None], "y": [None], "mode": "markers", "name": name}
        | {"marker": {"symbol": "square", "size": 12, "color": colour, "line": {"width": 1, "color": "#777"}}}
        for name, colour in STATES.items()
    ]
    layout = time_layout(found.site, "", type="category", autorange="reversed", tickfont={"size": 9}) | {
        "height": 150 + min(14 * len(every), 1200)
    }
    return Figure([heatmap, *keys], layout, f"Each cell is {days} day{'s' * (days > 1)}.")


def flag_counts(found: Findings) -> pd.DataFrame:
    table = found.readings.table
    flagged = table[["time", "point", "quantity", "flag"]][(table.flag != "") & (table.flag != "later")]
    groups = flagged.groupby(["point", "quantity", "flag"], observed=True).time
    return groups.agg(["size", "min", "max"]).reset_index()
