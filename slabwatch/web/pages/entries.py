"""The pages that close and reopen places, keep the site's events, and show the log of changes."""

from typing import Any

from starlette.responses import Response

from slabwatch.analysis.plan import DEHUMIDIFIED_RH, HEATED_CELSIUS, OPEN_RH, UNDRIED_RH, UNHEATED
from slabwatch.editing import entries
from slabwatch.editing.area_choice import group_sets
from slabwatch.editing.build_ups import SCREEDS
from slabwatch.editing.days import WETTING_KINDS
from slabwatch.editing.description import Edit
from slabwatch.files import short_hash
from slabwatch.languages import words
from slabwatch.languages.changes import told
from slabwatch.languages.reasons import Refusal
from slabwatch.store.changes import read_changes
from slabwatch.verdict.exclusions import exclusion_reason
from slabwatch.web.chosen_areas import AREA_FIELDS, chosen_zones
from slabwatch.web.request_context import RequestContext

MAX_CHANGES = 500  # on the page of the log
# What the forecast assumes of an event that gives no figures, by the blanks of the texts that tell of it.
_ASSUMED_CLIMATES = {
    "warm": HEATED_CELSIUS,
    "dry": DEHUMIDIFIED_RH,
    "undried": UNDRIED_RH,
    "open": OPEN_RH,
    "cold": UNHEATED.temperature,
    "damp": UNHEATED.rh,
}


def _judged_places(ctx: RequestContext) -> list[tuple[str, str]]:
    """Return the zone and the place of each spot reading that the last run had."""
    return [(spot["zone"], spot["place"]) for spot in ctx.last_result("readings").get("spots", [])]


def _standing_evidence(ctx: RequestContext) -> dict[str, dict[str, Any]]:
    """Return the last verdicts' reasons that name kept evidence, under keys that a form can send."""
    reasons_by_key = {}
    for verdict in ctx.last_result("verdicts").get("zones", []):
        for reason in verdict["reasons"] + verdict.get("remarks", []):
            evidence_ids = reason.get("exclusion", {}).get("evidence")
            if evidence_ids:
                reasons_by_key[short_hash(evidence_ids)] = reason
    return reasons_by_key


def show_exclusions(ctx: RequestContext) -> Response:
    edit = Edit(ctx.folder, ctx.who)
    site = edit.site
    closed = {}
    undoable = set()
    for exclusion in site.exclusions:
        exclusion_id = entries.entry_id(exclusion)
        closed[exclusion_id] = vars(exclusion_reason(site, edit.kept_evidence, exclusion, edit.utc))
        is_of_removed_zone = exclusion.zone is not None and exclusion.zone not in site.zones
        if not exclusion.row and not is_of_removed_zone:
            undoable.add(exclusion_id)
    places = entries.places(edit, _judged_places(ctx))
    evidence = _standing_evidence(ctx)
    return ctx.page("close.html", places=places, closed=closed, undoable=undoable, evidence=evidence)


def change_exclusions(ctx: RequestContext) -> Response:
    """Reopen a place, set some kept evidence aside, or close a place."""
    with ctx.editing() as edit:
        if removed_id := ctx.answers.text("remove"):
            entries.remove_entry(edit, "exclusions", removed_id)
        elif evidence_key := ctx.answers.text("evidence"):
            reason = _standing_evidence(ctx).get(evidence_key)
            if not reason:
                raise Refusal("gone")
            edit.exclude(ctx.answers.text("reason", required=True), **reason["exclusion"])
        else:
            entries.close_place(edit, ctx.answers, _judged_places(ctx))
    return ctx.saved()


def show_events(ctx: RequestContext) -> Response:
    by_date = sorted(ctx.site.events, key=lambda event: event.date)
    events = {entries.entry_id(event): event for event in by_date}
    return ctx.page(
        "events.html",
        events=events,
        kinds=entries.EVENTS,
        assumed=_ASSUMED_CLIMATES,
        screeds=SCREEDS,
        group_sets=group_sets(ctx.site),
    )


def change_events(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        removed_id = ctx.answers.text("remove")
        if removed_id:
            entries.remove_entry(edit, "events", removed_id)
        else:
            entries.add_event(edit, ctx.answers, _where_event_applies(ctx, edit))
    return ctx.saved()


def _where_event_applies(ctx: RequestContext, edit: Edit) -> dict[str, Any]:
    """Return the event's `zone`, `zones` or `group`. One group stays a group, so that it can grow."""
    site = edit.site
    if not any(field in ctx.form for field in AREA_FIELDS):
        if "offers_areas" in ctx.form:  # a program that names no area means all of them
            edit.review.to_confirm.append(words("ask/whole_site", count=len(site.zones)))
        return {"zone": ctx.answers.choice("zone", site.zones, required=False)}
    zones = chosen_zones(ctx, edit, is_wetting=ctx.answers.text("kind") in WETTING_KINDS)
    groups = ctx.form.getlist("groups") + ctx.form.getlist("within")
    if len(groups) == 1 and site.groups[str(groups[0])] == zones:
        return {"group": groups[0]}
    return {"zones": zones}


def show_changes(ctx: RequestContext) -> Response:
    newest_first = list(reversed(read_changes(ctx.folder)))
    changes = []
    for change in newest_first[:MAX_CHANGES]:
        sentence = told(change.key, change.old, change.new, ctx.language, change.reason)
        changes.append((change, sentence))
    return ctx.page("changes.html", changes=changes, more=len(newest_first) - len(changes))
