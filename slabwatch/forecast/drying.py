"""Build a zone's drying model, with an ensemble for each place that may decide its verdict."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal

import numpy as np

from slabwatch.analysis.line_setup import LineSetup, Side
from slabwatch.analysis.pipes import solve_around_pipe
from slabwatch.analysis.plan import event_times_s
from slabwatch.analysis.scoring import fitted_until_s, on_steps
from slabwatch.arrays import DAY_S, Floats, to_seconds, to_times
from slabwatch.forecast.climate import Room, learn_room
from slabwatch.forecast.ensemble import Ensemble, Target, best_only, draw_ensemble
from slabwatch.forecast.future import DAYS, Future
from slabwatch.forecast.history import History, Track, fitted, with_surface
from slabwatch.forecast.inputs import MAX_PLACES, DryingSlab
from slabwatch.forecast.wettings import with_wettings
from slabwatch.ingest.spots import SpotReading
from slabwatch.models.column import COARSE, Column
from slabwatch.models.fitting import Posterior, Values, values_at
from slabwatch.models.transport.solver import Boundary
from slabwatch.sensors.series import mean_of_last, since
from slabwatch.verdict.rules.limits import UNCALIBRATED_RH, Limit, points_per_kelvin

Basis = Literal["probes", "near_pipe", "spot_readings", "planning"]
# Depths; and by future time and depth, the RH midway between pipes and that in the 1D model.
Midway = tuple[Floats, Floats, Floats]
MAX_STEPS = 150  # over the record; a step is at least a day
SETTING_S = 2 * DAY_S  # readings of concrete this fresh are left out
LATELY = timedelta(days=14)
COMING_UNCERTAINTY_RH = 2.0  # of a calibrated probe that is yet to be put in
PIPE_DOUBT = 1.5  # points; a standard deviation of what the pipe model adds


@dataclass(frozen=True)
class FittedPlace:
    setup: LineSetup
    ensemble: Ensemble
    future: Future
    basis: Basis
    uncertainties: dict[str, float]  # of the probes here whose place counts
    spot_uncertainty: float
    midway: Midway | None = None  # where the probes are near a pipe

    def targets(self, limits: tuple[Limit, ...]) -> list[Target]:
        targets = []
        for limit in limits:
            own = {
                name: self.setup.depths_m[name]
                for name in self.uncertainties
                if limit.is_at(1000 * (self.setup.depths_m[name] + self.setup.above.depth_m))
            }
            targets += [
                Target(depth_m, limit.rh - limit.margin(self.uncertainties[name]), name)
                for name, depth_m in own.items()
            ]
            if not own:
                targets.append(
                    self._unmeasured(limit.depth_mm / 1000, limit.rh - limit.margin(self.spot_uncertainty))
                )
        return targets

    def _unmeasured(self, depth_m: float, rh: float) -> Target:
        if self.midway is None:
            return Target(depth_m, rh, doubt=self.spot_uncertainty / 2)
        depths_m, *fields = self.midway
        midway, flat = (np.array([np.interp(depth_m, depths_m, row) for row in one]) for one in fields)
        at = int(np.abs(midway - rh).argmin())
        return Target(
            depth_m, rh, None, float(np.hypot(self.spot_uncertainty / 2, PIPE_DOUBT)), midway[at] - flat[at]
        )


def fit_places(slab: DryingSlab) -> list[FittedPlace]:
    """Fit each of a slab's lines, and each place at which only spot readings tell how wet it is."""
    places = []
    for setup in slab.lines:
        probes = [name for name in slab.uncertainties_rh if (name, "rh") in setup.probes]
        for spots in [slab.spots] if probes else _wettest_places(slab.spots):
            places.append(_place(slab, setup, probes, spots))
    recent = [spot for spot in slab.spots if spot.time >= slab.as_of - LATELY]
    if wetter := [spot for spot in recent if all(_is_wetter(spot, place) for place in places)]:
        places.append(_place(slab, slab.lines[-1], [], wetter))
    return places


