"""Read a source's files in the one way that a run and a preview share.

A file of one day, dated 05/12/2026, does not show its order of dates. The same logger's other files may.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from slabwatch.config.instruments import DATE_ORDERS, DateOrder
from slabwatch.config.site import Site
from slabwatch.errors import UnreadableError
from slabwatch.ingest.continuity import period_of
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.same_logger import Model
from slabwatch.ingest.times.dates import DATE_PATTERN
from slabwatch.messages import has_key, message_of
from slabwatch.store.kept import DamagedCopyError
from slabwatch.store.logger_file import LoggerFile

SEARCHED_FILES = 40  # ours: a month of one-day files has many whose day is over 12
AGREEING_FILES = 3  # ours: so many of the latest must agree, in case two computers export in turn

Reader = Callable[[ReadOptions], LoggerFile]


class SourceFile(NamedTuple):
    name: str  # its path in the site's folder
    sha256: str
    read: Reader


@dataclass(frozen=True)
class _Witness:
    """A file that shows how its logger writes dates, or for which the user has said so."""

    model: Model
    date_pattern: str
    end: np.datetime64  # the time of its last reading


def has_open_dates(refusal: object) -> bool:
    """Tell whether a file was refused only because its dates can be read in more than one order."""
    return has_key(refusal, "reader/open_date_order")


def read_in_each_order(read: Reader, options: ReadOptions) -> dict[DateOrder, LoggerFile]:
    """Return a file as each order of dates reads it, without the orders that it cannot be in."""
    by_order = {}
    for order in DATE_ORDERS:
        with suppress(UnreadableError):
            by_order[order] = read(replace(options, date_order=order))
    return by_order


def _end(logger_file: LoggerFile) -> np.datetime64:
    period = period_of(logger_file)
    if period is None:
        return np.datetime64("NaT")
    return period.last


def _may_be_backdated(
    by_order: Mapping[DateOrder, LoggerFile], order: DateOrder, known_end: np.datetime64
) -> bool:
    """Tell whether an order puts a file in the past, while another lets it follow the known readings closely.

    Another computer may have exported it. A wet day that is put months back would then count for nothing.
    """
    time_back = known_end - _end(by_order[order])
    return any(known_end < _end(other) < known_end + time_back for other in by_order.values())


class SourceFiles:
    """A source's files, in the order of their arrival."""

    def __init__(self, site: Site, source: str, files: Sequence[SourceFile]) -> None:
        self._site = site
        self._source = source
        self.files = files
        self._witnesses: dict[int, _Witness | None] = {}  # by the file's index

    def options(self, index: int) -> ReadOptions:
        return ReadOptions.of_file(self._site, self._source, self.files[index].sha256)

    def read(self, index: int) -> LoggerFile:
        """Read one of the files, or raise UnreadableError."""
        return self._read_at(index, self.files[index].read, self.options(index))

    def read_next(self, read: Reader, options: ReadOptions) -> LoggerFile:
        """Read another file as it will be read once it has joined these."""
        return self._read_at(len(self.files), read, options)

    def _read_at(self, index: int, read: Reader, options: ReadOptions) -> LoggerFile:
        try:
            return read(options)
        except UnreadableError as error:
            if not has_open_dates(message_of(error)):
                raise
            by_order = read_in_each_order(read, options)
            order = self._known_order(index, by_order)
            if order is None:
                raise
            return by_order[order]

    def _known_order(self, index: int, by_order: Mapping[DateOrder, LoggerFile]) -> DateOrder | None:
        """Return the order that the files before one agree on. If none shows any, the next that does tells.

        So what arrives later never changes how a file has been read.
        """
        before = range(index - 1, -1, -1)[:SEARCHED_FILES]
        shown = list(islice(self._orders_shown(before, by_order), AGREEING_FILES))
        if not shown:
            after = range(index + 1, len(self.files))[:SEARCHED_FILES]
            shown = list(islice(self._orders_shown(after, by_order), 1))
        orders = {order for order, _ in shown}
        if len(orders) != 1:
            return None
        order = orders.pop()
        witnesses_end = max(witness.end for _, witness in shown)
        if _may_be_backdated(by_order, order, witnesses_end):
            return None
        return order

    def _orders_shown(
        self, indexes: range, by_order: Mapping[DateOrder, LoggerFile]
    ) -> Iterable[tuple[DateOrder, _Witness]]:
        """Yield each file that comes from the same model and writes its dates alike, with its order."""
        for index in indexes:
            witness = self._witness(index)
            if witness is None:
                continue
            for order, logger_file in by_order.items():
                is_written_alike = logger_file.recognised.get(DATE_PATTERN) == witness.date_pattern
                if is_written_alike and witness.model.may_be(Model.of(logger_file)):
                    yield order, witness

    def _witness(self, index: int) -> _Witness | None:
        if index in self._witnesses:
            return self._witnesses[index]
        self._witnesses[index] = None
        with suppress(UnreadableError, DamagedCopyError):
            logger_file = self.files[index].read(self.options(index))
            date_pattern = logger_file.recognised.get(DATE_PATTERN)
            if date_pattern:
                self._witnesses[index] = _Witness(Model.of(logger_file), date_pattern, _end(logger_file))
        return self._witnesses[index]
