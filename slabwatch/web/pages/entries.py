"""These pages close and reopen places, keep the site's events, and show the log of changes."""

from typing import Any

from starlette.responses import Response

from slabwatch.analysis.plan import DEHUMIDIFIED_RH, HEATED_CELSIUS, OPEN_RH, UNDRIED_RH, UNHEATED
from slabwatch.config.site import Site
from slabwatch.editing import entries
from slabwatch.editing.build_ups import SCREEDS
from slabwatch.editing.description import Edit
from slabwatch.files import short_hash
from slabwatch.languages import changes as logged
from slabwatch.languages.reasons import Refusal
from slabwatch.store.changes import read_changes
from slabwatch.verdict.exclusions import exclusion_reason
from slabwatch.web.request_context import RequestContext

MAX_CHANGES = 500
_ASSUMED = {"warm": HEATED_CELSIUS, "dry": DEHUMIDIFIED_RH, "undried": UNDRIED_RH, "open": OPEN_RH}
_ASSUMED |= {"cold": UNHEATED.temperature, "damp": UNHEATED.rh}


def _judged_places(ctx: RequestContext) -> list[tuple[str, str]]:
    return [(spot["zone"], spot["place"]) for spot in ctx.result("readings").get("spots", [])]


def _standing_evidence(ctx: RequestContext) -> dict[str, dict[str, Any]]:
    """Return the last verdicts' reasons that name kept evidence, under keys that a form can send."""
    told = [
        one
        for own in ctx.result("verdicts").get("zones", [])
        for one in own["reasons"] + own.get("remarks", [])
    ]
    return {short_hash(ids): one for one in told if (ids := one.get("exclusion", {}).get("evidence"))}


def closed(ctx: RequestContext) -> Response:
    edit = Edit(ctx.folder, ctx.who)
    listed = {
        entries.entry_id(one): vars(exclusion_reason(edit.site, edit.memory, one, edit.utc))
        for one in edit.site.exclusions
    }
    undoable = {
        entries.entry_id(one)
        for one in edit.site.exclusions
        if not one.row and one.zone in (None, *edit.site.zones)
    }
    places = entries.places(edit, _judged_places(ctx))
    return ctx.page(
        "close.html", places=places, closed=listed, undoable=undoable, evidence=_standing_evidence(ctx)
    )


def close(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        if wanted := ctx.answers.text("remove"):
            entries.remove_entry(edit, "exclusions", wanted)
        elif key := ctx.answers.text("evidence"):
            if not (told := _standing_evidence(ctx).get(key)):
                raise Refusal("gone")
            edit.exclude(ctx.answers.text("reason", required=True), **told["exclusion"])
        else:
            entries.close_place(edit, ctx.answers, _judged_places(ctx))
    return ctx.saved()


def events(ctx: RequestContext) -> Response:
    listed = {entries.entry_id(one): one for one in sorted(ctx.site.events, key=lambda one: one.date)}
    return ctx.page("events.html", events=listed, kinds=entries.EVENTS, assumed=_ASSUMED, screeds=SCREEDS)


def _target(ctx: RequestContext, site: Site) -> dict[str, Any]:
    """Return the key that says where an event applies. One group stays a group, so that it can grow."""
    if "zones" not in ctx.form and "groups" not in ctx.form:
        return {"zone": ctx.answers.choice("zone", site.zones, required=False)}
    zones, groups = ctx.chosen_zones(site), ctx.form.getlist("groups")
    return (
        {"group": groups[0]}
        if len(groups) == 1 and site.groups[str(groups[0])] == zones
        else {"zones": zones}
    )


def add(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        if wanted := ctx.answers.text("remove"):
            entries.remove_entry(edit, "events", wanted)
        else:
            entries.add_event(edit, ctx.answers, _target(ctx, edit.site))
    return ctx.saved()


def changes(ctx: RequestContext) -> Response:
    log = read_changes(ctx.folder)
    shown = [
        (one, logged.told(one.key, one.old, one.new, ctx.language, one.reason))
        for one in log[::-1][:MAX_CHANGES]
    ]
    return ctx.page("changes.html", changes=shown, more=len(log) - len(shown))
