"""Put pushed messages into the ledger at once. A run then keeps each source's day as one file.

That file is the day's journal. In the ledger, a message's key is its day and source: "2026-01-31.gateway".
"""

from collections.abc import Iterator
from datetime import datetime, timedelta

from slabwatch.errors import SlabwatchError
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import EntryKind, LedgerEntry

PREFIX = "live:"  # of a journal's name among the kept files
MAX_DAY_BYTES = 50_000_000


class JournalFullError(SlabwatchError):
    """A source has sent its day's limit."""


def append(folder: SiteFolder, source: str, lines: bytes) -> None:
    """Add some lines of JSON to a source's journal of today. Return once they are on disk."""
    with acting(folder) as act:
        key = f"{act.time:%Y-%m-%d}.{source}"
        last = act.value(EntryKind.MESSAGE, key)
        day_bytes = len(lines)
        if last:
            day_bytes += last["day_bytes"]
        if day_bytes > MAX_DAY_BYTES:
            raise JournalFullError(f"{source} has sent its limit of {MAX_DAY_BYTES // 10**6} MB for today.")
        act.add(EntryKind.MESSAGE, key, {"lines": lines.decode(), "day_bytes": day_bytes})


def sources(folder: SiteFolder) -> set[str]:
    """Return the sources that have sent anything in the last days."""
    return {_source(last) for last in ledger.latest_by_key(folder, EntryKind.MESSAGE)}


def open_names(folder: SiteFolder) -> set[str]:
    """Return the names, among the kept files, of the journals whose messages are still in the ledger."""
    return {_kept_name(last) for last in ledger.latest_by_key(folder, EntryKind.MESSAGE)}


def newest_number(folder: SiteFolder) -> int:
    """Return the ledger's number of the newest message, or 0 if none has come in the last days."""
    return max((last.number for last in ledger.latest_by_key(folder, EntryKind.MESSAGE)), default=0)


def pushed_after(folder: SiteFolder, number: int) -> Iterator[tuple[str, bytes]]:
    """Yield each source with the lines that it has sent after some entry of the ledger."""
    by_source: dict[str, list[LedgerEntry]] = {}
    for message in ledger.entries(folder, EntryKind.MESSAGE, after=number):
        by_source.setdefault(_source(message), []).append(message)
    for source, messages in by_source.items():
        yield source, _lines(messages)


def keep_journals(folder: SiteFolder, kept: KeptFiles, now: datetime) -> None:
    """Keep the new messages, and remove those of the days that are over from the ledger."""
    yesterday = f"{now - timedelta(days=1):%Y-%m-%d}"
    for last in ledger.latest_by_key(folder, EntryKind.MESSAGE):
        name = _kept_name(last)
        if kept.seen.get(name) != [last.number]:
            messages = ledger.history(folder, EntryKind.MESSAGE, last.key)
            # Any that have come in the meantime are left for the next run.
            content = _lines([message for message in messages if message.number <= last.number])
            with kept.acting() as act:
                kept.keep_content(act, content, name, _source(last), now.isoformat())
                act.add(EntryKind.SEEN, name, [last.number])
        if _day(last) < yesterday:
            with acting(folder, is_marked=False) as act:
                act.remove_messages(last.key, last.number)


def _kept_name(message: LedgerEntry) -> str:
    return f"{PREFIX}{_source(message)}/{_day(message)}.jsonl"


def _day(message: LedgerEntry) -> str:
    return message.key.partition(".")[0]


def _source(message: LedgerEntry) -> str:
    return message.key.partition(".")[2]


def _lines(messages: list[LedgerEntry]) -> bytes:
    return "".join(message.body["lines"] for message in messages).encode(errors="surrogateescape")
