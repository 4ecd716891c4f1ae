"""This page makes, lists and revokes a site's tokens."""

from datetime import datetime

import segno
from starlette.responses import RedirectResponse, Response

from slabwatch.editing.devices import ensure_live_source
from slabwatch.editing.tokens import ROLES, make_token, read_tokens, revoke_token
from slabwatch.web.calls import Call


def show(call: Call, made: dict[str, str] | None = None) -> Response:
    tokens = [(one, datetime.fromisoformat(one.made).date()) for one in read_tokens(call.folder)]
    return call.page("share.html", tokens=tokens, roles=ROLES, made=made)


def change(call: Call) -> Response:
    if name := call.answers.text("remove"):
        revoke_token(call.folder, name, call.who)
        return RedirectResponse(call.home + "share", 303)
    name, role = call.answers.text("token_name", required=True), call.answers.choice("role", ROLES)
    if role == "feed":
        with call.editing() as edit:
            ensure_live_source(edit)
    secret = make_token(call.folder, role, name, call.who)
    # Behind a TLS proxy, only the form's origin tells the scheme that people use.
    origin = call.request.headers.get("origin") or str(call.request.base_url).rstrip("/")
    link = f"{origin}{call.home}?token={secret}"
    code = segno.make(link).svg_data_uri(scale=6, light="white")
    return show(
        call, {"name": name, "role": role, "secret": secret, "link": link, "code": code, "origin": origin}
    )
