"""Tell whether two files come from one logger. Two loggers of the same model have the same headers."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import Floats, Times
from slabwatch.store.logger_file import Channel, LoggerFile
from slabwatch.text.encoding import folded

PROVING_VALUES = 4  # ours: so many that are equal in an overlap are no chance
PROVING_SHARE = 0.95  # ours: of an overlap's values. A few may differ, as a half-written last row does
SERIAL = "serial number"  # among what is recognised in a file
_SERIAL_IN_HEADER = re.compile(r"S/N\W*(\d{4}\w*)")
_SERIAL_IN_DEVICE = re.compile(r"\d{4}")
_SERIAL_IN_LINE = re.compile(
    r"\b(?:serial[ _]?(?:number|no|nr)?|s/n|sn|sarjanumero|serien?nummer)\b\W{1,5}([\w-]*\d{3}[\w-]*)",
    re.IGNORECASE,
)


class Kinship(Enum):
    """Whether two files come from the same logger."""

    SAME = "the files prove it"
    POSSIBLE = "they have columns or a serial number in common, and nothing more tells"
    RIVALS = "they have different values at the same time"
    STRANGERS = "they have no columns in common, or have different serial numbers"


@dataclass(frozen=True)
class Model:
    """What a file tells of its logger, whatever its readings and their dates.

    Attributes:
        columns: The name and the device of each. Unlike a header, a name stays when the unit is changed.
        serials: The serial numbers above its table and in its headers.
    """

    columns: frozenset[tuple[str, str]]
    serials: frozenset[str]

    @classmethod
    def of(cls, logger_file: LoggerFile) -> "Model":
        serials = set()
        if SERIAL in logger_file.recognised:
            serials.add(logger_file.recognised[SERIAL])
        for channel in logger_file.channels:
            serials.update(_SERIAL_IN_HEADER.findall(channel.header))
        return cls(frozenset(map(_name_of, logger_file.channels)), frozenset(serials))

    def has_other_serial(self, other: "Model") -> bool:
        return bool(self.serials and other.serials) and self.serials.isdisjoint(other.serials)

    def may_be(self, other: "Model") -> bool:
        if self.has_other_serial(other):
            return False
        return bool(self.columns & other.columns or self.serials & other.serials)


class Difference(NamedTuple):
    """A time at which two files have different values of one column."""

    channel: Channel
    time: np.datetime64
    value: float
    other_value: float


class _Agreement(NamedTuple):
    """How many of a channel's values lie within another channel's period, and how many that has too."""

    overlapping: int
    equal: int

    @property
    def shows_rivals(self) -> bool:
        return self.overlapping > PROVING_VALUES and self.equal < self.overlapping / 2


def serial_in(lines: Iterable[str]) -> str:
    """Return the first serial number in the lines above a table, or an empty string."""
    for line in lines:
        serial = _SERIAL_IN_LINE.search(line)
        if serial:
            return serial[1]
    return ""


def kinship(first: LoggerFile, second: LoggerFile) -> Kinship:
    """Return what the columns that two files have in common tell of their loggers."""
    if not Model.of(first).may_be(Model.of(second)):
        return Kinship.STRANGERS
    pairs = shared_channels(first, second)
    if any(_agreement(channel, other).shows_rivals for channel, other in pairs):
        return Kinship.RIVALS
    if has_same_values(first, second) or _has_same_serial(first, second):
        return Kinship.SAME
    return Kinship.POSSIBLE


def has_same_values(first: LoggerFile, second: LoggerFile) -> bool:
    """Tell whether two files overlap, and agree there in more values than chance would give."""
    agreements = [_agreement(channel, other) for channel, other in shared_channels(first, second)]
    equal_count = sum(agreement.equal for agreement in agreements)
    overlapping_count = sum(agreement.overlapping for agreement in agreements)
    return equal_count >= max(PROVING_VALUES, PROVING_SHARE * overlapping_count)


def _has_same_serial(first: LoggerFile, second: LoggerFile) -> bool:
    pairs = shared_channels(first, second)
    if not pairs or any(channel.header != other.header for channel, other in pairs):
        return False
    if SERIAL in first.recognised and first.recognised[SERIAL] == second.recognised.get(SERIAL):
        return True
    return all(_has_serial(channel) for channel, _ in pairs)


def shared_channels(first: LoggerFile, second: LoggerFile) -> list[tuple[Channel, Channel]]:
    """Pair two files' channels by their headers. If no header is in both, their names will do."""
    for identify in (_column_of, _name_of):
        counterparts = {identify(channel): channel for channel in second.channels}
        pairs = []
        for channel in first.channels:
            if identify(channel) in counterparts:
                pairs.append((channel, counterparts[identify(channel)]))
        if pairs:
            return pairs
    return []


