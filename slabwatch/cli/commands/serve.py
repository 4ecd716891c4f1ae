"""`slabwatch serve` serves the pages of a folder of sites."""

import os
import re
import socket
from argparse import Namespace
from contextlib import suppress

import uvicorn

from slabwatch.errors import UsageError
from slabwatch.store.folder import find_sites
from slabwatch.web.app import create_app
from slabwatch.web.guard import is_loopback


def main(args: Namespace) -> int:
    find_sites(args.path)
    token = os.environ.get("SLABWATCH_TOKEN", "")
    if (token or args.allow_host or not is_loopback(args.host)) and not re.fullmatch(
        r"[\w-]{16,}", token, re.ASCII
    ):
        raise UsageError(
            "to be reached from elsewhere, set SLABWATCH_TOKEN to at least 16 letters and digits. "
            'This makes one: python -c "import secrets; print(secrets.token_urlsafe())"'
        )
    try:
        listener = socket.create_server(
            (args.host, args.port), family=socket.AF_INET6 if ":" in args.host else socket.AF_INET
        )
    except (OSError, OverflowError) as error:
        raise UsageError(
            f"cannot listen on {args.host}, port {args.port} ({error}). Try another --port."
        ) from None
    host, ending = f"[{args.host}]" if ":" in args.host else args.host, "?token=YOUR-TOKEN" if token else ""
    print(f"Serving on http://{host}:{listener.getsockname()[1]}/{ending}  Stop with Ctrl-C.", flush=True)
    app = create_app(args.path, token, [args.host, *args.allow_host])
    with listener, suppress(KeyboardInterrupt):
        uvicorn.Server(uvicorn.Config(app, log_level="warning", server_header=False)).run([listener])
    return 0
