"""A site's readings, as the models and the pages look them up."""

from copy import copy
from dataclasses import dataclass
from datetime import datetime, time
from functools import cached_property

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools
from slabwatch.errors import Note
from slabwatch.ingest.spots import SpotReading
from slabwatch.store.memory import fingerprint
from slabwatch.tables import runs

SPOTS_FILES = ("spot-readings.csv", "spot-readings-entered.csv")  # the second is written by `serve`
_NO_SENSOR = ("", "")


@dataclass
class _Sensor:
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
    spots: list[SpotReading]
    spot_files: dict[str, str]  # the SHA-256 of each
    spots_refused: bool  # some could not be read, and might have been wet
    unmapped: list[str]  # points whose columns were not found
    as_of: datetime
    site: str
    simulated: bool
    notes: list[Note]

    @cached_property
    def _sensors(self) -> dict[tuple[str, str], _Sensor]:
        table, found = self.table, {}
        by_time, times = table[["time", "value", "flag"]].set_index("time"), table.time.to_numpy()
        usable = ((table.flag == "") | (table.flag == "condensation")).to_numpy()
        for key, rows in runs(table, "point", "quantity").items():
            until = rows.start + times[rows].searchsorted(np.datetime64(self.as_of, "s"), "right")
            found[key] = _Sensor(by_time.iloc[rows.start : until], usable[rows.start : until], key[1])
        return found | {_NO_SENSOR: _Sensor(by_time.iloc[:0], usable[:0], "")}

    def _sensor(self, point: str | None, quantity: str) -> _Sensor:
        return self._sensors.get((point or "", quantity), self._sensors[_NO_SENSOR])

    def rows(self, point: str, quantity: str) -> pd.DataFrame:
        """The value and flag of each reading up to `as_of`, by time."""
        return self._sensor(point, quantity).rows

    def sound(self, point: str | None, quantity: str) -> pd.Series:
        """The values that models may use. A wet sensor still tells that the place is saturated."""
        return self._sensor(point, quantity).sound

    @cached_property
    def at_newest(self) -> "Readings":
        """As of the newest reading, so that what follows from them is the same until another comes."""
        times = [sensor.rows.index[-1] for sensor in self._sensors.values() if len(sensor.rows)]
        today = datetime.combine(self.as_of.date(), time())
        earlier = copy(self)  # with the same rows
        newest = max(times + [spot.time for spot in self.spots], default=today)
        earlier.as_of = pd.Timestamp(newest).to_pydatetime()
        return earlier

    @cached_property
    def fingerprint(self) -> str:
        """Of all that the models use."""
        sound = [(key, sensor.sound) for key, sensor in self._sensors.items()]
        return fingerprint(sound, self.spots, self.spots_refused, self.unmapped, self.at_newest.as_of)
