"""An uploaded export waits in the store until its sender has seen how it was read.

`stage` stores it. `sort_out` reads the waiting files and finds their loggers, for the preview. `take_in` does
so again, and moves them to the sources that the sender has confirmed.
"""

import os
import re
import secrets
import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO

from slabwatch.config.instruments import QUANTITIES, Source
from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.editing.export_paths import safe_name, target_for
from slabwatch.editing.sensors import add_point
from slabwatch.errors import NoReadingsError, UnreadableError, UsageError
from slabwatch.files import sha256_of
from slabwatch.ingest import first_rows
from slabwatch.ingest.draft import SuggestedSensor, source_name, suggest_sensors
from slabwatch.ingest.input_files import find_files
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.plausibility import REFUSED, refuse_implausible
from slabwatch.ingest.reader import read_file
from slabwatch.ingest.same_logger import Kinship, by_logger, kinship
from slabwatch.ingest.storing import is_ignored
from slabwatch.languages import words
from slabwatch.languages.reasons import Refusal
from slabwatch.messages import has_key, message_of
from slabwatch.messages.logger_files import DAMAGED_KEYS, DATE_ORDER_KEYS, TOO_LARGE_KEYS
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.zones import parse_zone

MAX_WAITING = 60  # files of one site
MAX_WAIT_S = 24 * 3600
MAX_SENSORS = 100  # of one logger, to be placed on one page
COMPARED_FILES = 3  # an upload is compared with this many of each source's newest files
UNITS = ("°C", "°F")
DATE_ORDERS = ("dmy", "mdy", "ymd")
NEW = "+"  # as a source, a logger that the site does not have yet. "+0" is the batch's first logger
_MOST_TELLING_FIRST = (Kinship.SAME, Kinship.RIVALS, Kinship.POSSIBLE, Kinship.STRANGERS)
_MAY_BE_SAME = (Kinship.SAME, Kinship.POSSIBLE)


@dataclass(frozen=True)
class Upload:
    ticket: str  # its random name in the store
    name: str  # as it was sent

    def path(self, folder: SiteFolder) -> Path:
        return folder.inside(f"store/uploads/{self.ticket}")

    def is_waiting(self, folder: SiteFolder) -> bool:
        return bool(re.fullmatch("[0-9a-f]{32}", self.ticket)) and self.path(folder).exists()


@dataclass(frozen=True)
class UploadedLogger:
    """The waiting files that come from one logger.

    Attributes:
        uploads: The files.
        first_file: The first of them, as it was read.
        warnings: What the reader left out or assumed in any of them.
        has_refused: Whether a channel cannot be true as it was read.
        source: The source that the files prove, NEW if none fits, or empty if the sender must be asked.
        rivals: The sources that had other values at the same times.
        earlier: The batch's earlier new loggers that this one may be: each one's first file's name, by the
            answer that chooses it.
        new_name: The name that it would get as a new source.
        new_keys: The keys that it would then have in site.toml.
        sensors: Its sensors, for which it would then get points.
    """

    uploads: list[Upload]
    first_file: LoggerFile
    warnings: list[str]
    has_refused: bool
    source: str
    rivals: list[str]
    earlier: dict[str, str]
    new_name: str
    new_keys: dict[str, Any]
    sensors: list[SuggestedSensor]


@dataclass(frozen=True)
class Batch:
    """The files that were sent together."""

    loggers: list[UploadedLogger]
    refusals: list[Refusal]  # of the files that are left out
    unread: list[Upload] = field(default_factory=list)  # those of them that a choice may settle


@dataclass(frozen=True)
class _ReadUpload:
    upload: Upload
    logger_file: LoggerFile
    options: ReadOptions  # that it was read with
    kinships: dict[str, Kinship]  # with each of the site's sources


