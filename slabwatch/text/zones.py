"""Read time zones as people and loggers write them."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import pandas as pd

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


def zone_names() -> list[str]:
    """Return the zones that are named for a place."""
    return sorted(name for name in _zone_names().values() if "/" in name and not name.startswith("Etc/"))


def _fixed(match: re.Match[str] | None) -> tzinfo | None:
    if not match or int(match[2]) > 14 or int(match[3] or 0) > 59:
        return None
    return timezone(
        (1 if match[1] == "+" else -1) * timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    )


@cache
def parse_zone(name: str) -> tzinfo:
    """Return an IANA zone, or a fixed offset such as UTC+2."""
    name = name.strip()
    if fixed := _fixed(_OFFSET.fullmatch(name) or _OFFSET.fullmatch("UTC" + name)):
        return fixed
    if name.casefold() in _zone_names():
        return ZoneInfo(_zone_names()[name.casefold()])
    cure = near_match(name, _zone_names().values()) or 'Write it like "Europe/Helsinki" or "UTC+2".'
    raise UsageError(f'"{name}" is not a time zone. {cure}')


def zone_named_in(text: str, clock: tzinfo) -> tzinfo | None:
    """Return the zone that a header names. `clock` settles an abbreviation with two meanings."""
    if match := _OFFSET.search(text):
        return _fixed(match)
    for name in re.findall(r"(?<![a-z])[a-z]+/[a-z_]+", text.casefold()):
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
