"""Read any logger or weather file. The content decides how, never the file's name."""

import re
from collections.abc import Callable
from pathlib import Path

from slabwatch.errors import UnreadableError, UsageError, log
from slabwatch.ingest.options import MAX_DOCUMENT_BYTES, MAX_FILE_BYTES, ReadOptions
from slabwatch.ingest.tables import workbook
from slabwatch.ingest.tables.table import read_table
from slabwatch.ingest.weather import files as weather_files
from slabwatch.ingest.weather import replies
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.encoding import decode, find_encoding
from slabwatch.text.zones import parse_zone

# Raise this when a change makes files read differently: stores then read their kept files again.
READER_VERSION = 2
_DOCUMENTS: list[tuple[str, Callable[[str], LoggerFile]]] = [
    (r"\s*<", replies.read_fmi_xml),
    (r"\s*\{", replies.read_open_meteo),
    (r"LOCATION,.*[\r\n]+DESIGN CONDITIONS", weather_files.read_epw),
    (r"WUFI.{0,3}_WAC", weather_files.read_wac),
    (r"(?s).{0,1500}(Aika-askel +Vuosi|Timestep +Year +Month)", weather_files.read_test_year),
]


def read_named(path: Path, options: ReadOptions) -> LoggerFile:
    """Read a file that a user has pointed at, and name it in any error."""
    parse_zone(options.clock)
    if not path.is_file():
        raise UsageError(f"{path} is not a file.")
    try:
        return read_file(path, options)
    except UnreadableError as error:
        raise UnreadableError(f"{path} cannot be read: {error}") from None


def read_file(path: Path, options: ReadOptions) -> LoggerFile:
    """Read a file, or raise UnreadableError with the cause. The caller names the file."""
    size = path.stat().st_size
    refuse_if_over(size, MAX_FILE_BYTES)
    with path.open("rb") as file:
        head = file.read(1_000_000)
    if not head.strip():
        raise UnreadableError("it is empty.")
    try:
        return _read(path, head, size, options)
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        StopIteration,
        RecursionError,
    ) as error:
        log.debug("Reading %s failed", path, exc_info=True)
        raise UnreadableError(f"it is damaged or cut short ({error!r:.120}). Export it again.") from None


def refuse_if_over(size: int, limit: int) -> None:
    if size > limit:
        raise UnreadableError(f"it is over the limit of {limit // 10**6} MB. Export shorter periods.")


def _read(path: Path, head: bytes, size: int, options: ReadOptions) -> LoggerFile:
    if head.startswith(workbook.SIGNATURES):
        refuse_if_over(size, MAX_DOCUMENT_BYTES)
        return workbook.read_workbook(path, options)
    encoding = find_encoding(head)
    start = head[:8000].decode(encoding, errors="replace")
    if read_document := next((reader for sign, reader in _DOCUMENTS if re.match(sign, start)), None):
        refuse_if_over(size, MAX_DOCUMENT_BYTES)
        logger_file = read_document(decode(path.read_bytes()))
    else:
        with path.open(encoding=encoding, errors="replace") as stream:
            logger_file = read_table(stream, options)
    logger_file.recognised = {"encoding": encoding, **logger_file.recognised}
    return logger_file
