"""These pages sign a measurement record, and give the signed PDF."""

from starlette.responses import RedirectResponse, Response

from slabwatch.dashboards.record import signatures
from slabwatch.dashboards.record.writing import record_name
from slabwatch.editing.description import locked
from slabwatch.languages.reasons import Refusal
from slabwatch.web.calls import Call
from slabwatch.web.doors import Denied
from slabwatch.web.pages.reports import outstanding_run


def _records(call: Call) -> dict[str, tuple[str, dict[str, object]]]:
    """Return each zone's present record by its number: the start of its files' names, and its verdict."""
    verdicts = enumerate(call.result("verdicts").get("zones", []), 1)
    return {one["record"]: (record_name(n, one["zone"]), one) for n, one in verdicts if one.get("record")}


def show(call: Call) -> Response:
    if not call.refusal and (run := outstanding_run(call)):
        return call.page("waiting.html", run=run, stage=run.stage)
    signed = signatures.signatures(call.folder)[::-1]
    return call.page("sign.html", records=_records(call), roles=signatures.ROLES, signed=signed)


def sign(call: Call) -> Response:
    number, records = call.answers.text("record"), _records(call)
    if number not in records or outstanding_run(call):
        raise Refusal("record_changed")
    signer = {
        "name": call.answers.text("signer_name", True),
        "role": call.answers.choice("signer", signatures.ROLES),
    }
    with locked(call.folder):
        signatures.sign(call.folder, records[number][0], number, signer, call.who)
    return RedirectResponse(call.home + "sign", 303)


def download(call: Call) -> Response:
    number = call.request.path_params["number"]
    if not (content := signatures.signed_record(call.folder, call.site, number, call.language)):
        raise Denied(404, "no_page")
    return Response(content, media_type="application/pdf")
