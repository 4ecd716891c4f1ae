"""Split time stamps into their fields, without yet deciding which is the day and which the month.

A file has few shapes of stamp, such as 00.00.0000 0:00. Each shape is matched once, and its digits
are then picked from all of its rows together.
"""

import re
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from slabwatch.text.zones import zone_offset_s

LONGEST_STAMP = 48
NO_OFFSET = np.iinfo(np.int32).min
# A style is how a date is written; it tells which orders are possible.
UNREAD, YEAR_FIRST, NAMED_MONTH, DOTS_YEAR_LAST, YEAR_LAST, SHORT_YEAR, NAMED_SHORT_YEAR = range(7)

_MONTHS = [
    *["jan|tammi", "feb|helmi", "mar|mär|mrz|maalis", "apr|huhti", "may|maj|mai|touko", "jun|kesä"],
    *["jul|heinä", "aug|elo", "sep|syys", "oct|okt|loka", "nov|marras", "dec|dez|joulu"],
]
_HALVES = [
    *[
        (r"a\.? ?m\.?", r"p\.? ?m\.?"),
        (r"ap\.?", r"ip\.?"),
        (r"f\.?m\.?", r"e\.?m\.?"),
        (r"f\.h\.", r"e\.h\."),
    ],
    *[
        (r"vorm\.?", r"nachm\.?"),
        (r"v\.?m\.?", r"n\.?m\.?"),
        (r"dop\.?", r"odp\.?|pop\.?"),
        (r"de\.", r"du\."),
    ],
    *[(r"π\.?μ\.?", r"μ\.?μ\.?"), ("öö", "ös"), ("дп", "пп"), ("ص", "م"), ("sa", "ch"), ("pg", "ptg")],
    *[("上午", "下午"), ("午前", "午後"), ("오전", "오후")],
]
_AM, _PM = ("|".join(marks) for marks in zip(*_HALVES, strict=True))
_NAME = r"(?:{})[a-zäöå]*\.?".format("|".join(_MONTHS))
_WEEKDAY = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|ma|ti|ke|to|pe|la|su|mån|tis|ons|tors?|fre|lör|sön)\.?,? "
)
_DATES = [
    r"(?P<a>0000|00?)(?P<mark>[-/.]) ?(?P<b>00?)(?P=mark) ?(?P<c>0000|00?)\.?",
    rf"(?P<a>0000|00?)(?:st|nd|rd|th)?[-/. ]*(?P<name>{_NAME})[-/, ]*(?P<c>0000|00)",
    rf"(?P<name>{_NAME})[-/ ]*(?P<a>00?)(?:st|nd|rd|th)?[-/, ]+(?P<c>0000|00)",
]
# After a colon a field need not be padded. After a point it must be, or it would be a plain number.
_TIME = (
    rf"(?:(?P<before>{_AM}|{_PM}) ?)?(?P<hour>00?)"
    r"(?:(?::|[.h](?=00))(?P<minute>00?)(?:(?::|\.(?=00))(?P<second>00?)(?:[.,:](?P<tenth>0)0*)?)?"
    rf"|(?= ?(?:{_AM}|{_PM})))(?: *(?P<after>{_AM}|{_PM}))?"
)
_ZONE = (
    r"(?: ?(?:utc|gmt)? ?(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?"
    r"| ?\(?(?P<zone>z|[a-z]{3,4})\)?)?"
)
_STAMPS = [
    *(
        re.compile(rf"(?:{_WEEKDAY})?{date}(?:(?:[t_/@,-]|,? +(?:klo |kl\.? |at |[-/@] )?){_TIME}{_ZONE})?")
        for date in _DATES
    ),
    *(re.compile(rf"{_TIME},? +{date}") for date in _DATES),
    re.compile(
        rf"(?P<a>0000)(?P<b>00)(?P<c>00)(?:[t _-]|(?=00:))"
        rf"(?P<hour>00):?(?P<minute>00)(?::?(?P<second>00))?{_ZONE}"
    ),
    re.compile(rf"(?P<a>0000)[-/ ](?P<c>(?P<day_of_year>000))[t ]{_TIME}{_ZONE}"),
]
_TIME_ALONE = re.compile(_TIME + _ZONE)
_TO_SHAPE = str.maketrans("123456789\xa0\u202f\t", "000000000   ")


