"""Time what a contractor waits for on the served pages, beside a cold run of the same change."""

import shutil
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median

import httpx

from benchmarks import Result, listening, slabwatch

ROUNDS = 5


def measure(scratch: Path) -> Iterator[Result]:
    slabwatch("demo", scratch / "served", "--only", "drying-today")
    served = scratch / "served" / "drying-today"
    cold, rounds = shutil.copytree(served, scratch / "cold"), []
    with (
        listening("-m", "slabwatch", "serve", served, "--port", "0") as url,
        httpx.Client(base_url=f"{url}/sites/drying-today/", headers={"Origin": url}, timeout=120) as client,
    ):
        for number in range(ROUNDS + 1):
            verdict_s, date_s = type_a_reading(client, "living-room", number)
            started = time.perf_counter()
            assert 'id="answer"' in client.post("what-if", data={"room_temperature": 22 + number}).text
            what_if_s = time.perf_counter() - started
            shutil.copy(served / "spot-readings.csv", cold)
            rounds.append((verdict_s, date_s, what_if_s, slabwatch("run", cold)[0]))
    # The first round waits for the server to start.
    verdict_s, date_s, what_if_s, cold_s = map(median, zip(*rounds[1:], strict=True))
    detail = f"{verdict_s:.2f} s, {cold_s:.1f} s; the date after {date_s:.1f} s"
    yield Result("A typed reading's verdict, over a cold run", verdict_s / cold_s, "≤ 0.333", detail)
    yield Result("A what-if, over a cold run", what_if_s / cold_s, "≤ 0.2", f"{what_if_s:.2f} s")


def type_a_reading(client: httpx.Client, zone: str, number: int) -> tuple[float, float]:
    """Return the seconds until the page shows the verdict, and until it shows the date."""
    day, rh = datetime.now().date() - timedelta(days=2), f"{96 + number / 10:.1f}"
    form = {"zone": zone, "method": "borehole", "date": day, "0.place": f"Hole {number}"}
    form |= {"0.depth_mm": 40, "0.rh": rh, "0.temperature": 20}
    started, times_s = time.perf_counter(), []
    assert client.post("visit", data=form).status_code == 303
    for stages, shown in ((("judged", "done"), rh), (("done",), 'class="day"')):
        while client.get("progress").json()["stage"] not in stages:
            time.sleep(0.15)  # as the page's own script does
        assert shown in client.get("").text
        times_s.append(time.perf_counter() - started)
    return times_s[0], times_s[1]
