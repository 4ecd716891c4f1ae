"""Small sites for the tests. Their numbers are made up, and simple enough to follow by hand."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager, nullcontext
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from slabwatch.config.reading import load_site
from slabwatch.ingest.intake import take_in
from slabwatch.ingest.raw_readings import look_up
from slabwatch.sensors.deriving import derive_readings
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder

CAST = datetime(2025, 1, 1)
SITE = """
name = "Test house"
timezone = "UTC"
{top}
[sources.logger]
files = "exports/*.csv"

[zones.floor]
above = "room"
below = "fill"
layers = [{{ material = "concrete", thickness_mm = 80 }}, {{ material = "eps", thickness_mm = 150 }}]
{zone}

[points.room]
air = "indoor"
source = "logger"
temperature = "room_T"
rh = "room_RH"

[points.fill]
zone = "floor"
depth_mm = 230
source = "logger"
temperature = "fill_T"

[points.probe]
zone = "floor"
source = "logger"
temperature = "probe_T"
rh = "probe_RH"
{probe}
{rest}
"""


def logger_table(days=40, first_rh=97.0, last_rh=90.0, start=CAST, hours=6):
    """A room at 20 °C and 50 % over fill at 12 °C, and a probe whose RH falls in a straight line."""
    times = pd.date_range(start, start + timedelta(days=days), freq=f"{hours}h")
    ripple = 0.05 * (-1) ** np.arange(len(times))
    steady = {"room_T": 20, "room_RH": 50, "fill_T": 12, "probe_T": 19.7}
    columns = {name: value + ripple for name, value in steady.items()}
    return pd.DataFrame(
        columns | {"probe_RH": np.linspace(first_rh, last_rh, len(times)) + ripple}, times
    ).round(2)


def write_site(path, table=None, zone="cast = 2025-01-01", probe="depth_mm = 32", rest="", top=""):
    (path / "exports").mkdir(parents=True, exist_ok=True)
    (path / "site.toml").write_text(SITE.format(zone=zone, probe=probe, rest=rest, top=top), encoding="utf-8")
    write_table(path, logger_table() if table is None else table)
    return path


LIVE_SITE = """
name = "Live house"
timezone = "Europe/Helsinki"
zones.floor = {{ cast = 2025-01-01, layers = [{{ material = "concrete", thickness_mm = 80 }}] }}
points.room = {{ source = "gateway", device = "room-1", air = "indoor" }}
points.probe = {{ source = "gateway", device = "probe-1", zone = "floor", depth_mm = 32 }}
[sources.gateway]
live = true
{source}
"""


def write_live_site(path, source=""):
    path.mkdir(exist_ok=True)
    (path / "site.toml").write_text(LIVE_SITE.format(source=source), encoding="utf-8")
    return path


def message(hour, rh, device="probe-1"):
    """A plain message, some hours after day 100."""
    time = f"{day(100) + timedelta(hours=hour):%Y-%m-%dT%H:%M:%SZ}"
    return {"device": device, "time": time, "temperature": 20 + 0.05 * (-1) ** hour, "humidity": rh}


def write_table(path, table, name="logger.csv"):
    table.to_csv(path / "exports" / name, index_label="time")


def day(number):
    return CAST + timedelta(days=number)


def intake_of(path, as_of=None):
    folder = SiteFolder(path)
    with holding(folder):
        return take_in(folder, load_site(path), as_of or day(40), datetime.now())


def readings_of(path, as_of=None):
    site, as_of = load_site(path), as_of or day(40)
    raw = look_up(SiteFolder(path), site, intake_of(path, as_of), as_of)
    return site, derive_readings(site, raw, as_of, datetime.now())


_WATCHERS = []
_WRITES = ("os.rename", "os.remove", "os.utime", "open", "sqlite3.connect")
sys.addaudithook(lambda event, _: event in _WRITES and _WATCHERS and _WATCHERS[-1]())


def states_while(path, action, passed_over=("*.lock", "*.duckdb*", "assets", "cache", "history")):
    """Call `action`. Then put the folder, in turn, into each state that a kill meanwhile could have left.

    The folder is copied whenever a file is opened, renamed or removed, if anything in it has changed.
    """
    copies = {}

    def look():
        watcher = _WATCHERS.pop()
        try:
            files = [file for file in path.rglob("*") if file.is_file()]
            watched = [file for file in files if not any(map(file.relative_to(path).match, passed_over))]
            watched = [file for file in watched if {*file.parts}.isdisjoint(passed_over)]
            stamps = frozenset((file, file.stat().st_size, file.stat().st_mtime_ns) for file in watched)
            if stamps not in copies:
                copies[stamps] = shutil.copytree(path, Path(scratch, str(len(copies))))
        finally:
            _WATCHERS.append(watcher)

    with tempfile.TemporaryDirectory() as scratch:
        _WATCHERS.append(look)
        try:
            action()
            look()
        finally:
            _WATCHERS.clear()
        assert len(copies) > 5
        for copy in copies.values():
            put_back(copy, path)
            yield copy


def put_back(copy, path):
    shutil.rmtree(path)
    shutil.copytree(copy, path)


class ThisProcess:
    """This stands in for a worker."""

    def call(self, function, listener=None):
        return function()

    def close(self):
        pass


def start(*arguments, module="slabwatch", environment=None, **options):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(command, env=os.environ | (environment or {}), **quiet | options)


def is_held(folder):
    """Tell whether a run of the site is going on."""
    try:
        with FileLock(path, timeout=0) if (path := folder.store / "run.lock").exists() else nullcontext():
            return False
    except Timeout:
        return True


def wait_for(condition, what, seconds=240, every_s=0.05):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(every_s)
    return outcome


@contextmanager
def http_server(answer, tls=None):
    """On loopback. `answer` takes the path and the body, and returns a status and a text."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, text = answer(self.path, self.rfile.read(int(self.headers.get("content-length", 0))))
            try:
                self.send_response(status)
                self.end_headers()
                self.wfile.write(text.encode())
            except ConnectionError:  # the client's time ran out
                pass

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextmanager
def serving(root, *options, port=0, command="serve", **environment):
    """Yields the server's address."""
    arguments = (command, root, "--port", port, *options)
    with start(*arguments, environment=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().split()[2].split("?")[0].rstrip("/")
        finally:
            server.terminate()


@contextmanager
def watched_page(browser, width, height, **options):
    """Fails its test on a console error, on a request that leaves the machine, or on sideways scrolling."""
    page = browser.new_page(viewport={"width": width, "height": height}, **options)
    page.set_default_timeout(120_000)
    faults = []
    # The browser logs a refused form's own status, and a request that a test has cut off.
    expected = re.compile("status of 422|ERR_INTERNET_DISCONNECTED|ERR_FAILED")
    page.on(
        "console",
        lambda line: line.type == "error" and not expected.search(line.text) and faults.append(line.text),
    )
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog))
    page.route(
        lambda url: url.startswith("http") and "//127.0.0.1:" not in url,
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    yield page
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.close()
    assert faults == []
