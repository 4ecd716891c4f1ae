"""Lay out the form for a visit as places with their depths, and find the holes that are filled in.

Each hole's fields start with its number, as in "2.rh". A place's own fields, such as its name, are those of
its first hole, and each hole's hidden field "at" has that hole's number. A program may leave "at" out, and
give every hole all of its fields.
"""

import re
from dataclasses import dataclass, field
from typing import Any

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.spot_forms import typed_answer, typed_zone
from slabwatch.spot_fields import FIELDS_BY_NAME, fields_of

PLACE_FIELDS = ("zone", "place", "edge_distance_m", "pipe_distance_mm")  # that a place's depths share
MEASURED_FIELDS = ("rh", "cm_percent", "temperature")
FURTHER_DEPTH_FROM = 1000  # a place's spare depth has this plus the number of its first hole
_HOLE_FIELD = re.compile(r"([0-9]|[1-9][0-9]{1,3})\.\w+")
# A choice always sends a value, so it does not show that anyone has filled in its hole.
_TYPED_HOLE_FIELDS = [spot_field.name for spot_field in fields_of("hole") if spot_field.kind != "choice"]


@dataclass
class FormPlace:
    """One place in the form.

    Attributes:
        holes: The numbers of its depths.
        listed: What the list of what to drill said of it. It is empty for a spare place.
    """

    holes: list[int]
    listed: str = ""

    @property
    def first(self) -> int:
        return self.holes[0]

    @property
    def further_depth(self) -> int:
        return FURTHER_DEPTH_FROM + self.first


@dataclass
class VisitForm:
    """The places of a form, and what their fields hold when it opens."""

    places: list[FormPlace] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)

    @property
    def next_number(self) -> int:
        return 1 + max((max(place.holes) for place in self.places), default=-1)

    def add_place(self, zone: str, name: str, depths: list[dict[str, Any]], is_listed: bool = False) -> None:
        """Add a place, with a hole for each of some depths. Each depth has a "depth_mm" and a "layer"."""
        first = self.next_number
        place = FormPlace(holes=list(range(first, first + len(depths))))
        if is_listed:
            place.listed = repr([zone, name, [depth["depth_mm"] for depth in depths]])
        self.places.append(place)
        self.fields[f"{first}.zone"] = zone
        self.fields[f"{first}.place"] = name
        for number, depth in zip(place.holes, depths, strict=True):
            self.fields[f"{number}.depth_mm"] = depth["depth_mm"]
            self.fields[f"{number}.layer"] = depth["layer"]

    def add_listed(self, zone: str, holes: list[dict[str, Any]]) -> None:
        """Add an area's holes from the list of what to drill, which has each place's depths together."""
        depths: list[dict[str, Any]] = []
        for hole in holes:
            if depths and not _is_further_depth(hole, depths):
                self.add_place(zone, depths[0]["place"], depths, is_listed=True)
                depths = []
            depths.append(hole)
        if depths:
            self.add_place(zone, depths[0]["place"], depths, is_listed=True)


def _is_further_depth(hole: dict[str, Any], depths: list[dict[str, Any]]) -> bool:
    """Tell whether a listed hole is of the same place as those before it. New places have no names yet."""
    first = depths[0]
    starts_again = all(hole[key] == first[key] for key in ("depth_mm", "layer", "limit"))
    return hole["place"] == first["place"] and not starts_again


def form_as_sent(answers: Answers) -> VisitForm:
    """Return the places of a form that has been sent, whatever the list of what to drill says by now."""
    places: dict[int, FormPlace] = {}
    for number in _hole_numbers(answers):
        first = _first_of_place(answers, number)
        if first not in places:
            places[number] = FormPlace([number], answers.in_row(number).typed_as_is("listed"))
        elif number != places[first].further_depth:
            places[first].holes.append(number)
    return VisitForm(list(places.values()))


def begun_holes(answers: Answers) -> set[int]:
    """Return the numbers of the holes that have a figure or a name, and so must not be folded away."""
    begun = set()
    for number in _hole_numbers(answers):
        hole = answers.in_row(number)
        if any(hole.typed_as_is(name) for name in ("place", *MEASURED_FIELDS)):
            begun.add(number)
    return begun


def _hole_numbers(answers: Answers) -> list[int]:
    """Return the numbers of the holes that a form has, with each place's depths together."""
    numbers = set()
    for name in answers.typed:
        match = _HOLE_FIELD.fullmatch(name)
        if match:
            numbers.add(int(match[1]))
    return sorted(numbers, key=lambda number: (_first_of_place(answers, number), number))


def _first_of_place(answers: Answers, number: int) -> int:
    at = answers.in_row(number).typed_as_is("at")
    if _HOLE_FIELD.fullmatch(f"{at}.at"):
        return min(int(at), number)
    return number


def filled_holes(site: Site, answers: Answers) -> list[Answers]:
    """Return the answers on each hole that has been filled in, with those on its place among them."""
    numbers_by_first: dict[int, list[int]] = {}
    for number in _hole_numbers(answers):
        numbers_by_first.setdefault(_first_of_place(answers, number), []).append(number)

    holes = []
    for first, numbers in numbers_by_first.items():
        place = answers.in_row(first)
        filled = [number for number in numbers if _is_filled(answers.in_row(number))]
        if not filled and _is_begun(place):
            filled = [first]  # its refusal tells what is missing
        for number in filled:
            holes.append(_with_its_place(site, answers.in_row(number), place))
    return holes


def _is_filled(hole: Answers) -> bool:
    is_offered = hole.text("at") or hole.text("zone")  # it may have a depth or a name that nobody typed
    names = MEASURED_FIELDS if is_offered else _TYPED_HOLE_FIELDS
    return any(hole.text(name) for name in names)


def _is_begun(place: Answers) -> bool:
    """Tell whether someone has named a spare place. A listed one may well have been left unmeasured."""
    return bool(place.text("at") and place.text("place")) and not place.typed_as_is("listed")


def _with_its_place(site: Site, hole: Answers, place: Answers) -> Answers:
    """Return a hole's answers, with its place's where it has none. A slip is refused where it was typed."""
    if hole.row == place.row:
        return hole
    inherited = ["zone"] if hole.text("place") else PLACE_FIELDS
    typed = dict(hole.typed)
    for name in inherited:
        if hole.text(name):
            continue
        if name == "zone":
            typed[f"{hole.row}zone"] = typed_zone(site, Answers(hole.typed), place)
            continue
        typed_answer(place, FIELDS_BY_NAME[name], required=name == "place")
        for key in (name, f"{name}@unit"):
            typed[hole.row + key] = place.typed_as_is(key)
    return Answers(typed, hole.row)
