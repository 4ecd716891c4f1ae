"""Host some sites through simulated nights of pushed readings, and kill things at seeded moments."""

import json
import logging
import os
import random
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psutil
from paho.mqtt import publish

from benchmarks import Result
from benchmarks.mosquitto import Mosquitto, free_port
from slabwatch.files import write_text
from slabwatch.pipelines.schedule import Inputs
from slabwatch.store.folder import SiteFolder
from slabwatch.store.queries import opened

SITES, NIGHTS = int(os.environ.get("SOAK_SITES", "6")), 120
CALM_FROM = 80  # nothing is killed after this night, so that a leak has time to show
CAST, TOKEN, LIMIT_S = datetime(2025, 1, 1, tzinfo=UTC), "the-owners-own-token", 30 * SITES + 120
NOTICES = ("ready", "wet_again", "silent")  # that each site's story calls for
SITE = """name = "{name} (simulated)"
timezone = "UTC"
sources.gateway = {{ live = true{broker} }}
points.room = {{ source = "gateway", device = "room", air = "indoor" }}
points.probe = {{ source = "gateway", device = "probe", zone = "floor", depth_mm = 32 }}
[zones.floor]
cast = 2025-01-01
layers = [{{ material = "concrete", thickness_mm = 80 }}, {{ material = "eps", thickness_mm = 150 }}]
"""


def messages(site: int, night: int) -> Iterator[dict[str, Any]]:
    """Yield a day's hourly messages. The slab dries and is wetted, and the room's sensor rests for a week."""
    for hour in range(24 * night - 24, 24 * night):
        at, ripple = f"{CAST + timedelta(hours=hour):%Y-%m-%dT%H:%M:%SZ}", 0.05 * (-1) ** hour
        rh = np.interp(hour / 24 - site % 7, [0, 25, 55, 70, 72, 120], [97, 88, 80, 78, 90, 88])
        for device, level in {"probe": rh, **({} if 30 <= night < 37 else {"room": 45})}.items():
            yield {
                "device": device,
                "time": at,
                "temperature": 20 + ripple,
                "humidity": round(level + ripple, 2),
            }


class Webhook(HTTPServer):
    def __init__(self) -> None:
        self.notices, self.is_down = list[dict[str, str]](), False
        hook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                notice, is_down = (
                    json.loads(self.rfile.read(int(self.headers["content-length"]))),
                    hook.is_down,
                )
                hook.notices += [] if is_down else [notice]
                self.send_response(503 if is_down else 200)
                self.end_headers()

            def log_message(self, *_: Any) -> None:
                pass

        super().__init__(("127.0.0.1", 0), Handler)
        threading.Thread(target=self.serve_forever, daemon=True).start()


