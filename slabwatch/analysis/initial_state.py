"""Work out the temperatures and RH from which a measuring line's 1D model starts."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from slabwatch.arrays import Floats
from slabwatch.models.column import CAST_RH, FRESH_SCREED_RH, Column, Forcing, layer_at
from slabwatch.models.materials.layers import Layer, between, faces_m, ground_top_m, thermal_resistance
from slabwatch.models.transport.solver import State

DRY_START_RH = 60.0  # ours: for layers that are laid dry, and for an old floor whose RH nothing measures
BESIDE_NODE_M = 1e-6  # how far to look over and under a node, to find both layers at a face


@dataclass(frozen=True)
class InitialState:
    """A column's start: from its first readings, or as just cast where `temperatures` is None."""

    layers: list[Layer]
    temperatures: dict[float, float] | None = None  # °C by depth in metres, from the top down
    humidities: dict[float, float] = field(default_factory=dict)  # % RH, likewise

    def __call__(self, column: Column, forcing: Forcing, cast_rh: float = CAST_RH) -> State:
        """Return the state at a column's nodes. `cast_rh` is the RH in % of concrete that has just set."""
        depths_m = column.depths_m
        if self.temperatures is None:
            celsius = self._temperatures_at_casting(depths_m, forcing)
            rh = self._rh_at_casting(depths_m, cast_rh)
        else:
            celsius = _steady_temperatures(self.layers, depths_m, self.temperatures)
            rh = self._rh_from_readings(depths_m)
        return State.of(celsius, rh)

    def _temperatures_at_casting(self, depths_m: Floats, forcing: Forcing) -> Floats:
        """Return the steady profile through the floor, over ground that the floor has not yet warmed."""
        above_celsius = float(np.ravel(forcing.above.temperature)[0])
        below_celsius = float(np.ravel(forcing.below.temperature)[0])
        floor_bottom_m = ground_top_m(self.layers)
        if not floor_bottom_m:  # the column is all ground
            floor_bottom_m = depths_m[-1]
        known_celsius = {0.0: above_celsius, floor_bottom_m: below_celsius}
        return _steady_temperatures(self.layers, depths_m, known_celsius)

    def _rh_at_casting(self, depths_m: Floats, cast_rh: float) -> Floats:
        """Return the RH of new layers. Concrete and ground are wet up to their faces, and the rest dry.

        A screed is wetter still, unless it is described by a mix as concrete is.
        """
        materials = [layer.material for layer in self.layers]
        is_wet = np.array([material.kind in ("concrete", "ground") for material in materials])
        is_screed = np.array([material.is_screed and not material.mix for material in materials])
        layer_over_node = layer_at(self.layers, depths_m - BESIDE_NODE_M)
        layer_under_node = layer_at(self.layers, depths_m + BESIDE_NODE_M)
        rh = np.where(is_wet[layer_over_node] | is_wet[layer_under_node], cast_rh, DRY_START_RH)
        rh[is_screed[layer_over_node]] = FRESH_SCREED_RH
        return rh

    def _rh_from_readings(self, depths_m: Floats) -> Floats:
        """Return straight lines between the probes' first RH. The two sides' count only with no probe."""
        if not self.humidities:
            return np.full(len(depths_m), DRY_START_RH)
        bottom_m = faces_m(self.layers)[-1]
        known_rh = {depth_m: rh for depth_m, rh in self.humidities.items() if 0 < depth_m < bottom_m}
        if not known_rh:
            known_rh = self.humidities
        return np.interp(depths_m, list(known_rh), list(known_rh.values()))


def _steady_temperatures(
    layers: Sequence[Layer], depths_m: Floats, known_celsius: dict[float, float]
) -> Floats:
    """Return °C at some depths. Between known depths it is linear in the resistance, as in steady flow."""
    faces = faces_m(layers)
    resistance_to_face = [thermal_resistance(between(layers, 0, face_m)) for face_m in faces]
    resistance_to_wanted = np.interp(depths_m, faces, resistance_to_face)
    resistance_to_known = np.interp(list(known_celsius), faces, resistance_to_face)
    return np.interp(resistance_to_wanted, resistance_to_known, list(known_celsius.values()))
