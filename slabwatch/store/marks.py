"""Mark how far the ledger has come, with an empty file that is named after its latest entry.

Copying an older ledger or backup over the folder removes no file. So a mark that the ledger does not know
shows that it has gone back in time. A mark is made only after its entry, so a kill does not look the same.
"""

import re
import sqlite3
from collections.abc import Iterable
from contextlib import suppress

from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger_file import LedgerEntry, hash_of, last_number, select

_NAME = re.compile(r"\d{1,18}-[0-9a-f]{12}")


def marks_in(folder: SiteFolder) -> list[str]:
    return sorted(path.name for path in folder.marks.glob("*") if _NAME.fullmatch(path.name))


def is_known(db: sqlite3.Connection, mark: str) -> bool:
    """Tell whether the ledger has had the entry that a mark is named after."""
    number = int(mark.partition("-")[0])
    marked = select(db, "number = ?", [number])
    if marked:
        return _name(marked[0]) == mark
    return number <= last_number(db)  # it was a message, which has been kept since


def move_mark(folder: SiteFolder, entry: LedgerEntry, earlier: Iterable[str]) -> None:
    """Mark an entry, and then remove some earlier marks."""
    with suppress(OSError):  # the act itself is on disk, and must not be reported as failed
        folder.marks.mkdir(exist_ok=True)
        (folder.marks / _name(entry)).touch()
        for mark in earlier:
            (folder.marks / mark).unlink(missing_ok=True)


def _name(entry: LedgerEntry) -> str:
    return f"{entry.number}-{hash_of(entry)[:12]}"
