"""Every route is a door that needs one right. This lets a request through it, or tells why not."""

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
from slabwatch.web import access
from slabwatch.web.calls import LANGUAGE_COOKIE, Call, Server, chosen_language

MAX_FORM_BYTES, MAX_FILES = 20_000, 20
Handler = Callable[[Call], Response]


class Denied(Refusal):
    def __init__(self, status: int, key: str, **values: object) -> None:
        super().__init__(key, "", "", **values)
        self.status = status


@dataclass(frozen=True)
class Door:
    path: str
    right: str  # "any" lets in whoever may read some site, and "none" everyone
    show: Handler | None  # the page. It is shown again, with the cause, if its form is refused
    act: Handler | None = None  # what a POST does
    max_bytes: int = MAX_FORM_BYTES

    def route(self, server: Server) -> Route:
        methods = ["GET"] * bool(self.show) + ["POST"] * bool(self.act)
        return Route(self.path, partial(_enter, self, server), methods=methods, name=self.path)


async def _enter(door: Door, server: Server, request: Request) -> Response:
    call = Call(server, request)
    try:
        _admit(door, call)
        if request.method == "POST":
            _check_origin(call)
            if door.right == "feed":
                call.body = await _body(door, request)
                return await run_in_threadpool(_answer, call, door.act, None)
            _check_length(door, request)
            async with request.form(max_files=MAX_FILES, max_fields=5000) as call.form:
                if "back" in call.form and door.show:  # from a question to its form, as it was filled in
                    return await run_in_threadpool(_answer, call, door.show, None)
                return await run_in_threadpool(_answer, call, door.act, door.show)
    except Denied as denied:
        return _denial(call, denied)
    except HTTPException:
        return _denial(call, Denied(400, "form", files=MAX_FILES))
    except ClientDisconnect:
        return Response(status_code=400)
    token = request.query_params.get("token")
    linked = [grant for grant in access.grants(request, server.token, call.found) if grant.secret == token]
    if linked and _is_browser(request):  # so that the token does not stay in the address bar
        rest = request.url.remove_query_params("token").query
        response: Response = RedirectResponse(
            request.scope["raw_path"].decode() + f"?{rest}" * bool(rest), 303
        )
    else:
        response = await run_in_threadpool(_answer, call, door.show, None)
    if linked:
        access.remember(request, response, linked[0], call.found)
    if language := chosen_language(request):
        response.set_cookie(LANGUAGE_COOKIE, language, access.COOKIE_S)
    return response


def _admit(door: Door, call: Call) -> None:
    server, request = call.server, call.request
    if door.right == "none":
        return
    name = request.path_params.get("site")
    places = (
        [server.sites.named(name)] if name else [None, *(server.sites.all() if door.right == "any" else [])]
    )
    held = [(grant, place) for place in places for grant in access.grants(request, server.token, place)]
    right = "read" if door.right == "any" else door.right
    if not held:
        raise Denied(401, "no_token_given")
    if not (fitting := [one for one in held if one[0].may(right)]):
        raise Denied(403, "forbidden")
    # On the front page, a site's token in the address is remembered for that site.
    linked = [one for one in fitting if one[0].secret == request.query_params.get("token") and not name]
    call.grant, call.found = (linked or fitting)[0]
    if name and not call.found:
        raise Denied(404, "no_page")


def _check_origin(call: Call) -> None:
    headers = call.request.headers
    is_own = headers.get("origin") in [f"{scheme}://{headers.get('host')}" for scheme in ("http", "https")]
    if not is_own and not (call.grant and call.grant.secret in access.stated(call.request)):
        raise Denied(403, "foreign")


def _check_length(door: Door, request: Request) -> None:
    length = request.headers.get("content-length", "")
    if not length.isdecimal() or "transfer-encoding" in request.headers:
        raise Denied(411, "no_length")
    if int(length) > door.max_bytes:
        raise Denied(413, "large", limit=door.max_bytes / 1e6)


async def _body(door: Door, request: Request) -> bytes:
    """Read a program's request, which may come in chunks of no stated length."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > door.max_bytes:
            raise Denied(413, "large", limit=door.max_bytes / 1e6)
    return bytes(body)


def _answer(call: Call, handler: Handler | None, show_again: Handler | None) -> Response:
    assert handler is not None
    notes: list[Note] = []
    with isolated(notes, ""):
        try:
            return handler(call)
        except Question as question:
            return HTMLResponse(call.render("question.html", review=question.review), 422)
        except Refusal as refusal:
            call.refusal = refusal
    if notes:
        call.refusal = Refusal(
            "failed", detail=notes[0].text.replace(f"{call.server.sites.root}{os.sep}", "")
        )
    assert call.refusal is not None
    return _answer(call, show_again, None) if show_again else _denial(call, call.refusal)


def _denial(call: Call, refusal: Refusal) -> Response:
    call.refusal, status = refusal, refusal.status if isinstance(refusal, Denied) else 422
    if not call.may("read"):
        call.found = None  # not even its name is told
    if not _is_browser(call.request):
        return PlainTextResponse(f"{refusal.words[call.language]} {refusal.detail}".strip(), status)
    return HTMLResponse(call.render("refusal.html"), status)


def _is_browser(request: Request) -> bool:
    return "text/html" in request.headers.get("accept", "")


def not_found(server: Server, request: Request, error: Exception) -> Response:
    return _denial(Call(server, request), Denied(getattr(error, "status_code", 404), "no_page"))
