"""Define the one job. `slabwatch run`, the server and the daemon all materialise its assets."""

import faulthandler
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from pathlib import Path

import dagster as dg

from slabwatch.dashboards.report import write_report
from slabwatch.engine.fleet import run_limit_s
from slabwatch.errors import Note, SlabwatchError, log
from slabwatch.pipelines import coating, measurements, modelling, publishing
from slabwatch.pipelines.partitions import SITES, folder_name, partition_key
from slabwatch.pipelines.site_run import Listener, SiteRun, running
from slabwatch.store.folder import SiteFolder

JOB = "run_site"
BY_COMMAND = "slabwatch/by_command"  # a tag on the runs that the daemon did not start
_STARTED: ContextVar[SiteRun | None] = ContextVar("run", default=None)


@dg.resource
def site_run(context: dg.InitResourceContext) -> Iterator[SiteRun]:
    """Give the run that a command has started, or else start one for the daemon's partition."""
    if started := _STARTED.get():
        yield started
        return
    assert context.run is not None
    name = folder_name(context.run.tags["dagster/partition"])
    with running(SiteFolder(Path(os.environ["SLABWATCH_SITES"]) / name)) as run:
        # This ends the process even where it hangs in a library, and so frees the site.
        faulthandler.dump_traceback_later(run_limit_s(), exit=True, file=2)
        try:
            yield run
        finally:
            faulthandler.cancel_dump_traceback_later()


@dg.io_manager(required_resource_keys={"run"})
def handing_on(context: dg.InitResourceContext) -> SiteRun:
    """Let the run hand the results from asset to asset."""
    return context.resources.run


PIPELINE = dg.Definitions(
    assets=dg.load_assets_from_modules([measurements, modelling, coating, publishing]),
    jobs=[dg.define_asset_job(JOB, description="Run one site, as `slabwatch run` does.")],
    resources={"run": site_run, "io_manager": handing_on, "write_pages": write_report},
    # An asset that failed in one zone has still given the results of the others.
    executor=dg.in_process_executor.configured(
        {"step_dependency_config": {"require_upstream_step_success": False}}
    ),
)


def site_job() -> dg.JobDefinition:
    return PIPELINE.resolve_job_def(JOB)


def run_site(
    folder: SiteFolder,
    as_of: datetime | None = None,
    notify: bool = True,
    in_history: bool = True,
    on_evidence: Listener | None = None,
) -> list[Note]:
    """Materialise every asset of a site, and return all that the run has to say.

    It raises only if there is no new report. With `in_history`, the run shows in the daemon's history, if
    the site lies in a daemon's folder.
    """
    log.info("Running %s", folder.path)
    notes: list[Note] = []
    key = partition_key(folder.path.resolve().name)
    with running(folder, as_of, notify) as run, _instance(folder, in_history, notes) as instance:
        instance.add_dynamic_partitions(str(SITES.name), [key])
        run.on_evidence, token = on_evidence, _STARTED.set(run)
        try:
            result = dg.execute_job(
                dg.reconstructable(site_job),
                instance,
                run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
                tags={"dagster/partition": key, BY_COMMAND: "true"},
            )
        finally:
            _STARTED.reset(token)
    if "notices" not in run.made:
        raise _failure(run, result)
    return [*run.made["results"].all_notes, *run.made["report"].notes, *run.made["notices"].notes, *notes]


@contextmanager
def _instance(folder: SiteFolder, in_history: bool, notes: list[Note]) -> Iterator[dg.DagsterInstance]:
    """Yield the daemon's instance if there is one that works, and else one in memory."""
    home, instance = folder.path.resolve().parent / ".dagster", None
    # A command's output belongs on its terminal, and not in the daemon's logs.
    no_capture = {
        "module": "dagster._core.storage.noop_compute_log_manager",
        "class": "NoOpComputeLogManager",
    }
    if in_history and (home / "dagster.yaml").exists():
        try:
            instance = dg.DagsterInstance.local_temp(str(home), overrides={"compute_logs": no_capture})
        except Exception as error:
            cause = " ".join(str(error).split())[:200]
            notes.append(Note("warning", f"This run is not in the daemon's history. Check {home}: {cause}"))
    with instance or dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as opened:
        yield opened


def _failure(run: SiteRun, result: dg.JobExecutionResult) -> BaseException:
    """Return what stopped a run, as it would have been raised without Dagster."""
    if isinstance(run.failure, Exception):
        return run.failure
    ending = next(event for event in reversed(result.all_events) if event.is_job_event)
    if run.failure or "interrupted" in str(ending.message):
        return KeyboardInterrupt()
    return SlabwatchError(f"Dagster could not finish the run. {ending.message}")
