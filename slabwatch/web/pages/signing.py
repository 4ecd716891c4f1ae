"""These pages sign a measurement record, and give the signed PDF."""

from starlette.responses import RedirectResponse, Response

from slabwatch.dashboards.record import signatures
from slabwatch.dashboards.record.writing import record_name
from slabwatch.editing.history import locked
from slabwatch.languages.reasons import Refusal
from slabwatch.web.calls import Call
from slabwatch.web.doors import Denied
from slabwatch.web.pages.reports import waiting_page


def _records(call: Call) -> dict[str, tuple[str, dict[str, object]]]:
    """Return each zone's present record by its number: the start of its files' names, and its verdict."""
    verdicts = enumerate(call.verdicts, 1)
    return {one["record"]: (record_name(n, one["zone"]), one) for n, one in verdicts if one.get("record")}


def show(call: Call) -> Response:
    if waiting := waiting_page(call):
        return waiting
    signed = signatures.numbered(call.folder)[::-1]
    return call.page("sign.html", records=_records(call), roles=signatures.ROLES, signed=signed)


def sign(call: Call) -> Response:
    scheduler, number = call.server.scheduler, call.answers.text("record")
    signer = {
        "name": call.answers.text("signer_name", True),
        "role": call.answers.choice("signer", signatures.ROLES),
    }
    if scheduler.bring_up_to_date(call.folder)[1]:  # the change may be of another zone
        scheduler.wait_for(call.folder)
    with locked(call.folder):
        if scheduler.bring_up_to_date(call.folder)[1] or number not in (records := _records(call)):
            raise Refusal("record_changed")
        signatures.sign(call.folder, call.site, records[number][0], number, signer, call.who)
    return RedirectResponse(call.home + "sign", 303)


def download(call: Call) -> Response:
    number, asked = call.request.path_params["number"], call.request.query_params.get("signatures", "")
    count = int(asked[:9]) if asked.isascii() and asked.isdecimal() else None
    if not (content := signatures.signed_record(call.folder, number, call.language, count)):
        raise Denied(404, "no_page")
    return Response(content, media_type="application/pdf")
