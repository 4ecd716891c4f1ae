"""Find the files that a site's verdict rests on, and tell whether they have changed since a run."""

import glob
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from slabwatch.files import sha256_of
from slabwatch.store import journal
from slabwatch.store.folder import TYPED_FILES, SiteFolder
from slabwatch.store.kept import KeptFiles, stamp_of

ALL_EXPORTS = "exports/**/*"
MAX_HASHED_BYTES = 20_000_000  # a larger file is hashed only as it is kept
# A file's stamp, which is its size and times from `stamp_of`; and its SHA-256, or "" if that is not known.
FileState = tuple[list[int], str]

# slabwatch's own folders, the typed files, and what Office and Windows leave in any folder.
_NOT_EXPORTS = re.compile(
    r"^(store|reports)/|^(site\.toml|spot-readings(-entered)?\.csv)$|(^|/)(~\$[^/]*|thumbs\.db|desktop\.ini)$",
    re.IGNORECASE,
)
_BRACKETS_DRIVE_OR_LETTER = re.compile(r"\[[^]]*\]|^[A-Za-z]:|[A-Za-z]")


@dataclass(frozen=True)
class InputState:
    """How a site's inputs stood when a run took them in.

    Attributes:
        patterns: Those that find its exports and plans.
        files: The state of each input, by its path in the site's folder.
        kept_count: How many files the store had kept.
        ledger_number: That of the ledger's last entry, or None if the store had no ledger yet.
    """

    patterns: list[str] = field(default_factory=list)
    files: dict[str, FileState] = field(default_factory=dict)
    kept_count: int = 0
    ledger_number: int | None = None

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "InputState":
        """Return the state that was stored as JSON."""
        return cls(
            patterns=stored["patterns"],
            files=stored["files"],
            kept_count=stored["kept_count"],
            ledger_number=stored.get("ledger_number"),
        )

    def changed_file(self, folder: SiteFolder, kept: KeptFiles) -> str | None:
        """Return a file that has been added, changed or removed. One that was only copied is the same."""
        present = input_files(folder.path, self.patterns)
        for name in sorted({*present, *self.files}):
            if name not in present or name not in self.files:
                return name
            if not _is_unchanged(folder.path / name, self.files[name]):
                return name
        # A file may have been changed and changed back, with a run that was killed or none in between.
        open_journals = journal.open_names(folder)  # their messages are judged one by one
        for kept_file in kept.entries[self.kept_count :]:
            is_weather_reply = kept_file.covers
            if not is_weather_reply and kept_file.name not in open_journals:
                return kept_file.name
        return None


def _is_unchanged(path: Path, earlier_state: FileState) -> bool:
    """Tell whether a file is known to be as it was. Its content is read only if its stamp leaves a doubt."""
    earlier_stamp, earlier_sha256 = earlier_state
    try:
        stamp = stamp_of(path.stat())
        if stamp == earlier_stamp:
            return True
        if not earlier_sha256 or _size_in(stamp) != _size_in(earlier_stamp):
            return False
        return sha256_of(path) == earlier_sha256
    except OSError:
        return False


def _size_in(stamp: list[int]) -> int:
    return stamp[0]


def input_files(folder: Path, patterns: Iterable[str]) -> set[str]:
    """Return the names of a site's typed files, and of the files that the patterns find."""
    names = {path.name for path in folder.iterdir() if path.name.casefold() in TYPED_FILES}
    for pattern in patterns:
        names.update(find_files(folder, pattern))
    return names


def file_states(folder: Path, patterns: Iterable[str], kept: KeptFiles) -> dict[str, FileState]:
    """Return each input's stamp and hash. Only a file that the store does not know as it is now is read."""
    states = {}
    for name in input_files(folder, patterns):
        try:
            stamp = stamp_of((folder / name).stat())
        except OSError:
            continue
        if stamp == kept.seen.get(name):
            sha256 = kept.latest[name].sha256
        else:
            sha256 = _hash_if_small(folder / name, _size_in(stamp))
        states[name] = (stamp, sha256)
    return states


def _hash_if_small(path: Path, size: int) -> str:
    if size > MAX_HASHED_BYTES:
        return ""
    try:
        return sha256_of(path)
    except OSError:
        return ""


def find_files(folder: Path, pattern: str) -> list[str]:
    """Return the exports that match a pattern in any letter case, as on Windows.

    The pattern is also tried as a plain name, so that a name with brackets finds itself.
    """
    pattern_in_any_case = _BRACKETS_DRIVE_OR_LETTER.sub(_in_any_case, pattern)
    matches = glob.glob(pattern_in_any_case, root_dir=folder, recursive=True)  # noqa: PTH207
    names = {Path(name).as_posix() for name in [pattern, *matches]}
    return sorted(name for name in names if (folder / name).is_file() and not _NOT_EXPORTS.search(name))


def _in_any_case(match: re.Match[str]) -> str:
    """Turn a letter such as "a" into "[aA]". Brackets and a drive stay as they are."""
    text = match[0]
    if len(text) > 1:
        return text
    return f"[{text.lower()}{text.upper()}]"
