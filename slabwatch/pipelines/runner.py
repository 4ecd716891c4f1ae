"""This is the one runner. Commands, servers and clusters queue their sites here, and its workers run them.

Only the workers import the pipeline, so that a command's first run need not wait for two sets of imports.
"""

import gc
import logging
import os
import re
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from queue import SimpleQueue
from tempfile import TemporaryDirectory
from typing import Any, Protocol

from slabwatch.errors import EXIT_STATUS, Note, SlabwatchError, isolated, log
from slabwatch.messages import from_plain, message_of, to_plain
from slabwatch.pipelines.schedule import Inputs
from slabwatch.pipelines.workers import ATTEMPTS, Listener, Origin, T, Worker, WorkerLostError
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.freshness import lapsing_on_failure

WARM_UP = """
name = "Warm-up"
timezone = "UTC"
zones.floor.layers = [{ material = "concrete", thickness_mm = 40 }]
"""


@dataclass(frozen=True)
class Job:
    path: Path
    as_of: str | None = None
    notify: bool = True
    origin: Origin = "command"
    cores: int = 1


@dataclass(eq=False)
class Run:
    job: Job
    lines: deque[str] = field(default_factory=lambda: deque(maxlen=200))  # of its progress
    notes: list[Note] = field(default_factory=list)
    inputs: Inputs | None = None  # once it has begun
    is_over: bool = False
    has_failed: bool = False  # it gave no new report

    @property
    def folder(self) -> SiteFolder:
        return SiteFolder(self.job.path)

    @property
    def is_awaited(self) -> bool:
        """Tell whether a person has asked for it. It then goes before the scheduled runs."""
        return self.job.origin != "schedule"

    @property
    def log(self) -> str:
        text = "\n".join([*list(self.lines), *(f"{note.level}: {note.text}" for note in self.notes)])
        return self._without_root(text)

    @property
    def faults(self) -> list[str]:
        return [self._without_root(note.text) for note in self.notes if EXIT_STATUS[note.level]]

    @property
    def count(self) -> tuple[str, ...] | None:
        """Return how many zones of how many have their date, while the forecasts are being made."""
        counts = re.findall(r"(\w+): (\d+) of (\d+) done", "\n".join(list(self.lines)))
        return counts[-1][1:] if counts and counts[-1][0] == "forecasts" else None

    def _without_root(self, text: str) -> str:
        """Return a text or a message without the path of the folder of sites, which no page may show."""
        root = f"{self.job.path.parent}{os.sep}"
        return from_plain(_without(root, to_plain(text)))


def _without(unwanted: str, plain: Any) -> Any:
    """Remove a text from the words and the values of a message, as `to_plain` gives it. Its key stays."""
    if isinstance(plain, str):
        return plain.replace(unwanted, "")
    if isinstance(plain, list):
        return [_without(unwanted, part) for part in plain]
    if isinstance(plain, dict):
        values = {name: _without(unwanted, value) for name, value in plain["values"].items()}
        return plain | {"message": _without(unwanted, plain["message"]), "values": values}
    return plain


class Caller(Protocol):
    """A worker is a process on this machine, or one on a cluster."""

    def call(self, function: Callable[[], T], listener: Listener) -> T: ...

    def close(self) -> None: ...


class _FailedError(Exception):
    """A run gave no report. Its one argument is the note that says why."""


