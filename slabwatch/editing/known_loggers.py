"""Set an uploaded file beside the files that each of the site's loggers has already."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from slabwatch.config.site import Site
from slabwatch.editing.upload_reading import FileAnswers, OpenDates, Reading, Unread, read_upload
from slabwatch.editing.waiting_files import Upload
from slabwatch.errors import UnreadableError, UsageError
from slabwatch.files import sha256_of
from slabwatch.ingest import channels as point_channels
from slabwatch.ingest.continuity import Continuation, continuation, period_of, undated_name
from slabwatch.ingest.input_files import find_files
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_file
from slabwatch.ingest.same_logger import Kinship, Model, columns_of, has_same_values, kinship
from slabwatch.ingest.source_files import SourceFile, SourceFiles
from slabwatch.ingest.storing import files_of_source, is_ignored, matches
from slabwatch.store import journal
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import DamagedCopyError, KeptFile, KeptFiles
from slabwatch.store.logger_file import Channel, LoggerFile
from slabwatch.store.raw import StoredChannel

COMPARED_FILES = 3  # an upload is compared with this many of each logger's newest files
MOST_TELLING_FIRST = (Kinship.SAME, Kinship.RIVALS, Kinship.POSSIBLE, Kinship.STRANGERS)


class Export(NamedTuple):
    name: str
    logger_file: LoggerFile


@dataclass(frozen=True)
class Match:
    """What speaks for and against a file's coming from one known logger.

    Attributes:
        source: The logger's name.
        kinship: What the two files' contents prove.
        reading: The file as that logger reads it, if it can.
        export: The logger's file that tells most, if it has any.
        continuation: How the file follows the logger's latest readings.
        is_named_alike: Whether its name is that of the logger's files, apart from a date.
        fits_pattern: Whether the logger's own pattern singles its name out.
    """

    source: str
    kinship: Kinship
    reading: Reading | None = None
    export: Export | None = None
    continuation: Continuation | None = None
    is_named_alike: bool = False
    fits_pattern: bool = False

    @property
    def has_same_serial(self) -> bool:
        if not self.reading or not self.export:
            return False
        return bool(Model.of(self.reading.logger_file).serials & Model.of(self.export.logger_file).serials)

    @property
    def has_same_values(self) -> bool:
        if not self.reading or not self.export:
            return False
        return has_same_values(self.reading.logger_file, self.export.logger_file)

    @property
    def may_be_same(self) -> bool:
        """Tell whether the logger is not ruled out. With another clock or unit, its file is its own rival."""
        if self.kinship == Kinship.RIVALS:
            return self.has_same_serial or self.is_named_alike
        return self.kinship != Kinship.STRANGERS

    @property
    def signs(self) -> int:
        """Count which of two signs a file shows that goes on at the same level: its time, and its name."""
        follows = self.continuation
        if self.kinship != Kinship.POSSIBLE or not follows or not follows.is_later or follows.jump:
            return 0
        return int(follows.is_prompt) + int(self.is_named_alike or self.fits_pattern)

    @property
    def continues(self) -> bool:
        """Tell whether the file has just the logger's columns, and takes its readings further."""
        if not self.reading or not self.export or not self.continuation:
            return False
        if columns_of(self.reading.logger_file) != columns_of(self.export.logger_file):
            return False
        if self.has_same_values:
            return bool(_last_time(self.reading.logger_file) > _last_time(self.export.logger_file))
        return self.continuation.is_later and not self.continuation.jump


