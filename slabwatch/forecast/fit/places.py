"""Prepare each place of a slab for its fit: its history, its future, and what it must dry to."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from math import inf

import numpy as np

from slabwatch.analysis.line_setup import LineSetup, Side
from slabwatch.analysis.pipes import solve_around_pipe
from slabwatch.analysis.plan import event_times_s
from slabwatch.analysis.scoring import fitted_until_s, on_steps
from slabwatch.analysis.unheated_air import UnheatedAir
from slabwatch.arrays import DAY_S, Floats, to_seconds, to_times
from slabwatch.config.site import LEAST_UNCERTAINTY_RH
from slabwatch.forecast.climate import Room
from slabwatch.forecast.fit.ensemble import Target
from slabwatch.forecast.fit.history import History, Track, cast_rh_of
from slabwatch.forecast.fit.pooling import fit_pooled
from slabwatch.forecast.fit.wettings import RISE_RH, with_wettings
from slabwatch.forecast.future import DAYS, Future
from slabwatch.forecast.inputs import DryingSlab
from slabwatch.forecast.measured_room import learn_room
from slabwatch.ingest.spots import SpotReading
from slabwatch.models.column import FORECAST, Column, Forcing
from slabwatch.models.materials.layers import between
from slabwatch.models.transport.solver import Boundary
from slabwatch.sensors.series import mean_of_last, since
from slabwatch.store.cache import Arrays, cached
from slabwatch.verdict.rules.limits import NOWHERE, UNCALIBRATED_RH, Limit

# Depths; and by future time and depth, the RH midway between pipes and that in the 1D model.
Midway = tuple[Floats, Floats, Floats]
MAX_STEPS = 150  # over the record; a step is at least a day
SPOT_STEP_DAYS = 5  # where there is no probe to follow
SETTING_S = 2 * DAY_S  # readings of concrete this fresh are left out
LATELY = timedelta(days=14)
PIPE_DOUBT = 1.5  # points; a standard deviation of what the pipe model adds
READING_DOUBT = 0.25  # a coming spot reading's standard deviation, over its uncertainty


@dataclass(frozen=True)
class Place:
    """This is a measuring line with its probes, or else the slab that a zone's spot readings tell of."""

    setup: LineSetup
    history: History
    fitted: History  # the same, or a coated slab's earlier stretch
    future: Future
    uncertainties: dict[str, float]  # of the probes here whose place counts
    spot_uncertainty: float
    midway: Midway | None = None  # where the probes are near a pipe

    @property
    def has_probes(self) -> bool:
        return not all(track.is_spot for track in self.history.tracks)

    def targets(self, limits: tuple[Limit, ...], laid_screed_mm: float) -> list[Target]:
        """Return what must pass: each probe at a limit, each place there that is wet, or else a new hole."""
        targets = []
        for limit in limits:
            depth_m = (limit.depth_mm - laid_screed_mm * (limit.span_mm == NOWHERE)) / 1000
            there = [
                one
                for one in self.history.tracks
                if limit.is_at(1000 * (one.depth_m - depth_m) + limit.depth_mm)
            ]
            probes = [
                Target(one.depth_m, limit.rh - limit.margin(self.uncertainties[one.name]), one.name)
                for one in there
                if one.name in self.uncertainties
            ]
            hole = self._unmeasured(depth_m, limit.rh - limit.margin(self.spot_uncertainty))
            retests = [replace(hole, track=one.name) for one in there if one.is_spot and one.rh[-1] > hole.rh]
            targets += probes + retests or [hole]
        return targets

    def _unmeasured(self, depth_m: float, rh: float) -> Target:
        doubt = READING_DOUBT * max(self.spot_uncertainty, LEAST_UNCERTAINTY_RH)
        if self.midway is None:
            return Target(depth_m, rh, doubt=doubt)
        depths_m, *fields = self.midway
        midway, flat = (np.array([np.interp(depth_m, depths_m, row) for row in one]) for one in fields)
        at = int(np.abs(midway - rh).argmin())
        return Target(depth_m, rh, None, float(np.hypot(doubt, PIPE_DOUBT)), midway[at] - flat[at])


def places_of(slab: DryingSlab) -> list[Place]:
    """Return a place for each of a slab's lines. The first, which is the wettest, has the spot readings."""
    return [_place(slab, setup, slab.spots * (not at)) for at, setup in enumerate(slab.lines)]


