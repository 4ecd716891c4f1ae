"""Time a two-year site from scratch and with one new day, beside the first release."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import Result, best_s, first_release, process, slabwatch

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
    site, source = scratch / "a", first_release(scratch)
    process("-c", WRITE_A, site)
    rounds = [(_round(site, source), _round(site, None)) for _ in range(ROUNDS)]
    first, ours = (Round(*map(median, zip(*own, strict=True))) for own in zip(*rounds, strict=True))
    for name, ours_s, first_s, aim in (
        ("Site A from scratch", ours.scratch_s, first.scratch_s, "≤ 1.3"),
        ("Site A with one new day", ours.new_day_s, first.new_day_s, "≤ 3"),
        ("Site A unchanged", ours.unchanged_s, first.unchanged_s, "≤ 3"),
    ):
        yield Result(
            f"{name}, over the first release", ours_s / first_s, aim, f"{ours_s:.1f} s, {first_s:.1f} s"
        )
    yield Result("Site A: peak MB, fits included", ours.peak_mb, "≤ 1000")
    verdict_s = best_s(lambda: slabwatch("verdict", site), 7)
    duckdb_s = best_s(lambda: process("-c", "import duckdb"), 7)
    yield Result(
        "`verdict` over `import duckdb`", verdict_s / duckdb_s, "≤ 3", f"{verdict_s:.2f} s, {duckdb_s:.2f} s"
    )


def _round(site: Path, source: Path | None) -> Round:
    whole = {site / "exports" / name: (site / "exports" / name).read_bytes() for name in ROWS_OF_A_DAY}
    for folder in ("store", "reports"):
        shutil.rmtree(site / folder, ignore_errors=True)
    for path, content in whole.items():
        path.write_bytes(b"".join(content.splitlines(keepends=True)[: -ROWS_OF_A_DAY[path.name]]))
    scratch_s, peak_mb = slabwatch("run", site, source=source)
    for path, content in whole.items():
        path.write_bytes(content)
    new_day_s, unchanged_s = (slabwatch("run", site, source=source)[0] for _ in range(2))
    return Round(scratch_s, new_day_s, unchanged_s, peak_mb)
