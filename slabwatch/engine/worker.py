"""Keep a process that has the engine loaded, so that a run starts at once. One that dies is replaced."""

import logging
import multiprocessing
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from slabwatch.config.site import Site
from slabwatch.engine.fleet import ATTEMPTS, Job, Outcome, failed, over_limit, run_job, run_limit_s
from slabwatch.errors import Note, log
from slabwatch.sensors.readings import Readings
from slabwatch.verdict.memory import Memory
from slabwatch.verdict.verdicts import derive_verdicts

RUNS_OF_A_PROCESS = 200  # a fresh one then gives back whatever memory the libraries have kept
WARM_UP = """
name = "Warm-up"
timezone = "UTC"
zones.floor.layers = [{ material = "concrete", thickness_mm = 40 }]
"""
Report = Callable[[str, Any], None]  # gets each "line" of progress, and the early "verdicts"


class Worker:
    def __init__(self) -> None:
        self._is_closed = False
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process, self._runs = context.Process(target=_serve, args=(theirs,), daemon=True), 0
        self._process.start()
        theirs.close()

    def _stop(self) -> None:
        self._process.kill()
        self._process.join()

    def close(self) -> None:
        """End the process. A run that is killed loses nothing."""
        self._is_closed = True
        self._stop()

    def run(self, job: Job, report: Report) -> Outcome:
        """Run a site. If the process dies or takes too long, it is tried again in a new one."""
        for _ in range(ATTEMPTS):
            outcome, cause = None, "its process died twice. The machine may be short of memory."
            try:
                outcome = self._attempt(job, report)
            except TimeoutError:
                cause = over_limit()
            except (EOFError, OSError):
                pass
            if self._is_closed:
                return Outcome(job.path)
            self._runs += 1
            if not outcome or self._runs >= RUNS_OF_A_PROCESS:
                self._stop()
                self._start()
            if outcome:
                return outcome
        return failed(job, Note("refused", cause))

    def _attempt(self, job: Job, report: Report) -> Outcome:
        self._pipe.send(job)
        deadline = time.monotonic() + run_limit_s()
        while self._pipe.poll(max(deadline - time.monotonic(), 0)):
            if isinstance(message := self._pipe.recv(), Outcome):
                return message
            report(*message)
        raise TimeoutError


class _Sender(logging.Handler):
    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self._pipe = pipe

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):  # the server is gone, but the run can still finish
            self._pipe.send(("line", record.getMessage()))


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server decides when this ends

    def send_verdicts(site: Site, readings: Readings, memory: Memory) -> None:
        with suppress(OSError):
            pipe.send(("verdicts", asdict(derive_verdicts(site, readings, {}, memory))))

    with TemporaryDirectory() as scratch:
        # Much is loaded only on first use, so one small site is run unless real work waits.
        if not pipe.poll():
            Path(scratch, "site.toml").write_text(WARM_UP, encoding="utf-8")
            run_job(Job(Path(scratch), notify=False, in_history=False))
    log.handlers, log.propagate = [_Sender(pipe)], False
    log.setLevel(logging.INFO)
    with suppress(EOFError, OSError):
        while True:
            pipe.send(run_job(pipe.recv(), send_verdicts))
