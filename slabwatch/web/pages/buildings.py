"""These pages change many of a building's areas at once, release them, and list what to drill."""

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


def areas(ctx: RequestContext) -> Response:
    return ctx.page("areas.html", coverings=list(shipped("coverings")), practices=ctx.site.all_practices)


def change(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        (remove_zones if "remove" in ctx.form else change_areas)(
            edit, ctx.chosen_zones(edit.site), ctx.answers
        )
    return ctx.saved()


def releases(ctx: RequestContext) -> Response:
    if not ctx.refusal and (waiting := waiting_page(ctx, needs_pages=False)):
        return waiting
    verdicts = {one["zone"]: one for one in ctx.verdicts}
    pours = [
        [verdicts[zone] for zone in pour if zone in verdicts]
        for pour in dict.fromkeys(ctx.site.pours.values())
    ]
    given = {entry_id(one): one for one in ctx.site.releases}
    pours = [pour for pour in pours if len(pour) > FEWEST_WITNESSES]
    return ctx.page("release.html", pours=pours, needed=witnesses_needed, given=given)


def release(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        if wanted := ctx.answers.text("remove"):
            remove_entry(edit, "releases", wanted)
        else:
            zones, able = (
                ctx.chosen_zones(edit.site),
                {one["zone"] for one in ctx.verdicts if one.get("may_be_released")},
            )
            if unable := [zone for zone in zones if zone not in able]:
                raise Refusal("unreleasable", zones=", ".join(unable))
            add_release(edit, zones, ctx.answers)
    return ctx.saved()


def _next_visit(ctx: RequestContext) -> Visit | None:
    return next_visit(ctx.site, ctx.verdicts, datetime.now(ctx.site.zone_info).date())


def to_drill(ctx: RequestContext) -> list[dict[str, Any]]:
    """Return the verdicts of the zones to drill: those of the zone, group or visit that is asked for."""
    asked, verdicts = ctx.request.query_params, [one for one in ctx.verdicts if one.get("holes")]
    if "zone" in asked:
        return [one for one in verdicts if one["zone"] == asked["zone"]]
    chosen = set(ctx.site.slabs if "all" in asked else zones_to_drill(ctx.site, ctx.verdicts))
    if "next" in asked and (visit := _next_visit(ctx)):
        chosen = {*visit.to_release, *visit.to_pin_down}
    verdicts = [one for one in verdicts if one["zone"] in chosen and one["status"] != "coated"]
    return [one for one in verdicts if asked.get("group", "") in ("", *one["groups"])]


def drill(ctx: RequestContext) -> Response:
    if waiting := waiting_page(ctx, needs_pages=False):
        return waiting
    now, by_place = datetime.now(UTC).replace(tzinfo=None), dict[str, list[dict[str, Any]]]()
    for verdict in to_drill(ctx):
        by_place.setdefault(verdict["where"][ctx.language], []).append(verdict)
    sections = {where: floor_section(ctx.site, own[0]["zone"], now) for where, own in by_place.items()}
    return ctx.page(
        "drill.html",
        dict(ctx.request.query_params),
        by_place=by_place,
        sections=sections,
        visit=_next_visit(ctx),
    )
