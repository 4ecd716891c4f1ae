"""These are the array types and their helpers. All times inside slabwatch are UTC, with no zone attached."""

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
    return np.round(seconds).astype(np.int64).astype("datetime64[s]")


def doubling_stride(count: float, limit: int) -> int:
    """Return the least power of two that leaves at most `limit` of `count` rows."""
    return 2 ** int(np.ceil(np.log2(max(count / limit, 1))))


def spread_rows(count: int, limit: int) -> Ints:
    """Return evenly spaced rows that end with the last."""
    return np.unique(np.linspace(count - 1, 0, min(max(limit, 1), count)).round().astype(np.int64))


def within(times: Times, start: datetime | None, until: datetime | None) -> Bools:
    """Mark the times from `start` up to, but not at, `until`. Either may be open."""
    return (times >= np.datetime64(start or datetime.min, "s")) & (
        times < np.datetime64(until or datetime.max, "s")
    )
