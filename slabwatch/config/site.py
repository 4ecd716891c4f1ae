"""Read a site's description from site.toml, and check every name in it."""

import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from functools import cached_property, lru_cache
from math import inf
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import pandas as pd
from pydantic import AfterValidator, Field

from slabwatch.config.base import Table, lookup, toml_text, validate
from slabwatch.config.events import Event
from slabwatch.config.instruments import (
    STATES,
    Calibration,
    Exclusion,
    Latitude,
    Longitude,
    Point,
    Source,
    ZoneName,
)
from slabwatch.config.library import MaterialKeys, shipped, with_library
from slabwatch.config.notices import NoticeKeys
from slabwatch.config.slab import TIGHT_UNDERSIDE, Slab, Span, find_slab, vapour_resistance, with_cast_layers
from slabwatch.config.structure import Building, Foundation, Zone
from slabwatch.errors import UsageError
from slabwatch.models.materials.layers import SAME_DEPTH_M, Layer, Material, between, faces_m, spans
from slabwatch.text.zones import parse_zone

Setting = Literal["indoor", "outdoor", "crawl_space", "concrete", "ground", "structure", "unplaced"]
LEAST_UNCERTAINTY_RH = 1.0


class Site(Table):
    name: Annotated[str, Field(min_length=1)]
    timezone: ZoneName
    simulated: bool = False
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    building: Building | None = None
    foundation: Foundation | None = None
    sources: dict[str, Source] = {}
    zones: dict[str, Zone] = {}
    points: dict[str, Point] = {}
    calibrations: list[Calibration] = []
    exclusions: list[Exclusion] = []
    events: list[Event] = []
    usual_year: (
        Annotated[str, AfterValidator(lambda name: lookup(name, shipped("usual-years"), "usual year"))] | None
    ) = None
    materials: dict[str, MaterialKeys] = {}
    notices: NoticeKeys = NoticeKeys()
    keep_history: bool = False  # no dated copy is thinned out

    @property
    def coordinates(self) -> tuple[float, float] | None:
        """Return its latitude and longitude: as given, or else those that its weather is fetched for."""
        places = [(self.latitude, self.longitude)]
        places += [(source.latitude, source.longitude) for source in self.sources.values()]
        return next(((north, east) for north, east in places if north is not None and east is not None), None)

    @property
    def live_sources(self) -> dict[str, Source]:
        return {name: keys for name, keys in self.sources.items() if keys.live}

    @property
    def is_simulated(self) -> bool:
        return self.simulated or "(simulated)" in self.name.casefold()

    @cached_property
    def zone_info(self) -> tzinfo:
        return parse_zone(self.timezone)

    def local(self, time: Any) -> Any:
        """Return a UTC time, or an index of them, as the site's wall clock shows it."""
        times = time if isinstance(time, pd.DatetimeIndex) else pd.Timestamp(time)
        return times.tz_localize(UTC).tz_convert(self.zone_info).tz_localize(None)

    @cached_property
    def all_materials(self) -> dict[str, Material]:
        return with_library(self.materials)

    @cached_property
    def layers(self) -> dict[str, list[Layer]]:
        return {
            name: with_cast_layers(
                zone,
                [keys.layer(self.all_materials) for keys in zone.layers],
                [point.depth_m for point in self.points_in(name).values() if point.rh or point.finds_columns],
            )
            for name, zone in self.zones.items()
        }

    @cached_property
    def slabs(self) -> dict[str, Slab]:
        """Return the slab of each zone that has one."""
        found = {name: find_slab(zone, self.layers[name]) for name, zone in self.zones.items()}
        return {name: slab for name, slab in found.items() if slab}

    def slab(self, zone: str) -> Slab | None:
        return self.slabs.get(zone)

    @cached_property
    def zone_names(self) -> dict[str, str]:
        """Return the zone that each name means. One that was removed with a reason still means itself."""
        removed = {one.zone: one.zone for one in self.exclusions if one.zone}
        former = {old: name for name, zone in self.zones.items() for old in zone.formerly}
        return removed | former | {name: name for name in self.zones}

    def of_zone(self, zone: str) -> "Site":
        """Return the description without the other zones, and without all that belongs only to them."""
        points = {name: one for name, one in self.points.items() if one.air or one.zone == zone}
        elsewhere = {one.source for one in self.points.values()} - {one.source for one in points.values()}
        keys: dict[str, Any] = {name: getattr(self, name) for name in Site.model_fields} | {
            "zones": {zone: self.zones[zone]},
            "points": points,
            "sources": {name: one for name, one in self.sources.items() if name not in elsewhere},
            "calibrations": [one for one in self.calibrations if one.point in points],
            "exclusions": [one for one in self.exclusions if one.point in points or one.zone == zone],
            "events": list(self.events_in(zone)),
            "notices": NoticeKeys(),
        }
        return Site.model_construct(**keys)

    @property
    def fingerprint(self) -> str:
        return f"{self.model_dump_json()} {self.layers}"

    def points_in(self, zone: str) -> dict[str, Point]:
        """Return the points inside a zone, from the top down."""
        inside = [
            (name, point) for name, point in self.points.items() if point.zone == zone and not point.air
        ]
        return dict(sorted(inside, key=lambda item: item[1].depth_m))

    def air_point(self, kind: str) -> str | None:
        """Return the point in that air, if there is just one."""
        names = [name for name, point in self.points.items() if point.air == kind]
        return names[0] if len(names) == 1 else None

    def events_in(self, zone: str) -> tuple[Event, ...]:
        """Return a zone's events in order of date. Water before its casting never reached its slab."""
        cast = self.zones[zone].cast or datetime.min
        own = [one for one in self.events if one.zone in (None, zone) and not (one.wets and one.date < cast)]
        return tuple(sorted(own, key=lambda one: one.date))

    @property
    def normals(self) -> str | None:
        """Return the name of its usual year: as given, or else the one that goes with its time zone."""
        years = shipped("usual-years").items()
        return self.usual_year or next(
            (name for name, year in years if self.timezone in year.get("timezones", ())), None
        )

    def soil(self) -> Material | None:
        return self.foundation.soil.resolve(self.all_materials) if self.foundation else None

    def is_coated(self, zone: str, at: datetime) -> bool:
        return (self.zones[zone].coated or datetime.max) <= at

    def above(self, zone: str) -> str | None:
        return self.zones[zone].above or self.air_point("indoor")

    def area_m2(self, zone: str) -> float | None:
        """Return the zone's area as given, or else the whole building's."""
        return self.zones[zone].area_m2 or (
            self.building.length_m * self.building.width_m if self.building else None
        )

    def over_air(self, zone: str) -> bool:
        below = self.zones[zone].below
        return bool(self.points[below].air if below else self.foundation and self.foundation.crawl_space)

    def dries_both_ways(self, zone: str) -> bool:
        """Tell whether a slab is said to dry both ways, and nothing under it belies that."""
        keys, slab = self.zones[zone], self.slab(zone)
        if keys.drying != "both" or slab is None:
            return keys.drying == "both"
        under = between(self.layers[zone], slab.bottom_m, inf)
        on_ground = (keys.below or self.foundation) and not self.over_air(zone)
        if on_ground or any(layer.material.kind == "ground" for layer in under):
            return False
        return vapour_resistance(under) < TIGHT_UNDERSIDE

    def excluded(self, point: str, quantity: str) -> list[Exclusion]:
        return [one for one in self.exclusions if one.point == point and one.quantity in (None, quantity)]

    def setting(self, name: str) -> Setting:
        """Return what surrounds a point.

        A slab's faces count as concrete, and the top of the fill as ground.
        """
        point = self.points[name]
        if point.air or point.zone is None:
            return point.air or "unplaced"
        layers = self.layers[point.zone]
        touching = {m.kind for m, top, bottom in spans(layers) if Span(top, bottom).holds(point.depth_m)}
        if (point.edge_distance_m or 0) < 0:
            return "ground"
        if "concrete" in touching:
            return "concrete"
        under = point.depth_m >= faces_m(layers)[-1] - SAME_DEPTH_M and not (
            touching and self.over_air(point.zone)
        )
        return "ground" if "ground" in touching or under else "structure"

    def uncertainty_rh(self, name: str, at: datetime) -> float:
        """Return the uncertainty as given; else 2 points for a probe calibrated by then, and 3 if not."""
        if (given := self.points[name].uncertainty_rh) is not None:
            return max(given, LEAST_UNCERTAINTY_RH)
        calibrated = any(
            c.point == name and c.quantity == "rh" and (c.start or at) <= at for c in self.calibrations
        )
        return 2.0 if calibrated else 3.0


