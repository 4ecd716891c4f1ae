"""Tell whether two files come from one logger. Two loggers of the same model have the same headers."""

import re
from collections.abc import Callable, Mapping
from enum import Enum
from typing import NamedTuple

import numpy as np

from slabwatch.store.logger_file import Channel, LoggerFile

PROVING_VALUES = 4  # ours: so many that are equal in an overlap are no chance
PROVING_SHARE = 0.95  # ours: of an overlap's values. A few may differ, as a half-written last row does
_SERIAL_IN_HEADER = re.compile(r"S/N\W*\d{4}")
_SERIAL_IN_DEVICE = re.compile(r"\d{4}")


class Kinship(Enum):
    """Whether two files come from the same logger."""

    SAME = "the files prove it"
    POSSIBLE = "they have columns in common, and nothing more tells"
    RIVALS = "they have different values at the same time"
    STRANGERS = "they have no columns in common"


class _Agreement(NamedTuple):
    """How many of a channel's values lie within another channel's period, and how many that has too."""

    overlapping: int
    equal: int

    @property
    def shows_rivals(self) -> bool:
        return self.overlapping > PROVING_VALUES and self.equal < self.overlapping / 2


def kinship(first: LoggerFile, second: LoggerFile) -> Kinship:
    """Return what the columns that two files have in common tell of their loggers."""
    counterparts = {_column_of(channel): channel for channel in second.channels}
    shared_channels = [channel for channel in first.channels if _column_of(channel) in counterparts]
    if not shared_channels:
        return Kinship.STRANGERS
    agreements = [_agreement(channel, counterparts[_column_of(channel)]) for channel in shared_channels]
    if any(agreement.shows_rivals for agreement in agreements):
        return Kinship.RIVALS
    equal_count = sum(agreement.equal for agreement in agreements)
    overlapping_count = sum(agreement.overlapping for agreement in agreements)
    if equal_count >= max(PROVING_VALUES, PROVING_SHARE * overlapping_count):
        return Kinship.SAME
    if all(map(_has_serial, shared_channels)):
        return Kinship.SAME
    return Kinship.POSSIBLE


def _column_of(channel: Channel) -> tuple[str, str]:
    return channel.header, channel.device


def _columns_of(logger_file: LoggerFile) -> set[tuple[str, str]]:
    return set(map(_column_of, logger_file.channels))


def _has_serial(channel: Channel) -> bool:
    return bool(_SERIAL_IN_HEADER.search(channel.header) or _SERIAL_IN_DEVICE.search(channel.device))


def _agreement(channel: Channel, other: Channel) -> _Agreement:
    has_value = ~np.isnan(channel.values)
    times = channel.times[has_value]
    values = channel.values[has_value]
    other_has_value = ~np.isnan(other.values)
    other_times = other.times[other_has_value]
    other_values = other.values[other_has_value]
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
        if _columns_of(logger_files[file]) != _columns_of(logger_files[group[0]]):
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
