"""Define the one Dagster job, and materialise it for a site. Dagster's UI loads this module too."""

import faulthandler
import os
from collections.abc import Iterator
from contextvars import ContextVar
from datetime import datetime
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import dagster as dg

from slabwatch.errors import Note, SlabwatchError, log
from slabwatch.messages import Message
from slabwatch.pipelines.assets import coating, measurements, modelling, own, publishing
from slabwatch.pipelines.resources import AssetStore, SiteRun, partition_key, running
from slabwatch.pipelines.run_history import SITE_TAG, run_history, run_tags
from slabwatch.pipelines.workers import Origin, run_limit_s
from slabwatch.store.dictionary import TABLES
from slabwatch.store.folder import SiteFolder

JOB = "run_site"
ASSETS = [
    one
    for module in (measurements, coating, modelling, publishing)
    for one in vars(module).values()
    if isinstance(one, dg.AssetsDefinition)
]
_ENDINGS = (
    dg.DagsterEventType.RUN_FAILURE,
    dg.DagsterEventType.RUN_CANCELED,
    dg.DagsterEventType.RUN_SUCCESS,
)
_STARTED: ContextVar[SiteRun | None] = ContextVar("run", default=None)


@dg.resource
def site_run(context: dg.InitResourceContext) -> Iterator[SiteRun]:
    """Give the run that slabwatch has started, or else start one for the partition that the UI asks for."""
    if started := _STARTED.get():
        yield started
        return
    assert context.run is not None
    with running(SiteFolder(Path(os.environ["SLABWATCH_SITES"], unquote(context.run.tags[SITE_TAG])))) as run:
        # This ends the process even where it hangs in a library, and so frees the site.
        faulthandler.dump_traceback_later(run_limit_s(), exit=True, file=2)
        try:
            yield run
        finally:
            faulthandler.cancel_dump_traceback_later()


@dg.io_manager(required_resource_keys={"run"})
def asset_store(context: dg.InitResourceContext) -> AssetStore:
    """Keep the assets in the store of the run's site."""
    return context.resources.run.store


@cache
def _pipeline(own_files: str) -> tuple[dg.Definitions, list[Note]]:
    """Return our assets with those in a researcher's files, and a note on each file that failed."""
    notes: list[Note] = []
    added = own.load_own_assets(own_files, {*TABLES, *(one.key.path[-1] for one in ASSETS)}, notes)
    pipeline = dg.Definitions(
        assets=[*ASSETS, *added],
        jobs=[dg.define_asset_job(JOB, description="Run one site, as `slabwatch run` does.")],
        resources={"run": site_run, "io_manager": asset_store},
        # An asset that failed in one zone has still given the results of the others.
        executor=dg.in_process_executor.configured(
            {"step_dependency_config": {"require_upstream_step_success": False}}
        ),
    )
    return pipeline, notes


@dg.definitions
def definitions() -> dg.Definitions:
    return _pipeline(os.environ.get(own.VARIABLE, ""))[0]


def site_job(own_files: str = "") -> dg.JobDefinition:
    return _pipeline(own_files)[0].resolve_job_def(JOB)


def run_site(
    folder: SiteFolder,
    as_of: datetime | None = None,
    notify: bool = True,
    cores: int = 1,
    origin: Origin = "command",
) -> list[Note]:
    """Materialise every asset of a site, and return all that the run has to say.

    It raises only if there is no new report.
    """
    log.info("Running %s", folder.path)
    own_files = "" if origin == "warm-up" else os.environ.get(own.VARIABLE, "")  # they may write anywhere
    key = partition_key(folder.path.resolve().name)
    notes = list(_pipeline(own_files)[1])
    with running(folder, as_of, notify, cores) as run, run_history(folder, key, origin, notes) as instance:
        token = _STARTED.set(run)
        try:
            result = dg.execute_job(
                dg.build_reconstructable_job(__name__, site_job.__name__, (own_files,)),
                instance,
                run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
                tags=run_tags(key, origin),
            )
        finally:
            _STARTED.reset(token)
    made = run.store.known
    if "notices" not in made:
        raise _failure(run.store.failure, result)
    later = (note for name in list(made)[list(made).index("results") + 1 :] for note in made[name].notes)
    return [*made["results"].all_notes, *later, *notes]


def _failure(raised: BaseException | None, result: dg.JobExecutionResult) -> BaseException:
    """Return what stopped a run, as it would have been raised without Dagster."""
    if isinstance(raised, Exception):
        return raised
    ending = next(event for event in reversed(result.all_events) if event.event_type in _ENDINGS)
    if raised or "interrupted" in str(ending.message):
        return KeyboardInterrupt()
    return SlabwatchError(Message("run/dagster_failed", error=ending.message))
