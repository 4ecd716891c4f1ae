"""Decide who may ask what. Every request passes here first."""

import ipaddress
import secrets
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.middleware.base import BaseHTTPMiddleware, RequestResponseEndpoint
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp

MAX_UPLOAD_BYTES, MAX_FORM_BYTES = 100_000_000, 20_000
COOKIE = "slabwatch_token"
HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'none'",  # each page carries the rest of its policy
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    return host == "localhost" or bool((number := address(host)) and number.is_loopback)


class Guard(BaseHTTPMiddleware):
    def __init__(self, app: ASGIApp, token: str, hosts: Collection[str]) -> None:
        super().__init__(app)
        self._token, self._hosts = token, {host.casefold() for host in hosts}

    async def dispatch(self, request: Request, call_next: RequestResponseEndpoint) -> Response:
        response = self._refusal(request) or await call_next(request)
        response.headers.update(HEADERS)
        return response

    def _refusal(self, request: Request) -> Response | None:
        host = request.headers.get("host", "")
        if not self._known(host):
            return PlainTextResponse("This server is not known by that name. See --allow-host.", 400)
        if self._token:
            if request.method == "GET" and self._matches(request.query_params.get("token", "")):
                # The token moves to a cookie, so that it does not stay in the address bar.
                response = RedirectResponse("/", 303)
                response.set_cookie(COOKIE, self._token, httponly=True, secure=request.url.scheme == "https")
                return response
            bearer = request.headers.get("authorization", "").removeprefix("Bearer ")
            if not self._matches(bearer or request.cookies.get(COOKIE, "")):
                return PlainTextResponse("Open this address once with ?token= and the server's token.", 401)
        if request.method in ("GET", "HEAD"):
            return None
        if request.headers.get("origin") not in (f"http://{host}", f"https://{host}"):
            return PlainTextResponse("This form was not sent from one of the server's own pages.", 403)
        length = request.headers.get("content-length", "")
        if not length.isdecimal() or "transfer-encoding" in request.headers:
            return PlainTextResponse("The request must state its length.", 411)
        limit = MAX_UPLOAD_BYTES if request.url.path.endswith("/upload") else MAX_FORM_BYTES
        if int(length) > limit:
            return PlainTextResponse(
                f"That is over {limit / 1e6:g} MB. Copy a larger file into exports/ instead.", 413
            )
        return None

    def _known(self, host: str) -> bool:
        """Return whether the host is ours.

        A page elsewhere can point a name of its own at this machine, but not a bare address.
        """
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        return is_loopback(name) or name in self._hosts or bool(self._token and address(name))

    def _matches(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(), self._token.encode())
