"""These pages sign a measurement record, and give the signed PDF."""

from collections.abc import Callable
from functools import partial

from starlette.responses import RedirectResponse, Response

from slabwatch.dashboards.board import has_board
from slabwatch.dashboards.record import signatures
from slabwatch.dashboards.record.handover import handovers, records_of
from slabwatch.languages.reasons import Refusal
from slabwatch.store.access import locked
from slabwatch.verdict.signed_records import signed_records
from slabwatch.web.endpoints import Denied, is_browser
from slabwatch.web.pages.reports import waiting_page
from slabwatch.web.request_context import RequestContext

_MEDIA = {
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def show(ctx: RequestContext) -> Response:
    if waiting := waiting_page(ctx):
        return waiting
    verdicts, asked, whole = ctx.verdicts, ctx.request.query_params, None
    records, groups = records_of(verdicts), handovers(ctx.folder, ctx.site, verdicts)
    if "zone" in asked or has_board(verdicts):
        records = {name: one for name, one in records.items() if one["zone"] == asked.get("zone")}
    if "zone" not in asked and len(verdicts) > 1 and groups:
        whole = groups[ctx.asked("group", groups)]
    shown = {"records": records, "whole": whole, "groups": groups, "roles": signatures.ROLES}
    return ctx.page("sign.html", dict(asked), signed=signed_records(ctx.folder), **shown)


def sign(ctx: RequestContext) -> Response:
    scheduler, number = ctx.server.scheduler, ctx.answers.text("record")
    signer = {
        "name": ctx.answers.text("signer_name", True),
        "role": ctx.answers.choice("signer", signatures.ROLES),
    }
    if scheduler.bring_up_to_date(ctx.folder)[1]:  # the change may be of another zone
        scheduler.wait_for(ctx.folder)
    with locked(ctx.folder):
        if scheduler.bring_up_to_date(ctx.folder)[1]:
            raise Refusal("record_changed")
        signatures.sign(ctx.folder, ctx.site, number, _record(ctx, number), signer, ctx.who)
    return RedirectResponse(f"{ctx.home}sign{'?' * bool(query := ctx.request.url.query)}{query}", 303)


def _record(ctx: RequestContext, number: str) -> Callable[[str], bytes]:
    """Return what gives the present record of some number, which may be a zone's or a hand-over's."""
    for name, verdict in records_of(verdicts := ctx.verdicts).items():
        if verdict["record"] == number:
            return partial(signatures.written_record, ctx.folder, name, number)
    for whole in handovers(ctx.folder, ctx.site, verdicts).values():
        if whole.basis.number == number:
            whole.register()
            return whole.pdf
    raise Refusal("record_changed")


def handover(ctx: RequestContext) -> Response:
    if (kind := ctx.request.path_params["kind"]) not in ("pdf", "xlsx"):
        raise Denied(404, "no_page")
    if waiting := waiting_page(ctx):
        return waiting
    groups = handovers(ctx.folder, ctx.site, ctx.verdicts)
    whole = groups[ctx.asked("group", groups)]
    content = (whole.pdf if kind == "pdf" else whole.workbook)(ctx.language)
    whole.register()
    name = f'{"inline" if kind == "pdf" else "attachment"}; filename="handover-{whole.basis.number}.{kind}"'
    return Response(content, headers={"Content-Disposition": name}, media_type=_MEDIA[kind])


def download(ctx: RequestContext) -> Response:
    number, asked = ctx.request.path_params["number"], ctx.request.query_params.get("signatures", "")
    count = int(asked[:9]) if asked.isascii() and asked.isdecimal() else None
    if not (content := signatures.signed_record(ctx.folder, number, ctx.language, count)):
        raise Denied(404, "no_page")
    if is_browser(ctx.request) and "as_signed" not in ctx.request.query_params:
        for record in signed_records(ctx.folder):
            if record.number == number and record.is_overtaken:
                return ctx.page("overtaken.html", record=record, count=count or len(record.signatures))
    return Response(content, media_type="application/pdf")
