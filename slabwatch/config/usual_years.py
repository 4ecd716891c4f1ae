"""Find the built-in usual year that goes with a site's place."""

import re
from functools import cache
from importlib.resources import files
from math import cos, radians, sin

from slabwatch.config.library import shipped

Coordinates = tuple[float, float]  # degrees north and east
# A line of zone.tab has a country, then ±DDMM[SS]±DDDMM[SS], and then the zone.
_CITY_LINE = re.compile(
    r"\w\w\t(?P<north>[+-]\d\d)(?P<north_minutes>\d\d)\d*"
    r"(?P<east>[+-]\d{3})(?P<east_minutes>\d\d)\d*\t(?P<zone>\S+)"
)


def usual_year_at(coordinates: Coordinates) -> str:
    """Return the name of the usual year that has the nearest of the places in data/usual-years.toml."""
    nearness = {}  # by usual year; a larger cosine is nearer
    for name, year in shipped("usual-years").items():
        nearness[name] = max(_cosine_between(coordinates, place) for place in year["places"].values())
    return max(nearness, key=nearness.__getitem__)


@cache
def city_of(timezone: str) -> Coordinates | None:
    """Return where a time zone's city is, by the tz database. UTC and fixed offsets have none."""
    database = files("tzdata") / "zoneinfo"
    cities = {}
    for line in (database / "zone.tab").read_text(encoding="utf-8").splitlines():
        city = _CITY_LINE.match(line)
        if city:
            north = _degrees(city["north"], city["north_minutes"])
            east = _degrees(city["east"], city["east_minutes"])
            cities[city["zone"].casefold()] = (north, east)
    if timezone.casefold() in cities:
        return cities[timezone.casefold()]
    # Browsers still give old names, such as Asia/Calcutta. A name with no place, like EST, has no city.
    rules = (database / "tzdata.zi").read_text(encoding="utf-8")
    links = re.findall(r"^L (\S+) (\S+/\S+)$", rules, re.MULTILINE)
    new_names = {old.casefold(): new.casefold() for new, old in links}
    return cities.get(new_names.get(timezone.casefold(), ""))


def _degrees(signed_degrees: str, minutes: str) -> float:
    size = abs(int(signed_degrees)) + int(minutes) / 60
    return -size if signed_degrees.startswith("-") else size


def _cosine_between(here: Coordinates, there: Coordinates) -> float:
    """Return the cosine of the angle between two places, by the spherical law of cosines."""
    north_degrees, east_degrees = here
    other_north_degrees, other_east_degrees = there
    north = radians(north_degrees)
    other_north = radians(other_north_degrees)
    eastward = radians(east_degrees - other_east_degrees)
    return sin(north) * sin(other_north) + cos(north) * cos(other_north) * cos(eastward)
