"""This page offers the sensors that no point names, and asks where each is."""

from starlette.responses import Response

from slabwatch.editing import sensors as placing
from slabwatch.editing.devices import Offer, offers
from slabwatch.ingest.rh_channels import RhChannel
from slabwatch.web.calls import Call
from slabwatch.web.pages.loggers import placing_aids


def unnamed_channels(call: Call) -> list[RhChannel]:
    listed = (RhChannel(**one) for one in call.result("readings").get("rh_channels", []))
    return [one for one in listed if not (one.point or one.is_stray)]


def _offers(call: Call) -> list[Offer]:
    return offers(call.folder, call.site, {one.id for one in unnamed_channels(call)})


def _row(offer: Offer) -> str:
    return placing.row_of(f"{offer.source} {sorted(offer.sensor.keys.items())}")


def show(call: Call) -> Response:
    offered = {_row(one): one.sensor for one in _offers(call)}
    guesses = zip(offered, placing.guesses(call.site, list(offered.values())), strict=True)
    # One gateway may hear other sites' probes too, so no position is filled in.
    fields = {f"{row}.{key}": guess[key] for row, guess in guesses for key in ("sensor_name", "depth_mm")}
    return call.page("devices.html", fields, offered=offered, **placing_aids(call.site))


def place(call: Call) -> Response:
    offered = _offers(call)
    with call.editing() as edit:
        for offer in offered:
            if (answers := call.answers.in_row(_row(offer))).text("position"):
                placing.add_point(edit, offer.source, offer.sensor, answers)
    return call.saved()
