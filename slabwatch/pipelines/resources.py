"""What the assets of one run share: the site's folder with its lock, the moment, and the saved results."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, get_type_hints

import dagster as dg

from slabwatch.analysis.readings import Readings
from slabwatch.dashboards.findings import Findings
from slabwatch.description.site import Site, load_site
from slabwatch.errors import EXIT_STATUS
from slabwatch.pipelines.partitions import folder_name
from slabwatch.store import results
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from slabwatch.store.memory import Memory, fingerprint
from slabwatch.store.results import Result


@dataclass(frozen=True)
class SiteRun:
    folder: SiteFolder
    now: datetime
    as_of: datetime
    notify: bool
    reused: set[str] = field(default_factory=set)
    inputs: dict[str, str] = field(default_factory=dict)  # the fingerprint of each new model result

    @cached_property
    def site(self) -> Site:
        """Shared here, since Dagster's bookkeeping for each input of an asset costs more than loading it."""
        return load_site(self.folder.path)

    def modelled(
        self, name: str, kind: type[Result], readings: Readings, work: Callable[[Memory], Result]
    ) -> Result:
        """The saved result if the description and the sound readings are as they were, or else a new one."""
        inputs = fingerprint(self.site.model_dump_json(), self.site.layers, readings.fingerprint)
        if (saved := results.load_if_made_from(self.folder, name, kind, inputs)) is not None:
            self.reused.add(name)
            return saved
        memory = Memory(self.folder.memory / name)
        result = work(memory)
        memory.forget_unused()
        # A failure is tried again.
        if not any(EXIT_STATUS[note.level] for note in getattr(result, "notes", [])):
            self.inputs[name] = inputs
        return result


@dg.resource(config_schema={"path": str, "as_of": str, "notify": bool})
def site_run(context: dg.InitResourceContext) -> Iterator[SiteRun]:
    """`path` is the site, or the folder of sites in a partitioned run. `as_of` is UTC, or "" for now."""
    assert context.run is not None
    config = context.resource_config
    folder = SiteFolder(Path(config["path"]) / folder_name(context.run.tags.get("dagster/partition", "")))
    with holding(folder):
        now = datetime.now(UTC).replace(tzinfo=None)
        as_of = datetime.fromisoformat(config["as_of"]) if config["as_of"] else now
        yield SiteRun(folder, now, as_of.replace(microsecond=0), config["notify"])


class SavedResults(dg.IOManager):
    """Saves each result in the site's store, and hands it on in memory within a run."""

    def __init__(self, run: SiteRun) -> None:
        self._run, self._folder = run, run.folder
        self._in_memory: dict[str, Any] = {}

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        name = context.asset_key.path[-1]
        self._in_memory[name] = obj
        if not isinstance(obj, Findings | None) and name not in self._run.reused:  # those are saved already
            results.save(self._folder, name, obj, self._run.inputs.get(name))

    def load_input(self, context: dg.InputContext) -> Any:
        return self._load(context.asset_key.path[-1], context.dagster_type.typing_type)

    def _load(self, name: str, kind: Any) -> Any:
        if name in self._in_memory:
            return self._in_memory[name]
        if kind is Findings:
            return Findings(**{part: self._load(part, own) for part, own in get_type_hints(Findings).items()})
        return self._run.site if kind is Site else results.load(self._folder, name, kind)


@dg.io_manager(required_resource_keys={"run"})
def saved_results(context: dg.InitResourceContext) -> SavedResults:
    return SavedResults(context.resources.run)


def run_config(path: Path, as_of: datetime | None = None, notify: bool = True) -> dict[str, Any]:
    return {"path": str(path), "as_of": as_of.isoformat() if as_of else "", "notify": notify}