def _place(slab: DryingSlab, setup: LineSetup, spots: list[SpotReading]) -> Place:
    future, heating, midway = _future(slab, setup), setup.keys.heating, None
    probes = [name for name in slab.uncertainties_rh if (name, "rh") in setup.probes]
    setup = setup if setup.keys.cast else _with_likely_cast(setup, future, slab.as_of, probes, spots)
    history = fitted = _history(slab, setup, probes, spots)
    probes = [track.name for track in history.tracks if not track.is_spot]
    if slab.is_coated:  # it has no date to follow, so an earlier stretch will do unless it was wetted since
        until_s = fitted_until_s(*history.forcing.times_s[[0, -1]])
        earlier = _history(
            slab, setup, probes, [one for one in spots if to_seconds(one.time) <= until_s], until_s
        )
        is_alike = (earlier.parameters, len(earlier.tracks)) == (history.parameters, len(history.tracks))
        fitted = earlier if is_alike and probes else history
    heated = heating and heating.started and setup.heating_depth_m
    if heated and probes and slab.rules.near_pipe(setup.line.pipe_distance_mm):
        fitted, midway = _beside_pipe(setup, fitted, future)
        history, probes = history if slab.is_coated else fitted, []
    given = [UNCALIBRATED_RH if spot.uncertainty_rh is None else spot.uncertainty_rh for spot in spots]
    counting = {name: slab.uncertainties_rh[name] for name in probes}
    return Place(
        setup, history, fitted, future, counting, given[-1] if given else slab.usual_uncertainty_rh, midway
    )


def _history(
    slab: DryingSlab,
    setup: LineSetup,
    probes: list[str],
    spots: list[SpotReading],
    until_s: float | None = None,
) -> History:
    first_s, last_s = setup.span_s
    measured = [setup.probes[name, "rh"].index[-1] for name in probes] + [spot.time for spot in spots]
    last_s = until_s or max([last_s, first_s + 3600, *map(float, map(to_seconds, measured))])
    first_s = min(first_s, float(to_seconds(setup.keys.cast)))
    steps = int(np.clip((last_s - first_s) / DAY_S / (1 if probes else SPOT_STEP_DAYS), 1, MAX_STEPS))
    even_s = np.linspace(first_s, last_s, steps + 1)
    even_s = (
        even_s
        if probes
        else np.union1d(even_s, np.clip(to_seconds([one.time for one in spots]), first_s, last_s))
    )
    # A screed is a layer of its own here, and not a resistance of the surface.
    events = tuple(one.model_copy(update={"kind": "water"}) if one.wets else one for one in setup.events)
    forcing, tracks = replace(setup, events=events).forcing(even_s), []
    for name in probes:
        series = setup.probes[name, "rh"]
        means = on_steps(series, even_s)
        # A mean lags, so water that came today shows only in the last few readings.
        latest = float(np.median(series.iloc[-3:]))
        means[-1] = latest if not until_s and latest > means[-1] + RISE_RH else means[-1]
        if (used := ~np.isnan(means) & (even_s >= first_s + SETTING_S)).any():
            rows = np.searchsorted(forcing.times_s, even_s[used])
            tracks.append(Track(name, setup.depths_m[name], rows, means[used], slab.uncertainties_rh[name]))
    tracks += _spot_tracks(slab, forcing, spots)
    layers = between(setup.layers, slab.later_screed_m, inf)
    history = History(
        layers=layers,
        top_m=slab.later_screed_m,
        precast_m=slab.precast_top_m,
        heating_depth_m=setup.heating_depth_m,
        forcing=forcing,
        room_spread=slab.assumed_room and slab.assumed_room.spread,
        has_room_below=setup.has_room_below,
        tracks=tracks,
    )
    return with_wettings(history, setup.events)


def _spot_tracks(slab: DryingSlab, forcing: Forcing, spots: list[SpotReading]) -> list[Track]:
    """Return a track for each place and depth."""
    by_hole: dict[tuple[object, float], list[SpotReading]] = {}
    for spot in spots:
        by_hole.setdefault((spot.place.casefold() or spot.edge_distance_m, slab.depth_m(spot)), []).append(
            spot
        )
    tracks = []
    for number, ((_, depth_m), own) in enumerate(by_hole.items()):
        rows = np.abs(forcing.times_s[:, None] - to_seconds([spot.time for spot in own])).argmin(axis=0)
        rh, celsius = np.array([(spot.rh, spot.temperature) for spot in own]).T
        tracks.append(
            Track(f"\0{number}", depth_m, rows, rh, own[-1].uncertainty_rh or UNCALIBRATED_RH, celsius)
        )
    return tracks


def _with_likely_cast(
    setup: LineSetup, future: Future, as_of: datetime, probes: list[str], spots: list[SpotReading]
) -> LineSetup:
    """Assume the casting date from which the described concrete would give the first deep reading."""
    series = {setup.depths_m[name]: setup.probes[name, "rh"] for name in probes}
    firsts = [(depth_m, values.index[0], values.iloc[0]) for depth_m, values in series.items()]
    cast = as_of - timedelta(hours=2)
    if firsts := firsts or [(spot.depth_mm / 1000, spot.time, spot.rh) for spot in spots[:1]]:
        depth_m, time, rh = max(firsts)
        column = Column(setup.layers, None, FORECAST)
        steady = Room.steady(*(float(one[0]) for one in future.room.at(to_seconds([as_of]))))
        forcing = Future(steady, future.surface, future.below, room_below=future.room_below).forcing(
            DAYS * DAY_S, 0.0
        )
        drying = column.sample(column.solve(forcing, column.uniform(20, 98)).rh, [depth_m])[:, 0]
        cast = time - timedelta(days=min(float(np.interp(-rh, -np.minimum.accumulate(drying), DAYS)), 365))
    return replace(setup, keys=setup.keys.model_copy(update={"cast": cast}))


