"""Draw the fluxes: as in figures 5.43-5.46 of Leivo & Rantala 2005, against the models, and across sites."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import pandas as pd

from slabwatch.analysis.flux_comparison import MeasuredFlux, measured_days
from slabwatch.arrays import DAY_S
from slabwatch.dashboards.key_fluxes import key_fluxes
from slabwatch.dashboards.pages import site_label
from slabwatch.dashboards.plotting import (
    MEASURED_COLOUR,
    Figure,
    ListedFigure,
    PlotlyTrace,
    axis,
    line,
    milestones_since,
    model_lines,
    time_layout,
)
from slabwatch.run_results import FIRST_COLOURS, RunResults
from slabwatch.sensors.series import means_by_day
from slabwatch.verdict.zones import slab_points


class FluxKind(NamedTuple):
    view: str  # the report's tab that shows it
    name: str
    unit: str
    factor: float  # from the tables' SI unit to this one


FLUX_KINDS = {
    "heat_flux": FluxKind(view="heat", name="heat flux", unit="W/m²", factor=1.0),
    "moisture_flux": FluxKind(view="moisture", name="moisture flux", unit="g/(m² d)", factor=1000 * DAY_S),
}
PLACE_COLOURS = {"edge": "#b8322a", "middle": "#2c5aa0"}
MAX_SHADED_PERIODS = 40


def figures(results: RunResults) -> Iterator[ListedFigure]:
    days_by_path = measured_days(results.site, results.readings, results.fluxes)
    modelled_paths = {score.path for score in results.flux_comparison.scores}
    for zone in results.site.zones:
        for quantity, kind in FLUX_KINDS.items():
            leading = key_fluxes(results, zone, quantity)
            if not leading:
                continue
            title = f"{zone}: {kind.name}"
            daily_means = {place: days_by_path[flux.path].measured for place, flux in leading.items()}
            yield ListedFigure(kind.view, title, title, partial(_measured, results, leading, daily_means))
            pick = f"{title} against the models"
            for place, flux in leading.items():
                if flux.path in modelled_paths:
                    yield ListedFigure(
                        kind.view, pick, f"{pick}, {place}", partial(_against_models, results, flux)
                    )


def _legend(place: str, flux: MeasuredFlux) -> str:
    """Name a flux with its sensors and its uncertainty. The other labels name the sensors already."""
    uncertainty = FLUX_KINDS[flux.path.quantity].factor * flux.uncertainty
    if place in PLACE_COLOURS:
        return f"{place}, {flux.path.upper} → {flux.path.lower} (± {uncertainty:.2g})"
    return f"{place} (± {uncertainty:.2g})"


def _measured(
    results: RunResults, leading: dict[str, MeasuredFlux], daily_means: dict[str, pd.Series]
) -> Figure:
    """Draw a zone's leading fluxes, with the slab's temperature on a second axis."""
    site = results.site
    innermost = list(leading.values())[-1]
    kind = FLUX_KINDS[innermost.path.quantity]
    spare_colours = cycle(FIRST_COLOURS[2:])  # the first two are too like those of the edge and the middle
    traces = []
    for place, flux in leading.items():
        colour = PLACE_COLOURS[place] if place in PLACE_COLOURS else next(spare_colours)
        traces.append(line(site, kind.factor * daily_means[place], _legend(place, flux), colour))

    first_day = min(means.index[0] for means in daily_means.values())
    milestones = milestones_since(results.milestones(innermost.path.zone), first_day)
    layout = time_layout(site, f"Downward, {kind.unit}", milestones)
    slab_temperature = _slab_temperature(results, innermost)
    if slab_temperature:
        traces.append(slab_temperature | {"yaxis": "y2"})
        layout["yaxis2"] = axis(
            "Slab, °C",
            overlaying="y",
            side="right",
            showgrid=False,
            automargin=True,
            tickmode="auto",
            zeroline=False,
        )

    caption = "Daily means through the insulation." if innermost.through_insulation else "Daily means."
    caption += " ± is the sensors' uncertainty."
    if kind.view == "moisture":
        shades = _upward_shades(results, leading.values())
        if shades:
            layout["shapes"] += shades
            caption += " Vapour flowed upward in the shaded periods."
    return Figure(traces, layout, caption)


def _slab_temperature(results: RunResults, flux: MeasuredFlux) -> PlotlyTrace | None:
    """Return the daily temperatures of a point in the slab: the flux's upper point, if that is one."""
    upper_first = sorted(slab_points(results.site, flux.path.zone), key=lambda name: name != flux.path.upper)
    for point in upper_first:
        temperatures = results.readings.sound(point, "temperature")
        if len(temperatures):
            daily = means_by_day(temperatures.index.to_numpy(), temperatures.to_numpy())
            return line(results.site, daily, f"slab's temperature, {point}", "#777", width=1)
    return None


