"""Read any logger or weather file. The content decides how, never the file's name."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from slabwatch.errors import NoReadingsError, UnreadableError, UsageError, log
from slabwatch.ingest.options import MAX_DOCUMENT_BYTES, MAX_FILE_BYTES, ReadOptions
from slabwatch.ingest.shapes import archives, workbook
from slabwatch.ingest.shapes.json_rows import as_table
from slabwatch.ingest.shapes.json_text import COMMENT, parse_json
from slabwatch.ingest.tables.table import read_table
from slabwatch.ingest.weather import files as weather_files
from slabwatch.ingest.weather import replies
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.encoding import decode, find_encoding
from slabwatch.text.zones import parse_zone

# Raise this when a change makes files read differently: stores then read their kept files again.
READER_VERSION = 5
_DOCUMENTS: list[tuple[str, Callable[[str], LoggerFile]]] = [
    (r"\s*<([?!]|[\w:]*(FeatureCollection|ExceptionReport|html))", replies.read_fmi_xml),
    (r"LOCATION,.*[\r\n]+DESIGN CONDITIONS", weather_files.read_epw),
    (r"\d{6},[^\r\n]*[\r\n]+Date \(MM/DD/YYYY\),Time \(HH:MM\)", weather_files.read_tmy3),
    (r"\d{4}\w{6}\d{17}\w[-+]\d{5}[-+]\d{6}", weather_files.read_isd),
    (r'"?STATION"?,"?DATE"?,.*\bTMP"?,"?DEW\b', weather_files.read_isd_csv),
    (r"WUFI.{0,3}_WAC", weather_files.read_wac),
    (r"(?s).{0,1500}(Aika-askel +Vuosi|Timestep +Year +Month)", weather_files.read_test_year),
]
_HASHED = re.compile(r"# ?(\d{1,4}[-./]\d\d?[-./][^#,;\t\r\n\"]*)#?")
_JSON = re.compile(r'\s*(\{\s*["}]|\[[\s\[]*(\{|\]|\[\s*["\d]))')


def read_named(path: Path, options: ReadOptions) -> LoggerFile:
    """Read a file that a user has pointed at, and name it in any error."""
    parse_zone(options.clock)
    if not path.is_file():
        raise UsageError(f"{path} is not a file.")
    try:
        return read_file(path, options)
    except UnreadableError as error:
        raise UnreadableError(f"{path} cannot be read: {error}") from None


def read_file(path: Path, options: ReadOptions, was_packed: bool = False) -> LoggerFile:
    """Read a file, or raise UnreadableError with the cause. The caller names the file."""
    size = path.stat().st_size
    refuse_if_over(size, MAX_FILE_BYTES)
    with path.open("rb") as file:
        head = file.read(1_000_000)
    if not head.strip():
        raise NoReadingsError("it is empty.")
    with _as_refusal():
        return _read(path, head, size, options, was_packed)


def read_records(records: list[Any], options: ReadOptions) -> LoggerFile:
    """Read the documents of a JSON file."""
    with _as_refusal():
        return read_table(io.StringIO(as_table(records)), options, "JSON")


@contextmanager
def _as_refusal() -> Iterator[None]:
    try:
        yield
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        StopIteration,
        RecursionError,
    ) as error:
        log.debug("Reading failed", exc_info=True)
        raise UnreadableError(f"it is damaged or cut short ({error!r:.120}). Export it again.") from None


def refuse_if_over(size: int, limit: int) -> None:
    if size > limit:
        raise UnreadableError(f"it is over the limit of {limit // 10**6} MB. Export shorter periods.")


def _read(path: Path, head: bytes, size: int, options: ReadOptions, was_packed: bool) -> LoggerFile:
    is_zip, is_gzip = head.startswith(archives.ZIP), head.startswith(archives.GZIP)
    if is_zip or head.startswith(workbook.SIGNATURES):
        refuse_if_over(size, MAX_DOCUMENT_BYTES)
        if not is_zip or workbook.is_workbook(path):
            return workbook.read_workbook(path, options)
    if head[257:262] == b"ustar" or (was_packed and (is_zip or is_gzip)):
        raise UnreadableError("it is a tar file, or an archive in an archive. Unpack it first.")
    if is_zip or is_gzip:
        unpack = archives.read_zip if is_zip else archives.read_gzip
        return unpack(path, partial(read_file, options=options, was_packed=True))
    encoding = find_encoding(head)
    start = head[:8000].decode(encoding, errors="replace").lstrip("\ufeff")
    read_document = next((reader for sign, reader in _DOCUMENTS if re.match(sign, start)), None)
    if read_document or _JSON.match(COMMENT.sub("", start)):
        refuse_if_over(size, MAX_DOCUMENT_BYTES)
        logger_file = (read_document or partial(_read_json, options=options))(decode(path.read_bytes()))
    elif _has_hashed_dates(start):
        refuse_if_over(size, MAX_DOCUMENT_BYTES)
        logger_file = read_table(io.StringIO(_HASHED.sub(r"\1", decode(path.read_bytes())), None), options)
    else:
        with path.open(encoding=encoding, errors="replace") as stream:
            logger_file = read_table(stream, options)
    logger_file.recognised = {"encoding": encoding, **logger_file.recognised}
    return logger_file


def _has_hashed_dates(start: str) -> bool:
    """Tell whether nearly all rows have a # before their date. Where a few have, those are commented out."""
    rows = [line for line in start.splitlines()[:-1] if re.search(r"\d[-./]\d+[-./]\d", line)]
    return len(rows) > 2 and sum(bool(_HASHED.search(row)) for row in rows) > 0.9 * len(rows)


def _read_json(text: str, options: ReadOptions) -> LoggerFile:
    warnings: list[str] = []
    documents = parse_json(text, warnings)
    if replies.is_open_meteo(documents[0]):
        return replies.read_open_meteo(documents)
    logger_file = read_records(documents, options)
    logger_file.warnings += warnings
    return logger_file