class KnownLogger:
    """One of the site's sources, with the files that its next run will read."""

    def __init__(self, folder: SiteFolder, site: Site, source: str, kept: KeptFiles) -> None:
        self._folder = folder
        self._site = site
        self.source = source
        self.options = ReadOptions.of_source(site.sources[source], site.timezone)
        self._files = SourceFiles(site, source, _files_of(folder, site, source, kept))

    @cached_property
    def _exports(self) -> list[Export]:
        """Return its newest files that can be read, the oldest first."""
        exports = []
        for index in range(len(self._files.files))[-COMPARED_FILES:]:
            with suppress(UnreadableError, DamagedCopyError):
                exports.append(Export(self._files.files[index].name, self._files.read(index)))
        return exports

    def expect(self, upload: Upload, reading: Reading) -> None:
        """Count a waiting file among its own, so that the next one of the same batch can follow that."""
        self._exports.append(Export(upload.name, reading.logger_file))

    def holding(self, upload: Upload) -> LoggerFile | None:
        """Return the very same file, if the logger has it already and can read it."""
        for index, file in enumerate(self._files.files):
            if upload.has_hash(file.sha256):
                with suppress(UnreadableError, DamagedCopyError):
                    return self._files.read(index)
        return None

    def read(self, upload: Upload, given: FileAnswers) -> Reading:
        """Read a waiting file as this logger's, or raise `Unread`. Answers for its last file still hold."""
        options = self.options
        if self._files.files:
            options = self._files.options(len(self._files.files) - 1)
        if not self.options.date_order:  # then all of its latest files must agree on one
            options = replace(options, date_order=None)
        try:
            return read_upload(self._folder, upload, options, given, self._files.read_next)
        except OpenDates as open_dates:
            if given.date_order or len(open_dates.by_order) > 1:
                raise
            (only_order,) = open_dates.by_order  # the file disproves the logger's usual order
            return read_upload(self._folder, upload, replace(options, date_order=only_order), given)

    def match(self, upload: Upload, given: FileAnswers) -> Match:
        try:
            reading = self.read(upload, given)
        except OpenDates as open_dates:
            return self._match_by_model(Model.of(next(iter(open_dates.by_order.values()))))
        except Unread:
            return Match(self.source, Kinship.STRANGERS)
        if not self._exports:  # nothing tells
            return Match(self.source, Kinship.POSSIBLE, reading)

        latest_first = sorted(self._exports, key=lambda export: _last_time(export.logger_file), reverse=True)
        kinships = [kinship(reading.logger_file, export.logger_file) for export in latest_first]
        most_telling = min(kinships, key=MOST_TELLING_FIRST.index)
        export = latest_first[kinships.index(most_telling)]
        if Kinship.RIVALS in kinships and not has_same_values(reading.logger_file, export.logger_file):
            most_telling = Kinship.RIVALS  # a serial number does not outweigh them
            export = latest_first[kinships.index(most_telling)]
        return Match(
            source=self.source,
            kinship=most_telling,
            reading=reading,
            export=export,
            continuation=continuation(export.logger_file, reading.logger_file),
            is_named_alike=undated_name(upload.name) == undated_name(export.name),
            fits_pattern=self._singles_out(upload.name),
        )

    def _match_by_model(self, model: Model) -> Match:
        if self._exports and not any(model.may_be(Model.of(export.logger_file)) for export in self._exports):
            return Match(self.source, Kinship.STRANGERS)
        return Match(self.source, Kinship.POSSIBLE)

    def _singles_out(self, name: str) -> bool:
        """Tell whether a name fits a pattern that says more than "*.csv" does."""
        for pattern in self._site.sources[self.source].files:
            name_pattern = Path(pattern).name
            if Path(name_pattern).stem.strip("*?.") and matches(name, [name_pattern]):
                return True
        return False


def known_loggers(folder: SiteFolder, site: Site) -> dict[str, KnownLogger]:
    """Return the sources whose readings come in files, by name."""
    kept = KeptFiles(folder)
    loggers = {}
    for name, source in site.sources.items():
        if source.files:
            loggers[name] = KnownLogger(folder, site, name, kept)
    return loggers


def _last_time(logger_file: LoggerFile) -> np.datetime64:
    period = period_of(logger_file)
    return period.last if period else np.datetime64(0, "s")


def _files_of(folder: SiteFolder, site: Site, source: str, kept: KeptFiles) -> list[SourceFile]:
    """Return a source's kept files, and then those that no run has kept yet."""
    present = {name for name in kept.latest if ":" not in name and (folder.path / name).exists()}
    files = []
    for kept_file in files_of_source(site, source, kept, present):
        if not kept_file.name.startswith(journal.PREFIX):
            files.append(SourceFile(kept_file.name, kept_file.sha256, partial(_read_copy, kept, kept_file)))

    paths = set()
    for pattern in site.sources[source].files:
        paths.update(find_files(folder.path, pattern))
    hashes = {file.sha256 for file in files}
    for name in sorted(paths, key=lambda name: ((folder.path / name).stat().st_mtime, name)):
        if name in kept.latest and kept.is_in_folder(kept.latest[name]):
            continue
        sha256 = sha256_of(folder.path / name)
        if sha256 not in hashes and not is_ignored(name, sha256, site.sources[source].ignore):
            files.append(SourceFile(name, sha256, partial(read_file, folder.path / name)))
    return files


def _read_copy(kept: KeptFiles, kept_file: KeptFile, options: ReadOptions) -> LoggerFile:
    """Read a kept file outside the store, where a run may be unpacking another."""
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "export")
        kept.write_out(kept_file, path)
        return read_file(path, options)


def points_reading(site: Site, source: str, logger_file: LoggerFile, channels: list[Channel]) -> list[str]:
    """Return the points of a source that would read some of a file's channels."""
    as_stored = []
    wanted_ids = set()
    for number, channel in enumerate(logger_file.channels):
        as_stored.append(
            StoredChannel(number, channel.own_name, channel.header, channel.device, channel.quantity, "")
        )
        if any(channel is wanted for wanted in channels):
            wanted_ids.add(number)
    points = []
    for name, point in site.points.items():
        if point.source != source:
            continue
        device_channels = point_channels.of_device(point, as_stored)
        read_ids = set()
        with suppress(UsageError):  # the file lacks its columns
            for quantity in point_channels.measured_quantities(point, device_channels):
                for stored in point_channels.find_channels(point, quantity, device_channels):
                    read_ids.add(stored.id)
        if read_ids & wanted_ids:
            points.append(name)
    return points
