"""One run of a site holds its folder with the lock, the moment, and what the assets have made so far."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

import dagster as dg
from threadpoolctl import threadpool_limits

from slabwatch.config.site import Site, load_site
from slabwatch.editing.history import log_hand_edits
from slabwatch.errors import SlabwatchError
from slabwatch.findings import Findings
from slabwatch.sensors.readings import Readings
from slabwatch.store import results
from slabwatch.store.access import holding
from slabwatch.store.cache import caching, fingerprint
from slabwatch.store.folder import SiteFolder
from slabwatch.store.queries import read_document
from slabwatch.store.results import Result
from slabwatch.verdict.memory import Memory
from slabwatch.verdict.remembering import opened_memory

Listener = Callable[[Site, Readings, Memory], None]


@dataclass
class SiteRun(dg.IOManager):
    """This is the assets' resource, which also hands each one's result to the next."""

    folder: SiteFolder
    now: datetime
    as_of: datetime
    is_replay: bool  # the moment was given, and is not the real clock's
    notify: bool
    memory: Memory  # the store's evidence, as the run found it
    on_evidence: Listener | None = None  # lets a waiting page show the verdict before the models have run
    made: dict[str, Any] = field(default_factory=dict)
    is_whole: bool = True  # no asset has taken an earlier run's result as its input
    failure: BaseException | None = None  # what kept an asset from giving any result

    @cached_property
    def site(self) -> Site:
        return load_site(self.folder.path)

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        self.made[context.asset_key.path[-1]] = obj
        if self.on_evidence and isinstance(obj, Memory):
            self.on_evidence(self.site, self.made["readings"], obj)

    def load_input(self, context: dg.InputContext) -> Any:
        """Return an asset's result. That of an asset that this run leaves out is taken from the store."""
        name = context.asset_key.path[-1]
        if name not in self.made:
            self.is_whole, self.made[name] = False, self._stored(name, context.dagster_type.typing_type)
        return self.made[name]

    def _stored(self, name: str, kind: type) -> Any:
        if kind is Findings:
            return Findings.stored(self.folder)
        if kind is Memory:
            return self.memory
        return self.site if kind is Site else results.load(self.folder, name, kind)

    def model_inputs(self, readings: Readings) -> str:
        """Return a fingerprint of the code, the description and the readings that the models use."""
        return fingerprint(self.site.model_dump_json(), self.site.layers, readings.fingerprint)

    def modelled(
        self, name: str, kind: type[Result], readings: Readings, model: Callable[[], Result]
    ) -> Result:
        """Run a model with the cache of fits. If the site is unchanged, return the stored result instead."""
        with suppress(SlabwatchError):
            if self._stored_inputs == self.model_inputs(readings):
                return results.load(self.folder, name, kind)
        with caching(self.folder.cache / name):
            return model()

    @cached_property
    def _stored_inputs(self) -> str | None:
        return read_document(self.folder, "run").get("model_inputs")


Run = dg.ResourceParam[SiteRun]


@contextmanager
def running(folder: SiteFolder, as_of: datetime | None = None, notify: bool = True) -> Iterator[SiteRun]:
    """Hold the site's lock for one run. `as_of` is in UTC, and is now by default."""
    # The matrices are small, so more threads would only wait for each other.
    with holding(folder), threadpool_limits(1):
        now = datetime.now(UTC).replace(tzinfo=None)
        log_hand_edits(folder)
        moment = (as_of or now).replace(microsecond=0)
        yield SiteRun(folder, now, moment, as_of is not None, notify, opened_memory(folder, now))
