"""Time pushed messages beside a bare route, which `python -m benchmarks.pushing FILE` serves."""

import json
import os
import socket
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path
from statistics import median

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from benchmarks import Result, listening
from slabwatch.editing.tokens import make_token
from slabwatch.pipelines.schedule import Inputs
from slabwatch.store.folder import SiteFolder

SITES, SENDERS, MESSAGES, ROUNDS = 50, 4, 500, 5
SITE = 'name = "Live (simulated)"\ntimezone = "UTC"\nsources.gateway = { live = true }\n'


def measure(scratch: Path) -> Iterator[Result]:
    folders = [SiteFolder(scratch / "sites" / f"site-{number}") for number in range(SITES)]
    for folder in folders:
        folder.path.mkdir(parents=True)
        (folder.path / "site.toml").write_text(SITE)
    tokens = {folder.path.name: make_token(folder, "feed", "", "owner") for folder in folders[:SENDERS]}
    with (
        listening("-m", "slabwatch", "serve", scratch / "sites", "--port", "0") as ours,
        listening("-m", "benchmarks.pushing", scratch / "bare.jsonl") as bare,
    ):
        _rate(ours, tokens)
        while not all(Inputs.of_last_run(folder).time_s for folder in folders[:SENDERS]):
            time.sleep(0.5)
        rounds = [(_rate(ours, tokens), _rate(bare, tokens)) for _ in range(ROUNDS)]
    our_rate, bare_rate = map(median, zip(*rounds, strict=True))
    yield Result(
        "Pushing, over a bare route's rate",
        our_rate / bare_rate,
        "≥ 0.5",
        f"{our_rate:.0f}, {bare_rate:.0f} a second",
    )


def _rate(url: str, tokens: dict[str, str]) -> float:
    def send(site: str) -> None:
        link = HTTPConnection(url.removeprefix("http://"))
        for at in range(MESSAGES):
            body = json.dumps({"device": "a", "time": 1.7e9 + 60 * at, "temperature": 20.5, "humidity": 88.5})
            link.request(
                "POST", f"/sites/{site}/readings/gateway", body, {"Authorization": f"Bearer {tokens[site]}"}
            )
            reply = link.getresponse()
            assert (reply.read(), reply.status)[1] == 200

    started = time.perf_counter()
    with ThreadPoolExecutor(SENDERS) as senders:
        list(senders.map(send, tokens))
    return SENDERS * MESSAGES / (time.perf_counter() - started)


def _serve_bare(path: Path) -> None:
    def append(body: bytes) -> None:
        with path.open("ab") as file:
            file.write(body + b"\n")
            file.flush()
            os.fsync(file.fileno())

    async def take(request: Request) -> Response:
        await run_in_threadpool(append, await request.body())
        return Response()

    listener = socket.create_server(("127.0.0.1", 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(f"Serving on http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    app = Starlette(routes=[Route("/{rest:path}", take, methods=["POST"])])
    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])


if __name__ == "__main__":
    _serve_bare(Path(sys.argv[1]))
