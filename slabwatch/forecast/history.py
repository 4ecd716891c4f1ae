"""Fit the 1D model to a slab's past, and draw an ensemble of slabs that fit it about as well."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.linalg import solve_triangular

from slabwatch.arrays import DAY_S, Floats
from slabwatch.models.air.surfaces import SURFACE_VAPOUR_RESISTANCE
from slabwatch.models.column import CAST_RH, FORECAST, Column, Forcing, layer_at
from slabwatch.models.fitting import Parameter, Posterior, Values, fit, prior_only
from slabwatch.models.materials.layers import Layer, Material
from slabwatch.models.materials.properties import labels, layer_parameters, layers_with
from slabwatch.models.transport.solver import State
from slabwatch.store.cache import Arrays, cached

CAST, SURFACE = "RH at casting", "surface: vapour resistance"
DEPTH_SD_M = 0.002  # of a probe, from where it was meant to be
# A probe's residual has a fixed part, noise, and a part that wanders with time and with the drying itself.
NOISE = 0.1  # points, in a daily mean
WANDER_PER_DAY, WANDER_PER_POINT = 0.03**2, 0.05**2  # variances
WANDER_AT_WETTING = 1.5**2
WET_SHARE, REACH_SPREAD = 0.7, 0.7  # of the way back to saturation; of the logarithm of a wetting's depth
# Where the mix is not described, the fit starts from these. They were chosen on simulated slabs.
YOUNG_PERMEABILITY, TEMPERATURE_EFFECT, HYDRATION_WATER = 1.3, 0.7, 3.0


@dataclass(frozen=True)
class Track:
    """This holds a probe's means at some of the forcing's times, or one spot reading."""

    name: str
    depth_m: float
    rows: np.ndarray
    rh: Floats
    uncertainty: float  # points; taken as two standard deviations
    is_spot: bool = False
    roughness: float = 1.0  # how many times worse than usual the model follows it


@dataclass(frozen=True)
class Wetting:
    """At these rows of the forcing the readings began to rise, first peaked, and had all peaked."""

    began: int
    peaked: int
    ended: int
    reach_m: float = 0.04  # how deep it is expected to go
    is_told: bool = False  # the site's plan has it


@dataclass(frozen=True)
class Member:
    """This is one possible slab, at the end of its record."""

    column: Column
    end: State
    values: Values
    offsets: dict[str, float]  # what each probe reads over the model by then

    def depth_m(self, name: str | None, described_m: float) -> float:
        return self.values.get(f"{name}: depth", described_m)


@dataclass(frozen=True)
class History:
    layers: Sequence[Layer]
    heating_depth_m: float | None
    forcing: Forcing
    start: Callable[[Column, Forcing, float], State]  # from the RH at casting
    tracks: Sequence[Track] = ()
    wettings: Sequence[Wetting] = ()

    def parameters(self) -> list[Parameter]:
        found = layer_parameters(self.layers, thermal=False)
        found += [
            Parameter(CAST, CAST_RH, 1.2, "%", additive=True),
            Parameter(SURFACE, 1.0, 0.7, "× standard"),
        ]
        for label, layer in zip(labels(self.layers), self.layers, strict=True):
            if layer.material.kind == "concrete":
                found += _young_parameters(label, layer.material)
        probes = [track for track in self.tracks if not track.is_spot]
        found += [Parameter(f"{track.name}: depth", track.depth_m, DEPTH_SD_M, "m", True) for track in probes]
        for number, wetting in enumerate(self.wettings):
            found.append(Parameter(f"wetting {number}: share", WET_SHARE, 0.3, additive=True))
            found.append(Parameter(f"wetting {number}: reach", wetting.reach_m, REACH_SPREAD, "m"))
        return found

    def run(self, values: Values) -> tuple[Column, Floats, State]:
        """Return the column, its RH by time and node, and its last state."""
        column, _, rh, end = self._solved(values)
        return column, rh, end

    def temperatures(self, values: Values) -> dict[str, Floats]:
        """Return the slab's temperature in °C at each probe, at every time."""
        return self._at_tracks(values, *self._solved(values)[:2])

    def _solved(self, values: Values) -> tuple[Column, Floats, Floats, State]:
        column = Column(layers_with(self.layers, values), self.heating_depth_m, FORECAST)
        forcing = with_surface(self.forcing, values)
        start = self.start(column, forcing, min(values.get(CAST, CAST_RH), 99.9))
        wettings = [
            (
                one.peaked,
                values.get(f"wetting {n}: share", WET_SHARE),
                values.get(f"wetting {n}: reach", one.reach_m),
            )
            for n, one in enumerate(self.wettings)
        ]
        return column, *solve_wetted(column, forcing, start, wettings)

    def modelled(self, values: Values) -> dict[str, Floats]:
        """Return what each probe would read with no error, at every time."""
        return self._at_tracks(values, *self.run(values)[:2])

    def _at_tracks(self, values: Values, column: Column, rh: Floats) -> dict[str, Floats]:
        depths_m = [values.get(f"{track.name}: depth", track.depth_m) for track in self.tracks]
        return dict(zip((track.name for track in self.tracks), column.sample(rh, depths_m).T, strict=True))

    def _lasting(self, track: Track) -> Floats:
        """Return the covariance of the residuals without their noise."""
        if track.is_spot:  # a hole of its own, at a place of its own
            return np.array([[track.uncertainty**2 / 2 + 1]])
        days = np.diff(self.forcing.times_s[track.rows], prepend=self.forcing.times_s[track.rows[0]]) / DAY_S
        steps = WANDER_PER_DAY * days + WANDER_PER_POINT * np.abs(np.diff(track.rh, prepend=track.rh[0]))
        wandered = track.roughness**2 * np.cumsum(steps)
        wandered += WANDER_AT_WETTING * sum(track.rows >= wetting.peaked for wetting in self.wettings)
        return max(track.uncertainty / 2, 0.3) ** 2 + np.minimum.outer(wandered, wandered)

    def _covariance(self, track: Track) -> Floats:
        return self._lasting(track) + (NOISE * track.roughness) ** 2 * np.eye(len(track.rows))

    def residuals(self) -> Callable[[Values], Floats]:
        """Return a function that gives the residuals, made independent and standard normal."""
        factors = [np.linalg.cholesky(self._covariance(track)) for track in self.tracks]

        def whitened(values: Values) -> Floats:
            modelled = self.modelled(values)
            parts = [
                solve_triangular(
                    factor, modelled[track.name][track.rows] - track.rh, lower=True, check_finite=False
                )
                for track, factor in zip(self.tracks, factors, strict=True)
            ]
            return np.concatenate([np.empty(0), *parts])

        return whitened

    def members(self, draws: Sequence[Values]) -> list[Member]:
        filters = [
            np.linalg.solve(self._covariance(track), self._lasting(track)[-1]) for track in self.tracks
        ]
        members = []
        for values in draws:
            column, rh, end = self.run(values)
            modelled = self._at_tracks(values, column, rh)
            offsets = {
                track.name: float(weights @ (track.rh - modelled[track.name][track.rows]))
                for track, weights in zip(self.tracks, filters, strict=True)
            }
            members.append(Member(column, end, values, offsets))
        return members


