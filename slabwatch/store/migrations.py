"""Give a store today's format and a sound ledger. A kill can interrupt this, so each step can be repeated."""

import hashlib
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock

from slabwatch.errors import log
from slabwatch.files import replace_file, replacing, write_text
from slabwatch.store import copies, ledger_file, marks, side_files
from slabwatch.store import folder as layout
from slabwatch.store.folder import SiteFolder
from slabwatch.store.format_1 import results_into_duckdb
from slabwatch.store.ledger_file import DamagedLedgerError, EntryKind, LedgerEntry, utc_now
from slabwatch.store.setbacks import DAMAGED, OLDER, setback_body


def upgrade(folder: SiteFolder) -> None:
    """Make a new store, or upgrade an older one, or give a store that has lost its ledger a new one."""
    if folder.stored_format() == layout.FORMAT and folder.ledger.exists():
        return
    with _upgrading(folder):
        stored = folder.stored_format()
        if stored == layout.FORMAT:
            if not folder.ledger.exists():
                _write_after_setback(folder, [], DAMAGED)
            return
        if stored == 1:
            results_into_duckdb(folder)
        if folder.ledger.exists():
            _keep_newer_ledger(folder, stored)
        else:
            _begin_ledger(folder)
        _retire_side_files(folder)
        write_text(folder.format_file, f"{layout.FORMAT}\n")
        if stored:
            log.info("%s: the store is now of format %d", folder.path, layout.FORMAT)


def mend_ledger(folder: SiteFolder) -> None:
    """Check every entry. If the ledger is damaged, keep a copy of it, and go on with what is sound."""
    with _upgrading(folder):
        try:
            ledger_file.verify(folder.ledger)
        except DamagedLedgerError:
            shutil.copyfile(folder.ledger, _free_path(folder, "damaged-ledger"))
            _write_after_setback(folder, ledger_file.salvage(folder.ledger), DAMAGED)


@contextmanager
def _upgrading(folder: SiteFolder) -> Iterator[None]:
    folder.inside("store").mkdir(exist_ok=True)
    with FileLock(folder.store / "upgrade.lock", timeout=600):
        yield


def _begin_ledger(folder: SiteFolder) -> None:
    """Write a ledger with all that the side files hold. A new store has none."""
    entries = side_files.entries(folder)
    for name, path in side_files.typed_copies(folder):
        _keep_typed(folder, entries, name, path.read_bytes())
    for entry in entries:
        if entry.kind == EntryKind.KEPT and not copies.label_path(folder, entry.body["sha256"]).exists():
            copies.put_in_place(folder, entry.body)
    if side_files.has_lost_evidence(folder):
        _append(entries, EntryKind.SETBACK, DAMAGED, setback_body(None))
    _append(entries, EntryKind.BEGUN, "", {"from_format": folder.stored_format()})
    ledger_file.create(folder.ledger, entries)


def _keep_typed(folder: SiteFolder, entries: list[LedgerEntry], name: str, content: bytes) -> None:
    """Keep what the pages had written and no run had seen."""
    kept = [entry.body for entry in entries if entry.kind == EntryKind.KEPT]
    sha256 = hashlib.sha256(content).hexdigest()
    twins = [body for body in kept if body["sha256"] == sha256]  # whose copy serves this file too
    if twins:
        grew_from = twins[0].get("grew_from")
    else:
        grew_from = None
        with replacing(copies.copy_path(folder, sha256)) as partial, copies.compressing(partial) as copy:
            copy.write(content)
    body = {
        "number": len(kept),
        "name": name,
        "sha256": sha256,
        "size": len(content),
        "source": layout.typed_source(name),
        "arrived": utc_now().isoformat(),
        "grew_from": grew_from,
    }
    _append(entries, EntryKind.KEPT, name, body)


def _keep_newer_ledger(folder: SiteFolder, stored: int | None) -> None:
    """Go on with a ledger that lies in a store of an older format.

    Either an upgrade was cut short, or a backup from before the upgrade has been unpacked over the folder.
    """
    entries = ledger_file.salvage(folder.ledger)
    was_cut_short = bool(entries) and entries[-1].kind == EntryKind.BEGUN
    if stored and not was_cut_short:
        _write_after_setback(folder, entries, OLDER, is_dated=False)


def _write_after_setback(
    folder: SiteFolder, entries: list[LedgerEntry], cause: str, is_dated: bool = True
) -> None:
    """Write a new ledger of some entries, and end it with a setback.

    Args:
        folder: The site.
        entries: What is left of the ledger.
        cause: Why something has been lost.
        is_dated: Whether the last of the entries tells how far back the store has gone.
    """
    traces = {*marks.marks_in(folder), *copies.hashes_in(folder)}
    traces -= {entry.body["sha256"] for entry in entries if entry.kind == EntryKind.KEPT}
    last = None
    if entries and is_dated:
        last = entries[-1]
    _append(entries, EntryKind.SETBACK, cause, setback_body(last, traces))
    ledger_file.create(folder.ledger, entries)


def _retire_side_files(folder: SiteFolder) -> None:
    """Move the side files to a backup, once the ledger holds their content."""
    backup = _free_path(folder, "before-format-4")
    for pattern in side_files.PATTERNS:
        for path in list(folder.store.glob(pattern)):
            target = backup / path.relative_to(folder.store)
            target.parent.mkdir(parents=True, exist_ok=True)
            replace_file(path, target)


def _free_path(folder: SiteFolder, name: str) -> Path:
    """Return the first path for a numbered backup that is not taken."""
    number = 1
    while (folder.store / f"{name}.{number}.backup").exists():
        number += 1
    return folder.store / f"{name}.{number}.backup"


def _append(entries: list[LedgerEntry], kind: EntryKind, key: str, body: Any) -> None:
    number = 1
    if entries:
        number = entries[-1].number + 1
    entries.append(LedgerEntry(number, utc_now(), kind, key, body))