class Runner:
    """This queues runs for its workers. One site never runs twice at once.

    Args:
        on_end: A function that gets each run as it ends.
        shown: The least level of the workers' lines that are logged here too.
    """

    def __init__(self, on_end: Callable[[Run], None], shown: int = logging.CRITICAL) -> None:
        self.latest: dict[Path, Run] = {}
        self._on_end, self._shown = on_end, shown
        self._waiting: list[Run] = []
        self._running: set[Path] = set()
        self._changed = threading.Condition()
        self._workers: Sequence[Caller] = []
        self._cores, self._is_closed = 1, False

    def open(self, workers: Sequence[Caller], cores: int) -> None:
        """Set the workers going. The runs that are under way share the cores."""
        self._workers, self._cores = workers, cores
        for worker in workers:
            threading.Thread(target=self._work, args=(worker,), daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
        for worker in self._workers:
            worker.close()

    def start(self, job: Job) -> Run:
        """Queue a run, unless one of the site is yet to begin."""
        with self._changed:
            run = self.latest.get(job.path)
            if run and run.is_awaited and not run.is_over:
                job = replace(job, origin=run.job.origin)
            if run is None or run not in self._waiting:
                self._waiting.append(run := Run(job))
                self.latest[job.path] = run
            run.job = job
            self._changed.notify_all()
            return run

    def is_busy(self, folder: SiteFolder) -> bool:
        return bool((run := self.latest.get(folder.path)) and not run.is_over)

    def wait_for(self, folder: SiteFolder, at_most_s: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not (self._workers and self.is_busy(folder)), at_most_s)

    def _next(self) -> Run | None:
        free = (run for run in self._waiting if run.job.path not in self._running)
        return min(free, key=lambda run: not run.is_awaited, default=None)

    def _work(self, worker: Caller) -> None:
        if not self.latest:  # so that a server's first run starts at once
            with suppress(Exception):
                worker.call(_warm_up, lambda *_: None)
        while not self._is_closed:
            self.run_next(worker)

    def run_next(self, worker: Caller) -> None:
        """Wait for a run that may begin, and make it."""
        with self._changed:
            self._changed.wait_for(lambda: self._is_closed or self._next())
            if self._is_closed or not (run := self._next()):
                return
            self._waiting.remove(run)
            self._running.add(run.job.path)
            sharing = min(len(self._running) + len(self._waiting), max(len(self._workers), 1))
        run.has_failed = True
        with isolated(run.notes, ""):
            run.inputs = Inputs.now(run.folder)
            self._make(run, worker, replace(run.job, cores=max(self._cores // sharing, 1)))
        with self._changed:
            run.is_over = True
            self._running.remove(run.job.path)
            self._changed.notify_all()
        self._on_end(run)

    def _make(self, run: Run, worker: Caller, job: Job) -> None:
        """Make a run. If it fails, its site's verdicts lapse and a notice goes out."""
        try:
            with lapsing_on_failure(run.folder):
                run.notes, run.has_failed = self._attempts(run, worker, job), False
        except _FailedError as failure:
            from slabwatch.notices.outbox import record_failure

            (cause,) = failure.args
            run.notes = [cause, *record_failure(run.folder, cause.text, job.notify)]
        with suppress(OSError, SlabwatchError):  # the run has told of a store that cannot be written
            if run.inputs and job.notify and not job.as_of:
                run.inputs.save(run.folder)

    def _attempts(self, run: Run, worker: Caller, job: Job) -> list[Note]:
        """A run whose process dies, or that passes the time limit, is tried again in a new process."""

        def listen(level: int, line: str) -> None:
            run.lines.append(line)
            if level >= self._shown or log.isEnabledFor(logging.DEBUG):
                log.log(level, "%s", line)

        cause = ""
        for _ in range(ATTEMPTS):
            try:
                return worker.call(partial(run_job, job), listen)
            except WorkerLostError as error:
                cause = message_of(error)
            if self._is_closed:
                raise SystemExit  # of this thread; a run that we have stopped is no failure
        raise _FailedError(Note("refused", cause))


def run_all(jobs: Sequence[Job], cores: int, workers: Sequence[Caller] = ()) -> Iterator[Run]:
    """Run the sites, by default on this machine, and yield the runs as they end."""
    ended = SimpleQueue[Run]()
    # Several sites' steps would be hard to tell apart.
    with closing(Runner(ended.put, logging.INFO if len(jobs) == 1 else logging.WARNING)) as runner:
        for job in jobs:
            runner.start(job)
        runner.open(workers or [Worker() for _ in jobs[:cores]], cores)
        for _ in jobs:
            yield ended.get()


def run_job(job: Job) -> list[Note]:
    """Run one site in this process, and return its notes."""
    from slabwatch.config.base import parse_moment
    from slabwatch.config.reading import load_site

    faults: list[Note] = []
    with isolated(faults, ""):
        site = load_site(job.path)
        moment = parse_moment(job.as_of, "--as-of", site.zone_info) if job.as_of else None
        return _engine()(SiteFolder(job.path), moment, job.notify, job.cores, job.origin)
    raise _FailedError(faults[0])


@cache
def _engine() -> Callable[..., list[Note]]:
    """Import Dagster late, since that takes a second. The collector need not search its objects."""
    gc.set_threshold(200_000)
    from slabwatch.pipelines.definitions import run_site

    gc.freeze()
    return run_site


def _warm_up() -> None:
    """Run one small site, since much is loaded only on first use."""
    with TemporaryDirectory() as scratch:
        Path(scratch, "site").mkdir()
        Path(scratch, "site", "site.toml").write_text(WARM_UP, encoding="utf-8")
        run_job(Job(Path(scratch, "site"), notify=False, origin="warm-up"))
