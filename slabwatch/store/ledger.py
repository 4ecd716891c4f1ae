"""The ledger holds all that cannot be made again. It is only added to, with one transaction for one act.

Its entries are in the order of their numbers, whatever the clock said. Reading never changes a store.
"""

import sqlite3
import threading
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from slabwatch.store import ledger_file, marks, side_files
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger_file import DamagedLedgerError, EntryKind, LedgerEntry, as_stored, select, utc_now
from slabwatch.store.migrations import mend_ledger, upgrade
from slabwatch.store.setbacks import unnoticed_setbacks

Answer = TypeVar("Answer")
_LATEST_OF_EACH_KEY = "number IN (SELECT max(number) FROM entries WHERE kind = ? GROUP BY key)"
_WRITING = defaultdict[Path, threading.Lock](threading.Lock)  # SQLite would let threads wait by sleeping


def entries(folder: SiteFolder, *kinds: EntryKind, after: int = 0) -> list[LedgerEntry]:
    """Return the entries of some kinds in order: all of them, or those after a number."""
    blanks = ", ".join("?" * len(kinds))
    condition = f"kind IN ({blanks}) AND number > ?"
    return _read(folder, kinds, lambda db: select(db, condition, [*kinds, after]))


def history(folder: SiteFolder, kind: EntryKind, key: str) -> list[LedgerEntry]:
    """Return all entries of one key, in order."""
    return _read(folder, [kind], lambda db: select(db, "kind = ? AND key = ?", [kind, key]))


def latest(folder: SiteFolder, kind: EntryKind, key: str = "") -> LedgerEntry | None:
    return _read(folder, [kind], lambda db: _latest(db, kind, key))


def latest_by_key(folder: SiteFolder, kind: EntryKind) -> list[LedgerEntry]:
    """Return the latest entry of each key, in order."""
    return _read(folder, [kind], lambda db: select(db, _LATEST_OF_EACH_KEY, [kind]))


def value(folder: SiteFolder, kind: EntryKind, key: str = "") -> Any:
    """Return the body of a key's latest entry, or None."""
    return _body(latest(folder, kind, key))


def values(folder: SiteFolder, kind: EntryKind) -> dict[str, Any]:
    """Return the present value of each key that has one."""
    return _read(folder, [kind], lambda db: _values(db, kind))


def last_number(folder: SiteFolder) -> int:
    return _read(folder, [], ledger_file.last_number)


def has_unnoticed_setback(folder: SiteFolder, unknown_files: Collection[str] = ()) -> bool:
    """Tell whether the store has gone back in time since the ledger was last written."""
    present_marks = marks.marks_in(folder)
    setbacks = _read(folder, [], lambda db: unnoticed_setbacks(db, present_marks, unknown_files, utc_now()))
    return bool(setbacks)


def _read(
    folder: SiteFolder, kinds: Collection[EntryKind], query: Callable[[sqlite3.Connection], Answer]
) -> Answer:
    """Query the ledger, or else an older store's side files, or else what a damaged ledger still holds."""
    folder.stored_format()  # raises for a newer slabwatch's store
    stand_in = []
    if not folder.ledger.exists():
        stand_in = side_files.entries(folder, kinds)
    if folder.ledger.exists():  # asked again, since an upgrade may have moved the side files meanwhile
        try:
            with ledger_file.connected(folder.ledger) as db:
                return query(db)
        except DamagedLedgerError:
            stand_in = ledger_file.salvage(folder.ledger)
    with ledger_file.in_memory(stand_in) as db:
        return query(db)


def _latest(db: sqlite3.Connection, kind: EntryKind, key: str) -> LedgerEntry | None:
    newest = select(db, "number = (SELECT max(number) FROM entries WHERE kind = ? AND key = ?)", [kind, key])
    if not newest:
        return None
    return newest[0]


def _body(entry: LedgerEntry | None) -> Any:
    if entry is None:
        return None
    return entry.body


