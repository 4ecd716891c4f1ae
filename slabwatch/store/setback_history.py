"""Read a store's setbacks from its ledger, with what has followed each."""

from dataclasses import replace
from datetime import datetime

from slabwatch.store import ledger
from slabwatch.store.folder import SPOTS_SOURCE, TYPED_FILES, SiteFolder
from slabwatch.store.ledger_file import EntryKind, LedgerEntry
from slabwatch.store.setbacks import CLOCK, OLDER_FILE, Setback


def read_setbacks(folder: SiteFolder) -> list[Setback]:
    """Return every setback that a site has had: those of its typed files, and then those of its store."""
    setbacks = []
    for name in TYPED_FILES:
        setbacks += _older_copies(folder, name)
    for entry in ledger.entries(folder, EntryKind.SETBACK):
        setbacks.append(_with_sequel(folder, entry))
    return setbacks


def _with_sequel(folder: SiteFolder, noted: LedgerEntry) -> Setback:
    """Return an entry's setback, with whether a person entered anything while the clock was behind.

    Such an edit or spot reading may seem older than it is.
    """
    setback = Setback.of(noted)
    if setback.cause != CLOCK or not setback.last_time:
        return setback
    for entry in ledger.entries(folder, EntryKind.CHANGE, EntryKind.KEPT, after=noted.number):
        is_by_person = entry.kind == EntryKind.CHANGE or entry.body["source"] == SPOTS_SOURCE
        if is_by_person and entry.time < setback.last_time:
            return replace(setback, has_misdated_entries=True)
    return setback


def _older_copies(folder: SiteFolder, name: str) -> list[Setback]:
    """Find each time that an older copy of a typed file has undone an edit, and has stayed.

    That is when the file returns to a content that it had before the last edit in the pages.
    """
    versions = ledger.history(folder, EntryKind.KEPT, name)
    hashes = [version.body["sha256"] for version in versions]
    setbacks = []
    last_index_by_hash: dict[str, int] = {}
    last_edit_index = -1
    for index, version in enumerate(versions):
        sha256 = hashes[index]
        if version.body.get("is_edit"):
            last_edit_index = index
        elif sha256 in last_index_by_hash and last_index_by_hash[sha256] < last_edit_index:
            lost_sha256 = hashes[index - 1]
            was_put_back = lost_sha256 in hashes[index:]
            if not was_put_back:
                edited = datetime.fromisoformat(versions[last_edit_index].body["arrived"])
                setbacks.append(Setback(OLDER_FILE, version.time, edited, file=name, lost_sha256=lost_sha256))
        last_index_by_hash[sha256] = index
    return setbacks
