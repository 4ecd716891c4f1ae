"""Tell whether a stored verdict is current. Every page, list, notice, command and signature asks here."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any

from slabwatch.errors import SlabwatchError
from slabwatch.files import sha256_of, write_text
from slabwatch.ingest.input_files import InputState
from slabwatch.languages.reasons import MAY_COAT, Reason, say
from slabwatch.store import journal, ledger
from slabwatch.store.folder import FORMAT, SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import Entry, Kind
from slabwatch.store.queries import document, opened
from slabwatch.store.results_file import Document
from slabwatch.store.saves import is_unfinished
from slabwatch.verdict.withdrawing import withdraw_reports

PUBLISHED, FAILED = "published", "failed"  # each key's value is the name of a run
_UNRELEASED: Document = {"released_by": None, "witnesses": [], "may_be_released": False}


@dataclass(frozen=True)
class Judged:
    """These are a run's verdicts as they stand now."""

    verdicts: list[dict[str, Any]]  # each that is no longer current is "unknown"
    cause: Reason | None  # why the site needs another run
    run: str
    is_past: bool  # they replay a moment before one that has been judged

    @property
    def ready(self) -> set[str]:
        return {one["zone"] for one in self.verdicts if one["status"] in MAY_COAT}


def publish(folder: SiteFolder, verdicts: Document) -> None:
    """Make these the site's verdicts. Nobody has to wait for the models to read them."""
    write_text(folder.verdicts, json.dumps(verdicts, ensure_ascii=False))
    with acting(folder, is_marked=False) as act:
        act.set(Kind.RUN, PUBLISHED, verdicts["run"])


def published(folder: SiteFolder) -> Document:
    """Return the verdicts as they were last made. An older release kept them only with its results."""
    folder.stored_format()
    with suppress(OSError, ValueError):
        return dict(json.loads(folder.verdicts.read_bytes()))
    with opened(folder) as db:
        stored = document(db, "verdicts")
        return stored if "inputs" in stored else stored | {"intake": document(db, "intake")}


def current_verdicts(folder: SiteFolder) -> Judged:
    """Return the site's verdicts, with none that is outdated left standing."""
    last_published = ledger.latest(folder, Kind.RUN, PUBLISHED)  # first, since a run may publish meanwhile
    stored = published(folder)
    try:
        changed = _change(folder, stored, last_published)
    except (OSError, SlabwatchError):
        changed = say("outdated/store")
    now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
    causes = [
        changed or (say("outdated/lapsed") if (one.get("lapses") or "9") <= now else None)
        for one in stored["zones"]
    ]
    verdicts = [
        _outdated(one, cause) if cause else one for one, cause in zip(stored["zones"], causes, strict=True)
    ]
    return Judged(
        verdicts,
        next(filter(None, [changed, *causes]), None),
        stored.get("run", ""),
        stored.get("is_past", False),
    )


def _change(folder: SiteFolder, stored: Document, last_published: Entry | None) -> Reason | None:
    """Return what has happened to the site since the verdicts were made, if anything has."""
    if ledger.value(folder, Kind.RUN, FAILED) == stored.get("run", ""):
        return say("outdated/failed")
    if not stored.get("inputs"):  # the first releases kept only the description's hash
        if sha256_of(folder.description) != stored.get("intake", {}).get("description_sha256"):
            return say("outdated/file", file=folder.description.name)
        return _of_older_release(stored)
    inputs, kept = InputState.of(stored["inputs"]), KeptFiles(folder)
    if inputs.ledger_number is not None:
        if _has_gone_back(folder, kept, inputs.ledger_number):
            return say("outdated/setback")
        is_later = bool(last_published and last_published.number > inputs.ledger_number)
        if is_later and last_published and last_published.body != stored["run"]:  # an older file is back
            return say("outdated/store")
    if name := inputs.changed_file(folder, kept):
        return say("outdated/file", file=name)
    if is_unfinished(folder):
        return say("outdated/save")
    if inputs.ledger_number is None:
        return _of_older_release(stored)
    if stored["ceilings_rh"] and journal.newest_number(folder) > inputs.ledger_number:
        # The readers are slow to import.
        from slabwatch.config.reading import load_site
        from slabwatch.verdict.pushed import has_wet_messages

        if has_wet_messages(folder, load_site(folder.path), inputs.ledger_number, stored["ceilings_rh"]):
            return say("outdated/pushed")
    return None


def _of_older_release(stored: Document) -> Reason | None:
    """An older release judged by laxer rules, and kept too little to vouch for a slab."""
    has_passed = any(verdict["status"] in MAY_COAT for verdict in stored["zones"])
    return say("outdated/release") if has_passed else None


def _has_gone_back(folder: SiteFolder, kept: KeptFiles, ledger_number: int) -> bool:
    """Tell whether the store has had a setback since some entry of its ledger."""
    if not folder.ledger.exists() or folder.stored_format() != FORMAT:
        return True
    if ledger.has_unnoticed_setback(folder, kept.unknown()):
        return True
    return bool(ledger.entries(folder, Kind.SETBACK, after=ledger_number))


def _outdated(verdict: dict[str, Any], cause: Reason) -> dict[str, Any]:
    if verdict["status"] == "coated":
        return verdict
    said = {"reasons": [asdict(cause)], "next_steps": [asdict(cause)], "remarks": [], "warnings": []}
    return (
        verdict
        | said
        | {"status": "unknown", "confirmed": False, "forecast": None, "lapses": None}
        | _UNRELEASED
    )


@contextmanager
def lapsing_on_failure(folder: SiteFolder) -> Iterator[None]:
    """Outdate the present verdicts if the run inside fails. Any that it has published itself still hold."""
    standing = None
    with suppress(SlabwatchError):
        standing = published(folder).get("run", "")
    try:
        yield
    except Exception:
        withdraw_reports(folder)
        if standing is not None:
            with suppress(OSError, SlabwatchError), acting(folder, is_marked=False) as act:
                act.set(Kind.RUN, FAILED, standing)
        raise
