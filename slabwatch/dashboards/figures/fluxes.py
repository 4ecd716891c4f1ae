"""Draw the fluxes: as in figures 5.43-5.46 of Leivo & Rantala 2005, against the models, and across sites."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import pandas as pd

from slabwatch.analysis.flux_comparison import Metered, measured_days
from slabwatch.arrays import DAY_S
from slabwatch.dashboards.key_fluxes import key_fluxes
from slabwatch.dashboards.pages import site_label
from slabwatch.dashboards.plotting import Entry, Figure, axis, events_since, line, model_lines, time_layout
from slabwatch.findings import FIRST_COLOURS, Findings
from slabwatch.sensors.series import means_by_day
from slabwatch.verdict.zones import slab_points


class Kind(NamedTuple):
    view: str
    name: str
    unit: str
    factor: float  # from the tables' unit


KINDS = {
    "heat_flux": Kind("heat", "heat flux", "W/m²", 1.0),
    "moisture_flux": Kind("moisture", "moisture flux", "g/(m² d)", 1000 * DAY_S),
}
PLACES = {"edge": "#b8322a", "middle": "#2c5aa0"}
MAX_SHADED = 40


def entries(found: Findings) -> Iterator[Entry]:
    days = measured_days(found.site, found.readings, found.fluxes)
    compared = {score.path for score in found.flux_comparison.scores}
    for zone in found.site.zones:
        for quantity, kind in KINDS.items():
            if not (lead := key_fluxes(found, zone, quantity)):
                continue
            title = f"{zone}: {kind.name}"
            series = {place: days[one.path].measured for place, one in lead.items()}
            yield Entry(kind.view, title, title, partial(_measured, found, lead, series))
            for place, one in lead.items():
                if one.path in compared:
                    pick = f"{title} against the models"
                    yield Entry(kind.view, pick, f"{pick}, {place}", partial(_against_models, found, one))


def _described(place: str, one: Metered) -> str:
    kind, pair = KINDS[one.path.quantity], f"{one.path.upper} → {one.path.lower}"
    return f"{place}{f', {pair}' * (place in PLACES)} (± {kind.factor * one.uncertainty:.2g})"


def _measured(found: Findings, lead: dict[str, Metered], series: dict[str, pd.Series]) -> Figure:
    site, last = found.site, list(lead.values())[-1]
    zone, kind, others = last.path.zone, KINDS[last.path.quantity], cycle(FIRST_COLOURS[2:])
    data = [
        line(site, kind.factor * series[place], _described(place, one), PLACES.get(place) or next(others))
        for place, one in lead.items()
    ]
    events = events_since(found.events(zone), min(own.index[0] for own in series.values()))
    layout = time_layout(site, f"Downward, {kind.unit}", events)
    caption = (
        f"Daily means{' through the insulation' * last.through_insulation}. ± is the sensors' uncertainty."
    )
    in_slab = sorted(slab_points(site, zone), key=lambda name: name != last.path.upper)
    if name := next((name for name in in_slab if len(found.readings.sound(name, "temperature"))), None):
        slab = found.readings.sound(name, "temperature")
        daily = means_by_day(slab.index.to_numpy(), slab.to_numpy())
        data.append(line(site, daily, f"slab's temperature, {name}", "#777", width=1) | {"yaxis": "y2"})
        layout["yaxis2"] = axis(
            "Slab, °C", overlaying="y", side="right", showgrid=False, automargin=True, tickmode="auto"
        ) | {"zeroline": False}
    if kind.view == "moisture" and (shades := _upward(found, lead.values())):
        layout["shapes"] += shades
        caption += " Vapour flowed upward in the shaded periods."
    return Figure(data, layout, caption)


def _upward(found: Findings, lead: Iterable[Metered]) -> list[dict[str, Any]]:
    pairs = {one.path[:3] for one in lead}
    periods = [one for one in found.fluxes.upward if (one.zone, one.upper, one.lower) in pairs]
    return [
        {"type": "rect", "x0": str(one.first), "x1": f"{one.last} 23:59", "yref": "paper", "y0": 0, "y1": 1}
        | {"fillcolor": "rgba(86,180,233,0.25)", "line": {"width": 0}, "layer": "below"}
        for one in sorted(periods, key=lambda one: -one.water_g_m2)[:MAX_SHADED]
    ]


def _against_models(found: Findings, one: Metered) -> Figure:
    site, table, kind = found.site, found.flux_comparison.table, KINDS[one.path.quantity]
    for column, value in one.path._asdict().items():
        table = table[table[column] == value]
    rows = table.set_index("time")
    measured = rows.measured[~rows.index.duplicated()].sort_index()
    data = [line(site, kind.factor * measured, "measured", "#1b2430", width=1.8)]
    for model, own in rows.groupby("model", observed=True):
        data += model_lines(site, model, kind.factor * own[["modelled", "fitted"]]).values()
    layout = time_layout(
        site, f"Downward, {kind.unit}", events_since(found.events(one.path.zone), rows.index[0])
    )
    return Figure(data, layout, f"Daily means from {one.path.upper} to {one.path.lower}.")


def across_sites(sites: Iterable[Findings]) -> dict[str, Figure]:
    """Return a figure of each quantity, with the leading fluxes of all the sites' zones."""
    traces, colours = {quantity: list[dict[str, Any]]() for quantity in KINDS}, cycle(FIRST_COLOURS)
    for found in sites:
        site, days = found.site, measured_days(found.site, found.readings, found.fluxes)
        name = site_label(site.name, site.is_simulated)
        for zone, colour in zip(site.zones, colours, strict=False):
            for quantity, kind in KINDS.items():
                for place, one in key_fluxes(found, zone, quantity).items():
                    style: dict[str, Any] = {"dash": "dot", "width": 1} if place == "edge" else {}
                    series = kind.factor * days[one.path].measured
                    traces[quantity].append(line(site, series, f"{name}, {zone}: {place}", colour, **style))
    caption = "Daily means, through the insulation where there is one. A floor's edge is dotted."
    return {
        quantity: Figure(
            data, {"xaxis": {"type": "date"}, "yaxis": axis(f"Downward, {KINDS[quantity].unit}")}, caption
        )
        for quantity, data in traces.items()
    }
