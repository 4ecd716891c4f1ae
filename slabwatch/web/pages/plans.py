"""These pages take a zone's floor plan, and pin its places on it."""

from urllib.parse import urlencode

from starlette.datastructures import UploadFile
from starlette.responses import Response

from slabwatch.editing import plans
from slabwatch.editing.spot_entry import present_spots
from slabwatch.store.plans import MAX_PLAN_BYTES, as_jpeg, read_plan
from slabwatch.verdict.zones import slab_points
from slabwatch.web.endpoints import Denied
from slabwatch.web.request_context import RequestContext


def show(ctx: RequestContext) -> Response:
    zone = ctx.asked("zone", ctx.site.zones)
    keys, spots = ctx.site.zones[zone], present_spots(ctx.folder, ctx.site).values()
    places = [*slab_points(ctx.site, zone), *(one.place for one in spots if one.zone == zone and one.place)]
    fields = {"place": next((place for place in places if place not in keys.pins), "")}
    shown = {
        "zone": zone,
        "keys": keys,
        "places": list(dict.fromkeys(places)),
        "max_mb": MAX_PLAN_BYTES / 1e6,
    }
    return ctx.page("plan.html", fields, **shown)


def change(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        zone = ctx.asked("zone", edit.site.zones)
        if isinstance(upload := ctx.form.get("plan"), UploadFile):
            group = ctx.answers.choice("plan_group", edit.site.zones[zone].groups, required=False)
            page = int(ctx.answers.number("page", 1, 10_000) or 1)
            plans.set_plan(edit, edit.site.groups[group] if group else [zone], upload.file, page)
        elif place := ctx.answers.typed.get("remove"):
            edit.set(["zones", zone, "pins", place], None)
        else:
            plans.pin(edit, zone, ctx.answers)
    return ctx.saved(f"plan?{urlencode({'zone': zone})}")


def picture(ctx: RequestContext) -> Response:
    if not (plan := ctx.site.zones[ctx.asked("zone", ctx.site.zones)].plan):
        raise Denied(404, "no_page")
    inert = {"Content-Security-Policy": "default-src 'none'; sandbox"}
    return Response(as_jpeg(read_plan(ctx.folder.inside(plan))), media_type="image/jpeg", headers=inert)
