"""Read the kept files that the store has not read yet, or must read again."""

import logging
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from fnmatch import fnmatchcase
from functools import cache, partial

import numpy as np

from slabwatch.config.site import Site
from slabwatch.errors import Note, UnreadableError, log
from slabwatch.ingest.live.reading import read_journal
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import READER_VERSION, read_file
from slabwatch.store import journal, raw
from slabwatch.store.access import Connection, connect, transaction
from slabwatch.store.folder import TYPED_FILES, SiteFolder
from slabwatch.store.kept import DamagedCopyError, KeptFile, KeptFiles
from slabwatch.store.logger_file import LoggerFile

MAX_NAMED_FILES = 5


def matches(name: str, patterns: list[str]) -> bool:
    name = name.casefold()
    return any(
        name == pattern
        or (
            fnmatchcase(name, pattern.replace("**/", "*"))
            and ("**" in pattern or name.count("/") == pattern.count("/"))
        )
        for pattern in map(str.casefold, patterns)
    )


def is_ignored(name: str, sha256: str, ignore: list[str]) -> bool:
    """Tell whether a source's `ignore` has a file, by a pattern or by the start of its hash."""
    by_hash = any(len(start) >= 8 and sha256.startswith(start) for start in ignore)
    return by_hash or matches(name, [*ignore, *(f"**/{pattern}" for pattern in ignore)])


def belonging(site: Site, source: str, kept: KeptFiles, present: set[str]) -> list[KeptFile]:
    """Return a source's kept files.

    A kept file belongs to the sources whose `files` match it. If none does and the export is gone, it stays
    with the source that took it in.
    """
    keys = site.sources[source]
    if keys.service:
        return [entry for entry in kept.entries if entry.name.startswith(f"{keys.place}/")]
    everyone = [pattern for other in site.sources.values() for pattern in other.files]
    return [
        entry
        for entry in kept.entries
        if not entry.covers
        and entry.sha256 not in kept.left_out
        and entry.name.casefold() not in TYPED_FILES
        and not is_ignored(entry.name, entry.sha256, keys.ignore)
        and (
            matches(entry.name, keys.files)
            or (entry.source == source and entry.name not in present and not matches(entry.name, everyone))
        )
    ]


def read_kept(folder: SiteFolder, site: Site, kept: KeptFiles, present: set[str]) -> list[Note]:
    """Store the values of new files. A source is read afresh if the reader or its options have changed."""
    notes = []
    with connect(folder) as db:
        files = raw.files(db)
    with ExitStack() as stack:
        # Only when there is work, since a writer must wait for every reader.
        writer = cache(lambda: stack.enter_context(connect(folder, write=True)))
        for source in site.sources:
            wanted, done = belonging(site, source, kept, present), files[files.source == source]
            numbers, is_outdated = set(done.kept), (done.options != _options_text(site, source)).any()
            held = {(entry.number, entry.sha256) for entry in wanted}
            afresh = is_outdated or not set(zip(done.kept, done.sha256, strict=True)) <= held
            pending = [entry for entry in wanted if afresh or entry.number not in numbers]
            if not pending and not afresh:
                continue
            db = writer()
            # One transaction for the source: until all of it is read again, the old values stand.
            with transaction(db):
                if afresh:
                    again = [entry for entry in pending if entry.number in numbers]
                    with raw.comparing(db, source) as changed:
                        raw.forget_source(db, source)
                        notes += _read_source(db, site, source, again, kept)
                    notes += [_read_again(source, changed)] * bool(changed and is_outdated)
                new = [entry for entry in pending if entry.number not in numbers]
                notes += _read_source(db, site, source, new, kept)
    return notes


def _options_text(site: Site, source: str) -> str:
    """Return all that decides how a source's files read."""
    options = ReadOptions.of(site.sources[source], site.timezone)
    return " ".join(map(str, [*vars(options).values(), _first_wanted(site, source), READER_VERSION]))


def _first_wanted(site: Site, source: str) -> datetime | None:
    """Return where to cut a service's replies. SMHI sends a station's whole archive, whatever was asked."""
    return site.sources[source].start if site.sources[source].service == "smhi" else None


def _read_again(source: str, names: list[str]) -> Note:
    more = f" and {len(names) - MAX_NAMED_FILES} more" * (len(names) > MAX_NAMED_FILES)
    return Note(
        "warning",
        f"sources.{source} was read again, since slabwatch or the source's keys have changed. These files "
        f"now read differently: {', '.join(names[:MAX_NAMED_FILES])}{more}.",
    )


def _read_source(
    db: Connection, site: Site, source: str, pending: list[KeptFile], kept: KeptFiles
) -> list[Note]:
    """Store the values of some files. Return a note on each whose copy is damaged."""
    read_options = ReadOptions.of(site.sources[source], site.timezone)
    options, first = _options_text(site, source), _first_wanted(site, source)

    def read(number: int) -> LoggerFile:
        reader = read_journal if kept.entries[number].name.startswith(journal.PREFIX) else read_file
        logger_file = kept.read(kept.entries[number], partial(reader, options=read_options))
        for at, channel in enumerate(logger_file.channels if first else []):
            wanted = channel.times >= np.datetime64(first)
            logger_file.channels[at] = replace(
                channel, times=channel.times[wanted], values=channel.values[wanted]
            )
        return logger_file

    contained: set[int] = set()  # earlier states of files that grew
    first_new, notes = raw.next_file(db), []
    for entry in reversed(pending):
        if entry.number in contained:
            raw.record_file(db, entry, source, options)
            continue
        log.log(
            logging.INFO if entry.size > 5e6 or len(pending) > 20 else logging.DEBUG,
            "  reading %s",
            entry.name,
        )
        try:
            logger_file = read(entry.number)
        except DamagedCopyError as error:  # it stays unread, so a copy that is put back is read then
            notes.append(Note("refused", str(error)))
        except UnreadableError as refusal:
            raw.record_file(db, entry, source, options, refusal=str(refusal))
        else:
            raw.record_file(db, entry, source, options, logger_file)
            contained.update(earlier.number for earlier in kept.lineage(entry))
    raw.restore_precedence(db, source, first_new, read)
    return notes
