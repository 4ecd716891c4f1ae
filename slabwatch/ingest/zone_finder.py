"""Find the zone that a measurer means by, say, "As. 201" and "KPH", or else the zones that it may be.

A zone is known in three ways: by its name, by its flat and a usual name for its room, or by an answer that
site.toml remembers. Anything else is a guess, which only a person can settle. The rules are ours.
"""

import re
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from slabwatch.config.base import plain_key
from slabwatch.config.site import Site
from slabwatch.ingest.room_names import (
    Name,
    kind_of,
    mentioned_rooms,
    parse_name,
    parse_room,
    room_in_place,
    without_whereabouts,
)
from slabwatch.ingest.spots import RefusedRow
from slabwatch.ingest.table_words import plain_words, word_set
from slabwatch.messages import Message
from slabwatch.text.encoding import folded
from slabwatch.text.formulas import unguarded

DOUBT_MARK = " ?"  # ends the area of a kept row whose name alone must never place it
_UNFIT_END = "?)"  # ends a stair or a storey, in a kept row's area, that does not fit the row's flat
WHOLE_FLAT = "flat"  # is remembered for a zone that has only its flat's number for a name


class ZoneMatch(NamedTuple):
    """Where a row belongs.

    Attributes:
        zone: Empty unless it is known.
        candidates: The zones that it may be, if it is not known and something narrows it down.
        word: What the row calls its room, if one answer for that can serve other rows.
        is_by_room: Whether the row's room is the very one that the zone is named after.
        is_remembered: Whether an earlier answer placed it.
        is_answered: Whether it was a guess, until the user chose the zone.
    """

    zone: str = ""
    candidates: tuple[str, ...] = ()
    word: str = ""
    is_by_room: bool = False
    is_remembered: bool = False
    is_answered: bool = False


