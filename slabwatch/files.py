"""Find the shipped data, and write a file whole or not at all."""

import hashlib
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from slabwatch.messages import Message

_PACKAGE = Path(__file__).parent
DATA = _PACKAGE / "data"  # in a wheel
if not DATA.is_dir():
    DATA = _PACKAGE.parent / "data"  # in a checkout
_RETRY_WAITS_S = (0.01, 0.05, 0.2, 0.5, 1.0)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path to write to, and rename it to `target` once it is safely on disk."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.partial")
    try:
        yield partial
        sync_file(partial)
        replace_file(partial, target)
    finally:
        partial.unlink(missing_ok=True)


def sync_file(path: Path) -> None:
    """Wait until a file's content is on the disk, where it outlasts a power cut."""
    with path.open("rb+") as written:
        os.fsync(written.fileno())


def replace_file(path: Path, target: Path) -> None:
    """Rename a file. Windows refuses while either is open, so this waits a little for a reader to finish."""
    for wait_s in _RETRY_WAITS_S:
        try:
            path.replace(target)
        except PermissionError:
            time.sleep(wait_s)
        else:
            return
    try:
        path.replace(target)
    except PermissionError as error:
        raise PermissionError(error.errno, Message("store/file_in_use"), str(target)) from None


def require_replaceable(path: Path) -> None:
    """Raise if a file is open on Windows, which then refuses even to rename it to its own name."""
    if path.exists():
        replace_file(path, path)


def write_bytes(target: Path, content: bytes) -> None:
    with replacing(target) as partial:
        partial.write_bytes(content)


def write_if_changed(target: Path, content: bytes) -> None:
    """Write a file, unless it has that content already."""
    with suppress(OSError):
        if target.read_bytes() == content:
            return
    write_bytes(target, content)


def write_text(target: Path, text: str) -> None:
    with replacing(target) as partial:
        partial.write_text(text, encoding="utf-8")


def json_lines(content: bytes) -> list[Any]:
    """Return the JSON of each line, without any line that a crash cut short."""
    parsed_lines = []
    for line in content.splitlines():
        with suppress(ValueError):
            parsed_lines.append(json.loads(line))
    return parsed_lines


def short_hash(*parts: object) -> str:
    """Return an id for some plain values, which is the same in every run."""
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:10]


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
