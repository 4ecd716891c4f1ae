"""Add and remove the entries of site.toml's lists: closed places, events and releases."""

import hashlib
from datetime import date
from typing import Any, NamedTuple, get_args

from slabwatch.config.base import TomlTable
from slabwatch.config.events import EventKind
from slabwatch.editing.answers import Answers
from slabwatch.editing.build_ups import SCREEDS
from slabwatch.editing.days import review_event_days
from slabwatch.editing.description import Edit
from slabwatch.editing.spot_entry import present_spots
from slabwatch.languages import words
from slabwatch.languages.reasons import Refusal
from slabwatch.text.encoding import folded
from slabwatch.text.place_names import is_same_place, place_key
from slabwatch.verdict.zones import slab_points

EVENTS: tuple[str, ...] = get_args(EventKind)
_LASTING_EVENTS = ("heating", "dehumidifier", "climate")  # that may have an end


class _EventNumber(NamedTuple):
    """A number in the form for events. Its range is ours, and only catches slips."""

    field: str  # in the form
    key: str  # in site.toml
    lowest: float
    highest: float
    kinds: tuple[str, ...]  # of the events that have it


_EVENT_NUMBERS = (
    _EventNumber("room_temperature", "temperature", lowest=2, highest=45, kinds=("heating", "climate")),
    _EventNumber("room_rh", "rh", lowest=5, highest=99, kinds=("dehumidifier", "climate")),
    _EventNumber("screed_mm", "thickness_mm", lowest=0.5, highest=100, kinds=("screed",)),
)


class ClosablePlace(NamedTuple):
    zone: str
    name: str
    is_probe: bool  # or else a place of spot readings


def entry_id(entry: TomlTable) -> str:
    """Name an entry by what it says, since its place in the list may change while a page is open."""
    return _short_id(entry.model_dump_json())


def _short_id(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def remove_entry(edit: Edit, list_name: str, wanted_id: str) -> None:
    """Remove the entry with this `entry_id` from a list such as "events"."""
    ids = [entry_id(entry) for entry in getattr(edit.site, list_name)]
    if wanted_id not in ids:
        raise Refusal("gone")
    edit.set([list_name, ids.index(wanted_id)], None)


def add_release(edit: Edit, zones: list[str], answers: Answers) -> None:
    """Note that someone has released undrilled areas today, and why."""
    release = {
        "zones": zones,
        "date": edit.now.date(),
        "by": answers.text("signer_name", required=True),
        "reason": answers.text("reason", required=True),
    }
    edit.append("releases", release)


def add_event(edit: Edit, answers: Answers, target: dict[str, Any]) -> None:
    """Add an event. `target` has the key that says which zones it applies to, unless that is all."""
    kind = answers.choice("kind", EVENTS)
    day = answers.day("day", required=True)
    until = None
    if kind in _LASTING_EVENTS:
        until = answers.day("until")
    if day and until and until <= day:
        raise answers.refusal("before_start", "until")
    event = {"kind": kind, "date": day, "until": until, **target, **_event_numbers(answers, kind)}
    if kind == "screed":
        event["material"] = answers.choice("screed", SCREEDS, required=False)
    assert day is not None
    event_count = len(edit.site.events)
    edit.append("events", event)
    if len(edit.get("events")) > event_count:  # or else it has been sent twice
        review_event_days(edit, kind, day, until)
        _ask_about_second_event(edit, day)
    _readmit_wettings(edit, kind, day)


def _ask_about_second_event(edit: Edit, day: date) -> None:
    """Ask before an area gets a like event twice in a day, as when someone has gone back to correct one."""
    site = edit.checked_site()
    *earlier_events, added = site.events
    if added.kind == "water":  # a floor that is wet twice in a day is no different
        return
    for earlier in earlier_events:
        shares_area = not set(earlier.zones or site.zones).isdisjoint(added.zones or site.zones)
        if shares_area and earlier.kind == added.kind and site.local(earlier.date).date() == day:
            edit.review.warn(words("ask/second_event", what=words(f"event/{added.kind}", day=day)))
            return


def _event_numbers(answers: Answers, kind: str) -> dict[str, float | None]:
    """Return the numbers that an event of some kind has, by their keys in site.toml."""
    is_required = kind == "screed"
    numbers = {}
    for number in _EVENT_NUMBERS:
        if kind in number.kinds:
            numbers[number.key] = answers.number(number.field, number.lowest, number.highest, is_required)
    if kind == "climate" and not any(numbers.values()):
        raise answers.refusal("blank", "room_temperature")
    return numbers


def _readmit_wettings(edit: Edit, kind: str, day: date | None) -> None:
    """Take a wetting that is entered again out of the exclusions that gave the reason for removing it."""
    entered_ids = set()
    for wetting in edit.kept_evidence.wettings:
        if wetting.kind == kind and edit.site.local(wetting.date).date() == day:
            entered_ids.add(wetting.id)
    for index, exclusion in reversed(list(enumerate(edit.site.exclusions))):
        if entered_ids.isdisjoint(exclusion.evidence):
            continue
        other_ids = [evidence_id for evidence_id in exclusion.evidence if evidence_id not in entered_ids]
        if other_ids:
            edit.set(["exclusions", index, "evidence"], other_ids)
        else:
            edit.set(["exclusions", index], None)


def places(edit: Edit, judged_places: list[tuple[str, str]]) -> dict[str, ClosablePlace]:
    """Return the probes and the places of spot readings, each under a key that a form can send.

    Args:
        edit: Of the site.
        judged_places: The zone and the place of each spot reading that the last run judged. Its row may be
            gone, and its place still be open.
    """
    site = edit.site
    probes = []
    for zone in site.zones:
        probes += [ClosablePlace(zone, name, is_probe=True) for name in slab_points(site, zone)]
    holes = {}
    for zone, name in _named_places(edit, judged_places):
        holes[zone, place_key(name)] = ClosablePlace(zone, name, is_probe=False)
    return {_short_id(repr(tuple(place))): place for place in [*probes, *holes.values()]}


def _named_places(edit: Edit, judged_places: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Return the zone and the place of each spot reading, as it is spelled there."""
    typed_places = [(spot.zone, spot.place) for spot in present_spots(edit.folder, edit.site).values()]
    return [(zone, name) for zone, name in judged_places + typed_places if zone in edit.site.zones]


def close_place(edit: Edit, answers: Answers, judged_places: list[tuple[str, str]]) -> None:
    """Set aside the readings that one of `places` has had so far."""
    closable = places(edit, judged_places)
    place = closable[answers.choice("place", closable)]
    reason = answers.text("reason", required=True)
    if place.is_probe:
        edit.exclude(reason, point=place.name)
        return
    # An exclusion covers only its own spelling where a place has several, so each gets one.
    spellings = {}
    for zone, name in _named_places(edit, judged_places):
        if zone == place.zone and is_same_place(name, place.name):
            spellings[folded(name)] = name
    for name in spellings.values():
        edit.exclude(reason, zone=place.zone, place=name)
