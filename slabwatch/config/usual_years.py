"""Find the built-in usual year that goes with a site's place."""

import re
from functools import cache
from importlib.resources import files
from math import cos, radians, sin

from slabwatch.config.library import shipped

Coordinates = tuple[float, float]  # degrees north and east


def usual_year_at(coordinates: Coordinates) -> str:
    """Return the name of the usual year that has the nearest of the places in data/usual-years.toml."""
    nearness = {}
    for name, year in shipped("usual-years").items():
        nearness[name] = max(_cosine_between(coordinates, place) for place in year["places"].values())
    return max(nearness, key=nearness.__getitem__)


@cache
def city_of(timezone: str) -> Coordinates | None:
    """Return where a time zone's city is, by the tz database. UTC and fixed offsets have none."""
    database = files("tzdata") / "zoneinfo"
    cities = {}
    for line in (database / "zone.tab").read_text(encoding="utf-8").splitlines():
        # A line has a country, then ±DDMM[SS]±DDDMM[SS], and then the zone.
        if match := re.match(r"\w\w\t([+-]\d\d)(\d\d)\d*([+-]\d{3})(\d\d)\d*\t(\S+)", line):
            cities[match[5].casefold()] = (_degrees(match[1], match[2]), _degrees(match[3], match[4]))
    if timezone.casefold() in cities:
        return cities[timezone.casefold()]
    # Browsers still give old names, such as Asia/Calcutta. A name like EST links only to a like clock.
    rules = (database / "tzdata.zi").read_text(encoding="utf-8")
    links = re.findall(r"^L (\S+) (\S+/\S+)$", rules, re.MULTILINE)
    new_names = {old.casefold(): new.casefold() for new, old in links}
    return cities.get(new_names.get(timezone.casefold(), ""))


def _degrees(signed_degrees: str, minutes: str) -> float:
    size = abs(int(signed_degrees)) + int(minutes) / 60
    return -size if signed_degrees.startswith("-") else size


def _cosine_between(here: Coordinates, there: Coordinates) -> float:
    """Return the cosine of the angle between two places, seen from the earth's centre."""
    north, other_north = radians(here[0]), radians(there[0])
    eastward = radians(here[1] - there[1])
    return sin(north) * sin(other_north) + cos(north) * cos(other_north) * cos(eastward)
