"""Write pushed messages to disk at once, in one file for each source and day. A run then keeps that file."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import quote, unquote

from slabwatch.errors import SlabwatchError
from slabwatch.files import append_lines, sync_folder
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles

PREFIX = "live:"  # of a journal's name among the kept files
MAX_DAY_BYTES = 50_000_000
_NAME = re.compile(r"(\d{4}-\d\d-\d\d)\.(.+)\.jsonl")


class JournalFullError(SlabwatchError):
    """A source has sent its day's limit."""


def append(folder: SiteFolder, source: str, lines: bytes) -> None:
    """Return once the lines are on disk. No lock is needed, since each write is added whole."""
    path = folder.journals / f"{datetime.now(UTC):%Y-%m-%d}.{quote(source, safe='')}.jsonl"
    try:
        size = path.stat().st_size
    except FileNotFoundError:
        size = 0
        folder.stored_format()
    if size + len(lines) > MAX_DAY_BYTES:
        raise JournalFullError(f"{source} has sent its limit of {MAX_DAY_BYTES // 10**6} MB for today.")
    append_lines(path, lines)


def journals(folder: SiteFolder) -> list[tuple[str, str, Path]]:
    """Return each journal's day, source and path."""
    named = ((_NAME.fullmatch(path.name), path) for path in sorted(folder.journals.glob("*.jsonl")))
    return [(name[1], unquote(name[2]), path) for name, path in named if name]


def kept_name(day: str, source: str) -> str:
    return f"{PREFIX}{source}/{day}.jsonl"


def newest_state(folder: SiteFolder) -> str:
    """Return a text that changes with each message."""
    found = journals(folder)
    with suppress(FileNotFoundError):  # a run has just removed one
        return " ".join(f"{path.name}:{path.stat().st_size}" for day, _, path in found if day == found[-1][0])
    return ""


def keep_journals(folder: SiteFolder, kept: KeptFiles, now: datetime) -> None:
    """Keep what is new in the journals, and remove those that nothing can be writing to any more."""
    found = journals(folder)
    for day, source, path in found:
        kept.keep(path, kept_name(day, source), source, now.isoformat())
    kept.save()
    yesterday = f"{now - timedelta(days=1):%Y-%m-%d}"
    for path in (path for day, _, path in found if day < yesterday):
        sync_folder(folder.kept)
        path.unlink()
