"""A night's run of a two-year, 70-channel site, against its run from scratch."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import Result, best_s, process, slabwatch
from benchmarks.sites import write_site


def measure(scratch: Path) -> Iterator[Result]:
    site = scratch / "site"
    write_site(site, channels=70, years=2)
    scratch_s, megabytes = slabwatch("run", site)
    yield Result("Two years of 70 channels, fits included: peak MB", megabytes, "≤ 1000")
    with (site / "exports" / "logger.csv").open("ab") as export:
        export.write((site / "last-day.csv").read_bytes())
    night_s = slabwatch("run", site)[0]
    yield Result(
        "One new day over the run from scratch",
        night_s / scratch_s,
        "≤ 0.25",
        f"{night_s:.1f} s, {scratch_s:.1f} s",
    )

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
