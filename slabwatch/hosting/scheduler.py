"""This is the one scheduler. It starts the runs that are due, and stays subscribed to the brokers."""

import os
import shutil
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import filterfalse
from pathlib import Path

import httpx

from slabwatch.config.instruments import Broker
from slabwatch.dashboards.overview import write_digest
from slabwatch.errors import EXIT_STATUS, Note, SlabwatchError, isolated, log
from slabwatch.hosting.brokers import Subscription
from slabwatch.hosting.sites import Sites
from slabwatch.messages import has_key
from slabwatch.pipelines.runner import Job, Run, Runner
from slabwatch.pipelines.schedule import Inputs, Schedule
from slabwatch.pipelines.workers import Worker, usable_cores
from slabwatch.store.archived import is_archived
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.freshness import Judged, current_verdicts
from slabwatch.verdict.withdrawing import withdraw_pages

HEARTBEAT, HEARTBEAT_S = "SLABWATCH_HEARTBEAT_URL", 300
ROUND_S, STALLED_S = 2.0, 600
WAIT_S = 45  # for a run, by a page that cannot go on without it
RETRY_S = 3600  # after a run that failed, if nothing has changed
LOW_DISK_BYTES = 500_000_000
OVERDUE = timedelta(hours=50)  # since a site's last run, if the server has been up as long


class Scheduler:
    def __init__(self, root: Path, schedule: Schedule | None = None, subscribes: bool = True) -> None:
        self.sites, self.runner, self.schedule = Sites(root), Runner(_log_faults), schedule or Schedule()
        self._subscribes = subscribes
        self._subscriptions: dict[tuple[Path, str], Subscription] = {}
        self._poll_s = float(os.environ.get("SLABWATCH_POLL_S", "60"))
        self._closing, self._opened = threading.Event(), datetime.now(UTC)
        self._last_round_s, self._faults, self._overdue = time.monotonic(), list[Note](), 0
        self._digested: list[Inputs] = []

    def open(self, jobs: int) -> None:
        self.runner.open([Worker() for _ in range(jobs)], usable_cores())
        for work in (self._keep, *[self._beat] * bool(os.environ.get(HEARTBEAT))):
            threading.Thread(target=work, daemon=True).start()

    def close(self) -> None:
        self._closing.set()
        for subscription in list(self._subscriptions.values()):
            subscription.close()
        self.runner.close()

    def start(self, folder: SiteFolder) -> Run:
        """Queue the run that a person's change needs."""
        return self.runner.start(Job(folder.path))

    def wait_for(self, folder: SiteFolder) -> None:
        self.runner.wait_for(folder, WAIT_S)

    def bring_up_to_date(self, folder: SiteFolder) -> tuple[Judged | None, Run | None]:
        """Return the site's verdicts, and the run that its pages wait for or that failed to give them.

        A run is started unless both the verdicts and the pages are current.
        """
        run, judged = self.runner.latest.get(folder.path), None
        is_over = bool(run and run.is_over)  # first, since a run that ends changes the verdicts
        with suppress(SlabwatchError):
            judged = current_verdicts(folder)
        if is_archived(folder):
            if not judged or judged.cause:
                withdraw_pages(folder)
            return judged, None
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

    def last_inputs(self, folder: SiteFolder) -> Inputs:
        """Return how the site stood before its last run. A full disk must not make the runs repeat."""
        run = self.runner.latest.get(folder.path)
        return run.inputs if run and run.is_over and run.inputs else Inputs.of_last_run(folder)

    def problems(self) -> list[str]:
        """Return what ails the service. It names no site, since anyone may ask."""
        lost = sum(bool(one.trouble) for one in list(self._subscriptions.values()))
        found = {
            "The disk is nearly full.": shutil.disk_usage(self.sites.root).free < LOW_DISK_BYTES,
            "Nothing is starting the runs.": time.monotonic() - self._last_round_s > STALLED_S,
            "Some sites cannot be looked after. See the log.": self._faults,
            f"Sites that have not run for two nights: {self._overdue}.": self._overdue,
            f"Sources that are cut off from their broker: {lost}.": lost,
        }
        return [problem for problem, holds in found.items() if holds]

    def _keep(self) -> None:
        polled_s = -self._poll_s
        while not self._closing.is_set():
            if looks_at_files := time.monotonic() - polled_s >= self._poll_s:
                polled_s = time.monotonic()
            faults: list[Note] = []
            with isolated(faults, "Looking after the sites"):
                self.look_after(looks_at_files, faults)
            for fault in (one for one in faults if one not in self._faults):
                log.warning("error: %s", fault.text)
            self._last_round_s, self._faults = time.monotonic(), faults
            self._closing.wait(min(ROUND_S, self._poll_s))

    def look_after(self, looks_at_files: bool, faults: list[Note]) -> None:
        folders, lasts = self.sites.all(), []
        wanted: dict[tuple[Path, str], tuple[SiteFolder, Broker | None]] = {}
        for folder in filterfalse(is_archived, folders):
            with isolated(faults, folder.path.name):
                sources = self.sites.live_sources(folder) or {}
                wanted |= {(folder.path, name): (folder, keys.mqtt) for name, keys in sources.items()}
                is_busy = self.runner.is_busy(folder)  # first, since a run that ends changes the next
                lasts.append(last := self.last_inputs(folder))
                if not is_busy and self.schedule.is_due(folder, last, datetime.now(UTC), looks_at_files):
                    self.runner.start(Job(folder.path, origin="schedule"))
                elif not is_busy and looks_at_files and folder.results_made_ns():
                    self.bring_up_to_date(folder)
        for key, subscription in list(self._subscriptions.items()):
            if wanted.get(key) != (subscription.folder, subscription.broker):
                self._subscriptions.pop(key).close()
        for key, (folder, broker) in wanted.items():
            if broker and self._subscribes and key not in self._subscriptions:
                self._subscriptions[key] = Subscription(folder, key[1], broker)
        if self.schedule.night:
            limit_s = (datetime.now(UTC) - OVERDUE).timestamp()
            self._overdue = sum(0 < one.time_s < limit_s > self._opened.timestamp() for one in lasts)
            if looks_at_files and lasts != self._digested and folders and not self.sites.is_one_site:
                self._digested = lasts
                write_digest(self.sites.root)

    def _beat(self) -> None:
        """Tell a watcher that all is well, for as long as it is."""
        wait_s = min(self._poll_s, 10)
        while not self._closing.wait(wait_s):
            wait_s = min(HEARTBEAT_S, 5 * self._poll_s)
            try:
                if problems := self.problems():
                    log.warning("warning: no heartbeat is sent. %s", " ".join(problems))
                else:
                    httpx.get(os.environ[HEARTBEAT], timeout=20, follow_redirects=True).raise_for_status()
            except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
                log.warning("warning: the heartbeat failed (%s). Check %s.", type(error).__name__, HEARTBEAT)


def run_of_pages(folder: SiteFolder) -> str:
    """Return the run that wrote the pages in reports/. An older release's has no name."""
    with suppress(OSError):
        return folder.report_stamp.read_text(encoding="utf-8")
    return ""


def _log_faults(run: Run) -> None:
    for note in run.notes:
        if EXIT_STATUS[note.level] or has_key(note.text, "delivery/waits", "delivery/set_aside"):
            log.warning("%s: %s", run.job.path.name, note.text)
