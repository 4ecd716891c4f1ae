"""Make a place's history from its measuring line and its spot readings."""

from dataclasses import replace
from datetime import datetime, timedelta
from math import inf
from typing import NamedTuple

import numpy as np

from slabwatch.analysis.line_setup import LineSetup
from slabwatch.analysis.scoring import on_steps
from slabwatch.arrays import DAY_S, HOUR_S, Floats, to_seconds
from slabwatch.config.events import Event
from slabwatch.forecast.climate import Room
from slabwatch.forecast.fit.history import History
from slabwatch.forecast.fit.tracks import Track
from slabwatch.forecast.fit.wettings import RISE_RH, with_wettings
from slabwatch.forecast.future import STEP_DAYS, Future
from slabwatch.forecast.inputs import DryingSlab
from slabwatch.ingest.spots import SpotReading
from slabwatch.models.column import FORECAST, Column
from slabwatch.models.materials.layers import between
from slabwatch.text.place_names import place_key
from slabwatch.verdict.rules.limits import UNCALIBRATED_RH

# These are ours. A fit solves the past hundreds of times, so it has no more steps than the readings need.
PROBE_STEP_DAYS = 1
SPOT_STEP_DAYS = 5  # where there is no probe to follow
MAX_STEPS = 150  # a longer record gets longer steps
SETTING_S = 2 * DAY_S  # readings of fresher concrete are left out, since the model does not know of setting
LATEST_READINGS = 3  # whose median is a probe's present level. It passes over one spike

# Where no casting date is given, the slab is taken to have started so, and at most so long before. Ours.
FRESH_CELSIUS = 20
FRESH_RH = 98
OLDEST_DAYS = 365
JUST_CAST = timedelta(hours=2)  # the age of a slab with neither a date nor a reading


class _FirstReading(NamedTuple):
    """The first reading at some depth."""

    depth_m: float
    time: datetime
    rh: float


def history_of(
    slab: DryingSlab,
    setup: LineSetup,
    probes: list[str],
    spots: list[SpotReading],
    until_s: float | None = None,
) -> History:
    """Return a line's past, from the casting on.

    Args:
        slab: The zone's slab.
        setup: The line. It must have a casting date.
        probes: The names of its RH probes.
        spots: The spot readings that are fitted with it.
        until_s: Where the history ends, if that is before the last reading.
    """
    steps_s = _steps_s(setup, probes, spots, until_s)
    # The line's own forcing would add a screed to the surface's resistance. Here it is a layer of its own.
    events = tuple(map(_without_screed, setup.events))
    forcing = replace(setup, events=events).forcing(steps_s)

    is_set = steps_s >= _start_s(setup) + SETTING_S
    tracks = []
    for name in probes:
        series = setup.probes[name, "rh"]
        means_rh = on_steps(series, steps_s)
        # A mean lags, so water that came today shows only in the last few readings.
        latest_rh = float(np.median(series.iloc[-LATEST_READINGS:]))
        if not until_s and latest_rh > means_rh[-1] + RISE_RH:
            means_rh[-1] = latest_rh
        is_used = is_set & ~np.isnan(means_rh)
        if is_used.any():
            track = Track(
                name=name,
                depth_m=setup.depths_m[name],
                rows=np.searchsorted(forcing.times_s, steps_s[is_used]),
                rh=means_rh[is_used],
                uncertainty_rh=slab.uncertainties_rh[name],
            )
            tracks.append(track)
    tracks += _spot_tracks(slab, forcing.times_s, spots)

    history = History(
        layers=between(setup.layers, slab.later_screed_m, inf),
        top_m=slab.later_screed_m,
        precast_top_m=slab.precast_top_m,
        heating_depth_m=setup.heating_depth_m,
        forcing=forcing,
        room_spread=slab.assumed_room.spread if slab.assumed_room else None,
        has_room_below=setup.has_room_below,
        tracks=tracks,
    )
    return with_wettings(history, setup.events)


def _start_s(setup: LineSetup) -> float:
    """Return the time of the casting, or the start of the line's record if that is earlier."""
    record_start_s, _ = setup.span_s
    return min(record_start_s, float(to_seconds(setup.zone_description.cast)))


