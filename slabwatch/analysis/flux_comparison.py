"""Set the measured fluxes beside the models', day by day, and the days on which each shows the slab dry."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from slabwatch.analysis import meters
from slabwatch.analysis.columns import ColumnModels
from slabwatch.analysis.energy import by_season
from slabwatch.analysis.fluxes import Fluxes, layers_between
from slabwatch.analysis.ground.model import GroundModels
from slabwatch.arrays import Floats
from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated
from slabwatch.models.materials.layers import thermal_resistance
from slabwatch.models.resistance import PLATE_UNCERTAINTY
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import means_by_day
from slabwatch.tables import Part, runs, stacked
from slabwatch.verdict.zones import slab_points, zone_rules

COLUMNS = meters.COLUMNS | {"measured": "float64", "uncertainty": "float64"}


class Path(NamedTuple):
    zone: str
    upper: str
    lower: str
    quantity: str


@dataclass(frozen=True)
class Metered:
    """This sums up a measured flux. A plate is both of its points."""

    path: Path
    days: int
    mean: float
    uncertainty: float
    is_swamped: bool  # its uncertainty is larger than its usual size
    through_insulation: bool
    crosses_heating: bool  # so that the flux changes on its way


@dataclass(frozen=True)
class FluxScore:
    path: Path
    model: str
    days: int
    bias: float  # model less measurement
    rmse: float
    fitted_bias: float | None
    fitted_rmse: float | None


@dataclass(frozen=True)
class DryDay:
    """This is the day from which a probe's daily mean has stayed at or under `target_rh`."""

    zone: str
    point: str
    target_rh: float
    measured: date | None
    modelled: date | None
    fitted: date | None


@dataclass(frozen=True)
class MeasuredSeason:
    """This is a mean flux through the insulation or a plate, from 1 July to 30 June."""

    path: Path
    name: str
    days: int
    mean: float
    uncertainty: float


@dataclass
class FluxComparison:
    table: pd.DataFrame
    paths: list[Metered] = field(default_factory=list)  # plates first, and then those through insulation
    scores: list[FluxScore] = field(default_factory=list)
    dry_days: list[DryDay] = field(default_factory=list)
    seasons: list[MeasuredSeason] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def measured_days(site: Site, readings: Readings, fluxes: Fluxes) -> dict[Path, pd.DataFrame]:
    """Return the daily `measured` flux and its `uncertainty`, of each pair of points and each plate."""
    table, found = fluxes.table, {}
    for (zone, upper, lower), rows in runs(table, "zone", "upper", "lower").items():
        times = table.time.to_numpy()[rows]
        for quantity in ("heat_flux", "moisture_flux"):
            flux, spread = (table[name].to_numpy()[rows] for name in (quantity, f"{quantity}_uncertainty"))
            daily = {"measured": means_by_day(times, flux), "uncertainty": means_by_day(times, spread)}
            found[Path(zone, upper, lower, quantity)] = pd.DataFrame(daily)
    for name, point in site.points.items():
        if point.zone and len(plate := readings.sound(name, "heat_flux")):
            means = means_by_day(plate.index.to_numpy(), plate.to_numpy())
            found[Path(point.zone, name, name, "heat_flux")] = pd.DataFrame(
                {"measured": means, "uncertainty": PLATE_UNCERTAINTY * means.abs()}
            )
    return {path: days for path, days in found.items() if len(days)}


def compare_fluxes(
    site: Site, readings: Readings, fluxes: Fluxes, columns: ColumnModels, ground: GroundModels
) -> FluxComparison:
    result, parts = FluxComparison(pd.DataFrame()), list[Part]()
    measured = measured_days(site, readings, fluxes)
    summaries = [_metered(site, path, days) for path, days in measured.items()]
    result.paths = sorted(
        summaries, key=lambda one: (one.path.upper != one.path.lower, not one.through_insulation)
    )
    for one in result.paths:
        if (one.through_insulation or one.path.upper == one.path.lower) and not one.is_swamped:
            result.seasons += [
                MeasuredSeason(one.path, name, len(own), own.measured.mean(), own.uncertainty.mean())
                for name, own in by_season(measured[one.path], measured[one.path].index)
            ]
    for table in (columns.fluxes, ground.fluxes):
        for (*key, model), rows in runs(table, *Path._fields, "model").items():
            if (path := Path(*key)) in measured:
                days = measured[path]
                times, own, at = np.intersect1d(table.time.to_numpy()[rows], days.index, return_indices=True)
                both = {name: table[name].to_numpy()[rows][own] for name in ("modelled", "fitted")}
                both |= {name: days[name].to_numpy()[at] for name in days}
                if len(times):
                    parts.append({"time": times, **path._asdict(), "model": model, **both})
                    result.scores.append(_score(path, model, **both))
    result.table = stacked(parts, COLUMNS)
    for zone in filter(site.slab, site.zones):
        with isolated(result.notes, f"The modelled day of readiness of {zone}"):
            result.dry_days += _dry_days(site, readings, zone, columns.table)
    return result


def _metered(site: Site, path: Path, days: pd.DataFrame) -> Metered:
    layers, spread = layers_between(site, *path[:3]), float(days.uncertainty.mean())
    insulation = [layer for layer in layers if layer.material.kind == "insulation"]
    is_through = thermal_resistance(insulation) > thermal_resistance(layers) / 2
    heating, top_mm = site.zones[path.zone].heating, site.points[path.upper].depth_mm
    bottom_mm = site.points[path.lower].depth_mm or np.inf
    crosses = bool(heating and heating.started and top_mm is None and bottom_mm > heating.pipe_depth_mm)
    mean, is_swamped = float(days.measured.mean()), spread > _rms(days.measured.to_numpy())
    return Metered(path, len(days), mean, spread, is_swamped, is_through, crosses)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.nanmean(values**2)))


def _score(
    path: Path, model: str, measured: Floats, modelled: Floats, fitted: Floats, **_: Floats
) -> FluxScore:
    plain, refit = modelled - measured, fitted - measured
    refitted = (None, None) if np.isnan(refit).all() else (float(np.nanmean(refit)), _rms(refit))
    return FluxScore(path, model, len(plain), float(np.nanmean(plain)), _rms(plain), *refitted)


def _dry_days(site: Site, readings: Readings, zone: str, comparison: pd.DataFrame) -> list[DryDay]:
    """Return the days of the probes that lie nearest the assessment depth."""
    rules, found = zone_rules(site, zone), []
    parts = runs(comparison, "point", "quantity")
    probes = [name for name in slab_points(site, zone) if (name, "rh") in parts]
    off_mm = {name: abs(1000 * site.points[name].depth_m - rules.limits[0].depth_mm) for name in probes}
    for name in probes:
        if off_mm[name] <= min(off_mm.values()) + 5:
            rows = comparison.iloc[parts[name, "rh"]].set_index("time")
            target_rh = rules.limits[0].rh - site.uncertainty_rh(name, readings.as_of)
            daily = (
                rows[["measured", "modelled", "fitted"]].groupby(site.local(rows.index).normalize()).mean()
            )
            if len(daily):
                found.append(
                    DryDay(zone, name, target_rh, *(_dry_from(daily[one], target_rh) for one in daily))
                )
    return found


def _dry_from(rh: pd.Series, target_rh: float) -> date | None:
    stays_dry = (rh <= target_rh)[::-1].cummin()[::-1]
    return stays_dry.idxmax().date() if stays_dry.any() else None
