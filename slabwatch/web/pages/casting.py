"""The page that asks for the days of casting that are missing, as they are in a copied job."""

from starlette.responses import Response

from slabwatch.editing.casting import give_casting_days, in_sequence, undated_pours
from slabwatch.web.request_context import RequestContext


def show_casting(ctx: RequestContext) -> Response:
    pours = undated_pours(ctx.folder, ctx.site)
    return ctx.page("casting.html", pours=pours, sequence=in_sequence(pours))


def give_days(ctx: RequestContext) -> Response:
    with ctx.editing() as edit:
        give_casting_days(edit, ctx.answers)
    return ctx.saved()
