"""Tell whether a stored verdict is current. Every page, list, notice, command and signature asks here."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from slabwatch import __version__
from slabwatch.errors import SlabwatchError
from slabwatch.files import sha256_of, write_text
from slabwatch.ingest.input_files import InputState
from slabwatch.languages.reasons import MAY_COAT, Reason, say
from slabwatch.store import journal, ledger
from slabwatch.store.changes import SIGNATURES, TOKENS
from slabwatch.store.folder import FORMAT, SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import EntryKind, LedgerEntry
from slabwatch.store.queries import document, opened, read_document
from slabwatch.store.results_file import Document
from slabwatch.store.saves import is_unfinished
from slabwatch.verdict.withdrawing import withdraw_reports

# The ledger has the name of a run under each of these keys.
PUBLISHED = "published"  # the last run that published verdicts
FAILED = "failed"  # the run whose verdicts were standing when a later run failed


@dataclass(frozen=True)
class CurrentVerdicts:
    """A run's verdicts as they stand now."""

    verdicts: list[dict[str, Any]]  # each that is no longer current is "unknown"
    cause: Reason | None  # why the site needs another run
    run: str
    is_past: bool  # they replay a moment before one that has been judged
    is_overtaken: bool = False  # something has happened to the site since; they have not merely aged

    @property
    def ready(self) -> set[str]:
        """Return the zones that may be coated."""
        return {verdict["zone"] for verdict in self.verdicts if verdict["status"] in MAY_COAT}


def publish(folder: SiteFolder, verdicts: Document) -> None:
    """Make these the site's verdicts. Nobody has to wait for the models to read them."""
    write_text(folder.verdicts, json.dumps(verdicts, ensure_ascii=False))
    with acting(folder, is_marked=False) as act:
        act.set(EntryKind.RUN, PUBLISHED, verdicts["run"])


def published(folder: SiteFolder) -> Document:
    """Return the verdicts as they were last made. An older release kept them only with its results."""
    folder.stored_format()  # refuses a store that this release cannot read
    with suppress(OSError, ValueError):
        return dict(json.loads(folder.verdicts.read_bytes()))
    with opened(folder) as db:
        stored = document(db, "verdicts")
        if "inputs" in stored:
            return stored
        return stored | {"intake": document(db, "intake")}


def current_verdicts(folder: SiteFolder) -> CurrentVerdicts:
    """Return the site's verdicts, with "unknown" in place of each that is outdated."""
    last_published = ledger.latest(
        folder, EntryKind.RUN, PUBLISHED
    )  # first, since a run may publish meanwhile
    stored = published(folder)
    try:
        change = _change_since(folder, stored, last_published)
    except (OSError, SlabwatchError):
        change = say("outdated/store")

    now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"  # as `lapses` is written, so the texts can be compared
    cause = change
    verdicts = []
    for verdict in stored["zones"]:
        if change:
            verdicts.append(_outdated(verdict, change))
        elif verdict.get("lapses") and verdict["lapses"] <= now:
            cause = say("outdated/lapsed")
            verdicts.append(_outdated(verdict, cause))
        else:
            verdicts.append(verdict)
    return CurrentVerdicts(
        verdicts,
        cause,
        run=stored.get("run", ""),
        is_past=stored.get("is_past", False),
        is_overtaken=change is not None and change != say("outdated/release"),
    )


def has_newer_save(folder: SiteFolder, inputs: InputState | None) -> bool:
    """Tell whether a save has outdated the run under way, which took in `inputs`. Its own run follows."""
    if inputs is None or inputs.ledger_number is None:
        return False
    changes = ledger.entries(folder, EntryKind.CHANGE, after=inputs.ledger_number)
    if all(change.key in (SIGNATURES, TOKENS) for change in changes):
        return False
    return current_verdicts(folder).is_overtaken


def run_of_results(folder: SiteFolder) -> str:
    """Return the name of the run whose results are stored. It is empty unless this release made them."""
    try:
        return _run_of_results(folder, folder.results_version())
    except SlabwatchError:
        return ""