def largest_difference(first: LoggerFile, second: LoggerFile) -> Difference | None:
    """Return the reading that best shows two files to be rivals. Each is set beside the other's next."""
    differences = []
    for channel, other in shared_channels(first, second):
        times, values = _readings(channel)
        other_times, other_values = _readings(other)
        if not _agreement(channel, other).shows_rivals:
            continue
        is_overlapping = (times >= other_times[0]) & (times <= other_times[-1])
        times = times[is_overlapping]
        values = values[is_overlapping]
        other_values = other_values[np.searchsorted(other_times, times)]
        row = int(np.abs(values - other_values).argmax())
        differences.append(Difference(channel, times[row], float(values[row]), float(other_values[row])))
    return max(differences, key=lambda pair: abs(pair.value - pair.other_value), default=None)


def _column_of(channel: Channel) -> tuple[str, str]:
    return channel.header, channel.device


def _name_of(channel: Channel) -> tuple[str, str]:
    return folded(channel.own_name), channel.device


def columns_of(logger_file: LoggerFile) -> set[tuple[str, str]]:
    """Return the header and the device of each of a file's channels."""
    return set(map(_column_of, logger_file.channels))


def _has_serial(channel: Channel) -> bool:
    return bool(_SERIAL_IN_HEADER.search(channel.header) or _SERIAL_IN_DEVICE.search(channel.device))


def _readings(channel: Channel) -> tuple[Times, Floats]:
    has_value = ~np.isnan(channel.values)
    return channel.times[has_value], channel.values[has_value]


def _agreement(channel: Channel, other: Channel) -> _Agreement:
    times, values = _readings(channel)
    other_times, other_values = _readings(other)
    if not len(other_times):
        return _Agreement(overlapping=0, equal=0)
    is_overlapping = (times >= other_times[0]) & (times <= other_times[-1])
    _, rows, other_rows = np.intersect1d(times, other_times, return_indices=True)
    is_equal = np.isclose(values[rows], other_values[other_rows])
    return _Agreement(overlapping=int(is_overlapping.sum()), equal=int(is_equal.sum()))


def by_logger(
    logger_files: Mapping[str, LoggerFile], is_named_alike: Callable[[str, str], bool] | None = None
) -> list[list[str]]:
    """Group the names of some files by logger.

    Args:
        logger_files: By name.
        is_named_alike: Tells whether two names are enough, where the files themselves leave it open.
    """

    def belongs(file: str, group: list[str]) -> bool:
        if columns_of(logger_files[file]) != columns_of(logger_files[group[0]]):
            return False
        kinships = {kinship(logger_files[file], logger_files[other]) for other in group}
        if Kinship.RIVALS in kinships:
            return False
        if Kinship.SAME in kinships:
            return True
        return (
            kinships == {Kinship.POSSIBLE} and is_named_alike is not None and is_named_alike(file, group[0])
        )

    groups: list[list[str]] = []
    for file in logger_files:
        for group in groups:
            if belongs(file, group):
                group.append(file)
                break
        else:
            groups.append([file])
    return groups
