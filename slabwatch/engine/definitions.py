"""What Dagster's daemon and UI load. `slabwatch daemon` sets the environment that this reads."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import dagster as dg

from slabwatch.dashboards.overview import write_digest
from slabwatch.notices.outbox import record_failure
from slabwatch.pipelines.assets import ASSETS, site_run
from slabwatch.pipelines.partitions import SITES, folder_name, partition_key
from slabwatch.store.folder import SiteFolder

ROOT = Path(os.environ["SLABWATCH_SITES"])
POLL_S = int(os.environ.get("SLABWATCH_POLL_S", "60"))
RETRIES = {"dagster/max_retries": "2", "dagster/retry_strategy": "ALL_STEPS"}

site_job = dg.define_asset_job("run_site", tags=RETRIES, description="The same as `slabwatch run`.")


def site_folders() -> dict[str, Path]:
    return {partition_key(found.parent.name): found.parent for found in sorted(ROOT.glob("*/site.toml"))}


def signature(folder: Path) -> str:
    """Changes whenever a file of the user's does."""
    digest = hashlib.sha256()
    for parent, folders, files in os.walk(folder):
        own = ("store", "reports") if parent == str(folder) else ()
        folders[:] = sorted(name for name in folders if name not in own and not name.startswith("."))
        for name in sorted(files):
            with suppress(OSError):
                status = Path(parent, name).stat()
                digest.update(repr((parent, name, status.st_size, status.st_mtime_ns)).encode())
    return digest.hexdigest()[:12]


@dg.sensor(job=site_job, minimum_interval_seconds=POLL_S, default_status=dg.DefaultSensorStatus.RUNNING)
def changed_sites(context: dg.SensorEvaluationContext) -> dg.SensorResult:
    """Makes each new site folder a partition, and runs a site when its files change."""
    before, now = (
        json.loads(context.cursor or "{}"),
        {key: signature(path) for key, path in site_folders().items()},
    )
    known = set(context.instance.get_dynamic_partitions(str(SITES.name)))
    added, gone = sorted(set(now) - known), sorted(known - set(now))
    return dg.SensorResult(
        run_requests=[dg.RunRequest(partition_key=key) for key in now if now[key] != before.get(key)],
        dynamic_partitions_requests=[SITES.build_add_request(added), SITES.build_delete_request(gone)],
        cursor=json.dumps(now),
    )


@dg.schedule(
    job=site_job,
    cron_schedule=os.environ.get("SLABWATCH_CRON", "0 2 * * *"),
    execution_timezone=os.environ.get("SLABWATCH_TIMEZONE", "UTC"),
    default_status=dg.DefaultScheduleStatus.RUNNING,
)
def nightly(context: dg.ScheduleEvaluationContext) -> Iterator[dg.RunRequest]:
    """Every site, changed or not: the weather moves on, and a silent logger changes no file."""
    for key in sorted(set(context.instance.get_dynamic_partitions(str(SITES.name))) & set(site_folders())):
        yield dg.RunRequest(run_key=key, partition_key=key)


@dg.run_failure_sensor(minimum_interval_seconds=POLL_S, default_status=dg.DefaultSensorStatus.RUNNING)
def failed_runs(context: dg.RunFailureSensorContext) -> None:
    """Announces a failure once the retries are used up."""
    if context.partition_key and context.dagster_run.tags.get("dagster/will_retry") != "true":
        errors = [event.step_failure_data.error for event in context.get_step_failure_events()]
        cause = next(
            (str((error.cause or error).message) for error in errors if error), context.failure_event.message
        )
        record_failure(
            SiteFolder(ROOT / folder_name(context.partition_key)), str(cause).split("Error: ", 1)[-1].strip()
        )


@dg.sensor(minimum_interval_seconds=POLL_S, default_status=dg.DefaultSensorStatus.RUNNING)
def digest(context: dg.SensorEvaluationContext) -> dg.SkipReason:
    """Writes the page of all sites again when one of them has run."""
    ledgers = [SiteFolder(path).ledger for path in site_folders().values()]
    state = f"{len(ledgers)} {max((path.stat().st_mtime_ns for path in ledgers if path.exists()), default=0)}"
    if not ledgers or state == context.cursor:
        return dg.SkipReason("No site has run since the last digest.")
    context.update_cursor(state)
    return dg.SkipReason(f"Wrote {write_digest(ROOT)}.")


definitions = dg.Definitions(
    assets=ASSETS,
    jobs=[site_job],
    schedules=[nightly],
    sensors=[changed_sites, failed_runs, digest],
    resources={"run": site_run.configured({"sites": str(ROOT)})},
    executor=dg.in_process_executor,
)
