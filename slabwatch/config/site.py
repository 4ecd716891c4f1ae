"""This is a site's description, with all that follows from it."""

from datetime import UTC, datetime, tzinfo
from functools import cached_property
from math import inf
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import AfterValidator, Field

from slabwatch.config.base import Table, lookup
from slabwatch.config.events import Event, Release
from slabwatch.config.firm import Firm, JobKeys
from slabwatch.config.instruments import (
    Calibration,
    Element,
    Exclusion,
    Latitude,
    Longitude,
    Point,
    Source,
    ZoneName,
)
from slabwatch.config.library import MaterialKeys, shipped, with_library
from slabwatch.config.notices import NoticeKeys
from slabwatch.config.practices import NO_PRACTICE, Practice, library_practices
from slabwatch.config.slab import (
    INSULATING_M2K_W,
    TIGHT_UNDERSIDE,
    Slab,
    Span,
    find_slab,
    vapour_resistance,
    with_cast_layers,
)
from slabwatch.config.structure import Building, FloorType, Foundation, Underneath, Zone
from slabwatch.config.underneath import SPACE_OF_AIR, by_layers
from slabwatch.config.usual_years import city_of, usual_year_at
from slabwatch.languages import NAMES
from slabwatch.languages.us_units import US
from slabwatch.models.materials.layers import (
    SAME_DEPTH_M,
    Layer,
    Material,
    between,
    faces_m,
    ground_top_m,
    spans,
    thermal_resistance,
)
from slabwatch.text.zones import parse_zone

Setting = Literal["indoor", "outdoor", "crawl_space", "concrete", "ground", "structure", "unplaced"]
LEAST_UNCERTAINTY_RH = 1.0


