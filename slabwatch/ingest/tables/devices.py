"""Tell apart the sensors that share one table, whatever the column that names them is called."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from slabwatch.arrays import Floats, Ints
from slabwatch.errors import UnreadableError
from slabwatch.ingest.options import MAX_COLUMNS
from slabwatch.ingest.tables.cells import Labels
from slabwatch.ingest.tables.headers import Heading
from slabwatch.ingest.tables.interleaving import parts_by_level, parts_by_time, parts_each_time
from slabwatch.ingest.tables.quantities import quantity_of
from slabwatch.ingest.times.stamps import Stamps
from slabwatch.text.encoding import tidy
from slabwatch.text.units import usual_unit

# Such a column is always a part of the device's name.
DEVICE_HEADER = re.compile(
    r"((sensor|transmitter|device|station|logger|probe|channel|node|location|point)[ _]?"
    r"(id|name|no\.?|number)?|id|name|serial([ _]?(number|no\.?))?|s/n|tag|anturi|laite|lähetin|"
    r"havaintoasema|givare|observation ?station|observationsstation)",
    re.IGNORECASE,
)
# Such a column is a part of it if nothing else names the device, or if it tells more devices apart.
ADDRESS_HEADER = re.compile(
    rf".+\.{DEVICE_HEADER.pattern}|(.+\.)?((dev(ice)?|entity|stations|statistic)[ _]?(eui|id)|eui|"
    r"mac([ _]?address)?|address|topic|host|series|group|room)",
    re.IGNORECASE,
)
FIELD_HEADER = re.compile(
    r"(.+[ _.])?_?(field|param(eter)?|variable|quantity|metric|measurement|measurand|property|key|suure)"
    r"([ _]?(name|id|type))?",
    re.IGNORECASE,
)
MAX_NUMBERED_DEVICES = 64
_MAY_NAME, _NAMES = 1, 2


class Series(NamedTuple):
    """These labels are shared by the rows of one series."""

    device: str = ""
    field: str = ""  # what the rows of a long table measure


class _Parting:
    """This holds a table's rows as they are parted by one column after another."""

    def __init__(self, rows: int) -> None:
        self.series = [Series()]
        self.of_row: NDArray[Any] = np.zeros(rows, np.int16)  # which sort in linear time

    def tried(self, labels: Labels) -> tuple[Ints, Ints]:
        """Return each row's series were it parted by a column, and each one's old series and label in one."""
        return pd.factorize(self.of_row * np.int32(len(labels.texts)) + labels.codes)

    def part(self, labels: Labels, role: str | None, tried: tuple[Ints, Ints] | None = None) -> None:
        """Part the rows by a column, and add its texts to their "device", their "field" or neither."""
        of_row, pairs = tried or self.tried(labels)
        if len(pairs) > MAX_COLUMNS:
            raise UnreadableError(f"it holds over {MAX_COLUMNS} series of readings. Export fewer to a file.")
        self.of_row = of_row.astype(np.int16)
        parts = [
            (self.series[pair // len(labels.texts)], labels.texts[pair % len(labels.texts)]) for pair in pairs
        ]
        self.series = [
            old._replace(**{role: tidy(f"{getattr(old, role)} {text}")}) if role else old
            for old, text in parts
        ]


def find_series(
    stamps: Stamps,
    labels: Sequence[Labels],
    units: Sequence[Labels],
    headings: Mapping[int, Heading],
    columns: Mapping[int, Floats],
    values: Sequence[int],
) -> tuple[list[Series], Ints]:
    """Return the series in a table, and the number of each row's series.

    Args:
        stamps: Each row's date and time, as written.
        labels: The columns of text.
        units: Each row's unit, for the columns of numbers that have one in each row.
        headings, columns: The heading and the values of each column of numbers, by its place.
        values: The places of the columns that `value_columns` returns.
    """
    rows = _Parting(len(stamps.style))
    field = _field(labels) if values else None
    if field:
        rows.part(field, "field")
    for own in units:
        kinds, distinct = pd.factorize(np.array([usual_unit(unit) for unit in own.texts], object))
        if sum(map(bool, distinct)) > 1:
            rows.part(Labels(own.header, list(distinct), kinds[own.codes]), None)
    # The order of day and month is not known yet, so the days are numbered as they come.
    days = cache(lambda: pd.factorize(stamps.date.astype(np.int64) @ [10**8, 10**4, 1])[0])
    measured = [columns[at] for at, one in headings.items() if one.quantity != "other" or at in values]
    texts = sorted((one for one in labels if one is not field), key=_certainty, reverse=True)
    numbered = _numbered(
        [
            (one.header, columns[at])
            for at, one in headings.items()
            if at not in values and one.quantity == "other"
        ]
    )
    for number, column in enumerate([*texts, *numbered]):
        certainty, is_text = _certainty(column), number < len(texts)
        if _counts_rows(column, rows.of_row, days, stamps) or (len(column.texts) == 1 and not certainty):
            continue
        tried = rows.tried(column)
        parts = len(tried[1]) > len(rows.series)
        names = certainty == _NAMES or (certainty == _MAY_NAME and not any(one.device for one in rows.series))
        if is_text and (names or (parts and (certainty or FIELD_HEADER.fullmatch(column.header)))):
            rows.part(column, "device", tried)
        elif parts:
            moments = 86400 * days() + stamps.second
            by_time = (parts_by_time if is_text else parts_each_time)(moments, rows.of_row, tried[0])
            if by_time or parts_by_level(moments, rows.of_row, tried[0], measured):
                rows.part(column, "device", tried)
    return rows.series, rows.of_row


def value_columns(
    headings: Mapping[int, Heading], columns: Mapping[int, Floats], labels: Sequence[Labels], has_units: bool
) -> list[int]:
    """Return the columns of a long table, where each row says what its number measures."""
    if headed := [at for at, heading in headings.items() if heading.is_value]:
        return headed
    if any(heading.quantity != "other" for heading in headings.values()):
        return []
    filled = [at for at in headings if not np.isnan(columns[at]).all()]
    filled = filled if len(filled) == 1 else [at for at in filled if np.nansum(columns[at] % 1)]
    named = ((_quantities(one), FIELD_HEADER.fullmatch(one.header)) for one in labels)
    says_what = has_units or any(len(found) > 1 or (found and is_field) for found, is_field in named)
    return filled if len(filled) == 1 and says_what else []


def _quantities(labels: Labels) -> set[str]:
    return {quantity_of([text], "") for text in labels.texts[:200]} - {"other"}


def _certainty(labels: Labels) -> int:
    """Return how surely a column's header says that it names devices."""
    if DEVICE_HEADER.fullmatch(labels.header):
        return _NAMES
    return _MAY_NAME if ADDRESS_HEADER.fullmatch(labels.header) else 0


def _field(labels: Sequence[Labels]) -> Labels | None:
    """Return the column of a long table that says what each row measures, unless its sensor's name does."""
    naming = [one for one in labels if _quantities(one)]
    headed = [one for one in labels if FIELD_HEADER.fullmatch(one.header) and len(one.texts) > 1]
    # The names of fields are shorter than those of sensors that also name a quantity.
    naming.sort(
        key=lambda one: (not FIELD_HEADER.fullmatch(one.header), _certainty(one), max(map(len, one.texts)))
    )
    field = next(iter(naming + headed), None)
    has_device = any(_certainty(one) for one in labels if one is not field)
    return field if field and (has_device or not _certainty(field)) else None


def _counts_rows(labels: Labels, series: Ints, days: Callable[[], Ints], stamps: Stamps) -> bool:
    """Tell whether a column has a new text in most rows, as the numbers of rows or messages have."""
    count = len(labels.texts)
    if count <= max(len(series) / 2, 1):
        return False
    if count > 20 and (not _certainty(labels) or labels.header.lower() == "id"):
        return True
    return count == len(series) == len(pd.unique((86400 * days() + stamps.second) * len(series) + series))


def _numbered(columns: Sequence[tuple[str, Floats]]) -> Iterator[Labels]:
    """Yield the columns of a few whole numbers, which may be addresses."""
    for header, values in columns:
        if not (values[:100] % 1).any() and not (values % 1).any():
            codes, numbers = pd.factorize(values)
            if 1 < len(numbers) <= MAX_NUMBERED_DEVICES:
                yield Labels(header, [f"{number:.0f}" for number in numbers], codes)
