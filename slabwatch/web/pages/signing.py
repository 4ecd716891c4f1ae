"""These pages sign a measurement record, and give the signed PDF."""

from starlette.responses import RedirectResponse, Response

from slabwatch.dashboards.record import signatures
from slabwatch.dashboards.record.writing import record_name
from slabwatch.editing.hand_edits import locked
from slabwatch.languages.reasons import Refusal
from slabwatch.web.endpoints import Denied
from slabwatch.web.pages.reports import waiting_page
from slabwatch.web.request_context import RequestContext


def _records(ctx: RequestContext) -> dict[str, tuple[str, dict[str, object]]]:
    """Return each zone's present record by its number: the start of its files' names, and its verdict."""
    verdicts = enumerate(ctx.verdicts, 1)
    return {one["record"]: (record_name(n, one["zone"]), one) for n, one in verdicts if one.get("record")}


def show(ctx: RequestContext) -> Response:
    if waiting := waiting_page(ctx):
        return waiting
    signed = signatures.numbered(ctx.folder)[::-1]
    return ctx.page("sign.html", records=_records(ctx), roles=signatures.ROLES, signed=signed)


def sign(ctx: RequestContext) -> Response:
    scheduler, number = ctx.server.scheduler, ctx.answers.text("record")
    signer = {
        "name": ctx.answers.text("signer_name", True),
        "role": ctx.answers.choice("signer", signatures.ROLES),
    }
    if scheduler.bring_up_to_date(ctx.folder)[1]:  # the change may be of another zone
        scheduler.wait_for(ctx.folder)
    with locked(ctx.folder):
        if scheduler.bring_up_to_date(ctx.folder)[1] or number not in (records := _records(ctx)):
            raise Refusal("record_changed")
        signatures.sign(ctx.folder, ctx.site, records[number][0], number, signer, ctx.who)
    return RedirectResponse(ctx.home + "sign", 303)


def download(ctx: RequestContext) -> Response:
    number, asked = ctx.request.path_params["number"], ctx.request.query_params.get("signatures", "")
    count = int(asked[:9]) if asked.isascii() and asked.isdecimal() else None
    if not (content := signatures.signed_record(ctx.folder, number, ctx.language, count)):
        raise Denied(404, "no_page")
    return Response(content, media_type="application/pdf")
