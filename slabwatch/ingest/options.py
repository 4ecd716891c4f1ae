"""This module holds the options that a file is read with, and the limits that every reader keeps."""

from dataclasses import dataclass
from typing import Self

from slabwatch.config.instruments import DateOrder, Source

MAX_FILE_BYTES = 1_000_000_000
MAX_DOCUMENT_BYTES = 100_000_000  # XML, JSON and workbooks, which are parsed whole
MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 20_000_000  # of one sheet
MAX_COLUMNS = 2000
MAX_LINE_CHARACTERS = 100_000


@dataclass(frozen=True)
class ReadOptions:
    clock: str = "UTC"  # for times whose zone the file does not name
    date_order: DateOrder | None = None

    @classmethod
    def of(cls, source: Source, timezone: str) -> Self:
        """Return a source's options, at a site in the given time zone."""
        return cls(source.clock or timezone, source.date_order)
