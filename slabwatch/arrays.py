"""Array types, and helpers for times and rows. All times inside slabwatch are UTC, with no zone attached."""

from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Times = NDArray[np.datetime64]

HOUR_S = 3600.0
DAY_S = 86400.0
YEAR_S = 365 * DAY_S


def to_seconds(times: Any) -> Floats:
    """Return the seconds since 1970 of a time, or of an array of them."""
    return np.asarray(times, dtype="datetime64[s]").view(np.int64).astype(np.float64)


def to_times(seconds: Any) -> Times:
    """Return the times, to the nearest second, of some seconds since 1970."""
    return np.round(seconds).astype(np.int64).astype("datetime64[s]")


def doubling_stride(count: float, limit: int) -> int:
    """Return the least power of two that leaves at most `limit` of `count` rows."""
    doublings = int(np.ceil(np.log2(max(count / limit, 1))))
    return 2**doublings


def spread_rows(count: int, limit: int) -> Ints:
    """Return at most `limit` of `count` rows, evenly spaced. The last row is always among them."""
    wanted = min(max(limit, 1), count)
    backward = np.linspace(count - 1, 0, wanted)
    return np.unique(backward.round().astype(np.int64))


def within(times: Times, start: datetime | None, until: datetime | None) -> Bools:
    """Mark the times from `start` up to, but not at, `until`. Either may be open."""
    has_started = times >= np.datetime64(start or datetime.min, "s")
    has_not_ended = times < np.datetime64(until or datetime.max, "s")
    return has_started & has_not_ended
