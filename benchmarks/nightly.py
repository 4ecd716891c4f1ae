"""Time a two-year site with one new day and unchanged, beside a run from scratch."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import Result, best_s, process, slabwatch

WRITE_A = (
    "import sys, pathlib, slabwatch.demo.sites as s; s.write_example('site-a', pathlib.Path(sys.argv[1]))"
)
ROUNDS = 3
ROWS_OF_A_DAY = {"simulated-slab-3.dat": 3, "simulated-room.csv": 24, "simulated-weather.csv": 8}


class Round(NamedTuple):
    scratch_s: float
    new_day_s: float
    unchanged_s: float
    peak_mb: float


def measure(scratch: Path) -> Iterator[Result]:
    process("-c", WRITE_A, site := scratch / "a")
    ours = Round(*map(median, zip(*(_round(site) for _ in range(ROUNDS)), strict=True)))
    for name, own_s, aim in (
        ("with one new day", ours.new_day_s, "≤ 0.7"),
        ("unchanged", ours.unchanged_s, "≤ 0.5"),
    ):
        detail = f"{own_s:.1f} s, {ours.scratch_s:.1f} s"
        yield Result(f"Site A {name}, over a run from scratch", own_s / ours.scratch_s, aim, detail)
    yield Result("Site A: peak MB, fits included", ours.peak_mb, "≤ 1000")
    verdict_s = best_s(lambda: slabwatch("verdict", site), 7)
    duckdb_s = best_s(lambda: process("-c", "import duckdb"), 7)
    yield Result(
        "`verdict` over `import duckdb`", verdict_s / duckdb_s, "≤ 3", f"{verdict_s:.2f} s, {duckdb_s:.2f} s"
    )


def _round(site: Path) -> Round:
    whole = {site / "exports" / name: (site / "exports" / name).read_bytes() for name in ROWS_OF_A_DAY}
    for folder in ("store", "reports"):
        shutil.rmtree(site / folder, ignore_errors=True)
    for path, content in whole.items():
        path.write_bytes(b"".join(content.splitlines(keepends=True)[: -ROWS_OF_A_DAY[path.name]]))
    scratch_s, peak_mb = slabwatch("run", site)
    for path, content in whole.items():
        path.write_bytes(content)
    new_day_s, unchanged_s = (slabwatch("run", site)[0] for _ in range(2))
    return Round(scratch_s, new_day_s, unchanged_s, peak_mb)
