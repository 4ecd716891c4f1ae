"""Tell whether a file goes on where another left off, in time, in level and by its name."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from slabwatch.ingest.same_logger import shared_channels
from slabwatch.store.logger_file import Channel, LoggerFile

LONGEST_PAUSE = np.timedelta64(3, "D")  # ours: a logger may be stopped over a weekend
# Ours: how far one sensor's next reading may be from its last, in K and in points of RH. A sensor in the air
# swings more, so the swing of its last day is added, up to a limit.
_LARGEST_STEP = {"temperature": 2.0, "rh": 2.0}
_LARGEST_SWING = 10.0
_SWING_TIME = np.timedelta64(1, "D")

_DAY_OR_MONTH = r"[0-3]?\d"
_DATE_IN_NAME = (
    rf"20\d\d[-_. ]?[01]\d[-_. ]?[0-3]\d|{_DAY_OR_MONTH}[-_. ]?{_DAY_OR_MONTH}[-_. ]?20\d\d|"
    r"20\d\d[-_.][01]\d|\d\d[-_.]\d\d[-_.]\d\d"
)
_TIME_IN_NAME = r"[-_ t][0-2]\d[-_.]?[0-5]\d([-_.]?[0-5]\d)?"
_DATE_AND_TIME_IN_NAME = re.compile(rf"(?<!\d)({_DATE_IN_NAME})({_TIME_IN_NAME})?(?!\d)")
_COPY_MARK = re.compile(r"\(\d+\)$| _\d+_$")  # a browser's " (2)", also as an upload has stored it


class Period(NamedTuple):
    """The times of a file's first and last readings, in UTC."""

    first: np.datetime64
    last: np.datetime64


class Jump(NamedTuple):
    """A channel that starts at another level than it ended at."""

    channel: Channel
    ended_at: float
    starts_at: float


@dataclass(frozen=True)
class Continuation:
    """How a file follows an earlier one with the same columns."""

    pause: np.timedelta64  # negative if it starts before the earlier one ends
    jump: Jump | None

    @property
    def is_later(self) -> bool:
        return bool(self.pause >= np.timedelta64(0))

    @property
    def is_prompt(self) -> bool:
        return self.is_later and bool(self.pause <= LONGEST_PAUSE)


def period_of(logger_file: LoggerFile) -> Period | None:
    channel_times = [channel.times for channel in logger_file.channels if len(channel.times)]
    if not channel_times:
        return None
    first = min(times[0] for times in channel_times)
    last = max(times[-1] for times in channel_times)
    return Period(first, last)


def continuation(earlier: LoggerFile, later: LoggerFile) -> Continuation | None:
    """Return how one file follows another, or None if either has no readings."""
    earlier_period = period_of(earlier)
    later_period = period_of(later)
    if earlier_period is None or later_period is None:
        return None
    jump = None
    for channel, earlier_channel in shared_channels(later, earlier):
        jump = jump or _jump(earlier_channel, channel)
    return Continuation(later_period.first - earlier_period.last, jump)


def _jump(earlier: Channel, later: Channel) -> Jump | None:
    has_value = ~np.isnan(earlier.values)
    earlier_times = earlier.times[has_value]
    earlier_values = earlier.values[has_value]
    later_values = later.values[~np.isnan(later.values)]
    if later.quantity not in _LARGEST_STEP or not len(earlier_values) or not len(later_values):
        return None
    last_day = earlier_values[earlier_times >= earlier_times[-1] - _SWING_TIME]
    swing = min(float(np.ptp(last_day)), _LARGEST_SWING)
    if abs(later_values[0] - earlier_values[-1]) <= _LARGEST_STEP[later.quantity] + swing:
        return None
    return Jump(later, ended_at=float(earlier_values[-1]), starts_at=float(later_values[0]))


def undated_name(path: str) -> str:
    """Return a file's name without its type and its dates. Any other number stays: it may be a flat's."""
    stem = PurePosixPath(path).stem.casefold()
    stem = _COPY_MARK.sub("", stem)
    stem = _DATE_AND_TIME_IN_NAME.sub("", stem)
    return re.sub(r"[\W_]+", " ", stem).strip()
