"""This holds all that is known of one zone's slab. Times are UTC, and every series ascends in time."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum
from functools import cached_property

import pandas as pd

from slabwatch.ingest.spots import SpotReading
from slabwatch.sensors.flags import MISDATED, USABLE
from slabwatch.verdict.rules import Position, Rules

DAY = timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Probe:
    name: str
    position: Position
    uncertainty_rh: float
    record: pd.DataFrame  # raw, value and flag, without the readings that are excluded or yet to come
    vanished: bool  # later exports lack its column
    misdated_arrived: datetime  # its misdated readings were taken by then at the latest

    @cached_property
    def dated(self) -> pd.DataFrame:
        """Return the readings whose dates can be true."""
        return self.record[~self.record.flag.isin(MISDATED)]

    @cached_property
    def sound(self) -> pd.Series:
        return self.record.value[self.record.flag.isin(USABLE)].clip(upper=100)


@dataclass(frozen=True, eq=False)
class Thermometer:
    name: str
    position: Position
    sound: pd.Series


class Gap(Enum):
    """A gap tells why some input is unread. Each value is the key of its text."""

    FILE = "unread_input"
    COLUMN = "unread_input/column"
    REFUSED = "unread_input/refused"
    NEVER_USABLE = "unread_input/probe"
    DISPUTED = "unread_input/disputed"
    FAILURE = "unread_input/failure"


@dataclass(frozen=True)
class Unread:
    """This input might have shown a wet place."""

    gap: Gap
    file: str = ""
    point: str = ""


@dataclass(frozen=True, eq=False)
class Evidence:
    rules: Rules
    as_of: datetime
    cast: datetime | None
    probes: list[Probe]
    spots: list[SpotReading]  # without those that are excluded or yet to come
    thermometers: list[Thermometer]  # in the slab
    room_temperature: pd.Series
    heated_from: datetime  # the floor heating has, or may have, been on since then
    heating_switched: list[datetime]
    wetted: list[datetime]  # when water or screed has gone on, by the site's plan
    unread: list[Unread]
