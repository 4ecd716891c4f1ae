"""The page that makes, lists and revokes a site's tokens."""

from dataclasses import dataclass
from datetime import datetime

import segno
from starlette.responses import Response

from slabwatch.config.reading import load_site
from slabwatch.editing.description import editing
from slabwatch.editing.review import EditReview
from slabwatch.editing.tokens import ROLES, make_token, read_tokens, revoke_token
from slabwatch.editing.unplaced_sensors import ensure_live_source
from slabwatch.languages import words
from slabwatch.store.archived import is_archived
from slabwatch.store.receipts import UndoForm
from slabwatch.web.request_context import RequestContext


@dataclass(frozen=True)
class NewToken:
    """A token that has just been made. Only its hash is kept, so it can be shown only this once."""

    name: str
    role: str
    secret: str
    origin: str  # the server's scheme and host
    link: str
    qr_code: str  # of the link, as a data URI


def show_tokens(ctx: RequestContext, new_token: NewToken | None = None) -> Response:
    tokens_and_days = [
        (token, datetime.fromisoformat(token.made).date()) for token in read_tokens(ctx.folder)
    ]
    return ctx.page("share.html", tokens=tokens_and_days, roles=ROLES, new_token=new_token)


def change_tokens(ctx: RequestContext) -> Response:
    revoked_name = ctx.answers.text("remove")
    if revoked_name:
        return _revoke(ctx, revoked_name)

    name = ctx.answers.text("token_name", required=True)
    role = ctx.answers.choice("role", ROLES)
    if role == "feed":
        _add_source_for_feed(ctx)
    secret = make_token(ctx.folder, role, name, ctx.who)
    revoking_form = UndoForm("share", {"remove": name}, needs_owner=True)
    ctx.note_saved(words("summary/link/made", name=name), revoking_form)
    origin = _origin(ctx)
    link = f"{origin}{ctx.home}?token={secret}"
    qr_code = segno.make(link).svg_data_uri(scale=6, light="white")
    return show_tokens(ctx, NewToken(name, role, secret, origin=origin, link=link, qr_code=qr_code))


def _revoke(ctx: RequestContext, name: str) -> Response:
    """End a link for good. That cannot be undone, so a person is asked first."""
    if not ctx.submission.undoes:
        ctx.confirm(EditReview(to_confirm=[words("ask/revoke", name=name)], button="revoke"))
    revoke_token(ctx.folder, name, ctx.who)
    ctx.note_saved(words("summary/link/revoked", name=name), undo=None)
    return ctx.go_on(ctx.home + "share")


def _add_source_for_feed(ctx: RequestContext) -> None:
    """Give an open site a live source if it has none, so that a gateway has an address to send to."""
    if is_archived(ctx.folder) or load_site(ctx.folder.path).live_sources:
        return
    with editing(ctx.folder, ctx.who) as edit:
        ensure_live_source(edit)
    ctx.server.scheduler.start(ctx.folder)  # the verdicts are outdated until a run has seen the new source
    ctx.server.scheduler.wait_for(ctx.folder)


def _origin(ctx: RequestContext) -> str:
    """Return the server's address. Behind a TLS proxy, only the form's origin has the scheme that is used."""
    forms_origin = ctx.request.headers.get("origin")
    if forms_origin:
        return forms_origin
    return str(ctx.request.base_url).rstrip("/")