@dataclass
class Stamps:
    """This holds each row's time of day, and its date's three numbers as written."""

    style: Any
    date: Any  # [row, 3]
    second: Any  # of the day
    offset_s: Any  # from UTC, or NO_OFFSET

    def __getitem__(self, rows: Any) -> "Stamps":
        parts = (getattr(self, part.name) for part in fields(self))
        if isinstance(rows, np.ndarray) and rows.dtype.kind == "i":  # `take` is several times quicker
            return Stamps(*(part.take(rows, axis=0) for part in parts))
        return Stamps(*(part[rows] for part in parts))

    @classmethod
    def of_seconds(cls, seconds: Any, is_utc: bool) -> "Stamps":
        """Return the stamps of seconds since 1970. NaN is unread."""
        known = ~np.isnan(seconds)
        days, second = np.divmod(np.round(np.where(known, seconds, 0)).astype(np.int64), 86400)
        months = days.astype("datetime64[D]").astype("datetime64[M]")
        year, month = np.divmod(months.astype(np.int64), 12)
        date = np.column_stack(
            [year + 1970, month + 1, days - months.astype("datetime64[D]").astype(np.int64) + 1]
        )
        offset_s = np.full(len(days), 0 if is_utc else NO_OFFSET, np.int32)
        style = np.where(known, YEAR_FIRST, UNREAD).astype(np.int8)
        return cls(style, date.astype(np.int16), second.astype(np.int32), offset_s)


class GrowingStamps:
    """These grow in place. Blocks that were joined at the end would take twice the memory."""

    _TYPES = (np.int8, np.int16, np.int32, np.int32)

    def __init__(self) -> None:
        self._parts = [bytearray() for _ in self._TYPES]

    def add(self, stamps: Stamps) -> None:
        for part, block, kind in zip(self._parts, vars(stamps).values(), self._TYPES, strict=True):
            part.extend(block.astype(kind, copy=False).tobytes())

    def taken(self) -> Stamps:
        """Return them all, and keep none."""
        style, date, second, offset_s = (np.frombuffer(self._parts.pop(0), kind) for kind in self._TYPES)
        return Stamps(style, date.reshape(-1, 3), second, offset_s)


@lru_cache(maxsize=4096)
def _match(shape: str) -> re.Match[str] | None:
    start, end = len(shape) - len(shape.lstrip(" '")), len(shape.rstrip())
    for pattern in _STAMPS:
        match = pattern.fullmatch(shape, start, end)
        if match and len(match["c"]) + len(match["a"]) < 8 and max(len(match["a"]), len(match["c"])) > 1:
            zone = match.groupdict().get("zone")
            return None if zone and zone_offset_s(zone) is None else match
    return None


def kind_of_cell(cell: str) -> str:
    """Return "stamp" for a date with a time, "date", "time", or an empty string."""
    shape = cell.lower().translate(_TO_SHAPE)
    if len(shape) > LONGEST_STAMP or "0" not in shape:
        return ""
    if match := _match(shape):
        return "stamp" if match["hour"] else "date"
    return "time" if _TIME_ALONE.fullmatch(shape.strip()) else ""


def is_half_of_day(cell: str) -> bool:
    return bool(re.fullmatch(f"{_AM}|{_PM}", cell.strip().lower()))


