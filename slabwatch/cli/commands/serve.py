"""`slabwatch serve` serves the pages and the feeds of a folder of sites."""

import ipaddress
import os
import re
import secrets
import signal
import socket
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import timedelta, tzinfo
from pathlib import Path

import psutil
import segno
import uvicorn

from slabwatch.errors import UsageError, log
from slabwatch.hosting.scheduler import Scheduler
from slabwatch.pipelines.schedule import Schedule
from slabwatch.web.app import create_app
from slabwatch.web.guard import is_loopback
from slabwatch.web.request_context import Server


def main(args: Namespace) -> int:
    return serve(args, None)


def serve(args: Namespace, night: tuple[str, tzinfo] | None) -> int:
    """Serve until stopped. With a `night`, the sites also run by themselves."""
    host = _host(args)
    token = _token(args, host)
    if args.jobs < 1:
        raise UsageError("give --jobs 1 or more.")
    if not 0 <= args.interval <= 1e6:
        raise UsageError("give --interval in minutes, such as 60.")
    scheduler = Scheduler(_root(args.path), Schedule(timedelta(minutes=args.interval), night))
    listener = _listen(host, args.port)
    with listener, closing(scheduler), suppress(KeyboardInterrupt):
        url = _url(host, listener.getsockname()[1])
        if args.phone:
            url += f"?token={token}"
        elif token:
            url += "?token=YOUR-TOKEN"
        print(f"Serving on {url}  Stop with Ctrl-C.", flush=True)
        if args.phone:
            log.info("Scan this with a phone on the same network. Whoever has it can change every site.")
            segno.make(url).terminal(sys.stderr, compact=True)
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the workers are ended too
        scheduler.open(args.jobs)
        app = create_app(Server(scheduler, token), [host, *args.allow_host])
        config = uvicorn.Config(app, log_level="warning", server_header=False, timeout_graceful_shutdown=10)
        uvicorn.Server(config).run([listener])
    return 0


def _host(args: Namespace) -> str:
    if args.host:
        return str(args.host)
    if args.phone:
        return _local_address()
    return "127.0.0.1"


def _token(args: Namespace, host: str) -> str:
    """Return the owner's token. It may be empty only if no other computer can reach the server."""
    token = os.environ.get("SLABWATCH_TOKEN", "")
    if args.phone and not token:
        token = secrets.token_urlsafe(18)
    is_reachable = bool(args.allow_host) or not is_loopback(host)
    is_strong = re.fullmatch(r"[\w-]{16,}", token, re.ASCII)
    if (token or is_reachable) and not is_strong:
        raise UsageError(
            "to be reached from elsewhere, set SLABWATCH_TOKEN to at least 16 letters and digits. "
            'This makes one: python -c "import secrets; print(secrets.token_urlsafe())"'
        )
    return token


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        raise UsageError(f"cannot listen on {host}, port {port} ({error}). Try another --port.") from None
    # Python's event loop does this only for the sockets that it makes itself.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _url(host: str, port: int) -> str:
    if ":" in host:  # IPv6
        host = f"[{host}]"
    return f"http://{host}:{port}/"


def _root(path: Path) -> Path:
    """Return the folder to serve, which is made if it is new."""
    if path.name == "site.toml":
        path = path.parent
    if not path.exists() and path.parent.is_dir():
        path.mkdir()
        log.info("Made the folder %s for the sites.", path)
    if not path.is_dir():
        raise UsageError(f"{path} is not a folder. Give a site's folder, or a folder of them.")
    return path.resolve()


def _local_address() -> str:
    """Return this computer's address on the local network, that of a home or site router first."""
    local = []
    for address in _ipv4_addresses():
        if address.is_private and not address.is_loopback and not address.is_link_local:
            local.append(str(address))
    if not local:
        raise UsageError("this computer is on no local network. Join the phone's, or give --host.")
    for address_text in local:
        if address_text.startswith("192.168."):
            return address_text
    return local[0]


def _ipv4_addresses() -> Iterator[ipaddress.IPv4Address]:
    """Yield the addresses of the network interfaces that are up."""
    states = psutil.net_if_stats()
    for interface, links in psutil.net_if_addrs().items():
        if interface not in states or not states[interface].isup:
            continue
        for link in links:
            if link.family == socket.AF_INET:
                yield ipaddress.IPv4Address(link.address)
