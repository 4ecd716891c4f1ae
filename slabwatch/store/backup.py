"""Copy a site into a zip file, without waiting for a run and without holding one up.

Every file is replaced whole or never changed, so it is enough to copy each before those that it leans on.
"""

import os
import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from filelock import FileLock

from slabwatch.errors import Note, UsageError, isolated
from slabwatch.files import replacing
from slabwatch.messages import Message
from slabwatch.store import ledger, ledger_file
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.ledger_file import DamagedLedgerError, EntryKind, LedgerEntry, utc_now
from slabwatch.store.verifying import damage

# Patterns of the paths that are not copied as they are.
_DERIVED = ("store/cache", "store/assets", "store/slabwatch.duckdb*")
_UNDER_WAY = ("store/*.lock", "*.partial*", "store/download-*", "store/uploads", "store/files/.restored")
_LEDGER = ("store/ledger.sqlite*", "store/marks")  # a copy gets a ledger of its own
_KEPT = "store/files"


@contextmanager
def new_zip(path: Path, folders: Sequence[SiteFolder]) -> Iterator[ZipFile]:
    """Yield an archive for some sites. It appears only once it is whole."""
    if path.exists():
        raise UsageError(f"{path} exists already. Choose another name, such as one with the date.")
    if any(path.resolve().is_relative_to(folder.path.resolve()) for folder in folders):
        raise UsageError(f"{path} lies in a site's folder. Put it elsewhere, best on another disk.")
    with replacing(path) as partial, ZipFile(partial, "w") as archive:
        yield archive


class ZippedSite:
    """A site's folder in a zip file. A file that cannot be read is noted, and the rest go in."""

    def __init__(self, archive: ZipFile, folder: SiteFolder, notes: list[Note]) -> None:
        self._archive = archive
        self._folder = folder
        self._notes = notes
        self._added: set[str] = set()
        self.top = folder.path.resolve().name  # of the site's folder in the zip file

    def add(self, name: str) -> None:
        """Add a file by its path in the site, unless it is there already or has gone."""
        if name in self._added:
            return
        path = self._folder.path / name
        file = None
        with isolated(self._notes, Message("store/not_backed_up", file=path)), suppress(FileNotFoundError):
            member = ZipInfo.from_file(path, f"{self.top}/{name}", strict_timestamps=False)
            self._added.add(name)
            file = path.open("rb")
        if file is None:
            return
        member.compress_type = ZIP_DEFLATED
        if name.endswith(".zst"):  # it is compressed already
            member.compress_type = ZIP_STORED
        # Not isolated, since a failure halfway leaves the whole zip file unsound.
        with file, self._archive.open(member, "w", force_zip64=True) as copy:
            shutil.copyfileobj(file, copy)

    def add_content(self, name: str, content: bytes) -> None:
        self._added.add(name)
        self._archive.writestr(f"{self.top}/{name}", content, ZIP_DEFLATED)

    def add_all(self, under: str = "", without: Sequence[str] = ()) -> None:
        """Add the files under a folder, but for those that match a pattern or that the next run makes."""
        unwanted = (*_DERIVED, *_UNDER_WAY, *_LEDGER, *without)
        for name in _names(self._folder.path, under, unwanted):
            self.add(name)

    def add_present_state(self) -> list[LedgerEntry]:
        """Add the results and the typed files. Return the ledger's entries as they stood with those."""
        self.add("store/format")  # first, since a migration may be repeated but not skipped
        self.add("store/verdicts.json")
        self.add("store/results.duckdb")
        folder = self._folder
        with ExitStack() as editing:
            with suppress(OSError):  # nobody edits a folder that cannot be written
                if folder.store.is_dir():
                    editing.enter_context(FileLock(folder.store / "edit.lock", timeout=60))
            paths = [*folder.path.glob("site.toml"), *folder.path.glob("spot-readings*.csv")]
            typed = {path.name: path.read_bytes() for path in paths}
            entries = []
            if folder.ledger.exists():
                entries = ledger.entries(folder, *EntryKind)
        for name, content in typed.items():
            self.add_content(name, content)
        return entries

    def add_ledger(self, entries: list[LedgerEntry]) -> None:
        with TemporaryDirectory() as scratch:
            path = Path(scratch, "ledger")
            ledger_file.create(path, entries)
            self._archive.write(path, f"{self.top}/store/{self._folder.ledger.name}", ZIP_DEFLATED)

    def add_the_rest(self, without: Sequence[str] = ()) -> None:
        """Add all other files. The kept ones come last, so that none which the ledger names is missed."""
        self.add_all(without=(*without, _KEPT))
        # Twice, since a copy that was waiting may have got its name meanwhile.
        self.add_all(_KEPT, without)
        self.add_all(_KEPT, without)


def backup_entry(folder: SiteFolder, left_out: Collection[str] = ()) -> LedgerEntry:
    """Return the entry that ends a copy's ledger. With it, the first run after any unzip knows its date."""
    hashes = sorted({*left_out, *KeptFiles(folder).left_out})
    return LedgerEntry(ledger.last_number(folder) + 1, utc_now(), EntryKind.BACKUP, "", {"left_out": hashes})


def add_backup(archive: ZipFile, folder: SiteFolder, notes: list[Note]) -> None:
    """Add a whole site. What is damaged goes in too, since the rest is worth saving, and is noted."""
    zipped = ZippedSite(archive, folder, notes)
    entries = []
    with isolated(notes, str(folder.path)):
        entries = zipped.add_present_state()
    if entries and _is_sound(folder):
        zipped.add_ledger([*entries, backup_entry(folder)])
    else:
        zipped.add(f"store/{folder.ledger.name}")
    zipped.add_the_rest()
    with isolated(notes, str(folder.path)):
        for fault in damage(folder):
            notes.append(Note("refused", Message("store/backup_not_whole", fault=fault)))


def _is_sound(folder: SiteFolder) -> bool:
    try:
        ledger_file.verify(folder.ledger)
    except DamagedLedgerError:
        return False
    return True


def _names(site: Path, under: str, without: Sequence[str]) -> Iterator[str]:
    """Yield the files under a folder, by their paths in the site."""

    def is_wanted(path: Path) -> bool:
        name = path.relative_to(site).as_posix()
        return not any(fnmatch(name, pattern) for pattern in without)

    for parent, folders, files in os.walk(site / under):
        folders[:] = sorted(name for name in folders if is_wanted(Path(parent, name)))
        for name in sorted(files):
            path = Path(parent, name)
            if is_wanted(path) and path.is_file():
                yield path.relative_to(site).as_posix()
