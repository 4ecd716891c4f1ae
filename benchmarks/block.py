"""Time a block of 96 flats beside one flat. Each flat has two boreholes, with values of its own."""

import random
import shutil
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from statistics import median

import httpx

from benchmarks import Result, listening, slabwatch
from benchmarks.pages import type_a_reading

ZONES, ROUNDS = 96, 5
HEAD = """name = "Block (simulated)"
timezone = "UTC"
[floors.deck]
covering = "vinyl"
drying = "both"
layers = [{ material = "concrete", thickness_mm = 200 }]
[zones]
"""


def write_block(folder: Path, zones: int) -> Path:
    """Write a block whose storeys have 16 flats."""
    chance, today = random.Random(1), date.today()
    text, rows = HEAD, "date,zone,depth_mm,rh,temperature,method\n"
    for number in range(zones):
        storey, days = number // 16, 85 + 7 * (number // 16 % 6) + number // 96 % 7
        cast = today - timedelta(days)
        text += f'flat-{number} = {{ floor = "deck", cast = {cast}, groups = ["storey-{storey}"] }}\n'
        for days, rh in ((33, 93), (5, 90)):
            rows += f"{today - timedelta(days)},flat-{number},40,{chance.gauss(rh, 1):.1f},20,borehole\n"
    folder.mkdir(parents=True)
    (folder / "site.toml").write_text(text)
    (folder / "spot-readings.csv").write_text(rows)
    return folder


def measure(scratch: Path) -> Iterator[Result]:
    colds = []
    for _ in range(3):  # the first may compile the solver
        shutil.rmtree(scratch / "one", ignore_errors=True)
        colds.append(slabwatch("run", write_block(scratch / "one" / "block", 1))[0])
    one_s = median(colds)
    many_s, peak_mb = slabwatch("run", write_block(scratch / "many" / "block", ZONES))
    yield Result(
        f"A cold run of {ZONES} zones in six pours, over one",
        many_s / one_s,
        "≤ 6",
        f"{many_s:.1f} s, {one_s:.1f} s",
    )
    yield Result(f"{ZONES} zones: the largest process, MB", peak_mb, "≤ 1000")
    yield _written_by_unchanged_run(scratch / "many" / "block")
    (one_s, _), (many_s, date_s) = (_typed_s(scratch / name) for name in ("one", "many"))
    detail = f"{many_s:.2f} s, {one_s:.2f} s; the date after {date_s:.1f} s"
    yield Result(f"A typed borehole's verdict among {ZONES} zones, over one", many_s / one_s, "≤ 3", detail)


def _written_by_unchanged_run(folder: Path) -> Result:
    before = _times_of_records(folder)
    run_s, _ = slabwatch("run", folder)
    written = _times_of_records(folder).items() - before.items()
    detail = f"of {len(before)}, in {run_s:.1f} s"
    return Result(f"{ZONES} zones: records that an unchanged run writes again", len(written), "≤ 0", detail)


def _times_of_records(folder: Path) -> dict[str, int]:
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("reports/*.pdf")}


def _typed_s(root: Path) -> list[float]:
    with (
        listening("-m", "slabwatch", "serve", root, "--port", "0") as url,
        httpx.Client(base_url=f"{url}/sites/block/", headers={"Origin": url}, timeout=120) as client,
    ):
        rounds = [type_a_reading(client, "flat-0", number) for number in range(ROUNDS + 1)]
    return list(map(median, zip(*rounds[1:], strict=True)))  # the first waits for the server to start
