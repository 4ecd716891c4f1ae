"""The pages that take a zone's floor plan, and pin its places on it."""

from urllib.parse import urlencode

from starlette.datastructures import UploadFile
from starlette.responses import Response

from slabwatch.editing import plans
from slabwatch.editing.description import Edit
from slabwatch.editing.spot_entry import present_spots
from slabwatch.store.plans import MAX_PLAN_BYTES, as_jpeg, read_plan
from slabwatch.text.place_names import distinct_places, place_key
from slabwatch.verdict.zones import slab_points
from slabwatch.web.endpoints import Denied
from slabwatch.web.request_context import RequestContext


def show_plan(ctx: RequestContext) -> Response:
    """Show a zone's plan, with the first place that has no pin filled in."""
    zone = ctx.asked("zone", ctx.site.zones)
    description = ctx.site.zones[zone]
    hole_names = [spot.place for spot in present_spots(ctx.folder, ctx.site).values() if spot.zone == zone]
    places = distinct_places([*slab_points(ctx.site, zone), *hole_names])
    pinned_keys = set(map(place_key, description.pins))
    unpinned = [place for place in places if place_key(place) not in pinned_keys]
    fields = {"place": unpinned[0] if unpinned else ""}
    return ctx.page(
        "plan.html", fields, zone=zone, description=description, places=places, max_mb=MAX_PLAN_BYTES / 1e6
    )


def change_plan(ctx: RequestContext) -> Response:
    """Take a new plan, or remove a pin, or set one."""
    with ctx.editing() as edit:
        zone = ctx.asked("zone", edit.site.zones)
        sent_plan = ctx.form.get("plan")
        unpinned_place = ctx.answers.typed.get("remove")
        if isinstance(sent_plan, UploadFile):
            _set_plan(ctx, edit, zone, sent_plan)
        elif unpinned_place:
            edit.set(["zones", zone, "pins", unpinned_place], None)
        else:
            plans.pin(edit, zone, ctx.answers)
    return ctx.saved(f"plan?{urlencode({'zone': zone})}")


def _set_plan(ctx: RequestContext, edit: Edit, zone: str, sent_plan: UploadFile) -> None:
    """Give a plan to a zone, or to all the zones of one of its groups."""
    group = ctx.answers.choice("plan_group", edit.site.zones[zone].groups, required=False)
    zones = edit.site.groups[group] if group else [zone]
    pdf_page = int(ctx.answers.number("page", 1, 10_000) or 1)
    plans.set_plan(edit, zones, sent_plan.file, pdf_page)


def plan_picture(ctx: RequestContext) -> Response:
    zone = ctx.asked("zone", ctx.site.zones)
    plan = ctx.site.zones[zone].plan
    if not plan:
        raise Denied(404, "no_page")
    nothing_may_run = {"Content-Security-Policy": "default-src 'none'; sandbox"}
    picture = as_jpeg(read_plan(ctx.folder.inside(plan)))
    return Response(picture, media_type="image/jpeg", headers=nothing_may_run)