@lru_cache(maxsize=2000)
def _run_of_results(folder: SiteFolder, _version: tuple[int, ...]) -> str:
    summary = read_document(folder, "run")
    if summary.get("release") != __version__:
        return ""
    return summary["run"]


def _change_since(folder: SiteFolder, stored: Document, last_published: LedgerEntry | None) -> Reason | None:
    """Return what has happened to the site since its verdicts were made, if anything has."""
    if ledger.value(folder, EntryKind.RUN, FAILED) == stored.get("run", ""):
        return say("outdated/failed")
    if not stored.get("inputs"):  # the first releases kept only the description's hash
        if sha256_of(folder.description) != stored.get("intake", {}).get("description_sha256"):
            return say("outdated/file", file=folder.description.name)
        return _of_older_release(stored)

    inputs = InputState.of(stored["inputs"])
    files = KeptFiles(folder)
    if inputs.ledger_number is not None:
        if _has_gone_back(folder, files, inputs.ledger_number):
            return say("outdated/setback")
        if _is_of_earlier_run(stored, inputs.ledger_number, last_published):
            return say("outdated/store")
    if name := inputs.changed_file(folder, files):
        return say("outdated/file", file=name)
    if is_unfinished(folder):
        return say("outdated/save")
    if inputs.ledger_number is None:
        return _of_older_release(stored)
    if _has_had_wet_messages(folder, stored, inputs.ledger_number):
        return say("outdated/pushed")
    return None


def _of_older_release(stored: Document) -> Reason | None:
    """Outdate an older release's passes. It had laxer rules, and kept too little to vouch for a slab."""
    if any(verdict["status"] in MAY_COAT for verdict in stored["zones"]):
        return say("outdated/release")
    return None


def _has_gone_back(folder: SiteFolder, files: KeptFiles, ledger_number: int) -> bool:
    """Tell whether the store has had a setback since some entry of its ledger."""
    if not folder.ledger.exists() or folder.stored_format() != FORMAT:
        return True
    if ledger.has_unnoticed_setback(folder, files.unknown()):
        return True
    return bool(ledger.entries(folder, EntryKind.SETBACK, after=ledger_number))


def _is_of_earlier_run(stored: Document, ledger_number: int, last_published: LedgerEntry | None) -> bool:
    """Tell whether an older file of verdicts has come back: the ledger says that a later run published."""
    if not last_published:
        return False
    return last_published.number > ledger_number and last_published.body != stored["run"]


def _has_had_wet_messages(folder: SiteFolder, stored: Document, ledger_number: int) -> bool:
    """Tell whether a sensor has pushed a reading, since some entry of the ledger, that may be too wet."""
    if not stored["ceilings_rh"] or journal.newest_number(folder) <= ledger_number:
        return False
    # The readers are slow to import.
    from slabwatch.config.reading import load_site
    from slabwatch.verdict.pushed import has_wet_messages

    return has_wet_messages(folder, load_site(folder.path), ledger_number, stored["ceilings_rh"])


def _outdated(verdict: dict[str, Any], cause: Reason) -> dict[str, Any]:
    """Return a verdict as "unknown", with nothing left that speaks for coating. A coated floor stays so."""
    if verdict["status"] == "coated":
        return verdict
    return verdict | {
        "reasons": [asdict(cause)],
        "next_steps": [asdict(cause)],
        "remarks": [],
        "warnings": [],
        "status": "unknown",
        "confirmed": False,
        "forecast": None,
        "lapses": None,
        "released_by": None,
        "witnesses": [],
        "may_be_released": False,
    }


@contextmanager
def lapsing_on_failure(folder: SiteFolder) -> Iterator[None]:
    """Outdate the present verdicts if the run inside fails. Any that it has published itself still hold."""
    previous_run = None
    with suppress(SlabwatchError):
        previous_run = published(folder).get("run", "")
    try:
        yield
    except Exception:
        withdraw_reports(folder)
        if previous_run is not None:
            with suppress(OSError, SlabwatchError), acting(folder, is_marked=False) as act:
                act.set(EntryKind.RUN, FAILED, previous_run)
        raise
