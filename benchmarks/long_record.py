"""Weigh the report of ten years of hourly data from 100 channels."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import Result, slabwatch
from benchmarks.sites import write_site


def measure(scratch: Path) -> Iterator[Result]:
    write_site(scratch / "site", channels=100, years=10)
    seconds, megabytes = slabwatch("run", scratch / "site")
    size = (scratch / "site" / "reports" / "index.html").stat().st_size
    yield Result(
        "Ten years of 100 channels: the report, MB",
        size / 1e6,
        "≤ 10",
        f"{seconds:.0f} s, {megabytes:.0f} MB of memory",
    )
