"""An uploaded export waits in the store, under a ticket, until it is taken in."""

import re
import secrets
import shutil
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from slabwatch.files import replace_file, sha256_of
from slabwatch.store.folder import SiteFolder

MAX_WAITING = 60  # files of one site
MAX_WAIT_S = 24 * 3600
TICKET_DIGITS = 32


@dataclass(frozen=True)
class Upload:
    """A file that has been sent.

    Attributes:
        ticket: Its name in the store. It is the start of its hash, so it still finds the file once that has
            been taken in.
        name: As it was sent.
    """

    ticket: str
    name: str

    def path(self, folder: SiteFolder) -> Path:
        return folder.inside(f"store/uploads/{self.ticket}")

    @property
    def is_well_formed(self) -> bool:
        return bool(re.fullmatch(f"[0-9a-f]{{{TICKET_DIGITS}}}", self.ticket))

    def is_waiting(self, folder: SiteFolder) -> bool:
        return self.is_well_formed and self.path(folder).exists()

    def has_hash(self, sha256: str) -> bool:
        return self.ticket == sha256[:TICKET_DIGITS]


def stage(folder: SiteFolder, name: str, content: BinaryIO) -> Upload:
    """Put a file into the store to wait."""
    folder.stored_format()  # refuses a newer release's store
    waiting_room = folder.inside("store/uploads")
    waiting_room.mkdir(parents=True, exist_ok=True)
    _make_room(waiting_room)
    partial = waiting_room / f"{secrets.token_hex(8)}.partial"
    with partial.open("xb") as file:
        shutil.copyfileobj(content, file)
    upload = Upload(sha256_of(partial)[:TICKET_DIGITS], name)
    replace_file(partial, upload.path(folder))
    return upload


def _make_room(waiting_room: Path) -> None:
    """Delete the files that have waited too long, and the oldest of too many."""
    modified_by_path = {}
    for path in waiting_room.iterdir():
        with suppress(FileNotFoundError):  # another request has just moved it
            modified_by_path[path] = path.stat().st_mtime
    newest_first = sorted(modified_by_path, key=modified_by_path.__getitem__, reverse=True)
    for number, path in enumerate(newest_first, start=1):
        if number >= MAX_WAITING or modified_by_path[path] < time.time() - MAX_WAIT_S:
            path.unlink(missing_ok=True)
