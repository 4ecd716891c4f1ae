"""Run the assets for one site in this process, with none of Dagster's own output."""

import logging
from datetime import datetime
from functools import cache

import dagster as dg
from threadpoolctl import threadpool_limits

from slabwatch.errors import Note, log
from slabwatch.pipelines.assets import ASSETS
from slabwatch.pipelines.resources import run_config, saved_results, site_run
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from slabwatch.store.summary import read_summary

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


@cache
def _job() -> dg.JobDefinition:
    """Without partitions, whose history would take a tenth of a night's run and then be thrown away."""
    assets = dg.map_asset_specs(lambda spec: spec.replace_attributes(partitions_def=None), ASSETS)
    resources = {"run": site_run, "io_manager": saved_results}
    jobs = [dg.define_asset_job("run_site")]
    return dg.Definitions(assets, jobs=jobs, resources=resources).resolve_job_def("run_site")


def run_site(folder: SiteFolder, as_of: datetime | None = None, notify: bool = True) -> list[Note]:
    """Returns everything that the run has to say. It raises only if there can be no new report."""
    log.info("Running %s", folder.path)
    logging.getLogger("dagster").setLevel(logging.CRITICAL)
    config = {"resources": {"run": {"config": run_config(folder.path, as_of, notify)}}}
    instance = dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}})
    # The matrices are small: more threads would only wait for each other.
    with instance, holding(folder), threadpool_limits(1):
        _job().execute_in_process(_QUIET | config, instance)
        return [
            Note(**note) for name in ("report", "notices") for note in read_summary(folder, name)["notes"]
        ]
