"""Add and remove the entries of site.toml's lists: closed places, events and releases."""

import hashlib
from typing import Any, get_args

from slabwatch.config.base import Table
from slabwatch.config.events import Kind
from slabwatch.editing.answers import Answers
from slabwatch.editing.build_ups import SCREEDS
from slabwatch.editing.description import Edit
from slabwatch.editing.spot_entry import present_spots
from slabwatch.languages.reasons import Refusal
from slabwatch.text.encoding import folded
from slabwatch.verdict.zones import slab_points

EVENTS: tuple[str, ...] = get_args(Kind)
_EVENT_NUMBERS = {
    "room_temperature": ("temperature", 2, 45, ("heating", "climate")),
    "room_rh": ("rh", 5, 99, ("dehumidifier", "climate")),
    "screed_mm": ("thickness_mm", 0.5, 100, ("screed",)),
}


def entry_id(entry: Table) -> str:
    """Name an entry by what it says, since its place in the list may change while a page is open."""
    return hashlib.sha256(entry.model_dump_json().encode()).hexdigest()[:10]


def remove_entry(edit: Edit, key: str, wanted: str) -> None:
    ids = [entry_id(entry) for entry in getattr(edit.site, key)]
    if wanted not in ids:
        raise Refusal("gone")
    edit.set([key, ids.index(wanted)], None)


def add_release(edit: Edit, zones: list[str], answers: Answers) -> None:
    signed = {"by": answers.text("signer_name", True), "reason": answers.text("reason", True)}
    edit.append("releases", {"zones": zones, "date": edit.now.date(), **signed})


def add_event(edit: Edit, answers: Answers, target: dict[str, Any]) -> None:
    """Add an event. `target` has the key that says which zones it applies to, unless that is all."""
    kind, day = answers.choice("kind", EVENTS), answers.day("day", required=True)
    until = answers.day("until") if kind in ("heating", "dehumidifier", "climate") else None
    if day and until and until <= day:
        raise answers.refusal("before_start", "until")
    numbers = {
        key: answers.number(name, low, high, required=kind == "screed")
        for name, (key, low, high, kinds) in _EVENT_NUMBERS.items()
        if kind in kinds
    }
    if kind == "climate" and not any(numbers.values()):
        raise answers.refusal("blank", "room_temperature")
    material = answers.choice("screed", SCREEDS, required=False) if kind == "screed" else None
    edit.append(
        "events", {"kind": kind, "date": day, "until": until, **target, **numbers, "material": material}
    )
    # A wetting that is entered again is no longer covered by the reason for removing it.
    again = {
        one.id for one in edit.memory.wettings if (one.kind, edit.site.local(one.date).date()) == (kind, day)
    }
    for number, entry in reversed(list(enumerate(edit.site.exclusions))):
        if again & {*entry.evidence}:
            rest = [one for one in entry.evidence if one not in again]
            edit.set(["exclusions", number, *["evidence"] * bool(rest)], rest or None)


def places(edit: Edit, also: list[tuple[str, str]]) -> dict[str, tuple[str, str, bool]]:
    """Return each place's zone, its name and whether it is a probe, under a key that a form can send.

    `also` has the zone and place of the spot readings whose rows are gone, since those may still be open.
    """
    site = edit.site
    probes = [(zone, name, True) for zone in site.zones for name in slab_points(site, zone)]
    typed = [(spot.zone, spot.place) for spot in present_spots(edit.folder, site).values()]
    spots = {
        (zone, folded(place)): (zone, place, False) for zone, place in also + typed if zone in site.zones
    }
    return {hashlib.sha256(repr(one).encode()).hexdigest()[:10]: one for one in [*probes, *spots.values()]}


def close_place(edit: Edit, answers: Answers, also: list[tuple[str, str]]) -> None:
    """Set aside a probe, or the spot readings that a place has had so far."""
    known = places(edit, also)
    (zone, name, is_probe), reason = known[answers.choice("place", known)], answers.text("reason", True)
    edit.exclude(reason, **({"point": name} if is_probe else {"zone": zone, "place": name}))
