"""Each route has an endpoint that needs one right. It admits a request, or tells why not."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route

from slabwatch.editing.review import Question
from slabwatch.errors import Note, isolated
from slabwatch.languages.reasons import Refusal
from slabwatch.store.archived import is_archived
from slabwatch.web import access
from slabwatch.web.request_context import LANGUAGE_COOKIE, RequestContext, Server, chosen_language

MAX_FORM_BYTES, MAX_FILES = 20_000, 20
Handler = Callable[[RequestContext], Response]


class Denied(Refusal):
    def __init__(self, status: int, key: str, **values: object) -> None:
        super().__init__(key, "", "", **values)
        self.status = status


@dataclass(frozen=True)
class Endpoint:
    path: str
    right: str  # "any" lets in whoever may read some site, and "none" everyone
    show: Handler | None  # the page. It is shown again, with the cause, if its form is refused
    act: Handler | None = None  # what a POST does
    max_bytes: int = MAX_FORM_BYTES

    def route(self, server: Server) -> Route:
        methods = ["GET"] * bool(self.show) + ["POST"] * bool(self.act)
        return Route(self.path, partial(_enter, self, server), methods=methods, name=self.path)


async def _enter(endpoint: Endpoint, server: Server, request: Request) -> Response:
    ctx = RequestContext(server, request)
    try:
        _admit(endpoint, ctx)
        if request.method == "POST":
            _check_origin(ctx)
            if endpoint.right == "feed":
                ctx.body = await _body(endpoint, request)
                return await run_in_threadpool(_answer, ctx, endpoint.act, None)
            _check_length(endpoint, request)
            async with request.form(max_files=MAX_FILES, max_fields=10_000) as ctx.form:
                if "back" in ctx.form and endpoint.show:  # from a question to its form, as it was filled in
                    return await run_in_threadpool(_answer, ctx, endpoint.show, None)
                return await run_in_threadpool(_answer, ctx, endpoint.act, endpoint.show)
    except Denied as denied:
        return _denial(ctx, denied)
    except HTTPException:
        return _denial(ctx, Denied(400, "form", files=MAX_FILES))
    except ClientDisconnect:
        return Response(status_code=400)
    token = request.query_params.get("token")
    linked = [grant for grant in access.grants(request, server.token, ctx.found) if grant.secret == token]
    if linked and is_browser(request):  # so that the token does not stay in the address bar
        rest = request.url.remove_query_params("token").query
        response: Response = RedirectResponse(
            request.scope["raw_path"].decode() + f"?{rest}" * bool(rest), 303
        )
    else:
        response = await run_in_threadpool(_answer, ctx, endpoint.show, None)
    if linked:
        access.remember(request, response, linked[0], ctx.found)
    if language := chosen_language(request):
        response.set_cookie(LANGUAGE_COOKIE, language, access.COOKIE_S)
    return response


def _admit(endpoint: Endpoint, ctx: RequestContext) -> None:
    server, request = ctx.server, ctx.request
    if endpoint.right == "none":
        return
    name = request.path_params.get("site")
    is_owner = not name and "token" not in request.query_params and access.grants(request, server.token, None)
    places = (
        [server.sites.named(name)]
        if name
        else [None, *(server.sites.all() if endpoint.right == "any" and not is_owner else [])]
    )
    held = [(grant, place) for place in places for grant in access.grants(request, server.token, place)]
    right = "read" if endpoint.right == "any" else endpoint.right
    if not held:
        raise Denied(401, "no_token_given")
    if not (fitting := [one for one in held if one[0].may(right)]):
        raise Denied(403, "forbidden")
    # On the front page, a site's token in the address is remembered for that site.
    linked = [one for one in fitting if one[0].secret == request.query_params.get("token") and not name]
    ctx.grant, ctx.found = (linked or fitting)[0]
    if name and not ctx.found:
        raise Denied(404, "no_page")
    if name and request.method == "POST" and right in ("write", "feed") and is_archived(ctx.folder):
        raise Denied(410, "archived")


def _check_origin(ctx: RequestContext) -> None:
    headers = ctx.request.headers
    is_own = headers.get("origin") in [f"{scheme}://{headers.get('host')}" for scheme in ("http", "https")]
    if not is_own and not (ctx.grant and ctx.grant.secret in access.stated(ctx.request)):
        raise Denied(403, "foreign")


def _check_length(endpoint: Endpoint, request: Request) -> None:
    length = request.headers.get("content-length", "")
    if not length.isdecimal() or "transfer-encoding" in request.headers:
        raise Denied(411, "no_length")
    if int(length) > endpoint.max_bytes:
        raise Denied(413, "large", limit=endpoint.max_bytes / 1e6)


async def _body(endpoint: Endpoint, request: Request) -> bytes:
    """Read a program's request, which may come in chunks of no stated length."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > endpoint.max_bytes:
            raise Denied(413, "large", limit=endpoint.max_bytes / 1e6)
    return bytes(body)


def _answer(ctx: RequestContext, handler: Handler | None, show_again: Handler | None) -> Response:
    assert handler is not None
    notes: list[Note] = []
    with isolated(notes, ""):
        try:
            return handler(ctx)
        except Question as question:
            return HTMLResponse(ctx.render("question.html", review=question.review), 422)
        except Refusal as refusal:
            ctx.refusal = refusal
    if notes:
        ctx.refusal = Refusal("failed", detail=notes[0].text.replace(f"{ctx.server.sites.root}{os.sep}", ""))
    assert ctx.refusal is not None
    return _answer(ctx, show_again, None) if show_again else _denial(ctx, ctx.refusal)


def _denial(ctx: RequestContext, refusal: Refusal) -> Response:
    ctx.refusal, status = refusal, refusal.status if isinstance(refusal, Denied) else 422
    if not ctx.may("read"):
        ctx.found = None  # not even its name is told
    if not is_browser(ctx.request):
        return PlainTextResponse(f"{refusal.words[ctx.language]} {refusal.detail}".strip(), status)
    return HTMLResponse(ctx.render("refusal.html"), status)


def is_browser(request: Request) -> bool:
    return "text/html" in request.headers.get("accept", "")


def not_found(server: Server, request: Request, error: Exception) -> Response:
    return _denial(RequestContext(server, request), Denied(getattr(error, "status_code", 404), "no_page"))
