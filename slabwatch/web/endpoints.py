"""Take a request to its page: check its right and its size, and turn an error into an answer in words."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple
from urllib.parse import quote

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route

from slabwatch.editing.review import AnswersNeeded
from slabwatch.errors import Note, isolated
from slabwatch.languages.reasons import Refusal
from slabwatch.store.archived import is_archived
from slabwatch.store.folder import SiteFolder
from slabwatch.store.receipts import Receipt, receipts_of_form
from slabwatch.web import access
from slabwatch.web.request_context import LANGUAGE_COOKIE, RequestContext, Server, chosen_language

MAX_FORM_BYTES = 20_000
MAX_FILES = 20
MAX_FIELDS = 10_000
Handler = Callable[[RequestContext], Response]


class Denied(Refusal):
    """A refusal with an HTTP status of its own. Any other refusal is answered with 422."""

    def __init__(self, status: int, key: str, **values: object) -> None:
        super().__init__(key, "", "", **values)
        self.status = status


@dataclass(frozen=True)
class Endpoint:
    """One route.

    Attributes:
        path: Its address, as Starlette writes it.
        right: What a request must be allowed: "read", "write", "feed" or "owner". "any" lets in whoever may
            read some site, and "none" lets in everyone.
        show: Answers a GET with the page. The page is shown again, with the cause, if its form is refused.
        act: Answers a POST.
        max_bytes: The largest POST.
    """

    path: str
    right: str
    show: Handler | None
    act: Handler | None = None
    max_bytes: int = MAX_FORM_BYTES

    def route(self, server: Server) -> Route:
        methods = []
        if self.show:
            methods.append("GET")
        if self.act:
            methods.append("POST")
        return Route(self.path, partial(_handle, self, server), methods=methods, name=self.path)


class _GrantAt(NamedTuple):
    grant: access.Grant
    folder: SiteFolder | None  # None for the server itself


async def _handle(endpoint: Endpoint, server: Server, request: Request) -> Response:
    saves = endpoint.act is not None and endpoint.right != "read"
    ctx = RequestContext(server, request, max_bytes=endpoint.max_bytes, saves=saves)
    try:
        _admit(endpoint, ctx)
        if request.method == "POST":
            return await _handle_post(endpoint, ctx)
    except Denied as denied:
        return _refusal_page(ctx, denied)
    except HTTPException:  # Starlette could not read the form
        return _refusal_page(ctx, Denied(400, "form", files=MAX_FILES))
    except ClientDisconnect:
        return Response(status_code=400)
    return await _handle_get(endpoint, ctx)


async def _handle_post(endpoint: Endpoint, ctx: RequestContext) -> Response:
    _check_origin(ctx)
    if endpoint.right == "feed":
        ctx.body = await _read_body(endpoint, ctx.request)
        return await run_in_threadpool(_answer, ctx, endpoint.act)
    _check_length(endpoint, ctx.request)
    async with ctx.request.form(max_files=MAX_FILES, max_fields=MAX_FIELDS) as form:
        ctx.form = form
        if "back" in form and endpoint.show:  # from a question to its form, as it was filled in
            response = await run_in_threadpool(_answer, ctx, endpoint.show)
        else:
            act = partial(_act_once, endpoint)
            response = await run_in_threadpool(_answer, ctx, act, show_if_refused=endpoint.show)
    if ctx.request.headers.get("x-requested-with") == "fetch":
        return _for_script(ctx, response)
    return response


def _act_once(endpoint: Endpoint, ctx: RequestContext) -> Response:
    """Take a form, unless it has been saved just as it is. Then only tell of that save."""
    assert endpoint.act is not None
    submission = ctx.submission
    with submission.lock:
        for receipt in receipts_of_form(ctx.receipts_folder, submission.form_key):
            if receipt.content_hash == submission.content_hash:
                ctx.receipt = receipt
                return ctx.go_on(_page_after(ctx, receipt), again="yes")
        return endpoint.act(ctx)


def _page_after(ctx: RequestContext, receipt: Receipt) -> str:
    if receipt.new_site:
        return f"/sites/{quote(receipt.new_site, safe='')}/"
    if ctx.site_folder:
        return ctx.home
    return ctx.own_address


def _for_script(ctx: RequestContext, response: Response) -> Response:
    """Tell the page's script whether its form was saved, and where to go. It cannot see a redirect."""
    if response.status_code == 303:
        response = Response(status_code=204, headers={"Location": response.headers["location"]})
    if ctx.receipt:
        response.headers["Slabwatch-Saved"] = "yes"
    return response


async def _handle_get(endpoint: Endpoint, ctx: RequestContext) -> Response:
    """Show a page, and move a token or a language that its address gives into a cookie."""
    request = ctx.request
    linked_grant = _grant_in_address(ctx)
    if linked_grant and ctx.is_person:
        response = _redirect_without_token(request)
    else:
        response = await run_in_threadpool(_answer, ctx, endpoint.show)
    if linked_grant:
        access.remember(request, response, linked_grant, ctx.site_folder)
    language = chosen_language(request)
    if language:
        response.set_cookie(LANGUAGE_COOKIE, language, access.COOKIE_S)
    return response


