"""Forecast by a plain least-squares fit. It is the baseline that slabwatch's forecast must not lose to.

It shares only the 1D solver and the delivery note's concrete with the forecast. Each mix has five unknowns:
its pace, its dry end's permeability, its hydration, its RH at casting and its surface. Each pour has a pace
of its own. The room is a heated shell in the usual year of southern Finland.
"""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from statistics import fmean

import numpy as np
from scipy.optimize import least_squares

from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.config.site import Site
from slabwatch.ingest.spots import SpotReading
from slabwatch.models.air.vapour import vapour_content
from slabwatch.models.column import FORECAST, Column, Forcing
from slabwatch.models.materials.layers import Curve, Layer, Material
from slabwatch.models.transport.solver import Boundary
from slabwatch.verdict.zones import zone_rules

# The priors' standard deviations. All but the RH at casting are of a logarithm.
MIX_PACE_SD, DRY_END_SD, HYDRATION_SD, CAST_RH_SD, SURFACE_SD = 0.35, 0.5, 0.3, 1.0, 1.0
MIX_UNKNOWNS, POUR_PACE_SD = 5, 0.12
DRY_END = 0.6  # the permeability at 60 % and under, over the described one, before the fit
CAST_RH, SURFACE_S_M = 97.5, 360.0
HOLE_SD_RH, UNCERTAINTY_RH = 1.0, 2.0
OPEN_RH, LEAST_CELSIUS, SUMMER_WARMTH_K = 92.0, 5.0, 4.0
USUAL_EXCESS = 2e-3  # kg/m³ of vapour over the outdoors
GROUND_CELSIUS = 12.0
STEP_DAYS, HORIZON_DAYS = 7, 900


@dataclass(frozen=True)
class Shell:
    """A closed building is held at a temperature in °C, and has the outdoor vapour plus some kg/m³."""

    celsius: float
    excess: float


@dataclass(frozen=True)
class Pour:
    zones: tuple[str, ...]
    layers: list[Layer]  # without the fill
    dries_both_ways: bool
    cast: datetime
    closed: datetime
    holes: list[SpotReading]


def usual_year(times_s: Floats) -> tuple[Floats, Floats]:
    """Return the outdoor °C and vapour in kg/m³: 6 ± 11.5 °C and 79 ± 11 %."""
    day_of_year = times_s / DAY_S % 365.2425 + 1
    celsius = 6 + 11.5 * np.cos(2 * np.pi * (day_of_year - 203) / 365)
    rh = 79 + 11 * np.cos(2 * np.pi * (day_of_year - 339) / 365)
    return celsius, vapour_content(celsius, rh)


def _shell(holes: list[SpotReading]) -> Shell:
    """Return the room as the visits noted it. The usual room counts as one more note."""
    temperatures, excesses = [20.0], [USUAL_EXCESS]
    for hole in holes:
        outdoor_celsius, outdoor_vapour = usual_year(to_seconds([hole.time]))
        if outdoor_celsius[0] + SUMMER_WARMTH_K < 19:
            temperatures.append(hole.temperature + 0.3)
        if hole.air_rh and hole.air_temperature:
            excesses.append(float(vapour_content(hole.air_temperature, hole.air_rh) - outdoor_vapour[0]))
    return Shell(fmean(temperatures), fmean(excesses))


def _concrete(described: Material, pace: float, dry_end: float, hydration: float) -> Material:
    curve = described.vapour_permeability
    assert curve is not None
    bend = dry_end ** np.interp(curve.rh, [60, 90], [1, 0])
    permeability = Curve(curve.rh, tuple(pace * bend * curve.values))
    return replace(
        described, vapour_permeability=permeability, hydration_water=hydration * described.hydration_water
    )


def _drying(pour: Pour, shell: Shell, unknowns: Floats, times_s: Floats) -> tuple[Column, Floats]:
    """Return a pour's column, and its RH in % by time and node.

    The unknowns are in standard deviations: the mix's five, and then the pour's pace.
    """
    mix_pace, dry_end, hydration, cast_rh, surface, pour_pace = unknowns
    pace = np.exp(MIX_PACE_SD * mix_pace + POUR_PACE_SD * pour_pace)
    slab, *under = pour.layers
    concrete = _concrete(
        slab.material, pace, DRY_END * np.exp(DRY_END_SD * dry_end), np.exp(HYDRATION_SD * hydration)
    )
    column = Column([replace(slab, material=concrete), *under], None, FORECAST)

    outdoor_celsius, outdoor_vapour = usual_year(times_s)
    is_closed = times_s >= to_seconds(pour.closed)
    closed_celsius = np.maximum(shell.celsius, outdoor_celsius + SUMMER_WARMTH_K)
    closed_rh = 100 * (outdoor_vapour + shell.excess) / vapour_content(closed_celsius)
    celsius = np.where(is_closed, closed_celsius, np.maximum(outdoor_celsius, LEAST_CELSIUS))
    room = Boundary(celsius, np.where(is_closed, closed_rh, OPEN_RH), 0.13, SURFACE_S_M)
    below = room if pour.dries_both_ways else Boundary(GROUND_CELSIUS, 100, 0, 0)
    above = replace(room, vapour_resistance=SURFACE_S_M * np.exp(SURFACE_SD * surface))

    start = column.uniform(celsius[0], min(CAST_RH + CAST_RH_SD * cast_rh, 99.9))
    return column, column.solve(Forcing(times_s, above, below, cast_s=times_s[0]), start).rh


