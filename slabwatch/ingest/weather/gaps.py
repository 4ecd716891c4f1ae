"""Work with spans of time: find what is not covered, and the holes in a weather service's answers."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from slabwatch.arrays import Times

SHORTEST_GAP = timedelta(hours=1)  # the services' own step
# A hole is a step between readings that is longer than the first of these, and over twice the station's
# usual step, which is taken to be at most the second. Ours: some stations report only a few times a day.
SHORTEST_HOLE = np.timedelta64(6, "h")
LONGEST_USUAL_STEP = np.timedelta64(1, "D")


class TimeSpan(NamedTuple):
    """From one UTC time to another."""

    start: datetime
    end: datetime

    @property
    def length(self) -> timedelta:
        return self.end - self.start


def uncovered(wanted: TimeSpan, covered: Sequence[TimeSpan]) -> list[TimeSpan]:
    """Return the parts of `wanted`, an hour or longer, that no span in `covered` has."""
    gaps = []
    reached = wanted.start
    for span in sorted(covered):
        gaps.append(TimeSpan(reached, min(span.start, wanted.end)))
        reached = max(reached, span.end)
    gaps.append(TimeSpan(reached, wanted.end))
    return [gap for gap in gaps if gap.length >= SHORTEST_GAP]


def holes_in(times: Times, asked: Sequence[TimeSpan], wanted: TimeSpan) -> list[TimeSpan]:
    """Return the parts of `wanted` that were asked for, and in which the ascending `times` have a gap."""
    steps = np.diff(times)
    longest_step: np.timedelta64 = SHORTEST_HOLE
    if len(steps):
        usual_step = min(np.median(steps), LONGEST_USUAL_STEP)
        longest_step = max(SHORTEST_HOLE, 2 * usual_step)
    answered = []
    if len(times):
        for run in np.split(times, np.flatnonzero(steps > longest_step) + 1):
            answered.append(TimeSpan(run[0].item(), run[-1].item()))
    never_asked = uncovered(wanted, asked)
    gaps = uncovered(wanted, answered + never_asked)
    return [gap for gap in gaps if gap.length > longest_step]


def merged(holes: Iterable[TimeSpan], longest_request: timedelta) -> list[TimeSpan]:
    """Join the holes that overlap, or that one request can cover."""
    joined: list[TimeSpan] = []
    for hole in sorted(holes):
        if joined:
            previous = joined[-1]
            if hole.start <= previous.end or hole.end - previous.start <= longest_request:
                joined[-1] = TimeSpan(previous.start, max(hole.end, previous.end))
                continue
        joined.append(hole)
    return joined