def _values(db: sqlite3.Connection, kind: EntryKind) -> dict[str, Any]:
    newest = select(db, _LATEST_OF_EACH_KEY, [kind])
    return {entry.key: entry.body for entry in newest if entry.body is not None}


@dataclass
class Act:
    """One transaction of the ledger. Either all that it adds reaches the disk, or none of it does."""

    db: sqlite3.Connection
    time: datetime
    added: list[LedgerEntry] = field(default_factory=list)
    afterwards: list[Callable[[], None]] = field(default_factory=list)  # called once it is on disk

    def add(self, kind: EntryKind, key: str, body: Any) -> None:
        entry = LedgerEntry(ledger_file.last_number(self.db) + 1, self.time, kind, key, body)
        ledger_file.insert(self.db, [entry])
        self.added.append(entry)

    def value(self, kind: EntryKind, key: str = "") -> Any:
        return _body(_latest(self.db, kind, key))

    def values(self, kind: EntryKind) -> dict[str, Any]:
        return _values(self.db, kind)

    def set(self, kind: EntryKind, key: str, body: Any) -> None:
        """Give a key a value, unless it has that already."""
        if self.value(kind, key) != as_stored(body):
            self.add(kind, key, body)

    def set_all(self, kind: EntryKind, bodies: Mapping[str, Any]) -> None:
        """Make these the only values of their kind. Just the differences are added."""
        before = self.values(kind)
        after = as_stored(bodies)
        for key in before | after:
            if before.get(key) != after.get(key):
                self.add(kind, key, after.get(key))

    def remove_messages(self, key: str, up_to: int) -> None:
        """Remove a journal's messages up to an entry's number. Nothing else is ever removed."""
        removal = "DELETE FROM entries WHERE kind = ? AND key = ? AND number <= ?"
        self.db.execute(removal, [EntryKind.MESSAGE, key, up_to])


@contextmanager
def acting(folder: SiteFolder, is_marked: bool = True, unknown_files: Collection[str] = ()) -> Iterator[Act]:
    """Yield an act, and commit it. It begins by noting any setback, which its own entries would hide.

    Args:
        folder: The site, whose store is made or upgraded first.
        is_marked: Whether losing the act would be a setback. A run's bookkeeping is not marked, so a store
            whose newer ledger is put back has caught up, even if it has been run meanwhile.
        unknown_files: The hashes of kept files that the ledger does not know.
    """
    upgrade(folder)
    with _WRITING[folder.ledger]:
        with _mending(folder), ExitStack() as stack:
            try:
                act, known_marks = _begin(stack, folder, unknown_files)
            except DamagedLedgerError:
                mend_ledger(folder)
                act, known_marks = _begin(stack, folder, unknown_files)
            yield act
            act.db.commit()
        if is_marked and act.added:
            marks.move_mark(folder, act.added[-1], known_marks)
    for step in act.afterwards:
        step()


def _begin(stack: ExitStack, folder: SiteFolder, unknown_files: Collection[str]) -> tuple[Act, list[str]]:
    """Begin a transaction that `stack` ends. Return it with the marks that its own mark will replace."""
    with ExitStack() as opening:
        db = opening.enter_context(ledger_file.connected(folder.ledger))
        db.execute("PRAGMA synchronous = EXTRA")  # so that no power cut leaves a mark ahead of its entry
        db.execute("BEGIN IMMEDIATE")
        act = Act(db, utc_now())
        present_marks = marks.marks_in(folder)
        known_marks = [mark for mark in present_marks if marks.is_known(db, mark)]
        for cause, body in unnoticed_setbacks(db, present_marks, unknown_files, act.time).items():
            act.add(EntryKind.SETBACK, cause, body)
        stack.push(opening.pop_all())  # only now, so that a failure above closes the connection at once
    return act, known_marks


@contextmanager
def _mending(folder: SiteFolder) -> Iterator[None]:
    """Mend a ledger in which an act meets damage, so that the act can be tried again."""
    try:
        yield
    except DamagedLedgerError:
        mend_ledger(folder)
        raise
