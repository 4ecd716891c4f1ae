"""One run of a site: its folder with the lock, the moment, and the results of its steps."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, get_type_hints

from threadpoolctl import threadpool_limits

from slabwatch.config.site import Site, load_site
from slabwatch.errors import EXIT_STATUS
from slabwatch.findings import Findings
from slabwatch.sensors.readings import Readings
from slabwatch.store import results
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from slabwatch.store.memory import Memory, fingerprint
from slabwatch.store.results import Result
from slabwatch.store.saver import Saver

Step = Callable[..., Any]


def needs(step: Step) -> dict[str, type]:
    """The earlier steps whose results it takes: its parameters after the run, with their types."""
    return {name: kind for name, kind in get_type_hints(step).items() if name not in ("run", "return")}


@dataclass(frozen=True)
class SiteRun:
    folder: SiteFolder
    now: datetime
    as_of: datetime
    is_replay: bool  # the moment was given, and is not the real clock's
    notify: bool
    saver: Saver
    _results: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def site(self) -> Site:
        return load_site(self.folder.path)

    def perform(self, step: Callable[..., Result]) -> Result:
        """Do a step and save its result. One that it needs, and that this run has not made, is loaded."""
        result = step(self, **{name: self._result(name, kind) for name, kind in needs(step).items()})
        if step.__name__ not in self._results and not isinstance(result, Site | Findings):
            self.saver.save(step.__name__, result)
        self._results[step.__name__] = result
        return result

    def _result(self, name: str, kind: type) -> Any:
        if name in self._results:
            return self._results[name]
        if kind is Findings:
            parts = get_type_hints(Findings).items()
            return Findings(**{part: self._result(part, own) for part, own in parts})
        return self.site if kind is Site else results.load(self.folder, name, kind)

    def modelled(
        self, name: str, kind: type[Result], readings: Readings, work: Callable[[Memory], Result]
    ) -> Result:
        """The saved result if the description and the sound readings are as they were, or else a new one."""
        inputs = fingerprint(self.site.model_dump_json(), self.site.layers, readings.fingerprint)
        if (result := results.load_if_made_from(self.folder, name, kind, inputs)) is None:
            memory = Memory(self.folder.memory / name)
            result = work(memory)
            memory.forget_unused()
            failed = any(EXIT_STATUS[note.level] for note in getattr(result, "notes", []))
            self.saver.save(name, result, None if failed else inputs)  # a failure is tried again
        self._results[name] = result
        return result


@contextmanager
def running(folder: SiteFolder, as_of: datetime | None = None, notify: bool = True) -> Iterator[SiteRun]:
    """`as_of` is UTC, and now by default."""
    # The matrices are small: more threads would only wait for each other.
    with holding(folder), threadpool_limits(1), closing(Saver(folder)) as saver:
        now = datetime.now(UTC).replace(tzinfo=None)
        yield SiteRun(folder, now, (as_of or now).replace(microsecond=0), as_of is not None, notify, saver)
        saver.wait()
