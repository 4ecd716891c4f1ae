"""Give the assets what they run with: the site's folder under its lock, and the store for their results."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import dagster as dg
from threadpoolctl import threadpool_limits

from slabwatch.config.reading import Description
from slabwatch.editing.from_register import give_letterhead
from slabwatch.editing.hand_edits import log_hand_edits
from slabwatch.errors import UsageError
from slabwatch.pipelines.parallel import Helpers
from slabwatch.run_results import RunResults
from slabwatch.store.access import holding
from slabwatch.store.cache import fingerprint
from slabwatch.store.folder import SiteFolder
from slabwatch.store.packing import read_packed, write_packed
from slabwatch.store.results import OwnTable
from slabwatch.verdict.evidence_updates import open_evidence
from slabwatch.verdict.rules.kept_evidence import KeptEvidence

SITES = dg.DynamicPartitionsDefinition(name="sites")
# Dagster refuses a bar, a control character or "..." in a partition's key. A per cent sign is our escape.
_ESCAPED_SIGNS = re.compile(r"[%|\x00-\x1f]|\.(?=\.\.)")


def partition_key(folder_name: str) -> str:
    """Return a site's key in Dagster. The few signs that Dagster refuses are written as in a URL."""
    return _ESCAPED_SIGNS.sub(lambda sign: f"%{ord(sign[0]):02X}", folder_name)


class AssetStore(dg.IOManager):
    """Keeps each asset's result in store/assets/, with a stamp of the site.toml that it was made from.

    The asset `results` is the exception: it is store/results.duckdb itself.

    Attributes:
        known: The results that this process has written or read, by asset and in that order.
        failure: The first exception that kept an asset from giving any result.
    """

    def __init__(self, folder: SiteFolder) -> None:
        self.folder = folder
        self.known: dict[str, Any] = {}
        self.failure: BaseException | None = None

    def note_failure(self, error: BaseException) -> None:
        if self.failure is None:
            self.failure = error

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        name = context.asset_key.path[-1]
        try:
            self._write(name, obj)
        except BaseException as error:
            self.note_failure(error)
            raise
        self.known[name] = obj

    def load_input(self, context: dg.InputContext) -> Any:
        return self._load(context.asset_key.path[-1], context.dagster_type.typing_type)

    def _write(self, name: str, output: Any) -> None:
        if isinstance(output, RunResults):
            return  # its asset has written it
        parent = self.folder.assets
        if isinstance(output, OwnTable):
            parent = self.folder.own_tables
        write_packed(parent / f"{name}.zst", output, self._stamp(name))

    def _load(self, name: str, kind: type) -> Any:
        if name not in self.known:
            self.known[name] = self._read(name, kind)
        return self.known[name]

    def _read(self, name: str, kind: type) -> Any:
        if kind is RunResults:
            return RunResults.stored(self.folder)
        stored: Any = read_packed(self.folder.assets / f"{name}.zst", kind, self._stamp(name))
        if stored is None:
            raise UsageError(
                f'{self.folder.path} has no "{name}" for its present description and this version of '
                "slabwatch. Materialise that asset first, or run the whole site."
            )
        return stored

    def _stamp(self, name: str) -> str:
        """Return a hash of what an asset's result holds for: the code, and the text of site.toml."""
        if name == "description":
            return fingerprint()
        return fingerprint(self._load("description", Description).text)


@dataclass
class SiteRun:
    """What every asset of one run is given.

    Attributes:
        folder: The site, whose lock the run holds.
        now: When the run began, in UTC.
        as_of: The moment that is judged, in UTC.
        is_replay: Whether `as_of` was asked for, and is not the real clock's.
        notify: Whether to send notices.
        earlier_evidence: The store's evidence, as it was before the run.
        helpers: The processes that share the zones' models.
        store: The assets' results.
    """

    folder: SiteFolder
    now: datetime
    as_of: datetime
    is_replay: bool
    notify: bool
    earlier_evidence: KeptEvidence
    helpers: Helpers
    store: AssetStore


RunResource = dg.ResourceParam[SiteRun]  # tells Dagster that a parameter is the run, and not another asset


@contextmanager
def running(
    folder: SiteFolder, as_of: datetime | None = None, notify: bool = True, cores: int = 1
) -> Iterator[SiteRun]:
    """Hold the site's lock for one run. `as_of` is in UTC, and is now by default."""
    # The matrices are small, so more threads would only wait for each other.
    with holding(folder), threadpool_limits(1), closing(Helpers(cores - 1)) as helpers:
        now = datetime.now(UTC).replace(tzinfo=None)
        log_hand_edits(folder)
        give_letterhead(folder)
        is_replay = as_of is not None
        if as_of is None:
            as_of = now
        yield SiteRun(
            folder=folder,
            now=now,
            as_of=as_of.replace(microsecond=0),
            is_replay=is_replay,
            notify=notify,
            earlier_evidence=open_evidence(folder, now),
            helpers=helpers,
            store=AssetStore(folder),
        )
