"""Keep every file taken in, compressed under its hash. Of a file that only grew, only the new end is kept."""

import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, TypeVar

import zstandard

from slabwatch.errors import SlabwatchError, UnreadableError
from slabwatch.files import replacing, write_text
from slabwatch.store.folder import SiteFolder

_CHUNK = 4_000_000
Read = TypeVar("Read")


@dataclass(frozen=True)
class KeptFile:
    number: int  # its place in the index
    name: str  # the path in the site folder, or a service's reply
    sha256: str
    size: int
    source: str  # that first took it in
    arrived: str  # when the run began, ISO 8601 in UTC
    grew_from: int | None = None
    priority: int = 0  # where files disagree, a higher one wins before a later one
    covers: tuple[str, str] | None = None  # the period that a service need not be asked for again


def stamp_of(status: os.stat_result) -> list[int]:
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def _read_index(path: Path) -> tuple[list[KeptFile], dict[str, list[int]]] | None:
    try:
        index = json.loads(path.read_bytes())
        return [KeptFile(**entry) for entry in index["files"]], index["seen"]
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        return None


class KeptFiles:
    def __init__(self, folder: SiteFolder) -> None:
        self._site, self._folder, self._indexes = folder.path, folder.kept, folder.indexes
        # The spare is written last and read first, so it is never ahead of an index that is whole.
        spare, own = (_read_index(path) for path in reversed(self._indexes))
        if not (own or spare) and self._indexes[0].exists():
            raise SlabwatchError(f"{self._indexes[0]} is damaged. Restore it from a backup.")
        self.is_from_spare = bool(spare and len(spare[0]) > len(own[0] if own else []))
        # `seen` has each file's size and times, to pass over those that are unchanged.
        self.entries, self.seen = (spare if self.is_from_spare else own) or ([], {})
        self._saved = (len(self.entries), dict(self.seen)) if own == spare else None
        self.latest = {entry.name: entry for entry in self.entries}

    def keep(self, path: Path, name: str, source: str, arrived: str) -> None:
        with path.open("rb") as file:
            stamp = stamp_of(os.fstat(file.fileno()))
            if self.seen.get(name) != stamp:
                self._add(file, name, source=source, arrived=arrived)
                self.seen[name] = stamp

    def keep_reply(
        self, content: bytes, name: str, source: str, arrived: str, priority: int, covers: tuple[str, str]
    ) -> None:
        self._add(BytesIO(content), name, source, arrived, priority, covers)

    def save(self) -> None:
        if self._saved != (len(self.entries), self.seen):
            index = json.dumps({"files": [asdict(entry) for entry in self.entries], "seen": self.seen})
            for path in self._indexes:
                write_text(path, index)
            self._saved = (len(self.entries), dict(self.seen))

    def missing(self) -> list[KeptFile]:
        """Return the files whose copies are gone."""
        names = {path.name for path in self._folder.glob("*.zst")}
        return [entry for entry in self.entries if self._blob(entry).name not in names]

    def _add(
        self,
        file: BinaryIO,
        name: str,
        source: str,
        arrived: str,
        priority: int = 0,
        covers: tuple[str, str] | None = None,
    ) -> None:
        """Keep a file.

        The bytes are hashed as they are copied, so a logger that writes meanwhile does no harm.
        """
        earlier, digest = self.latest.get(name), hashlib.sha256()
        if earlier:
            for start in range(0, earlier.size, _CHUNK):
                digest.update(file.read(min(_CHUNK, earlier.size - start)))
            if digest.hexdigest() != earlier.sha256:
                earlier, digest = None, hashlib.sha256()
                file.seek(0)
        incoming = self._folder / "incoming.zst"
        with (
            replacing(incoming) as partial,
            zstandard.open(partial, "wb", zstandard.ZstdCompressor(level=1, threads=1)) as copy,
        ):
            while chunk := file.read(_CHUNK):
                digest.update(chunk)
                copy.write(chunk)
        sha256 = digest.hexdigest()
        twin = next((entry for entry in self.entries if entry.sha256 == sha256), None)
        if twin:
            incoming.unlink()
            if earlier and earlier.sha256 == sha256 and not covers:
                return
        grew_from = twin.grew_from if twin else earlier.number if earlier else None
        entry = KeptFile(
            len(self.entries), name, sha256, file.tell(), source, arrived, grew_from, priority, covers
        )
        if incoming.exists():
            incoming.replace(self._blob(entry))
        self.entries.append(entry)
        self.latest[name] = entry

    def _blob(self, entry: KeptFile) -> Path:
        return self._folder / f"{entry.sha256}.zst"

    def lineage(self, entry: KeptFile) -> list[KeptFile]:
        """Return the file and the shorter ones that it grew from, oldest first."""
        line = [entry]
        while line[-1].grew_from is not None:
            line.append(self.entries[line[-1].grew_from])
        return line[::-1]

    def write_out(self, entry: KeptFile, target: Path) -> None:
        """Write the file as it was taken in."""
        digest = hashlib.sha256()
        with target.open("wb") as whole:
            try:
                for part in self.lineage(entry):
                    with zstandard.open(self._blob(part), "rb") as compressed:
                        while chunk := compressed.read(_CHUNK):
                            digest.update(chunk)
                            whole.write(chunk)
            except (FileNotFoundError, zstandard.ZstdError):
                pass
        if digest.hexdigest() != entry.sha256:
            raise SlabwatchError(
                f"the kept copy of {entry.name}, {self._blob(entry)}, is damaged. Restore it from a backup."
            )

    def verify(self) -> None:
        """Raise if any kept file cannot be written out as it was taken in."""
        if self.is_from_spare:
            raise SlabwatchError(f"{self._indexes[0]} is lost or damaged. The next run restores it.")
        grown = {entry.grew_from for entry in self.entries}
        for entry in (one for one in self.entries if one.number not in grown):
            self.write_out(entry, Path(os.devnull))

    def read(self, entry: KeptFile, reader: Callable[[Path], Read]) -> Read:
        """Read the export itself if it stays as it was kept, which saves unpacking it, and else the copy."""
        original, scratch = self._site / entry.name, self._folder / ".restored"
        if self.latest[entry.name] is entry and entry.name in self.seen:
            with suppress(OSError, UnreadableError):
                if stamp_of(original.stat()) == self.seen[entry.name]:
                    result = reader(original)
                    if stamp_of(original.stat()) == self.seen[entry.name]:
                        return result
        try:
            self.write_out(entry, scratch)
            return reader(scratch)
        finally:
            scratch.unlink(missing_ok=True)