def _steps_s(setup: LineSetup, probes: list[str], spots: list[SpotReading], until_s: float | None) -> Floats:
    """Return evenly spaced times over a history. With no probe, the spot readings' own times are added."""
    start_s = _start_s(setup)
    spots_s = to_seconds([spot.time for spot in spots])
    end_s = until_s
    if not end_s:
        record_start_s, record_end_s = setup.span_s
        probe_ends_s = [float(to_seconds(setup.probes[name, "rh"].index[-1])) for name in probes]
        end_s = max([record_end_s, record_start_s + HOUR_S, *probe_ends_s, *spots_s.tolist()])
    step_days = PROBE_STEP_DAYS if probes else SPOT_STEP_DAYS
    step_count = int(np.clip((end_s - start_s) / DAY_S / step_days, 1, MAX_STEPS))
    even_s = np.linspace(start_s, end_s, step_count + 1)
    if probes:
        return even_s
    return np.union1d(even_s, np.clip(spots_s, start_s, end_s))


def _without_screed(event: Event) -> Event:
    """Turn a screed into a spill, which keeps its time in the forcing and leaves the surface as it is."""
    if event.wets:
        return event.model_copy(update={"kind": "water"})
    return event


def _spot_tracks(slab: DryingSlab, times_s: Floats, spots: list[SpotReading]) -> list[Track]:
    """Return a track for each place and depth. A place with no name is told by its distance from the edge."""
    by_place_and_depth: dict[tuple[object, float], list[SpotReading]] = {}
    for spot in spots:
        place = place_key(spot.place) if spot.place else spot.edge_distance_m
        by_place_and_depth.setdefault((place, slab.depth_m(spot)), []).append(spot)

    tracks = []
    for number, ((_, depth_m), holes) in enumerate(by_place_and_depth.items()):
        read_s = to_seconds([hole.time for hole in holes])
        track = Track(
            name=f"\0{number}",  # no point can have such a name
            depth_m=depth_m,
            rows=np.abs(times_s[:, None] - read_s).argmin(axis=0),  # the nearest time to each
            rh=np.array([hole.rh for hole in holes]),
            uncertainty_rh=holes[-1].uncertainty_rh or UNCALIBRATED_RH,
            celsius=np.array([hole.temperature for hole in holes]),
        )
        tracks.append(track)
    return tracks


def with_likely_cast(
    setup: LineSetup, future: Future, as_of: datetime, probes: list[str], spots: list[SpotReading]
) -> LineSetup:
    """Give a line the casting date from which its described concrete would reach its first deep reading."""
    first = _first_deep_reading(setup, probes, spots)
    if first is None:
        cast = as_of - JUST_CAST
    else:
        age_days = _days_to_dry(setup, future, as_of, first)
        cast = first.time - timedelta(days=min(age_days, OLDEST_DAYS))
    return replace(setup, zone_description=setup.zone_description.model_copy(update={"cast": cast}))


def _first_deep_reading(
    setup: LineSetup, probes: list[str], spots: list[SpotReading]
) -> _FirstReading | None:
    """Return the first reading of the deepest probe, or else the first spot reading."""
    if probes:
        rh_by_depth = {setup.depths_m[name]: setup.probes[name, "rh"] for name in probes}
        depth_m = max(rh_by_depth)
        rh = rh_by_depth[depth_m]
        return _FirstReading(depth_m, rh.index[0], rh.iloc[0])
    if spots:
        return _FirstReading(spots[0].depth_mm / 1000, spots[0].time, spots[0].rh)
    return None


def _days_to_dry(setup: LineSetup, future: Future, as_of: datetime, reading: _FirstReading) -> float:
    """Return the days that the described floor takes to dry to a reading, in the room as it is now."""
    air_now = future.room.at(to_seconds([as_of]))
    room = Room.steady(float(air_now.celsius[0]), float(air_now.rh[0]))
    steady = Future(room, future.surface, future.below, has_room_below=future.has_room_below)
    column = Column(setup.layers, None, FORECAST)
    solution = column.solve(
        steady.forcing(STEP_DAYS * DAY_S, cast_s=0.0), column.uniform(FRESH_CELSIUS, FRESH_RH)
    )
    lowest_so_far_rh = np.minimum.accumulate(column.sample(solution.rh, [reading.depth_m])[:, 0])
    return float(np.interp(-reading.rh, -lowest_so_far_rh, STEP_DAYS))  # `interp` needs rising values
