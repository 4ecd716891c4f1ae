"""Measure speed and memory as ratios, side by side. `python -m benchmarks [NAME...]` prints them."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

FIRST_RELEASE = "0e0f061"


@dataclass(frozen=True)
class Result:
    name: str
    value: float
    aim: str  # such as "≥ 100"
    detail: str = ""

    @property
    def holds(self) -> bool:
        sign, bound = self.aim.split()
        return self.value >= float(bound) if sign == "≥" else self.value <= float(bound)


def best_s(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the fastest of some runs, after one that warms up."""
    times = []
    for _ in range(repeats + 1):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times[1:])


def process(*arguments: str | Path, cwd: Path | None = None) -> tuple[float, float]:
    """Run Python, and return the seconds and the peak MB of its largest process. This needs Linux."""
    started = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, *arguments], cwd=cwd, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = status
    if status:
        raise RuntimeError(f"{arguments} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1000


def slabwatch(*arguments: str | Path, source: Path | None = None) -> tuple[float, float]:
    """Run a command, from the installed package or from the `source` of another release."""
    return process("-m", "slabwatch", *arguments, cwd=source)


def first_release(scratch: Path) -> Path:
    """Unpack the first release's source from git, and run it once so that its solver is compiled."""
    source, archive = scratch / "first-release", scratch / "first-release.tar"
    subprocess.run(
        ["git", "archive", "-o", archive, FIRST_RELEASE], cwd=Path(__file__).parents[1], check=True
    )
    shutil.unpack_archive(archive, source)
    for release in (source, None):
        slabwatch("demo", scratch / "warm-up", "--only", "site-b", source=release)
        shutil.rmtree(scratch / "warm-up")
    return source


@contextmanager
def listening(*arguments: str | Path) -> Iterator[str]:
    """Start Python as a server, and yield its address, which is the third word it prints."""
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout is not None
            yield server.stdout.readline().split()[2].split("?")[0].rstrip("/")
        finally:
            server.terminate()
