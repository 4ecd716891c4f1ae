"""Give the assets what they run with: the site's folder under its lock, and the store for their results."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import dagster as dg
from threadpoolctl import threadpool_limits

from slabwatch.config.reading import Description
from slabwatch.editing.hand_edits import log_hand_edits
from slabwatch.errors import UsageError
from slabwatch.findings import Findings
from slabwatch.pipelines.workers import Helpers
from slabwatch.store.access import holding
from slabwatch.store.cache import fingerprint
from slabwatch.store.folder import SiteFolder
from slabwatch.store.packing import read_packed, write_packed
from slabwatch.store.results import OwnTable
from slabwatch.verdict.evidence_updates import open_evidence
from slabwatch.verdict.rules.kept_evidence import KeptEvidence

SITES = dg.DynamicPartitionsDefinition(name="sites")


def partition_key(folder_name: str) -> str:
    """Write the few signs that Dagster refuses in a key as they are in a URL."""
    return re.sub(r"[%|\x00-\x1f]|\.(?=\.\.)", lambda sign: f"%{ord(sign[0]):02X}", folder_name)


class AssetStore(dg.IOManager):
    """This keeps each asset's result in store/assets/, with a stamp of the site.toml that it was made from.

    The asset `results` is store/results.duckdb itself.
    """

    def __init__(self, folder: SiteFolder) -> None:
        self.folder = folder
        self.known: dict[
            str, Any
        ] = {}  # what this process has written or read, so that it reads it only once
        self.failure: BaseException | None = None  # what kept an asset from giving any result

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        name = context.asset_key.path[-1]
        try:
            if not isinstance(obj, Findings):
                home = self.folder.own_tables if isinstance(obj, OwnTable) else self.folder.assets
                write_packed(home / f"{name}.zst", obj, self._stamp(name))
        except BaseException as error:
            self.failure = self.failure or error
            raise
        self.known[name] = obj

    def load_input(self, context: dg.InputContext) -> Any:
        return self._load(context.asset_key.path[-1], context.dagster_type.typing_type)

    def _load(self, name: str, kind: type) -> Any:
        if name not in self.known:
            path, is_whole = self.folder.assets / f"{name}.zst", kind is Findings
            found = Findings.stored(self.folder) if is_whole else read_packed(path, kind, self._stamp(name))
            if found is None:
                raise UsageError(
                    f'{self.folder.path} has no "{name}" for its present description and this version of '
                    "slabwatch. Materialise that asset first, or run the whole site."
                )
            self.known[name] = found
        return self.known[name]

    def _stamp(self, name: str) -> str:
        return fingerprint(name != "description" and self._load("description", Description).text)


@dataclass
class SiteRun:
    folder: SiteFolder
    now: datetime
    as_of: datetime
    is_replay: bool  # the moment was given, and is not the real clock's
    notify: bool
    memory: KeptEvidence  # the store's evidence, as the run found it
    helpers: Helpers
    store: AssetStore = field(init=False)

    def __post_init__(self) -> None:
        self.store = AssetStore(self.folder)


Run = dg.ResourceParam[SiteRun]


@contextmanager
def running(
    folder: SiteFolder, as_of: datetime | None = None, notify: bool = True, cores: int = 1
) -> Iterator[SiteRun]:
    """Hold the site's lock for one run. `as_of` is in UTC, and is now by default."""
    # The matrices are small, so more threads would only wait for each other.
    with holding(folder), threadpool_limits(1), closing(Helpers(cores - 1)) as helpers:
        now = datetime.now(UTC).replace(tzinfo=None)
        log_hand_edits(folder)
        moment = (as_of or now).replace(microsecond=0)
        yield SiteRun(folder, now, moment, as_of is not None, notify, open_evidence(folder, now), helpers)
