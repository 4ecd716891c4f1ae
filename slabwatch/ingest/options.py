"""This module holds the options that a file is read with, and the limits that every reader keeps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol, Self

from slabwatch.config.instruments import QUANTITIES, DateOrder, Source, parse_unit
from slabwatch.errors import UsageError
from slabwatch.text.encoding import folded

MAX_FILE_BYTES = 1_000_000_000
MAX_DOCUMENT_BYTES = 100_000_000  # XML, JSON, zip files and workbooks, which are parsed whole
MAX_UNPACKED_BYTES = 500_000_000
MAX_MEMBERS = 1000  # of a zip file
MAX_JSON_DEPTH = 32
MAX_JSON_VALUES = 5_000_000
MAX_CELLS = 20_000_000  # of one sheet, or of the table that JSON makes
MAX_COLUMNS = 2000
MAX_HEADER_CHARACTERS = 1000  # of one cell
MAX_LINE_CHARACTERS = 100_000


class Column(Protocol):
    """This is a channel, as it is read or as it is stored."""

    @property
    def name(self) -> str: ...
    @property
    def header(self) -> str: ...
    @property
    def device(self) -> str: ...


@dataclass(frozen=True)
class ReadOptions:
    clock: str = "UTC"  # for times whose zone the file does not name
    date_order: DateOrder | None = None
    time_column: str | None = None
    units: dict[str, str] = field(default_factory=dict)  # by column; these override the file
    quantities: dict[str, str] = field(default_factory=dict)
    clock_is_corrected: bool = False

    @classmethod
    def of(cls, source: Source, timezone: str) -> Self:
        """Return a source's options, at a site in the given time zone."""
        clock, is_corrected = source.clock or timezone, bool(source.clock_corrections)
        return cls(
            clock, source.date_order, source.time_column, source.unit, dict(source.quantity), is_corrected
        )

    @classmethod
    def given(
        cls,
        clock: str,
        date_order: DateOrder | None,
        time_column: str | None,
        units: Mapping[str, str],
        quantities: Mapping[str, str],
    ) -> Self:
        """Return options that a user has typed, once they are checked."""
        try:
            known_units = {column: parse_unit(unit) for column, unit in units.items()}
        except ValueError as error:
            raise UsageError(f"{error}.") from None
        if wrong := set(quantities.values()) - set(QUANTITIES):
            raise UsageError(f'"{wrong.pop()}" is no quantity. Choose from: {", ".join(QUANTITIES)}.')
        return cls(clock, date_order, time_column, known_units, dict(quantities))

    def unit_of(self, column: Column) -> str | None:
        return _given(self.units, column)

    def quantity_of(self, column: Column) -> str | None:
        return _given(self.quantities, column)


def _given(by_column: dict[str, str], column: Column) -> str | None:
    """Return what is given for a column. A name with its device wins over one that all devices share."""
    given = {folded(name): value for name, value in by_column.items()}
    name = column.name.removeprefix(f"{column.device} ")
    names = (
        f"{column.device} {name}",
        f"{column.device} {column.header}",
        column.device,
        name,
        column.header,
    )
    return next((given[folded(one)] for one in names if folded(one) in given), None)