def stage(folder: SiteFolder, name: str, content: BinaryIO) -> Upload:
    """Put a file into the store to wait."""
    folder.stored_format()  # refuses a newer release's store
    waiting_room = folder.inside("store/uploads")
    waiting_room.mkdir(parents=True, exist_ok=True)
    _make_room(waiting_room)
    upload = Upload(secrets.token_hex(16), name)
    with upload.path(folder).open("xb") as file:
        shutil.copyfileobj(content, file)
    return upload


def _make_room(waiting_room: Path) -> None:
    """Delete the files that have waited too long, and the oldest of too many."""
    newest_first = sorted(waiting_room.iterdir(), key=_modified, reverse=True)
    for number, path in enumerate(newest_first, start=1):
        if number >= MAX_WAITING or _modified(path) < time.time() - MAX_WAIT_S:
            path.unlink(missing_ok=True)


def _modified(path: Path) -> float:
    return path.stat().st_mtime


def sort_out(folder: SiteFolder, site: Site, waiting: Sequence[Upload], answers: Answers) -> Batch:
    """Read the waiting files, and group them by logger. `answers` may say how a new logger's files read."""
    batch = Batch(loggers=[], refusals=[])
    if not waiting:
        return batch
    latest_files = _latest_files(folder, site)
    uploads_by_name = {f"{upload.ticket}/{safe_name(upload.name)}": upload for upload in waiting}
    read_uploads = {}
    for name, upload in uploads_by_name.items():
        try:
            read_uploads[name] = _read(folder, site, upload, latest_files, answers)
        except Refusal as refusal:
            if refusal.at not in ("file", "date_order"):  # the form is at fault, and not this file
                raise
            batch.refusals.append(refusal)
            batch.unread.append(upload)

    # The files of a logger that was removed are still kept, and must not join a new one.
    taken_sources = {*site.sources, *(file.source for file in KeptFiles(folder).entries)}
    taken_points = set(site.points)
    for names in by_logger({name: read.logger_file for name, read in read_uploads.items()}):
        group = [read_uploads[name] for name in names]
        logger = _uploaded_logger(site, group, batch.loggers, taken_sources, taken_points)
        is_surely_new = logger.source == NEW
        if is_surely_new and len(logger.sensors) > MAX_SENSORS:
            refusal_of_size = Refusal(
                "file/sensors", at="file", name=logger.uploads[0].name, limit=MAX_SENSORS
            )
            batch.refusals.append(refusal_of_size)
        else:
            batch.loggers.append(logger)
    return batch


def _uploaded_logger(
    site: Site,
    group: list[_ReadUpload],
    earlier_loggers: list[UploadedLogger],
    taken_sources: set[str],
    taken_points: set[str],
) -> UploadedLogger:
    """Describe one logger's files. The names that it would get are added to those that are taken."""
    first = group[0]
    warnings = []
    has_refused = False
    for read in group:
        checked = refuse_implausible(read.logger_file, read.options)
        warnings += checked.warnings
        if any(channel.quantity == REFUSED for channel in checked.channels):
            has_refused = True

    earlier = {}
    for number, logger in enumerate(earlier_loggers):
        if logger.source in ("", NEW) and kinship(first.logger_file, logger.first_file) in _MAY_BE_SAME:
            earlier[f"{NEW}{number}"] = logger.uploads[0].name

    proven_sources = _sources_with(group, Kinship.SAME)
    if len(proven_sources) == 1:
        source = proven_sources[0]
    elif proven_sources or earlier or _sources_with(group, Kinship.POSSIBLE):
        source = ""
    else:
        source = NEW

    new_name = source_name(safe_name(first.upload.name), taken_sources)
    return UploadedLogger(
        uploads=[read.upload for read in group],
        first_file=first.logger_file,
        warnings=list(dict.fromkeys(warnings)),
        has_refused=has_refused,
        source=source,
        rivals=_sources_with(group, Kinship.RIVALS),
        earlier=earlier,
        new_name=new_name,
        new_keys=_source_keys(site, new_name, first.options),
        sensors=suggest_sensors(new_name, first.logger_file, taken_points),
    )


