"""Queue the server's runs for its warm workers. One that someone waits for goes first."""

import os
import threading
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from slabwatch.engine.fleet import Job, Outcome
from slabwatch.engine.worker import Worker
from slabwatch.errors import EXIT_STATUS, SlabwatchError, isolated, log
from slabwatch.hosting.schedule import Inputs
from slabwatch.notices.outbox import WAITS
from slabwatch.store.folder import SiteFolder
from slabwatch.store.results_file import Document
from slabwatch.verdict.currency import Judged, current_verdicts

WAIT_S = 45
RETRY_S = 3600  # after a run that failed, if nothing has changed


@dataclass
class Run:
    folder: SiteFolder
    is_awaited: bool  # it follows a change, so the last run's pages no longer hold
    lines: deque[str] = field(default_factory=lambda: deque(maxlen=200))
    inputs: Inputs | None = None  # once it has begun
    verdicts: Document | None = None  # without their dates, which take longer
    outcome: Outcome | None = None

    @property
    def stage(self) -> str:
        return "done" if self.outcome else "reading" if self.verdicts is None else "judged"

    @property
    def has_failed(self) -> bool:
        return bool(self.outcome and self.outcome.verdicts is None)

    @property
    def log(self) -> str:
        notes = self.outcome.notes if self.outcome else []
        text = "\n".join([*list(self.lines), *(f"{note.level}: {note.text}" for note in notes)])
        return text.replace(f"{self.folder.path.parent}{os.sep}", "")

    def report(self, kind: str, value: Any) -> None:
        if kind == "verdicts":
            self.verdicts = value
        else:
            self.lines.append(value)


class Runs:
    def __init__(self) -> None:
        self.latest: dict[Path, Run] = {}
        self._waiting: list[Run] = []
        self._running: set[Path] = set()
        self._changed = threading.Condition()
        self._workers: list[Worker] = []
        self._inputs: dict[Path, Inputs] = {}  # also here, since a full disk must not make the runs repeat
        self._is_closed = False

    def open(self, jobs: int) -> None:
        self._workers = [Worker() for _ in range(jobs)]
        for worker in self._workers:
            threading.Thread(target=self._work, args=(worker,), daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._waiting.clear()
        for worker in self._workers:
            worker.close()

    def start(self, folder: SiteFolder, is_awaited: bool = True) -> Run:
        """Queue a run, unless one of the site is yet to begin."""
        with self._changed:
            run = self.latest.get(folder.path)
            is_awaited |= bool(run and run.is_awaited and not run.outcome)
            if run is None or not any(run is one for one in self._waiting):
                self._waiting.append(run := Run(folder, is_awaited))
                self.latest[folder.path] = run
            run.is_awaited = is_awaited
            self._changed.notify_all()
            return run

    def bring_up_to_date(self, folder: SiteFolder) -> tuple[Judged | None, Run | None]:
        """Return the site's verdicts, and the run that its pages wait for or that failed to give them.

        A run is started unless both the verdicts and the pages are current.
        """
        run, judged = self.latest.get(folder.path), None
        is_over = bool(run and run.outcome)  # first, since a run that ends changes the verdicts
        with suppress(SlabwatchError):
            judged = current_verdicts(folder)
        is_current = judged and not judged.cause and judged.run == run_of_pages(folder)
        if judged and judged.is_past and judged.ready:  # a phone on the site must not get the past's "ready"
            is_current = False
        if run and not is_over:
            return judged, None if is_current and not run.is_awaited else run
        if is_current:
            return judged, None
        if run and run.has_failed and run.inputs and run.inputs.is_as_now(folder, RETRY_S):
            return judged, run
        return judged, self.start(folder)

    def wait_for(self, folder: SiteFolder) -> None:
        """Give a site's run a little time to end."""
        with self._changed:
            self._changed.wait_for(lambda: not (self._workers and self.is_busy(folder)), WAIT_S)

    def is_busy(self, folder: SiteFolder) -> bool:
        return bool((run := self.latest.get(folder.path)) and not run.outcome)

    def last_inputs(self, folder: SiteFolder) -> Inputs:
        """Return how the site stood before the last run that came to an end, well or badly."""
        return self._inputs.get(folder.path) or Inputs.of_last_run(folder)

    def _next(self) -> Run | None:
        free = [run for run in self._waiting if run.folder.path not in self._running]
        return min(free, key=lambda run: not run.is_awaited, default=None)

    def _work(self, worker: Worker) -> None:
        while True:
            self.run_next(worker)

    def run_next(self, worker: Worker) -> None:
        """Wait for a run that may begin, and make it."""
        with self._changed:
            run = self._changed.wait_for(self._next)
            assert run is not None
            self._waiting = [one for one in self._waiting if one is not run]
            self._running.add(path := run.folder.path)
        outcome = Outcome(path)
        with isolated(outcome.notes, ""):
            run.inputs = inputs = Inputs.now(run.folder)
            try:
                outcome = worker.run(Job(path, in_history=run.is_awaited), partial(Run.report, run))
            finally:
                self._inputs[path] = inputs
            with isolated(outcome.notes, "The time of the run"):
                if not self._is_closed:
                    inputs.save(run.folder)
        for note in outcome.notes:
            if EXIT_STATUS[note.level] or note.text.startswith(WAITS):
                log.warning("%s: %s", path.name, note.text)
        with self._changed:
            run.outcome = outcome
            self._running.remove(path)
            self._changed.notify_all()


def run_of_pages(folder: SiteFolder) -> str:
    """Return the run that wrote the pages in reports/. An older release's has no name."""
    with suppress(OSError):
        return folder.report_stamp.read_text(encoding="utf-8")
    return ""
