"""Draw what runs through time: readings, fluxes, comparisons, losses and forecasts."""

import numpy as np
import pandas as pd

from slabwatch.arrays import DAY_S, to_seconds, to_times
from slabwatch.config.instruments import QUANTITIES
from slabwatch.dashboards.plotting import (
    AXES,
    Figure,
    clock_ms,
    events_since,
    label,
    line,
    packed,
    time_layout,
)
from slabwatch.findings import Findings
from slabwatch.sensors.series import means_by_day, since
from slabwatch.tables import runs

# Points of all lines together, which keep the page under 10 MB.
READING_POINTS, FLUX_POINTS, COMPARISON_POINTS = 70_000, 20_000, 50_000
CLIMATE_POINTS = 12_000
CALENDAR_CELLS = 60_000
TITLES = {"rh": "Relative humidity", "heat_flux": "Heat flux plates"}
SIGNS = {"temperature": "°C", "rh": "RH"}
STATES = {"no readings": "#ffffff", "some missing": "#c9d6df", "complete": "#5b8fb0", "flagged": "#d55e00"}


def sensors(found: Findings) -> list[tuple[str, str]]:
    pairs = ((name, quantity) for name in found.site.points for quantity in QUANTITIES)
    return [pair for pair in pairs if len(found.readings.rows(*pair))]


def _record_start(found: Findings) -> pd.Timestamp | None:
    """Return when the site's own sensors began, if it has any. The weather may begin a year earlier."""
    own = [sensor for sensor in sensors(found) if found.site.points[sensor[0]].air != "outdoor"]
    return min((found.readings.rows(*sensor).index[0] for sensor in own or sensors(found)), default=None)


def reading_figures(found: Findings) -> list[Figure]:
    # The weather is drawn first, behind the rest.
    figures, every = (
        [],
        sorted(sensors(found), key=lambda sensor: found.site.points[sensor[0]].air != "outdoor"),
    )
    first = _record_start(found)
    for quantity in QUANTITIES:
        series = {
            name: since(found.readings.sound(name, own), first) for name, own in every if own == quantity
        }
        series = {name: values for name, values in series.items() if len(values)}
        if series:
            limit = READING_POINTS // len(every)
            data = [
                line(found.site, values, name, found.colours[name], limit) for name, values in series.items()
            ]
            events = events_since(found.events(), min(values.index[0] for values in series.values()))
            title = TITLES.get(quantity) or quantity.replace("_", " ").capitalize()
            figures.append(Figure(title, data, time_layout(found.site, AXES[quantity], events)))
    return figures


