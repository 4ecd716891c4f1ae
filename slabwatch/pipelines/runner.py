"""Run the assets for one site in this process, with none of Dagster's own output."""

import logging
from datetime import datetime

import dagster as dg
from threadpoolctl import threadpool_limits

from slabwatch.errors import Note, log
from slabwatch.pipelines.assets import ASSETS
from slabwatch.pipelines.partitions import SITES, partition_key
from slabwatch.pipelines.resources import resources
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from slabwatch.store.summary import read_summary

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def run_site(folder: SiteFolder, as_of: datetime | None = None, notify: bool = True) -> list[Note]:
    """Returns everything that the run has to say. It raises only if there can be no new report."""
    log.info("Running %s", folder.path)
    with holding(folder):
        materialize(folder, as_of, notify)
        return [
            Note(**note) for name in ("report", "notices") for note in read_summary(folder, name)["notes"]
        ]


def materialize(
    folder: SiteFolder, as_of: datetime | None, notify: bool = False
) -> dg.ExecuteInProcessResult:
    path = folder.path.resolve() if folder.path.name in ("", "..") else folder.path
    logging.getLogger("dagster").setLevel(logging.CRITICAL)
    instance = dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}})
    # The matrices are small: more threads would only wait for each other.
    with instance, threadpool_limits(1):
        instance.add_dynamic_partitions(str(SITES.name), [partition_key(path.name)])
        return dg.materialize(
            ASSETS,
            instance=instance,
            partition_key=partition_key(path.name),
            resources=resources(path.parent, as_of, notify),
            run_config=_QUIET,
        )
