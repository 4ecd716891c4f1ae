"""A night's run of a two-year site against its run from scratch: as a command, and in a running worker."""

import shutil
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import Result, best_s, process, slabwatch
from benchmarks.sites import write_site

WRITE_A = (
    "import sys, pathlib, slabwatch.demo.sites as s; s.write_example('site-a', pathlib.Path(sys.argv[1]))"
)
ROUNDS = 3
NewDay = dict[str, int]  # the rows that a day adds to each export


def measure(scratch: Path) -> Iterator[Result]:
    a, hourly = scratch / "a", scratch / "hourly"
    process("-c", WRITE_A, a)
    write_site(hourly, channels=70, years=2)
    sites = {
        "site A": (a, {"simulated-slab-3.dat": 3, "simulated-room.csv": 24, "simulated-weather.csv": 8}),
        "the hourly site": (hourly, {"logger.csv": 24}),
    }
    for name, (site, day) in sites.items():
        peaks_mb: list[float] = []
        yield _one_new_day(f"{name}, as a command", site, day, partial(_as_command, peaks_mb))
        yield Result(f"Peak MB, fits included: {name}", max(peaks_mb), "≤ 1000")
    yield _unchanged(hourly)
    verdict_s = best_s(lambda: slabwatch("verdict", hourly), 7)
    duckdb_s = best_s(lambda: process("-c", "import duckdb"), 7)
    yield Result(
        "`verdict` over `import duckdb`", verdict_s / duckdb_s, "≤ 3", f"{verdict_s:.2f} s, {duckdb_s:.2f} s"
    )
    # Last, since this process is large from here on. The first run loads the libraries.
    shutil.rmtree(a / "store")
    _in_worker(a)
    for name, (site, day) in sites.items():
        yield _one_new_day(f"{name}, in a running worker", site, day, _in_worker)


def _as_command(peaks_mb: list[float], site: Path) -> float:
    seconds, megabytes = slabwatch("run", site)
    peaks_mb.append(megabytes)
    return seconds


def _in_worker(site: Path) -> float:
    """What each site costs in `slabwatch run SITES`, with or without --jobs and --cluster."""
    from slabwatch.engine.fleet import Job, run_job

    started = time.perf_counter()
    if run_job(Job(site, notify=False)).verdicts is None:
        raise RuntimeError(f"{site} failed")
    return time.perf_counter() - started


def _one_new_day(name: str, site: Path, day: NewDay, run: Callable[[Path], float]) -> Result:
    """The round with the median ratio."""
    whole, rounds = {file: (site / "exports" / file).read_bytes() for file in day}, []
    for _ in range(ROUNDS):
        for folder in ("store", "reports"):
            shutil.rmtree(site / folder, ignore_errors=True)
        for file, rows in day.items():
            (site / "exports" / file).write_bytes(b"".join(whole[file].splitlines(keepends=True)[:-rows]))
        scratch_s = run(site)
        for file, content in whole.items():
            (site / "exports" / file).write_bytes(content)
        night_s = run(site)
        rounds.append((night_s / scratch_s, f"{night_s:.1f} s, {scratch_s:.1f} s"))
    ratio, detail = sorted(rounds)[ROUNDS // 2]
    return Result(f"One new day over the run from scratch: {name}", ratio, "≤ 0.25", detail)


def _unchanged(site: Path) -> Result:
    def model_results() -> set[tuple[Path, int]]:
        return {(path, path.stat().st_mtime_ns) for path in (site / "store" / "results").glob("*.inputs")}

    before, seconds = model_results(), slabwatch("run", site)[0]
    again = len(model_results() - before)
    return Result(
        "An unchanged site: models that ran again", again, "≤ 0", f"of {len(before)}; {seconds:.1f} s"
    )
