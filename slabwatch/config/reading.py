"""Read site.toml, and check every name in it."""

import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, TypeVar

from slabwatch.config.base import Table, lookup, plain_key, spelled, toml_text, validate
from slabwatch.config.events import OfZones
from slabwatch.config.instruments import (
    STATES,
    Element,
    Exclusion,
)
from slabwatch.config.site import Site
from slabwatch.errors import UsageError
from slabwatch.text.encoding import tidy
from slabwatch.text.zones import parse_zone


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
        zone = parse_zone(str(given.get(spelled(given, "timezone"))))
    except UsageError:
        zone = UTC  # validation names the fault
    try:
        if spelled(given, "floors") in given:  # first, so that a floor type's fault is told once
            validate(Site, {key: own for key, own in given.items() if plain_key(key) != "zones"}, path)
        site = _with_exact_names(validate(Site, _with_floor_types(given), path, {"zone": zone}))
        site = _with_practices(site)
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


def _with_floor_types(given: dict[str, Any]) -> dict[str, Any]:
    """Give each zone the keys of its floor type that it does not have itself."""
    floors, zones = (given.get(spelled(given, key), {}) for key in ("floors", "zones"))

    def whole(name: str, own: Any) -> Any:
        if not isinstance(own, dict) or (key := spelled(own, "floor")) not in own:
            return own
        with _at(f"zones.{name}.floor"):
            floor = lookup(str(own[key]), floors, "floor type")
        shared = {one: value for one, value in floors[floor].items() if spelled(own, one) not in own}
        return shared | own | {key: floor}

    if not isinstance(zones, dict):
        return given
    return given | {spelled(given, "zones"): {name: whole(name, own) for name, own in zones.items()}}


def _with_practices(site: Site) -> Site:
    """Give each covering the limits of its zone's practice."""
    zones = {
        name: zone.model_copy(update={"covering": site.practice_of(name).limiting(zone.covering)})
        for name, zone in site.zones.items()
    }
    return site.model_copy(update={"zones": zones})


T = TypeVar("T", bound=Table)
Z = TypeVar("Z", bound=OfZones)


def _with_exact_names(site: Site) -> Site:
    targets: dict[str, tuple[str, Collection[str]]] = {
        "source": ("source", site.sources),
        "zone": ("zone", site.zones),
        "practice": ("practice", site.all_practices),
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

    # Two spellings of a group are one group, or an event would miss some of its zones.
    spellings: dict[str, str] = {}
    groups: dict[str, list[str]] = {}
    zones = {}
    for name, zone in site.zones.items():
        own = list(dict.fromkeys(spellings.setdefault(plain_key(tidy(one)), one) for one in zone.groups))
        zones[name] = exact(zone, f"zones.{name}").model_copy(update={"groups": own})
        for group in own:
            groups.setdefault(group, []).append(name)

    def with_zones(entry: Z, key: str) -> Z:
        entry = exact(entry, key)
        with _at(key):
            group = None if entry.group is None else lookup(entry.group, groups, "group")
            named = groups[group] if group else [entry.zone] if entry.zone else entry.zones
            named = named and [
                lookup(one if one in zones else former.get(one, one), zones, "zone") for one in named
            ]
        return entry.model_copy(update={"group": group, "zones": named and list(dict.fromkeys(named))})

    def with_points(element: Element, key: str) -> Element:
        names = {}
        for field in ("heat_flux", "inside", "outside"):
            with _at(f"{key}.{field}"):
                names[field] = lookup(getattr(element, field), site.points, "point")
        return element.model_copy(update=names)

    with _at("practice"):
        practice = site.practice and lookup(site.practice, site.all_practices, "practice")
    return site.model_copy(
        update={
            "practice": practice,
            "points": {name: exact(point, f"points.{name}") for name, point in site.points.items()},
            "zones": zones,
            "elements": {name: with_points(one, f"elements.{name}") for name, one in site.elements.items()},
            "calibrations": [
                exact(entry, f"calibrations[{n}]") for n, entry in enumerate(site.calibrations, 1)
            ],
            "events": [with_zones(entry, f"events[{n}]") for n, entry in enumerate(site.events, 1)],
            "releases": [with_zones(entry, f"releases[{n}]") for n, entry in enumerate(site.releases, 1)],
            "exclusions": [exact(entry, f"exclusions[{n}]") for n, entry in enumerate(site.exclusions, 1)],
        }
    )


def _check_materials(site: Site) -> None:
    materials = site.all_materials
    for table, floors in (("floors", site.floors), ("zones", site.zones)):
        for name, floor in floors.items():
            for number, layer in enumerate(floor.layers, 1):
                with _at(f"{table}.{name}.layers[{number}]"):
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
        # The ground of a crawl space may have sensors too.
        is_on_fill = site.layers[name][-1].material.kind == "ground"
        has_air = zone.underneath in ("room", "garage", "outdoor")
        if (has_air and site.has_ground_in_sight(name)) or (zone.underneath == "crawl_space" and is_on_fill):
            raise ValueError(
                f"zones.{name}.underneath is air, but its last layer or a sensor shows that it lies on the "
                "ground. Leave underneath out, or correct those"
            )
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
