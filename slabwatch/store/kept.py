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
from slabwatch.store.ledger_file import Kind

_CHUNK = 4_000_000
Read = TypeVar("Read")


@dataclass(frozen=True)
class KeptFile:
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
        covers = tuple(body["covers"]) if body.get("covers") else None
        return replace(cls(**body), number=number, covers=covers)


class DamagedCopyError(SlabwatchError):
    """A kept file's copy is missing, or no longer fits its hash."""


def stamp_of(status: os.stat_result) -> list[int]:
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


class KeptFiles:
    """These are a site's kept files in order, as of the last `refresh`. Keeping a file refreshes them."""

    def __init__(self, folder: SiteFolder) -> None:
        self._folder, self._ledger_number = folder, 0
        self._by_hash: dict[str, KeptFile] = {}
        self.entries: list[KeptFile] = []
        self.latest: dict[str, KeptFile] = {}
        # Each file's size and times when it was last kept, to pass over those that are unchanged.
        self.seen: dict[str, list[int] | None] = {}
        self.left_out: set[str] = set()  # the hashes of the files that a customer's copy came without
        self.refresh()

    def refresh(self) -> None:
        """Add what has been kept since, by this process or by another."""
        for noted in ledger.entries(
            self._folder, Kind.KEPT, Kind.SEEN, Kind.BACKUP, after=self._ledger_number
        ):
            self._ledger_number = noted.number
            if noted.kind == Kind.SEEN:
                self.seen[noted.key] = noted.body
            elif noted.kind == Kind.BACKUP:
                self.left_out = set(noted.body["left_out"]) - copies.hashes_in(self._folder)
            else:
                entry = KeptFile.of(noted.body, len(self.entries))
                self.entries.append(entry)
                self.latest[entry.name], self.seen[entry.name] = entry, None
                self._by_hash.setdefault(entry.sha256, entry)

    def with_hash(self, sha256: str) -> KeptFile | None:
        return self._by_hash.get(sha256)

    def keep(self, path: Path, name: str, source: str, arrived: str) -> None:
        with path.open("rb") as file:
            stamp = stamp_of(os.fstat(file.fileno()))
            if self.seen.get(name) == stamp:
                return
            # The copy is made first, since a large one would hold up the pushed messages.
            with self._copied(file, KeptFile(0, name, "", 0, source, arrived)) as entry, self.acting() as act:
                self._note(act, entry)
                act.add(Kind.SEEN, name, stamp)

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
        """Keep what is in no file yet, as a part of some act."""
        blank = KeptFile(0, name, "", 0, source, arrived, None, priority, covers, is_edit)
        with self._copied(BytesIO(content), blank) as entry:
            self._note(act, entry)

    @contextmanager
    def acting(self) -> Iterator[Act]:
        """Yield an act that only keeps files. It needs no mark, since their copies outlast a setback."""
        with acting(self._folder, is_marked=False) as act:
            yield act
        self.refresh()

    @contextmanager
    def _copied(self, file: BinaryIO, blank: KeptFile) -> Iterator[KeptFile]:
        """Copy a file to a temporary name, and yield its entry.

        The bytes are hashed as they are copied, so a logger that writes meanwhile does no harm.
        """
        earlier, digest = self.latest.get(blank.name), hashlib.sha256()
        if earlier:
            for start in range(0, earlier.size, _CHUNK):
                digest.update(file.read(min(_CHUNK, earlier.size - start)))
            if digest.hexdigest() != earlier.sha256:
                earlier, digest = None, hashlib.sha256()
                file.seek(0)
        partial = self._partial(blank.name)
        partial.parent.mkdir(parents=True, exist_ok=True)
        try:
            with copies.compressing(partial) as copy:
                while chunk := file.read(_CHUNK):
                    digest.update(chunk)
                    copy.write(chunk)
            sync_file(partial)
            grew_from = earlier.sha256 if earlier else None
            yield replace(blank, sha256=digest.hexdigest(), size=file.tell(), grew_from=grew_from)
        finally:
            partial.unlink(missing_ok=True)

    def _partial(self, name: str) -> Path:
        return self._folder.kept / f".{short_hash(name)}.partial"

    def _note(self, act: Act, entry: KeptFile) -> None:
        """Add a file that has just been copied to the ledger, unless it is the same as its last version."""
        self.refresh()
        last, twin = self.latest.get(entry.name), self.with_hash(entry.sha256)
        if last and last.sha256 == entry.sha256 and not entry.covers:
            return
        entry = replace(entry, number=len(self.entries), grew_from=(twin or entry).grew_from)
        act.add(Kind.KEPT, entry.name, asdict(entry))
        if not twin:
            replace_file(self._partial(entry.name), copies.waiting_path(self._folder, entry.sha256))
            act.afterwards.append(lambda: copies.put_in_place(self._folder, asdict(entry)))

    def missing(self) -> list[KeptFile]:
        """Return the files whose copies are gone."""
        waiting = {path.stem for path in self._folder.kept.glob(copies.WAITING)}
        present = waiting | copies.hashes_in(self._folder) | self.left_out
        return [entry for entry in self.entries if entry.sha256 not in present]

    def unknown(self) -> set[str]:
        """Return the hashes of the copies that the ledger does not know."""
        present = copies.hashes_in(self._folder)
        self.refresh()  # second, since a run may be keeping files meanwhile
        return present - self._by_hash.keys()

    def lineage(self, entry: KeptFile) -> list[KeptFile]:
        """Return the file and the shorter ones that it grew from, oldest first."""
        line = [entry]
        while parent := self.with_hash(line[-1].grew_from or ""):
            line.append(parent)
        return line[::-1]

    def write_out(self, entry: KeptFile, target: Path) -> None:
        """Write the file as it was taken in."""
        digest = hashlib.sha256()
        with target.open("wb") as whole:
            for part in self.lineage(entry):
                with (
                    suppress(FileNotFoundError, zstandard.ZstdError),
                    copies.opened(self._folder, part.sha256) as compressed,
                ):
                    while chunk := compressed.read(_CHUNK):
                        digest.update(chunk)
                        whole.write(chunk)
                if digest.hexdigest() != part.sha256:
                    path = copies.copy_path(self._folder, part.sha256)
                    raise DamagedCopyError(Message("store/copy_damaged", name=entry.name, file=path))

    def damage(self) -> list[str]:
        """Tell of each kept file that cannot be written out as it was taken in."""
        held = [entry for entry in self._by_hash.values() if entry.sha256 not in self.left_out]
        grown, faults = {entry.grew_from for entry in held}, []
        for entry in held:
            try:
                if entry.sha256 not in grown:  # a shorter file is checked as the start of its longest
                    self.write_out(entry, Path(os.devnull))
            except DamagedCopyError as error:
                faults.append(message_of(error))
        return faults

    def is_in_folder(self, entry: KeptFile) -> bool:
        """Tell whether a file still lies in the site's folder, just as it was kept."""
        with suppress(OSError):
            is_unchanged = stamp_of((self._folder.path / entry.name).stat()) == self.seen[entry.name]
            return is_unchanged and self.latest[entry.name] is entry
        return False

    def read(self, entry: KeptFile, reader: Callable[[Path], Read]) -> Read:
        """Read the export itself if it stays as it was kept, which saves unpacking it, and else the copy."""
        scratch = self._folder.kept / ".restored"
        if self.is_in_folder(entry):
            with suppress(OSError, UnreadableError):
                result = reader(self._folder.path / entry.name)
                if self.is_in_folder(entry):
                    return result
        try:
            self.write_out(entry, scratch)
            return reader(scratch)
        finally:
            scratch.unlink(missing_ok=True)
