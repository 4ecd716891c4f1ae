"""An uploaded export waits in the store until its sender has seen how it was read."""

import os
import re
import secrets
import shutil
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from slabwatch.config.instruments import QUANTITIES, Source
from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.editing.sensors import add_point
from slabwatch.errors import NoReadingsError, UnreadableError, UsageError
from slabwatch.files import sha256_of
from slabwatch.ingest import first_rows
from slabwatch.ingest.draft import Sensor, sensors, source_name
from slabwatch.ingest.input_files import find_files
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.plausibility import REFUSED, refuse_implausible
from slabwatch.ingest.reader import read_file
from slabwatch.ingest.same_logger import Kinship, by_logger, kinship
from slabwatch.ingest.storing import is_ignored, matches
from slabwatch.languages import words
from slabwatch.languages.reasons import Refusal
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.zones import parse_zone

MAX_WAITING, WAIT_S = 60, 86400
MAX_SENSORS = 100  # of one logger, to be placed on one page
COMPARED_FILES = 3  # of each source
_TELLING = (Kinship.SAME, Kinship.RIVALS, Kinship.POSSIBLE, Kinship.STRANGERS)  # the most telling first
NEW = "+"  # as a source, a logger that the site does not have yet
# The reader's own words are English, so its causes are sorted by their cure.
_CAUSES = {"date_order": "file/dates", "over ": "file/large", "damaged": "file/damaged"}


@dataclass(frozen=True)
class Upload:
    ticket: str
    name: str

    def path(self, folder: SiteFolder) -> Path:
        return folder.inside(f"store/uploads/{self.ticket}")

    def is_waiting(self, folder: SiteFolder) -> bool:
        return bool(re.fullmatch("[0-9a-f]{32}", self.ticket)) and self.path(folder).exists()


@dataclass(frozen=True)
class Logger:
    """These are the waiting files of one logger."""

    uploads: list[Upload]
    read: LoggerFile  # the first of them
    warnings: list[str]
    has_refused: bool  # a channel cannot be true as it was read
    source: str  # the one that the files prove, NEW if none fits, and empty if that must be asked
    rivals: list[str]  # the sources that had other values at the same time
    earlier: dict[str, str]  # the new loggers of this batch that it may continue, by what to choose
    new_name: str
    new_keys: dict[str, Any]
    sensors: list[Sensor]


@dataclass(frozen=True)
class Batch:
    loggers: list[Logger]
    refusals: list[Refusal]  # of the files that are left out
    unread: list[Upload] = field(default_factory=list)  # those of them that a choice may settle


@dataclass(frozen=True)
class _Read:
    logger_file: LoggerFile
    options: ReadOptions
    kin: dict[str, Kinship]  # with each source


def stage(folder: SiteFolder, name: str, content: BinaryIO) -> Upload:
    folder.stored_format()
    waiting = folder.inside("store/uploads")
    waiting.mkdir(parents=True, exist_ok=True)
    for number, old in enumerate(sorted(waiting.iterdir(), key=lambda path: -path.stat().st_mtime), 1):
        if number >= MAX_WAITING or old.stat().st_mtime < time.time() - WAIT_S:
            old.unlink(missing_ok=True)
    upload = Upload(secrets.token_hex(16), name)
    with upload.path(folder).open("xb") as file:
        shutil.copyfileobj(content, file)
    return upload


