"""Read time zones as people and loggers write them."""

import re
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import pandas as pd

from slabwatch.errors import UsageError, near_match
from slabwatch.messages import Message

# Hours east of UTC, by a zone's abbreviation.
# fmt: off
_OFFSET_HOURS = {
    "z": 0, "utc": 0, "gmt": 0,
    "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3, "msk": 3,
    "jst": 9, "kst": 9, "awst": 8, "acst": 9.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
    "nst": -3.5, "ndt": -2.5, "ast": -4, "adt": -3, "est": -5, "edt": -4, "cst": -6, "cdt": -5,
    "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10,
}
# fmt: on
_OTHER_OFFSET_HOURS = {"cst": 8, "ast": 3, "bst": 6, "pst": 8}  # what the same letters mean in Asia
_ORDINARY_WORDS = ("wet", "west")  # in a header these are seldom zones
# A header such as "EST/EDT" means a clock that keeps summer time. These are found by their winter names.
_ZONE_WITH_SUMMER_TIME = {
    "est": "America/New_York",
    "cst": "America/Chicago",
    "mst": "America/Denver",
    "pst": "America/Los_Angeles",
    "gmt": "Europe/London",
    "cet": "Europe/Berlin",
    "eet": "Europe/Helsinki",
    "aest": "Australia/Sydney",
}
# The sign, hours and minutes of an offset such as UTC+2 or GMT-03:30.
_OFFSET = re.compile(r"(?:utc|gmt) ?([-+−]) ?(\d\d?)(?::?(\d\d))?(?!\d)", re.IGNORECASE)
_LARGEST_OFFSET_HOURS = 14  # of any zone in the tz database


def zone_offset_s(abbreviation: str) -> int | None:
    """Return the seconds east of UTC that an abbreviation such as EET means, or None if it is unknown."""
    hours = _OFFSET_HOURS.get(abbreviation.lower())
    if hours is None:
        return None
    return int(hours * 3600)


@cache
def _zones_by_folded_name() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}


def zone_names() -> list[str]:
    """Return the zones that are named for a place."""
    names = _zones_by_folded_name().values()
    return sorted(name for name in names if "/" in name and not name.startswith("Etc/"))


def _fixed_zone(offset: re.Match[str]) -> tzinfo | None:
    """Return the zone for a match of `_OFFSET`, or None if no clock has such an offset."""
    hours = int(offset[2])
    minutes = int(offset[3] or 0)
    if hours > _LARGEST_OFFSET_HOURS or minutes > 59:
        return None
    size = timedelta(hours=hours, minutes=minutes)
    return timezone(size if offset[1] == "+" else -size)


@cache
def parse_zone(name: str) -> tzinfo:
    """Return an IANA zone, or a fixed offset such as UTC+2 or +02:00. Raise UsageError for anything else."""
    name = name.strip()
    offset = _OFFSET.fullmatch(name) or _OFFSET.fullmatch("UTC" + name)
    if offset:
        fixed_zone = _fixed_zone(offset)
        if fixed_zone:
            return fixed_zone
    known_zones = _zones_by_folded_name()
    if name.casefold() in known_zones:
        return ZoneInfo(known_zones[name.casefold()])
    cure = near_match(name, known_zones.values())
    if not cure:
        cure = Message("timezone/example")
    raise UsageError(Message("timezone/unknown", name=name, cure=cure))


def zone_named_in(text: str, clock: tzinfo) -> tzinfo | None:
    """Return the zone that a header names by an offset, an IANA name or an abbreviation, if it names one.

    Args:
        text: The header.
        clock: The zone that the logger is expected to keep. It settles an abbreviation with two meanings.
    """
    offset = _OFFSET.search(text)
    if offset:
        return _fixed_zone(offset)
    for name in re.findall(r"(?<![a-z])[a-z]+/[a-z_]+", text.casefold()):
        if name in _zones_by_folded_name():
            return ZoneInfo(_zones_by_folded_name()[name])
    return _zone_abbreviated_in(text, clock)


def _zone_abbreviated_in(text: str, clock: tzinfo) -> tzinfo | None:
    words = re.findall(r"[^\W\d_]{3,}", text.lower())
    abbreviations = [word for word in words if word in _OFFSET_HOURS and word not in _ORDINARY_WORDS]
    if not abbreviations:
        return None
    if len(set(abbreviations)) > 1:
        for abbreviation in abbreviations:
            if abbreviation in _ZONE_WITH_SUMMER_TIME:
                return ZoneInfo(_ZONE_WITH_SUMMER_TIME[abbreviation])
        return None
    abbreviation = abbreviations[0]
    if abbreviation in _OTHER_OFFSET_HOURS:
        clock_offset = pd.Timestamp("2020-01-01", tz=clock).utcoffset()
        if clock_offset == timedelta(hours=_OTHER_OFFSET_HOURS[abbreviation]):
            return clock
    return timezone(timedelta(hours=_OFFSET_HOURS[abbreviation]))
