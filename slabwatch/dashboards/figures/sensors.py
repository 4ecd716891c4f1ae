"""Draw each sensor beside its models, and the sensors of each measuring line together."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from typing import Any

import pandas as pd

from slabwatch.analysis.lines import measuring_lines
from slabwatch.config.instruments import STATES
from slabwatch.dashboards.pages import site_label
from slabwatch.dashboards.plotting import (
    AXES,
    MODELS,
    NAMES,
    Entry,
    Figure,
    axis,
    events_since,
    line,
    model_lines,
    time_layout,
)
from slabwatch.findings import FIRST_COLOURS, Findings
from slabwatch.sensors.series import means_by_day
from slabwatch.tables import runs

# Points of all lines together, which keep the page under 10 MB.
READING_POINTS, MODEL_POINTS, MAX_POINTS = 70_000, 50_000, 3000


@dataclass(frozen=True)
class _Traces:
    """Each trace names its rows in the results, so that a served page can fetch them all."""

    found: Findings
    compared: dict[tuple[str, str, str], pd.DataFrame]  # by point, quantity and model
    reading_limit: int | None
    model_limit: int | None

    def measured(self, point: str, quantity: str, colour: str) -> dict[str, Any]:
        trace = line(
            self.found.site, self.found.readings.sound(point, quantity), point, colour, self.reading_limit
        )
        return trace | {"meta": trace["meta"] | {"point": point, "quantity": quantity, "column": "value"}}

    def modelled(self, point: str, quantity: str) -> Iterator[dict[str, Any]]:
        for model in (model for model in MODELS if (point, quantity, model) in self.compared):
            rows, meta = self.compared[point, quantity, model], {"point": point, "quantity": quantity}
            for column, trace in model_lines(self.found.site, model, rows, self.model_limit).items():
                yield trace | {"meta": trace["meta"] | meta | {"column": column, "model": model}}

    def figure(self, points: list[str], quantity: str, is_line: bool) -> Figure:
        found = self.found
        if is_line:
            data = [self.measured(point, quantity, found.colours[point]) for point in points]
        else:
            data = [self.measured(points[0], quantity, "#1b2430"), *self.modelled(points[0], quantity)]
        first = min(found.readings.sound(point, quantity).index[0] for point in points)
        events = events_since(found.events(found.site.points[points[-1]].zone), first)
        drifting = [point for point in points if (point, quantity) in found.drifting]
        for trace in data:
            trace["name"] += " (drifting)" * (
                trace["meta"]["column"] == "value" and trace["meta"]["point"] in drifting
            )
        caption = "".join(
            f"{point} has drifted from the model and from its neighbours. " for point in drifting
        )
        return Figure(data, time_layout(found.site, AXES[quantity], events), caption.strip())


def entries(found: Findings, is_thinned: bool) -> Iterator[Entry]:
    sound = [sensor for sensor in found.sensors if len(found.readings.sound(*sensor))]
    compared = {
        key: table.iloc[rows].set_index("time")
        for table in (found.columns.table, found.ground.table)
        for key, rows in runs(table, "point", "quantity", "model").items()
    }
    limits = (READING_POINTS // max(len(sound), 1), MODEL_POINTS // 2 // max(len(compared), 1))
    traces = _Traces(found, compared, *(min(limit, MAX_POINTS) if is_thinned else None for limit in limits))
    for one in (one for zone in found.site.zones for one in measuring_lines(found.site, zone)):
        for quantity in STATES:
            if points := [point for point in one.points if (point, quantity) in sound]:
                make = partial(traces.figure, points, quantity, True)
                yield Entry("sensors", line_pick(one.name), f"{line_pick(one.name)}: {NAMES[quantity]}", make)
    for point, measured in sound:
        yield Entry(
            "sensors", point, f"{point}: {NAMES[measured]}", partial(traces.figure, [point], measured, False)
        )


def readings_across_sites(sites: Iterable[Findings], quantity: str) -> Figure:
    data, colours = [], cycle(FIRST_COLOURS)
    for found in sites:
        for point in (point for point, own in found.sensors if own == quantity):
            if len(sound := found.readings.sound(point, quantity)):
                name = f"{site_label(found.site.name, found.site.is_simulated)}: {point}"
                data.append(
                    line(
                        found.site,
                        means_by_day(sound.index.to_numpy(), sound.to_numpy()),
                        name,
                        next(colours),
                    )
                )
    return Figure(data, {"xaxis": {"type": "date"}, "yaxis": axis(AXES[quantity])}, "Daily means.")


def line_pick(name: str) -> str:
    return f"Line in {name}"