class ZoneFinder:
    """Finds zones by the names in a measurer's table."""

    def __init__(self, site: Site) -> None:
        self._site = site

    def find(self, area: str, room: str, place: str) -> ZoneMatch:
        """Return where a row belongs, by its cells for the zone or flat, the room and the place."""
        full_name = f"{area} {room}".strip()
        if area.endswith(DOUBT_MARK.strip()) or room.endswith(DOUBT_MARK.strip()):
            return ZoneMatch(candidates=self.candidates(full_name))
        match = self._by_names(area, room, place)
        if match.zone and room and len(self._of_same_flat(match.zone)) > 1 and _is_elsewhere(place, room):
            return ZoneMatch(candidates=self.candidates(full_name))
        return match

    def find_near(self, zone: str, room: str, place: str) -> ZoneMatch:
        """Return where a row belongs that has no area of its own, in a form that has chosen a zone."""
        if not room and not room_in_place(place).rooms:
            return ZoneMatch(zone)
        if not room:
            return self.find_near(zone, room_in_place(place).room, "")._replace(is_by_room=False)
        by_room = self.find("", room, place)
        if by_room.zone or parse_name(room).numbers:
            return by_room
        others = [other for other in self._of_same_flat(zone) if other != zone]
        if not any(self._names[other].rooms for other in others):
            return ZoneMatch(zone)
        return self.find(self.flat_of(zone), room, place)

    def candidates(self, text: str) -> tuple[str, ...]:
        """Return every zone that a name may mean, or none if nothing narrows it down.

        Only a flat's number narrows it, and only if the site has each flat that is named. A zone that is no
        one flat's, such as "storey 2, dry rooms", may hold any flat's room, and so stays among them.
        """
        if _UNFIT_END in text:
            return ()
        name = parse_name(text)
        of_flats: list[str] = []
        for number in name.numbers:
            zones = self._with_letter(self._zones_by_number.get(number, []), name.letter)
            if not zones:
                return ()
            of_flats += zones
        if not of_flats:
            return ()
        wider = [zone for zone in self._of_no_flat if self._may_reach(zone, of_flats, text)]
        return tuple(dict.fromkeys(of_flats + wider))

    def held_up_by(self, row: RefusedRow) -> tuple[str, ...]:
        """Return the zones that an unread row keeps from being ready, or none if it holds up them all."""
        if row.zone:
            return (row.zone,)
        is_shifted = isinstance(row.cause, Message) and row.cause.key == "spots/too_many_cells"
        if is_shifted:  # its area's cell may be another column's
            return ()
        return self.candidates(unguarded(row.cells.get("zone", "")))

    def as_unplaced(self, full_name: str) -> str:
        """Return what to keep as a row's area until it is placed. No reader may take that for a zone."""
        if self._named(full_name) or self.find(full_name, "", "").zone:
            return full_name + DOUBT_MARK
        return full_name

    def place_in(self, zone: str, full_name: str, place: str) -> str:
        """Return a place's name in a zone that a person has chosen. Two flats' MP1 stay two places there."""
        name = parse_name(full_name.partition("(")[0])
        if not name.numbers or zone in self._flat_named(name):
            return place
        return f"{name.flat} {place}".strip()

    def flat_of(self, zone: str) -> str:
        """Return a zone's flat, such as "A 12", or an empty string."""
        return self._names[zone].flat

    def names_zone(self, area: str, room: str) -> bool:
        """Tell whether a row has a zone's very name, in one cell or in two."""
        return bool(self._named(area) or self._named(f"{area} {room}".strip()))

    def room_of(self, zone: str) -> str:
        """Return a zone's name without its flat."""
        return self._names[zone].room or WHOLE_FLAT

    @cached_property
    def knows_stairs(self) -> bool:
        return any(self._letters.values())

    # Finding the one zone.

    def _by_names(self, area: str, room: str, place: str) -> ZoneMatch:
        full_name = f"{area} {room}".strip()
        if room and (zone := self._named(full_name)):
            return ZoneMatch(zone, is_by_room=True)
        own_zone = self._named(area)
        if own_zone and self._names[own_zone].words:
            return self._in_named_zone(own_zone, room)

        name = parse_name(area).with_room(parse_room(room)) if area else parse_name(room)
        zones = self._flat_named(name)
        if not zones:
            return self._without_flat(name, full_name, place)
        is_whole_flat = len(zones) == 1 and not self._names[zones[0]].words
        if is_whole_flat and self._is_inside_flat(parse_name(area), name, full_name):
            return ZoneMatch(zones[0])
        if name.words:
            return self._by_room(name, zones, self.candidates(full_name))
        return self._by_place(place, zones, self.candidates(full_name), own_zone)

    def _in_named_zone(self, zone: str, room: str) -> ZoneMatch:
        """Return the zone that a row names in full, unless its room is of the other kind."""
        own_name, room_name = self._names[zone], parse_room(room)
        if own_name.kinds | room_name.kinds >= {"dry", "wet"} and len(own_name.kinds) == 1:
            return ZoneMatch(candidates=self.candidates(zone))
        return ZoneMatch(zone, is_by_room=bool(room) and own_name.meaning == room_name.meaning)

    def _is_inside_flat(self, area: Name, name: Name, full_name: str) -> bool:
        """Tell whether a row is in a flat that is all one zone, and in no space beside it."""
        if area.words and not area.rooms:
            return False
        if any(kind_of(room) == "shared" for room in mentioned_rooms(name.room)):
            return False
        wider = [self._names[zone] for zone in self.candidates(full_name) if zone in self._of_no_flat]
        return not any(mentioned_rooms(zone_name.room) for zone_name in wider) or not name.words

    def _without_flat(self, name: Name, full_name: str, place: str) -> ZoneMatch:
        """Return where a row belongs that names none of the site's flats."""
        is_house = not self._zones_by_number
        all_zones = list(self._site.zones)
        if is_house and not name.numbers and name.words:
            return self._by_room(name, all_zones, ())
        if is_house and not full_name:
            return self._by_place(place, all_zones, (), "")
        whole = parse_room(full_name)
        zone = self._named(self._remembered.get(whole.meaning, ""))
        if zone and self.is_rememberable(full_name, zone):
            return ZoneMatch(zone, is_remembered=True)
        return ZoneMatch(candidates=self.candidates(full_name))

    def is_rememberable(self, full_name: str, zone: str) -> bool:
        """Tell whether a name that fits no flat can stand for a zone in later tables too.

        A room without a flat cannot, since the next one may be another flat's. Nor can a flat of many zones.
        """
        name = parse_name(full_name)
        if full_name.endswith(DOUBT_MARK.strip()) or self._named(full_name) or self._flat_named(name):
            return False
        if not self._names[zone].numbers:
            return bool(name.words or name.numbers)
        return bool(name.numbers) and (bool(name.words) or len(self._of_same_flat(zone)) == 1)

    def _by_place(
        self, place: str, zones: list[str], candidates: tuple[str, ...], own_zone: str
    ) -> ZoneMatch:
        """Return where a row belongs that names no room, though its place may."""
        name = room_in_place(place)
        if name.rooms or mentioned_rooms(name.room):
            return self._by_room(name, zones, candidates)._replace(is_by_room=False)
        if own_zone:
            return ZoneMatch(own_zone)
        if len(zones) == 1 and len(candidates) <= 1:
            return ZoneMatch(zones[0])
        return ZoneMatch(candidates=candidates)

    def _by_room(self, name: Name, zones: list[str], candidates: tuple[str, ...]) -> ZoneMatch:
        """Return the one of a flat's zones that a room is in."""
        is_room_alone = without_whereabouts(name) == name
        name = without_whereabouts(name)
        if zone := _only(zone for zone in zones if self._names[zone].words == name.words):
            return ZoneMatch(zone, is_by_room=is_room_alone)
        if zone := _only(zone for zone in zones if self._names[zone].meaning == name.meaning):
            return ZoneMatch(zone, is_by_room=is_room_alone)
        if name.meaning in self._remembered:
            meant = parse_room(self._remembered[name.meaning]).words
            if zone := _only(zone for zone in candidates or zones if self._names[zone].words == meant):
                return ZoneMatch(zone, is_remembered=True)
        usual_zones = {self._usual_zone(room, name.ordinals, zones, candidates) for room in name.rooms}
        if zone := _only(usual_zones):
            return ZoneMatch(zone)
        return ZoneMatch(candidates=candidates, word=name.room)

    def _usual_zone(
        self, room: str, ordinals: list[str], zones: list[str], candidates: tuple[str, ...]
    ) -> str:
        """Return the zone that is named after a room, or else after all the rooms of its kind."""
        names = {zone: self._names[zone] for zone in zones}
        namesakes = [zone for zone, name in names.items() if room in name.rooms]
        if namesakes:
            zone = _only(namesakes)
            is_other_ordinal = zone and ordinals and names[zone].ordinals not in ([], ordinals)
            return "" if is_other_ordinal else zone
        if any(name.words and not name.rooms for name in names.values()):  # that zone may hold any room
            return ""
        if any(mentioned_rooms(self._names[zone].room) for zone in candidates if zone not in zones):
            return ""
        kind = kind_of(room)
        if kind == "wet":
            return _only(zone for zone, name in names.items() if name.kinds == {"wet"})
        if kind == "dry":
            return _dry_room(names)
        return ""

    # The site's names.

    def _named(self, name: str) -> str:
        return self._zones_by_key.get(plain_key(folded(name)), "")

    def _flat_named(self, name: Name) -> list[str]:
        """Return the zones of the one flat that a name's number and letter fit."""
        if not name.numbers:
            return []
        zones = self._with_letter(self._zones_by_number.get(name.numbers[0], []), name.letter)
        zones = [zone for zone in zones if self._names[zone].numbers == name.numbers]
        if len({self._names[zone].letter for zone in zones}) > 1:  # each stair has a flat of that number
            return []
        return zones

    def _of_same_flat(self, zone: str) -> list[str]:
        return self._flat_named(self._names[zone]) or self._of_no_flat

    def _with_letter(self, zones: list[str], letter: str) -> list[str]:
        return [zone for zone in zones if not letter or letter in self._letters[zone]]

    def _may_reach(self, zone: str, flat_zones: list[str], text: str) -> bool:
        """Tell whether a zone that is no one flat's may hold a row of some flat."""
        name = self._names[zone]
        if name.kinds == {"shared"}:  # unless the row has plainly a room of the flat itself
            room = without_whereabouts(parse_name(text))
            return bool(room.words) and (not room.rooms or "shared" in room.kinds)
        storeys = self._storeys([zone])
        flat_storeys = self._storeys(flat_zones)
        return not storeys or not flat_storeys or not storeys.isdisjoint(flat_storeys)

    def _storeys(self, zones: list[str]) -> set[str]:
        storeys: set[str] = set()
        for zone in zones:
            storeys.update(group for group in self._site.zones[zone].groups if group.startswith("storey-"))
        return storeys

    @cached_property
    def _names(self) -> dict[str, Name]:
        return {zone: parse_name(zone) for zone in self._site.zones}

    @cached_property
    def _present_zone_by_name(self) -> dict[str, str]:
        return {name: zone for name, zone in self._site.zone_names.items() if zone in self._site.zones}

    @cached_property
    def _zones_by_key(self) -> dict[str, str]:
        return {plain_key(folded(name)): zone for name, zone in self._present_zone_by_name.items()}

    @cached_property
    def _zones_by_number(self) -> dict[str, list[str]]:
        """Return the zones that have, or once had, each flat's number in their names. "12B" is in 12 too."""
        zones: dict[str, list[str]] = {}
        for name, zone in self._present_zone_by_name.items():
            for number in parse_name(name).numbers:
                for key in (number, re.sub(r"\D", "", number)):
                    if zone not in zones.setdefault(key, []):
                        zones[key].append(zone)
        return zones

    @cached_property
    def _of_no_flat(self) -> list[str]:
        return [zone for zone, name in self._names.items() if not name.numbers]

    @cached_property
    def _letters(self) -> dict[str, set[str]]:
        """Return the letters by which each zone's flat may be called: its own, or else its stair's."""
        letters = {}
        for zone, described in self._site.zones.items():
            letters[zone] = set(self._names[zone].letter)
            for group in described.groups:
                if re.fullmatch(r"stair-[^\W\d]", group) and not self._names[zone].letter:
                    letters[zone].update(plain_words(group[-1]))
        return letters

    @cached_property
    def _remembered(self) -> dict[tuple[str, ...], str]:
        return {parse_room(word).meaning: meant for word, meant in self._site.room_names.items()}


