"""The pages that change many of a building's areas at once, release them, and list what to drill."""

from datetime import UTC, datetime
from typing import Any

from starlette.responses import Response

from slabwatch.config.library import shipped
from slabwatch.dashboards.floor_section import floor_section
from slabwatch.editing.entries import add_release, entry_id, remove_entry
from slabwatch.editing.floors import remove_zones
from slabwatch.editing.many_areas import change_areas
from slabwatch.languages.reasons import Refusal
from slabwatch.verdict.drilling import Visit, next_visit, zones_to_drill
from slabwatch.verdict.rules.sampling import FEWEST_WITNESSES, witnesses_needed
from slabwatch.web.pages.reports import waiting_page
from slabwatch.web.request_context import RequestContext


def show_areas(ctx: RequestContext) -> Response:
    return ctx.page("areas.html", coverings=list(shipped("coverings")), practices=ctx.site.all_practices)


def change_many_areas(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        zones = ctx.chosen_zones(edit.site)
        if "remove" in ctx.form:
            remove_zones(edit, zones, ctx.answers)
        else:
            change_areas(edit, zones, ctx.answers)
    return ctx.saved()


def show_releases(ctx: RequestContext) -> Response:
    """Show each pour that is large enough for some of its areas to be released by the others."""
    if not ctx.refusal:  # a waiting page would hide the refusal
        waiting = waiting_page(ctx, needs_pages=False)
        if waiting:
            return waiting
    verdicts_by_zone = {verdict["zone"]: verdict for verdict in ctx.verdicts}
    pours = []
    for zones in dict.fromkeys(ctx.site.pours.values()):
        verdicts = [verdicts_by_zone[zone] for zone in zones if zone in verdicts_by_zone]
        if len(verdicts) > FEWEST_WITNESSES:
            pours.append(verdicts)
    releases = {entry_id(release): release for release in ctx.site.releases}
    return ctx.page("release.html", pours=pours, needed=witnesses_needed, releases=releases)


def release(ctx: RequestContext) -> Response:
    """Release the ticked areas, or take a release back."""
    with ctx.editing() as edit:
        removed_id = ctx.answers.text("remove")
        if removed_id:
            remove_entry(edit, "releases", removed_id)
        else:
            zones = ctx.chosen_zones(edit.site)
            _refuse_unreleasable(ctx, zones)
            add_release(edit, zones, ctx.answers)
    return ctx.saved()


def _refuse_unreleasable(ctx: RequestContext, zones: list[str]) -> None:
    releasable = {verdict["zone"] for verdict in ctx.verdicts if verdict.get("may_be_released")}
    unreleasable = [zone for zone in zones if zone not in releasable]
    if unreleasable:
        raise Refusal("unreleasable", zones=", ".join(unreleasable))


def _next_visit(ctx: RequestContext) -> Visit | None:
    today = datetime.now(ctx.site.time_zone).date()
    return next_visit(ctx.site, ctx.verdicts, today)


def to_drill(ctx: RequestContext) -> list[dict[str, Any]]:
    """Return the verdicts of the zones to drill: those of the zone, group or visit in the address."""
    query = ctx.request.query_params
    needing_holes = [verdict for verdict in ctx.verdicts if verdict.get("holes")]
    if "zone" in query:
        return [verdict for verdict in needing_holes if verdict["zone"] == query["zone"]]
    zones = _zones_asked_for(ctx)
    group = query.get("group")
    verdicts = []
    for verdict in needing_holes:
        if verdict["zone"] not in zones or verdict["status"] == "coated":
            continue
        if not group or group in verdict["groups"]:
            verdicts.append(verdict)
    return verdicts


def _zones_asked_for(ctx: RequestContext) -> set[str]:
    """Return the zones of the next visit, or all of them, or by default those that are worth drilling."""
    query = ctx.request.query_params
    if "next" in query:
        visit = _next_visit(ctx)
        if visit:
            return {*visit.to_release, *visit.to_pin_down}
    if "all" in query:
        return set(ctx.site.slabs)
    return set(zones_to_drill(ctx.site, ctx.verdicts))


def show_drill_list(ctx: RequestContext) -> Response:
    """List the holes to drill. Zones that are measured alike share one drawing and one instruction."""
    waiting = waiting_page(ctx, needs_pages=False)
    if waiting:
        return waiting
    by_instruction: dict[str, list[dict[str, Any]]] = {}
    for verdict in to_drill(ctx):
        by_instruction.setdefault(verdict["where"][ctx.language], []).append(verdict)
    now = datetime.now(UTC).replace(tzinfo=None)
    sections = {}
    for instruction, verdicts in by_instruction.items():
        sections[instruction] = floor_section(ctx.site, verdicts[0]["zone"], now)
    return ctx.page(
        "drill.html",
        dict(ctx.request.query_params),
        by_instruction=by_instruction,
        sections=sections,
        visit=_next_visit(ctx),
    )
