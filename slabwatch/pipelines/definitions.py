"""Define the one Dagster job, and materialise it for a site. Dagster's UI loads this module too."""

import faulthandler
import os
from collections.abc import Iterator
from contextvars import ContextVar
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import dagster as dg

from slabwatch.errors import Note, SlabwatchError, log
from slabwatch.messages import Message
from slabwatch.pipelines.assets import coating, measurements, modelling, own, publishing
from slabwatch.pipelines.assets.declaring import asset_name, assets_among
from slabwatch.pipelines.resources import AssetStore, SiteRun, partition_key, running
from slabwatch.pipelines.run_history import SITE_TAG, run_history, run_tags
from slabwatch.pipelines.workers import Origin, run_limit_s
from slabwatch.store.dictionary import TABLES
from slabwatch.store.folder import SiteFolder

JOB = "run_site"
_RUN_ENDINGS = (
    dg.DagsterEventType.RUN_FAILURE,
    dg.DagsterEventType.RUN_CANCELED,
    dg.DagsterEventType.RUN_SUCCESS,
)
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
# Hands the run that `run_site` has started to the resource `site_run`, through Dagster.
_STARTED_RUN: ContextVar[SiteRun | None] = ContextVar("run", default=None)


def _built_in_assets() -> list[dg.AssetsDefinition]:
    assets = []
    for module in (measurements, coating, modelling, publishing):
        assets += assets_among(vars(module))
    return assets


ASSETS = _built_in_assets()


@dg.resource
def site_run(context: dg.InitResourceContext) -> Iterator[SiteRun]:
    """Give the run that slabwatch has started, or else start one for the partition that the UI asks for."""
    started_run = _STARTED_RUN.get()
    if started_run:
        yield started_run
        return
    assert context.run is not None
    folder_name = unquote(context.run.tags[SITE_TAG])
    folder = SiteFolder(Path(os.environ["SLABWATCH_SITES"], folder_name))
    with running(folder) as run:
        # The time limit. It ends the process even where that hangs in a library, and so frees the site.
        faulthandler.dump_traceback_later(run_limit_s(), exit=True, file=2)
        try:
            yield run
        finally:
            faulthandler.cancel_dump_traceback_later()


@dg.io_manager(required_resource_keys={"run"})
def asset_store(context: dg.InitResourceContext) -> AssetStore:
    """Keep the assets in the store of the run's site."""
    return context.resources.run.store


class _Pipeline(NamedTuple):
    definitions: dg.Definitions
    notes: list[Note]  # on each of a researcher's files that could not be loaded


@cache
def _pipeline(own_files: str) -> _Pipeline:
    """Return slabwatch's assets with those in a researcher's files, given as in SLABWATCH_ASSETS."""
    notes: list[Note] = []
    taken_names = {*TABLES, *map(asset_name, ASSETS)}
    own_assets = own.load_own_assets(own_files, taken_names, notes)
    # An asset that failed in one zone has still given the results of the others.
    goes_on_after_failure = {"step_dependency_config": {"require_upstream_step_success": False}}
    all_definitions = dg.Definitions(
        assets=[*ASSETS, *own_assets],
        jobs=[dg.define_asset_job(JOB, description="Run one site, as `slabwatch run` does.")],
        resources={"run": site_run, "io_manager": asset_store},
        executor=dg.in_process_executor.configured(goes_on_after_failure),
    )
    return _Pipeline(all_definitions, notes)


@dg.definitions
def definitions() -> dg.Definitions:
    return _pipeline(os.environ.get(own.VARIABLE, "")).definitions


def site_job(own_files: str = "") -> dg.JobDefinition:
    return _pipeline(own_files).definitions.resolve_job_def(JOB)


def run_site(
    folder: SiteFolder,
    as_of: datetime | None = None,
    notify: bool = True,
    cores: int = 1,
    origin: Origin = "command",
) -> list[Note]:
    """Materialise every asset of a site, and return the run's notes. It raises only if it gives no report.

    Args:
        folder: The site.
        as_of: A moment to replay, in UTC. The default is now.
        notify: Whether to send notices.
        cores: How many processes may model the zones.
        origin: What has started the run.
    """
    log.info("Running %s", folder.path)
    own_files = os.environ.get(own.VARIABLE, "")
    if origin == "warm-up":
        own_files = ""  # a researcher's assets may write anywhere
    site_key = partition_key(folder.path.resolve().name)
    setup_notes = list(_pipeline(own_files).notes)
    with (
        running(folder, as_of, notify, cores) as run,
        run_history(folder, site_key, origin, setup_notes) as instance,
    ):
        token = _STARTED_RUN.set(run)
        try:
            job = dg.build_reconstructable_job(__name__, site_job.__name__, (own_files,))
            execution = dg.execute_job(job, instance, run_config=_QUIET, tags=run_tags(site_key, origin))
        finally:
            _STARTED_RUN.reset(token)
    if "notices" not in run.store.known:  # the last of slabwatch's own assets
        raise _failure(run.store.failure, execution)
    return _notes_of_assets(run.store) + setup_notes


def _notes_of_assets(store: AssetStore) -> list[Note]:
    """Return the notes of a whole run. The asset `results` holds those of all the assets before it."""
    names = list(store.known)
    later_names = names[names.index("results") + 1 :]
    notes = list(store.known["results"].all_notes)
    for name in later_names:
        notes += store.known[name].notes
    return notes


def _failure(raised: BaseException | None, execution: dg.JobExecutionResult) -> BaseException:
    """Return what stopped a run, as it would have been raised without Dagster."""
    if isinstance(raised, Exception):
        return raised
    if raised is not None:
        return KeyboardInterrupt()
    endings = [event for event in execution.all_events if event.event_type in _RUN_ENDINGS]
    last_words = str(endings[-1].message)
    if "interrupted" in last_words:  # Dagster tells of an interrupt only in words
        return KeyboardInterrupt()
    return SlabwatchError(Message("run/dagster_failed", error=last_words))
