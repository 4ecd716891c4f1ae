"""Read the dates that people type into a small table. One that can be read in two ways is refused."""

from collections.abc import Iterable
from datetime import UTC, datetime, tzinfo
from functools import lru_cache
from typing import Literal

import numpy as np
import pandas as pd

from slabwatch.ingest.times.clock import to_utc
from slabwatch.ingest.times.counts import as_numbers, find_scale
from slabwatch.ingest.times.stamps import NO_OFFSET, SHORT_YEAR, UNREAD, YEAR_FIRST, YEAR_LAST, Stamps
from slabwatch.ingest.times.timing import TimeColumns
from slabwatch.messages import Message

DayMonthOrder = Literal["dmy", "mdy"] | None  # None if the table does not show it
MONTHS_IN_YEAR = 12


def find_date_order(cells: Iterable[str]) -> DayMonthOrder:
    """Return whether the day or the month comes first in a table's dates.

    Typed dates are too few for their rhythm to tell, as a logger's does. Only a number that cannot be a month
    tells, and only if all such dates agree.
    """
    orders: set[DayMonthOrder] = set()
    for cell in cells:
        stamp = _stamp(cell)
        if stamp.style[0] != YEAR_LAST:
            continue
        first, second, _ = stamp.date[0]
        if first > MONTHS_IN_YEAR:
            orders.add("dmy")
        elif second > MONTHS_IN_YEAR:
            orders.add("mdy")
    if len(orders) == 1:
        return orders.pop()
    return None


def parse_utc_time(cell: str, order: DayMonthOrder, clock: tzinfo) -> datetime:
    """Return a typed date, with or without a time of day, in UTC.

    Args:
        cell: The date as it was typed. A spreadsheet's count of days will do too.
        order: The order of day and month in its table.
        clock: The time zone of a time that states no offset of its own.

    Raises:
        ValueError: It is no date, or can be read in two ways.
    """
    stamp = _stamp(cell)
    local_s = _midnight_s(cell, stamp, order) + int(stamp.second[0])
    if stamp.offset_s[0] != NO_OFFSET:
        return np.datetime64(local_s - int(stamp.offset_s[0]), "s").item()
    utc_s = to_utc(np.array([local_s]), np.array([True]), clock, [])
    return utc_s.astype("datetime64[s]")[0].item()


def parse_local_time(cell: str, other_cells: Iterable[str] = ()) -> datetime:
    """Return a time by the clock that it was typed by. Its table's other dates may tell the day's place."""
    return parse_utc_time(cell, find_date_order(other_cells), UTC)


@lru_cache(maxsize=10_000)  # every kept version of a file repeats its dates
def _stamp(cell: str) -> Stamps:
    """Split one date into its numbers, with the reader of loggers' time columns."""
    column = np.array([cell.strip()], dtype=object)
    scale = find_scale(as_numbers(column), is_named=True)
    if scale:
        return TimeColumns("number", (0,), scale).stamps([column])
    return TimeColumns("text", (0,), scale).stamps([column])


def _midnight_s(cell: str, stamp: Stamps, order: DayMonthOrder) -> int:
    """Return the start of a date's day, in seconds since 1970 by its own clock."""
    style = stamp.style[0]
    first, second, third = map(int, stamp.date[0])
    if style == UNREAD:
        raise ValueError(Message("spots/not_a_date", cell=cell))
    may_be_swapped = style == YEAR_LAST and order is None and first != second
    if style == SHORT_YEAR or may_be_swapped:
        raise ValueError(Message("spots/ambiguous_date", cell=cell))

    if style == YEAR_FIRST:
        year, month, day = first, second, third
    elif style == YEAR_LAST and order == "mdy":
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    if year < 100:
        year += 2000
    try:
        return int(pd.Timestamp(year, month, day).timestamp())
    except ValueError:
        raise ValueError(Message("spots/no_such_date", cell=cell)) from None
