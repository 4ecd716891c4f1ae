"""The runner. Commands, servers and clusters queue their sites here, and its workers run them.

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
from typing import Any, NamedTuple, Protocol

from slabwatch.errors import EXIT_STATUS, Note, SlabwatchError, isolated, log
from slabwatch.messages import from_plain, message_of, to_plain
from slabwatch.pipelines.schedule import Inputs
from slabwatch.pipelines.workers import ATTEMPTS, Listener, Origin, T, Worker, WorkerLostError
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.freshness import lapsing_on_failure

MOST_PROGRESS_LINES = 200
WARM_UP_SITE = """
name = "Warm-up"
timezone = "UTC"
zones.floor.layers = [{ material = "concrete", thickness_mm = 40 }]
"""
_PROGRESS_LINE = re.compile(r"(\w+): (\d+) of (\d+) done")  # as `Helpers.in_parallel` logs it


@dataclass(frozen=True)
class Job:
    """A request to run one site."""

    path: Path  # of the site's folder
    as_of: str | None = None  # a moment to replay, as the user wrote it
    notify: bool = True
    origin: Origin = "command"
    cores: int = 1


class ZoneCount(NamedTuple):
    done: int
    total: int


@dataclass(eq=False)
class Run:
    """A job that has been queued, and how it is going."""

    job: Job
    lines: deque[str] = field(default_factory=lambda: deque(maxlen=MOST_PROGRESS_LINES))
    notes: list[Note] = field(default_factory=list)
    inputs: Inputs | None = None  # None until it has begun
    results_before: tuple[int, ...] | None = None  # the version of the site's results when it began
    is_over: bool = False
    has_failed: bool = False  # it gave no new report

    @property
    def folder(self) -> SiteFolder:
        return SiteFolder(self.job.path)

    @property
    def is_awaited(self) -> bool:
        """Tell whether a person has asked for the run. It then goes before the scheduled ones."""
        return self.job.origin != "schedule"

    @property
    def has_stored_results(self) -> bool:
        """Tell whether the run has come so far that only the files in reports/ and the notices remain."""
        return self.results_before is not None and self.results_before != self.folder.results_version()

    @property
    def log(self) -> str:
        """Return the progress lines and the notes, in English."""
        lines = list(self.lines)
        for note in self.notes:
            lines.append(f"{note.level}: {note.text}")
        return self._without_root("\n".join(lines))

    @property
    def faults(self) -> list[str]:
        """Return the messages about what the run refused or failed at."""
        return [self._without_root(note.text) for note in self.notes if EXIT_STATUS[note.level]]

    @property
    def count(self) -> ZoneCount | None:
        """Return how many zones have their date, while the forecasts are being made."""
        lines = list(self.lines)  # a copy, since another thread adds to them
        progress = _PROGRESS_LINE.findall("\n".join(lines))
        if not progress:
            return None
        step, done, total = progress[-1]
        if step != "forecasts":
            return None
        return ZoneCount(int(done), int(total))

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


class AnyWorker(Protocol):
    """A process on this machine, or one on a cluster."""

    def call(self, function: Callable[[], T], listener: Listener) -> T: ...

    def close(self) -> None: ...


class _NoReportError(Exception):
    """A run gave no report. The one argument is the note that says why."""


class Runner:
    """A queue of runs, and the workers that make them. One site never runs twice at once.

    A run whose process dies, or that passes the time limit, is tried again in a new process. If a run gives
    no report, its site's verdicts lapse and a notice goes out.

    Args:
        on_end: A function that gets each run as it ends.
        least_level: The workers' lines of this level and above are logged in this process too.
    """

    def __init__(self, on_end: Callable[[Run], None], least_level: int = logging.CRITICAL) -> None:
        self.latest: dict[Path, Run] = {}  # of each site
        self._on_end = on_end
        self._least_level = least_level
        self._waiting: list[Run] = []
        self._running: set[Path] = set()
        self._changed = threading.Condition()  # guards the queue
        self._workers: Sequence[AnyWorker] = []
        self._cores = 1
        self._is_closed = False

    def open(self, workers: Sequence[AnyWorker], cores: int) -> None:
        """Set the workers going. The runs that are under way share the cores."""
        self._workers = workers
        self._cores = cores
        for worker in workers:
            threading.Thread(target=self._work, args=(worker,), daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
        for worker in self._workers:
            worker.close()

    def start(self, job: Job) -> Run:
        """Queue a run. If a run of the site is yet to begin, that one takes the job instead."""
        with self._changed:
            run = self.latest.get(job.path)
            if run and run.is_awaited and not run.is_over:
                job = replace(job, origin=run.job.origin)  # whoever waits for that run waits for this too
            if run and run in self._waiting:
                run.job = job
            else:
                run = Run(job)
                self._waiting.append(run)
                self.latest[job.path] = run
            self._changed.notify_all()
            return run

    def is_busy(self, folder: SiteFolder) -> bool:
        """Tell whether a run of the site is waiting or under way."""
        run = self.latest.get(folder.path)
        return run is not None and not run.is_over

    def wait_for(self, folder: SiteFolder, at_most_s: float) -> None:
        """Wait until the site's runs are over. A runner with no workers would never end them."""
        with self._changed:
            self._changed.wait_for(lambda: not self._workers or not self.is_busy(folder), at_most_s)

    def run_next(self, worker: AnyWorker) -> None:
        """Wait for a run that may begin, and make it."""
        with self._changed:
            self._changed.wait_for(lambda: self._is_closed or self._next_run() is not None)
            run = self._next_run()
            if self._is_closed or run is None:
                return
            self._waiting.remove(run)
            self._running.add(run.job.path)
            cores = self._cores_for_a_run()
        run.has_failed = True  # until it has given its report
        with isolated(run.notes, ""):
            run.results_before = run.folder.results_version()
            run.inputs = Inputs.now(run.folder)
            self._make(run, worker, replace(run.job, cores=cores))
        with self._changed:
            run.is_over = True
            self._running.remove(run.job.path)
            self._changed.notify_all()
        self._on_end(run)

    def _work(self, worker: AnyWorker) -> None:
        if not self.latest:  # a server with nothing to do yet gets ready, so that its first run is quick
            with suppress(Exception):
                worker.call(_warm_up, lambda *_: None)
        while not self._is_closed:
            self.run_next(worker)

    def _next_run(self) -> Run | None:
        """Return the first run that a person waits for, or else the first of any, of the idle sites."""
        may_begin = [run for run in self._waiting if run.job.path not in self._running]
        for run in may_begin:
            if run.is_awaited:
                return run
        if may_begin:
            return may_begin[0]
        return None

    def _cores_for_a_run(self) -> int:
        """Return an equal share of the cores for each of the runs that will be under way together."""
        run_count = len(self._running) + len(self._waiting)
        worker_count = max(len(self._workers), 1)
        runs_at_once = min(run_count, worker_count)
        return max(self._cores // runs_at_once, 1)

    def _make(self, run: Run, worker: AnyWorker, job: Job) -> None:
        try:
            with lapsing_on_failure(run.folder):
                run.notes = self._call_with_retry(run, worker, job)
                run.has_failed = False
        except _NoReportError as failure:
            from slabwatch.notices.outbox import record_failure  # slow to import, and seldom needed

            (cause,) = failure.args
            delivery_notes = record_failure(run.folder, cause.text, job.notify)
            run.notes = [cause, *delivery_notes]
        # A replay, or a run that sends no notices, does not stand in for a scheduled one.
        if run.inputs and job.notify and not job.as_of:
            with suppress(OSError, SlabwatchError):  # the run has told of a store that cannot be written
                run.inputs.save(run.folder)

    def _call_with_retry(self, run: Run, worker: AnyWorker, job: Job) -> list[Note]:
        def listen(level: int, line: str) -> None:
            run.lines.append(line)
            if level >= self._least_level or log.isEnabledFor(logging.DEBUG):
                log.log(level, "%s", line)

        cause = ""
        for _ in range(ATTEMPTS):
            try:
                return worker.call(partial(run_job, job), listen)
            except WorkerLostError as error:
                cause = message_of(error)
            if self._is_closed:
                raise SystemExit  # ends only this thread. A run that we have stopped is no failure
        raise _NoReportError(Note("refused", cause))


def run_all(jobs: Sequence[Job], cores: int, workers: Sequence[AnyWorker] = ()) -> Iterator[Run]:
    """Run some sites, by default on this machine, and yield the runs as they end."""
    least_level = logging.WARNING  # several sites' progress lines would be hard to tell apart
    if len(jobs) == 1:
        least_level = logging.INFO
    if not workers:
        workers = [Worker() for _ in jobs[:cores]]
    ended = SimpleQueue[Run]()
    with closing(Runner(ended.put, least_level)) as runner:
        for job in jobs:
            runner.start(job)
        runner.open(workers, cores)
        for _ in jobs:
            yield ended.get()


def run_job(job: Job) -> list[Note]:
    """Run one site in this process, and return its notes."""
    from slabwatch.config.base import parse_moment
    from slabwatch.config.reading import load_site

    faults: list[Note] = []
    with isolated(faults, ""):
        site = load_site(job.path)
        as_of = None
        if job.as_of:
            as_of = parse_moment(job.as_of, "--as-of", site.time_zone)
        run_site = _engine()
        return run_site(SiteFolder(job.path), as_of, job.notify, job.cores, job.origin)
    raise _NoReportError(faults[0])


@cache
def _engine() -> Callable[..., list[Note]]:
    """Return `run_site`. It is imported late, since Dagster takes a second."""
    # The import makes many objects that live for good. The garbage collector need not search them.
    gc.set_threshold(200_000)
    from slabwatch.pipelines.definitions import run_site

    gc.freeze()
    return run_site


def _warm_up() -> None:
    """Run one small site, since much is loaded only on first use."""
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "site")
        path.mkdir()
        (path / "site.toml").write_text(WARM_UP_SITE, encoding="utf-8")
        run_job(Job(path, notify=False, origin="warm-up"))
