"""What the page of readings does: give kept rows their areas, and forget a remembered name."""

from starlette.responses import Response

from slabwatch.editing.spot_entry import unread_rows
from slabwatch.editing.unplaced_rows import forget_room_name, place_rows
from slabwatch.web.request_context import RequestContext


def settle(ctx: RequestContext) -> Response:
    word = ctx.answers.typed.get("remove")
    with ctx.editing() as edit:
        if word:
            forget_room_name(edit, word)
        else:
            place_rows(edit, ctx.answers, ctx.server.register.read_if_sound())
    if word or unread_rows(ctx.folder, edit.site):
        return ctx.saved("spots")
    return ctx.saved()
