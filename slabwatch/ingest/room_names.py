"""Take a name such as "As. A 012 MH1" apart into its stair, its flat and its room."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

from slabwatch.config.library import shipped
from slabwatch.ingest.table_words import WORD_OR_NUMBER, plain_words, word_set

RoomKind = Literal["dry", "wet", "either", "shared"]  # as data/headers.toml groups the rooms

_RANGE = re.compile(r"\d\s*(?:[-–—…]|\.\.+|to|till)\s*\d")
_NUMBERED_WORD = re.compile(r"\b([^\W\d_]+)[ .-]*\d+[a-fA-F]?\b")
_FLAT_LETTERS = "abcdef"  # after a number, as in "12B". Later ones may be rooms, as in "12K"
_SHORTEST_STEM = 4  # letters. Ours: a shorter word, such as "et", begins too many others


@dataclass(frozen=True)
class Name:
    """A name for a zone, or a measurer's name for where a hole is.

    Attributes:
        letter: The stair's or the flat's, in lower case, or empty.
        numbers: The flat's, without leading zeros. There are none if the name tells no flat for sure.
        words: All the rest, in plain words.
        room: The same rest, as it was typed.
    """

    letter: str = ""
    numbers: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    room: str = ""

    @property
    def flat(self) -> str:
        """Return its flat, such as "A 12", or an empty string."""
        return " ".join([self.letter, *self.numbers]).strip().upper()

    @property
    def meaning(self) -> tuple[str, ...]:
        """Return the words with our name for each room, so that "KPH" and "badrum" are the same."""
        return tuple(_room_by_word().get(word, word) for word in self.words)

    @property
    def rooms(self) -> list[str]:
        """Return our names for the rooms, if the words are nothing but rooms and their numbers."""
        rooms = [word for word in self.meaning if not word.isdecimal()]
        if all(room in _kind_by_room() for room in rooms):
            return rooms
        return []

    @property
    def ordinals(self) -> list[str]:
        """Return the numbers of its rooms, as in "MH 2"."""
        return [word for word in self.words if word.isdecimal()]

    @property
    def kinds(self) -> set[RoomKind]:
        return {_kind_by_room()[room] for room in self.rooms}

    def with_room(self, room: "Name") -> "Name":
        return Name(self.letter, self.numbers, self.words + room.words, f"{self.room} {room.room}".strip())


@lru_cache(maxsize=10_000)
def parse_name(text: str) -> Name:
    """Return the parts of a name that may begin with a flat, or end with one."""
    if _RANGE.search(text):  # "201-204" has flats that it does not name
        return parse_room(text)
    tokens = list(WORD_OR_NUMBER.finditer(text))
    words = [_plain(token[0]) for token in tokens]
    letter = ""
    numbers: list[str] = []
    of_flat: set[int] = set()
    for index, word in enumerate(words):
        if not word.isdecimal() or not _is_flat_number(words, index, is_first=not numbers):
            continue
        numbers.append(word)
        of_flat.add(index)
        if len(numbers) > 1:
            continue
        after = index + 1
        if _follows_stair_letter(words, index):
            letter = words[index - 1]
            of_flat.add(index - 1)
        is_joined = after < len(words) and tokens[after].start() == tokens[index].end()
        if is_joined and len(words[after]) == 1 and words[after] in _FLAT_LETTERS:
            numbers[0] += words[after]
            of_flat.add(after)
        while index > 0 and (index - 1 in of_flat or words[index - 1] in _words_before_flat()):
            index -= 1
            of_flat.add(index)

    rest = text
    for index in sorted(of_flat, reverse=True):
        rest = rest[: tokens[index].start()] + rest[tokens[index].end() :]
    room = parse_room(" ".join(rest.split()).strip(" .,:;/-–"))
    return Name(letter, tuple(numbers), room.words, room.room)


def parse_room(text: str) -> Name:
    """Return a name in which no number is a flat's."""
    passed_over = word_set("names", "flat") | word_set("names", "filler")
    words = [_plain(word) for word in plain_words(text) if word not in passed_over]
    return Name(words=tuple(words), room=text)


