"""This page offers the sensors that no point names, and asks where each is."""

from starlette.responses import Response

from slabwatch.editing import sensors as placing
from slabwatch.editing.unplaced_sensors import Offer, offers
from slabwatch.ingest.rh_channels import RhChannel
from slabwatch.web.pages.loggers import placing_aids
from slabwatch.web.request_context import RequestContext


def unnamed_channels(ctx: RequestContext) -> list[RhChannel]:
    listed = (RhChannel(**one) for one in ctx.result("readings").get("rh_channels", []))
    return [one for one in listed if not (one.point or one.is_stray)]


def _offers(ctx: RequestContext) -> list[Offer]:
    return offers(ctx.folder, ctx.site, {one.id for one in unnamed_channels(ctx)})


def _row(offer: Offer) -> str:
    return placing.row_of(f"{offer.source} {sorted(offer.sensor.keys.items())}")


def show(ctx: RequestContext) -> Response:
    offered = {_row(one): one.sensor for one in _offers(ctx)}
    guesses = zip(offered, placing.guesses(ctx.site, list(offered.values())), strict=True)
    # One gateway may hear other sites' probes too, so no position is filled in.
    fields = {f"{row}.{key}": guess[key] for row, guess in guesses for key in ("sensor_name", "depth_mm")}
    return ctx.page("devices.html", fields, offered=offered, **placing_aids(ctx.site))


def place(ctx: RequestContext) -> Response:
    offered = _offers(ctx)
    with ctx.editing() as edit:
        for offer in offered:
            if (answers := ctx.answers.in_row(_row(offer))).text("position"):
                placing.add_point(edit, offer.source, offer.sensor, answers)
    return ctx.saved()
