"""Read the waiting files and find their loggers, for the preview. `taking_in` then moves them there.

A known logger is chosen for the sender if the files prove it, or if nothing else fits. A new one is chosen
only if no known one may be it. Otherwise the sender is asked.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.export_paths import safe_name
from slabwatch.editing.known_loggers import KnownLogger, Match, known_loggers
from slabwatch.editing.upload_reading import FileAnswers, OpenDates, Reading, Unread, read_upload
from slabwatch.editing.waiting_files import Upload
from slabwatch.ingest.continuity import period_of
from slabwatch.ingest.draft import SuggestedSensor, free_key, source_name, suggest_sensors
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.plausibility import REFUSED, refuse_implausible
from slabwatch.ingest.same_logger import Kinship, Model, by_logger, kinship
from slabwatch.ingest.storing import is_ignored
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.logger_file import LoggerFile

MAX_SENSORS = 100  # of one logger, to be placed on one page
NEW = "+"  # as a source, a logger that the site does not have yet. "+0" is the batch's first logger
_MAY_BE_SAME = (Kinship.SAME, Kinship.POSSIBLE)
_BOTH_SIGNS = 2  # see `Match.signs`


@dataclass(frozen=True)
class ReadUpload:
    """One waiting file.

    Attributes:
        upload: The file.
        given: Its sender's answers.
        reading: How the preview shows it.
        matches: How it fits each known logger, by the logger's name.
        source: The known logger that it is taken to come from, if any.
        is_sure: Whether it goes on from that logger's readings beyond doubt, and is read as they were.
    """

    upload: Upload
    given: FileAnswers
    reading: Reading
    matches: dict[str, Match]
    source: str = ""
    is_sure: bool = False


@dataclass(frozen=True)
class UploadedLogger:
    """The waiting files that come from one logger.

    Attributes:
        files: They.
        warnings: What the reader left out or assumed in any of them.
        has_refused: Whether a channel cannot be true as it was read.
        source: The source that they are taken to come from, NEW if none fits, or empty if the sender must be
            asked.
        matches: How they fit each known logger.
        earlier: The batch's earlier new loggers that this one may be: each one's first file's name, by the
            answer that chooses it.
        new_name: The name that it would get as a new source.
        sensors: Its sensors, for which it would then get points.
    """

    files: list[ReadUpload]
    warnings: list[str]
    has_refused: bool
    source: str
    matches: dict[str, Match]
    earlier: dict[str, str]
    new_name: str
    sensors: list[SuggestedSensor]

    @property
    def first_file(self) -> LoggerFile:
        return self.files[0].reading.logger_file

    @property
    def is_sure(self) -> bool:
        """Tell whether the files may go in unseen."""
        if self.warnings or self.has_refused:
            return False
        return all(file.is_sure and file.source == self.source for file in self.files)


@dataclass(frozen=True)
class Batch:
    """The files that were sent together."""

    loggers: list[UploadedLogger] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)  # of the files that are left out

    @property
    def is_sure(self) -> bool:
        return bool(self.loggers) and not self.unread and all(logger.is_sure for logger in self.loggers)

    @property
    def date_questions(self) -> list[list[OpenDates]]:
        """Return the files that wait for their order of dates. One model and name make one question."""
        questions: dict[object, list[OpenDates]] = {}
        for unread in self.unread:
            if isinstance(unread, OpenDates):
                model = Model.of(next(iter(unread.by_order.values())))
                name = source_name(safe_name(unread.upload.name), set())
                questions.setdefault((model, name, *unread.by_order), []).append(unread)
        return list(questions.values())


class Held(NamedTuple):
    """A file that one of the site's loggers has already."""

    source: str
    logger_file: LoggerFile


def held_already(known: Mapping[str, KnownLogger], sent: Sequence[Upload]) -> dict[Upload, Held]:
    held = {}
    for upload in sent:
        for source, logger in known.items():
            logger_file = logger.holding(upload)
            if logger_file:
                held[upload] = Held(source, logger_file)
    return held


