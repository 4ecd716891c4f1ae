"""Time 1000 flats beside 100, and the board of 100 beside the page of one."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import httpx

from benchmarks import Result, listening, slabwatch
from benchmarks.block import write_block

REQUESTS = 21


def measure(scratch: Path) -> Iterator[Result]:
    (_, _), (few_s, few_mb), (many_s, many_mb) = (
        slabwatch("run", write_block(scratch / str(zones), zones)) for zones in (1, 100, 1000)
    )
    yield Result(
        "1000 zones over 100: times as long", many_s / few_s, "≤ 12", f"{many_s:.0f} s, {few_s:.0f} s"
    )
    detail = f"{many_mb:.0f} MB, {few_mb:.0f} MB"
    yield Result("1000 zones over 100: times the memory", many_mb / few_mb, "≤ 12", detail)
    with (
        listening("-m", "slabwatch", "serve", scratch, "--port", "0") as url,
        httpx.Client(base_url=url) as client,
    ):
        time.sleep(20)  # until its worker has started, and leaves the cores free
        rounds = [[_served_s(client, site) for site in ("1", "100")] for _ in range(REQUESTS)]
    page_s, board_s = map(median, zip(*rounds, strict=True))
    detail = f"{1000 * board_s:.0f} ms, {1000 * page_s:.0f} ms"
    yield Result("The board of 100 zones, over one zone's page", board_s / page_s, "≤ 3", detail)


def _served_s(client: httpx.Client, site: str) -> float:
    started = time.perf_counter()
    assert 'class="day"' in client.get(f"/sites/{site}/").text
    return time.perf_counter() - started
