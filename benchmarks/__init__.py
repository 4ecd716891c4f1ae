"""Speed and memory, as ratios measured side by side. `python -m benchmarks [NAME...]` prints them."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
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
    """The fastest of some runs, after one that warms up."""
    times = []
    for _ in range(repeats + 1):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times[1:])


def process(*arguments: str | Path) -> tuple[float, float]:
    """Seconds, and the peak MB of the largest process, for Python with these arguments. Linux only."""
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
