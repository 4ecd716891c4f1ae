"""The processes that make a site's runs: how many there may be, and how long each may work."""

import os
from typing import Literal

import psutil

from slabwatch.processes import ChildProcess, Listener, T, WorkerLostError

__all__ = ["Listener", "T", "WorkerLostError"]

Origin = Literal["command", "schedule", "cluster", "warm-up"]  # what has started a run

ATTEMPTS = 2  # whatever crashes, dies or takes too long is tried once more
CALLS_OF_A_PROCESS = 200  # a fresh process then gives back whatever memory the libraries have kept
BYTES_OF_A_PROCESS = 1e9  # ours: about twice what a worker holds


def run_limit_s() -> float:
    """Return how long one run of a site may take."""
    return float(os.environ.get("SLABWATCH_RUN_LIMIT_S", "3600"))


def usable_cores() -> int:
    """Return how many processes can work at once without running short of cores or memory."""
    cores = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):  # a container may be allowed only some of them
        cores = len(os.sched_getaffinity(0))
    fitting_in_memory = int(psutil.virtual_memory().available / BYTES_OF_A_PROCESS)
    return max(min(cores, fitting_in_memory), 1)


class Worker(ChildProcess):
    """A process whose calls may each take as long as a run."""

    def __init__(self, most_calls: float = CALLS_OF_A_PROCESS) -> None:
        super().__init__(run_limit_s, most_calls)
