"""Find the periods for which a weather service was asked, and gave no temperature or no RH."""

from collections.abc import Iterable, Sequence
from datetime import timedelta

import numpy as np

from slabwatch.arrays import Times
from slabwatch.ingest.weather.services import Span, gaps

LONGEST_STEP = np.timedelta64(6, "h")  # between readings, or twice the station's own step if that is longer
LONGEST_USUAL_STEP = np.timedelta64(1, "D")


def holes_in(times: Times, asked: Sequence[Span], wanted: Span) -> list[Span]:
    """Return the parts of `wanted` that were asked for, and in which the ascending `times` have a gap."""
    steps = np.diff(times)
    longest = max(LONGEST_STEP, 2 * min(np.median(steps), LONGEST_USUAL_STEP)) if len(steps) else LONGEST_STEP
    runs = np.split(times, np.flatnonzero(steps > longest) + 1) if len(times) else []
    filled = [(run[0].item(), run[-1].item()) for run in runs]
    holes = gaps(wanted, [*filled, *gaps(wanted, asked)])
    return [(start, end) for start, end in holes if end - start > longest]


def merged(holes: Iterable[Span], within: timedelta) -> list[Span]:
    """Join the holes that one request can cover."""
    joined: list[Span] = []
    for start, end in sorted(holes):
        if joined and (start <= joined[-1][1] or end - joined[-1][0] <= within):
            start, end = joined[-1][0], max(end, joined.pop()[1])
        joined.append((start, end))
    return joined