def with_surface(forcing: Forcing, values: Values) -> Forcing:
    """Scale the surface's resistance.

    Laitance, dust and still air add to the surface's vapour resistance; a draught takes from it.
    """
    extra = SURFACE_VAPOUR_RESISTANCE * (values.get(SURFACE, 1.0) - 1)
    return replace(
        forcing, above=replace(forcing.above, vapour_resistance=forcing.above.vapour_resistance + extra)
    )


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


def solve_wetted(
    column: Column, forcing: Forcing, state: State, wettings: Sequence[tuple[int, float, float]]
) -> tuple[Floats, Floats, State]:
    """Return °C and RH by time and node, and the last state.

    Args:
        column, forcing, state: The slab, its surroundings, and how it starts.
        wettings: The row of each, the share of the way back to saturation that it brings the top, and
            its reach in metres.
    """
    celsius, rh = np.empty((2, len(forcing.times_s), len(column.depths_m)))
    for number, (first, last) in enumerate(pairwise([0, *(one[0] for one in wettings), len(rh) - 1])):
        state = _wetted(column, state, *wettings[number - 1][1:]) if number else state
        solution = column.solve(forcing.rows(slice(first, last + 1)), state)
        celsius[first : last + 1], rh[first : last + 1], state = (
            solution.temperature,
            solution.rh,
            solution.end,
        )
    return celsius, rh, state


def _wetted(column: Column, state: State, share: float, reach_m: float) -> State:
    concrete = np.array([layer.material.kind == "concrete" for layer in column.layers])
    inside = concrete[layer_at(column.layers, column.depths_m - 1e-6)]
    rh = 100 * state.values[1::2]
    gain = inside * share * np.maximum(99 - rh, 0) * np.exp(-((column.depths_m / reach_m) ** 2))
    return state.wetted(np.minimum(rh + gain, np.maximum(rh, 99.9)))


def fitted(history: History, start: Floats | None = None) -> tuple[History, Posterior]:
    """Fit twice.

    A probe that the first fit follows badly weighs less in the second, which widens the range.
    """
    if not history.tracks:
        return history, prior_only(history.parameters())
    arrays = dict(_fit_twice(history, start))
    return _roughened(history, arrays.pop("rough")), Posterior(history.parameters(), **arrays)


@cached
def _fit_twice(history: History, start: Floats | None) -> Arrays:
    found = fit(history.parameters(), history.residuals(), start)
    parts = np.split(found.residuals, np.cumsum([len(track.rows) for track in history.tracks])[:-1])
    rough = np.array([np.sqrt(np.mean(part[1:] ** 2)) if len(part) > 3 else 1.0 for part in parts])
    rough = np.maximum(rough, 1.0) if rough.max() >= 1.2 else np.ones(len(rough))
    if rough.max() > 1:
        found = fit(history.parameters(), _roughened(history, rough).residuals(), found.best)
    arrays = {name: getattr(found, name) for name in ("best", "covariance", "residuals", "slopes")}
    return arrays | {"rough": rough}


def _roughened(history: History, rough: Floats) -> History:
    pairs = zip(history.tracks, rough.tolist(), strict=True)
    return replace(history, tracks=[replace(one, roughness=one.roughness * times) for one, times in pairs])
