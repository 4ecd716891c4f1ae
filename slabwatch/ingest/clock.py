"""Loggers' clocks: zones named in files, and the way from wall-clock time to UTC."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from slabwatch.arrays import Bools, Ints
from slabwatch.errors import UsageError, near_match

_HOURS = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2},
    **{"eet": 2, "eest": 3, "msk": 3, "jst": 9, "kst": 9, "awst": 8, "acst": 9.5, "aest": 10, "aedt": 11},
    **{
        "nzst": 12,
        "nzdt": 13,
        "nst": -3.5,
        "ndt": -2.5,
        "ast": -4,
        "adt": -3,
        "est": -5,
        "edt": -4,
        "cst": -6,
    },
    **{"cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10},
}
_OTHER_HOURS = {"cst": 8, "ast": 3, "bst": 6, "pst": 8}  # what the same letters mean elsewhere
_CHANGING = {
    **{
        "est": "America/New_York",
        "cst": "America/Chicago",
        "mst": "America/Denver",
        "pst": "America/Los_Angeles",
    },
    **{"gmt": "Europe/London", "cet": "Europe/Berlin", "eet": "Europe/Helsinki", "aest": "Australia/Sydney"},
}
_OFFSET = re.compile(r"(?:utc|gmt) ?([-+−]) ?(\d\d?)(?::?(\d\d))?(?!\d)", re.IGNORECASE)


def zone_offset_s(abbreviation: str) -> int | None:
    hours = _HOURS.get(abbreviation.lower())
    return None if hours is None else int(hours * 3600)


@cache
def _zone_names() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}


def _fixed(match: re.Match[str] | None) -> tzinfo | None:
    if not match or int(match[2]) > 14 or int(match[3] or 0) > 59:
        return None
    return timezone(
        (1 if match[1] == "+" else -1) * timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    )


@cache
def parse_zone(name: str) -> tzinfo:
    """An IANA zone, or a fixed offset such as UTC+2."""
    name = name.strip()
    if fixed := _fixed(_OFFSET.fullmatch(name) or _OFFSET.fullmatch("UTC" + name)):
        return fixed
    if name.casefold() in _zone_names():
        return ZoneInfo(_zone_names()[name.casefold()])
    cure = near_match(name, _zone_names().values()) or 'Write it like "Europe/Helsinki" or "UTC+2".'
    raise UsageError(f'"{name}" is not a time zone. {cure}')


def zone_named_in(text: str, clock: tzinfo) -> tzinfo | None:
    """The zone that a header names. `clock` settles an abbreviation with two meanings."""
    if match := _OFFSET.search(text):
        return _fixed(match)
    for name in re.findall(r"[a-z]+/[a-z_]+", text.casefold()):
        if name in _zone_names():
            return ZoneInfo(_zone_names()[name])
    words = [
        word
        for word in re.findall(r"[^\W\d_]{3,}", text.lower())
        if word in _HOURS and word not in ("wet", "west")
    ]
    if len(set(words)) > 1:
        return next((ZoneInfo(_CHANGING[word]) for word in words if word in _CHANGING), None)
    if not words:
        return None
    elsewhere = _OTHER_HOURS.get(words[0])
    if elsewhere and pd.Timestamp("2020-01-01", tz=clock).utcoffset() == timedelta(hours=elsewhere):
        return clock
    return timezone(timedelta(hours=_HOURS[words[0]]))


def to_utc(local_s: Ints, starts: Bools, zone: tzinfo, warnings: list[str]) -> Ints:
    """UTC seconds from wall-clock ones in the order of measuring. `starts` marks each device's first row."""
    if (offset := zone.utcoffset(None)) is not None:
        return local_s - int(offset.total_seconds())
    wall = pd.DatetimeIndex(local_s.astype("datetime64[s]"))
    either = [
        wall.tz_localize(zone, ambiguous=np.full(len(wall), summer), nonexistent="NaT").asi8
        for summer in (True, False)
    ]
    earlier, later = np.minimum(*either), np.maximum(*either)
    if (missing := earlier == np.iinfo(np.int64).min).any():
        first = wall[missing][0]
        standard = (first - pd.Timedelta(days=2)).tz_localize(zone, nonexistent="shift_backward").utcoffset()
        warnings.append(
            f"{first:%Y-%m-%d %H:%M} does not exist in {zone}, so `clock` is wrong: "
            "this logger keeps no summer "
            f'time. It was read as {timezone(standard)}. Set clock = "{timezone(standard)}", '
            "or what the logger shows."
        )
        return local_s - int(standard.total_seconds())
    repeated = np.flatnonzero(earlier != later)
    breaks = (np.diff(repeated) > 1) | starts[repeated[1:]] | (np.abs(np.diff(local_s[repeated])) > 7200)
    for rows in np.split(repeated, np.flatnonzero(breaks) + 1) if len(repeated) else ():
        second_pass = rows[_second_pass(local_s, earlier, rows, zone, warnings) :]
        earlier[second_pass] = later[second_pass]
    return earlier


def _second_pass(local_s: Ints, utc_s: Ints, rows: Ints, zone: tzinfo, warnings: list[str]) -> int:
    """How many of the `rows` in autumn's repeated hour came before the clock went back."""
    steps = np.diff(local_s[rows])
    for turned in (steps < 0, steps == 0):
        if turned.any():
            return int(turned.argmax()) + 1
    if rows[0] < 2:
        return len(rows)
    usual_s = np.median(np.diff(local_s[max(rows[0] - 10, 0) : rows[0]]))
    if (
        usual_s <= 3600
        and rows[-1] + 1 < len(local_s)
        and local_s[rows[-1] + 1] - local_s[rows[-1]] == usual_s
    ):
        warnings.append(
            f"The hour that {zone} repeats on "
            f"{local_s[rows[0]].astype('datetime64[s]').astype('datetime64[D]')} "
            "comes only once. If this logger keeps no summer time, give `clock` as an offset, "
            'such as "UTC+2".'
        )
    step_s = utc_s[rows[0]] - utc_s[rows[0] - 1]
    return 0 if abs(step_s + 3600 - usual_s) < abs(step_s - usual_s) else len(rows)