def sort_out(folder: SiteFolder, site: Site, waiting: Sequence[Upload], answers: Answers) -> Batch:
    """Read the waiting files, and group them by logger. `answers` may say how a new logger's files read."""
    by_key = {f"{upload.ticket}/{_safe_name(upload.name)}": upload for upload in waiting}
    latest, read, batch = _latest_files(folder, site) if waiting else {}, {}, Batch([], [])
    for key, upload in by_key.items():
        try:
            read[key] = _read(folder, site, upload, latest, answers)
        except Refusal as refusal:
            if refusal.at not in ("file", "date_order"):
                raise
            batch.refusals.append(refusal)
            batch.unread.append(upload)
    # The files of a logger that was removed are still kept, and must not join a new one.
    source_names = {*site.sources, *(entry.source for entry in KeptFiles(folder).entries)}
    point_names = {*site.points}
    for keys in by_logger({key: one.logger_file for key, one in read.items()}):
        first, options = read[keys[0]].logger_file, read[keys[0]].options
        name = source_name(_safe_name(by_key[keys[0]].name), source_names)
        looked = [refuse_implausible(read[key].logger_file, read[key].options) for key in keys]
        given = {"clock": options.clock * (options.clock != site.timezone), "date_order": options.date_order}
        given |= {"time_column": options.time_column}
        kin = {
            own: [source for source in latest if own in (read[key].kin[source] for key in keys)]
            for own in Kinship
        }
        earlier = {
            f"{NEW}{number}": one.uploads[0].name
            for number, one in enumerate(batch.loggers)
            if one.source in ("", NEW) and kinship(first, one.read) in (Kinship.SAME, Kinship.POSSIBLE)
        }
        proved, is_open = kin[Kinship.SAME], bool(kin[Kinship.SAME] or kin[Kinship.POSSIBLE] or earlier)
        logger = Logger(
            uploads=[by_key[key] for key in keys],
            read=first,
            warnings=list(dict.fromkeys(warning for one in looked for warning in one.warnings)),
            has_refused=any(channel.quantity == REFUSED for one in looked for channel in one.channels),
            source=proved[0] if len(proved) == 1 else "" if is_open else NEW,
            rivals=kin[Kinship.RIVALS],
            earlier=earlier,
            new_name=name,
            new_keys={
                "files": f"exports/{name}/*",
                **given,
                "unit": options.units,
                "quantity": options.quantities,
            },
            sensors=sensors(name, first, point_names),
        )
        if len(logger.sensors) > MAX_SENSORS and not is_open:
            batch.refusals.append(
                Refusal("file/sensors", "file", name=logger.uploads[0].name, limit=MAX_SENSORS)
            )
        else:
            batch.loggers.append(logger)
    return batch


def _latest_files(folder: SiteFolder, site: Site) -> dict[str, list[LoggerFile]]:
    """Return the newest few exports of each source that has files."""
    latest: dict[str, list[LoggerFile]] = {source: [] for source, keys in site.sources.items() if keys.files}
    for source, files in latest.items():
        keys = site.sources[source]
        paths = [folder.path / name for pattern in keys.files for name in find_files(folder.path, pattern)]
        for path in sorted(paths, key=lambda path: path.stat().st_mtime)[-COMPARED_FILES:]:
            with suppress(UnreadableError):
                if not is_ignored(os.path.relpath(path, folder.path), sha256_of(path), keys.ignore):
                    files.append(read_file(path, ReadOptions.of(keys, site.timezone)))
    return latest


def _read(
    folder: SiteFolder, site: Site, upload: Upload, latest: dict[str, list[LoggerFile]], answers: Answers
) -> _Read:
    """Read a file as the source that it fits best would, or else as the form says."""
    path, kin, fitting = upload.path(folder), dict.fromkeys(latest, Kinship.STRANGERS), dict[Kinship, Any]()
    named = answers.typed.get("source") if "ticket" not in answers.typed else None
    for source, files in latest.items():
        options = ReadOptions.of(site.sources[source], site.timezone)
        with suppress(UnreadableError):
            logger_file = read_file(path, options)
            found = {kinship(logger_file, one) for one in files} or {Kinship.POSSIBLE}  # its exports are gone
            kin[source] = Kinship.SAME if source == named else next(one for one in _TELLING if one in found)
            if files and kin[source] in (Kinship.SAME, Kinship.POSSIBLE):
                fitting.setdefault(kin[source], (logger_file, options))
    if best := fitting.get(Kinship.SAME) or fitting.get(Kinship.POSSIBLE):
        return _Read(best[0], best[1], kin)
    try:
        logger_file = read_file(path, options := _options(site, answers, {}, upload))
        if unit := answers.choice("unit", ("°C", "°F"), required=False):
            units = {
                channel.name: unit for channel in logger_file.channels if channel.quantity == "temperature"
            }
            logger_file = read_file(path, options := _options(site, answers, units, upload))
    except UnreadableError as error:
        key = next((key for sign, key in _CAUSES.items() if sign in str(error)), "file/other")
        key = "file/empty" if isinstance(error, NoReadingsError) else key
        raise Refusal(
            key, "date_order" if key == "file/dates" else "file", str(error), name=upload.name
        ) from None
    if not logger_file.has_quantities:
        raise Refusal("file/no_sensors", "file", name=upload.name)
    return _Read(logger_file, options, kin)


