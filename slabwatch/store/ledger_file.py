"""Read and write store/ledger.sqlite, which is one table of numbered entries.

It uses SQLite's rollback journal and not its write-ahead log. So it is one file, which can be copied, and
read from a read-only disk.
"""

import hashlib
import json
import sqlite3
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path
from typing import Any

from slabwatch.errors import SlabwatchError
from slabwatch.files import replacing
from slabwatch.messages import Message

WAIT_S = 60  # for another writer, each of which takes milliseconds
_CHECKED_AT_ONCE = 10_000  # entries; a writer gets its turn between two such batches
_SCHEMA = """
CREATE TABLE entries (
    number INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, kind TEXT NOT NULL, key TEXT NOT NULL,
    body TEXT NOT NULL, sha256 TEXT NOT NULL);
CREATE INDEX by_key ON entries (kind, key);
CREATE TRIGGER never_changed BEFORE UPDATE ON entries
    BEGIN SELECT raise(ABORT, 'append-only'); END;
CREATE TRIGGER never_removed BEFORE DELETE ON entries WHEN old.kind != 'message'
    BEGIN SELECT raise(ABORT, 'append-only'); END;
"""
_DAMAGE = {sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR}  # the last for a lost table


class EntryKind(StrEnum):
    """What a ledger entry is about.

    The values are stored, so they can never change. Each comment says what such an entry's key is.
    """

    BEGUN = "begun"  # none: the ledger's first act ends with this
    KEPT = "kept"  # a kept file's name
    SEEN = "seen"  # a file's name; the body is its size and times when it was last kept
    MESSAGE = "message"  # a day and a source. It is removed once it is in a kept file
    EVIDENCE = "evidence"  # one part of the kept evidence
    REASON = "reason"  # an exclusion's id
    CHANGE = "change"  # the file that a person changed, or "signatures" or "tokens"
    DESCRIBED = "described"  # a table of site.toml, as far as the changes have been logged
    SAVE = "save"  # none: the files that an edit has yet to write
    RECEIPT = "receipt"  # the key of the filled-in form that made a save
    UNDONE = "undone"  # the id of a save that has been taken back
    RECORD = "record"  # a record's number
    DOCUMENT = "document"  # a record's number, its count of signatures and its language
    TOKEN = "token"  # a token's hash
    ARCHIVED = "archived"  # none: the day on which the job was closed
    OUTBOX = "outbox"  # a field of the outbox of notices
    SESSION = "session"  # a hash of the source that a broker keeps messages for
    RUN = "run"  # "published", "failed" or "inputs"
    FORECAST = "forecast"  # a day
    BACKUP = "backup"  # none: only a backup's copy of the ledger ends with this
    SETBACK = "setback"  # what made the store go back in time


# These rest on the count of the kept files, which is wrong if one has been lost.
_COUNTING = (EntryKind.KEPT, EntryKind.SEEN, EntryKind.REASON)


@dataclass(frozen=True)
class LedgerEntry:
    """One row of the ledger."""

    number: int  # gives the order
    time: datetime  # UTC, by the computer's clock, which may have been wrong
    kind: str
    key: str
    body: Any  # as JSON has it. None means that the key no longer has a value


class DamagedLedgerError(SlabwatchError):
    def __init__(self, path: Path | str) -> None:
        super().__init__(Message("store/ledger_damaged", file=path))


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


@contextmanager
def connected(path: Path) -> Iterator[sqlite3.Connection]:
    """Yield a connection to a ledger that exists. It is brief, since Windows cannot replace an open file."""
    try:
        with closing(sqlite3.connect(path, timeout=WAIT_S, isolation_level=None)) as db:
            yield db
    except (_ChangedEntryError, UnicodeDecodeError):
        raise DamagedLedgerError(path) from None
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT)  # garbled text has none
        primary_code = code & 0xFF  # without the bits that give the details
        if primary_code in _DAMAGE:
            raise DamagedLedgerError(path) from None
        raise SlabwatchError(Message("store/ledger_unusable", file=path, error=error)) from None


@contextmanager
def in_memory(entries: Iterable[LedgerEntry]) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(_SCHEMA)
        insert(db, entries)
        yield db


