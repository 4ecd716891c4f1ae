"""Measure speed and memory as ratios, side by side. `python -m benchmarks [NAME...]` prints them."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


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


def process(*arguments: str | Path) -> tuple[float, float]:
    """Run Python, and return the seconds and the peak MB of its largest process. This needs Linux."""
    started = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = status
    if status:
        raise RuntimeError(f"{arguments} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1000


def slabwatch(*arguments: str | Path) -> tuple[float, float]:
    return process("-m", "slabwatch", *arguments)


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