def clock_of(site: Site, answers: Answers) -> str:
    try:
        parse_zone(clock := answers.text("clock") or site.timezone)
    except UsageError:
        raise answers.refusal("timezone", "clock") from None
    return clock


def _options(site: Site, answers: Answers, units: dict[str, str], upload: Upload) -> ReadOptions:
    """Return the form's choices, with those for this file's own columns."""
    order: Any = answers.choice("date_order", ("dmy", "mdy", "ymd"), required=False) or None
    rows = (answers.in_row(upload.ticket).in_row(at) for at in range(first_rows.COLUMNS))
    holds = {
        row.text("column"): own for row in rows if (own := row.choice("holds", ("time", *QUANTITIES), False))
    }
    time_column = next((name for name, own in holds.items() if own == "time"), None)
    quantities = {name: own for name, own in holds.items() if own != "time"}
    return ReadOptions(clock_of(site, answers), order, time_column, units, quantities)


def take_in(edit: Edit, waiting: Sequence[Upload], sources: Sequence[str], answers: Answers) -> None:
    """Move each logger's files to its source. A new logger gets one, and a point for each sensor."""
    if not waiting or not all(upload.is_waiting(edit.folder) for upload in waiting):
        raise Refusal("file/gone")
    loggers = sort_out(edit.folder, edit.site, waiting, answers).loggers
    known, targets, chosen = dict(edit.site.sources), set[Path](), dict[str, str]()
    if not loggers or len(sources) != len(loggers):
        raise answers.refusal("choice", "source")
    for number, (logger, source) in enumerate(zip(loggers, sources, strict=True)):
        if source not in (
            NEW,
            *logger.earlier,
            *(name for name, keys in edit.site.sources.items() if keys.files),
        ):
            raise answers.refusal("choice", "source")
        source = chosen.get(source, source)
        if source in logger.rivals:
            edit.review.doubts.append(words("ask/rival", name=logger.uploads[0].name, source=source))
        if source == NEW:
            source = logger.new_name
            edit.set(["sources", source], logger.new_keys)
            known[source] = Source(files=[logger.new_keys["files"]])
            for at, sensor in enumerate(logger.sensors):
                add_point(edit, source, sensor, answers.in_row(number).in_row(at))
        chosen[f"{NEW}{number}"] = source
        for upload in logger.uploads:
            targets.add(target := target_for(edit.folder, known, source, upload.name, targets))
            edit.move(upload.path(edit.folder), target)
            edit.log(target.relative_to(edit.folder.path).as_posix(), ["file"], None, upload.name)


def _safe_name(name: str) -> str:
    return re.sub(r"[^\w. -]", "_", re.split(r"[/\\]", name)[-1])[-100:].strip(". ") or "upload"


def target_for(
    folder: SiteFolder, sources: dict[str, Source], source: str, name: str, taken: Collection[Path] = ()
) -> Path:
    """Return a path in exports/ that this source alone reads.

    A file is replaced only once the store has kept it.
    """
    given = PurePosixPath(_safe_name(name))
    others = [pattern for key, keys in sources.items() if key != source for pattern in keys.files]
    kept, stamp = {entry.sha256 for entry in KeptFiles(folder).entries}, time.strftime("%Y%m%d-%H%M%S")
    for pattern in sources[source].files:
        shape = PurePosixPath(pattern.replace("**/", ""))
        names = [
            given.name,
            *(
                shape.name.replace("*", part, 1).replace("*", "")
                for part in (
                    given.name if shape.name == "*" else given.stem,
                    f"{given.stem}-{stamp}-{len(taken)}{given.suffix * (shape.name == '*')}",
                )
            ),
        ]
        for relative in (str(shape.parent / one) for one in names):
            if (
                re.fullmatch(r"exports/[^*?\[]+", relative)
                and ".." not in relative.split("/")
                and matches(relative, [pattern])
            ):
                path = folder.inside(relative)
                is_free = path not in taken and (not path.exists() or sha256_of(path) in kept)
                if is_free and not matches(relative, others):
                    return path
    raise Refusal("file/no_name", source=source)
