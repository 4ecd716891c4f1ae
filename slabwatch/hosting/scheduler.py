"""A server's scheduler. It starts the runs that are due, and stays subscribed to the brokers."""

import os
import shutil
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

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
from slabwatch.verdict.freshness import CurrentVerdicts, current_verdicts, run_of_results
from slabwatch.verdict.withdrawing import withdraw_pages, withdraw_reports

HEARTBEAT = "SLABWATCH_HEARTBEAT_URL"
HEARTBEAT_S = 300
FIRST_HEARTBEAT_S = 10
ROUND_S = 2.0  # between two looks at the sites' pushed messages
STALLED_S = 600  # with no round for so long, the scheduler hangs
WAIT_S = 45  # for a run, by a page that cannot go on without it
RETRY_S = 3600  # after a run that failed, if nothing has changed
LOW_DISK_BYTES = 500_000_000
OVERDUE = timedelta(hours=50)  # a site that has not run for so long has missed two nights


class SiteState(NamedTuple):
    """What a site's pages may show."""

    judged: CurrentVerdicts | None  # its verdicts, unless it has none that can be read
    run: Run | None  # the run that the pages wait for, or that failed to give them


class _LiveSource(NamedTuple):
    folder: SiteFolder
    name: str


class Scheduler:
    """Looks after a site, or a folder of them, for as long as a server is up.

    Args:
        root: The site or the folder.
        schedule: When to run the sites unasked. By default only pushed messages start a run.
        subscribes: Whether to take messages from the sources' brokers.
    """

    def __init__(self, root: Path, schedule: Schedule | None = None, subscribes: bool = True) -> None:
        self.sites = Sites(root)
        self.runner = Runner(_log_faults)
        self.schedule = schedule or Schedule()
        self._subscribes = subscribes
        self._subscriptions: dict[_LiveSource, Subscription] = {}
        self._poll_s = float(os.environ.get("SLABWATCH_POLL_S", "60"))  # between two looks at the files
        self._closing = threading.Event()
        self._opened = datetime.now(UTC)
        self._last_round_s = time.monotonic()
        self._faults: list[Note] = []  # of the last round
        self._overdue_count = 0
        self._runs_in_digest: list[Inputs] = []

    def open(self, jobs: int) -> None:
        """Begin the work, with so many runs at once."""
        self.runner.open([Worker() for _ in range(jobs)], usable_cores())
        threading.Thread(target=self._make_rounds, daemon=True).start()
        if os.environ.get(HEARTBEAT):
            threading.Thread(target=self._send_heartbeats, daemon=True).start()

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

    def bring_up_to_date(self, folder: SiteFolder) -> SiteState:
        """Return how a site stands, and start a run unless both its verdicts and its results are current."""
        # The run is looked at first, since it changes the verdicts as it goes.
        run = self.runner.latest.get(folder.path)
        is_under_way = run is not None and not run.is_over
        hides_pages = run is not None and run.is_awaited and not run.has_stored_results
        judged = None
        with suppress(SlabwatchError):
            judged = current_verdicts(folder)

        if is_archived(folder):
            _withdraw_from_closed_job(folder, judged)
            return SiteState(judged, None)
        are_current = are_pages_current(folder, judged)
        if run and is_under_way:
            if are_current and not hides_pages:
                return SiteState(judged, None)
            return SiteState(judged, run)
        if are_current:
            return SiteState(judged, None)
        if run and _would_fail_again(run, folder):
            return SiteState(judged, run)
        return SiteState(judged, self.start(folder))

    def last_inputs(self, folder: SiteFolder) -> Inputs:
        """Return how a site stood before its last run.

        What is in memory goes first, since a full disk must not make the runs repeat.
        """
        run = self.runner.latest.get(folder.path)
        if run and run.is_over and run.inputs:
            return run.inputs
        return Inputs.of_last_run(folder)

    def problems(self) -> list[str]:
        """Return what is wrong with the service. No site is named, since anyone may ask."""
        problems = []
        if shutil.disk_usage(self.sites.root).free < LOW_DISK_BYTES:
            problems.append("The disk is nearly full.")
        if time.monotonic() - self._last_round_s > STALLED_S:
            problems.append("Nothing is starting the runs.")
        if self._faults:
            problems.append("Some sites cannot be looked after. See the log.")
        if self._overdue_count:
            problems.append(f"Sites that have not run for two nights: {self._overdue_count}.")
        subscriptions = list(self._subscriptions.values())  # a copy, since another thread changes them
        cut_off = [subscription for subscription in subscriptions if subscription.trouble]
        if cut_off:
            problems.append(f"Sources that are cut off from their broker: {len(cut_off)}.")
        return problems

    def look_after(self, looks_at_files: bool, faults: list[Note]) -> None:
        """Make one round of the sites that are not archived.

        Args:
            looks_at_files: Whether to look for changed files too, which is slower.
            faults: Gets a note on each site that cannot be looked after.
        """
        folders = self.sites.all()
        brokers: dict[_LiveSource, Broker] = {}
        last_runs = []
        for folder in folders:
            if is_archived(folder):
                continue
            with isolated(faults, folder.path.name):
                brokers |= self._brokers_of(folder)
                is_busy = self.runner.is_busy(folder)  # first, since a run that ends changes its last inputs
                last_run = self.last_inputs(folder)
                last_runs.append(last_run)
                if not is_busy:
                    self._run_if_due(folder, last_run, looks_at_files)
        self._follow_brokers(brokers)
        if not self.schedule.night:
            return
        self._overdue_count = self._count_overdue(last_runs)
        if looks_at_files and folders and not self.sites.is_one_site:
            self._update_digest(last_runs)

    def _make_rounds(self) -> None:
        looked_at_files_s = -self._poll_s
        while not self._closing.is_set():
            looks_at_files = time.monotonic() - looked_at_files_s >= self._poll_s
            if looks_at_files:
                looked_at_files_s = time.monotonic()
            faults: list[Note] = []
            with isolated(faults, "Looking after the sites"):
                self.look_after(looks_at_files, faults)
            for fault in faults:
                if fault not in self._faults:  # one that lasts is logged once
                    log.warning("error: %s", fault.text)
            self._last_round_s = time.monotonic()
            self._faults = faults
            self._closing.wait(min(ROUND_S, self._poll_s))

    def _run_if_due(self, folder: SiteFolder, last_run: Inputs, looks_at_files: bool) -> None:
        if self.schedule.is_due(folder, last_run, datetime.now(UTC), looks_at_files):
            self.runner.start(Job(folder.path, origin="schedule"))
        elif looks_at_files and folder.results_made_ns():
            self.bring_up_to_date(folder)  # its verdicts may have lapsed

    def _brokers_of(self, folder: SiteFolder) -> dict[_LiveSource, Broker]:
        sources = self.sites.live_sources(folder) or {}
        return {_LiveSource(folder, name): source.mqtt for name, source in sources.items() if source.mqtt}

    def _follow_brokers(self, brokers: dict[_LiveSource, Broker]) -> None:
        """Close the subscriptions whose source has gone or changed, and open those that are lacking."""
        for source, subscription in list(self._subscriptions.items()):
            if brokers.get(source) != subscription.broker:
                del self._subscriptions[source]
                subscription.close()
        if not self._subscribes:
            return
        for source, broker in brokers.items():
            if source not in self._subscriptions:
                self._subscriptions[source] = Subscription(source.folder, source.name, broker)

    def _count_overdue(self, last_runs: list[Inputs]) -> int:
        """Count the sites that have run before, and have missed two nights while this server was up."""
        two_nights_ago = datetime.now(UTC) - OVERDUE
        if self._opened >= two_nights_ago:
            return 0
        return sum(0 < last_run.time_s < two_nights_ago.timestamp() for last_run in last_runs)

    def _update_digest(self, last_runs: list[Inputs]) -> None:
        """Write the overview of all sites again, if any has run since."""
        if last_runs != self._runs_in_digest:
            self._runs_in_digest = last_runs
            write_digest(self.sites.root)

    def _send_heartbeats(self) -> None:
        """Tell a watcher that all is well, for as long as it is."""
        wait_s = min(self._poll_s, FIRST_HEARTBEAT_S)
        while not self._closing.wait(wait_s):
            wait_s = min(HEARTBEAT_S, 5 * self._poll_s)
            try:
                problems = self.problems()
                if problems:
                    log.warning("warning: no heartbeat is sent. %s", " ".join(problems))
                else:
                    httpx.get(os.environ[HEARTBEAT], timeout=20, follow_redirects=True).raise_for_status()
            except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
                log.warning("warning: the heartbeat failed (%s). Check %s.", type(error).__name__, HEARTBEAT)


