"""Solve a place's past for any values of its parameters, and say how far that is from its readings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from slabwatch.analysis.initial_state import InitialState
from slabwatch.analysis.plan import OPEN_RH
from slabwatch.arrays import Floats
from slabwatch.forecast.climate import DAMPEST_ROOM_RH, RoomSpread
from slabwatch.forecast.fit import parameters as uncertain
from slabwatch.forecast.fit.floor import Addition, Course, Floor, column_of, node_rh
from slabwatch.forecast.fit.tracks import Track
from slabwatch.models.air.surfaces import SURFACE_VAPOUR_RESISTANCE
from slabwatch.models.column import Column, Forcing
from slabwatch.models.fitting import Parameter, Values
from slabwatch.models.materials.layers import Layer, Material, faces_m
from slabwatch.models.materials.properties import labels, layers_with
from slabwatch.models.transport.solver import Boundary, State

# Of a plank or a hollow-core slab, when concrete is cast on it. Ours: it has dried for some weeks.
PRECAST_RH = 88.0


@dataclass(frozen=True)
class PastWetting:
    """A spill, a leak or a new screed in a place's past. The rows number the times of its history.

    Attributes:
        began_row: Where the readings began to rise.
        peaked_row: Where the first probe peaked. The model adds the water there.
        ended_row: Where all probes had peaked.
        reach_m: How deep its water is expected to go, or 0 if it is only a screed.
        is_in_plan: Whether an event in site.toml explains it.
        screed: The layers that were laid.
    """

    began_row: int
    peaked_row: int
    ended_row: int
    reach_m: float
    is_in_plan: bool = False
    screed: tuple[Layer, ...] = ()


@dataclass(frozen=True)
class Member:
    """One slab that the readings allow, at the end of its history.

    Attributes:
        floor: Its state then.
        values: Its value of each parameter.
        offsets_rh: The points by which each track reads over the model by then, by the track's name.
    """

    floor: Floor
    values: Values
    offsets_rh: dict[str, float]


class MainLayer(NamedTuple):
    """The layer that decides how a floor dries. Its parameters' names begin with its label."""

    label: str
    material: Material


