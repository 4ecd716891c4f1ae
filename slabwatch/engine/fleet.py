"""Run many sites: one after another, in this machine's processes, or on a Dask cluster."""

import atexit
import gc
import logging
import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from slabwatch.config.base import parse_moment
from slabwatch.config.site import load_site
from slabwatch.errors import Note, SlabwatchError, UsageError, isolated, log
from slabwatch.files import write_bytes
from slabwatch.notices.outbox import record_failure
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.currency import current_verdicts, mark_failed

ATTEMPTS = 2  # of a site whose process dies


@dataclass(frozen=True)
class Job:
    path: Path
    as_of: str | None = None
    notify: bool = True
    in_history: bool = True  # of the daemon, whose SQLite files only one machine may write


@dataclass
class Outcome:
    path: Path
    notes: list[Note] = field(default_factory=list)
    verdicts: list[dict[str, Any]] | None = None  # None if there is no new report


def run_limit_s() -> float:
    return float(os.environ.get("SLABWATCH_RUN_LIMIT_S", "3600"))


def over_limit() -> str:
    return f"it took over {run_limit_s():g} s. SLABWATCH_RUN_LIMIT_S sets that limit."


@cache
def _runner() -> Callable[..., list[Note]]:
    """Import the engine late, since that takes a second.

    The collector need not search the libraries' objects.
    """
    gc.set_threshold(200_000)
    from slabwatch.engine.job import run_site

    gc.freeze()
    atexit.register(gc.freeze)
    return run_site


def run_job(job: Job, on_evidence: Callable[..., None] | None = None) -> Outcome:
    """Run one site. Its own faults become notes, and are never raised."""
    folder, outcome = SiteFolder(job.path), Outcome(job.path)
    made_ns = folder.results_made_ns()
    with isolated(outcome.notes, ""):
        site = load_site(job.path)
        moment = parse_moment(job.as_of, "--as-of", site.zone_info) if job.as_of else None
        run_site = _runner()
        gc.collect()  # the last site's results are held in cycles
        outcome.notes += run_site(folder, moment, job.notify, job.in_history, on_evidence)
        outcome.verdicts = current_verdicts(folder).verdicts
    return outcome if outcome.verdicts is not None else failed(job, outcome.notes[-1], made_ns)


def failed(job: Job, cause: Note, made_ns: int | None = None) -> Outcome:
    """Record a failed run. The results that stood when it began, by default the present ones, lapse."""
    folder = SiteFolder(job.path)
    withdraw_verdicts(folder, folder.results_made_ns() if made_ns is None else made_ns)
    return Outcome(job.path, [cause, *record_failure(folder, cause.text, job.notify)])


def withdraw_verdicts(folder: SiteFolder, made_ns: int) -> None:
    """Outdate the results that were made at `made_ns`, and say so on the pages that lie on disk."""
    mark_failed(folder, made_ns)
    for path in (folder.report, *folder.report.parent.glob("floor.*.html")):
        with suppress(OSError):
            if b" data-ready " in (page := path.read_bytes()) and b"<body data-outdated" not in page:
                write_bytes(path, page.replace(b"<body ", b"<body data-outdated ", 1))


def run_all(jobs: Sequence[Job], processes: int = 1, cluster: str | None = None) -> Iterator[Outcome]:
    """Run the sites, and yield their outcomes in the order in which they finish."""
    if cluster:
        return _on_cluster(jobs, cluster)
    return _in_processes(jobs, processes) if min(processes, len(jobs)) > 1 else map(run_job, jobs)


def _in_processes(jobs: Sequence[Job], count: int) -> Iterator[Outcome]:
    """Give each thread a pool of one process, so that a process that dies takes no other site with it."""
    own, pools = threading.local(), []

    def run(job: Job) -> Outcome:
        for _ in range(ATTEMPTS):
            if getattr(own, "pool", None) is None:
                own.pool = ProcessPoolExecutor(
                    1, multiprocessing.get_context("spawn"), _prepare_worker, (log.level,)
                )
                pools.append(own.pool)
            try:
                return own.pool.submit(run_job, job).result()
            except BrokenProcessPool:
                own.pool = None
        return failed(job, Note("refused", "its process died twice. The machine may be short of memory."))

    threads = ThreadPoolExecutor(count)
    try:
        for future in as_completed(threads.submit(run, job) for job in jobs):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for pool in pools:
            pool.shutdown()


def _prepare_worker(level: int) -> None:
    """Show a worker's steps only with --debug, since several sites' would be hard to tell apart."""
    if level == logging.DEBUG:
        log.addHandler(logging.StreamHandler())
        log.setLevel(level)


def _on_cluster(jobs: Sequence[Job], address: str) -> Iterator[Outcome]:
    """Run the sites on Dask.

    The scheduler gives a dead worker's site to another. The store's lock makes that safe.
    """
    try:
        import distributed
    except ImportError:
        raise UsageError('--cluster needs Dask: pip install "slabwatch[cluster]".') from None
    try:
        client = distributed.Client(address, timeout=20, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"no Dask scheduler answers at {address} ({error}).") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=120)
        except TimeoutError:
            raise SlabwatchError(
                f"the scheduler at {address} has no workers. Start one with `dask worker`."
            ) from None
        shared = [replace(job, path=job.path.absolute(), in_history=False) for job in jobs]
        futures = client.map(run_job, shared, pure=False)
        by_key = {future.key: job for future, job in zip(futures, jobs, strict=True)}
        for future in distributed.as_completed(futures, loop=client.loop):
            job = by_key[future.key]
            try:
                yield replace(future.result(), path=job.path)
            except Exception as error:
                yield failed(job, Note("refused", f"the cluster could not run it ({error!r:.200})."))
