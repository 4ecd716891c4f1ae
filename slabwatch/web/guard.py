"""Check the host of every request, and put the safety headers on every answer."""

import ipaddress
from collections.abc import Collection
from functools import lru_cache
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'none'",  # each page carries the rest of its policy
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def _ip_address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


@lru_cache(maxsize=64)
def is_loopback(host: str) -> bool:
    if host == "localhost":
        return True
    address = _ip_address(host)
    return address is not None and address.is_loopback


class Guard:
    """The middleware through which every request and every answer passes."""

    def __init__(self, app: ASGIApp, has_token: bool, hosts: Collection[str]) -> None:
        self._app = app
        self._has_token = has_token
        self._hosts = {host.casefold() for host in hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        app = self._app
        if scope["type"] == "http" and not self._is_our_host(Headers(scope=scope).get("host", "")):
            app = PlainTextResponse("This server is not known by that name. See --allow-host.", 400)
        await app(scope, receive, send_with_headers)

    def _is_our_host(self, host: str) -> bool:
        """Tell whether a request's host is ours.

        A page elsewhere can point a name of its own at this machine, but not a bare address.
        """
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        if is_loopback(name) or name in self._hosts:
            return True
        return self._has_token and _ip_address(name) is not None