class Site(Table):
    name: Annotated[str, Field(min_length=1)]
    timezone: ZoneName
    simulated: bool = False
    firm: Firm = Firm()
    job: JobKeys = JobKeys()
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    building: Building | None = None
    foundation: Foundation | None = None
    sources: dict[str, Source] = {}
    practice: str | None = None
    practices: dict[str, Practice] = {}  # the user's own
    units: Literal["metric", "us"] = "metric"  # of the English pages and records
    floors: dict[str, FloorType] = {}
    zones: dict[str, Zone] = {}
    points: dict[str, Point] = {}
    elements: dict[str, Element] = {}
    calibrations: list[Calibration] = []
    exclusions: list[Exclusion] = []
    events: list[Event] = []
    releases: list[Release] = []
    usual_year: (
        Annotated[str, AfterValidator(lambda name: lookup(name, shipped("usual-years"), "usual year"))] | None
    ) = None
    air_conditioned: bool | None = None  # by default, where the summers are hot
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

    def language(self, code: str) -> str:
        """Return the variant of a language that its pages use."""
        return US if (code, self.units) == ("en", "us") else code

    @property
    def languages(self) -> list[str]:
        return list(map(self.language, NAMES))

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
    def groups(self) -> dict[str, list[str]]:
        """Return each group's zones."""
        found: dict[str, list[str]] = {}
        for name, zone in self.zones.items():
            for group in zone.groups:
                found.setdefault(group, []).append(name)
        return found

    @cached_property
    def pours(self) -> dict[str, tuple[str, ...]]:
        """Return each slab's pour: the zones with the same layers that were cast on the same day."""
        alike: dict[object, list[str]] = {}
        for name in self.slabs:
            cast = self.zones[name].cast
            key = (tuple(self.layers[name]), self.local(cast).date()) if cast else name
            alike.setdefault(key, []).append(name)
        pour_of = {name: pour for pour in map(tuple, alike.values()) for name in pour}
        return {name: pour_of[name] for name in self.slabs}

    @cached_property
    def first_cast(self) -> datetime:
        return min((zone.cast for zone in self.zones.values() if zone.cast), default=datetime.min)

    @property
    def all_practices(self) -> dict[str, Practice]:
        own = {
            name: one.model_copy(update={"title": one.title or name}) for name, one in self.practices.items()
        }
        return library_practices() | own

    def practice_of(self, zone: str) -> Practice:
        name = self.zones[zone].practice or self.practice
        return self.all_practices[name] if name else NO_PRACTICE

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
        keys: dict[str, Any] = {
            "zones": {zone: self.zones[zone].model_copy(update={"groups": [], "deadline": None})},
            "floors": {},
            "elements": {},
            "firm": Firm(),
            "job": JobKeys(),
            "releases": [],
            "points": points,
            "sources": {name: one for name, one in self.sources.items() if name not in elsewhere},
            "calibrations": [one for one in self.calibrations if one.point in points],
            "exclusions": [one for one in self.exclusions if one.point in points or one.zone == zone],
            "events": [one.model_copy(update={"zones": None}) for one in self.events_in(zone)],
            "notices": NoticeKeys(),
        }
        return self.with_keys(**keys)

    def with_keys(self, **keys: Any) -> "Site":
        """Return it with other keys. Unlike a plain copy, this works out anew all that follows from them."""
        return Site.model_construct(**{name: getattr(self, name) for name in Site.model_fields} | keys)

    @property
    def fingerprint(self) -> str:
        return f"{self.model_dump_json()} {self.layers}"

    def points_in(self, zone: str) -> dict[str, Point]:
        """Return the points inside a zone, from the top down."""
        inside = [
            (name, point) for name, point in self.points.items() if point.zone == zone and not point.air
        ]
        return dict(sorted(inside, key=lambda item: item[1].depth_m))

    def air_points(self, kind: str) -> list[str]:
        return [name for name, point in self.points.items() if point.air == kind]

    def air_point(self, kind: str) -> str | None:
        """Return the point in that air, if there is just one."""
        names = self.air_points(kind)
        return names[0] if len(names) == 1 else None

    def events_in(self, zone: str) -> tuple[Event, ...]:
        """Return a zone's events in order of date. Water before its casting never reached its slab."""
        cast = self.zones[zone].cast or datetime.min
        return tuple(one for one in self.events_naming[zone] if not (one.wets and one.date < cast))

    @cached_property
    def events_naming(self) -> dict[str, list[Event]]:
        """Return the events that apply to each zone, in order of date."""
        found: dict[str, list[Event]] = {zone: [] for zone in self.zones}
        for event in sorted(self.events, key=lambda one: one.date):
            for zone in event.zones or self.zones:
                found[zone].append(event)
        return found

    @property
    def normals(self) -> str | None:
        """Return the name of its usual year: as given, or else by its coordinates or its time zone's city."""
        place = self.coordinates or city_of(self.timezone)
        return self.usual_year or (place and usual_year_at(place))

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

    def underneath(self, zone: str) -> Underneath:
        """Return what lies under a zone: as it is given, or else as its sensors and its layers suggest."""
        keys = self.zones[zone]
        if keys.underneath:
            return keys.underneath
        if keys.below and (air := self.points[keys.below].air):
            return SPACE_OF_AIR[air]
        if self.over_air(zone):
            return "crawl_space"
        if self.has_ground_in_sight(zone):
            return "ground"
        # A `below` on the underside of insulation is on the fill. One on a bare slab may be on its soffit.
        is_on_fill = keys.below and self.setting(keys.below) == "ground"
        return by_layers(keys, self.layers[zone], self.slab(zone), bool(self.foundation or is_on_fill))

    def has_ground_in_sight(self, zone: str) -> bool:
        """Tell whether a zone's last layer is ground, or it has a sensor in the soil under that layer."""
        layers = self.layers[zone]
        bottom_m = faces_m(layers)[-1] + SAME_DEPTH_M
        has_soil_sensor = any(point.depth_m > bottom_m for point in self.points_in(zone).values())
        return has_soil_sensor or layers[-1].material.kind == "ground"

    def is_open_below(self, zone: str) -> bool:
        """Tell whether a slab has next to nothing under it: neither a tight layer nor insulation."""
        layers = self.layers[zone]
        under_slab = between(layers, self.slabs[zone].bottom_m, ground_top_m(layers))
        is_insulated = thermal_resistance(under_slab) >= INSULATING_M2K_W
        return vapour_resistance(under_slab) < TIGHT_UNDERSIDE and not is_insulated

    def lacks_barrier(self, zone: str) -> bool:
        """Tell whether a slab is described as lying on the ground with nothing against its moisture."""
        is_known = self.zones[zone].underneath or self.has_ground_in_sight(zone)
        return bool(is_known and self.underneath(zone) == "ground" and self.is_open_below(zone))

    def over_air(self, zone: str) -> bool:
        """Tell whether a zone is known to have air under it. What its layers suggest eases no rule."""
        if given := self.zones[zone].underneath:
            return given != "ground"
        below = self.zones[zone].below
        return bool(self.points[below].air if below else self.foundation and self.foundation.crawl_space)

    def dries_both_ways(self, zone: str) -> bool:
        """Tell whether a slab is said to dry both ways, and nothing under it belies that."""
        keys, slab = self.zones[zone], self.slab(zone)
        if keys.drying != "both" or slab is None:
            return keys.drying == "both"
        under = between(self.layers[zone], slab.bottom_m, inf)
        is_described_below = keys.underneath or keys.below or self.foundation
        on_ground = is_described_below and not self.over_air(zone)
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
