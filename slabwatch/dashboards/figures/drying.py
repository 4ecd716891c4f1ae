"""Draw each slab's drying with its forecast, and how that forecast has moved."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from slabwatch.dashboards.drying_curve import LIMIT_COLOURS
from slabwatch.dashboards.plotting import AXES, Entry, Figure, line, local_times, time_layout
from slabwatch.findings import Findings
from slabwatch.sensors.series import since
from slabwatch.verdict.zones import daily_means, slab_probes, zone_rules

NAVY = "#17356e"


def entries(found: Findings) -> Iterator[Entry]:
    site, readings, told = found.site, found.readings, found.track_record.table
    for zone in filter(site.slab, site.zones):
        has_forecast = (found.forecasts.curves.zone == zone).any()
        if has_forecast or slab_probes(site, readings, zone) or readings.sound_spots(zone):
            yield Entry("drying", zone, f"{zone}: drying", partial(_drying, found, zone))
        if len(rows := told[told.zone == zone]) > 1:
            yield Entry("drying", zone, f"{zone}: how the forecast has moved", partial(_moved, found, rows))


def _drying(found: Findings, zone: str) -> Figure:
    site, readings = found.site, found.readings
    coming, data = found.forecasts.curves[found.forecasts.curves.zone == zone].set_index("time"), []
    if len(coming):
        fan = {"fill": "tonexty", "fillcolor": "#d5e0ef"}
        data = [
            line(site, coming.p10, "forecast, p10", NAVY, width=0) | {"showlegend": False},
            line(site, coming.p90, "forecast, up to p90", NAVY, width=0) | fan,
            line(site, coming.p50, "forecast, p50", NAVY, dash="dash"),
        ]
    for name in slab_probes(site, readings, zone):
        if len(means := daily_means(site, since(readings.sound(name, "rh"), site.zones[zone].cast))):
            data.append(line(site, means, f"{name}, {site.points[name].depth_mm:g} mm", found.colours[name]))
    if spots := readings.sound_spots(zone):
        dots = {"x": local_times(site, [spot.time for spot in spots]), "y": [spot.rh for spot in spots]}
        data.append(
            {"type": "scatter", "mode": "markers", "name": "spot readings", "marker": {"color": "black"}}
            | dots
        )
    layout = time_layout(site, AXES["rh"], found.events(zone))
    layout["shapes"] += [
        {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": limit.rh, "y1": limit.rh}
        | {
            "line": {"color": LIMIT_COLOURS[limit.is_shallow], "width": 1.5},
            "name": f"limit at {limit.depth_mm:g} mm",
            "showlegend": True,
        }
        for limit in zone_rules(site, zone).limits
    ]
    return Figure(data, layout, "The probes' daily means.", follows_range=False)


def _moved(found: Findings, rows: pd.DataFrame) -> Figure:
    data = [
        {"type": "scatter", "mode": "lines+markers", "name": key, "x": local_times(found.site, rows.time)}
        | {"y": [day or None for day in rows[key]], "marker": {"size": 6 if key == "p50" else 3}}
        | {"line": {"color": NAVY, "width": 2.5 if key == "p50" else 0.7}}
        for key in ("p90", "p50", "p10")
    ]
    layout = time_layout(found.site, "Forecast day of readiness", type="date", hoverformat="%Y-%m-%d")
    return Figure(data, layout, follows_range=False)
