"""A night's run of a two-year site, against its run from scratch. Both are whole commands."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import Result, best_s, process, slabwatch
from benchmarks.sites import write_site

WRITE_A = (
    "import sys, pathlib, slabwatch.demo.sites as s; s.write_example('site-a', pathlib.Path(sys.argv[1]))"
)


def measure(scratch: Path) -> Iterator[Result]:
    process("-c", WRITE_A, scratch / "a")
    write_site(scratch / "hourly", channels=70, years=2)
    exports = scratch / "a" / "exports"
    a_day = {
        exports / "simulated-slab-3.dat": 3,
        exports / "simulated-room.csv": 24,
        exports / "simulated-weather.csv": 8,
    }
    yield from _one_new_day("site A, 85 channels every 8 h", scratch / "a", a_day)
    site = scratch / "hourly"
    yield from _one_new_day("70 channels every hour", site, {site / "exports" / "logger.csv": 24})

    def model_results() -> set[tuple[Path, int]]:
        return {(path, path.stat().st_mtime_ns) for path in (site / "store" / "results").glob("*.inputs")}

    before, unchanged_s = model_results(), slabwatch("run", site)[0]
    yield Result(
        "An unchanged site: models that ran again",
        len(model_results() - before),
        "≤ 0",
        f"of {len(before)}; {unchanged_s:.1f} s",
    )
    verdict_s, duckdb_s = (
        best_s(lambda: slabwatch("verdict", site), 7),
        best_s(lambda: process("-c", "import duckdb"), 7),
    )
    yield Result(
        "`verdict` over `import duckdb`", verdict_s / duckdb_s, "≤ 3", f"{verdict_s:.2f} s, {duckdb_s:.2f} s"
    )


def _one_new_day(name: str, site: Path, rows_of_a_day: dict[Path, int]) -> Iterator[Result]:
    whole = {path: path.read_bytes() for path in rows_of_a_day}
    for path, rows in rows_of_a_day.items():
        path.write_bytes(b"".join(whole[path].splitlines(keepends=True)[:-rows]))
    scratch_s, megabytes = slabwatch("run", site)
    for path, content in whole.items():
        path.write_bytes(content)
    night_s = slabwatch("run", site)[0]
    yield Result(
        f"One new day over the run from scratch: {name}",
        night_s / scratch_s,
        "≤ 0.25",
        f"{night_s:.1f} s, {scratch_s:.1f} s",
    )
    yield Result(f"Peak MB, fits included: {name}", megabytes, "≤ 1000")
