"""Time the intake of a large CSV against DuckDB's bare load of it. Each load runs in a fresh process."""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import duckdb

from benchmarks import Result, process

COLUMNS, ROWS = 20, 500_000
DESCRIPTION = (
    'name = "Large"\ntimezone = "UTC"\nsources.logger.files = "exports/*.csv"\npoints.one.source = "logger"\n'
)


def write(path: Path, rows: int, shape: str, noise: float = 0.2) -> None:
    """Write `rows` minutes of each sensor, as a "wide" or a "long" table."""
    (path / "exports").mkdir(parents=True)
    (path / "site.toml").write_text(DESCRIPTION)
    value, minute = (
        f"round(12 + 8 * sin(i / 9000 + {{}}) + {noise} * random(), 2)",
        "TIMESTAMP '2010-01-01' + INTERVAL (i) MINUTE",
    )
    if shape == "wide":
        values = ", ".join(f"{value.format(n)} AS T{n}" for n in range(COLUMNS))
        query = f"SELECT {minute} AS time, {values} FROM range({rows}) r(i)"
    else:
        numbers = f"SELECT k // {COLUMNS} AS i, k % {COLUMNS} AS n FROM range({rows * COLUMNS}) r(k)"
        labels = "'S' || (n // 2) AS sensor, if(n % 2, 'humidity', 'temperature') AS field"
        query = f"SELECT {minute} AS time, {labels}, {value.format('n')} AS value FROM ({numbers})"
    duckdb.execute(f"COPY ({query}) TO ?", [str(path / "exports" / "logger.csv")])


def load(how: str, path: Path) -> None:
    """Write the seconds that it took, without the imports."""
    from slabwatch.config.reading import load_site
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
    def timed(how: str, rows: int, shape: str) -> tuple[float, float]:
        if not (path := scratch / f"{shape}-{rows}").exists():
            subprocess.run([sys.executable, "-m", "benchmarks.ingest", shape, path, str(rows)], check=True)
        shutil.rmtree(path / "store", ignore_errors=True)
        (path / "bare.duckdb").unlink(missing_ok=True)
        megabytes = process("-m", "benchmarks.ingest", how, path)[1]
        return float((path / "seconds").read_text()), megabytes

    # A long table of ten times 10 million values would be past the limit on a file's size.
    for shape, aim, fewer in (("wide", "≤ 2", ROWS), ("long", "≤ 3", ROWS // 10)):
        rounds = [(timed("bare", ROWS, shape), timed("ours", ROWS, shape)) for _ in range(3)]
        (bare_s, _), (ours_s, ours_mb) = map(min, zip(*rounds, strict=True))
        name, detail = f"10 million values, {shape}", f"{ours_s:.2f} s, {bare_s:.2f} s; {ours_mb:.0f} MB"
        yield Result(f"{name}, over DuckDB's bare load", ours_s / bare_s, aim, detail)
        store = (scratch / f"{shape}-{ROWS}" / "store").rglob("*")
        stored = sum(path.stat().st_size for path in store if path.is_file())
        yield Result(f"{name}: bytes for each, the kept file included", stored / ROWS / COLUMNS, "≤ 10")
        (small_s, small_mb), (large_s, large_mb) = (
            (ours_s, ours_mb) if rows == ROWS else timed("ours", rows, shape) for rows in (fewer, 10 * fewer)
        )
        name = f"Ten times {fewer * COLUMNS // 10**6} million values, {shape}"
        yield Result(f"{name}: times as long", large_s / small_s, "≤ 10", f"{large_s:.1f} s, {small_s:.1f} s")
        yield Result(
            f"{name}: times the memory", large_mb / small_mb, "≤ 10", f"{large_mb:.0f} MB, {small_mb:.0f} MB"
        )
    yield from _zips(scratch)


def _zips(scratch: Path) -> Iterator[Result]:
    for shape, rows in (("wide", 3_400_000), ("long", 560_000)):
        path, noise = scratch / shape, "0"  # a noisy table would pack to over the limit on a zip's size
        subprocess.run([sys.executable, "-m", "benchmarks.ingest", shape, path, str(rows), noise], check=True)
        with ZipFile(packed := path / "logger.zip", "w", ZIP_DEFLATED, compresslevel=1) as archive:
            archive.write(export := path / "exports" / "logger.csv", export.name)
        seconds, megabytes = process("-m", "slabwatch", "inspect", packed)
        detail = f"{export.stat().st_size / 1e6:.0f} MB unpacked; {seconds:.0f} s"
        yield Result(f"Inspecting a zip of a {shape} table, MB of memory", megabytes, "≤ 800", detail)


if __name__ == "__main__":
    job, folder = sys.argv[1], Path(sys.argv[2])
    write(folder, int(sys.argv[3]), job, *map(float, sys.argv[4:])) if job in ("wide", "long") else load(
        job, folder
    )