def create(path: Path, entries: Iterable[LedgerEntry]) -> None:
    """Write a whole ledger, which appears only once it is on disk."""
    with replacing(path) as partial:
        partial.unlink(missing_ok=True)
        with connected(partial) as db:
            db.executescript(f"PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; {_SCHEMA} BEGIN;")
            insert(db, entries)
            db.commit()
        # SQLite would apply an earlier ledger's unfinished transaction to this one.
        path.with_name(f"{path.name}-journal").unlink(missing_ok=True)


def insert(db: sqlite3.Connection, entries: Iterable[LedgerEntry]) -> None:
    db.executemany("INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?)", map(_row_with_hash, entries))


def select(db: sqlite3.Connection, condition: str, values: Sequence[object] = ()) -> list[LedgerEntry]:
    """Return the entries that meet a condition, in order, each checked against its hash."""
    rows = db.execute(f"SELECT * FROM entries WHERE {condition} ORDER BY number", values).fetchall()
    return [_checked(row) for row in rows]


def last_number(db: sqlite3.Connection) -> int:
    """Return the highest number that has been given out, even if that entry was a message and is gone."""
    row = db.execute("SELECT seq FROM sqlite_sequence").fetchone()
    if row is None:
        return 0
    return int(row[0])


def verify(path: Path) -> None:
    """Raise if any part of the file is damaged, or any entry no longer fits its hash."""
    with connected(path) as db:
        if db.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
            raise DamagedLedgerError(path)
        for start in range(0, last_number(db), _CHECKED_AT_ONCE):
            rows = db.execute("SELECT * FROM entries WHERE number > ? LIMIT ?", [start, _CHECKED_AT_ONCE])
            if not all(map(_fits_hash, rows.fetchall())):
                raise DamagedLedgerError(path)


def salvage(path: Path) -> list[LedgerEntry]:
    """Return a damaged ledger's entries that can still be read, and that fit their hashes.

    After the first damage, it leaves out those that count the kept files, since one of these may be missing.
    They are found again from the files' labels and from site.toml.
    """
    sound: dict[int, LedgerEntry] = {}
    first_damage = sys.maxsize
    for order in ("ASC", "DESC"):  # a damaged page ends a scan, so both ends are tried
        number = 0
        try:
            with connected(path) as db:
                db.execute("PRAGMA writable_schema = ON")  # or SQLite refuses a file that is cut short
                for row in db.execute(f"SELECT * FROM entries ORDER BY number {order}"):
                    number = row[0]
                    if _fits_hash(row):
                        sound[number] = _checked(row)
                    else:
                        first_damage = min(first_damage, number)
            break
        except DamagedLedgerError:
            if order == "ASC":
                first_damage = min(first_damage, number)
    salvaged = []
    for number, entry in sorted(sound.items()):
        if number <= first_damage or entry.kind not in _COUNTING:
            salvaged.append(entry)
    return salvaged


def as_stored(body: Any) -> Any:
    """Return a body as it will be read back, so that it can be compared with one that was."""
    return json.loads(json.dumps(body, default=str))


def hash_of(entry: LedgerEntry) -> str:
    return _hash(_cells(entry))


class _ChangedEntryError(Exception):
    """An entry no longer fits its hash."""


def _cells(entry: LedgerEntry) -> tuple[int, str, str, str, str]:
    body = json.dumps(entry.body, default=str, separators=(",", ":"))
    return entry.number, entry.time.isoformat(), str(entry.kind), entry.key, body


def _row_with_hash(entry: LedgerEntry) -> tuple[object, ...]:
    cells = _cells(entry)
    return (*cells, _hash(cells))


def _hash(cells: Sequence[object]) -> str:
    return hashlib.sha256("\n".join(map(str, cells)).encode()).hexdigest()


def _fits_hash(row: Sequence[Any]) -> bool:
    *cells, sha256 = row
    return bool(_hash(cells) == sha256)


def _checked(row: Sequence[Any]) -> LedgerEntry:
    if not _fits_hash(row):
        raise _ChangedEntryError
    number, time, kind, key, body, _ = row
    return LedgerEntry(number, datetime.fromisoformat(time), kind, key, json.loads(body))
