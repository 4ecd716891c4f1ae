"""Describe a place's past as a fit needs it: its uncertain properties, and how its readings err."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.linalg import solve_triangular

from slabwatch.analysis.line_setup import InitialState
from slabwatch.analysis.plan import OPEN_RH
from slabwatch.arrays import DAY_S, Floats
from slabwatch.forecast.fit.floor import Addition, Course, Floor, column_of
from slabwatch.models.air.surfaces import SURFACE_VAPOUR_RESISTANCE
from slabwatch.models.column import CAST_RH, Column, Forcing
from slabwatch.models.fitting import Parameter, Values
from slabwatch.models.materials.layers import Layer, Material, faces_m
from slabwatch.models.materials.properties import labels, layer_parameters, layers_with, with_values
from slabwatch.models.transport.solver import Boundary, State
from slabwatch.verdict.rules.limits import points_per_kelvin

CAST, SURFACE, SCREED_PACE = "RH at casting", "surface: vapour resistance", "screed: permeability"
ROOM_RH, ROOM_WARMTH = "room: humidity", "room: temperature"  # of a room that no logger measures
OPEN_AIR = "room: humidity before it was closed"
OPEN_AIR_RH, OPEN_AIR_SD = 92.0, 6.0  # rain may or may not have reached the slab
DEPTH_SD_M = 0.002  # of a probe, from where it was meant to be
# A probe's residual has a fixed part, noise, and a part that wanders with time and with the drying itself.
NOISE = 0.1  # points, in a daily mean
WANDER_PER_DAY, WANDER_PER_POINT = 0.03**2, 0.05**2  # variances
WANDER_AT_WETTING = 1.5**2
# A spot reading's has a part that its place keeps, and one of its own hole. A shallow hole errs more.
PLACE_SD, HOLE_SD, SHALLOW_M, SHALLOW_SD = 0.3, 0.45, 0.025, 1.4
WET_SHARE, REACH_SPREAD = 0.7, 0.7  # of the way back to saturation; of the logarithm of a wetting's depth
SCREED_SPREAD = 0.5
# Where the mix is not described, the fit starts from these. They were chosen on simulated slabs.
YOUNG_PERMEABILITY, TEMPERATURE_EFFECT, HYDRATION_WATER = 1.3, 0.7, 3.0
# Where it is, its curves keep this share of their spread, and these have a value and a spread of their own.
# Pours and areas scatter by shares of these spreads; `mix_priors` says how whole mixes differ. Users'
# `learned` tables count in these values and spreads, so changing one changes what those tables mean.
NOTED_SHARE = 0.35
NOTED = {
    "permeability": (1.0, 0.35),
    "permeability at 60 %": (0.55, 0.3),
    "permeability at 78 %": (0.75, 0.3),
    "temperature effect": (0.7, 0.25),
}
PRECAST_RH = 88.0  # assumed of a plank or a hollow-core slab, when concrete is cast on it


@dataclass(frozen=True)
class Track:
    """This holds a probe's means at some of the forcing's times, or a place's readings at one depth."""

    name: str
    depth_m: float
    rows: np.ndarray
    rh: Floats
    uncertainty: float  # points; taken as two standard deviations
    celsius: Floats | None = None  # of each spot reading. A probe has none, since its slab follows a logger
    roughness: float = 1.0  # how many times worse than usual the model follows it

    @property
    def is_spot(self) -> bool:
        return self.celsius is not None

    def misfit(self, modelled_rh: Floats, modelled_celsius: Floats) -> Floats:
        """Return the points by which a model is over each reading. It gives a value for each of its times.

        A hole may be warmer or colder than the model's slab, so the two are compared at the hole's °C.
        """
        rh = modelled_rh[self.rows]
        if self.celsius is not None:
            rh = rh + points_per_kelvin(rh) * (self.celsius - modelled_celsius[self.rows])
        return rh - self.rh


@dataclass(frozen=True)
class Wetting:
    """At these rows of the forcing the readings began to rise, first peaked, and had all peaked."""

    began: int
    peaked: int
    ended: int
    reach_m: float = 0.04  # how deep its water is expected to go; 0 if it is only a screed
    is_told: bool = False  # the site's plan has it
    screed: tuple[Layer, ...] = ()


@dataclass(frozen=True)
class Member:
    """This is one possible slab, at the end of its record."""

    floor: Floor
    values: Values
    offsets: dict[str, float]  # what each track reads over the model by then

    def depth_m(self, name: str | None, described_m: float) -> float:
        return self.values.get(f"{name}: depth", described_m)


