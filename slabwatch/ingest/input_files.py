"""Find the files that a site's verdict rests on, and tell whether they have changed since a run."""

import glob
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from slabwatch.files import sha256_of
from slabwatch.store import journal
from slabwatch.store.folder import TYPED_FILES, SiteFolder
from slabwatch.store.kept import KeptFiles, stamp_of

ALL_EXPORTS = "exports/**/*"
MAX_HASHED_BYTES = 20_000_000  # a larger file is hashed only as it is kept

_NOT_EXPORTS = re.compile(
    r"^(store|reports)/|^(site\.toml|spot-readings(-entered)?\.csv)$|(^|/)(~\$[^/]*|thumbs\.db|desktop\.ini)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class InputState:
    """This is how a site's inputs stood when a run took them in."""

    patterns: list[str] = field(default_factory=list)  # that find its exports and plans
    files: dict[str, tuple[list[int], str]] = field(default_factory=dict)  # each one's stamp and SHA-256
    kept_count: int = 0
    ledger_number: int | None = None  # of the ledger's last entry; None if the store had no ledger yet

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "InputState":
        return cls(stored["patterns"], stored["files"], stored["kept_count"], stored.get("ledger_number"))

    def changed_file(self, folder: SiteFolder, kept: KeptFiles) -> str | None:
        """Return a file that has been added, changed or removed. One that was only copied is the same."""
        present = input_files(folder.path, self.patterns)
        for name in sorted({*present, *self.files}):
            if name not in present or name not in self.files:
                return name
            (stamp, sha256), path = self.files[name], folder.path / name
            with suppress(OSError):
                now = stamp_of(path.stat())
                if now == stamp or (now[0] == stamp[0] and sha256 and sha256_of(path) == sha256):
                    continue
            return name
        # A file may have been changed and changed back, with a run that was killed or none in between.
        later = [entry.name for entry in kept.entries[self.kept_count :] if not entry.covers]
        pushed = journal.open_names(folder)  # those messages are judged one by one
        return next((name for name in later if name not in pushed), None)


def input_files(folder: Path, patterns: Iterable[str]) -> set[str]:
    typed = (path.name for path in folder.iterdir() if path.name.casefold() in TYPED_FILES)
    return {*typed, *(name for pattern in patterns for name in find_files(folder, pattern))}


def file_states(folder: Path, patterns: Iterable[str], kept: KeptFiles) -> dict[str, tuple[list[int], str]]:
    """Return each input's stamp and hash. Only a file that the store does not know as it is now is read."""
    states = {}
    for name in input_files(folder, patterns):
        with suppress(OSError):
            states[name] = (stamp := stamp_of((folder / name).stat())), ""
            if stamp == kept.seen.get(name):
                states[name] = stamp, kept.latest[name].sha256
            elif stamp[0] <= MAX_HASHED_BYTES:
                states[name] = stamp, sha256_of(folder / name)
    return states


def find_files(folder: Path, pattern: str) -> list[str]:
    """Find the files that match, in any letter case, as on Windows.

    A name with brackets also finds itself.
    """
    any_case = re.sub(
        r"\[[^]]*\]|^[A-Za-z]:|[A-Za-z]",
        lambda m: f"[{m[0].lower()}{m[0].upper()}]" if len(m[0]) == 1 else m[0],
        pattern,
    )
    found = glob.glob(any_case, root_dir=folder, recursive=True)  # noqa: PTH207
    names = {Path(name).as_posix() for name in [pattern, *found]}
    return sorted(name for name in names if (folder / name).is_file() and not _NOT_EXPORTS.search(name))
