"""Keep a spare copy of each act that must outlast a setback: a signature, or the revoking of a token."""

import json
from collections.abc import Sequence
from contextlib import suppress

from slabwatch.files import short_hash, write_text
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import Entry, Kind


def keep_spare(folder: SiteFolder, entries: Sequence[Entry]) -> None:
    """Copy some entries that are in the ledger to a file of their own."""
    rows = [(entry.kind, entry.key, entry.body) for entry in entries if entry.kind != Kind.SETBACK]
    with suppress(OSError):  # the act itself is on disk, and must not be reported as failed
        write_text(folder.spares / f"{entries[-1].number:012}-{short_hash(rows)}.json", json.dumps(rows))


def take_back_spares(folder: SiteFolder) -> None:
    """Add the entries that the ledger has forgotten to it again, in their order."""
    if not ledger.entries(folder, Kind.SETBACK):
        return
    for path in sorted(folder.spares.glob("[0-9]*.json")):
        with suppress(ValueError):  # it is damaged
            rows = [(Kind(kind), key, body) for kind, key, body in json.loads(path.read_bytes())]
            if lost := [row for row in rows if not _is_in_ledger(folder, *row)]:
                with acting(folder, is_marked=False) as act:
                    for row in lost:
                        act.add(*row)


def _is_in_ledger(folder: SiteFolder, kind: Kind, key: str, body: object) -> bool:
    return any(entry.body == body for entry in ledger.history(folder, kind, key))