def room_in_place(place: str) -> Name:
    """Return what a place's name says besides its point's number: "KPH MP1" gives "KPH"."""
    rest, _ = split_point(re.sub(r"^\d+\b", "", place))
    return parse_room(rest)


def split_point(text: str) -> tuple[str, str]:
    """Return a text without its point's number, and that number: "201 KPH MP1" gives "201 KPH" and "MP1"."""
    rest = text
    point = ""
    for numbered in _NUMBERED_WORD.finditer(text):
        if _plain(numbered[1]) in word_set("names", "point"):
            rest = text[: numbered.start()] + text[numbered.end() :]
            point = numbered[0]
    return " ".join(rest.split()).strip(" .,:;/-–"), point


def without_whereabouts(name: Name) -> Name:
    """Return "KPH" for "KPH, seinän vieri". Any other name stays as it is."""
    room, *remarks = re.split(r"[,;(]| [-–] ", name.room, maxsplit=1)
    if remarks and set(plain_words(remarks[0])) <= word_set("names", "within") and parse_room(room).rooms:
        return Name(name.letter, name.numbers, parse_room(room).words, room)
    return name


def mentioned_rooms(text: str) -> set[str]:
    """Return our names for the rooms that a text speaks of, even as "KPH:n" or "badrummet"."""
    rooms = set()
    for word in plain_words(text):
        for synonym, room in _room_by_word().items():
            is_inflected = len(synonym) >= _SHORTEST_STEM and word.startswith(synonym)
            if len(word) > 1 and (word == synonym or is_inflected):
                rooms.add(room)
    return rooms


def is_shared_space(text: str) -> bool:
    """Tell whether a text names a space that is in no flat, such as a stairwell. A balcony is a flat's."""
    room = parse_room(text)
    return room.kinds == {"shared"} and room.rooms != ["balcony"]


def kind_of(room: str) -> RoomKind:
    return _kind_by_room()[room]


def _plain(token: str) -> str:
    word = "".join(plain_words(token))
    if word.isdecimal():
        return word.lstrip("0") or "0"
    return word


def _is_flat_number(words: list[str], index: int, is_first: bool) -> bool:
    """Tell a flat's number from a room's, as in "MH 2", and from a storey's or a stair's."""
    before = words[index - 1] if index else ""
    after = words[index + 1] if index + 1 < len(words) else ""
    digits = len(words[index])
    storey_words = word_set("names", "storey")
    if digits <= 2 and (
        before in storey_words or after in storey_words or before in word_set("names", "stair")
    ):
        return False
    if digits > 2 or not before or before.isdecimal():
        return True
    if is_first and (before in word_set("names", "flat") or _follows_stair_letter(words, index)):
        return True
    if before in word_set("names", "filler"):  # as in "1 and 2"
        return True
    room = _room_by_word().get(before)
    return digits == 2 and room is not None and kind_of(room) != "shared"


def _follows_stair_letter(words: list[str], index: int) -> bool:
    if index == 0 or len(words[index - 1]) != 1 or words[index - 1].isdecimal():
        return False
    return all(word in _words_before_flat() for word in words[: index - 1])


@cache
def _words_before_flat() -> frozenset[str]:
    return word_set("names", "flat") | word_set("names", "stair")


@cache
def _kind_by_room() -> dict[str, RoomKind]:
    kinds: dict[str, RoomKind] = {}
    for kind, rooms in shipped("headers")["rooms"].items():
        kinds |= dict.fromkeys(rooms, kind)
    return kinds


@cache
def _room_by_word() -> dict[str, str]:
    rooms: dict[str, str] = {}
    for room, kind in _kind_by_room().items():
        rooms |= dict.fromkeys(word_set("rooms", kind, room), room)
    return rooms
