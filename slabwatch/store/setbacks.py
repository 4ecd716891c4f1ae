"""Notice that a store has gone back in time. What it has lost may have shown a wet place."""

import sqlite3
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from slabwatch.files import short_hash
from slabwatch.store.ledger_file import Entry, Kind, select
from slabwatch.store.marks import is_known

OLDER, DAMAGED, BACKUP, CLOCK, OLDER_FILE = "older", "damaged", "backup", "clock", "file"
CLOCK_SLACK = timedelta(minutes=10)  # ours: far more than a time server corrects, or two machines differ


@dataclass(frozen=True)
class Setback:
    cause: str
    noticed: datetime
    last_time: datetime | None  # of the last entry before it; None if the whole ledger was lost
    has_misdated_entries: bool = False  # something was entered while the clock was behind
    file: str = ""  # a typed file that has gone back,
    lost_sha256: str = ""  # and the hash of its newest version

    @classmethod
    def of(cls, entry: Entry) -> "Setback":
        last_time = entry.body["last_time"]
        return cls(entry.key, entry.time, datetime.fromisoformat(last_time) if last_time else None)

    @property
    def id(self) -> str:
        return short_hash(self.cause, self.noticed, self.file)


def setback_body(last: Entry | None, traces: Collection[str] = ()) -> dict[str, Any]:
    """Return a setback's entry. Its `traces` are the marks and kept files that showed it."""
    return {"last_time": last.time.isoformat() if last else None, "traces": sorted(traces)}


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
    traces = {mark for mark in marks if not is_known(db, mark)} | set(unknown_files)
    if traces:
        for earlier in select(db, "kind = ?", [Kind.SETBACK]):
            traces -= set(earlier.body["traces"])
    newest = select(db, "number = (SELECT max(number) FROM entries)")
    last = newest[0] if newest else None
    setbacks = {}
    if last and last.kind == Kind.BACKUP:
        setbacks[BACKUP] = setback_body(last, traces)
    elif traces:
        setbacks[OLDER] = setback_body(last, traces)
    if last and now < last.time - CLOCK_SLACK:
        setbacks[CLOCK] = setback_body(last)
    return setbacks


def standing(setbacks: Sequence[Setback], answered: Collection[str], now: datetime) -> list[Setback]:
    """Return the setbacks that still keep a site from being ready. `answered` has the ids with a reason.

    Only the latest loss of data counts, since whoever answers it checks all of the floors. A clock that was
    set back needs no reason once it has caught up, if nothing was entered meanwhile.
    """
    losses = [setback for setback in setbacks if setback.cause in (OLDER, DAMAGED, BACKUP)]
    open_setbacks = losses[-1:]
    for setback in setbacks:
        is_behind = setback.cause == CLOCK and now < (setback.last_time or now)
        if is_behind or setback.has_misdated_entries or setback.cause == OLDER_FILE:
            open_setbacks.append(setback)
    return [setback for setback in open_setbacks if setback.id not in answered]
