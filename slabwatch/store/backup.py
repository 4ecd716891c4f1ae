"""Copy a site into a zip file, without waiting for a run and without holding one up.

Every file is replaced whole or only added to, so it is enough to copy each before those that it leans on.
"""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from fnmatch import fnmatch
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from filelock import FileLock

from slabwatch.errors import Note, UsageError, isolated
from slabwatch.files import replacing
from slabwatch.store.folder import SiteFolder

# The next run makes these again, or they are of work under way.
_LEFT_OUT = ["store/cache", "store/slabwatch.duckdb*", "store/last-served.json", "store/*.lock", "*.partial*"]
_LEFT_OUT += [
    "store/assets",
    "store/download-*",
    "store/failed-over",
    "store/files/incoming.zst",
    "store/files/.restored",
]
# A copy for others leaves these out.
PRIVATE = ("store/tokens.json", "store/notices.json", "store/archived", "firm/*", ".*", "*/.*")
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


def add_site(archive: ZipFile, folder: SiteFolder, notes: list[Note], without: Sequence[str] = ()) -> None:
    """Add a site's folder under its name, but not the paths `without`. An unreadable file is noted."""
    top, added = folder.path.resolve().name, set[str]()

    def add(name: str) -> None:
        if name in added or any(fnmatch(name, pattern) for pattern in without):
            return
        added.add(name)
        path = folder.path / name
        with ExitStack() as stack:
            file = None
            with isolated(notes, f"{path} is not in the backup"), suppress(FileNotFoundError):  # it has gone
                entry = ZipInfo.from_file(path, f"{top}/{name}", strict_timestamps=False)
                file = stack.enter_context(path.open("rb"))
            if file:
                entry.compress_type = ZIP_STORED if name.endswith(".zst") else ZIP_DEFLATED
                shutil.copyfileobj(file, stack.enter_context(archive.open(entry, "w", force_zip64=True)))

    add("store/format")  # first, since a migration may be repeated but not skipped
    add("store/verdicts.json")
    add("store/results.duckdb")
    add("store/evidence.json")
    with ExitStack() as editing:
        with suppress(OSError):  # nobody edits a folder that cannot be written
            if folder.store.is_dir():
                editing.enter_context(FileLock(folder.store / "edit.lock", timeout=60))
        for path in [*folder.path.glob("site.toml"), *folder.path.glob("spot-readings*.csv")]:
            add(path.name)
    for name in _names(folder.path, folder.path, _KEPT):
        add(name)
    # A journal is removed only once the index has it, and the index names only what is whole.
    add(f"{_KEPT}/index.json")
    for name in _names(folder.path, folder.kept):
        add(name)


def _names(site: Path, top: Path, *passed_over: str) -> Iterator[str]:
    """Yield the files under `top`, by their paths in the site."""

    def name_of(parent: str, name: str) -> str | None:
        own = Path(parent, name).relative_to(site).as_posix()
        return None if any(fnmatch(own, pattern) for pattern in (*_LEFT_OUT, *passed_over)) else own

    for parent, folders, files in os.walk(top):
        folders[:] = sorted(name for name in folders if name_of(parent, name))
        yield from filter(
            None, (name_of(parent, name) for name in sorted(files) if Path(parent, name).is_file())
        )
