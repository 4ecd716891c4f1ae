"""Choose where a model's flux is read, so that it can stand beside that of a pair of points or of a plate."""

from dataclasses import dataclass

import numpy as np

from slabwatch.analysis.fluxes import PointPair, layers_between, neighbours, path_between
from slabwatch.analysis.lines import Line
from slabwatch.arrays import Bools, Floats, to_times
from slabwatch.config.site import Site
from slabwatch.models.materials.layers import USUAL_RH, Layer, faces_m
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import means_by_day
from slabwatch.tables import Part

COLUMNS = {
    "time": "datetime64[s]",
    "zone": "category",
    "upper": "category",
    "lower": "category",
    "quantity": "category",
    "model": "category",
    "modelled": "float64",
    "fitted": "float64",
}
UNDER_PLATE_M = 0.01  # ours: thin enough that the flux across it is that at the plate


@dataclass(frozen=True)
class Meter:
    """A stretch of one material, across which a model's flux is read.

    For a pair of points it is the layer between them that resists the flow most. For a plate, which is
    both `upper` and `lower`, it is the material just under the plate.
    """

    line: Line
    upper: str
    lower: str
    quantity: str  # heat_flux or moisture_flux
    top_m: float  # under the floor's top
    bottom_m: float

    def daily(
        self, model: str, times_s: Floats, is_compared: Bools, modelled: Floats, fitted: Floats | None
    ) -> Part:
        """Return the daily means of a model's fluxes at this meter.

        Args:
            model: "1d" or "2d".
            times_s: The model's times.
            is_compared: Marks the times at which the model's boundaries were measured. Only those count.
            modelled, fitted: The flux at each time, as described and as fitted.
        """
        times = to_times(times_s[is_compared])
        modelled_means = means_by_day(times, modelled[is_compared])
        fitted_means: Floats | float = np.nan
        if fitted is not None:
            fitted_means = means_by_day(times, fitted[is_compared]).to_numpy()
        return {
            "time": modelled_means.index.to_numpy(),
            "zone": self.line.zone,
            "upper": self.upper,
            "lower": self.lower,
            "quantity": self.quantity,
            "model": model,
            "modelled": modelled_means.to_numpy(),
            "fitted": fitted_means,
        }


def meters_of(site: Site, readings: Readings, line: Line) -> list[Meter]:
    """Return the meters of a line's pairs of points, and then those of its plates."""
    meters = []
    for pair in neighbours(site, readings, line):
        meters += _meters_of_pair(site, line, pair)
    for name in line.points:
        if len(readings.sound(name, "heat_flux")):
            meters.append(_meter_of_plate(site, line, name))
    return meters


def _meters_of_pair(site: Site, line: Line, pair: PointPair) -> list[Meter]:
    """Return a meter of heat, and one of moisture unless a layer between the points is vapour-tight."""
    layers = layers_between(site, line.zone, pair.upper, pair.lower)
    if not layers:
        return []
    depths_m = [site.points[pair.upper].depth_m + face_m for face_m in faces_m(layers)]
    meters = []
    for quantity in ("heat_flux", "moisture_flux"):
        resistances = [_resistance(layer, quantity) for layer in layers]
        if np.isfinite(resistances).all():
            tightest = int(np.argmax(resistances))
            top_m = depths_m[tightest]
            bottom_m = depths_m[tightest + 1]
            meters.append(Meter(line, pair.upper, pair.lower, quantity, top_m, bottom_m))
    return meters


def _meter_of_plate(site: Site, line: Line, plate: str) -> Meter:
    plate_m = site.points[plate].depth_m
    under_plate = path_between(site, line.zone, plate_m, plate_m + UNDER_PLATE_M)
    if under_plate:
        top_m = plate_m
        bottom_m = plate_m + under_plate[0].thickness_m
    else:  # the plate lies on the floor's underside
        top_m = plate_m - UNDER_PLATE_M / 2
        bottom_m = plate_m
    return Meter(line, upper=plate, lower=plate, quantity="heat_flux", top_m=top_m, bottom_m=bottom_m)


def _resistance(layer: Layer, quantity: str) -> float:
    """Return a layer's d/λ in m² K/W, or its d/δv in s/m."""
    if quantity == "heat_flux":
        return layer.thickness_m / layer.material.conductivity_at()
    permeability = layer.material.vapour_permeability
    if permeability is None:
        return np.inf
    return layer.thickness_m / float(permeability.logarithmic(USUAL_RH))
