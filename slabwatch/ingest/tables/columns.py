"""Sort a table's columns into numbers, their units, and labels that may tell sensors apart."""

import re
from dataclasses import dataclass

from slabwatch.ingest.tables.devices import ADDRESS_HEADER, DEVICE_HEADER, FIELD_HEADER
from slabwatch.ingest.tables.headers import VALUE_HEADER, Heading, by_legend, read_headings
from slabwatch.ingest.tables.layout import Layout, split_line
from slabwatch.ingest.tables.makers import LCD, Maker, settled
from slabwatch.ingest.tables.quantities import quantity_of
from slabwatch.ingest.times import stamps as st
from slabwatch.ingest.times.timing import TIME_WORD, ZONE_WORD
from slabwatch.text.encoding import tidy
from slabwatch.text.numbers import is_number, parse_number
from slabwatch.text.units import known_unit

_COUNTER = re.compile(
    r"#|no\.?|nr\.?|record|index|row|scan|number|serial.*|s/n|ms|table|x_value", re.IGNORECASE
)
_UNIT_HEADER = re.compile(
    r"(.*[ _.])?(units?(.?of.?measure(ment)?)?|uom|u|(mitta)?yksikkö|enhet|einheit)[ _]?\d*", re.IGNORECASE
)
_ABOUT_A_VALUE = re.compile(r"(?!data_)\w+_(source|flag|quality|qc)", re.IGNORECASE)
_LEGEND = re.compile(r"\W*([\w-]{1,12})\s*[:=]\s*(\S.*)")
_MODEL_ROW = re.compile(r"(logger |device |sensor )?(model|product)( name)?:?", re.IGNORECASE)


@dataclass(frozen=True)
class Columns:
    """Each column is known by its place in the row, from 0."""

    numbers: dict[int, Heading]
    units: dict[int, int]  # for a column of numbers, the column that gives each row's unit
    labels: list[int]
    zone: int | None  # the column that gives each row's time zone
    quality: int | None  # the one that has SMHI's code for each row


def sort_columns(layout: Layout, maker: Maker) -> Columns:
    names = layout.headers[0]
    zones = (at for at, name in enumerate(names) if ZONE_WORD.search(name) and _is_zone(layout.cells(at)[0]))
    zone = next(zones, None)
    quality = names.index("Kvalitet") if "Kvalitet" in names else None
    others = [at for at in range(layout.width) if at not in (*layout.time.columns, zone, quality)]
    units = [at for at in others if _holds_units(names[at], layout.cells(at))]
    labels = [at for at in others if at not in units and _may_name_sensors(names[at], layout.cells(at))]
    headings = _headings(layout, [at for at in others if at not in units + labels])
    numbers = {at: settled(heading, maker, layout, at) for at, heading in headings.items()}
    if maker is LCD:  # its kinds of report take turns as sensors would
        labels = [at for at in labels if DEVICE_HEADER.fullmatch(names[at])]
    return Columns(numbers, _paired(units, numbers, layout), labels, zone, quality)


def _is_zone(cell: str) -> bool:
    return st.kind_of_cell(f"2000-01-01 00:00 {cell.strip()}") == "stamp" and bool(cell.strip())


def _holds_units(name: str, cells: list[str]) -> bool:
    texts = {tidy(cell) for cell in cells} - {""}
    if any(map(is_number, texts)):
        return False
    if _UNIT_HEADER.fullmatch(name):  # "Unit" may also head the names of loggers
        return not texts or any(map(known_unit, texts))
    return all(map(known_unit, texts)) and any(re.search("[°%]", text) for text in texts)


def _paired(units: list[int], numbers: dict[int, Heading], layout: Layout) -> dict[int, int]:
    """Give each column of units to the values of a long table, or else to the nearest numbers on its left."""
    values = [at for at, heading in numbers.items() if heading.is_value]
    if len(units) == len(values) == 1:
        return {values[0]: units[0]}
    filled = [at for at in numbers if any(map(is_number, layout.cells(at)))]
    side = -1 if units and filled and units[0] < filled[0] else 1  # or each stands in front of its numbers
    return {unit - side: unit for unit in units if unit - side in numbers}


def _may_name_sensors(name: str, cells: list[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    if len(filled) < 0.8 * len(cells) or (VALUE_HEADER.fullmatch(name) and not FIELD_HEADER.fullmatch(name)):
        return False
    if _ABOUT_A_VALUE.fullmatch(name) or any(
        is_number(cell) and re.search(r"\d[.,]\d", cell) for cell in filled
    ):
        return False
    if DEVICE_HEADER.fullmatch(name) or ADDRESS_HEADER.fullmatch(name):
        return True
    words = [cell for cell in filled if parse_number(cell) is None and not st.kind_of_cell(cell)]
    # A column of temperatures may begin with a logger's own word for no value.
    holds_values = quantity_of([name], "") != "other" and not re.search("(?i)sensor|probe|name|id$", name)
    return 4 * len(words) >= len(filled) and not holds_values


def _headings(layout: Layout, columns: list[int]) -> dict[int, Heading]:
    names, *further = layout.headers
    rows = [names, *(row for row in further if not _MODEL_ROW.fullmatch(row[0]))]
    above = (split_line(line, layout.separator) for line in layout.preamble)
    rows += [[*map(tidy, row), *[""] * layout.width] for row in above if row[:1] == ["Y_Unit_Label"]]
    cells = {at: [row[at] for row in rows] for at in columns}
    cells = {
        at: [column[0] or f"Column {at + 1}", *column[1:]]
        for at, column in cells.items()
        if any(column) or at > layout.time.columns[0]
    }
    headings = dict(zip(cells, read_headings(list(cells.values())), strict=True))
    legends = {found[1]: found[2] for line in layout.preamble if (found := _LEGEND.match(line))}
    headings = {
        at: by_legend(one, legends[one.header]) if one.header in legends else one
        for at, one in headings.items()
    }
    return {
        at: heading
        for at, heading in headings.items()
        if heading.quantity != "other"
        or not (_COUNTER.fullmatch(heading.header) or TIME_WORD.search(heading.header))
    }
