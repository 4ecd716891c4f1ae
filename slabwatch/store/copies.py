"""Lay out the copies in store/files/. Each is compressed, and named by the hash of the file that it holds.

A new copy waits under another name until the ledger has noted it. So a copy that the ledger does not know
can only mean that the ledger has gone back in time. The label beside it then tells what it is.
"""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import zstandard

from slabwatch.files import replace_file
from slabwatch.store.folder import SiteFolder

_NAME = re.compile(r"[0-9a-f]{64}\.zst")
WAITING = "*.new"


def copy_path(folder: SiteFolder, sha256: str) -> Path:
    return folder.kept / f"{sha256}.zst"


def waiting_path(folder: SiteFolder, sha256: str) -> Path:
    return folder.kept / f"{sha256}.new"


def label_path(folder: SiteFolder, sha256: str) -> Path:
    return folder.kept / f"{sha256}.json"


def hashes_in(folder: SiteFolder) -> set[str]:
    """Return the hashes of the copies that have got their names."""
    return {path.stem for path in folder.kept.glob("*.zst") if _NAME.fullmatch(path.name)}


def compressing(path: Path) -> Any:
    """Return a file that compresses what is written to it."""
    return zstandard.open(path, "wb", zstandard.ZstdCompressor(level=1, threads=1))


def opened(folder: SiteFolder, sha256: str) -> BinaryIO:
    """Return a copy's content, even if a kill has left it waiting."""
    with suppress(FileNotFoundError):
        return zstandard.open(waiting_path(folder, sha256), "rb")
    return zstandard.open(copy_path(folder, sha256), "rb")


def put_in_place(folder: SiteFolder, label: Mapping[str, Any]) -> None:
    """Label a copy that the ledger has noted, and give it its name."""
    label_path(folder, label["sha256"]).write_text(json.dumps(label), encoding="utf-8")
    with suppress(FileNotFoundError):  # it is in place already
        replace_file(waiting_path(folder, label["sha256"]), copy_path(folder, label["sha256"]))


def read_label(folder: SiteFolder, sha256: str) -> dict[str, Any] | None:
    """Return the fields of the `KeptFile` that a copy was made for, or None if its label is lost."""
    try:
        return dict(json.loads(label_path(folder, sha256).read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return None