def _sources_with(group: list[_ReadUpload], wanted: Kinship) -> list[str]:
    """Return the sources with which any of a logger's files has some kinship."""
    sources = []
    for source in group[0].kinships:
        if any(read.kinships[source] == wanted for read in group):
            sources.append(source)
    return sources


def _source_keys(site: Site, name: str, options: ReadOptions) -> dict[str, Any]:
    """Return a new source as site.toml has it, so that every run reads its files as the preview did."""
    return {
        "files": f"exports/{name}/*",
        "clock": None if options.clock == site.timezone else options.clock,
        "date_order": options.date_order,
        "time_column": options.time_column,
        "unit": options.units,
        "quantity": options.quantities,
    }


def _latest_files(folder: SiteFolder, site: Site) -> dict[str, list[LoggerFile]]:
    """Return the newest few exports of each source that reads files."""
    latest_files = {}
    for name, source in site.sources.items():
        if source.files:
            latest_files[name] = _latest_of_source(
                folder, source, ReadOptions.of_source(source, site.timezone)
            )
    return latest_files


def _latest_of_source(folder: SiteFolder, source: Source, options: ReadOptions) -> list[LoggerFile]:
    paths = []
    for pattern in source.files:
        paths += [folder.path / name for name in find_files(folder.path, pattern)]
    logger_files = []
    for path in sorted(paths, key=_modified)[-COMPARED_FILES:]:
        with suppress(UnreadableError):
            if not is_ignored(os.path.relpath(path, folder.path), sha256_of(path), source.ignore):
                logger_files.append(read_file(path, options))
    return logger_files


def _read(
    folder: SiteFolder,
    site: Site,
    upload: Upload,
    latest_files: dict[str, list[LoggerFile]],
    answers: Answers,
) -> _ReadUpload:
    """Read a file as the source that it fits best would, or else as the form says."""
    path = upload.path(folder)
    # A form that sends files may name their source. In one with tickets, that field answers the preview.
    named_source = None if "ticket" in answers.typed else answers.typed.get("source")
    kinships = dict.fromkeys(latest_files, Kinship.STRANGERS)
    as_source_reads = {}
    for source, exports in latest_files.items():
        options = ReadOptions.of_source(site.sources[source], site.timezone)
        try:
            logger_file = read_file(path, options)
        except UnreadableError:
            continue
        if source == named_source:
            kinships[source] = Kinship.SAME
        else:
            kinships[source] = _kinship_with_exports(logger_file, exports)
        if exports:
            as_source_reads[source] = _ReadUpload(upload, logger_file, options, kinships)

    for wanted in _MAY_BE_SAME:
        for source, read in as_source_reads.items():
            if kinships[source] == wanted:
                return read
    logger_file, options = _read_as_form_says(path, site, upload, answers)
    return _ReadUpload(upload, logger_file, options, kinships)


def _kinship_with_exports(logger_file: LoggerFile, exports: list[LoggerFile]) -> Kinship:
    if not exports:  # they are gone, so nothing tells
        return Kinship.POSSIBLE
    kinships = [kinship(logger_file, export) for export in exports]
    return min(kinships, key=_MOST_TELLING_FIRST.index)


def _read_as_form_says(
    path: Path, site: Site, upload: Upload, answers: Answers
) -> tuple[LoggerFile, ReadOptions]:
    options = _form_options(site, upload, answers)
    try:
        logger_file = read_file(path, options)
        unit = answers.choice("unit", UNITS, required=False)
        if unit:  # only now is it known which columns are temperatures
            columns = [channel.name for channel in logger_file.channels if channel.quantity == "temperature"]
            options = replace(options, units=dict.fromkeys(columns, unit))
            logger_file = read_file(path, options)
    except UnreadableError as error:
        raise _refusal_of(upload, error) from None
    if not logger_file.has_quantities:
        raise Refusal("file/no_sensors", at="file", name=upload.name)
    return logger_file, options


