"""Gather a measuring line's forcing: its measured boundaries, and the events in the slab's life."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from slabwatch.analysis.fluxes import path_between
from slabwatch.analysis.lines import Line
from slabwatch.analysis.plan import event_times_s, planned_air, under_screeds
from slabwatch.arrays import DAY_S, HOUR_S, Bools, Floats, doubling_stride, to_seconds, to_times, within
from slabwatch.config.events import Event
from slabwatch.config.site import Site
from slabwatch.config.structure import Zone
from slabwatch.models.air.surfaces import surface_resistances
from slabwatch.models.column import CAST_RH, FRESH_SCREED_RH, Column, Forcing, layer_at
from slabwatch.models.materials.layers import Layer, between, faces_m, ground_top_m, thermal_resistance
from slabwatch.models.transport.solver import SEALED, Boundary, State
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import averaged, covered, longest_bridge_s, since, usual_step_s

DRY_START_RH = 60.0  # % in the other layers, and where nothing is measured
BRIDGED_GAP_S = 6 * HOUR_S  # longer gaps in a boundary are bridged too, but nothing in them is compared


def _no_series() -> pd.Series:
    return pd.Series(index=pd.DatetimeIndex([]), dtype=float)


@dataclass(frozen=True)
class Side:
    """This is one end of the column. Without RH it is sealed to moisture, unless it is in the ground."""

    name: str
    setting: str
    depth_m: float
    temperature: pd.Series
    rh: pd.Series = field(default_factory=_no_series)
    modelled: bool = False
    planned: bool = False  # nothing measures it
    is_sealed: bool = False  # to vapour
    soil: tuple[Layer, ...] = ()  # that is assumed between it and the floor's last layer

    @property
    def is_air(self) -> bool:
        return self.setting in ("indoor", "outdoor", "crawl_space")

    @property
    def knows_moisture(self) -> bool:
        return self.setting == "ground" or not self.rh.empty

    def boundary(self, times_s: Floats, even_s: Floats) -> Boundary:
        heat, vapour = surface_resistances(self.setting)
        rh = 100.0 if self.rh.empty else on_grid(self.rh, times_s, even_s)
        if self.is_sealed or not self.knows_moisture:
            vapour = np.inf
        return Boundary(on_grid(self.temperature, times_s, even_s), rh, heat, vapour)


def on_grid(series: pd.Series, times_s: Floats, even_s: Floats) -> Floats:
    """Return a series' means over the even steps.

    Before the record, the mean of its first two weeks holds.
    """
    values = np.interp(times_s, even_s, averaged(series, even_s))
    first = series.index.values[0]
    if (earlier := times_s < to_seconds(first) - DAY_S).any():
        values[earlier] = since(series, None, first + np.timedelta64(14, "D")).mean()
    return values


@dataclass(frozen=True)
class InitialState:
    """A column starts from its first readings, by depth in metres. With none, it starts as just cast."""

    layers: list[Layer]
    temperatures: dict[float, float] | None = None
    humidities: dict[float, float] = field(default_factory=dict)

    def __call__(self, column: Column, forcing: Forcing, cast_rh: float = CAST_RH) -> State:
        depths_m = column.depths_m
        if self.temperatures is None:
            above, below = (float(np.ravel(side.temperature)[0]) for side in (forcing.above, forcing.below))
            is_wet = np.array([layer.material.kind in ("concrete", "ground") for layer in self.layers])
            wet = (
                is_wet[layer_at(self.layers, depths_m - 1e-6)]
                | is_wet[layer_at(self.layers, depths_m + 1e-6)]
            )
            # The new floor has not yet warmed the ground under it.
            undisturbed_m = ground_top_m(self.layers) or depths_m[-1]
            celsius = _by_resistance(self.layers, depths_m, {0.0: above, undisturbed_m: below})
            rh = np.where(wet, cast_rh, DRY_START_RH)
            materials = [layer.material for layer in self.layers]
            is_screed = np.array([material.is_screed and not material.mix for material in materials])
            rh[is_screed[layer_at(self.layers, depths_m - 1e-6)]] = FRESH_SCREED_RH
            return State.of(celsius, rh)
        buried = {depth: rh for depth, rh in self.humidities.items() if 0 < depth < faces_m(self.layers)[-1]}
        known = buried or self.humidities or {0.0: DRY_START_RH}
        rh = np.interp(depths_m, list(known), list(known.values()))
        return State.of(_by_resistance(self.layers, depths_m, self.temperatures), rh)


@dataclass(frozen=True)
class LineSetup:
    line: Line
    keys: Zone
    above: Side
    below: Side
    layers: list[Layer]  # between the two sides
    probes: dict[tuple[str, str], pd.Series]  # sound readings inside the column, by point and quantity
    depths_m: dict[str, float]  # of those points, from the column's top
    slab_temperature: pd.Series  # nearest the pipes
    slab_place: tuple[float, float]  # of that sensor: metres from a pipe, and from the column's top
    events: tuple[Event, ...]
    heating_off_months: tuple[int, ...] = ()  # in a scenario

    @property
    def heating_depth_m(self) -> float | None:
        depth_m = self.keys.heating.pipe_depth_mm / 1000 if self.keys.heating else -1.0
        return depth_m - self.above.depth_m if self.above.depth_m < depth_m < self.below.depth_m else None

    @property
    def has_room_below(self) -> bool:
        """Tell whether the air under the floor is that of the room above it."""
        return self.below.name == self.above.name

    @property
    def is_permeable(self) -> bool:
        return all(
            layer.material.vapour_permeability or layer.material.kind == "ground" for layer in self.layers
        )

    @property
    def models_moisture(self) -> bool:
        return self.is_permeable and self.above.knows_moisture and self.below.knows_moisture

    @property
    def span_s(self) -> tuple[float, float]:
        """Return the period in which both sides are measured, which starts no earlier than casting."""
        starts = [side.temperature.index[0] for side in (self.above, self.below)]
        end = min(side.temperature.index[-1] for side in (self.above, self.below))
        return float(to_seconds(max([*starts, self.keys.cast or starts[0]]))), float(to_seconds(end))

    def even_times_s(self, max_steps: int, until_s: float | None = None) -> Floats:
        """Return times that count from the start, so that a longer record has the same early ones.

        The last step is uneven. A record that is still growing gets a step that doubles when it must.
        """
        start_s, end_s = self.span_s[0], until_s or self.span_s[1]
        step_s = max(
            min(usual_step_s(to_seconds(side.temperature.index)) for side in (self.above, self.below)), 600.0
        )
        count = (end_s - start_s) / step_s
        step_s *= np.ceil(count / max_steps) if until_s else doubling_stride(count, max_steps)
        return np.append(start_s + step_s * np.arange(max(round((end_s - start_s) / step_s), 1)), end_s)

    def forcing(self, even_s: Floats) -> Forcing:
        """Return the forcing from casting, or else from the first of the even times.

        Each event gets a time of its own.
        """
        keys, heating = self.keys, self.keys.heating
        cast_s = float(to_seconds(keys.cast)) if keys.cast else None
        first_s = even_s[0] if cast_s is None else min(cast_s, even_s[0])
        changes = [keys.coated, *((heating.started, heating.stopped) if heating else ())]
        lead_in_s = [first_s + DAY_S * np.append(0, np.geomspace(1, 200, 15)), [even_s[0] - 2 * DAY_S]]
        changes_s = [to_seconds([time for time in changes if time]), event_times_s(self.events)]
        extra_s = np.concatenate([np.minimum(np.concatenate(lead_in_s), even_s[0]), *changes_s])
        times_s = np.union1d(even_s, extra_s[(extra_s >= first_s) & (extra_s < even_s[-1])])
        above, below = (self._boundary(side, times_s, even_s) for side in (self.above, self.below))
        above = under_screeds(above, times_s, self.events) if self.above.is_air else above
        if keys.coated and self.above.is_air:
            laid = within(to_times(times_s), keys.coated, None)
            resistances = (
                above.thermal_resistance + laid * keys.covering.thermal_resistance,
                above.vapour_resistance + laid * keys.covering.vapour_resistance,
            )
            above = Boundary(above.temperature, above.rh, *resistances)
        return Forcing(times_s, above, below, self._heating(times_s, even_s), cast_s)

    def _boundary(self, side: Side, times_s: Floats, even_s: Floats) -> Boundary:
        """Return a side as measured. Where the room is not, the events tell what it was like."""
        found = side.boundary(times_s, even_s)
        if not self.events or not side.is_air or side.name != self.above.name:
            return found
        planned = planned_air(found, times_s, self.events)
        unmeasured = side.planned | (times_s < to_seconds(side.temperature.index[0]))
        temperature = np.where(unmeasured, planned.temperature, found.temperature)
        return replace(found, temperature=temperature, rh=np.where(unmeasured, planned.rh, found.rh))

    def _heating(self, times_s: Floats, even_s: Floats) -> Boundary:
        heating = self.keys.heating
        if not heating or not heating.started:
            return SEALED
        on = within(to_times(times_s), heating.started, heating.stopped)
        on &= ~np.isin(pd.DatetimeIndex(to_times(times_s)).month, self.heating_off_months)
        measured = not self.slab_temperature.empty
        temperature = on_grid(self.slab_temperature, times_s, even_s) if measured else heating.temperature
        return Boundary(temperature, thermal_resistance=np.where(on, 0.0, np.inf))

    @property
    def start(self) -> InitialState:
        if self.keys.cast:
            return InitialState(self.layers)
        return InitialState(self.layers, self._first_readings("temperature"), self._first_readings("rh"))

    def _first_readings(self, quantity: str) -> dict[float, float]:
        series = {
            self.depths_m[name]: values
            for (name, measured), values in self.probes.items()
            if measured == quantity
        }
        series |= {
            0.0: getattr(self.above, quantity),
            faces_m(self.layers)[-1]: getattr(self.below, quantity),
        }
        day_before = to_times(self.span_s[0] - DAY_S)[()]
        early = {depth: since(values, day_before) for depth, values in sorted(series.items())}
        return {depth: float(values.iloc[0]) for depth, values in early.items() if len(values)}

    def measured_at(self, times_s: Floats) -> Bools:
        """Return whether both sides were measured at those times."""
        known = [to_seconds(side.temperature.index) for side in (self.above, self.below)]
        inside = (times_s >= self.span_s[0]) & (times_s <= self.span_s[1])
        return inside & np.all(
            [covered(known_s, times_s, longest_bridge_s(known_s, BRIDGED_GAP_S)) for known_s in known], axis=0
        )


def _by_resistance(layers: Sequence[Layer], depths_m: Floats, known: dict[float, float]) -> Floats:
    faces = faces_m(layers)
    resistances = [thermal_resistance(between(layers, 0, face)) for face in faces]
    return np.interp(
        np.interp(depths_m, faces, resistances),
        np.interp(list(known), faces, resistances),
        list(known.values()),
    )


def measured_side(site: Site, readings: Readings, zone: str, name: str | None, on_top: bool) -> Side | None:
    if name is None or len(readings.sound(name, "temperature")) < 2:
        return None
    point = site.points[name]
    depth_m = point.depth_m if on_top or not point.air else faces_m(site.layers[zone])[-1]
    return Side(
        name, site.setting(name), depth_m, readings.sound(name, "temperature"), readings.sound(name, "rh")
    )


def own_lower_point(site: Site, line: Line) -> str | None:
    """Return the zone's `below` if it lies on this line, or else this line's point at the same depth."""
    below = site.zones[line.zone].below
    if below is None:
        is_between_rooms = site.dries_both_ways(line.zone) and site.underneath(line.zone) == "room"
        return site.above(line.zone) if is_between_rooms and not site.foundation else None
    if site.points[below].air or below in line.points:
        return below
    return next(
        (name for name in line.points if site.points[name].depth_mm == site.points[below].depth_mm), None
    )


def lower_side(site: Site, readings: Readings, line: Line, modelled: Side | None = None) -> Side | None:
    """Return the line's own measurement, else the ground model's, else the nearest measurement there is."""
    in_ground = [name for name in line.points if site.setting(name) == "ground"]
    candidates = [own_lower_point(site, line), site.zones[line.zone].below, *in_ground[:1]]
    own, *others = (measured_side(site, readings, line.zone, name, on_top=False) for name in candidates)
    return own or modelled or next(filter(None, others), None)


def line_setup(site: Site, readings: Readings, line: Line, above: Side, below: Side) -> LineSetup:
    keys = site.zones[line.zone]
    inside = [
        name
        for name in line.points
        if name not in (above.name, below.name)
        and above.depth_m <= site.points[name].depth_m <= below.depth_m - below.modelled * 1e-6
    ]
    probes = {
        (name, quantity): readings.sound(name, quantity)
        for name in inside
        for quantity in ("temperature", "rh")
    }
    in_slab = [
        name
        for name in site.points_in(line.zone)
        if site.setting(name) == "concrete" and len(readings.sound(name, "temperature"))
    ]
    pipe_mm = keys.heating.pipe_depth_mm if keys.heating else 0.0
    nearest = min(
        in_slab,
        key=lambda name: (name not in line.points, abs((site.points[name].depth_mm or 0) - pipe_mm)),
        default=None,
    )
    sensor = site.points[nearest] if nearest else None
    from_pipe_mm = sensor.pipe_distance_mm if sensor else None
    if from_pipe_mm is None:  # a quarter of the spacing is at about the slab's mean temperature
        from_pipe_mm = keys.heating.pipe_spacing_mm / 4 if keys.heating else 0.0
    layers = path_between(site, line.zone, above.depth_m, below.depth_m)
    if below.soil:
        layers = [*between(site.layers[line.zone], above.depth_m, np.inf), *below.soil]
    return LineSetup(
        line=line,
        keys=keys,
        above=above,
        below=below,
        layers=layers,
        probes={key: values for key, values in probes.items() if len(values)},
        depths_m={name: site.points[name].depth_m - above.depth_m for name in inside},
        slab_temperature=readings.sound(nearest, "temperature"),
        slab_place=(from_pipe_mm / 1000, (sensor.depth_m if sensor else pipe_mm / 1000) - above.depth_m),
        events=site.events_in(line.zone),
    )