class Soak:
    def __init__(self, scratch: Path) -> None:
        self.scratch, self.port, self.broker, self.hook = scratch, free_port(), Mosquitto(scratch), Webhook()
        self.folders = [SiteFolder(scratch / "sites" / f"site-{number}") for number in range(SITES)]
        self.acknowledged, self.kills = set[tuple[str, str, str, float]](), Counter[str]()
        self.client = httpx.Client(base_url=f"http://127.0.0.1:{self.port}", params={"token": TOKEN})
        for number, folder in enumerate(self.folders):
            mqtt = f', mqtt = {{ url = "mqtt://127.0.0.1:{self.broker.port}", topic = "{folder.path.name}" }}'
            write_text(
                folder.path / "site.toml", SITE.format(name=folder.path.name, broker=mqtt * (number % 2))
            )
        self.set_clock(CAST + timedelta(hours=3))
        self.start()

    def set_clock(self, now: datetime) -> None:
        write_text(self.scratch / "clock", str(now.timestamp()))

    def start(self) -> None:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("SLABWATCH_")}
        environment |= {"SOAK_CLOCK": str(self.scratch / "clock"), "SLABWATCH_TOKEN": TOKEN}
        environment |= {"SLABWATCH_WEBHOOK_URL": f"http://127.0.0.1:{self.hook.server_port}"}
        command = [sys.executable, "-m", "benchmarks.clock", "host", str(self.scratch / "sites")]
        command += ["--port", str(self.port), "--jobs", "2", "--timezone", "UTC", "--interval", "2000"]
        environment["SLABWATCH_POLL_S"] = "1"
        self.server = psutil.Popen(command, env=environment, stdout=subprocess.DEVNULL)

    def workers(self) -> list[psutil.Process]:
        return self.server.children()

    def kill(self, what: str) -> None:
        """Kill the server with its workers, a worker, or the broker. The first and last are started again."""
        self.kills[what] += 1
        if what == "broker":
            time.sleep(0.1)  # Mosquitto saves a message just after it has acknowledged it
            self.broker.stop(is_killed=True)
            self.broker.start()
            return
        for process in [self.server, *self.workers()] if what == "server" else self.workers()[:1]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        if what == "server":
            self.server.wait()
            self.start()

    def push(self, number: int, message: dict[str, Any]) -> bool:
        name = self.folders[number].path.name
        try:
            if number % 2:
                publish.single(name, json.dumps(message), 1, hostname="127.0.0.1", port=self.broker.port)
            else:
                self.client.post(f"/sites/{name}/readings/gateway", json=message).raise_for_status()
        except (OSError, httpx.HTTPError):
            return False
        self.acknowledged.add((name, message["device"], message["time"], message["humidity"]))
        return True

    def night(self, night: int, chance: random.Random) -> None:
        victim = chance.choice(["server", "worker", "broker", *[""] * 5]) if night < CALM_FROM else ""
        is_early = victim == "broker" or (victim == "server" and chance.random() < 0.5)
        self.hook.is_down = night < NIGHTS and chance.random() < 0.3
        self.set_clock(CAST + timedelta(days=night, hours=1))
        sent = [(number, message) for number in range(SITES) for message in messages(number, night)]
        sent += chance.sample(sent, len(sent) // 20)
        chance.shuffle(sent)
        fatal, killer = chance.randrange(len(sent)), threading.Thread(target=self.kill, args=(victim,))
        for at, (number, message) in enumerate(sent):
            if is_early and at == fatal:
                (killer.start if victim == "server" else killer.run)()
            _wait_for(lambda: self.push(number, message))  # noqa: B023
        self.set_clock(now := CAST + timedelta(days=night, hours=2))
        if victim and not is_early:
            time.sleep(chance.uniform(1, SITES))
            self.kill(victim)
        self.wait_for_runs(now)

    def wait_for_runs(self, since: datetime) -> None:
        _wait_for(
            lambda: all(Inputs.of_last_run(folder).time_s >= since.timestamp() for folder in self.folders)
        )

    def sizes(self) -> list[float]:
        """Return the MB of the server's and the workers' memory, and of the stores and the reports."""
        on_disk = [
            sum(path.stat().st_size for folder in self.folders for path in (folder.path / part).rglob("*"))
            for part in ("store", "reports")
        ]
        memory = [self.server.memory_info().rss, sum(worker.memory_info().rss for worker in self.workers())]
        return [size / 1e6 for size in (*memory, *on_disk)]

    def stored(self) -> Iterator[tuple[Any, ...]]:
        query = "SELECT point, strftime(time, '%Y-%m-%dT%H:%M:%SZ'), raw FROM readings WHERE quantity = 'rh'"
        for folder in self.folders:
            with opened(folder) as db:
                yield from ((folder.path.name, *row) for row in db.sql(query).fetchall())


def _wait_for(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + LIMIT_S
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("The service has stopped making progress.")
        time.sleep(0.1)


def measure(scratch: Path) -> Iterator[Result]:
    logging.getLogger("paho").setLevel(logging.CRITICAL)  # its one-off publisher warns of each disconnection
    started, soak, chance, sizes = time.monotonic(), Soak(scratch), random.Random(18), []
    try:
        soak.wait_for_runs(CAST)
        for night in range(1, NIGHTS + 1):
            soak.night(night, chance)
            sizes.append(soak.sizes())
            print(f"Night {night}: {np.round(sizes[-1], 1)} MB", file=sys.stderr)
        soak.set_clock(last := CAST + timedelta(days=NIGHTS + 1, hours=2))  # for what a broker still held
        soak.wait_for_runs(last)
    finally:
        soak.server.terminate()
        soak.broker.stop()
    stored, kills = list(soak.stored()), ", ".join(f"{what} {n}" for what, n in sorted(soak.kills.items()))
    wrong = len(soak.acknowledged ^ set(stored)) + len(stored) - len(set(stored))
    minutes = (time.monotonic() - started) / 60
    detail = f"of {len(soak.acknowledged)}; {SITES} sites, {minutes:.0f} min; kills: {kills}"
    yield Result("Soak: messages lost, changed or doubled", wrong, "≤ 0", detail)
    told = {(notice["site"].split()[0], notice["kind"]) for notice in soak.hook.notices}
    due = {(folder.path.name, kind) for folder in soak.folders for kind in NOTICES}
    repeats = len(soak.hook.notices) - len({notice["id"] for notice in soak.hook.notices})
    yield Result("Soak: notices missed", len(due - told), "≤ 0", f"of {len(due)}; {repeats} came twice")
    table = np.array(sizes)
    early, late = (np.median(table[end - 10 : end], axis=0) for end in (CALM_FROM + 20, NIGHTS))
    for at, whose in enumerate(("the server's", "the workers'")):
        name = f"Soak: {whose} memory, nights 111-120 over 91-100"
        yield Result(name, late[at] / early[at], "≤ 1.1", f"{late[at]:.0f} MB, {early[at]:.0f} MB")
    first, second = (
        np.polyfit(np.arange(55), table[at : at + 55, 2], 1)[0] * 1000 / SITES for at in (10, 65)
    )
    name = "Soak: a store's growth each night, later over earlier"
    yield Result(name, second / first, "≤ 1.2", f"{second:.0f} kB, {first:.0f} kB, for 96 readings")
    copies = max(len(list(folder.path.glob("reports/history/*/copy.json"))) for folder in soak.folders)
    yield Result("Soak: dated copies of a site", copies, "≤ 20", f"{table[-1, 3] / SITES:.0f} MB of reports")
