"""Forecast the slab midway between heating pipes, from probes that are near a pipe.

The slab dries sooner near a pipe: 85 % there can be 90 % midway (Leivo & Rantala 2005). The 1D model has the
pipes as a plane. So the 2D pipe model gives the difference, both at the probes and midway.
"""

from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from slabwatch.analysis.line_setup import LineSetup
from slabwatch.analysis.pipes import solve_around_pipe
from slabwatch.arrays import Floats
from slabwatch.forecast.fit.history import History
from slabwatch.forecast.fit.parameters import fitted_cast_rh
from slabwatch.forecast.fit.pooling import fit_pooled
from slabwatch.forecast.future import Future
from slabwatch.store.cache import Arrays, cached

# A probe whose distance is not given is taken to be the spacing over this from a pipe. Ours: that is the
# middle of the third of the spacing that the verdict calls near.
SPACING_OVER_UNKNOWN_DISTANCE = 6


class Midway(NamedTuple):
    """The coming RH in %, by time and depth: midway between the pipes, and in the 1D model."""

    depths_m: Floats
    midway_rh: Floats
    rh_1d: Floats

    def over_1d_model_rh(self, depth_m: float, passing_rh: float) -> float:
        """Return the points by which the slab midway is over the 1D model, when it is nearest to passing."""
        midway_rh = np.array([np.interp(depth_m, self.depths_m, profile) for profile in self.midway_rh])
        row = int(np.abs(midway_rh - passing_rh).argmin())
        return midway_rh[row] - np.interp(depth_m, self.depths_m, self.rh_1d[row])


def without_pipe_effect(setup: LineSetup, history: History, future: Future) -> tuple[History, Midway]:
    """Return a history whose readings are as the 1D model would have them, and the future midway."""
    arrays = _solve_both_models(setup, history, future)
    tracks = []
    for number, track in enumerate(history.tracks):
        pipe_effect_rh = arrays["pipe_effect_rh"][track.rows, number]
        tracks.append(replace(track, rh=track.rh - pipe_effect_rh))
    midway = Midway(arrays["depths_m"], arrays["midway_rh"], arrays["rh_1d"])
    return replace(history, tracks=tracks), midway


@cached
def _solve_both_models(setup: LineSetup, history: History, future: Future) -> Arrays:
    """Solve the 1D and the 2D model with one concrete, which is fitted to the readings as they are.

    Returns:
        The fields of `Midway`, and `pipe_effect_rh`: the points by which the 2D model is over the 1D one at
        each track, by past time and track.
    """
    heating = setup.zone_description.heating
    assert heating is not None
    values = fit_pooled([history], pours=[0]).fits[0].likelier.values()

    # The 2D model has all the layers from the start, and no wettings. So the 1D one is made the same.
    like_2d = replace(history, layers=setup.layers, top_m=0.0, precast_top_m=inf, wettings=())
    past_1d = like_2d.follow(values, [track.depth_m for track in history.tracks])
    past_forcing = history.adjusted(history.forcing, values)
    section, past_2d = solve_around_pipe(setup, past_forcing, values, fitted_cast_rh(values))

    midway_m = section.pipe.spacing_m / 2
    probe_distance_mm = setup.line.pipe_distance_mm
    if not probe_distance_mm:
        probe_distance_mm = heating.pipe_spacing_mm / SPACING_OVER_UNKNOWN_DISTANCE
    tracks_2d_rh = []
    for track in history.tracks:
        distance_m = midway_m if track.is_spot else probe_distance_mm / 1000
        tracks_2d_rh.append(section.sample(past_2d.rh, distance_m, max(track.depth_m, 0)))

    coming_forcing = future.forcing(future.times_s(history.end_s), past_forcing.cast_s)
    coming_forcing = history.adjusted(coming_forcing, values)
    coming_2d = section.solve(section.driven_by_slab(coming_forcing, *setup.slab_place), past_2d.end)
    depths_m = past_1d.end.column.depths_m
    return {
        "pipe_effect_rh": np.column_stack(tracks_2d_rh) - past_1d.rh,
        "depths_m": depths_m,
        "midway_rh": np.column_stack(
            [section.sample(coming_2d.rh, midway_m, depth_m) for depth_m in depths_m]
        ),
        "rh_1d": past_1d.end.follow(coming_forcing, (), depths_m).rh,
    }
