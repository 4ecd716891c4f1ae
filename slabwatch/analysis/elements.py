"""Measure R and U of each wall or floor that has a heat flux plate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from slabwatch.arrays import to_seconds
from slabwatch.config.site import Site
from slabwatch.models.air.surfaces import FLOOR_RESISTANCE, OUTDOOR_RESISTANCE, SURFACE_RESISTANCE
from slabwatch.models.resistance import Record, in_place
from slabwatch.sensors.readings import Readings
from slabwatch.sensors.series import at_times

# The standard resistances of the inner and the outer surface, in m² K/W (ISO 6946).
SURFACES = {
    "wall": (SURFACE_RESISTANCE, OUTDOOR_RESISTANCE),
    "roof": (0.10, OUTDOOR_RESISTANCE),
    "floor": (FLOOR_RESISTANCE, FLOOR_RESISTANCE),
    "ground-floor": (FLOOR_RESISTANCE, 0.0),
}


@dataclass(frozen=True)
class InPlace:
    """This is a row of the table `resistance`."""

    element: str
    method: str
    resistance: float
    uncertainty: float
    settled: bool
    u: float
    u_uncertainty: float
    days: int
    drift: float  # K


def record_of(flux: pd.Series, inside: pd.Series, outside: pd.Series, uncertainty_k: float) -> Record:
    """Return the plate's readings at which both temperatures are known."""
    times_s = to_seconds(flux.index)
    columns = np.array([times_s, flux.to_numpy(), at_times(inside, times_s), at_times(outside, times_s)])
    times_s, watts, inner, outer = columns[:, ~np.isnan(columns).any(axis=0)]
    return Record(times_s, watts, inner, outer, uncertainty_k)


def measured(name: str, record: Record, surfaces: float) -> list[InPlace]:
    """Return both methods' results. U adds `surfaces`, in m² K/W."""
    return [
        InPlace(
            name,
            method,
            *one,
            u := 1 / (one.value + surfaces),
            one.uncertainty * u**2,
            record.days,
            record.drift_k,
        )
        for method, one in in_place(record).items()
    ]


def measure_element(site: Site, readings: Readings, name: str) -> list[InPlace]:
    keys = site.elements[name]
    ends = [site.points[keys.inside], site.points[keys.outside]]
    record = record_of(
        readings.sound(keys.heat_flux, "heat_flux"),
        readings.sound(keys.inside, "temperature"),
        readings.sound(keys.outside, "temperature"),
        float(np.linalg.norm([one.uncertainty_temperature for one in ends])),
    )
    in_floor = "floor" if any(one.zone for one in (*ends, site.points[keys.heat_flux])) else "wall"
    kind = keys.kind or ("ground-floor" if site.setting(keys.outside) == "ground" else in_floor)
    # A point in the air has its surface's resistance in R already.
    return measured(
        name, record, sum(own for own, one in zip(SURFACES[kind], ends, strict=True) if not one.air)
    )