def _times_s(pour: Pour, end: datetime) -> Floats:
    weekly_s = np.arange(float(to_seconds(pour.cast)), float(to_seconds(end)), STEP_DAYS * DAY_S)
    events = [pour.closed - timedelta(hours=1), pour.closed, end, *(hole.time for hole in pour.holes)]
    return np.union1d(weekly_s, to_seconds(events))


def _of_pour(unknowns: Floats, number: int) -> Floats:
    return np.append(unknowns[:MIX_UNKNOWNS], unknowns[MIX_UNKNOWNS + number])


def _misfits(unknowns: Floats, pours: list[Pour], shell: Shell) -> Floats:
    misfits = list(unknowns)  # the priors
    for number, pour in enumerate(pours):
        if not pour.holes:
            continue
        times_s = _times_s(pour, max(hole.time for hole in pour.holes))
        column, rh = _drying(pour, shell, _of_pour(unknowns, number), times_s)
        for hole in pour.holes:
            modelled = column.sample(rh, [hole.depth_mm / 1000])[times_s.searchsorted(to_seconds(hole.time))]
            misfits.append((modelled[0] - hole.rh) / HOLE_SD_RH)
    return np.array(misfits)


def _slopes(unknowns: Floats, pours: list[Pour], shell: Shell) -> Floats:
    """Return the misfits' derivatives, over a step that is large against the solver's own noise."""
    step, misfits = 0.05, _misfits(unknowns, pours, shell)
    moved = [_misfits(unknowns + nudge, pours, shell) for nudge in step * np.eye(len(unknowns))]
    return (np.array(moved) - misfits).T / step


def _ready_day(site: Site, pour: Pour, shell: Shell, unknowns: Floats) -> date:
    limit = zone_rules(site, pour.zones[0]).limits[0]
    times_s = _times_s(pour, pour.cast + timedelta(days=HORIZON_DAYS))
    column, rh = _drying(pour, shell, unknowns, times_s)
    rh[times_s < to_seconds(pour.closed)] = 100  # a cold slab reads low, but does not count
    lowest_rh = np.minimum.accumulate(column.sample(rh, [limit.depth_mm / 1000])[:, 0])
    ready_s = np.interp(UNCERTAINTY_RH - limit.rh, -lowest_rh, times_s)
    return (pour.cast + timedelta(seconds=ready_s - times_s[0])).date()


def _pour(site: Site, zones: tuple[str, ...], holes: list[SpotReading]) -> Pour:
    first = zones[0]
    cast = site.zones[first].cast
    assert cast is not None
    closed = next(event.date for event in site.events_in(first) if event.kind == "closed")
    layers = [layer for layer in site.layers[first] if layer.material.kind != "ground"]
    own_holes = [hole for hole in holes if hole.zone in zones]
    return Pour(zones, layers, site.dries_both_ways(first), cast, closed, own_holes)


def plain_dates(site: Site, holes: list[SpotReading], today: date) -> dict[str, date]:
    """Return each zone's ready day. The site has boreholes alone, and a `closed` event for each zone."""
    shell, by_mix = _shell(holes), dict[Material, list[Pour]]()
    for zones in dict.fromkeys(site.pours.values()):
        pour = _pour(site, zones, holes)
        by_mix.setdefault(pour.layers[0].material, []).append(pour)
    dates: dict[str, date] = {}
    for pours in by_mix.values():
        start = np.zeros(MIX_UNKNOWNS + len(pours))
        best = least_squares(_misfits, start, _slopes, args=(pours, shell), ftol=1e-2, max_nfev=10).x
        for number, pour in enumerate(pours):
            day = _ready_day(site, pour, shell, _of_pour(best, number))
            dates |= dict.fromkeys(pour.zones, max(day, today + timedelta(days=1)))
    return dates
