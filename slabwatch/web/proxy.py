"""Learn that a request came over https, though a TLS proxy hands it on as plain HTTP."""

import os

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from slabwatch.notices.delivery import ADDRESS


class OuterScheme:
    """The middleware that keeps redirects, links and cookies within https.

    Uvicorn believes only a proxy on this machine. We believe any, since a sender who claims https falsely
    gets only links and cookies that are stricter than it needs.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and _came_over_https(Headers(scope=scope)):
            scope = {**scope, "scheme": "https"}
        await self._app(scope, receive, send)


def _came_over_https(headers: Headers) -> bool:
    """Ask the proxy, and else the server's stated address. Of several proxies, the outermost comes first."""
    outermost_scheme = headers.get("x-forwarded-proto", "").split(",")[0]
    if outermost_scheme.strip().casefold() == "https":
        return True
    stated_address = os.environ.get(ADDRESS, "").strip().rstrip("/")
    return stated_address.casefold() == f"https://{headers.get('host', '')}".casefold()
