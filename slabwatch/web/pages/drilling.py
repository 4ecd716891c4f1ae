"""The page that lists the holes to drill."""

from datetime import UTC, date, datetime
from typing import Any

from starlette.responses import Response

from slabwatch.dashboards.floor_section import floor_section
from slabwatch.verdict.drilling import Visit, first_fit_day, next_visit, zones_to_drill
from slabwatch.web.pages.reports import waiting_page
from slabwatch.web.request_context import RequestContext


def _next_visit(ctx: RequestContext) -> Visit | None:
    """Return the visit that the last run has proposed. There is none until that run has its dates."""
    if not any(verdict.get("visit_day") for verdict in ctx.verdicts):
        return None
    judged_day = date.fromisoformat(ctx.verdicts[0]["as_of_local"][:10])
    return next_visit(ctx.site, ctx.verdicts, judged_day)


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
    waiting = waiting_page(ctx, needs_pages="next" in ctx.request.query_params)
    if waiting:
        return waiting
    by_instruction: dict[str, list[dict[str, Any]]] = {}
    today = datetime.now(ctx.site.time_zone).date()
    first_days = {}
    for verdict in to_drill(ctx):
        first_days[verdict["zone"]] = first_fit_day(verdict, today, today)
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
        today=today,
        first_days=first_days,
    )