def with_unfit_parts(full_name: str, parts: Iterable[str]) -> str:
    """Return a name that holds up every zone, since either its flat or its stair may be wrong."""
    return f"{full_name.removesuffix(DOUBT_MARK)} ({', '.join(parts)}{_UNFIT_END}{DOUBT_MARK}".strip()


def _only(zones: Iterable[str]) -> str:
    """Return a zone if there is just one, and otherwise an empty string."""
    listed = list(zones)
    if len(listed) == 1:
        return listed[0]
    return ""


def _dry_room(names: dict[str, Name]) -> str:
    """Return the zone that is named as a flat's dry rooms, or else its living room if no other is dry."""
    named_so = [zone for zone, name in names.items() if name.rooms == ["dry"] or not name.words]
    if named_so:
        return _only(named_so)
    zone = _only(zone for zone, name in names.items() if "dry" in name.kinds)
    if zone and "living" in names[zone].rooms:
        return zone
    return ""


def _is_elsewhere(place: str, room: str) -> bool:
    """Tell whether a place's name casts doubt on its row's room, as "KPH:n edessä" does on KPH."""
    room_name = parse_room(room)
    place_name = without_whereabouts(room_in_place(place))
    if place_name.rooms:
        return place_name.kinds | room_name.kinds >= {"dry", "wet"}
    mentioned = mentioned_rooms(place)
    if mentioned:  # a place in the hall may well be named after the bathroom's door
        return not mentioned.isdisjoint(room_name.rooms) or "wet" in room_name.kinds
    words = plain_words(re.sub("(?i)outside wall", "", place))
    return not word_set("names", "beyond").isdisjoint(words)