@dataclass
class Description:
    """This is site.toml as a run read it."""

    text: str

    @cached_property
    def site(self) -> Site:
        return _parsed(self.text, Path("site.toml"))


def read_description(folder: Path) -> Description:
    description = Description(toml_text(folder / "site.toml")[0])
    description.site = _parsed(description.text, folder / "site.toml")
    return description


@lru_cache(maxsize=4)  # a run and a page each ask several times, and a large block takes a while
def _parsed(text: str, path: Path) -> Site:
    return parse_site(tomllib.loads(text), path)


def load_site(folder: Path) -> Site:
    return read_description(folder).site


def parse_site(given: dict[str, Any], path: Path) -> Site:
    """Validate the tables of a site.toml. Errors name `path`."""
    try:
        zone = parse_zone(str({key.casefold(): value for key, value in given.items()}.get("timezone")))
    except UsageError:
        zone = UTC  # validation names the fault
    site = validate(Site, given, path, {"zone": zone})
    try:
        site = _with_exact_names(site)
        _check_materials(site)
        _check_places(site)
        _check_calibrations(site)
    except ValueError as error:
        raise UsageError(f"{path}: {error}".rstrip(".") + ("" if str(error).endswith("?") else ".")) from None
    return site


@contextmanager
def _at(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


T = TypeVar("T", bound=Table)


def _with_exact_names(site: Site) -> Site:
    targets: dict[str, tuple[str, Collection[str]]] = {
        "source": ("source", site.sources),
        "zone": ("zone", site.zones),
    }
    targets |= dict.fromkeys(("point", "above", "below", "cold_junction"), ("point", site.points))

    former = {old: name for name, zone in site.zones.items() for old in zone.formerly}

    def exact(table: T, key: str) -> T:
        names = {}
        for field, (what, among) in targets.items():
            if (name := getattr(table, field, None)) is not None:
                # An exclusion may name what is no longer described.
                is_free = isinstance(table, Exclusion)
                name = former.get(name, name) if field == "zone" and name not in among else name
                with _at(f"{key}.{field}"), suppress(*[ValueError] * is_free):
                    names[field] = lookup(name, among, what)
        return table.model_copy(update=names)

    return site.model_copy(
        update={
            "points": {name: exact(point, f"points.{name}") for name, point in site.points.items()},
            "zones": {name: exact(zone, f"zones.{name}") for name, zone in site.zones.items()},
            "calibrations": [
                exact(entry, f"calibrations[{n}]") for n, entry in enumerate(site.calibrations, 1)
            ],
            "events": [exact(entry, f"events[{n}]") for n, entry in enumerate(site.events, 1)],
            "exclusions": [exact(entry, f"exclusions[{n}]") for n, entry in enumerate(site.exclusions, 1)],
        }
    )


def _check_materials(site: Site) -> None:
    materials = site.all_materials
    for name, zone in site.zones.items():
        for number, layer in enumerate(zone.layers, 1):
            with _at(f"zones.{name}.layers[{number}]"):
                layer.resolve(materials)
    for key in ("soil", "plinth", "frost_insulation"):
        if part := getattr(site.foundation, key, None):
            with _at(f"foundation.{key}"):
                part.resolve(materials)


def _check_places(site: Site) -> None:
    for name, zone in site.zones.items():
        ends = [site.points[end] for end in (zone.above, zone.below) if end]
        if any(not point.air and point.zone != name for point in ends):
            raise ValueError(f"zones.{name}: above and below must be in air, or inside this zone")
        if len(ends) == 2 and not ends[1].air and ends[0].depth_m >= ends[1].depth_m:
            raise ValueError(f"zones.{name}: below must lie deeper than above")
        if zone.test_places and not site.area_m2(name):
            raise ValueError(f"zones.{name}.test_places needs area_m2, or [building]")
        slab = site.slab(name)
        if slab and zone.assessment_depth_mm and not slab.holds(zone.assessment_depth_mm / 1000):
            raise ValueError(f"zones.{name}.assessment_depth_mm lies outside the concrete")


def _check_calibrations(site: Site) -> None:
    seen = set()
    thermocouples = {entry.point for entry in site.calibrations if entry.thermocouple}
    for number, entry in enumerate(site.calibrations, 1):
        with _at(f"calibrations[{number}]"):
            point = site.points[entry.point]
            if entry.quantity not in point.named and not (point.finds_columns and entry.quantity in STATES):
                raise ValueError(f'point "{entry.point}" has no {entry.quantity}')
            if (entry.point, entry.quantity, entry.start) in seen:
                raise ValueError(
                    "an earlier calibration has the same point, quantity and from. Give each its own from"
                )
            if entry.cold_junction in thermocouples:
                raise ValueError("a cold junction cannot itself be measured by a thermocouple")
            seen.add((entry.point, entry.quantity, entry.start))
