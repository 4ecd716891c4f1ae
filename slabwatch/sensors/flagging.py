"""Give each reading of a point at most one flag."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools, to_seconds, within
from slabwatch.config.instruments import Exclusion
from slabwatch.sensors import in_concrete, quality
from slabwatch.sensors.flags import Flag
from slabwatch.tables import Part

SURFACE_MM = 10.0  # so near the surface, RH follows the room quickly


@dataclass(frozen=True)
class Sensor:
    """This is one quantity of one point, with what its readings are judged against."""

    quantity: str
    setting: str
    depth_mm: float
    cast: datetime | None
    heated: bool  # its zone has floor heating
    exclusions: list[Exclusion]
    temperature: pd.Series  # the point's own sound readings; empty unless the quantity is RH
    room_temperature: pd.Series
    room_rh: pd.Series


class _Flagging:
    """Each test sees only the readings that passed those before it."""

    def __init__(self, rows: Part) -> None:
        self._rows, self._passed = rows, np.arange(len(rows["time"]))
        self.flags = np.zeros(len(self._passed), np.int8)

    def __getitem__(self, column: str) -> np.ndarray:
        return self._rows[column][self._passed]

    @property
    def seconds(self) -> np.ndarray:
        return to_seconds(self["time"])

    @property
    def series(self) -> pd.Series:
        return pd.Series(self["value"], self["time"])

    def mark(self, flag: Flag, failed: Bools) -> None:
        if failed.any():
            self.flags[self._passed[failed]] = flag.number
            self._passed = self._passed[~failed]


def flag_readings(sensor: Sensor, rows: Part, as_of: datetime) -> np.ndarray:
    """Return the number of each reading's flag.

    Args:
        sensor: What was measured, and where.
        rows: Each reading's `time`, `raw` and `value`; whether it is `refused`, or dated in the `future`;
            and the points by which calibrations have `lowered` the values up to it.
        as_of: The moment after which readings are not used.
    """
    left, quantity, setting = _Flagging(rows), sensor.quantity, sensor.setting
    in_slab = setting == "concrete"
    left.mark(Flag.LATER, (left["time"] > np.datetime64(as_of, "s")) & ~(left["future"] & in_slab))
    for entry in sensor.exclusions:
        left.mark(Flag.EXCLUDED, within(left["time"], entry.start, entry.until))
    left.mark(Flag.REFUSED, left["refused"])
    left.mark(Flag.UNCALIBRATED, np.isnan(left["value"]))
    if in_slab:
        left.mark(Flag.FUTURE, left["future"])
        before_casting = left.series[~within(left["time"], sensor.cast, None)]
        left.mark(Flag.BEFORE_CASTING, ~within(left["time"], sensor.cast, None))
    left.mark(Flag.DUPLICATE, np.diff(left.seconds, append=np.inf) == 0)  # a clock correction can make these
    left.mark(Flag.OUT_OF_RANGE, quality.out_of_range(left["value"], quantity, setting))
    left.mark(Flag.SPIKE, quality.lone_spike(left.seconds, left["value"], quantity, setting))
    left.mark(Flag.STUCK, quality.stuck(left.seconds, left["raw"], left["value"], quantity, setting))
    if in_slab and quantity == "temperature":
        left.mark(Flag.STEP, quality.impossible_jump(left.seconds, left["value"]))
    elif in_slab and quantity == "rh":
        _test_probe(sensor, left, before_casting)
    if quantity == "rh":
        left.mark(Flag.CONDENSATION, quality.condensation(left["raw"], left["value"], setting))
    return left.flags


def _test_probe(sensor: Sensor, left: _Flagging, before_casting: pd.Series) -> None:
    """Flag an RH probe in concrete where it is dead or measures air."""
    left.mark(Flag.STUCK, in_concrete.flickering(left.series, sensor.temperature, sensor.room_temperature))
    left.mark(Flag.IN_AIR, in_concrete.as_before_casting(left.series, before_casting))
    if sensor.depth_mm < SURFACE_MM:
        return
    left.mark(Flag.STEP, _fallen(sensor, left.series + left["lowered"]))
    left.mark(Flag.IN_AIR, in_concrete.too_dry_for_its_age(left.series, sensor.depth_mm, sensor.cast))
    left.mark(Flag.IN_AIR, in_concrete.in_air(left.series, sensor.temperature, sensor.room_rh, sensor.cast))


def _fallen(sensor: Sensor, rh: pd.Series) -> Bools:
    """Mark where a probe's RH has fallen.

    The end of an exclusion starts the record afresh, since a person has seen to the probe.
    """
    explained = in_concrete.explained_by_temperature(
        pd.DatetimeIndex(rh.index), sensor.temperature, sensor.heated
    )
    restarts_s = to_seconds(sorted(entry.until for entry in sensor.exclusions if entry.until))
    ends = [0, *np.searchsorted(to_seconds(rh.index), restarts_s), len(rh)]
    return np.concatenate(
        [
            in_concrete.impossible_fall(
                rh.iloc[first:end], explained[first:end], sensor.depth_mm, sensor.cast
            )
            for first, end in pairwise(ends)
        ]
    )
