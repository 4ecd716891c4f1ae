"""Hold a site's readings, as the models and the pages look them up."""

from copy import copy
from dataclasses import dataclass, field, replace
from datetime import datetime, time
from functools import cached_property

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools
from slabwatch.config.site import Site
from slabwatch.errors import Note
from slabwatch.ingest.input_files import InputState
from slabwatch.ingest.raw_readings import InputDoubts
from slabwatch.ingest.rh_channels import RhChannel
from slabwatch.ingest.spots import SpotReading
from slabwatch.sensors.flags import MISDATED, USABLE
from slabwatch.store.cache import fingerprint
from slabwatch.tables import runs

_NO_SENSOR = ("", "")


@dataclass
class _Sensor:
    record: pd.DataFrame
    rows: pd.DataFrame
    usable: Bools
    quantity: str

    @cached_property
    def sound(self) -> pd.Series:
        values = self.rows.value.to_numpy()[self.usable]
        values = np.minimum(values, 100) if self.quantity == "rh" else values
        return pd.Series(values, self.rows.index[self.usable], name="value", copy=False)


@dataclass
class Readings:
    table: pd.DataFrame  # time, point, quantity, raw, value, flag, file, sha256, calibration
    spots: list[SpotReading]  # with their flags
    as_of: datetime
    site: str
    simulated: bool
    notes: list[Note]
    doubts: InputDoubts = field(default_factory=InputDoubts)
    is_replay: bool = False  # `as_of` was given, and is not the real clock's time
    coordinates: tuple[float, float] | None = None  # latitude and longitude
    rh_channels: list[RhChannel] = field(default_factory=list)
    inputs: InputState = field(default_factory=InputState)

    @cached_property
    def _sensors(self) -> dict[tuple[str, str], _Sensor]:
        table, found = self.table, {}
        by_time, times = table[["time", "raw", "value", "flag"]].set_index("time"), table.time.to_numpy()
        usable = table.flag.isin(USABLE).to_numpy()
        for key, rows in runs(table, "point", "quantity").items():
            until = rows.start + times[rows].searchsorted(np.datetime64(self.as_of, "s"), "right")
            used = slice(rows.start, until)
            found[key] = _Sensor(by_time.iloc[rows], by_time.iloc[used], usable[used], key[1])
        return found | {_NO_SENSOR: _Sensor(by_time.iloc[:0], by_time.iloc[:0], usable[:0], "")}

    def _sensor(self, point: str | None, quantity: str) -> _Sensor:
        return self._sensors.get((point or "", quantity), self._sensors[_NO_SENSOR])

    def record(self, point: str, quantity: str) -> pd.DataFrame:
        """Return every stored reading by time, those dated after `as_of` too."""
        return self._sensor(point, quantity).record

    def sound_spots(self, zone: str) -> list[SpotReading]:
        """Return the zone's unflagged spot readings from inside its concrete, oldest first."""
        own = self.spots_in(zone)
        return [spot for spot in own if spot.zone and not (spot.flag or spot.layer or spot.is_through)]

    def spots_in(self, zone: str) -> list[SpotReading]:
        """Return a zone's spot readings, oldest first, and then those that may be of any zone."""
        return self._spots_by_zone.get(zone, []) + self._spots_by_zone.get("", [])

    @cached_property
    def _spots_by_zone(self) -> dict[str, list[SpotReading]]:
        found: dict[str, list[SpotReading]] = {}
        for spot in self.spots:
            found.setdefault(spot.zone, []).append(spot)
        return found

    def rows(self, point: str, quantity: str) -> pd.DataFrame:
        """Return the value and flag of each reading up to `as_of`, by time."""
        return self._sensor(point, quantity).rows

    def sound(self, point: str | None, quantity: str) -> pd.Series:
        """Return the values that models may use. A wet sensor still tells that the place is saturated."""
        return self._sensor(point, quantity).sound

    def until(self, moment: datetime) -> "Readings":
        """Return these as they stood at an earlier moment, with the flags that they have now."""
        later = (self.table.time > moment) & ~self.table.flag.isin(MISDATED)
        spots = [spot for spot in self.spots if spot.time <= moment or spot.flag in MISDATED]
        return replace(self, table=self.table[~later], spots=spots, as_of=moment)

    def of_zone(self, site: Site, zone: str) -> "Readings":
        """Return those that a zone's models use: its own, and those of the air around it."""
        if zone not in self._zones:
            names = {name for name, one in site.points.items() if one.zone == zone or one.air == "outdoor"}
            names |= set(filter(None, (site.above(zone), site.zones[zone].below, site.air_point("indoor"))))
            is_own = self.table.point.isin(names)
            self._zones[zone] = replace(
                self,
                table=self.table if is_own.all() else self.table[is_own],
                spots=self.spots_in(zone),
                doubts=self.doubts.of_points(names),
                notes=[],
                rh_channels=[],
                inputs=InputState(),
            )
        return self._zones[zone]

    @cached_property
    def _zones(self) -> dict[str, "Readings"]:
        return {}

    @cached_property
    def at_newest(self) -> "Readings":
        """Return these as of the newest reading, so that what follows from them holds until another comes."""
        times = [sensor.rows.index[-1] for sensor in self._sensors.values() if len(sensor.rows)]
        today = datetime.combine(self.as_of.date(), time())
        earlier = copy(self)  # with the same rows
        earlier._zones = {}
        newest = max(times + [spot.time for spot in self.spots if not spot.flag], default=today)
        earlier.as_of = pd.Timestamp(newest).to_pydatetime()
        return earlier

    @cached_property
    def fingerprint(self) -> str:
        """Return a fingerprint of all that the models use."""
        sound = [(key, sensor.sound) for key, sensor in self._sensors.items()]
        return fingerprint(sound, self.spots, self.doubts, self.table.time.min(), self.at_newest.as_of)
