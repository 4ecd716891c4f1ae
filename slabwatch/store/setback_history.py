"""Read a store's setbacks from its ledger, with what has followed each."""

from dataclasses import replace
from datetime import datetime

from slabwatch.store import ledger
from slabwatch.store.folder import SPOTS_SOURCE, TYPED_FILES, SiteFolder
from slabwatch.store.ledger_file import Entry, Kind
from slabwatch.store.setbacks import CLOCK, OLDER_FILE, Setback


def read_setbacks(folder: SiteFolder) -> list[Setback]:
    setbacks = [setback for name in TYPED_FILES for setback in _older_copies(folder, name)]
    return setbacks + [_with_sequel(folder, entry) for entry in ledger.entries(folder, Kind.SETBACK)]


def _with_sequel(folder: SiteFolder, noted: Entry) -> Setback:
    """Tell whether a clock that was set back has dated anything. That may now seem older than it is."""
    setback = Setback.of(noted)
    if setback.cause != CLOCK or not setback.last_time:
        return setback
    later = ledger.entries(folder, Kind.CHANGE, Kind.KEPT, after=noted.number)
    typed = [entry for entry in later if entry.kind == Kind.CHANGE or entry.body["source"] == SPOTS_SOURCE]
    return replace(setback, has_misdated_entries=any(entry.time < setback.last_time for entry in typed))


def _older_copies(folder: SiteFolder, name: str) -> list[Setback]:
    """Find each time that an older copy of a typed file has undone an edit, and has stayed."""
    versions = ledger.history(folder, Kind.KEPT, name)
    hashes = [version.body["sha256"] for version in versions]
    setbacks, last_seen, last_edit = [], dict[str, int](), -1
    for index, (version, sha256) in enumerate(zip(versions, hashes, strict=True)):
        if version.body.get("is_edit"):
            last_edit = index
        elif last_seen.get(sha256, index) < last_edit:
            lost, edited = hashes[index - 1], datetime.fromisoformat(versions[last_edit].body["arrived"])
            if lost not in hashes[index:]:  # it has not been put back
                setbacks.append(Setback(OLDER_FILE, version.time, edited, file=name, lost_sha256=lost))
        last_seen[sha256] = index
    return setbacks