@dataclass(frozen=True)
class History:
    layers: Sequence[Layer]  # that were there at the casting
    top_m: float  # their depth, which is over 0 under a screed that is laid later
    precast_m: float  # the depth at which older concrete begins, or infinity
    heating_depth_m: float | None
    forcing: Forcing
    room_spread: tuple[float, float] | None  # in K and in the logarithm of RH, where no logger measures it
    has_room_below: bool
    tracks: Sequence[Track] = ()
    wettings: Sequence[Wetting] = ()

    @property
    def fresh(self) -> tuple[str, Material]:
        """Return the label and the material of the layer that decides how the floor dries."""
        cast = [
            (layer.thickness_m * (top_m + self.top_m < self.precast_m - 1e-9), label, layer.material)
            for label, layer, top_m in zip(
                labels(self.layers), self.layers, faces_m(self.layers), strict=False
            )
            if layer.material.kind == "concrete"
        ]
        return max(cast, key=lambda one: one[0])[1:]

    @cached_property
    def parameters(self) -> list[Parameter]:
        """Return what is uncertain. Those that every floor has come first, and in the same order."""
        label, concrete = self.fresh
        of_layers = layer_parameters(self.layers, thermal=False)
        uncertain = [parameter for parameter in of_layers if parameter.name.startswith(f"{label}: ")]
        of_other_layers = [
            parameter
            for parameter in of_layers
            if parameter.name.endswith(": permeability") and parameter not in uncertain
        ]
        if concrete.mix:
            uncertain = [replace(parameter, spread=parameter.spread * NOTED_SHARE) for parameter in uncertain]
        uncertain += [
            Parameter(CAST, CAST_RH - 0.5 * bool(concrete.mix), 1.3, "%", additive=True),
            Parameter(SURFACE, 1.0, 0.7, "× standard"),
            *_young_parameters(label, concrete),
        ]
        noted = {f"{label}: {name}": prior for name, prior in NOTED.items() if concrete.mix}
        uncertain = [
            Parameter(one.name, *noted[one.name], one.unit, one.additive) if one.name in noted else one
            for one in uncertain
        ]
        if self.room_spread:
            uncertain.append(Parameter(ROOM_WARMTH, 0.0, self.room_spread[0], "K", additive=True))
            uncertain.append(Parameter(ROOM_RH, 1.0, self.room_spread[1], "× assumed"))
            uncertain.append(Parameter(OPEN_AIR, OPEN_AIR_RH, OPEN_AIR_SD, "%", additive=True))
        uncertain += of_other_layers
        if any(one.screed for one in self.wettings) and all(one.name != SCREED_PACE for one in uncertain):
            uncertain.append(Parameter(SCREED_PACE, 1.0, SCREED_SPREAD, "× described"))
        probes = [track for track in self.tracks if not track.is_spot]
        uncertain += [
            Parameter(f"{track.name}: depth", track.depth_m, DEPTH_SD_M, "m", True) for track in probes
        ]
        for number, wetting in enumerate(self.wettings):
            if wetting.reach_m:
                uncertain.append(Parameter(f"wetting {number}: share", WET_SHARE, 0.3, additive=True))
                uncertain.append(Parameter(f"wetting {number}: reach", wetting.reach_m, REACH_SPREAD, "m"))
        return uncertain

    def adjusted(self, forcing: Forcing, values: Values) -> Forcing:
        """Return a forcing with a fit's room and surface.

        Curing, a trowelled skin, dust and still air add to the surface's vapour resistance.
        """
        above, below = forcing.above, forcing.below
        if ROOM_RH in values:
            above = _as_fitted(above, values)
            below = _as_fitted(below, values) if self.has_room_below else below
        extra_s_m = SURFACE_VAPOUR_RESISTANCE * (values.get(SURFACE, 1.0) - 1)
        above = replace(above, vapour_resistance=above.vapour_resistance + extra_s_m)
        return replace(forcing, above=above, below=below)

    def _as_cast(self, column: Column, forcing: Forcing, cast_rh: float) -> State:
        """Return the floor on its first day. A precast unit in it has dried for some weeks."""
        state = InitialState(column.layers)(column, forcing, cast_rh)
        is_precast = column.depths_m + self.top_m > self.precast_m + 1e-9
        if not is_precast.any():
            return state
        rh = 100 * state.values[1::2]
        return state.wetted(np.where(is_precast, np.minimum(rh, PRECAST_RH), rh))

    def follow(self, values: Values, depths_m: Sequence[float] | Floats) -> Course:
        layers, forcing = layers_with(self.layers, values), self.adjusted(self.forcing, values)
        column = column_of(layers, self.top_m, self.heating_depth_m)
        state = self._as_cast(column, forcing, cast_rh_of(values))
        additions = [
            Addition(
                one.peaked,
                values.get(f"wetting {n}: share", 0.0),
                values.get(f"wetting {n}: reach", 1.0),
                paced(one.screed, values.get(SCREED_PACE, 1.0)),
            )
            for n, one in enumerate(self.wettings)
        ]
        return Floor(column, state, self.top_m, self.heating_depth_m).follow(forcing, additions, depths_m)

    def at_tracks(self, values: Values) -> Course:
        """Return what each track would read with no error, at every time."""
        return self.follow(values, [values.get(f"{one.name}: depth", one.depth_m) for one in self.tracks])

    def _lasting(self, track: Track) -> Floats:
        """Return the covariance of the residuals without their noise."""
        if track.is_spot:
            return np.full((len(track.rows),) * 2, (PLACE_SD * track.roughness**2) ** 2)
        days = np.diff(self.forcing.times_s[track.rows], prepend=self.forcing.times_s[track.rows[0]]) / DAY_S
        steps = WANDER_PER_DAY * days + WANDER_PER_POINT * np.abs(np.diff(track.rh, prepend=track.rh[0]))
        wandered = track.roughness**2 * np.cumsum(steps)
        wandered += WANDER_AT_WETTING * sum(track.rows >= wetting.peaked for wetting in self.wettings)
        return max(track.uncertainty / 2, 0.3) ** 2 + np.minimum.outer(wandered, wandered)

    def _covariance(self, track: Track) -> Floats:
        hole = np.hypot(HOLE_SD * track.uncertainty, SHALLOW_SD * (track.depth_m < SHALLOW_M))
        noise = (hole if track.is_spot else NOISE) * track.roughness
        return self._lasting(track) + noise**2 * np.eye(len(track.rows))

    def residuals(self) -> Callable[[Values], Floats]:
        """Return a function that gives the residuals, made independent and standard normal."""
        return partial(self._whitened, [np.linalg.cholesky(self._covariance(one)) for one in self.tracks])

    def _whitened(self, factors: list[Floats], values: Values) -> Floats:
        if not self.tracks:
            return np.empty(0)
        misfits = self.misfits(self.at_tracks(values))
        parts = [
            solve_triangular(factor, misfit, lower=True, check_finite=False)
            for factor, misfit in zip(factors, misfits, strict=True)
        ]
        return np.concatenate(parts)

    def misfits(self, course: Course) -> list[Floats]:
        """Return the points by which a course is over each track's readings."""
        modelled = zip(self.tracks, course.rh.T, course.celsius.T, strict=True)
        return [track.misfit(rh, celsius) for track, rh, celsius in modelled]

    def members(self, draws: Sequence[Values]) -> list[Member]:
        filters = [
            np.linalg.solve(self._covariance(track), self._lasting(track)[-1]) for track in self.tracks
        ]
        members = []
        for values in draws:
            course = self.at_tracks(values)
            offsets = {
                track.name: -float(weights @ misfit)
                for track, misfit, weights in zip(self.tracks, self.misfits(course), filters, strict=True)
            }
            members.append(Member(course.end, values, offsets))
        return members