def _grant_in_address(ctx: RequestContext) -> access.Grant | None:
    token = ctx.request.query_params.get("token")
    for grant in access.grants(ctx.request, ctx.server.token, ctx.site_folder):
        if grant.secret == token:
            return grant
    return None


def _redirect_without_token(request: Request) -> Response:
    """Send a browser on to the same page, so that the token does not stay in its address bar."""
    address = request.scope["raw_path"].decode()
    query = request.url.remove_query_params("token").query
    if query:
        address += f"?{query}"
    return RedirectResponse(address, 303)


def _admit(endpoint: Endpoint, ctx: RequestContext) -> None:
    """Note in `ctx` the site and the grant by which a request comes in, or raise `Denied`."""
    if endpoint.right == "none":
        return
    right = "read" if endpoint.right == "any" else endpoint.right
    site_name = ctx.request.path_params.get("site")
    held = _held_grants(endpoint, ctx)
    if not held:
        raise Denied(401, "no_token_given")
    sufficient = [grant_at for grant_at in held if grant_at.grant.may(right)]
    if not sufficient:
        raise Denied(403, "forbidden")

    if not site_name:
        # On the front page, a site's token in the address goes first, so that it is remembered for that site.
        token = ctx.request.query_params.get("token")
        sufficient.sort(key=lambda grant_at: grant_at.grant.secret != token)
    ctx.grant, ctx.site_folder = sufficient[0]
    if not site_name:
        return
    if not ctx.site_folder:
        raise Denied(404, "no_page")
    is_form = endpoint.act is not None and right in ("write", "feed")
    if is_form and is_archived(ctx.folder):  # a closed job neither takes a form nor offers one
        raise Denied(410, "archived")


def _held_grants(endpoint: Endpoint, ctx: RequestContext) -> list[_GrantAt]:
    held = []
    for folder in _folders_to_ask(endpoint, ctx):
        for grant in access.grants(ctx.request, ctx.server.token, folder):
            held.append(_GrantAt(grant, folder))
    return held


def _folders_to_ask(endpoint: Endpoint, ctx: RequestContext) -> list[SiteFolder | None]:
    """Return the sites whose tokens can let a request in. None stands for the server itself."""
    server = ctx.server
    request = ctx.request
    site_name = request.path_params.get("site")
    if site_name:
        return [server.sites.named(site_name)]
    if endpoint.right != "any":
        return [None]
    is_owner = "token" not in request.query_params and access.grants(request, server.token, None)
    if is_owner:  # then no site's tokens need be read
        return [None]
    return [None, *server.sites.all()]


def _check_origin(ctx: RequestContext) -> None:
    """Refuse a form that another site's page has sent with the visitor's cookies."""
    headers = ctx.request.headers
    host = headers.get("host")
    if headers.get("origin") in (f"http://{host}", f"https://{host}"):
        return
    if ctx.grant and ctx.grant.secret in access.stated_tokens(ctx.request):
        return
    raise Denied(403, "foreign")


def _check_length(endpoint: Endpoint, request: Request) -> None:
    length = request.headers.get("content-length", "")
    if not length.isdecimal() or "transfer-encoding" in request.headers:
        raise Denied(411, "no_length")
    if int(length) > endpoint.max_bytes:
        raise Denied(413, "large", limit=endpoint.max_bytes / 1e6)


async def _read_body(endpoint: Endpoint, request: Request) -> bytes:
    """Read a program's request, which may come in chunks of no stated length."""
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > endpoint.max_bytes:
            raise Denied(413, "large", limit=endpoint.max_bytes / 1e6)
    return bytes(body)


def _answer(ctx: RequestContext, handler: Handler | None, show_if_refused: Handler | None = None) -> Response:
    """Call a handler. If it refuses or fails, tell why: over its form, or else on a page of its own."""
    assert handler is not None
    failures: list[Note] = []
    with isolated(failures, ""):
        try:
            return handler(ctx)
        except AnswersNeeded as question:
            return HTMLResponse(ctx.render("question.html", review=question.review), 422)
        except Refusal as refusal:
            ctx.refusal = refusal
    if failures:
        ctx.refusal = Refusal("failed", detail=failures[0].text)
    assert ctx.refusal is not None
    if show_if_refused:
        return _answer(ctx, show_if_refused)
    return _refusal_page(ctx, ctx.refusal)


def _refusal_page(ctx: RequestContext, refusal: Refusal) -> Response:
    """Tell a browser of a refusal in a page, and a program in plain text with the terminal's wording."""
    ctx.refusal = refusal
    status = refusal.status if isinstance(refusal, Denied) else 422
    if not ctx.may("read"):
        ctx.site_folder = None  # not even the site's name is told
    if ctx.is_person:
        return HTMLResponse(ctx.render("refusal.html"), status)
    detail = ctx.server.without_root(refusal.detail)
    return PlainTextResponse(f"{refusal.words[ctx.language]} {detail}".strip(), status)


def not_found(server: Server, request: Request, error: Exception) -> Response:
    """Answer a request that fits no route."""
    status = getattr(error, "status_code", 404)
    return _refusal_page(RequestContext(server, request), Denied(status, "no_page"))
