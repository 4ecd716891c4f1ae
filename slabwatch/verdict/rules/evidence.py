"""This holds all that is known of one zone's slab. Times are UTC, and every series ascends in time."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import Enum
from functools import cached_property

import pandas as pd

from slabwatch.ingest.spots import SpotReading
from slabwatch.sensors.flags import MISDATED, USABLE
from slabwatch.store.setbacks import Setback
from slabwatch.verdict.rules.kept_evidence import WetPlace, Wetting
from slabwatch.verdict.rules.limits import Position, Rules

DAY = timedelta(days=1)
FRESH = 14 * DAY  # that a spot reading counts for


@dataclass(frozen=True, eq=False)
class Probe:
    name: str
    position: Position
    uncertainty_rh: float
    record: pd.DataFrame  # raw, value and flag, without the readings that are excluded or yet to come
    vanished: bool  # later exports lack its column
    misdated_arrived: datetime  # its misdated readings were taken by then at the latest
    unexcused: pd.DataFrame  # readings that are set aside, but came after the reason. They only open a place
    channels: tuple[str, ...]  # their ids
    calibration: str  # what its calibrations say
    is_calibrated: bool  # and has its lower uncertainty only for that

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
    OTHER_PROBE = "unread_input/calibration"
    FAILURE = "unread_input/failure"
    UNPLACED = "unread_input/unplaced"
    IN_ROOM = "unread_input/room"
    STRAY = "unread_input/stray"
    EARLY_WETTING = "unread_input/wetting"
    LOST = "unread_input/lost"
    SETBACK = "unread_input/setback"  # each cause has a text of its own


# These keep a floor from being ready today, but tell nothing of the day on which one was coated.
_OF_THE_STORE = {Gap.LOST, Gap.SETBACK}
_OF_A_CHANNEL = {Gap.UNPLACED, Gap.IN_ROOM, Gap.STRAY}  # the time of these is when it began to read so


@dataclass(frozen=True)
class Unread:
    """This input might have shown a wet place."""

    gap: Gap
    file: str = ""
    point: str = ""
    rh: float | None = None
    time: datetime | None = None
    evidence: str = ""  # the id by which a person can set it aside
    setback: Setback | None = None

    def bears_on(self, moment: datetime) -> bool:
        """Tell whether it casts doubt on an earlier moment too."""
        if self.gap in _OF_A_CHANNEL and self.time:
            return self.time <= moment
        return self.gap not in _OF_THE_STORE


@dataclass(frozen=True, eq=False)
class Evidence:
    rules: Rules
    as_of: datetime
    cast: datetime | None
    area_m2: float | None
    probes: list[Probe]
    spots: list[SpotReading]  # without those that are excluded or yet to come
    thermometers: list[Thermometer]  # in the slab
    room_temperature: pd.Series
    heated_from: datetime  # the floor heating has, or may have, been on since then
    heating_switched: list[datetime]
    room_changes: list[datetime]  # when an event has begun or ended a climate in the room
    drying_aids: list[tuple[datetime, datetime]]  # while heating or a dehumidifier was on
    unread: list[Unread]
    closed_probes: list[Probe]  # that a person has closed
    remembered: list[WetPlace]  # without those that a person has closed
    wettings: list[Wetting]  # that have happened, and any screed among the layers
    lost_wettings: list[Wetting]  # that the description no longer has

    @property
    def wetted(self) -> list[datetime]:
        """Return when water or screed has gone on."""
        return [one.date for one in self.wettings]

    @property
    def probe_names(self) -> list[str]:
        """Return the names by which a spot reading can be beside a probe, which may be gone by now."""
        gone = [one.trace.point for one in self.remembered if one.trace]
        return [*(one.name for one in self.probes + self.closed_probes), *gone]

    def until(self, moment: datetime) -> "Evidence":
        """Return it as it stood at an earlier moment."""
        return replace(
            self,
            as_of=moment,
            probes=[replace(one, record=one.record[one.record.index <= moment]) for one in self.probes],
            spots=[one for one in self.spots if one.time <= moment],
            wettings=[one for one in self.wettings if one.date <= moment],
            closed_probes=[],
            unread=[unread for unread in self.unread if unread.bears_on(moment)],
            remembered=[one for one in self.remembered if one.time <= moment],
        )
