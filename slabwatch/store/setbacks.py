"""Notice that a store has gone back in time. What it has lost may have shown a wet place."""

import sqlite3
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from slabwatch.files import short_hash
from slabwatch.store.ledger_file import EntryKind, LedgerEntry, select
from slabwatch.store.marks import is_known

# The causes of a setback.
OLDER = "older"  # an older ledger has been copied over a newer one
DAMAGED = "damaged"  # a part of the ledger, or all of it, has been lost
BACKUP = "backup"  # the store was unpacked from a backup
CLOCK = "clock"  # the computer's clock is behind the last entry
OLDER_FILE = "file"  # site.toml or a file of spot readings has returned to an older version

CLOCK_SLACK = timedelta(minutes=10)  # ours: far more than a time server corrects, or two machines differ


@dataclass(frozen=True)
class Setback:
    """One time that a store has gone back in time. Its times are in UTC."""

    cause: str
    noticed: datetime
    last_time: datetime | None  # of the last entry before it; None if the whole ledger was lost
    has_misdated_entries: bool = False  # something was entered while the clock was behind
    file: str = ""  # a typed file that has gone back,
    lost_sha256: str = ""  # and the hash of its newest version

    @classmethod
    def of(cls, entry: LedgerEntry) -> "Setback":
        last_time = None
        if entry.body["last_time"]:
            last_time = datetime.fromisoformat(entry.body["last_time"])
        return cls(cause=entry.key, noticed=entry.time, last_time=last_time)

    @property
    def id(self) -> str:
        return short_hash(self.cause, self.noticed, self.file)


def setback_body(last: LedgerEntry | None, traces: Collection[str] = ()) -> dict[str, Any]:
    """Return a setback's entry. Its `traces` are the marks and kept files that showed it."""
    last_time = None
    if last:
        last_time = last.time.isoformat()
    return {"last_time": last_time, "traces": sorted(traces)}


def unnoticed_setbacks(
    db: sqlite3.Connection, marks: Collection[str], unknown_files: Collection[str], now: datetime
) -> dict[str, dict[str, Any]]:
    """Return, by their causes, the entries that the ledger lacks for the setbacks that it has had.

    Args:
        db: The ledger.
        marks: The marks in the store. They must have been listed before the ledger was read.
        unknown_files: The hashes of the kept files that the ledger does not know.
        now: The computer's clock, in UTC.
    """
    unknown_marks = {mark for mark in marks if not is_known(db, mark)}
    traces = unknown_marks | set(unknown_files)
    if traces:  # those that an earlier setback accounts for are no news
        for earlier in select(db, "kind = ?", [EntryKind.SETBACK]):
            traces -= set(earlier.body["traces"])
    newest = select(db, "number = (SELECT max(number) FROM entries)")
    last = newest[0] if newest else None
    setbacks = {}
    if last and last.kind == EntryKind.BACKUP:
        setbacks[BACKUP] = setback_body(last, traces)
    elif traces:
        setbacks[OLDER] = setback_body(last, traces)
    if last and now < last.time - CLOCK_SLACK:
        setbacks[CLOCK] = setback_body(last)
    return setbacks


def open_setbacks(setbacks: Sequence[Setback], answered: Collection[str], now: datetime) -> list[Setback]:
    """Return the setbacks that still keep a site from being ready. `answered` has the ids with a reason.

    Only the latest loss of data counts, since whoever answers it checks all of the floors. A clock that was
    set back needs no reason once it has caught up, if nothing was entered meanwhile.
    """
    losses = [setback for setback in setbacks if setback.cause in (OLDER, DAMAGED, BACKUP)]
    unmended = []
    if losses:
        unmended.append(losses[-1])
    for setback in setbacks:
        is_behind = setback.cause == CLOCK and setback.last_time is not None and now < setback.last_time
        if is_behind or setback.has_misdated_entries or setback.cause == OLDER_FILE:
            unmended.append(setback)
    return [setback for setback in unmended if setback.id not in answered]
