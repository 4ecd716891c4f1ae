"""This page offers the live devices that no point names, and asks where each is."""

from starlette.responses import Response

from slabwatch.editing import sensors as placing
from slabwatch.editing.devices import Offer, offers
from slabwatch.web.calls import Call
from slabwatch.web.pages.loggers import placing_aids


def _row(offer: Offer) -> str:
    return placing.row_of(f"{offer.source} {sorted(offer.sensor.keys.items())}")


def show(call: Call) -> Response:
    offered = {_row(one): one.sensor for one in offers(call.folder, call.site)}
    guesses = zip(offered, placing.guesses(call.site, list(offered.values())), strict=True)
    # One gateway may hear other sites' probes too, so no position is filled in.
    fields = {f"{row}.{key}": guess[key] for row, guess in guesses for key in ("sensor_name", "depth_mm")}
    return call.page("devices.html", fields, offered=offered, **placing_aids(call.site))


def place(call: Call) -> Response:
    offered = offers(call.folder, call.site)
    with call.editing() as edit:
        for offer in offered:
            if (answers := call.answers.in_row(_row(offer))).text("position"):
                placing.add_point(edit, offer.source, offer.sensor, answers)
    return call.saved()
