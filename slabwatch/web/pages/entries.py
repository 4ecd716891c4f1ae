"""These pages close and reopen places, keep the site's events, and show the log of changes."""

from starlette.responses import Response

from slabwatch.editing import entries
from slabwatch.editing.description import Edit
from slabwatch.languages.changes import told
from slabwatch.store.changes import read_changes
from slabwatch.verdict.verdicts import exclusion_reason
from slabwatch.web.calls import Call

MAX_CHANGES = 500


def _judged_places(call: Call) -> list[tuple[str, str]]:
    return [(spot["zone"], spot["place"]) for spot in call.result("readings").get("spots", [])]


def closed(call: Call) -> Response:
    edit = Edit(call.folder, call.who)
    listed = {
        entries.entry_id(one): vars(exclusion_reason(edit.site, one, edit.now))
        for one in edit.site.exclusions
    }
    undoable = {entries.entry_id(one) for one in edit.site.exclusions if not one.row}
    places = entries.places(edit, _judged_places(call))
    return call.page("close.html", places=places, closed=listed, undoable=undoable)


def close(call: Call) -> Response:
    with call.editing() as edit:
        if wanted := call.answers.text("remove"):
            entries.remove_entry(edit, "exclusions", wanted)
        else:
            entries.close_place(edit, call.answers, _judged_places(call))
    return call.saved()


def events(call: Call) -> Response:
    listed = {entries.entry_id(one): one for one in sorted(call.site.events, key=lambda one: one.date)}
    return call.page("events.html", events=listed, kinds=entries.EVENTS)


def add(call: Call) -> Response:
    with call.editing() as edit:
        if wanted := call.answers.text("remove"):
            entries.remove_entry(edit, "events", wanted)
        else:
            entries.add_event(edit, call.answers)
    return call.saved()


def changes(call: Call) -> Response:
    logged = read_changes(call.folder)
    shown = [(one, told(one.key, one.old, one.new, call.language)) for one in logged[::-1][:MAX_CHANGES]]
    return call.page("changes.html", changes=shown, more=len(logged) - len(shown))