def was_left_out(site: Site, source: str, upload: Upload) -> bool:
    """Tell whether someone has had this very file left out of a logger."""
    return is_ignored("", upload.ticket, site.sources[source].ignore)


def sort_out(folder: SiteFolder, site: Site, waiting: Sequence[Upload], answers: Answers) -> Batch:
    """Read the waiting files as `answers` say, and group them by logger."""
    batch = Batch()
    if not waiting:
        return batch
    known = known_loggers(folder, site)
    # A form that sends files may name their source. In one with tickets, that field answers the preview.
    named_source = None if "ticket" in answers.typed else answers.typed.get("source")
    files = []
    for upload in waiting:
        try:
            files.append(_read(folder, site, upload, known, FileAnswers.of(upload, answers), named_source))
        except Unread as unread:
            batch.unread.append(unread)
    files_by_ticket = _with_sources(site, files, known)

    # The files of a logger that was removed are still kept, and must not join a new one.
    taken_sources = {*site.sources, *(file.source for file in KeptFiles(folder).entries)}
    taken_points = set(site.points)
    for tickets in by_logger({file.upload.ticket: file.reading.logger_file for file in files}):
        group = [files_by_ticket[ticket] for ticket in tickets]
        logger = _uploaded_logger(group, batch.loggers, taken_sources, taken_points)
        if logger.source == NEW and len(logger.sensors) > MAX_SENSORS:
            batch.unread.append(Unread("sensors", group[0].upload, limit=MAX_SENSORS))
        else:
            batch.loggers.append(logger)
    return batch


def _read(
    folder: SiteFolder,
    site: Site,
    upload: Upload,
    known: Mapping[str, KnownLogger],
    given: FileAnswers,
    named_source: str | None,
) -> ReadUpload:
    """Read a file as the logger that it fits best would, or else by itself."""
    matches = {source: logger.match(upload, given) for source, logger in known.items()}
    if named_source in matches and matches[named_source].reading:
        matches[named_source] = replace(matches[named_source], kinship=Kinship.SAME, continuation=None)
    candidates = [match for match in matches.values() if match.may_be_same]
    candidates.sort(key=lambda match: (match.kinship == Kinship.SAME, match.signs), reverse=True)
    for match in candidates:
        if match.reading and (match.export or match.kinship == Kinship.SAME):
            return ReadUpload(upload, given, match.reading, matches)
    try:
        reading = read_upload(folder, upload, ReadOptions(site.timezone), given)
    except OpenDates:
        for match in candidates:
            if match.reading:  # the order is written for a logger whose first file this may be
                return ReadUpload(upload, given, match.reading, matches)
        raise
    if not reading.logger_file.has_quantities:
        raise Unread("no_sensors", upload, may_be_pointed_at=True)
    return ReadUpload(upload, given, reading, matches)


def _with_sources(
    site: Site, files: list[ReadUpload], known: Mapping[str, KnownLogger]
) -> dict[str, ReadUpload]:
    """Give each file its known logger, in order of time, so that one day's file can follow another's."""
    files_by_ticket = {}
    extended_sources: set[str] = set()
    for file in sorted(files, key=_first_time):
        matches = dict(file.matches)
        for source in extended_sources:
            if matches[source].kinship == Kinship.POSSIBLE:
                matches[source] = known[source].match(file.upload, file.given)
        has_rival_in_batch = any(_are_rivals(file, other) for other in files)
        match = _best_match(list(matches.values()), has_rival_in_batch)
        if match is None or match.reading is None or not match.reading.equals(file.reading):
            files_by_ticket[file.upload.ticket] = replace(file, matches=matches)
            continue
        is_sure = _is_sure(match, list(matches.values()), known[match.source].options, file.given)
        if was_left_out(site, match.source, file.upload):
            is_sure = False
        files_by_ticket[file.upload.ticket] = replace(
            file, matches=matches, source=match.source, is_sure=is_sure
        )
        known[match.source].expect(file.upload, match.reading)
        extended_sources.add(match.source)
    return files_by_ticket


