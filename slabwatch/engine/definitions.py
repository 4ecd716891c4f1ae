"""Dagster's daemon and UI load this module. `slabwatch daemon` sets the environment that it reads."""

import json
import os
import shutil
import time
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

import dagster as dg

from slabwatch.dashboards.history import keeps_all
from slabwatch.dashboards.overview import write_digest
from slabwatch.engine import job
from slabwatch.engine.fleet import Job, failed, over_limit, run_limit_s
from slabwatch.errors import Note
from slabwatch.pipelines.partitions import SITES, folder_name, partition_key
from slabwatch.store.access import is_held
from slabwatch.store.folder import SiteFolder

ROOT = Path(os.environ["SLABWATCH_SITES"])
POLL_S = int(os.environ.get("SLABWATCH_POLL_S", "60"))
STARTED_S = float(os.environ.get("SLABWATCH_STARTED_S", "0"))  # when this daemon was started
START_LIMIT_S = 900  # for a run to get from the queue to its first asset
AGES_OUT, KEPT_FOR = "slabwatch/ages_out", timedelta(days=30)
# For a run whose process died. An asset that crashes has its own retry.
TAGS = {
    "dagster/max_retries": "2",
    "dagster/retry_strategy": "ALL_STEPS",
    "dagster/retry_on_asset_or_op_failure": "false",
    AGES_OUT: "true",
}


def site_folders() -> dict[str, Path]:
    return {partition_key(found.parent.name): found.parent for found in sorted(ROOT.glob("*/site.toml"))}


@dg.sensor(job_name=job.JOB, minimum_interval_seconds=POLL_S, default_status=dg.DefaultSensorStatus.RUNNING)
def changed_sites(context: dg.SensorEvaluationContext) -> dg.SensorResult:
    """Make each new site folder a partition, and run a site when its files change."""
    before, now = (
        json.loads(context.cursor or "{}"),
        {key: SiteFolder(path).signature() for key, path in site_folders().items()},
    )
    known = set(context.instance.get_dynamic_partitions(str(SITES.name)))
    added, gone = sorted(set(now) - known), sorted(known - set(now))
    return dg.SensorResult(
        run_requests=[
            dg.RunRequest(partition_key=key, tags=TAGS) for key in now if now[key] != before.get(key)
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
        yield dg.RunRequest(run_key=key, partition_key=key, tags=TAGS)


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
    if "from outside the execution context" in cause:  # Dagster's words for a process that ended
        stats = context.instance.get_run_stats(run.run_id)
        cause = _why_ended((stats.end_time or 0) - (stats.start_time or 0))
    failed(Job(ROOT / folder_name(context.partition_key)), Note("refused", cause))


@dg.sensor(minimum_interval_seconds=POLL_S, default_status=dg.DefaultSensorStatus.RUNNING)
def abandoned_runs(context: dg.SensorEvaluationContext) -> dg.SkipReason:
    """Fail each run that was killed or hangs, since its site's next runs would queue behind it for ever.

    Dagster then tries the daemon's own runs again.
    """
    instance, status = context.instance, dg.DagsterRunStatus
    unfinished = [status.NOT_STARTED, status.STARTING, status.STARTED, status.CANCELING]
    for record in instance.get_run_records(dg.RunsFilter(statuses=unfinished)):
        if cause := _why_abandoned(record):
            run = instance.get_run_by_id(record.dagster_run.run_id)
            if run and run.status == record.dagster_run.status:
                instance.report_run_failed(run, cause)
    return dg.SkipReason("This sensor starts no runs.")


def _why_abandoned(record: dg.RunRecord) -> str | None:
    """Return why a run will never end. A living one holds its site's lock until it has told of its end."""
    key, now_s = record.dagster_run.tags.get("dagster/partition"), time.time()
    if not key:
        return None
    is_alive = is_held(SiteFolder(ROOT / folder_name(key)))
    if not record.start_time:
        waiting_s = record.update_timestamp.timestamp()
        is_lost = now_s - waiting_s > START_LIMIT_S or (waiting_s < STARTED_S and not is_alive)
        return "its process never started." if is_lost else None
    lasted_s = now_s - record.start_time
    return None if is_alive and lasted_s < 2 * run_limit_s() else _why_ended(lasted_s)


def _why_ended(lasted_s: float) -> str:
    return over_limit() if lasted_s > 0.9 * run_limit_s() else "its process was killed."


@dg.sensor(minimum_interval_seconds=3600, default_status=dg.DefaultSensorStatus.RUNNING)
def old_runs(context: dg.SensorEvaluationContext) -> dg.SkipReason:
    """Remove the daemon's own runs from its history after a month."""
    old = dg.RunsFilter(tags={AGES_OUT: "true"}, updated_before=datetime.now(UTC) - KEPT_FOR)
    runs = [] if keeps_all() else context.instance.get_runs(old, limit=200)
    for run in runs:
        context.instance.delete_run(run.run_id)
        shutil.rmtree(Path(context.instance.storage_directory()) / run.run_id, ignore_errors=True)
    return dg.SkipReason(f"Removed {len(runs)} runs.")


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
    dg.Definitions(
        schedules=[nightly], sensors=[changed_sites, failed_runs, abandoned_runs, old_runs, digest]
    ),
)
