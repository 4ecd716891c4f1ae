"""Give each reading of a point at most one flag."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools, to_seconds, within
from slabwatch.description.site import Site
from slabwatch.sensors import quality
from slabwatch.sensors.series import since
from slabwatch.tables import Part

FLAGS = [
    "",
    "later",
    "excluded",
    "uncalibrated",
    "duplicate",
    "out_of_range",
    "spike",
    "stuck",
    "step",
    "condensation",
]
SURFACE_M = 0.01  # so near the surface, RH follows the room quickly


def flag_readings(
    site: Site, point: str, quantity: str, rows: Part, temperature: pd.Series, as_of: datetime
) -> np.ndarray:
    """Indices into FLAGS. Each test sees only the readings that passed those before it."""
    times, raw, values = rows["time"], rows["raw"], rows["value"]
    times_s, setting, flags = to_seconds(times), site.setting(point), np.zeros(len(times), np.int8)
    passed = np.arange(len(times))

    def mark(flag: str, failed: Bools) -> None:
        nonlocal passed
        if failed.any():
            flags[passed[failed]] = FLAGS.index(flag)
            passed = passed[~failed]

    mark("later", times > np.datetime64(as_of, "s"))
    exclusions = [
        entry for entry in site.exclusions if entry.point == point and entry.quantity in (None, quantity)
    ]
    for entry in exclusions:
        mark("excluded", within(times[passed], entry.start, entry.until))
    mark("uncalibrated", np.isnan(values[passed]))
    mark("duplicate", np.diff(times_s[passed], append=np.inf) == 0)  # a clock correction can make these
    mark("out_of_range", quality.out_of_range(values[passed], quantity, setting))
    mark("spike", quality.lone_spike(times_s[passed], values[passed], quantity, setting))
    mark("stuck", quality.stuck(times_s[passed], raw[passed], values[passed], quantity, setting))
    if setting == "concrete" and quantity == "temperature":
        mark("step", quality.impossible_jump(times_s[passed], values[passed]))
    elif setting == "concrete" and site.points[point].depth_m >= SURFACE_M:
        seen_to = [
            entry.start for entry in site.calibrations if entry.point == point and entry.quantity == "rh"
        ]
        restarts_s = to_seconds([time for time in [*seen_to, *(entry.until for entry in exclusions)] if time])
        excused = _may_fall(
            site,
            point,
            pd.DatetimeIndex(times[passed]),
            since(temperature, None, as_of),
        )
        mark("step", quality.impossible_drop(times_s[passed], values[passed], excused, restarts_s))
    if quantity == "rh":
        mark("condensation", quality.condensation(raw[passed], values[passed], setting))
    return flags


def _may_fall(site: Site, point: str, times: pd.DatetimeIndex, temperature: pd.Series) -> Bools:
    """Before casting a probe hangs in the air, and in a heated slab warming can drop its RH."""
    zone = site.zones[site.points[point].zone or ""]
    excused = (
        within(times.to_numpy(), None, zone.cast + timedelta(days=1))
        if zone.cast
        else np.zeros(len(times), bool)
    )
    return excused | quality.warming_fast(temperature, times) if zone.heating else excused
