"""The page that offers the sensors that no point names, and asks where each is."""

from starlette.responses import Response

from slabwatch.editing import sensors
from slabwatch.editing.unplaced_sensors import Offer, offers
from slabwatch.ingest.rh_channels import RhChannel
from slabwatch.web.pages.loggers import placing_aids
from slabwatch.web.request_context import RequestContext


def unnamed_channels(ctx: RequestContext) -> list[RhChannel]:
    """Return the RH channels of the last run that belong to the site, but to none of its points."""
    unnamed = []
    for stored in ctx.last_result("readings").get("rh_channels", []):
        channel = RhChannel(**stored)
        if not channel.point and not channel.is_stray:
            unnamed.append(channel)
    return unnamed


def _offers(ctx: RequestContext) -> list[Offer]:
    return offers(ctx.folder, ctx.site, {channel.id for channel in unnamed_channels(ctx)})


def _form_row(offer: Offer) -> str:
    """Return what the names of an offer's fields start with. It stays the same if other offers come or go."""
    return sensors.form_row_of(f"{offer.source} {sorted(offer.sensor.keys.items())}")


def show_offers(ctx: RequestContext) -> Response:
    sensors_by_row = {_form_row(offer): offer.sensor for offer in _offers(ctx)}
    guesses = sensors.guesses(ctx.site, list(sensors_by_row.values()))
    # One gateway may hear other sites' probes too, so no position is filled in.
    fields = {}
    for row, guess in zip(sensors_by_row, guesses, strict=True):
        fields[f"{row}.sensor_name"] = guess["sensor_name"]
        fields[f"{row}.depth_mm"] = guess["depth_mm"]
    return ctx.page("devices.html", fields, offered=sensors_by_row, **placing_aids(ctx.site))


def place_offers(ctx: RequestContext) -> Response:
    offered = _offers(ctx)
    with ctx.editing() as edit:
        for offer in offered:
            answers = ctx.answers.in_row(_form_row(offer))
            if answers.text("position"):
                sensors.add_point(edit, offer.source, offer.sensor, answers)
    return ctx.saved()
