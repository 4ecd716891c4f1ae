"""Dagster's daemon and UI load this module. `slabwatch daemon` sets the environment that it reads."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import dagster as dg

from slabwatch.dashboards.overview import write_digest
from slabwatch.engine import job
from slabwatch.notices.outbox import record_failure
from slabwatch.pipelines.partitions import SITES, folder_name, partition_key
from slabwatch.store.access import is_held
from slabwatch.store.folder import SiteFolder

ROOT = Path(os.environ["SLABWATCH_SITES"])
POLL_S = int(os.environ.get("SLABWATCH_POLL_S", "60"))
# For a run whose process died. An asset that crashes has its own retry.
RETRIES = {
    "dagster/max_retries": "2",
    "dagster/retry_strategy": "ALL_STEPS",
    "dagster/retry_on_asset_or_op_failure": "false",
}


def site_folders() -> dict[str, Path]:
    return {partition_key(found.parent.name): found.parent for found in sorted(ROOT.glob("*/site.toml"))}


def signature(folder: Path) -> str:
    """Return a text that changes whenever a file of the user's does."""
    digest = hashlib.sha256()
    for parent, folders, files in os.walk(folder):
        own = ("store", "reports") if parent == str(folder) else ()
        folders[:] = sorted(name for name in folders if name not in own and not name.startswith("."))
        for name in sorted(files):
            with suppress(OSError):
                status = Path(parent, name).stat()
                digest.update(repr((parent, name, status.st_size, status.st_mtime_ns)).encode())
    return digest.hexdigest()[:12]


@dg.sensor(job_name=job.JOB, minimum_interval_seconds=POLL_S, default_status=dg.DefaultSensorStatus.RUNNING)
def changed_sites(context: dg.SensorEvaluationContext) -> dg.SensorResult:
    """Make each new site folder a partition, and run a site when its files change."""
    before, now = (
        json.loads(context.cursor or "{}"),
        {key: signature(path) for key, path in site_folders().items()},
    )
    known = set(context.instance.get_dynamic_partitions(str(SITES.name)))
    added, gone = sorted(set(now) - known), sorted(known - set(now))
    return dg.SensorResult(
        run_requests=[
            dg.RunRequest(partition_key=key, tags=RETRIES) for key in now if now[key] != before.get(key)
        ],
        dynamic_partitions_requests=[SITES.build_add_request(added), SITES.build_delete_request(gone)],
        cursor=json.dumps(now),
    )


@dg.schedule(
    job_name=job.JOB,
    cron_schedule=os.environ.get("SLABWATCH_CRON", "0 2 * * *"),
    execution_timezone=os.environ.get("SLABWATCH_TIMEZONE", "UTC"),
    default_status=dg.DefaultScheduleStatus.RUNNING,
)
def nightly(context: dg.ScheduleEvaluationContext) -> Iterator[dg.RunRequest]:
    """Run every site, changed or not: the weather moves on, and a silent logger changes no file."""
    for key in sorted(set(context.instance.get_dynamic_partitions(str(SITES.name))) & set(site_folders())):
        yield dg.RunRequest(run_key=key, partition_key=key, tags=RETRIES)


@dg.run_failure_sensor(minimum_interval_seconds=POLL_S, default_status=dg.DefaultSensorStatus.RUNNING)
def failed_runs(context: dg.RunFailureSensorContext) -> None:
    """Announce a run that gave no report, once its retries are used up. Any other has sent its notices."""
    run = context.dagster_run
    steps = context.instance.get_run_step_stats(run.run_id, ["notices"])
    has_told = any(step.materialization_events for step in steps) or job.BY_COMMAND in run.tags
    if not context.partition_key or has_told or run.tags.get("dagster/will_retry") == "true":
        return
    errors = [event.step_failure_data.error for event in context.get_step_failure_events()]
    causes = [(error.cause or error).message for error in errors if error]
    cause = str(causes[0] if causes else context.failure_event.message).split("Error: ", 1)[-1].strip()
    record_failure(SiteFolder(ROOT / folder_name(context.partition_key)), cause)


@dg.sensor(minimum_interval_seconds=POLL_S, default_status=dg.DefaultSensorStatus.RUNNING)
def abandoned_runs(context: dg.SensorEvaluationContext) -> dg.SkipReason:
    """Fail each run that was killed, since its site's next runs would queue behind it for ever."""
    instance = context.instance
    for listed in instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED])):
        key = listed.tags.get("dagster/partition")
        # A living run holds its site's lock until it has told of its end, so the order of these matters.
        if key and not is_held(SiteFolder(ROOT / folder_name(key))):
            run = instance.get_run_by_id(listed.run_id)
            if run and not run.is_finished:
                instance.report_run_failed(run, "The run's process was killed.")
    return dg.SkipReason("This sensor starts no runs.")


@dg.sensor(minimum_interval_seconds=POLL_S, default_status=dg.DefaultSensorStatus.RUNNING)
def digest(context: dg.SensorEvaluationContext) -> dg.SkipReason:
    """Write the page of all sites again when one of them has run."""
    ledgers = [SiteFolder(path).ledger for path in site_folders().values()]
    state = f"{len(ledgers)} {max((path.stat().st_mtime_ns for path in ledgers if path.exists()), default=0)}"
    if not ledgers or state == context.cursor:
        return dg.SkipReason("No site has run since the last digest.")
    context.update_cursor(state)
    return dg.SkipReason(f"Wrote {write_digest(ROOT)}.")


definitions = dg.Definitions.merge(
    job.PIPELINE,
    dg.Definitions(schedules=[nightly], sensors=[changed_sites, failed_runs, abandoned_runs, digest]),
)
