"""A meter is where a model's flux is read, to stand beside that of a pair of points or of a plate."""

from dataclasses import dataclass

import numpy as np

from slabwatch.analysis.fluxes import layers_between, neighbours, path_between
from slabwatch.analysis.lines import Line
from slabwatch.arrays import Bools, Floats, to_times
from slabwatch.config.site import Site
from slabwatch.models.materials.layers import Layer, spans
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import means_by_day
from slabwatch.tables import Part

COLUMNS = {
    "time": "datetime64[s]",
    **dict.fromkeys(["zone", "upper", "lower", "quantity", "model"], "category"),
    **dict.fromkeys(["modelled", "fitted"], "float64"),
}
PLATE_M = 0.01  # of the material just under a plate


@dataclass(frozen=True)
class Meter:
    """It spans the one layer between the points that resists the flow most. A plate is both of its points."""

    line: Line
    upper: str
    lower: str
    quantity: str
    top_m: float
    bottom_m: float

    def daily(
        self, model: str, times_s: Floats, known: Bools, modelled: Floats, fitted: Floats | None
    ) -> Part:
        """Return the daily means of a model's fluxes, over the times at which its airs were measured."""
        times = to_times(times_s[known])
        means = means_by_day(times, modelled[known])
        return {
            "time": means.index.to_numpy(),
            "zone": self.line.zone,
            "upper": self.upper,
            "lower": self.lower,
            "quantity": self.quantity,
            "model": model,
            "modelled": means.to_numpy(),
            "fitted": np.nan if fitted is None else means_by_day(times, fitted[known]).to_numpy(),
        }


def meters_of(site: Site, readings: Readings, line: Line) -> list[Meter]:
    found = []
    for upper, lower in neighbours(site, readings, line):
        layers, start_m = layers_between(site, line.zone, upper, lower), site.points[upper].depth_m
        for quantity in ("heat_flux", "moisture_flux") if layers else ():
            resistances = [_resistance(layer, quantity) for layer in layers]
            if np.isfinite(resistances).all():
                _, top_m, bottom_m = list(spans(layers))[np.argmax(resistances)]
                found.append(Meter(line, upper, lower, quantity, start_m + top_m, start_m + bottom_m))
    for plate in (name for name in line.points if len(readings.sound(name, "heat_flux"))):
        depth_m = site.points[plate].depth_m
        if under := path_between(site, line.zone, depth_m, depth_m + PLATE_M):
            found.append(Meter(line, plate, plate, "heat_flux", depth_m, depth_m + under[0].thickness_m))
        else:  # it lies on the underside
            found.append(Meter(line, plate, plate, "heat_flux", depth_m - PLATE_M / 2, depth_m))
    return found


def _resistance(layer: Layer, quantity: str) -> float:
    if quantity == "heat_flux":
        return layer.thickness_m / layer.material.conductivity_at()
    curve = layer.material.vapour_permeability
    return layer.thickness_m / float(curve.logarithmic(80)) if curve else np.inf