def _withdraw_from_closed_job(folder: SiteFolder, judged: CurrentVerdicts | None) -> None:
    """Do what no run will. A record that has merely aged stays, since it says until when it held."""
    if judged and judged.is_overtaken:
        withdraw_reports(folder)
    elif not judged or judged.cause:
        withdraw_pages(folder)


def are_pages_current(folder: SiteFolder, judged: CurrentVerdicts | None) -> bool:
    """Tell whether the verdicts are current, and the results that the pages need are of the same run."""
    if judged is None or judged.cause:
        return False
    if judged.is_past and judged.ready:  # a phone on the site must not get the "ready" of a replay
        return False
    return bool(judged.run) and judged.run == run_of_results(folder)


def _would_fail_again(run: Run, folder: SiteFolder) -> bool:
    """Tell whether a run failed lately, and no file has changed since."""
    if not run.has_failed or run.inputs is None:
        return False
    return run.inputs.is_as_now(folder, RETRY_S)


def _log_faults(run: Run) -> None:
    """Log what a server's keeper must know of a run: what failed, and the notices that were not sent."""
    for note in run.notes:
        if EXIT_STATUS[note.level] or has_key(note.text, "delivery/waits", "delivery/set_aside"):
            log.warning("%s: %s", run.job.path.name, note.text)