def cast_rh_of(values: Values) -> float:
    return min(values.get(CAST, CAST_RH), 99.9)


def paced(screed: Sequence[Layer], factor: float) -> tuple[Layer, ...]:
    values = {"screed: permeability": factor}
    return tuple(Layer(with_values("screed", one.material, values), one.thickness_m) for one in screed)


def _as_fitted(room: Boundary, values: Values) -> Boundary:
    """Return an assumed room's air, made warmer and damper as a fit has it."""
    closed_rh = np.minimum(room.rh * values[ROOM_RH], 99)
    rh = np.where(room.rh == OPEN_RH, min(values[OPEN_AIR], 99), closed_rh)
    return replace(room, temperature=room.temperature + values[ROOM_WARMTH], rh=rh)


def _young_parameters(label: str, concrete: Material) -> list[Parameter]:
    """Return how a concrete may hydrate, age and answer to temperature, around what its description says."""
    young = concrete.young_permeability if concrete.young_permeability > 1 else YOUNG_PERMEABILITY
    effect, bound = (
        concrete.temperature_effect or TEMPERATURE_EFFECT,
        concrete.hydration_water or HYDRATION_WATER,
    )
    return [
        Parameter(f"{label}: hydration", bound, 0.25 if concrete.hydration_water else 0.6, "kg/m³"),
        Parameter(f"{label}: hydration time", concrete.hydration_days, 0.6, "days"),
        Parameter(f"{label}: young permeability", young, 0.35, "× old"),
        Parameter(f"{label}: ageing", concrete.ageing_days, 0.6, "days"),
        Parameter(f"{label}: temperature effect", effect, 0.4, "× Model Code", additive=True),
    ]
