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

SITE_TAG = "dagster/partition"
BY_COMMAND_TAG = "slabwatch/by_command"  # slabwatch started the run, and not Dagster's UI
AGES_OUT_TAG = "slabwatch/ages_out"  # a scheduled run, which is deleted once it is old
KEPT_FOR = timedelta(days=30)
MOST_DELETED_AT_ONCE = 200  # so that a long history does not hold up one run
# A run's output belongs on its terminal, and not in the instance's logs.
NO_LOGS = {"module": "dagster.core.storage.noop_compute_log_manager", "class": "NoOpComputeLogManager"}


def run_tags(site_key: str, origin: Origin) -> dict[str, str]:
    """Return the tags of a run that slabwatch starts."""
    tags = {SITE_TAG: site_key, BY_COMMAND_TAG: "true"}
    if origin == "schedule":
        tags[AGES_OUT_TAG] = "true"
    return tags


@contextmanager
def run_history(
    folder: SiteFolder, site_key: str, origin: Origin, notes: list[Note]
) -> Iterator[dg.DagsterInstance]:
    """Yield the daemon's instance, or else one in memory. The caller holds the site's lock.

    Args:
        folder: The site.
        site_key: Its partition in Dagster.
        origin: A cluster's runs are not recorded, since only one machine may write the SQLite files.
        notes: Gets a warning if the daemon's instance cannot be used.
    """
    instance = None
    if origin != "cluster":
        instance = _daemons_instance(folder, site_key, notes)
    if instance is None:
        instance = dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}})
    with instance:
        instance.add_dynamic_partitions(str(SITES.name), [site_key])
        yield instance


def _daemons_instance(folder: SiteFolder, site_key: str, notes: list[Note]) -> dg.DagsterInstance | None:
    """Open and tidy the daemon's instance. Return None if there is none, or if it is broken."""
    home = folder.path.resolve().parent / ".dagster"
    if not (home / "dagster.yaml").exists():
        return None
    try:
        instance = dg.DagsterInstance.local_temp(str(home), overrides={"compute_logs": NO_LOGS})
        _forget_removed_sites(instance, home.parent)
        _delete_runs(instance, home, _killed_runs_by_command(site_key))
        _delete_runs(instance, home, _runs_long_past_the_limit(site_key))
        if not keeps_all():
            _delete_runs(instance, home, _old_scheduled_runs(site_key))
    except Exception as error:
        cause = " ".join(str(error).split())[:200]
        notes.append(Note("warning", f"This run is not in the daemon's history. Check {home}: {cause}"))
        return None
    return instance


def _forget_removed_sites(instance: dg.DagsterInstance, sites_folder: Path) -> None:
    for site_key in instance.get_dynamic_partitions(str(SITES.name)):
        if not (sites_folder / unquote(site_key) / "site.toml").exists():
            instance.delete_dynamic_partition(str(SITES.name), site_key)


def _killed_runs_by_command(site_key: str) -> dg.RunsFilter:
    """Match slabwatch's runs of a site that seem to be under way. A live one would hold the site's lock."""
    tags = {SITE_TAG: site_key, BY_COMMAND_TAG: "true"}
    return dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED], tags=tags)


def _runs_long_past_the_limit(site_key: str) -> dg.RunsFilter:
    """Match a site's runs that seem to be under way after twice the time limit.

    A younger one from Dagster's UI may be alive, and waiting for the site's lock.
    """
    too_long_ago = datetime.now(UTC) - timedelta(seconds=2 * run_limit_s())
    return dg.RunsFilter(
        statuses=[dg.DagsterRunStatus.STARTED], tags={SITE_TAG: site_key}, updated_before=too_long_ago
    )


def _old_scheduled_runs(site_key: str) -> dg.RunsFilter:
    tags = {SITE_TAG: site_key, AGES_OUT_TAG: "true"}
    return dg.RunsFilter(tags=tags, updated_before=datetime.now(UTC) - KEPT_FOR)


def _delete_runs(instance: dg.DagsterInstance, home: Path, matching: dg.RunsFilter) -> None:
    for record in instance.get_run_records(matching, limit=MOST_DELETED_AT_ONCE):
        run_id = record.dagster_run.run_id
        instance.delete_run(run_id)
        shutil.rmtree(home / "storage" / run_id, ignore_errors=True)
