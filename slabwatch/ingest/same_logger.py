"""Tell whether two files come from one logger. Two loggers of the same model have the same headers."""

import re
from collections.abc import Callable, Mapping
from enum import Enum

import numpy as np

from slabwatch.store.logger_file import Channel, LoggerFile

PROVING_VALUES = 4  # so many that are equal in an overlap are no chance
_SERIAL = re.compile(r"S/N\W*\d{4}")


class Kinship(Enum):
    SAME = "the files prove it"
    POSSIBLE = "they have columns in common, and nothing more tells"
    RIVALS = "they have different values at the same time"
    STRANGERS = "they have no columns in common"


def kinship(one: LoggerFile, other: LoggerFile) -> Kinship:
    theirs = {(channel.header, channel.device): channel for channel in other.channels}
    pairs = [(own, theirs[key]) for own in one.channels if (key := (own.header, own.device)) in theirs]
    if not pairs:
        return Kinship.STRANGERS
    counts = [_agreement(*pair) for pair in pairs]
    if any(equal < overlapping / 2 and overlapping > PROVING_VALUES for equal, overlapping in counts):
        return Kinship.RIVALS
    equal, overlapping = np.sum(counts, axis=0)
    has_serial = all(_SERIAL.search(own.header) or re.search(r"\d{4}", own.device) for own, _ in pairs)
    is_proved = equal >= max(PROVING_VALUES, 0.95 * overlapping)
    return Kinship.SAME if is_proved or has_serial else Kinship.POSSIBLE


def _agreement(one: Channel, other: Channel) -> tuple[int, int]:
    """Return how many of a channel's values the other has too, and how many lie within the other's span."""
    (times, values), (other_times, other_values) = (
        (own.times[~np.isnan(own.values)], own.values[~np.isnan(own.values)]) for own in (one, other)
    )
    if not len(other_times):
        return 0, 0
    _, here, there = np.intersect1d(times, other_times, return_indices=True)
    within = (times >= other_times[0]) & (times <= other_times[-1])
    return int(np.isclose(values[here], other_values[there]).sum()), int(within.sum())


def _columns(logger_file: LoggerFile) -> set[tuple[str, str]]:
    return {(channel.header, channel.device) for channel in logger_file.channels}


def by_logger(
    logger_files: Mapping[str, LoggerFile], is_enough: Callable[[str, str], bool] | None = None
) -> list[list[str]]:
    """Group the files' names by logger. Where the files leave it open, their names may be enough."""
    groups: list[list[str]] = []

    def belongs(file: str, group: list[str]) -> bool:
        found = {kinship(logger_files[file], logger_files[other]) for other in group}
        if _columns(logger_files[file]) != _columns(logger_files[group[0]]):
            return False
        is_likely = found == {Kinship.POSSIBLE} and bool(is_enough and is_enough(file, group[0]))
        return Kinship.RIVALS not in found and (Kinship.SAME in found or is_likely)

    for file in logger_files:
        own = next((group for group in groups if belongs(file, group)), [])
        groups += [own] * (not own)
        own.append(file)
    return groups
