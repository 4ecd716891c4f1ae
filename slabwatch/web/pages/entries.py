"""These pages close and reopen places, keep the site's events, and show the log of changes."""

from typing import Any

from starlette.responses import Response

from slabwatch.analysis.plan import DEHUMIDIFIED_RH, HEATED_CELSIUS, OPEN_RH, UNDRIED_RH, UNHEATED
from slabwatch.editing import entries
from slabwatch.editing.description import Edit
from slabwatch.files import short_hash
from slabwatch.languages import changes as logged
from slabwatch.languages.reasons import Refusal
from slabwatch.store.changes import read_changes
from slabwatch.verdict.exclusions import exclusion_reason
from slabwatch.web.calls import Call

MAX_CHANGES = 500
_ASSUMED = {"warm": HEATED_CELSIUS, "dry": DEHUMIDIFIED_RH, "undried": UNDRIED_RH, "open": OPEN_RH}
_ASSUMED |= {"cold": UNHEATED.temperature, "damp": UNHEATED.rh}


def _judged_places(call: Call) -> list[tuple[str, str]]:
    return [(spot["zone"], spot["place"]) for spot in call.result("readings").get("spots", [])]


def _standing_evidence(call: Call) -> dict[str, dict[str, Any]]:
    """Return the last verdicts' reasons that name kept evidence, under keys that a form can send."""
    told = [
        one
        for own in call.result("verdicts").get("zones", [])
        for one in own["reasons"] + own.get("remarks", [])
    ]
    return {short_hash(ids): one for one in told if (ids := one.get("exclusion", {}).get("evidence"))}


def closed(call: Call) -> Response:
    edit = Edit(call.folder, call.who)
    listed = {
        entries.entry_id(one): vars(exclusion_reason(edit.site, edit.memory, one, edit.utc))
        for one in edit.site.exclusions
    }
    undoable = {
        entries.entry_id(one)
        for one in edit.site.exclusions
        if not one.row and one.zone in (None, *edit.site.zones)
    }
    places = entries.places(edit, _judged_places(call))
    return call.page(
        "close.html", places=places, closed=listed, undoable=undoable, evidence=_standing_evidence(call)
    )


def close(call: Call) -> Response:
    with call.editing() as edit:
        if wanted := call.answers.text("remove"):
            entries.remove_entry(edit, "exclusions", wanted)
        elif key := call.answers.text("evidence"):
            if not (told := _standing_evidence(call).get(key)):
                raise Refusal("gone")
            edit.exclude(call.answers.text("reason", required=True), **told["exclusion"])
        else:
            entries.close_place(edit, call.answers, _judged_places(call))
    return call.saved()


def events(call: Call) -> Response:
    listed = {entries.entry_id(one): one for one in sorted(call.site.events, key=lambda one: one.date)}
    return call.page("events.html", events=listed, kinds=entries.EVENTS, assumed=_ASSUMED)


def add(call: Call) -> Response:
    with call.editing() as edit:
        if wanted := call.answers.text("remove"):
            entries.remove_entry(edit, "events", wanted)
        else:
            entries.add_event(edit, call.answers)
    return call.saved()


def changes(call: Call) -> Response:
    log = read_changes(call.folder)
    shown = [
        (one, logged.told(one.key, one.old, one.new, call.language, one.reason))
        for one in log[::-1][:MAX_CHANGES]
    ]
    return call.page("changes.html", changes=shown, more=len(log) - len(shown))
