"""Keep every file taken in, compressed under its hash. Of a file that only grew, only the new end is kept."""

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from io import BytesIO
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import zstandard

from slabwatch.errors import SlabwatchError, UnreadableError
from slabwatch.files import replace_file, short_hash, sync_file
from slabwatch.messages import Message, message_of
from slabwatch.store import copies, ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import Act, acting
from slabwatch.store.ledger_file import EntryKind

_CHUNK_BYTES = 4_000_000
Read = TypeVar("Read")


@dataclass(frozen=True)
class KeptFile:
    """One version of a file that has been taken in."""

    number: int  # how many files were kept before it
    name: str  # the path in the site folder, or a service's reply
    sha256: str
    size: int
    source: str  # that first took it in
    arrived: str  # when its run began or its edit was saved, ISO 8601 in UTC
    grew_from: str | None = None  # the hash of the shorter file whose copy holds its start
    priority: int = 0  # where files disagree, a higher one wins before a later one
    covers: tuple[str, str] | None = None  # the period that a service need not be asked for again
    is_edit: bool = False  # the pages saved it, or a setback had lost it. No older copy may undo that unseen

    @classmethod
    def of(cls, body: dict[str, Any], number: int) -> "KeptFile":
        """Return the file that a ledger entry's body describes. A setback may have changed its number."""
        covers = None
        if body.get("covers"):
            covers = tuple(body["covers"])
        return replace(cls(**body), number=number, covers=covers)


class DamagedCopyError(SlabwatchError):
    """A kept file's copy is missing, or no longer fits its hash."""


def stamp_of(status: os.stat_result) -> list[int]:
    """Return a file's size and times, which tell cheaply that it has not changed."""
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


