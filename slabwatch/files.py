"""Find the shipped data, and write a file whole or not at all."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent
# A wheel carries the data inside the package; a checkout has it beside.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path to write to, and rename it to `target` once it is safely on disk."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.partial")
    try:
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def write_bytes(target: Path, content: bytes) -> None:
    with replacing(target) as partial:
        partial.write_bytes(content)


def write_text(target: Path, text: str) -> None:
    with replacing(target) as partial:
        partial.write_text(text, encoding="utf-8")


def append_lines(target: Path, lines: bytes) -> None:
    """Add whole lines, and return once they are on disk. A line that a crash cut short stays by itself."""
    try:
        file = target.open("a+b", buffering=0)
    except FileNotFoundError:
        target.parent.mkdir(parents=True, exist_ok=True)
        file = target.open("a+b", buffering=0)
    with file:
        if size := file.tell():
            file.seek(-1, os.SEEK_END)
            lines = b"\n" * (file.read(1) != b"\n") + lines
        while lines:  # only a full disk takes less than all, and the next write then raises
            lines = lines[file.write(lines) :]
        os.fsync(file.fileno())
    for folder in () if size else target.parents[:2]:
        sync_folder(folder)


def sync_folder(folder: Path) -> None:
    """Make the names in a folder survive a power cut, where the system has a way to."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def append_json(target: Path, *entries: Any) -> None:
    append_lines(target, "".join(json.dumps(entry, default=str) + "\n" for entry in entries).encode())


def json_lines(path: Path, start: int = 0) -> list[Any]:
    """Return what `append_json` wrote from some byte on, without any line that a crash cut short."""
    entries = []
    for line in path.read_bytes()[start:].splitlines() if path.exists() else []:
        with suppress(ValueError):
            entries.append(json.loads(line))
    return entries


def short_hash(*parts: object) -> str:
    """Return an id for some plain values, which is the same in every run."""
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:10]


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
