"""Unpack gzip and zip files. What is in them goes to a scratch file, and its name is only ever a label."""

import gzip
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

import numpy as np

from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_MEMBERS, MAX_UNPACKED_BYTES
from slabwatch.ingest.shapes.parts import joined, read_parts
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.encoding import tidy

GZIP, ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
Reader = Callable[[Path], LoggerFile]
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError, OSError)
_DATE = re.compile(r"[ _-]*(?<!\d)(?:19|20)\d\d[ _-]?[01]\d(?:[ _T-]?\d\d)*(?!\d)")


def read_gzip(path: Path, read: Reader) -> LoggerFile:
    logger_file = _read_unpacked(partial(gzip.GzipFile, path), read)
    logger_file.recognised["packed"] = "gzip"
    return logger_file


def open_zip(path: Path) -> zipfile.ZipFile:
    """Open a zip file or a workbook, unless it is past a limit."""
    # Counted first, since the list of members alone can fill the memory.
    if path.read_bytes().count(b"PK\x01\x02") > MAX_MEMBERS:
        raise UnreadableError(f"it holds over {MAX_MEMBERS} files. Unpack it, or pack fewer together.")
    try:
        archive = zipfile.ZipFile(path)
    except _DAMAGE as error:
        raise _damaged(error) from None
    members = archive.infolist()
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        refusal = _too_large()
    elif any(member.flag_bits & 1 for member in members):
        refusal = UnreadableError("it is locked with a password. Unpack it first.")
    # The other methods unpack a whole block at once, however large.
    elif any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        refusal = UnreadableError("it is packed in an unusual way. Unpack it first.")
    else:
        return archive
    archive.close()
    raise refusal


def read_zip(path: Path, read: Reader) -> LoggerFile:
    """Read each member that holds readings. Those whose names differ only by a date are one logger's."""
    with open_zip(path) as archive:
        readers: dict[str, Callable[[], LoggerFile]] = {}
        for member in archive.infolist():
            name = tidy(member.filename.replace("\\", "/"))
            if not member.is_dir() and not re.search(r"(^|/)(__MACOSX/|\._)", name):
                name += f" ({len(readers)})" * (name in readers)
                readers[name] = partial(_read_unpacked, partial(archive.open, member), read)
        parts = read_parts("member", readers.items())
    # Weather archives come with dated tables of their stations and instruments.
    parts = {name: part for name, part in parts.items() if part.has_quantities} or parts
    whole = joined(next(iter(parts.values())).format, "member", _by_logger(parts))
    whole.recognised |= {"packed": "zip", "members": ", ".join(parts)}
    return whole


def _read_unpacked(opened: Callable[[], IO[bytes] | gzip.GzipFile], read: Reader) -> LoggerFile:
    with tempfile.TemporaryDirectory() as scratch:
        with (path := Path(scratch) / "unpacked").open("wb") as target:
            for chunk in _chunks(opened):
                if target.tell() + len(chunk) > MAX_UNPACKED_BYTES:
                    raise _too_large()
                target.write(chunk)
        return read(path)


def _chunks(opened: Callable[[], IO[bytes] | gzip.GzipFile]) -> Iterator[bytes]:
    try:
        with opened() as packed:
            while chunk := packed.read(4_000_000):
                yield chunk
    except _DAMAGE as error:
        raise _damaged(error) from None


def _by_logger(parts: dict[str, LoggerFile]) -> dict[str, LoggerFile]:
    loggers: dict[str, LoggerFile] = {}
    for name, part in sorted(parts.items()):
        stem = PurePosixPath(name).stem
        is_own = sum(PurePosixPath(other).stem == stem for other in parts) == 1
        logger = _DATE.sub("", stem if is_own else name).strip(" _-/")
        if logger not in loggers:
            loggers[logger] = part
        elif longer := _continued(loggers[logger], part):
            loggers[logger] = longer
        else:
            loggers[name] = part
    return loggers


def _continued(earlier: LoggerFile, later: LoggerFile) -> LoggerFile | None:
    """Return two files as one, if they have the same channels and the later one only adds to their ends."""
    keys = [
        [(c.name, c.header, c.device, c.quantity, c.unit) for c in one.channels] for one in (earlier, later)
    ]
    if keys[0] != keys[1]:
        return None
    channels = []
    for old, new in zip(earlier.channels, later.channels, strict=True):
        again = int(new.times.searchsorted(old.times[-1], "right"))
        end = slice(len(old.times) - again, None)
        if not (
            np.array_equal(old.times[end], new.times[:again])
            and np.array_equal(old.values[end], new.values[:again], True)
        ):
            return None
        times, values = np.append(old.times, new.times[again:]), np.append(old.values, new.values[again:])
        channels.append(replace(old, times=times, values=values))
    return replace(earlier, channels=channels, warnings=earlier.warnings + later.warnings)


def _too_large() -> UnreadableError:
    return UnreadableError(f"it unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB. Export shorter periods.")


def _damaged(error: Exception) -> UnreadableError:
    return UnreadableError(f"it is damaged or cut short ({error}). Fetch or pack it again.")