def split_stamps(texts: Any) -> Stamps:
    """Return the fields of each text. One that is no stamp gets the style UNREAD."""
    count = len(texts)
    stamps = Stamps(
        np.zeros(count, np.int8),
        np.zeros((count, 3), np.int16),
        np.zeros(count, np.int32),
        np.full(count, NO_OFFSET, np.int32),
    )
    if count == 0:
        return stamps
    codes = _character_codes(texts)
    digits = codes - codes.dtype.type(ord("0"))
    shapes = codes - digits * (digits < 10)
    changes = np.flatnonzero(np.append(True, (shapes[1:] != shapes[:-1]).any(axis=1)))
    shape_of_run, _ = pd.factorize(
        shapes[changes].view(f"S{shapes.shape[1] * shapes.itemsize}").ravel().astype(object)
    )
    shape_of_row = np.repeat(shape_of_run, np.diff(np.append(changes, count)))
    order = np.argsort(shape_of_row, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(shape_of_row[order])) + 1):
        shape = "".join(chr(code).lower()[0] for code in shapes[rows[0]] if code).translate(_TO_SHAPE)
        if len(shape) <= LONGEST_STAMP and (match := _match(shape)):
            whole = len(rows) == count
            _fill(stamps, slice(None) if whole else rows, match, digits if whole else digits[rows])
    return stamps


def _character_codes(texts: Any) -> Any:
    """Return the codes by row and position.

    A text that is too long keeps one too many, and so stays unread.
    """
    try:
        codes = np.asarray(texts, dtype=f"S{LONGEST_STAMP + 1}").view(np.uint8)
    except UnicodeEncodeError:
        codes = np.asarray(texts, dtype=f"U{LONGEST_STAMP + 1}").view(np.uint32)
    codes = codes.reshape(len(texts), -1)
    return np.ascontiguousarray(codes[:, : np.flatnonzero(np.append(True, codes.any(axis=0)))[-1] + 1])


def _fill(stamps: Stamps, rows: Any, match: re.Match[str], digits: Any) -> None:
    found = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str) -> Any:
        value = np.zeros(len(digits), np.int32)
        for position in range(*match.span(name)) if name in found else ():
            value = value * 10 + digits[:, position]
        return value

    hour, minute, second = number("hour"), number("minute"), number("second")
    valid = (minute < 60) & (second <= 60) & ((hour < 24) | ((hour == 24) & (minute + second == 0)))
    if half := found.get("before") or found.get("after"):
        hour = np.where(hour > 12, hour, hour % 12 + 12 * bool(re.fullmatch(_PM, half)))
    stamps.style[rows] = np.where(valid, _style(found), UNREAD)
    stamps.second[rows] = hour * 3600 + minute * 60 + second + (number("tenth") >= 5)
    stamps.date[rows, 0], stamps.date[rows, 2] = number("a"), number("c")
    stamps.date[rows, 1] = _month(found["name"]) if "name" in found else number("b")
    if "day_of_year" in found:
        days = (number("a") - 1970).astype("datetime64[Y]").astype("datetime64[D]") + (number("c") - 1)
        stamps.date[rows] = Stamps.of_seconds(86400.0 * days.astype(np.int64), False).date
        stamps.style[rows] *= stamps.date[rows, 0] == number("a")
    if "sign" in found:
        stamps.offset_s[rows] = int(found["sign"] + "1") * (
            number("zone_hour") * 3600 + number("zone_minute") * 60
        )
    elif "zone" in found:
        stamps.offset_s[rows] = zone_offset_s(found["zone"])


def _month(name: str) -> int:
    return max(
        number for number, starts in enumerate(_MONTHS, 1) if re.match(starts, name)
    )  # marras, not mar


def _style(found: dict[str, str]) -> int:
    if len(found["a"]) == 4:
        return YEAR_FIRST
    if "name" in found:
        return NAMED_MONTH if len(found["c"]) == 4 else NAMED_SHORT_YEAR
    if len(found["c"]) == 4:
        return DOTS_YEAR_LAST if found["mark"] == "." else YEAR_LAST
    return SHORT_YEAR
