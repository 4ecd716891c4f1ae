"""Split time stamps into their fields, without yet deciding which is the day and which the month.

A file has few shapes of stamp, such as 00.00.0000 0:00. Each shape is matched once, and its digits
are then picked from all of its rows together. That is what makes millions of rows quick to read.
"""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from slabwatch.ingest.times import spellings
from slabwatch.text.zones import zone_offset_s

SECONDS_IN_DAY = 86400  # a whole number, so that arrays of whole seconds stay whole
NO_OFFSET = np.iinfo(np.int32).min  # of a stamp that names no zone

# A style is how a date is written. It tells which orders of day, month and year are possible.
UNREAD = 0  # the text is no stamp
YEAR_FIRST = 1  # 2025-03-13
NAMED_MONTH = 2  # 13 Mar 2025
DOTS_YEAR_LAST = 3  # 13.3.2025
YEAR_LAST = 4  # 13/03/2025
SHORT_YEAR = 5  # 13/03/25
NAMED_SHORT_YEAR = 6  # 13-Mar-25

CellKind = Literal["stamp", "date", "time", ""]


@dataclass
class Stamps:
    """The date and time of each row, as the file has them. Each field is an array with an item for a row.

    Attributes:
        style: How the date is written, or UNREAD.
        date: The date's three numbers in their written order, as [row, 3]. A named month is in the middle.
        second: The seconds since midnight.
        offset_s: The stamp's own offset from UTC, or NO_OFFSET.
    """

    style: Any
    date: Any
    second: Any
    offset_s: Any

    def __getitem__(self, rows: Any) -> "Stamps":
        """Return the stamps of some rows, which are given as a slice, a mask or their numbers."""
        return Stamps(
            style=_select(self.style, rows),
            date=_select(self.date, rows),
            second=_select(self.second, rows),
            offset_s=_select(self.offset_s, rows),
        )

    @classmethod
    def of_seconds(cls, seconds: Any, is_utc: bool) -> "Stamps":
        """Return the stamps of seconds since 1970. NaN is unread."""
        is_read = ~np.isnan(seconds)
        whole_seconds = np.round(np.where(is_read, seconds, 0)).astype(np.int64)
        days, second = np.divmod(whole_seconds, SECONDS_IN_DAY)
        offset_s = 0 if is_utc else NO_OFFSET
        return cls(
            style=np.where(is_read, YEAR_FIRST, UNREAD).astype(np.int8),
            date=_year_month_day(days),
            second=second.astype(np.int32),
            offset_s=np.full(len(days), offset_s, np.int32),
        )


def _select(array: Any, rows: Any) -> Any:
    if isinstance(rows, np.ndarray) and rows.dtype.kind == "i":
        return array.take(rows, axis=0)  # several times quicker than indexing
    return array[rows]


def _year_month_day(days: Any) -> Any:
    """Return the dates of days since 1970, as [row, 3]."""
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    years_since_1970, months_since_january = np.divmod(months.astype(np.int64), 12)
    day_of_month = days - months.astype("datetime64[D]").astype(np.int64) + 1
    return np.column_stack([years_since_1970 + 1970, months_since_january + 1, day_of_month]).astype(np.int16)


class GrowingStamps:
    """Stamps that grow in place, a block of rows at a time. Joining blocks would take twice the memory."""

    _TYPES = {"style": np.int8, "date": np.int16, "second": np.int32, "offset_s": np.int32}

    def __init__(self) -> None:
        self._buffers = {field: bytearray() for field in self._TYPES}

    def add(self, stamps: Stamps) -> None:
        for field, dtype in self._TYPES.items():
            self._buffers[field].extend(getattr(stamps, field).astype(dtype, copy=False).tobytes())

    def take_all(self) -> Stamps:
        """Hand over all the stamps and keep none, so that the caller can free their memory."""
        arrays = {}
        for field, dtype in self._TYPES.items():
            arrays[field] = np.frombuffer(self._buffers.pop(field), dtype)
        arrays["date"] = arrays["date"].reshape(-1, 3)
        return Stamps(**arrays)


def kind_of_cell(cell: str) -> CellKind:
    """Return "stamp" for a date with a time, "date" or "time" for one alone, and else an empty string."""
    shape = cell.lower().translate(spellings.TO_SHAPE)
    if len(shape) > spellings.LONGEST_STAMP or "0" not in shape:
        return ""
    match = spellings.match_stamp(shape)
    if match and match["hour"]:
        return "stamp"
    if match:
        return "date"
    if spellings.is_time_of_day(shape):
        return "time"
    return ""


def has_date(cell: str) -> bool:
    """Tell whether a cell is a date, with or without a time of day."""
    return kind_of_cell(cell) in ("stamp", "date")


def split_stamps(texts: Any) -> Stamps:
    """Return the fields of each text in an array. A text that is no stamp gets the style UNREAD."""
    count = len(texts)
    stamps = Stamps(
        style=np.full(count, UNREAD, np.int8),
        date=np.zeros((count, 3), np.int16),
        second=np.zeros(count, np.int32),
        offset_s=np.full(count, NO_OFFSET, np.int32),
    )
    if count == 0:
        return stamps
    codes = _character_codes(texts)
    digits = codes - codes.dtype.type(ord("0"))  # unsigned, so every other character comes to 10 or more
    shapes = codes - digits * (digits < 10)  # each digit becomes 0; a mask does that quickest
    for rows in _rows_by_shape(shapes):
        shape = _shape_text(shapes[rows[0]])
        if len(shape) > spellings.LONGEST_STAMP:
            continue
        match = spellings.match_stamp(shape)
        if not match:
            continue
        if len(rows) == count:  # the usual case, which needs no copy
            _fill(stamps, slice(None), _ShapeFields(match, digits))
        else:
            _fill(stamps, rows, _ShapeFields(match, digits[rows]))
    return stamps