class KeptFiles:
    """A site's kept files in order, as of the last `refresh`. Keeping a file refreshes them."""

    def __init__(self, folder: SiteFolder) -> None:
        self._folder = folder
        self._ledger_number = 0  # of the last entry that has been read
        self._by_hash: dict[str, KeptFile] = {}
        self.entries: list[KeptFile] = []
        self.latest: dict[str, KeptFile] = {}  # the last version of each name
        # Each file's size and times when it was last kept, to pass over those that are unchanged.
        self.seen: dict[str, list[int] | None] = {}
        self.left_out: set[str] = set()  # the hashes of the files that a customer's copy came without
        self.refresh()

    def refresh(self) -> None:
        """Add what has been kept since, by this process or by another."""
        news = ledger.entries(
            self._folder, EntryKind.KEPT, EntryKind.SEEN, EntryKind.BACKUP, after=self._ledger_number
        )
        for entry in news:
            self._ledger_number = entry.number
            if entry.kind == EntryKind.SEEN:
                self.seen[entry.key] = entry.body
            elif entry.kind == EntryKind.BACKUP:
                self.left_out = set(entry.body["left_out"]) - copies.hashes_in(self._folder)
            else:
                kept_file = KeptFile.of(entry.body, len(self.entries))
                self.entries.append(kept_file)
                self.latest[kept_file.name] = kept_file
                self.seen[kept_file.name] = None
                self._by_hash.setdefault(kept_file.sha256, kept_file)

    def with_hash(self, sha256: str) -> KeptFile | None:
        return self._by_hash.get(sha256)

    def keep(self, path: Path, name: str, source: str, arrived: str) -> None:
        """Keep a file, unless it is as it was when it was last kept. The other arguments are `KeptFile`'s."""
        with path.open("rb") as file:
            stamp = stamp_of(os.fstat(file.fileno()))
            if self.seen.get(name) == stamp:
                return
            blank = KeptFile(number=0, name=name, sha256="", size=0, source=source, arrived=arrived)
            # The copy is made first, since a large one would hold up the pushed messages.
            with self._copied(file, blank) as kept_file, self.acting() as act:
                self._note(act, kept_file)
                act.add(EntryKind.SEEN, name, stamp)

    def keep_content(
        self,
        act: Act,
        content: bytes,
        name: str,
        source: str,
        arrived: str,
        priority: int = 0,
        covers: tuple[str, str] | None = None,
        is_edit: bool = False,
    ) -> None:
        """Keep what is in no file yet, as a part of some act. The other arguments are `KeptFile`'s."""
        blank = KeptFile(
            number=0,
            name=name,
            sha256="",
            size=0,
            source=source,
            arrived=arrived,
            priority=priority,
            covers=covers,
            is_edit=is_edit,
        )
        with self._copied(BytesIO(content), blank) as kept_file:
            self._note(act, kept_file)

    @contextmanager
    def acting(self) -> Iterator[Act]:
        """Yield an act that only keeps files. It needs no mark, since their copies outlast a setback."""
        with acting(self._folder, is_marked=False) as act:
            yield act
        self.refresh()

    @contextmanager
    def _copied(self, file: BinaryIO, blank: KeptFile) -> Iterator[KeptFile]:
        """Copy a file, or only its new end, to a temporary name. Yield `blank` with its hash and size.

        The bytes are hashed as they are copied, so a logger that writes meanwhile does no harm.
        """
        grew_from = None
        digest = hashlib.sha256()
        earlier = self.latest.get(blank.name)
        if earlier:
            for start in range(0, earlier.size, _CHUNK_BYTES):
                digest.update(file.read(min(_CHUNK_BYTES, earlier.size - start)))
            if digest.hexdigest() == earlier.sha256:
                grew_from = earlier.sha256
            else:  # its start has changed, so all of it is copied
                digest = hashlib.sha256()
                file.seek(0)
        partial = self._partial(blank.name)
        partial.parent.mkdir(parents=True, exist_ok=True)
        try:
            with copies.compressing(partial) as copy:
                while chunk := file.read(_CHUNK_BYTES):
                    digest.update(chunk)
                    copy.write(chunk)
            sync_file(partial)
            yield replace(blank, sha256=digest.hexdigest(), size=file.tell(), grew_from=grew_from)
        finally:
            partial.unlink(missing_ok=True)

    def _partial(self, name: str) -> Path:
        return self._folder.kept / f".{short_hash(name)}.partial"

    def _note(self, act: Act, kept_file: KeptFile) -> None:
        """Add a file that has just been copied to the ledger, unless it is the same as its last version."""
        self.refresh()
        last = self.latest.get(kept_file.name)
        if last and last.sha256 == kept_file.sha256 and not kept_file.covers:
            return
        kept_file = replace(kept_file, number=len(self.entries))
        twin = self.with_hash(kept_file.sha256)  # a file with the same content, whose copy serves both
        if twin:
            kept_file = replace(kept_file, grew_from=twin.grew_from)
        act.add(EntryKind.KEPT, kept_file.name, asdict(kept_file))
        if not twin:
            replace_file(self._partial(kept_file.name), copies.waiting_path(self._folder, kept_file.sha256))
            act.afterwards.append(lambda: copies.put_in_place(self._folder, asdict(kept_file)))

    def missing(self) -> list[KeptFile]:
        """Return the files whose copies are gone."""
        waiting = {path.stem for path in self._folder.kept.glob(copies.WAITING)}
        present = waiting | copies.hashes_in(self._folder) | self.left_out
        return [kept_file for kept_file in self.entries if kept_file.sha256 not in present]

    def unknown(self) -> set[str]:
        """Return the hashes of the copies that the ledger does not know."""
        present = copies.hashes_in(self._folder)
        self.refresh()  # second, since a run may be keeping files meanwhile
        return present - self._by_hash.keys()

    def lineage(self, kept_file: KeptFile) -> list[KeptFile]:
        """Return the file and the shorter ones that it grew from, oldest first."""
        newest_first = [kept_file]
        while kept_file.grew_from in self._by_hash:
            kept_file = self._by_hash[kept_file.grew_from]
            newest_first.append(kept_file)
        return list(reversed(newest_first))

    def write_out(self, kept_file: KeptFile, target: Path) -> None:
        """Write a file as it was taken in. Raise `DamagedCopyError` if any part no longer fits its hash."""
        digest = hashlib.sha256()
        with target.open("wb") as whole:
            for part in self.lineage(kept_file):
                with (
                    suppress(FileNotFoundError, zstandard.ZstdError),
                    copies.opened(self._folder, part.sha256) as compressed,
                ):
                    while chunk := compressed.read(_CHUNK_BYTES):
                        digest.update(chunk)
                        whole.write(chunk)
                if digest.hexdigest() != part.sha256:
                    path = copies.copy_path(self._folder, part.sha256)
                    raise DamagedCopyError(Message("store/copy_damaged", name=kept_file.name, file=path))

    def damage(self) -> list[str]:
        """Tell of each kept file that cannot be written out as it was taken in."""
        held = [kept_file for kept_file in self._by_hash.values() if kept_file.sha256 not in self.left_out]
        have_grown = {kept_file.grew_from for kept_file in held}
        faults = []
        for kept_file in held:
            if kept_file.sha256 in have_grown:  # it is checked as the start of its longest version
                continue
            try:
                self.write_out(kept_file, Path(os.devnull))
            except DamagedCopyError as error:
                faults.append(message_of(error))
        return faults

    def is_in_folder(self, kept_file: KeptFile) -> bool:
        """Tell whether a file still lies in the site's folder, just as it was kept."""
        with suppress(OSError):
            is_unchanged = stamp_of((self._folder.path / kept_file.name).stat()) == self.seen[kept_file.name]
            return is_unchanged and self.latest[kept_file.name] is kept_file
        return False

    def read(self, kept_file: KeptFile, reader: Callable[[Path], Read]) -> Read:
        """Read the export itself if it stays as it was kept, which saves unpacking it, and else the copy."""
        scratch = self._folder.kept / ".restored"
        if self.is_in_folder(kept_file):
            with suppress(OSError, UnreadableError):
                content = reader(self._folder.path / kept_file.name)
                if self.is_in_folder(kept_file):
                    return content
        try:
            self.write_out(kept_file, scratch)
            return reader(scratch)
        finally:
            scratch.unlink(missing_ok=True)
