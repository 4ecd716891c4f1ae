"""The form that takes an edit back, and the page that tells of a save which has no other page to go to."""

from starlette.responses import RedirectResponse, Response

from slabwatch.editing.undo import undo
from slabwatch.languages import text
from slabwatch.languages.reasons import Refusal
from slabwatch.web.request_context import RequestContext


def show_saved(ctx: RequestContext) -> Response:
    return ctx.page("saved.html")


def show_undo(ctx: RequestContext) -> Response:
    """Go to the verdict, since Undo has no form of its own to go back to."""
    if ctx.refusal:
        return ctx.page("refusal.html")
    return RedirectResponse(ctx.home, 303)


def undo_edit(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        receipt = ctx.receipt_to_undo()
        if not receipt.reversal:
            raise Refusal("gone")
        reason = ctx.answers.text("why") or text("undo/reason", ctx.language)
        undo(edit, receipt.reversal, reason)
    return ctx.saved()
