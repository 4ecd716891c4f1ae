"""Record runs in the Dagster instance that `slabwatch daemon` shows, if the folder of sites has one."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import unquote

import dagster as dg

from slabwatch.dashboards.dated_copies import keeps_all
from slabwatch.errors import Note
from slabwatch.pipelines.resources import SITES
from slabwatch.pipelines.workers import Origin, run_limit_s
from slabwatch.store.folder import SiteFolder

SITE_TAG, BY_COMMAND, AGES_OUT = "dagster/partition", "slabwatch/by_command", "slabwatch/ages_out"
KEPT_FOR = timedelta(days=30)
# A run's output belongs on its terminal, and not in the instance's logs.
NO_LOGS = {"module": "dagster.core.storage.noop_compute_log_manager", "class": "NoOpComputeLogManager"}


def run_tags(key: str, origin: Origin) -> dict[str, str]:
    return {SITE_TAG: key, BY_COMMAND: "true"} | ({AGES_OUT: "true"} if origin == "schedule" else {})


@contextmanager
def run_history(
    folder: SiteFolder, key: str, origin: Origin, notes: list[Note]
) -> Iterator[dg.DagsterInstance]:
    """Yield that instance, or else one in memory. The caller holds the site's lock.

    A cluster's runs stay out of it, since only one machine may write its SQLite files.
    """
    home, instance = folder.path.resolve().parent / ".dagster", None
    if origin != "cluster" and (home / "dagster.yaml").exists():
        try:
            instance = dg.DagsterInstance.local_temp(str(home), overrides={"compute_logs": NO_LOGS})
            _tidy(instance, home, key)
        except Exception as error:
            instance, cause = None, " ".join(str(error).split())[:200]
            notes.append(Note("warning", f"This run is not in the daemon's history. Check {home}: {cause}"))
    with instance or dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as opened:
        opened.add_dynamic_partitions(str(SITES.name), [key])
        yield opened


def _tidy(instance: dg.DagsterInstance, home: Path, key: str) -> None:
    """Forget the sites that are gone, this site's runs that were killed, and its old scheduled runs."""
    for known in instance.get_dynamic_partitions(str(SITES.name)):
        if not (home.parent / unquote(known) / "site.toml").exists():
            instance.delete_dynamic_partition(str(SITES.name), known)
    now, started, own = datetime.now(UTC), [dg.DagsterRunStatus.STARTED], {SITE_TAG: key}
    forgotten = [
        dg.RunsFilter(
            statuses=started, tags=own | {BY_COMMAND: "true"}
        ),  # it would hold the lock if it lived
        dg.RunsFilter(statuses=started, tags=own, updated_before=now - timedelta(seconds=2 * run_limit_s())),
        *[dg.RunsFilter(tags=own | {AGES_OUT: "true"}, updated_before=now - KEPT_FOR)] * (not keeps_all()),
    ]
    for record in (one for matching in forgotten for one in instance.get_run_records(matching, limit=200)):
        instance.delete_run(record.dagster_run.run_id)
        shutil.rmtree(home / "storage" / record.dagster_run.run_id, ignore_errors=True)