def _steady(side: Side) -> Boundary:
    now_s = to_seconds(side.temperature.index[-2:])
    rh = mean_of_last(side.rh, LATELY) if len(side.rh) else 100.0
    return replace(side.boundary(now_s, now_s), temperature=mean_of_last(side.temperature, LATELY), rh=rh)


def _air_below(slab: DryingSlab, setup: LineSetup) -> UnheatedAir | None:
    """Return the seasonal air under a floor. Where that is measured, it goes on from its last two weeks."""
    air, side = slab.air_below, setup.below
    if air is None or side.planned:
        return air
    if air.outdoors is None or not side.is_air:
        return None
    if side.setting == "outdoor":  # the usual year starts from this record already
        return air
    times_s = to_seconds(side.temperature.index[-1]) - DAY_S * np.arange(LATELY.days)
    return air.matching(times_s, mean_of_last(side.temperature, LATELY), mean_of_last(side.rh, LATELY))


def _future(slab: DryingSlab, setup: LineSetup) -> Future:
    """Assume the room as its record shows it, and the floor heating of the last three days or as planned."""
    above, as_of, heating = setup.above, slab.as_of, setup.keys.heating
    # An event of the record's last day has hardly shown in it yet.
    known_s = -np.inf if above.planned else float(to_seconds(above.temperature.index[-1])) - DAY_S
    changes_s = event_times_s([event for event in setup.events if not event.wets])
    outdoors = [] if above.planned or slab.is_coated else slab.outdoors
    changed_s = changes_s[changes_s < known_s].max(initial=-np.inf)
    room = (slab.assumed_room and slab.assumed_room.room) or learn_room(
        above, outdoors, slab.usual_year, changed_s, setup.keys.service_temperature, slab.is_air_conditioned
    )
    sides = (_steady(above), _steady(setup.below))
    future = Future(
        room,
        *sides,
        setup.events,
        known_s,
        room_below=setup.has_room_below,
        air_below=_air_below(slab, setup),
    )
    if not heating:
        return future
    period_s = [float(to_seconds(time)) if time else np.inf for time in (heating.started, heating.stopped)]
    heated = since(setup.slab_temperature, (heating.started or as_of) + timedelta(days=1))
    temperature = (
        mean_of_last(heated, timedelta(days=3))
        if len(heated) and not heating.stopped
        else heating.temperature
    )
    return replace(future, heating_s=(period_s[0], period_s[1]), heating_temperature=temperature)


def _beside_pipe(setup: LineSetup, history: History, future: Future) -> tuple[History, Midway]:
    """Take the pipe's effect out of the readings, and find how the slab midway will stand to the 1D model."""
    arrays = _pipe_effects(setup, history, future)
    tracks = [
        replace(one, rh=one.rh - arrays["effects"][one.rows, at]) for at, one in enumerate(history.tracks)
    ]
    return replace(history, tracks=tracks), (arrays["depths_m"], arrays["midway"], arrays["flat"])


@cached
def _pipe_effects(setup: LineSetup, history: History, future: Future) -> Arrays:
    values, heating = fit_pooled([history], [0]).fits[0].likelier.values(), setup.keys.heating
    assert heating is not None
    plain = replace(history, layers=setup.layers, top_m=0.0, precast_m=inf, wettings=())
    flat, forcing = (
        plain.follow(values, [track.depth_m for track in history.tracks]),
        history.adjusted(history.forcing, values),
    )
    section, past = solve_around_pipe(setup, forcing, values, cast_rh_of(values))
    distance_m = (setup.line.pipe_distance_mm or heating.pipe_spacing_mm / 6) / 1000
    beside = [
        section.sample(
            past.rh, section.pipe.spacing_m / 2 if one.is_spot else distance_m, max(one.depth_m, 0)
        )
        for one in history.tracks
    ]
    coming = history.adjusted(future.forcing(future.times_s(forcing.times_s[-1]), forcing.cast_s), values)
    around, depths_m = (
        section.solve(section.driven_by_slab(coming, *setup.slab_place), past.end).rh,
        flat.end.column.depths_m,
    )
    return {
        "effects": np.column_stack(beside) - flat.rh,
        "depths_m": depths_m,
        "midway": np.column_stack([section.sample(around, section.pipe.spacing_m / 2, z) for z in depths_m]),
        "flat": flat.end.follow(coming, (), depths_m).rh,
    }


def wetting_times(place: Place) -> list[np.datetime64]:
    """Return the times of the wettings that the site's plan does not explain."""
    history = place.history
    return list(
        to_times(history.forcing.times_s[[one.peaked for one in history.wettings if not one.is_told]])
    )