def _upward_shades(results: RunResults, fluxes: Iterable[MeasuredFlux]) -> list[dict[str, Any]]:
    """Return a shaded box over each of the periods in which most vapour rose along these fluxes' paths."""
    paths = {(flux.path.zone, flux.path.upper, flux.path.lower) for flux in fluxes}
    periods = [
        period for period in results.fluxes.upward if (period.zone, period.upper, period.lower) in paths
    ]
    periods.sort(key=lambda period: -period.water_g_m2)
    shades = []
    for period in periods[:MAX_SHADED_PERIODS]:
        shades.append(
            {
                "type": "rect",
                "x0": str(period.first),
                "x1": f"{period.last} 23:59",
                "yref": "paper",
                "y0": 0,
                "y1": 1,
                "fillcolor": "rgba(86,180,233,0.25)",
                "line": {"width": 0},
                "layer": "below",
            }
        )
    return shades


def _against_models(results: RunResults, flux: MeasuredFlux) -> Figure:
    site = results.site
    kind = FLUX_KINDS[flux.path.quantity]
    rows = results.flux_comparison.table
    for column, wanted in flux.path._asdict().items():
        rows = rows[rows[column] == wanted]
    rows = rows.set_index("time")
    measured = rows.measured[~rows.index.duplicated()].sort_index()  # each model's rows repeat it
    traces = [line(site, kind.factor * measured, "measured", MEASURED_COLOUR, width=1.8)]
    for model, model_rows in rows.groupby("model", observed=True):
        traces += model_lines(site, model, kind.factor * model_rows[["modelled", "fitted"]]).values()
    milestones = milestones_since(results.milestones(flux.path.zone), rows.index[0])
    layout = time_layout(site, f"Downward, {kind.unit}", milestones)
    return Figure(traces, layout, f"Daily means from {flux.path.upper} to {flux.path.lower}.")


def across_sites(sites: Iterable[RunResults]) -> dict[str, Figure]:
    """Return a figure of each quantity, with the leading fluxes of all the sites' zones."""
    caption = "Daily means, through the insulation where there is one. A floor's edge is dotted."
    by_quantity = {}
    for quantity, kind in FLUX_KINDS.items():
        layout = {"xaxis": {"type": "date"}, "yaxis": axis(f"Downward, {kind.unit}")}
        by_quantity[quantity] = Figure([], layout, caption)

    colours = cycle(FIRST_COLOURS)
    for results in sites:
        days_by_path = measured_days(results.site, results.readings, results.fluxes)
        for zone in results.site.zones:
            colour = next(colours)
            for quantity, figure in by_quantity.items():
                for place, flux in key_fluxes(results, zone, quantity).items():
                    daily_means = FLUX_KINDS[quantity].factor * days_by_path[flux.path].measured
                    figure.data.append(_site_line(results, daily_means, zone, place, colour))
    return by_quantity


def _site_line(
    results: RunResults, daily_means: pd.Series, zone: str, place: str, colour: str
) -> PlotlyTrace:
    site = results.site
    name = f"{site_label(site.name, site.is_simulated)}, {zone}: {place}"
    if place == "edge":
        return line(site, daily_means, name, colour, dash="dot", width=1)
    return line(site, daily_means, name, colour)
