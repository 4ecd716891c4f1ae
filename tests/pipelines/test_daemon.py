"""The real daemon and web server, on loopback."""

import signal
from contextlib import suppress
from datetime import datetime
from zoneinfo import ZoneInfo

import httpx
import psutil

from slabwatch.notices.outbox import read_outbox
from slabwatch.store.folder import SiteFolder
from slabwatch.store.queries import read_document
from tests.helpers import is_held, logger_table, start, wait_for, write_site, write_table

RUNS = "{ runsOrError { ... on Runs { results { status tags { key value } } } } }"
BACKFILL = """mutation { launchPartitionBackfill(backfillParams: {
  assetSelection: [{path: ["results"]}, {path: ["report"]}], partitionNames: ["house"]}) { __typename } }"""


def kill(daemon):
    """As a power cut would."""
    with suppress(psutil.NoSuchProcess):
        family = [psutil.Process(daemon.pid), *psutil.Process(daemon.pid).children(recursive=True)]
        for stop in (psutil.Process.suspend, psutil.Process.kill):
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    stop(process)
    daemon.wait()


def test_the_daemon_survives_a_kill_and_finds_runs_schedules_and_backfills(tmp_path, free_port):
    def ask(query):
        try:
            return httpx.post(
                f"http://127.0.0.1:{free_port}/graphql", json={"query": query}, timeout=60
            ).json()["data"]
        except httpx.TransportError:
            return None

    def runs(status, tag):
        """Return the tags of the house's runs that have a tag, and a status unless that is None."""
        answer = ask(RUNS)
        if not answer:
            return []
        matching = []
        for run in answer["runsOrError"]["results"]:
            tags = {pair["key"]: pair["value"] for pair in run["tags"]}
            if status in (None, run["status"]) and tag in tags and tags["dagster/partition"] == "house":
                matching.append(tags)
        return matching

    house = write_site(tmp_path / "house", logger_table(days=3), zone="coated = 2020-01-01")
    quick = {"SLABWATCH_POLL_S": "4", "SLABWATCH_CRON": "0 0 29 2 *"}
    arguments = ("daemon", tmp_path, "--port", free_port, "--timezone", "Europe/Helsinki")
    daemon = start(*arguments, environment=quick)
    try:
        wait_for(
            lambda: is_held(SiteFolder(house)) and (house / "store/files").exists(),
            "the first run",
            every_s=0.01,
        )
        kill(daemon)
        assert not read_outbox(SiteFolder(house)).as_of
        # Every minute of these hours, which are not UTC's.
        hour = datetime.now(ZoneInfo("Europe/Helsinki")).hour
        quick["SLABWATCH_CRON"] = f"* {hour},{(hour + 1) % 24} * * *"
        (tmp_path / "broken").mkdir()
        (tmp_path / "broken" / "site.toml").write_text("name = ")
        # A script's background job ignores SIGINT.
        daemon = start(
            *arguments, environment=quick, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN)
        )
        wait_for(lambda: runs("SUCCESS", "slabwatch/ages_out"), "the killed run to be run again", every_s=1)
        assert (house / "reports" / "index.html").exists()
        write_table(house, logger_table(days=4))
        assert ask(BACKFILL)["launchPartitionBackfill"]["__typename"] == "LaunchBackfillSuccess"
        wait_for(
            lambda: read_document(SiteFolder(house), "run")["newest"] == "2025-01-05 00:00",
            "the changed file",
        )
        assert "site.toml" in wait_for(
            lambda: read_outbox(SiteFolder(tmp_path / "broken")).failure, "the failure"
        )
        (tmp_path / "broken" / "site.toml").unlink()
        wait_for(lambda: runs("SUCCESS", "dagster/backfill"), "the backfill", every_s=2)
        ran = len(runs(None, "slabwatch/ages_out"))
        wait_for(lambda: len(runs("SUCCESS", "slabwatch/ages_out")) > ran, "the schedule", every_s=1)
        wait_for(lambda: not runs("STARTED", "slabwatch/ages_out"), "no killed run to be left", 30, every_s=1)
        assert "Test house" in (tmp_path / "reports" / "index.html").read_text(encoding="utf-8")
        family = psutil.Process(daemon.pid).children(recursive=True)
        daemon.terminate()
        assert daemon.wait(90) == 0
        for process in psutil.wait_procs(family, timeout=1)[1]:  # runs that were under way
            process.kill()
    finally:
        kill(daemon)
