"""The pages that sign a measurement record or a hand-over, and give the signed PDF."""

from collections.abc import Callable
from functools import partial

from starlette.responses import RedirectResponse, Response

from slabwatch.dashboards.board import has_board
from slabwatch.dashboards.record import signatures
from slabwatch.dashboards.record.handover import handovers, records_of
from slabwatch.dashboards.record.present import written_record
from slabwatch.languages.reasons import Refusal
from slabwatch.store.access import locked
from slabwatch.verdict.signed_records import signed_records
from slabwatch.web.endpoints import Denied, is_browser
from slabwatch.web.pages.reports import waiting_page
from slabwatch.web.request_context import RequestContext

_PDF = "application/pdf"
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def show_records(ctx: RequestContext) -> Response:
    """Offer one zone's record if the address names it. Else offer a hand-over, and a small site's records."""
    waiting = waiting_page(ctx)
    if waiting:
        return waiting
    query = ctx.request.query_params
    verdicts = ctx.verdicts
    records = records_of(verdicts)
    by_group = handovers(ctx.folder, ctx.site, verdicts)
    handover = None
    if "zone" in query:
        records = {name: verdict for name, verdict in records.items() if verdict["zone"] == query["zone"]}
    else:
        if has_board(verdicts):
            records = {}
        if len(verdicts) > 1 and by_group:
            handover = by_group[ctx.asked("group", by_group)]
    return ctx.page(
        "sign.html",
        dict(query),
        signed=signed_records(ctx.folder),
        records=records,
        handover=handover,
        groups=by_group,
        roles=signatures.ROLES,
    )


def sign(ctx: RequestContext) -> Response:
    """Sign the record whose number the form gives, unless it has changed since the signer saw it."""
    number = ctx.answers.text("record")
    signer = {
        "name": ctx.answers.text("signer_name", required=True),
        "role": ctx.answers.choice("signer", signatures.ROLES),
    }
    if _needs_run(ctx):  # the change may be of another zone, and leave this record's number as it is
        ctx.server.scheduler.wait_for(ctx.folder)
    with locked(ctx.folder):
        if _needs_run(ctx):
            raise Refusal("record_changed")
        signatures.sign(ctx.folder, ctx.site, number, _pdf_maker(ctx, number), signer, ctx.who)
    address = f"{ctx.home}sign"
    if ctx.request.url.query:
        address += f"?{ctx.request.url.query}"
    return RedirectResponse(address, 303)


def _needs_run(ctx: RequestContext) -> bool:
    """Tell whether the site's pages are not current. If so, their run is started."""
    _, run = ctx.server.scheduler.bring_up_to_date(ctx.folder)
    return run is not None


def _pdf_maker(ctx: RequestContext, number: str) -> Callable[[str], bytes]:
    """Return what makes the PDF of the present record or hand-over with this number, in any language."""
    verdicts = ctx.verdicts
    for name, verdict in records_of(verdicts).items():
        if verdict["record"] == number:
            return partial(written_record, ctx.folder, name, number)
    for handover in handovers(ctx.folder, ctx.site, verdicts).values():
        if handover.basis.number == number:
            handover.register()
            return handover.pdf
    raise Refusal("record_changed")


def download_handover(ctx: RequestContext) -> Response:
    suffix = ctx.request.path_params["kind"]
    if suffix not in ("pdf", "xlsx"):
        raise Denied(404, "no_page")
    waiting = waiting_page(ctx)
    if waiting:
        return waiting
    by_group = handovers(ctx.folder, ctx.site, ctx.verdicts)
    handover = by_group[ctx.asked("group", by_group)]
    if suffix == "pdf":
        content = handover.pdf(ctx.language)
        media_type = _PDF
        disposition = "inline"
    else:
        content = handover.workbook(ctx.language)
        media_type = _WORKBOOK
        disposition = "attachment"
    handover.register()
    headers = {"Content-Disposition": f'{disposition}; filename="handover-{handover.basis.number}.{suffix}"'}
    return Response(content, headers=headers, media_type=media_type)


def download_signed(ctx: RequestContext) -> Response:
    """Send a signed record. If it has been overtaken since, a browser is first told so."""
    query = ctx.request.query_params
    number = ctx.request.path_params["number"]
    typed_count = query.get("signatures", "")
    count = None
    if typed_count.isascii() and typed_count.isdecimal():
        count = int(typed_count[:9])
    content = signatures.signed_record(ctx.folder, number, ctx.language, count)
    if not content:
        raise Denied(404, "no_page")
    if is_browser(ctx.request) and "as_signed" not in query:
        for record in signed_records(ctx.folder):
            if record.number == number and record.is_overtaken:
                return ctx.page("overtaken.html", record=record, count=count or len(record.signatures))
    return Response(content, media_type=_PDF)
