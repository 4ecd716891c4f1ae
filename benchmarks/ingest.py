"""Taking in a large CSV, against DuckDB's bare load of it. Each load runs in a fresh process."""

import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import duckdb

from benchmarks import Result, process

COLUMNS, ROWS = 20, 500_000
DESCRIPTION = (
    'name = "Large"\ntimezone = "UTC"\nsources.logger.files = "exports/*.csv"\npoints.one.source = "logger"\n'
)


def write(path: Path, rows: int) -> None:
    (path / "exports").mkdir(parents=True)
    (path / "site.toml").write_text(DESCRIPTION)
    values = ", ".join(
        f"round(12 + 8 * sin(i / 9000 + {n}) + random() / 5, 2) AS T{n}" for n in range(COLUMNS)
    )
    times = "TIMESTAMP '2010-01-01' + INTERVAL (i) MINUTE AS time"
    target = str(path / "exports" / "logger.csv")
    duckdb.execute(f"COPY (SELECT {times}, {values} FROM range({rows}) r(i)) TO ?", [target])


def load(how: str, path: Path) -> None:
    """Writes the seconds that it took, without the imports."""
    from slabwatch.config.site import load_site
    from slabwatch.ingest.intake import take_in
    from slabwatch.store.access import holding
    from slabwatch.store.folder import SiteFolder

    folder, site, started = SiteFolder(path), load_site(path), time.perf_counter()
    if how == "bare":
        with duckdb.connect(path / "bare.duckdb") as db:
            db.execute("CREATE TABLE loaded AS FROM read_csv(?)", [str(path / "exports" / "logger.csv")])
    else:
        with holding(folder):
            assert not take_in(folder, site, datetime.now(), datetime.now()).notes
    (path / "seconds").write_text(str(time.perf_counter() - started))


def measure(scratch: Path) -> Iterator[Result]:
    def timed(how: str, path: Path) -> tuple[float, float]:
        megabytes = process("-m", "benchmarks.ingest", how, path)[1]
        return float((path / "seconds").read_text()), megabytes

    sizes = {"a": ROWS, "b": ROWS, "c": ROWS, "large": 10 * ROWS}
    for name, rows in sizes.items():
        subprocess.run([sys.executable, "-m", "benchmarks.ingest", str(rows), scratch / name], check=True)
    bare_s, (ours_s, ours_mb) = (
        min(timed("bare", scratch / n)[0] for n in "abc"),
        min(timed("ours", scratch / n) for n in "abc"),
    )
    yield Result(
        "10 million values over DuckDB's bare load", ours_s / bare_s, "≤ 3", f"{ours_s:.2f} s, {bare_s:.2f} s"
    )
    yield Result("10 million values: peak MB", ours_mb, "≤ 1000")
    stored = sum(path.stat().st_size for path in (scratch / "a" / "store").rglob("*") if path.is_file())
    yield Result("Bytes per value, the kept file included", stored / ROWS / COLUMNS, "≤ 10")
    large_s, large_mb = timed("ours", scratch / "large")
    yield Result("Ten times the data: times as long", large_s / ours_s, "≤ 12", f"{large_s:.1f} s")
    yield Result("Ten times the data: peak MB", large_mb, "≤ 2000")


if __name__ == "__main__":
    job, folder = sys.argv[1], Path(sys.argv[2])
    write(folder, int(job)) if job.isdecimal() else load(job, folder)