def _character_codes(texts: Any) -> Any:
    """Return the texts' character codes as [row, position], padded with zeros.

    A text that is too long for a stamp keeps one character too many, and so stays unread.
    """
    width = spellings.LONGEST_STAMP + 1
    try:
        codes = np.asarray(texts, dtype=f"S{width}").view(np.uint8)
    except UnicodeEncodeError:
        codes = np.asarray(texts, dtype=f"U{width}").view(np.uint32)
    codes = codes.reshape(len(texts), -1)
    last_used = np.flatnonzero(codes.any(axis=0)).max(initial=0)
    return np.ascontiguousarray(codes[:, : last_used + 1])


def _rows_by_shape(shapes: Any) -> list[Any]:
    """Return the numbers of the rows that have each shape. Only the first of a run of equals is looked up."""
    differs_from_previous = (shapes[1:] != shapes[:-1]).any(axis=1)
    run_starts = np.flatnonzero(np.append(True, differs_from_previous))
    run_lengths = np.diff(np.append(run_starts, len(shapes)))
    shape_bytes = shapes[run_starts].view(f"S{shapes.shape[1] * shapes.itemsize}").ravel()
    shape_of_run, _ = pd.factorize(shape_bytes.astype(object))
    shape_of_row = np.repeat(shape_of_run, run_lengths)
    order = np.argsort(shape_of_row, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(shape_of_row[order])) + 1)


def _shape_text(codes: Any) -> str:
    """Return a row's shape as text. A few capitals turn into two small letters, which must not shift it."""
    characters = [chr(code).lower()[0] for code in codes if code]
    return "".join(characters).translate(spellings.TO_SHAPE)


class _ShapeFields:
    """The fields of all the rows that have one shape, by the names of the groups in `spellings`."""

    def __init__(self, match: re.Match[str], digits: Any) -> None:
        self._match = match
        self._digits = digits  # [row, position]
        self.written = {name: text for name, text in match.groupdict().items() if text}

    def number(self, name: str) -> Any:
        """Return a field's value in each row, or zeros if the shape lacks that field."""
        value = np.zeros(len(self._digits), np.int32)
        if name in self.written:
            for position in range(*self._match.span(name)):
                value = value * 10 + self._digits[:, position]
        return value


def _fill(stamps: Stamps, rows: Any, fields: _ShapeFields) -> None:
    """Write the fields of one shape's rows into `stamps`."""
    second_of_day, is_valid = _time_of_day(fields)
    stamps.second[rows] = second_of_day
    if "day_of_year" in fields.written:
        year = fields.number("first")
        new_year = (year - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64)
        date = _year_month_day(new_year + fields.number("day_of_year") - 1)
        stamps.date[rows] = date
        is_valid &= date[:, 0] == year  # day 0 and day 367 fall in other years
    else:
        stamps.date[rows, 0] = fields.number("first")
        stamps.date[rows, 1] = _middle_number(fields)
        stamps.date[rows, 2] = fields.number("last")
    stamps.style[rows] = np.where(is_valid, _style(fields.written), UNREAD)
    stamps.offset_s[rows] = _offset_s(fields)


def _time_of_day(fields: _ShapeFields) -> tuple[Any, Any]:
    """Return each row's seconds since midnight, to the nearest second, and whether a clock can show them."""
    hour = fields.number("hour")
    minute = fields.number("minute")
    second = fields.number("second")
    is_end_of_day = (hour == 24) & (minute + second == 0)  # some loggers write midnight as 24:00
    is_valid = ((hour < 24) | is_end_of_day) & (minute < 60) & (second <= 60)  # 60 is a leap second
    half_day_mark = fields.written.get("half_before", fields.written.get("half_after"))
    if half_day_mark:
        hours_before = 12 if spellings.is_afternoon(half_day_mark) else 0
        hour = np.where(hour > 12, hour, hour % 12 + hours_before)
    rounds_up = fields.number("tenth") >= 5
    return hour * 3600 + minute * 60 + second + rounds_up, is_valid


def _middle_number(fields: _ShapeFields) -> Any:
    if "month_name" in fields.written:
        return spellings.month_number(fields.written["month_name"])
    return fields.number("middle")


def _offset_s(fields: _ShapeFields) -> Any:
    if "sign" in fields.written:
        size_s = fields.number("zone_hour") * 3600 + fields.number("zone_minute") * 60
        return -size_s if fields.written["sign"] == "-" else size_s
    if "zone" in fields.written:
        return zone_offset_s(fields.written["zone"])
    return NO_OFFSET


def _style(written: dict[str, str]) -> int:
    if len(written["first"]) == 4:
        return YEAR_FIRST
    has_whole_year = len(written["last"]) == 4
    if "month_name" in written:
        return NAMED_MONTH if has_whole_year else NAMED_SHORT_YEAR
    if not has_whole_year:
        return SHORT_YEAR
    if written["mark"] == ".":
        return DOTS_YEAR_LAST
    return YEAR_LAST
