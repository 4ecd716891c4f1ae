"""Keep a spare copy of each act that must outlast a setback: a signature, or the revoking of a token."""

import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from slabwatch.files import short_hash, write_text
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import EntryKind, LedgerEntry


def keep_spare(folder: SiteFolder, entries: Sequence[LedgerEntry]) -> None:
    """Copy some entries that are in the ledger to a file of their own."""
    rows = [(entry.kind, entry.key, entry.body) for entry in entries if entry.kind != EntryKind.SETBACK]
    name = f"{entries[-1].number:012}-{short_hash(rows)}.json"  # so that the files sort in the ledger's order
    with suppress(OSError):  # the act itself is on disk, and must not be reported as failed
        write_text(folder.spares / name, json.dumps(rows))


def take_back_spares(folder: SiteFolder) -> None:
    """Add the entries that the ledger has forgotten to it again, in their order."""
    if not ledger.entries(folder, EntryKind.SETBACK):
        return
    for path in sorted(folder.spares.glob("[0-9]*.json")):
        with suppress(ValueError):  # it is damaged
            _take_back(folder, json.loads(path.read_bytes()))


def _take_back(folder: SiteFolder, rows: list[list[Any]]) -> None:
    """Add one spare's lost rows to the ledger, as one act. Each row is a kind, a key and a body."""
    lost = []
    for kind, key, body in rows:
        if not _is_in_ledger(folder, EntryKind(kind), key, body):
            lost.append((EntryKind(kind), key, body))
    if not lost:
        return
    with acting(folder, is_marked=False) as act:
        for kind, key, body in lost:
            act.add(kind, key, body)


def _is_in_ledger(folder: SiteFolder, kind: EntryKind, key: str, body: object) -> bool:
    return any(entry.body == body for entry in ledger.history(folder, kind, key))
