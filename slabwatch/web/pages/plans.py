"""These pages take a zone's floor plan, and pin its places on it."""

from urllib.parse import urlencode

from starlette.datastructures import UploadFile
from starlette.responses import Response

from slabwatch.editing import plans
from slabwatch.editing.spots import present_spots
from slabwatch.store.plans import MAX_PLAN_BYTES, as_jpeg, read_plan
from slabwatch.verdict.zones import slab_points
from slabwatch.web.calls import Call
from slabwatch.web.doors import Denied


def show(call: Call) -> Response:
    zone = call.asked("zone", call.site.zones)
    keys, spots = call.site.zones[zone], present_spots(call.folder, call.site).values()
    places = [*slab_points(call.site, zone), *(one.place for one in spots if one.zone == zone and one.place)]
    fields = {"place": next((place for place in places if place not in keys.pins), "")}
    shown = {
        "zone": zone,
        "keys": keys,
        "places": list(dict.fromkeys(places)),
        "max_mb": MAX_PLAN_BYTES / 1e6,
    }
    return call.page("plan.html", fields, **shown)


def change(call: Call) -> Response:
    with call.editing() as edit:
        zone = call.asked("zone", edit.site.zones)
        if isinstance(upload := call.form.get("plan"), UploadFile):
            plans.set_plan(edit, zone, upload.file)
        elif place := call.answers.typed.get("remove"):
            edit.set(["zones", zone, "pins", place], None)
        else:
            plans.pin(edit, zone, call.answers)
    return call.saved(f"plan?{urlencode({'zone': zone})}")


def picture(call: Call) -> Response:
    if not (plan := call.site.zones[call.asked("zone", call.site.zones)].plan):
        raise Denied(404, "no_page")
    inert = {"Content-Security-Policy": "default-src 'none'; sandbox"}
    return Response(as_jpeg(read_plan(call.folder.inside(plan))), media_type="image/jpeg", headers=inert)
