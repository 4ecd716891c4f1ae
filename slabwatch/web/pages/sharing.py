"""This page makes, lists and revokes a site's tokens."""

from datetime import datetime

import segno
from starlette.responses import RedirectResponse, Response

from slabwatch.config.reading import load_site
from slabwatch.editing.tokens import ROLES, make_token, read_tokens, revoke_token
from slabwatch.editing.unplaced_sensors import ensure_live_source
from slabwatch.store.archived import is_archived
from slabwatch.web.request_context import RequestContext


def show(ctx: RequestContext, made: dict[str, str] | None = None) -> Response:
    tokens = [(one, datetime.fromisoformat(one.made).date()) for one in read_tokens(ctx.folder)]
    return ctx.page("share.html", tokens=tokens, roles=ROLES, made=made)


def change(ctx: RequestContext) -> Response:
    if name := ctx.answers.text("remove"):
        revoke_token(ctx.folder, name, ctx.who)
        return RedirectResponse(ctx.home + "share", 303)
    name, role = ctx.answers.text("token_name", required=True), ctx.answers.choice("role", ROLES)
    if role == "feed" and not is_archived(ctx.folder) and not load_site(ctx.folder.path).live_sources:
        with ctx.editing() as edit:
            ensure_live_source(edit)
        ctx.server.scheduler.start(ctx.folder)  # the verdicts are outdated until it has seen the new source
        ctx.server.scheduler.wait_for(ctx.folder)
    secret = make_token(ctx.folder, role, name, ctx.who)
    # Behind a TLS proxy, only the form's origin tells the scheme that people use.
    origin = ctx.request.headers.get("origin") or str(ctx.request.base_url).rstrip("/")
    link = f"{origin}{ctx.home}?token={secret}"
    code = segno.make(link).svg_data_uri(scale=6, light="white")
    return show(
        ctx, {"name": name, "role": role, "secret": secret, "link": link, "code": code, "origin": origin}
    )