def _first_time(file: ReadUpload) -> np.datetime64:
    period = period_of(file.reading.logger_file)
    return period.first if period else np.datetime64(0, "s")


def _are_rivals(file: ReadUpload, other: ReadUpload) -> bool:
    return (
        other is not file and kinship(file.reading.logger_file, other.reading.logger_file) == Kinship.RIVALS
    )


def _best_match(matches: list[Match], has_rival_in_batch: bool) -> Match | None:
    """Return the logger that a file proves, or else the only one that it may be, if it goes on there."""
    proven = [match for match in matches if match.kinship == Kinship.SAME]
    if len(proven) == 1:
        return proven[0]
    possible = [match for match in matches if match.may_be_same]
    if len(possible) == 1 and possible[0].signs and not has_rival_in_batch:
        return possible[0]
    return None


def _is_sure(match: Match, matches: list[Match], usual_options: ReadOptions, given: FileAnswers) -> bool:
    """Tell whether a file continues its best match beyond doubt. Only its dates may have needed an answer."""
    if given.date_order and not usual_options.date_order:
        usual_options = replace(usual_options, date_order=given.date_order)
    if not match.continues or not match.reading or match.reading.options != usual_options:
        return False
    if match.kinship == Kinship.SAME:
        return True
    of_this_model = [other for other in matches if other.kinship != Kinship.STRANGERS]
    return len(of_this_model) == 1 and match.signs == _BOTH_SIGNS


def _uploaded_logger(
    group: list[ReadUpload],
    earlier_loggers: list[UploadedLogger],
    taken_sources: set[str],
    taken_points: set[str],
) -> UploadedLogger:
    """Describe one logger's files. The names that it would get are added to those that are taken."""
    first = group[0]
    warnings = []
    has_refused = False
    for file in group:
        checked = refuse_implausible(file.reading.logger_file, file.reading.options)
        warnings += checked.warnings
        if any(channel.quantity == REFUSED for channel in checked.channels):
            has_refused = True

    earlier = {}
    for number, logger in enumerate(earlier_loggers):
        if (
            logger.source in ("", NEW)
            and kinship(first.reading.logger_file, logger.first_file) in _MAY_BE_SAME
        ):
            earlier[f"{NEW}{number}"] = logger.files[0].upload.name

    matches = _matches_of_group(group)
    sources = {file.source for file in group if file.source}
    source = ""
    if len(sources) == 1:
        (source,) = sources
        if matches[source].kinship == Kinship.RIVALS:
            source = ""
    elif not earlier and not any(match.may_be_same for match in matches.values()):
        source = NEW

    new_name = source_name(safe_name(first.upload.name), taken_sources)
    return UploadedLogger(
        files=group,
        warnings=list(dict.fromkeys(warnings)),
        has_refused=has_refused,
        source=source,
        matches=matches,
        earlier=earlier,
        new_name=new_name,
        sensors=_new_sensors(new_name, first.reading.logger_file, taken_points),
    )


def _matches_of_group(group: list[ReadUpload]) -> dict[str, Match]:
    """Return, for each known logger, the match that tells most. The earliest file's goes first."""
    earliest_first = sorted(group, key=_first_time)
    matches = {}
    for source in group[0].matches:
        of_files = [file.matches[source] for file in earliest_first]
        rivals = [match for match in of_files if match.kinship == Kinship.RIVALS]
        is_proven = any(file.source == source and file.matches[source].has_same_values for file in group)
        matches[source] = rivals[0] if rivals and not is_proven else of_files[0]
    return matches


def _new_sensors(source: str, logger_file: LoggerFile, taken_points: set[str]) -> list[SuggestedSensor]:
    """Return a new logger's sensors. A name that is taken gets the logger's own in front."""
    sensors = []
    for sensor in suggest_sensors(source, logger_file, set()):
        name = sensor.name
        if name in taken_points and name != source:
            name = f"{source} {name}"
        sensors.append(replace(sensor, name=free_key(name, taken_points)))
    return sensors