def _refusal_of(upload: Upload, error: UnreadableError) -> Refusal:
    """Return the refusal whose cure fits the reader's cause."""
    cause = message_of(error)
    if isinstance(error, NoReadingsError):
        text_key = "file/empty"
    elif has_key(cause, *DATE_ORDER_KEYS):
        return Refusal("file/dates", at="date_order", detail=cause, name=upload.name)
    elif has_key(cause, *TOO_LARGE_KEYS):
        text_key = "file/large"
    elif has_key(cause, *DAMAGED_KEYS):
        return Refusal("file/damaged", at="file", name=upload.name)  # the cause would only say so again
    else:
        text_key = "file/other"
    return Refusal(text_key, at="file", detail=cause, name=upload.name)


def clock_of(site: Site, answers: Answers) -> str:
    """Return the time zone that a form gives a logger's clock. Left blank, it is the site's."""
    try:
        clock = answers.text("clock") or site.timezone
        parse_zone(clock)
    except UsageError:
        raise answers.refusal("timezone", "clock") from None
    return clock


def _form_options(site: Site, upload: Upload, answers: Answers) -> ReadOptions:
    """Return the form's choices, with what it says that this file's own columns hold."""
    date_order: Any = answers.choice("date_order", DATE_ORDERS, required=False) or None
    time_column = None
    quantities: dict[str, str] = {}
    for index in range(first_rows.COLUMNS):
        row = answers.in_row(upload.ticket).in_row(index)
        content = row.choice("holds", ("time", *QUANTITIES), required=False)
        if content in QUANTITIES:
            quantities[row.text("column")] = content
        elif content == "time" and time_column is None:
            time_column = row.text("column")
    return ReadOptions(
        clock=clock_of(site, answers), date_order=date_order, time_column=time_column, quantities=quantities
    )


def take_in(edit: Edit, waiting: Sequence[Upload], chosen_sources: Sequence[str], answers: Answers) -> None:
    """Move each logger's files to its source. A new logger gets one, and a point for each sensor.

    Args:
        edit: Of the site.
        waiting: The files of the preview.
        chosen_sources: For each of the preview's loggers, a source, NEW, or one of its `earlier` loggers.
        answers: The preview's form.
    """
    if not waiting or not all(upload.is_waiting(edit.folder) for upload in waiting):
        raise Refusal("file/gone")
    loggers = sort_out(edit.folder, edit.site, waiting, answers).loggers
    if not loggers or len(chosen_sources) != len(loggers):
        raise answers.refusal("choice", "source")

    sources = dict(edit.site.sources)
    sources_with_files = [name for name, source in sources.items() if source.files]
    sources_of_earlier: dict[str, str] = {}
    targets: set[Path] = set()
    for number, logger in enumerate(loggers):
        chosen = chosen_sources[number]
        if chosen not in (NEW, *logger.earlier, *sources_with_files):
            raise answers.refusal("choice", "source")
        source = sources_of_earlier.get(chosen, chosen)
        if source in logger.rivals:
            edit.review.to_confirm.append(words("ask/rival", name=logger.uploads[0].name, source=source))
        if source == NEW:
            source = logger.new_name
            _add_logger(edit, logger, answers.in_row(number))
            sources[source] = Source(files=[logger.new_keys["files"]])
        sources_of_earlier[f"{NEW}{number}"] = source
        for upload in logger.uploads:
            target = target_for(edit.folder, sources, source, upload.name, taken=targets)
            targets.add(target)
            edit.move(upload.path(edit.folder), target)
            edit.log(target.relative_to(edit.folder.path).as_posix(), ["file"], None, upload.name)


def _add_logger(edit: Edit, logger: UploadedLogger, answers: Answers) -> None:
    edit.set(["sources", logger.new_name], logger.new_keys)
    for index, sensor in enumerate(logger.sensors):
        add_point(edit, logger.new_name, sensor, answers.in_row(index))