@dataclass(frozen=True)
class History:
    """A place's past, from the casting to its last reading.

    Attributes:
        layers: Those that were there at the casting.
        top_m: The depth of their top, which is over 0 under a described screed that is laid later.
        precast_top_m: The depth at which a precast unit begins, or infinity.
        heating_depth_m: The depth of the heating pipes, if there are any.
        forcing: The room, what lies below, and the floor heating, at each of the history's times.
        room_spread: How far the forcing's room may be from the real one. None if a logger measures it.
        has_room_below: Whether the air under the floor is that of the room.
        tracks: The readings.
        wettings: The times at which the floor got water or a screed, in order.
    """

    layers: Sequence[Layer]
    top_m: float
    precast_top_m: float
    heating_depth_m: float | None
    forcing: Forcing
    room_spread: RoomSpread | None
    has_room_below: bool
    tracks: Sequence[Track] = ()
    wettings: Sequence[PastWetting] = ()

    @property
    def end_s(self) -> float:
        return float(self.forcing.times_s[-1])

    @property
    def probe_tracks(self) -> list[Track]:
        return [track for track in self.tracks if not track.is_spot]

    @property
    def main_layer(self) -> MainLayer:
        """Return the thickest layer of concrete that was cast on site."""
        tops_m = faces_m(self.layers)

        def thickness_cast_on_site_m(index: int) -> float:
            is_precast = tops_m[index] + self.top_m >= self.precast_top_m - 1e-9
            return 0.0 if is_precast else self.layers[index].thickness_m

        concretes = [index for index, layer in enumerate(self.layers) if layer.material.kind == "concrete"]
        main = max(concretes, key=thickness_cast_on_site_m)
        return MainLayer(labels(self.layers)[main], self.layers[main].material)

    @cached_property
    def parameters(self) -> list[Parameter]:
        """Return what is uncertain.

        Those that every floor has come first, and in the same order. So floors that differ only in a further
        layer or a probe are drawn with the same concretes.
        """
        label, concrete = self.main_layer
        parameters = uncertain.of_main_layer(self.layers, label, concrete)
        if self.room_spread:
            parameters += uncertain.of_assumed_room(self.room_spread)
        parameters += uncertain.of_other_layers(self.layers, label)
        names = [parameter.name for parameter in parameters]
        if any(wetting.screed for wetting in self.wettings) and uncertain.SCREED_PERMEABILITY not in names:
            parameters.append(uncertain.of_laid_screeds())
        for track in self.probe_tracks:
            parameters.append(uncertain.of_probe(track.name, track.depth_m))
        for number, wetting in enumerate(self.wettings):
            if wetting.reach_m:
                parameters += uncertain.of_wetting(number, wetting.reach_m)
        return parameters

    def follow(self, values: Values, depths_m: Sequence[float] | Floats) -> Course:
        """Solve the past at some depths. A parameter that `values` lacks is as the floor is described."""
        forcing = self.adjusted(self.forcing, values)
        column = column_of(layers_with(self.layers, values), self.top_m, self.heating_depth_m)
        state = self._as_cast(column, forcing, uncertain.fitted_cast_rh(values))
        screed_factor = values.get(uncertain.SCREED_PERMEABILITY, 1.0)
        additions = []
        for number, wetting in enumerate(self.wettings):
            share, reach_m = uncertain.fitted_wetting(values, number)
            screed = uncertain.with_permeability(wetting.screed, screed_factor)
            additions.append(Addition(wetting.peaked_row, share, reach_m, screed))
        return Floor(column, state, self.top_m, self.heating_depth_m).follow(forcing, additions, depths_m)

    def at_tracks(self, values: Values) -> Course:
        """Return what each track would read with no error, at every time."""
        depths_m = [uncertain.fitted_depth_m(values, track.name, track.depth_m) for track in self.tracks]
        return self.follow(values, depths_m)

    def adjusted(self, forcing: Forcing, values: Values) -> Forcing:
        """Return a past or a future forcing, with the room and the surface that a fit has found."""
        above = forcing.above
        below = forcing.below
        if uncertain.ROOM_HUMIDITY in values:
            above = _fitted_room(above, values)
            if self.has_room_below:
                below = _fitted_room(below, values)
        extra_resistance_s_m = SURFACE_VAPOUR_RESISTANCE * (values.get(uncertain.SURFACE_RESISTANCE, 1.0) - 1)
        above = replace(above, vapour_resistance=above.vapour_resistance + extra_resistance_s_m)
        return replace(forcing, above=above, below=below)

    def misfits(self, course: Course) -> list[Floats]:
        """Return for each track the points by which a course from `at_tracks` is over its readings."""
        by_track = zip(self.tracks, course.rh.T, course.celsius.T, strict=True)
        return [track.misfit(rh, celsius) for track, rh, celsius in by_track]

    def residuals(self) -> Callable[[Values], Floats]:
        """Return the function whose sum of squares a fit makes small.

        It gives r = L⁻¹ · misfit for all tracks in turn, where L·Lᵀ is the covariance of a track's errors.
        For the true slab, these residuals are independent and standard normal.
        """
        factors = [np.linalg.cholesky(self._covariance(track)) for track in self.tracks]
        return partial(self._residuals, factors)

    def members(self, draws: Sequence[Values]) -> list[Member]:
        """Solve the past for each drawn set of values.

        What is left of a track's misfit is its own error. The lasting part of that will also be in its next
        readings. Its best estimate is −cᵀ·C⁻¹·misfit, where C is the covariance of the track's errors and c
        is their covariance with the lasting part at the last reading.
        """
        weights_by_track = []
        for track in self.tracks:
            with_last = track.lasting_covariance(self.forcing.times_s, self._wetted_rows)[-1]
            weights_by_track.append(np.linalg.solve(self._covariance(track), with_last))
        members = []
        for values in draws:
            course = self.at_tracks(values)
            offsets_rh = {}
            for track, misfit, weights in zip(
                self.tracks, self.misfits(course), weights_by_track, strict=True
            ):
                offsets_rh[track.name] = -float(weights @ misfit)
            members.append(Member(course.end, values, offsets_rh))
        return members

    @property
    def _wetted_rows(self) -> list[int]:
        return [wetting.peaked_row for wetting in self.wettings]

    def _covariance(self, track: Track) -> Floats:
        return track.covariance(self.forcing.times_s, self._wetted_rows)

    def _residuals(self, cholesky_factors: list[Floats], values: Values) -> Floats:
        if not self.tracks:
            return np.empty(0)
        misfits = self.misfits(self.at_tracks(values))
        by_track = []
        for factor, misfit in zip(cholesky_factors, misfits, strict=True):
            by_track.append(solve_triangular(factor, misfit, lower=True, check_finite=False))
        return np.concatenate(by_track)

    def _as_cast(self, column: Column, forcing: Forcing, cast_rh: float) -> State:
        """Return the floor's state on its first day, on which only a precast unit has begun to dry."""
        state = InitialState(column.layers)(column, forcing, cast_rh)
        is_precast = column.depths_m + self.top_m > self.precast_top_m + 1e-9
        if not is_precast.any():
            return state
        rh = node_rh(state)
        return state.wetted(np.where(is_precast, np.minimum(rh, PRECAST_RH), rh))


def _fitted_room(room: Boundary, values: Values) -> Boundary:
    """Return an assumed room's air, made warmer and damper as a fit has it."""
    is_open = room.rh == OPEN_RH  # the plan gives just this RH until the building is closed
    open_rh = min(values[uncertain.OPEN_AIR_HUMIDITY], DAMPEST_ROOM_RH)
    closed_rh = np.minimum(room.rh * values[uncertain.ROOM_HUMIDITY], DAMPEST_ROOM_RH)
    celsius = room.temperature + values[uncertain.ROOM_WARMTH]
    return replace(room, temperature=celsius, rh=np.where(is_open, open_rh, closed_rh))
