"""Tell whether a stored verdict is current. Every page, list, notice, command and signature asks here."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any

from slabwatch.errors import SlabwatchError
from slabwatch.files import sha256_of, write_bytes, write_text
from slabwatch.ingest.input_files import InputState
from slabwatch.languages.reasons import MAY_COAT, Reason, say
from slabwatch.store.folder import SiteFolder
from slabwatch.store.queries import document, opened
from slabwatch.store.results_file import Document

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
    stored = published(folder)
    try:
        changed = _change(folder, stored)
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


def _change(folder: SiteFolder, stored: Document) -> Reason | None:
    """Return what has happened to the site since the verdicts were made, if anything has."""
    with suppress(FileNotFoundError):
        if folder.failure.read_text(encoding="utf-8") == stored.get("run", ""):
            return say("outdated/failed")
    if not stored.get("inputs"):  # an older release kept too little to vouch for a slab
        if sha256_of(folder.description) != stored.get("intake", {}).get("description_sha256"):
            return say("outdated/file", file=folder.description.name)
        return say("outdated/release") if any(one["status"] == "ready" for one in stored["zones"]) else None
    if not (folder.evidence.exists() and folder.indexes[0].exists()):
        return say("outdated/store")
    inputs = InputState(**stored["inputs"])
    if name := inputs.changed_file(folder):
        return say("outdated/file", file=name)
    if stored["ceilings_rh"] and inputs.lacks_messages(folder):
        # The readers are slow to import.
        from slabwatch.config.reading import load_site
        from slabwatch.verdict.pushed import has_wet_messages

        if has_wet_messages(folder, load_site(folder.path), inputs.journals, stored["ceilings_rh"]):
            return say("outdated/pushed")
    return None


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
        with suppress(OSError):
            if standing is not None:
                write_text(folder.failure, standing)
        withdraw_pages(folder)
        raise


def withdraw_pages(folder: SiteFolder) -> None:
    """Mark each page in reports/ that shows a "ready" as outdated, until a run writes it anew."""
    for path in (folder.report, *folder.report.parent.glob("floor.*.html")):
        with suppress(OSError):
            if b" data-ready " in (page := path.read_bytes()) and b"<body data-outdated" not in page:
                write_bytes(path, page.replace(b"<body ", b"<body data-outdated ", 1))
