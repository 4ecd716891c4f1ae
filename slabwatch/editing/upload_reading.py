"""Read a waiting file with its sender's answers, or say in one sentence why it cannot be read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np

from slabwatch.config.instruments import DATE_ORDERS, QUANTITIES, ClockCorrection, DateOrder
from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.waiting_files import Upload
from slabwatch.errors import UnreadableError, UsageError
from slabwatch.ingest import first_rows
from slabwatch.ingest.continuity import period_of
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.raw_readings import clock_corrected
from slabwatch.ingest.reader import read_file
from slabwatch.ingest.source_files import Reader, read_in_each_order
from slabwatch.languages import Words, words
from slabwatch.languages.reasons import Refusal
from slabwatch.messages import has_key, message_of
from slabwatch.messages.logger_files import DAMAGED_KEYS, DATE_ORDER_KEYS, EMPTY_KEYS, TOO_LARGE_KEYS
from slabwatch.store.folder import SiteFolder
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.zones import parse_zone

UNITS = ("°C", "°F")
LIKE = "like"  # a file's field, with the ticket of another file whose answers hold for it too
_DOCUMENT_SIGNATURES = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8")  # the third is JPEG's


@dataclass(frozen=True)
class FileAnswers:
    """What a form says of how one file is read. Whatever is blank is left to its logger, or to the file."""

    date_order: DateOrder | None = None
    unit: str = ""  # of all its temperatures
    clock: str = ""
    time_column: str | None = None
    quantities: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, upload: Upload, answers: Answers) -> "FileAnswers":
        """Return the answers in a file's own fields, or else in the form's fields for all files."""
        file_row = answers.in_row(upload.ticket)
        other_ticket = file_row.text(LIKE)
        rows = [answers.in_row(other_ticket), file_row, answers] if other_ticket else [file_row, answers]
        date_order: Any = None
        unit = ""
        clock = ""
        for row in rows:
            date_order = date_order or row.choice("date_order", DATE_ORDERS, required=False) or None
            unit = unit or row.choice("unit", UNITS, required=False)
            clock = clock or typed_clock(row)

        time_column = None
        quantities: dict[str, str] = {}
        for index in range(first_rows.COLUMNS):
            column = file_row.in_row(index)
            content = column.choice("holds", ("time", *QUANTITIES), required=False)
            if content in QUANTITIES:
                quantities[column.text("column")] = content
            elif content == "time" and time_column is None:
                time_column = column.text("column")
        return cls(date_order, unit, clock, time_column, quantities)

    @property
    def choices(self) -> dict[str, str]:
        """Return the answers that are not about single columns, by the names of their fields."""
        return {"date_order": self.date_order or "", "unit": self.unit, "clock": self.clock}


@dataclass(frozen=True)
class Reading:
    """A waiting file as it was read, and the options with which a run reads it in the same way."""

    logger_file: LoggerFile
    options: ReadOptions

    def equals(self, other: "Reading") -> bool:
        """Tell whether two readings of one file have the same times and values."""
        if len(self.logger_file.channels) != len(other.logger_file.channels):
            return False
        for channel, twin in zip(self.logger_file.channels, other.logger_file.channels, strict=True):
            if not np.array_equal(channel.times, twin.times):
                return False
            if not np.array_equal(channel.values, twin.values, equal_nan=True):
                return False
        return True


class Unread(Refusal):
    """A file cannot be read. `may_be_pointed_at` tells whether naming its columns could help."""

    def __init__(self, key: str, upload: Upload, may_be_pointed_at: bool = False, **values: object) -> None:
        super().__init__(f"file/{key}", "file", "", name=upload.name, **values)
        self.upload = upload
        self.may_be_pointed_at = may_be_pointed_at


class OpenDates(Unread):
    """A file waits for its order of dates. `by_order` has the file as each possible order reads it."""

    def __init__(self, upload: Upload, by_order: Mapping[DateOrder, LoggerFile]) -> None:
        super().__init__("dates", upload)
        self.by_order = by_order


def typed_clock(answers: Answers) -> str:
    """Return the time zone that a form gives a logger's clock, or an empty string."""
    clock = answers.text("clock")
    try:
        if clock:
            parse_zone(clock)
    except UsageError:
        raise answers.refusal("timezone", "clock") from None
    return clock


def read_upload(
    folder: SiteFolder,
    upload: Upload,
    options: ReadOptions,
    given: FileAnswers,
    read_as_next: Callable[[Reader, ReadOptions], LoggerFile] | None = None,
) -> Reading:
    """Read a waiting file, or raise `Unread`.

    Args:
        folder: The site's.
        upload: The file.
        options: Those that hold where its sender has given no answer.
        given: The sender's answers.
        read_as_next: For a known logger, its way of reading a further file.
    """
    read_alone = partial(read_file, upload.path(folder))
    read = partial(read_as_next, read_alone) if read_as_next else read_alone
    options = replace(
        options,
        clock=given.clock or options.clock,
        date_order=given.date_order or options.date_order,
        time_column=given.time_column or options.time_column,
        quantities=options.quantities | given.quantities,
    )
    try:
        logger_file = read(options)
        if given.unit:  # only now is it known which columns are temperatures
            columns = [channel.name for channel in logger_file.channels if channel.quantity == "temperature"]
            options = replace(options, units=options.units | dict.fromkeys(columns, given.unit))
            logger_file = read(options)
    except UnreadableError as error:
        cause = message_of(error)
        if has_key(cause, *DATE_ORDER_KEYS):
            by_order = read_in_each_order(read_alone, options)
            if by_order:
                raise OpenDates(upload, by_order) from None
        raise _unread(folder, upload, cause) from None
    return Reading(logger_file, options)


def _unread(folder: SiteFolder, upload: Upload, cause: str) -> Unread:
    """Return the refusal whose cure fits the reader's cause."""
    with upload.path(folder).open("rb") as file:
        if file.read(8).startswith(_DOCUMENT_SIGNATURES):
            return Unread("document", upload)
    if has_key(cause, *TOO_LARGE_KEYS):
        return Unread("large", upload)
    if has_key(cause, *DAMAGED_KEYS):
        return Unread("damaged", upload)
    if has_key(cause, *EMPTY_KEYS):
        return Unread("empty", upload, may_be_pointed_at=True)
    return Unread("other", upload, may_be_pointed_at=not has_key(cause, "reader/dates_jump"), cause=cause)


def local_period(
    site: Site, logger_files: list[LoggerFile], corrections: list[ClockCorrection] | None = None
) -> dict[str, datetime | None]:
    """Return the "first" and the "last" time of some files' readings, by the site's clock."""
    times: list[np.datetime64] = []
    for logger_file in logger_files:
        times += period_of(logger_file) or []
    if not times:
        return {"first": None, "last": None}
    true_times = clock_corrected({"time": np.array(sorted(times))}, corrections or [])["time"]
    return {"first": site.local(true_times[0]), "last": site.local(true_times[-1])}


def date_options(site: Site, open_files: list[OpenDates]) -> dict[str, Words]:
    """Return each order that some files' dates may be in, told as the period that they would then cover."""
    options: dict[str, Words] = {}
    for order in open_files[0].by_order:
        period = local_period(site, [open_file.by_order[order] for open_file in open_files])
        options[order] = words("upload/dates/option", order=words(f"date_order/{order}"), **period)
    return options
