"""`slabwatch serve` serves the pages and the feeds of a folder of sites."""

import ipaddress
import os
import re
import secrets
import signal
import socket
import sys
from argparse import Namespace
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
    host = args.host or (_local_address() if args.phone else "127.0.0.1")
    token = os.environ.get("SLABWATCH_TOKEN", "") or secrets.token_urlsafe(18) * args.phone
    if (token or args.allow_host or not is_loopback(host)) and not re.fullmatch(
        r"[\w-]{16,}", token, re.ASCII
    ):
        raise UsageError(
            "to be reached from elsewhere, set SLABWATCH_TOKEN to at least 16 letters and digits. "
            'This makes one: python -c "import secrets; print(secrets.token_urlsafe())"'
        )
    if args.jobs < 1:
        raise UsageError("give --jobs 1 or more.")
    if not 0 <= args.interval <= 1e6:
        raise UsageError("give --interval in minutes, such as 60.")
    scheduler = Scheduler(_root(args.path), Schedule(timedelta(minutes=args.interval), night))
    try:
        listener = socket.create_server(
            (host, args.port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, OverflowError) as error:
        raise UsageError(
            f"cannot listen on {host}, port {args.port} ({error}). Try another --port."
        ) from None
    # Python's event loop does this only for the sockets that it makes itself.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with listener, closing(scheduler), suppress(KeyboardInterrupt):
        url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
        url += f"?token={token if args.phone else 'YOUR-TOKEN'}" * bool(token)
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


def _root(path: Path) -> Path:
    path = path.parent if path.name == "site.toml" else path
    if not path.exists() and path.parent.is_dir():
        path.mkdir()
        log.info("Made the folder %s for the sites.", path)
    if not path.is_dir():
        raise UsageError(f"{path} is not a folder. Give a site's folder, or a folder of them.")
    return path.resolve()


def _local_address() -> str:
    """Return this computer's address on the local network, that of a home or site router first."""
    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    own = [one for name, found in psutil.net_if_addrs().items() if name in up for one in found]
    addresses = [ipaddress.ip_address(one.address) for one in own if one.family == socket.AF_INET]
    local = [str(one) for one in addresses if one.is_private and not (one.is_loopback or one.is_link_local)]
    if not local:
        raise UsageError("this computer is on no local network. Join the phone's, or give --host.")
    return min(local, key=lambda address: not address.startswith("192.168."))
