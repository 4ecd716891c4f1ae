"""Look after the sites every few seconds: start the runs that are due, and stay subscribed to the brokers."""

import os
import shutil
import threading
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx

from slabwatch.config.instruments import Broker
from slabwatch.dashboards.overview import write_digest
from slabwatch.errors import Note, isolated, log
from slabwatch.hosting.brokers import Subscription
from slabwatch.hosting.runs import Runs
from slabwatch.hosting.schedule import Inputs, Schedule
from slabwatch.hosting.sites import Sites
from slabwatch.store.folder import SiteFolder

HEARTBEAT, HEARTBEAT_S = "SLABWATCH_HEARTBEAT_URL", 300
ROUND_S, STALLED_S = 2.0, 600
LOW_DISK_BYTES = 500_000_000
OVERDUE = timedelta(hours=50)  # since a site's last run, if the server has been up as long


class Keeper:
    def __init__(self, root: Path, schedule: Schedule | None = None) -> None:
        self.sites, self.runs, self.schedule = Sites(root), Runs(), schedule or Schedule()
        self._subscriptions: dict[tuple[Path, str], Subscription] = {}
        self._poll_s = float(os.environ.get("SLABWATCH_POLL_S", "60"))
        self._closing, self._opened = threading.Event(), datetime.now(UTC)
        self._last_round_s, self._faults, self._overdue = time.monotonic(), list[Note](), 0
        self._digested: list[Inputs] = []

    def open(self, jobs: int) -> None:
        self.runs.open(jobs)
        for work in (self._keep, *[self._beat] * bool(os.environ.get(HEARTBEAT))):
            threading.Thread(target=work, daemon=True).start()

    def close(self) -> None:
        self._closing.set()
        for subscription in list(self._subscriptions.values()):
            subscription.close()
        self.runs.close()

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
        for folder in folders:
            with isolated(faults, folder.path.name):
                sources = self.sites.live_sources(folder) or {}
                wanted |= {(folder.path, name): (folder, keys.mqtt) for name, keys in sources.items()}
                is_busy = self.runs.is_busy(folder)  # first, since a run that ends changes the next
                lasts.append(last := self.runs.last_inputs(folder))
                if not is_busy and self.schedule.is_due(folder, last, datetime.now(UTC), looks_at_files):
                    self.runs.start(folder, is_awaited=False)
                elif not is_busy and looks_at_files and folder.results_made_ns():
                    self.runs.bring_up_to_date(folder)
        for key, subscription in list(self._subscriptions.items()):
            if wanted.get(key) != (subscription.folder, subscription.broker):
                self._subscriptions.pop(key).close()
        for key, (folder, broker) in wanted.items():
            if broker and key not in self._subscriptions:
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
