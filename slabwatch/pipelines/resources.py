"""What the assets of one run share: the site's folder with its lock, the moment, and the saved results."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import dagster as dg

from slabwatch.description.site import Site, load_site
from slabwatch.pipelines.partitions import folder_name
from slabwatch.store import results
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder


@dataclass(frozen=True)
class SiteRun:
    folder: SiteFolder
    now: datetime
    as_of: datetime


@dg.resource(config_schema={"sites": str, "as_of": dg.Field(str, default_value="")})
def site_run(context: dg.InitResourceContext) -> Iterator[SiteRun]:
    """`sites` is the folder that holds the sites; `as_of` is in UTC, and now if left out."""
    assert context.run is not None
    config = context.resource_config
    folder = SiteFolder(Path(config["sites"]) / folder_name(context.run.tags["dagster/partition"]))
    with holding(folder):
        now = datetime.now(UTC).replace(tzinfo=None)
        as_of = datetime.fromisoformat(config["as_of"]) if config["as_of"] else now
        yield SiteRun(folder, now, as_of.replace(microsecond=0))


class SavedResults(dg.IOManager):
    """Saves each result in the site's store, and hands it on in memory within a run."""

    def __init__(self, folder: SiteFolder) -> None:
        self._folder = folder
        self._in_memory: dict[str, Any] = {}

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        name = context.asset_key.path[-1]
        self._in_memory[name] = obj
        if not isinstance(obj, Site):  # site.toml is its own record
            results.save(self._folder, name, obj)

    def load_input(self, context: dg.InputContext) -> Any:
        name, kind = context.asset_key.path[-1], context.dagster_type.typing_type
        if name in self._in_memory:
            return self._in_memory[name]
        return load_site(self._folder.path) if kind is Site else results.load(self._folder, name, kind)


@dg.io_manager(required_resource_keys={"run"})
def saved_results(context: dg.InitResourceContext) -> SavedResults:
    return SavedResults(context.resources.run.folder)


def resources(sites: Path, as_of: datetime | None = None) -> dict[str, Any]:
    config = {"sites": str(sites), "as_of": as_of.isoformat() if as_of else ""}
    return {"run": site_run.configured(config), "io_manager": saved_results}