def _wettest_places(spots: list[SpotReading]) -> list[list[SpotReading]]:
    """Return the spot readings of each of the places that were wettest when last measured."""
    places: dict[object, list[SpotReading]] = {}
    for spot in spots:
        places.setdefault(spot.place.casefold() or spot.edge_distance_m, []).append(spot)

    def wetness(own: list[SpotReading]) -> float:
        return max(spot.rh for spot in own if spot.time == own[-1].time)

    ranked = sorted(places.values(), key=wetness, reverse=True)
    followed = [own for own in ranked if spots[-1].time - own[-1].time <= LATELY]
    left = [own for own in ranked if own not in followed]  # wetter only because they were not measured again
    return followed[: MAX_PLACES // 2] + left[: MAX_PLACES // 2] or [[]]


def _is_wetter(spot: SpotReading, place: FittedPlace) -> bool:
    """Return whether a reading is so much wetter than the probes' slab that it must be another place."""
    history, values = place.ensemble.history, place.ensemble.best.values
    column, rh, _ = history.run(values)
    modelled = np.interp(
        to_seconds(spot.time), history.forcing.times_s, column.sample(rh, [spot.depth_mm / 1000])[:, 0]
    )
    return place.basis != "spot_readings" and bool(
        spot.rh - modelled > (spot.uncertainty_rh or UNCALIBRATED_RH)
    )


def _place(
    slab: DryingSlab,
    setup: LineSetup,
    probes: list[str],
    spots: list[SpotReading],
) -> FittedPlace:
    future, heating, midway = _future(slab, setup), setup.keys.heating, None
    setup = setup if setup.keys.cast else _with_likely_cast(setup, future, slab.as_of, probes, spots)
    history = _history(slab, setup, probes, spots)
    probes = [track.name for track in history.tracks if not track.is_spot]
    basis: Basis = "probes" if probes else "spot_readings" if history.tracks else "planning"
    heated = heating and heating.started and setup.heating_depth_m
    if heated and probes and slab.rules.near_pipe(setup.line.pipe_distance_mm):
        basis = "near_pipe"
    if slab.is_coated:
        until_s = fitted_until_s(*history.forcing.times_s[[0, -1]])
        taken = [spot for spot in spots if to_seconds(spot.time) <= until_s]
        earlier = _history(slab, setup, probes, taken, until_s)
        ensemble = best_only(history, _coated_fit(setup, history, earlier, future, basis))
    else:
        history, posterior, midway = _fit(setup, history, future, basis)
        ensemble = draw_ensemble(history, posterior)
    counting = {name: slab.uncertainties_rh[name] for name in probes if basis == "probes"}
    given = [UNCALIBRATED_RH if spot.uncertainty_rh is None else spot.uncertainty_rh for spot in spots]
    return FittedPlace(
        setup, ensemble, future, basis, counting, given[-1] if given else COMING_UNCERTAINTY_RH, midway
    )


def _fit(
    setup: LineSetup, history: History, future: Future, basis: Basis
) -> tuple[History, Posterior, Midway | None]:
    history, posterior = fitted(history)
    if basis != "near_pipe":
        return history, posterior, None
    history, midway = _beside_pipe(setup, history, posterior, future)
    return *fitted(history, posterior.best), midway


def _coated_fit(setup: LineSetup, history: History, earlier: History, future: Future, basis: Basis) -> Values:
    """Fit a coated slab.

    It has no date to follow, so the earlier stretch will do unless it was wetted or read since.
    """
    parameters = history.parameters()
    own = (
        earlier
        if (earlier.parameters(), len(earlier.tracks)) == (parameters, len(history.tracks))
        else history
    )
    return values_at(parameters, _fit(setup, own, future, basis)[1].best)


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
    even_s = np.linspace(first_s, last_s, int(np.clip((last_s - first_s) / DAY_S, 1, MAX_STEPS)) + 1)
    forcing, tracks = setup.forcing(even_s), []
    for name in probes:
        means = on_steps(setup.probes[name, "rh"], even_s)
        used = ~np.isnan(means) & (even_s >= first_s + SETTING_S)
        if used.any():
            rows, uncertainty = (
                np.searchsorted(forcing.times_s, even_s[used]),
                slab.uncertainties_rh[name],
            )
            tracks.append(Track(name, setup.depths_m[name], rows, means[used], uncertainty))
    for number, spot in enumerate(spots):
        row = np.array([np.abs(forcing.times_s - to_seconds(spot.time)).argmin()])
        uncertainty = spot.uncertainty_rh or UNCALIBRATED_RH
        rh = np.array([spot.rh])
        if (
            setup.above.planned
        ):  # the model's slab is then at the assumed temperature, and the real one was not
            rh += points_per_kelvin(np.minimum(rh, 100)) * np.clip(
                np.asarray(forcing.above.temperature)[row] - spot.temperature, 0, None
            )
        tracks.append(Track(f"\0{number}", spot.depth_mm / 1000, row, rh, uncertainty, True))
    return with_wettings(
        History(setup.layers, setup.heating_depth_m, forcing, setup.start, tracks), setup.events
    )


def _with_likely_cast(
    setup: LineSetup, future: Future, as_of: datetime, probes: list[str], spots: list[SpotReading]
) -> LineSetup:
    """Assume the casting date from which the described concrete would give the first deep reading."""
    series = {setup.depths_m[name]: setup.probes[name, "rh"] for name in probes}
    firsts = [(depth_m, values.index[0], values.iloc[0]) for depth_m, values in series.items()]
    cast = as_of - timedelta(hours=2)
    if firsts := firsts or [(spot.depth_mm / 1000, spot.time, spot.rh) for spot in spots[:1]]:
        depth_m, time, rh = max(firsts)
        column = Column(setup.layers, None, COARSE)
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


def _future(slab: DryingSlab, setup: LineSetup) -> Future:
    """Assume the room as its record shows it, and the floor heating of the last three days or as planned."""
    above, as_of, heating = setup.above, slab.as_of, setup.keys.heating
    # An event of the record's last day has hardly shown in it yet.
    known_s = -np.inf if above.planned else float(to_seconds(above.temperature.index[-1])) - DAY_S
    changes_s = event_times_s([event for event in setup.events if not event.wets])
    outdoors = [] if above.planned or slab.is_coated else slab.outdoors
    changed_s = changes_s[changes_s < known_s].max(initial=-np.inf)
    room = learn_room(above, outdoors, slab.usual_year, changed_s, setup.keys.service_temperature)
    sides = (_steady(above), _steady(setup.below))
    future = Future(room, *sides, setup.events, known_s, room_below=setup.below.name == above.name)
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


def _beside_pipe(
    setup: LineSetup, history: History, posterior: Posterior, future: Future
) -> tuple[History, Midway]:
    """Take the pipe's effect out of the readings, and find how the slab midway will stand to the 1D model."""
    values, heating = posterior.values(), setup.keys.heating
    assert heating is not None
    plain = replace(history, wettings=())
    column, flat, end = plain.run(values)
    forcing = with_surface(history.forcing, values)
    section, past = solve_around_pipe(setup, forcing, values)
    distance_m = (setup.line.pipe_distance_mm or heating.pipe_spacing_mm / 6) / 1000
    tracks = []
    for track in history.tracks:
        at_m = section.pipe.spacing_m / 2 if track.is_spot else distance_m
        effect = section.sample(past.rh, at_m, track.depth_m) - column.sample(flat, [track.depth_m])[:, 0]
        tracks.append(replace(track, rh=track.rh - effect[track.rows]))
    coming = with_surface(future.forcing(future.times_s(forcing.times_s[-1]), forcing.cast_s), values)
    around = section.solve(section.driven_by_slab(coming, *setup.slab_place), past.end).rh
    midway = np.column_stack([section.sample(around, section.pipe.spacing_m / 2, z) for z in column.depths_m])
    return replace(history, tracks=tracks), (column.depths_m, midway, column.solve(coming, end).rh)


def wetting_times(place: FittedPlace) -> list[np.datetime64]:
    """Return the times of the wettings that the site's plan does not explain."""
    history = place.ensemble.history
    return list(
        to_times(history.forcing.times_s[[one.peaked for one in history.wettings if not one.is_told]])
    )