def flux_figures(found: Findings) -> list[Figure]:
    site, table, figures = found.site, found.fluxes.table, []
    times, paths = table.time.to_numpy(), runs(table, "zone", "upper", "lower")
    for column, title, unit, factor in (
        ("heat_flux", "Heat flux", "W/m²", 1),
        ("moisture_flux", "Moisture flux", "g/(m² d)", 1000 * DAY_S),
    ):
        data, fluxes, spreads = [], table[column].to_numpy(), table[f"{column}_uncertainty"].to_numpy()
        for (_, upper, lower), rows in paths.items():
            if len(daily := means_by_day(times[rows], factor * fluxes[rows])):
                daily.index += pd.Timedelta(hours=12)
                name = f"{upper} → {lower} (± {factor * np.nanmean(spreads[rows]):.2g})"
                data.append(line(site, daily, name, found.colours[lower], FLUX_POINTS // 2 // len(paths)))
        if data:
            events = events_since(found.events(), times.min())
            figures.append(Figure(title, data, time_layout(site, f"{title} downward, {unit}", events)))
    return figures


def comparison_figures(found: Findings) -> list[Figure]:
    figures = []
    for model, table in (("1D slab", found.columns.table), ("2D ground", found.ground.table)):
        by_time, parts = table.set_index("time"), runs(table, "quantity", "point")
        for quantity in QUANTITIES:
            if own := {point: by_time.iloc[rows] for (of, point), rows in parts.items() if of == quantity}:
                figures += _compared(found, model, quantity, own)
    return figures


def _compared(found: Findings, model: str, quantity: str, tables: dict[str, pd.DataFrame]) -> list[Figure]:
    site, series, residuals = found.site, [], []
    limit = COMPARISON_POINTS // 4 // (len(found.columns.scores) + len(found.ground.scores))
    for point, own in tables.items():
        colour, best = found.colours[point], own.modelled if np.isnan(own.fitted.iloc[0]) else own.fitted
        drawn = [
            line(site, own.measured, point, colour, limit),
            line(site, own.modelled, f"{point}, modelled", colour, limit, dash="dot"),
        ]
        if best.name == "fitted":
            drawn.append(line(site, best, f"{point}, fitted", colour, limit, dash="dash"))
        series += [one | {"legendgroup": label(point), "showlegend": one is drawn[0]} for one in drawn]
        residuals.append(line(site, best - own.measured, point, colour, limit))
    name, unit = ("temperature", "K") if quantity == "temperature" else ("RH", "points")
    events = events_since(found.events(), min(own.index[0] for own in tables.values()))
    return [
        Figure(
            f"{model}: {name}",
            series,
            time_layout(site, AXES[quantity], events),
            "Solid: measured. Dotted: materials as described. Dashed: as fitted.",
        ),
        Figure(
            f"{model}: {name} residuals",
            residuals,
            time_layout(site, f"Model less measurement, {unit}", events),
            "Of the fitted model, where there is one.",
        ),
    ]


def loss_figures(found: Findings) -> list[Figure]:
    site, figures = found.site, []
    limit = FLUX_POINTS // 4 // max(len(found.ground.fields), 1)
    for zone, rows in found.ground.heat_loss.groupby("zone", observed=True, sort=False):
        daily = rows.set_index("time")
        parts = {
            "edge_loss": ("outer metre", "#b8322a"),
            "mean_loss": ("whole floor", "#444"),
            "middle_loss": ("middle", "#2c5aa0"),
        }
        data = [line(site, daily[column], name, colour, limit) for column, (name, colour) in parts.items()]
        figures.append(
            Figure(f"{zone}: heat loss through the floor", data, time_layout(site, "Daily mean, W/m²"))
        )
        if daily.frost_depth.max() > 0:
            freezing = site.foundation and site.foundation.freezing
            caption = "Modelled." if freezing else "Modelled without latent heat, and so too deep."
            frost = [line(site, daily.frost_depth, "0 °C", "#2c5aa0", limit)]
            layout = time_layout(site, "Depth under the ground, m", autorange="reversed")
            figures.append(Figure(f"{zone}: frost beside the foundation", frost, layout, caption))
    return figures


def climate_figures(found: Findings) -> list[Figure]:
    figures, groups = [], found.climates.table.groupby("point", observed=True, sort=False)
    for column, title, unit in (
        ("mould_index", "Mould index", "M: 1 is the start of growth, 3 visible"),
        ("warmth_excess", "Warmth over outdoors", "Weekly mean, K"),
        ("vapour_excess", "Vapour over outdoors", "Weekly mean, g/m³"),
    ):
        weekly = {name: rows.set_index("time")[column].resample("7D").mean() for name, rows in groups}
        data = [
            line(found.site, series, name, found.colours[name], CLIMATE_POINTS // 3 // len(weekly))
            for name, series in weekly.items()
            if series.abs().max() > 0 and series.count() > 1
        ]
        figures += [Figure(title, data, time_layout(found.site, unit))] * bool(data)
    return figures


def track_record_figures(found: Findings) -> list[Figure]:
    figures = []
    for zone, rows in found.track_record.table.groupby("zone", observed=True, sort=False):
        if len(rows) > 1:
            data = [
                {
                    "type": "scatter",
                    "name": key,
                    "x": clock_ms(found.site, rows.time),
                    "y": [day or None for day in rows[key]],
                }
                | {
                    "mode": "lines+markers",
                    "line": {"color": "#17356e", "width": 2.5 if key == "p50" else 0.7},
                }
                | {"marker": {"size": 6 if key == "p50" else 3}}
                for key in ("p90", "p50", "p10")
            ]
            layout = time_layout(found.site, "Forecast day of readiness", type="date", hoverformat="%Y-%m-%d")
            figures.append(Figure(f"{zone}: how the forecast has moved", data, layout))
    return figures


def calendar_figures(found: Findings) -> list[Figure]:
    if not (every := sensors(found)):
        return []
    first_s = to_seconds(_record_start(found)) // DAY_S * DAY_S
    last_s = max(to_seconds(found.readings.rows(*sensor).index[-1]) for sensor in every)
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
        states.append(np.select([flagged > 0, taken >= 0.9 * usual, taken > 0], [3, 2, 1], 0))
    steps = [
        [(at + side) / len(STATES), colour] for at, colour in enumerate(STATES.values()) for side in (0, 1)
    ]
    heatmap = {
        "type": "heatmap",
        "x": clock_ms(found.site, to_times(first_s + days * DAY_S * (np.arange(count) + 0.5))),
        "y": [label(f"{name} {SIGNS.get(quantity, quantity.replace('_', ' '))}") for name, quantity in every],
        "z": packed(states, "u1"),
        **{"zmin": -0.5, "zmax": 3.5, "colorscale": steps, "ygap": 1, "showscale": False, "hoverinfo": "x+y"},
    }
    keys = [
        {"type": "scatter", "x": [None], "y": [None], "mode": "markers", "name": name}
        | {"marker": {"symbol": "square", "size": 12, "color": colour, "line": {"width": 1, "color": "#777"}}}
        for name, colour in STATES.items()
    ]
    layout = time_layout(found.site, "", type="category", autorange="reversed") | {
        "height": 150 + 16 * len(every)
    }
    return [Figure("Gaps and flags", [heatmap, *keys], layout, f"Each cell is {days} day{'s' * (days > 1)}.")]


def flag_counts(found: Findings) -> pd.DataFrame:
    table = found.readings.table
    flagged = table[["time", "point", "quantity", "flag"]][(table.flag != "") & (table.flag != "later")]
    groups = flagged.groupby(["point", "quantity", "flag"], observed=True).time
    return groups.agg(["size", "min", "max"]).reset_index()
