"""Make an edit of several files one act. The ledger gets their contents first, and then they are written.

So after a kill or a power cut, the next edit or run can finish what was begun.
"""

import hashlib
import os
import shutil
from collections.abc import Mapping
from errno import EACCES
from pathlib import Path

from slabwatch.files import replacing, require_replaceable, sha256_of
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder, typed_source
from slabwatch.store.kept import KeptFiles
from slabwatch.store.ledger import Act, acting
from slabwatch.store.ledger_file import EntryKind


def begin_save(
    act: Act, folder: SiteFolder, kept: KeptFiles, contents: Mapping[Path, bytes], moves: Mapping[Path, Path]
) -> None:
    """Note what an edit will do to the site's folder.

    Args:
        act: The edit's transaction.
        folder: The site.
        kept: Its kept files, which get the new contents.
        contents: The new content of each file that is to be written.
        moves: For each file that is to be moved, its new path and its old one.
    """
    for path in (*contents, *moves, *moves.values()):
        _require_writable(path)
    written = {}
    for path, content in contents.items():
        kept.keep_content(
            act, content, path.name, typed_source(path.name), act.time.isoformat(), is_edit=True
        )
        written[path.name] = {"before": _hash_now(path), "after": hashlib.sha256(content).hexdigest()}
    moved = {_relative(folder, target): _relative(folder, path) for target, path in moves.items()}
    if written or moved:
        act.add(EntryKind.SAVE, "", {"written": written, "moved": moved})


def is_unfinished(folder: SiteFolder) -> bool:
    return ledger.value(folder, EntryKind.SAVE) is not None


def finish_save(folder: SiteFolder) -> None:
    """Do what the last edit has yet to do. The caller holds the lock on edits."""
    save = ledger.value(folder, EntryKind.SAVE)
    if not save:
        return
    for target, name in save["moved"].items():
        if folder.inside(name).exists():
            folder.inside(target).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(folder.inside(name), folder.inside(target))
    kept = KeptFiles(folder)
    for name, hashes in save["written"].items():
        path = folder.inside(name)
        version = kept.with_hash(hashes["after"])
        # A file that someone has changed since stays so. The kept version's wet readings still count.
        if version and _hash_now(path) == hashes["before"]:
            with replacing(path) as partial:
                kept.write_out(version, partial)
    with acting(folder, is_marked=False) as act:
        act.add(EntryKind.SAVE, "", None)


def _require_writable(path: Path) -> None:
    """Refuse an edit that could not be finished, as when its file is open in a spreadsheet."""
    existing_folders = [parent for parent in path.parents if parent.exists()]
    nearest = existing_folders[0]
    if not os.access(nearest, os.W_OK):
        raise PermissionError(EACCES, os.strerror(EACCES), str(nearest))
    require_replaceable(path)


def _hash_now(path: Path) -> str | None:
    if not path.exists():
        return None
    return sha256_of(path)


def _relative(folder: SiteFolder, path: Path) -> str:
    return path.relative_to(folder.path).as_posix()
