"""An uploaded export waits in the store until its sender has seen how it was read."""

import re
import secrets
import shutil
import time
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from slabwatch.config.site import Site
from slabwatch.errors import UnreadableError, UsageError
from slabwatch.files import sha256_of
from slabwatch.ingest.last_look import looked_over
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_file
from slabwatch.ingest.storing import matches
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.logger_file import LoggerFile

MAX_WAITING, WAIT_S = 10, 86400


def stage(
    folder: SiteFolder, site: Site, source: str, name: str, content: BinaryIO
) -> tuple[str, LoggerFile]:
    """Return the upload's ticket, and the file as the source would read it."""
    target_for(folder, site, source, name)
    folder.stored_format()
    waiting = folder.inside("store/uploads")
    waiting.mkdir(parents=True, exist_ok=True)
    for number, old in enumerate(sorted(waiting.iterdir(), key=lambda path: -path.stat().st_mtime), 1):
        if number >= MAX_WAITING or old.stat().st_mtime < time.time() - WAIT_S:
            old.unlink(missing_ok=True)
    path = waiting / secrets.token_hex(16)
    with path.open("xb") as file:
        shutil.copyfileobj(content, file)
    try:
        options = ReadOptions.of(site.sources[source], site.timezone)
        return path.name, looked_over(read_file(path, options), options)
    except UnreadableError as error:
        path.unlink()
        raise UnreadableError(f"{name} cannot be read: {error}") from None


def take_in(folder: SiteFolder, site: Site, source: str, name: str, ticket: str) -> None:
    if (
        not re.fullmatch("[0-9a-f]{32}", ticket)
        or not (path := folder.inside(f"store/uploads/{ticket}")).exists()
    ):
        raise UsageError("that upload is no longer waiting. Send the file again.")
    target = target_for(folder, site, source, name)
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(path, target)


def target_for(folder: SiteFolder, site: Site, source: str, name: str) -> Path:
    """Return a path in exports/ that this source alone reads.

    A file is replaced only once the store has kept it.
    """
    if source not in site.sources or not site.sources[source].files:
        raise UsageError("choose one of the site's loggers.")
    given = PurePosixPath(
        re.sub(r"[^\w. -]", "_", re.split(r"[/\\]", name)[-1]).strip(". ")[-100:] or "upload"
    )
    others = [pattern for key, keys in site.sources.items() if key != source for pattern in keys.files]
    kept, stamp = {entry.sha256 for entry in KeptFiles(folder).entries}, time.strftime("%Y%m%d-%H%M%S")
    for pattern in site.sources[source].files:
        shape = PurePosixPath(pattern.replace("**/", ""))
        names = [
            given.name,
            *(
                shape.name.replace("*", part, 1).replace("*", "")
                for part in (given.stem, f"{given.stem}-{stamp}")
            ),
        ]
        for relative in (str(shape.parent / one) for one in names):
            if (
                re.fullmatch(r"exports/[^*?\[]+", relative)
                and ".." not in relative.split("/")
                and matches(relative, [pattern])
            ):
                path = folder.inside(relative)
                if not matches(relative, others) and (not path.exists() or sha256_of(path) in kept):
                    return path
    raise UsageError(
        f"no free name in exports/ fits sources.{source}.files. Run the site first, "
        "or put a * in that pattern."
    )
