"""Read the lines of a visit's table as holes, and as what else a measurer writes among them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from itertools import groupby
from operator import attrgetter

from slabwatch.ingest.building_parts import PARTS, parts_headed_by
from slabwatch.ingest.loose_dates import dates_on_line
from slabwatch.ingest.pasted_tables import PastedTable, Sheet, in_our_unit
from slabwatch.ingest.room_names import mentioned_rooms, parse_name, parse_room
from slabwatch.ingest.rows_above import LEVELS, fill_from_above, flat_headed_by, forget_from, given_by_titles
from slabwatch.ingest.side_by_side import refuse_headings_side_by_side, tables_side_by_side
from slabwatch.ingest.spots import Cells
from slabwatch.ingest.table_words import DATE, WORD_OR_NUMBER, plain_words, word_set
from slabwatch.ingest.visit_columns import columns_by_reading, reading_cells
from slabwatch.text.numbers import FAULT_WORDS, NOT_MEASURED_WORDS, is_number, parse_number

LOWEST_LOOSE_RH = 50  # ours: in a line that cannot be split, a number from this to 100 may be a hole's RH
_LOOSE_NUMBER = re.compile(r"(?<![\w.])\d{1,4}(?:[.,]\d{1,2})?(?!\d|\.\d)")
_LEADING_FLAT = re.compile(r"\D{0,12}\d{3,4}(?=[\s;])")  # a shorter number may be a depth
_LOOSE_FIGURE = re.compile(r"\D{0,3}\d[\d.,]*\D{0,4}")  # as ">95" or "n. 95 %"


class RowKind(Enum):
    HOLE = auto()
    UNCLEAR = auto()  # it may hold a hole's reading, but its cells cannot be told apart
    NOT_READ = auto()  # a hole without a figure
    REMARK = auto()  # a title, a heading or a footer
    SUMMARY = auto()  # a mean, a highest or a lowest figure
    LIMIT = auto()
    AIR = auto()  # the room's
    OUTDOOR = auto()


@dataclass(eq=False)
class VisitRow:
    """One reading of a line, which may have several side by side.

    Attributes:
        line: Counted from 1.
        kind: What it is.
        cells: By our names and in our units, with what it takes from the rows above.
        own_levels: Those of `LEVELS` that the line fills in itself.
        label: The cell that says that it is no hole.
        label_column: Our name for that cell's column.
        side: Which of the tables that stand side by side it is in, counted from 0.
        sheet: That it is on.
    """

    line: int
    kind: RowKind
    cells: Cells
    own_levels: list[str] = field(default_factory=list)
    label: str = ""
    label_column: str = ""
    side: int = 0
    sheet: Sheet | None = None

    @cached_property
    def figure(self) -> float | None:
        """Return its RH or its CM-%, if that is a number."""
        for name in ("rh", "cm_percent"):
            if is_number(self.cells.get(name, "")):
                return parse_number(self.cells[name])
        return None


def visit_rows(table: PastedTable, usual_units: Mapping[str, str]) -> list[VisitRow]:
    """Return what each line holds.

    Args:
        table: A measurer's results.
        usual_units: For each of our units, the one that a column is in if its header names none.

    Raises:
        UnreadableError: It is not clear which columns belong to which of the readings on a line.
    """
    rows = []
    for sheet, tables in groupby((table, *table.continuations), key=attrgetter("sheet")):
        first, *continuations = tables
        for row in _rows_of_sheet(replace(first, continuations=continuations), usual_units):
            row.sheet = sheet
            rows.append(row)
    return rows


def _rows_of_sheet(table: PastedTable, usual_units: Mapping[str, str]) -> list[VisitRow]:
    refuse_headings_side_by_side(table)
    rows = []
    for line in table.titles:
        row = _loose_row(line, table.line_as_typed(line), above={})
        is_sheets_name = line - 1 not in table.sheet.content
        if row.kind is not RowKind.REMARK and not is_sheets_name:
            rows.append(row)

    aboves = [given_by_titles(table)]  # one for each of the tables that stand side by side
    for part in (table, *table.continuations):
        sides = tables_side_by_side(part)
        if len(sides) != len(aboves):
            shared = aboves[0] if len(aboves) == 1 else {}
            aboves = [dict(shared) for _ in sides]
        for above in aboves:
            above.update(parts_headed_by(part.heading))
            if flat := flat_headed_by(part.heading):
                forget_from("zone", above)
                above["zone"] = flat
        part_rows = _rows_of_sides(part, sides, aboves, usual_units)
        _mend_fractions(part_rows)
        rows += part_rows
    return rows


def _rows_of_sides(
    table: PastedTable, sides: list[PastedTable], aboves: list[Cells], usual_units: Mapping[str, str]
) -> list[VisitRow]:
    """Return the rows under one header. Each of the tables side by side has its own blanks and headings."""
    column_sets = [columns_by_reading(side) for side in sides]
    headed_sides = set()
    rows = []
    for line in table.rows:
        line_rows: list[VisitRow] = []
        for index, (side, above) in enumerate(zip(sides, aboves, strict=True)):
            cells = side.rows[line]
            if not any(cells) and line not in table.ragged:
                if index > 0 and line_rows and line_rows[0].kind is RowKind.REMARK:
                    _span_heading(sides[0].line_as_typed(line), above, index in headed_sides)
                continue
            readings = [reading_cells(cells, columns, usual_units) for columns in column_sets[index]]
            for row in _rows_of_line(side, line, readings, above):
                row.side = index
                line_rows.append(row)
                if row.kind is RowKind.REMARK and parts_headed_by(side.line_as_typed(line)):
                    headed_sides.add(index)
        is_remark = all(row.kind is RowKind.REMARK for row in line_rows)
        if is_remark and any(date.label == "date" for date in dates_on_line(table, line)):
            for above in aboves:  # a blank under "Read 20.5.2025" no longer repeats the date above that
                above["date"] = ""
        if len(sides) > 1:
            line_rows = _joined_sides(line_rows, table.line_as_typed(line))
        rows += line_rows
    return rows


def _span_heading(heading: str, above: Cells, has_own_headings: bool) -> None:
    """Let a heading at the left of a line reach a table further right, as far as that is sure."""
    forget_from("zone", above)
    for part, text in parts_headed_by(heading).items():
        above[part] = "" if has_own_headings else text


def _joined_sides(rows: list[VisitRow], typed: str) -> list[VisitRow]:
    """Return what the tables side by side have on one line. A slip in it may be of any of their flats."""
    if any(row.kind is RowKind.UNCLEAR for row in rows):
        holes = [row for row in rows if row.kind is RowKind.HOLE]
        return [*holes, VisitRow(rows[0].line, RowKind.UNCLEAR, {"zone": "", "rh": typed})]
    with_figures = [row for row in rows if row.kind not in (RowKind.REMARK, RowKind.NOT_READ)]
    return with_figures or rows[:1]


def has_flats(table: PastedTable) -> bool:
    """Tell whether a table names a flat or an area in a column of its own, or in any heading."""
    for part in (table, *table.continuations):
        for column in part.named("zone"):
            if any(row[column.index] for row in part.rows.values()):
                return True
    return any(flat_headed_by(table.line_as_typed(line)) for line in range(1, len(table.lines) + 1))


def _mend_fractions(rows: list[VisitRow]) -> None:
    """Turn 0.815 into 81.5 if every RH is so. A workbook holds a cell that shows "81.5 %" that way."""
    for name in ("rh", "air_rh"):
        numbered = [row.cells for row in rows if is_number(row.cells.get(name, ""))]
        values = [parse_number(cells[name]) or 0.0 for cells in numbered]
        if all(value <= 1 and "%" not in cells[name] for cells, value in zip(numbered, values, strict=True)):
            for cells, value in zip(numbered, values, strict=True):
                cells[name] = f"{100 * value:.10g}"


# Telling what a line is.


def _rows_of_line(table: PastedTable, line: int, readings: list[Cells], above: Cells) -> list[VisitRow]:
    """Return a line's rows, and bring `above` up to date: it has what a blank in the next line means."""
    typed = table.line_as_typed(line)
    filled_cells = list(filter(None, table.rows[line]))
    measured = [cells for cells in readings if was_measured(cells)]
    if line in table.ragged:
        return [_unclear_row(line, typed, readings[0], table, above)]
    if len(filled_cells) == 1 and not any(is_number(_figure_cell(cells)) for cells in measured):
        return [_single_cell_row(table, line, readings[0], above)]

    has_figure = any(is_number(_figure_cell(cells)) or _says_wet(_figure_cell(cells)) for cells in measured)
    if not has_figure:
        above.update({part: heading for part, heading in parts_headed_by(typed).items() if heading})
    if not has_figure and _is_heading(table, line, readings):
        return [_loose_row(line, typed, above)]

    kind, label_column, label = _label_of(table, line, readings[0])
    if kind is RowKind.HOLE and not measured and _is_cut_short(table, line) and _may_hold_reading(typed):
        return [_unclear_row(line, typed, readings[0], table, above)]
    if kind is RowKind.HOLE and not _is_like_a_hole(table, line, readings):
        above.update(dict.fromkeys(LEVELS, ""))
        return [VisitRow(line, RowKind.REMARK, {})]
    if kind is RowKind.HOLE:
        measured = [cells for cells in readings if was_measured(cells) or is_wet_elsewhere(cells)]
    if kind is RowKind.HOLE and not measured:
        kind = RowKind.NOT_READ
        if not table.named("zone") and re.search(r"\d{3}", filled_cells[0]):  # it may head another flat
            above["zone"] = ""

    rows = []
    for cells in measured or readings[:1]:
        if label_column in LEVELS:
            cells[label_column] = _without_label(label)
        elif label_column in ("date", *PARTS):
            cells[label_column] = ""
        own_levels = [name for name in LEVELS if cells.get(name)]
        rows.append(VisitRow(line, kind, cells, own_levels, label, label_column))
        fill_from_above(cells, above, is_hole=kind is RowKind.HOLE)
    above.update(rows[0].cells)
    if kind not in (RowKind.HOLE, RowKind.NOT_READ):
        forget_from(label_column if label_column in LEVELS else "place", above)
    return rows


def _is_heading(table: PastedTable, line: int, readings: list[Cells]) -> bool:
    """Tell whether a line of several cells and no figure heads other rows, as "Porras | B" does."""
    typed = table.line_as_typed(line)
    if not table.named("zone") and flat_headed_by(typed):
        return True
    if any(is_number(cells.get(name, "")) for cells in readings for name in ("depth_mm", "temperature")):
        return False
    if any(map(is_wet_elsewhere, readings)) or mentioned_rooms(typed):
        return False
    return any(parts_headed_by(typed).values())


def _figure_cell(cells: Cells) -> str:
    return cells.get("rh") or cells.get("cm_percent", "")


def was_measured(cells: Cells) -> bool:
    """Tell whether a hole was read. A meter's "over" or "err" counts: the hole may be too wet for it."""
    return any(cells.get(name, "").casefold() not in NOT_MEASURED_WORDS for name in ("rh", "cm_percent"))


def is_wet_elsewhere(cells: Cells) -> bool:
    """Tell whether a row has "water" for a note, or what may be its RH in the wrong cell."""
    for name in ("note", "temperature"):
        cell = DATE.sub("", cells.get(name, ""))
        if _says_wet(cell) or _has_loose_rh(cell):
            return True
    return False


def _is_cut_short(table: PastedTable, line: int) -> bool:
    """Tell whether a line ends before its first figure, so that the figure may stand in another column."""
    figure_column = (table.named("rh") or table.named("cm_percent"))[0]
    return len(table.lines[line - 1]) <= figure_column.index


def _is_like_a_hole(table: PastedTable, line: int, readings: list[Cells]) -> bool:
    """Tell a hole, even one with a word for its figure, from a footer that runs across the columns."""
    for cells in readings:
        figure = _figure_cell(cells).casefold()
        if _says_wet(figure) or (re.search(r"\d", figure) and not DATE.search(figure)):
            return True
        if is_number(cells.get("temperature", "")):
            return True
    row = table.rows[line]
    if any(is_number(in_our_unit(row[column.index], "", "mm")) for column in table.named("depth_mm")):
        return True
    where = " ".join(readings[0].get(name, "") for name in LEVELS)
    return bool(parse_name(DATE.sub("", where)).numbers or mentioned_rooms(where))


def _says_wet(text: str) -> bool:
    return text.casefold() in FAULT_WORDS or not word_set("labels", "wet").isdisjoint(plain_words(text))


def _has_loose_rh(text: str) -> bool:
    numbers = [parse_number(number) or 0.0 for number in _LOOSE_NUMBER.findall(text)]
    return any(LOWEST_LOOSE_RH <= number <= 100 for number in numbers)


def _may_hold_reading(text: str) -> bool:
    """Tell whether a line of loose words and numbers may be a hole's, as "201 KPH 40 93,0 20" is."""
    text = DATE.sub("", text)
    number_count = len(_LOOSE_NUMBER.findall(text))
    words = [word for word in plain_words(text) if not word.isdecimal()]
    has_wet_word = any(map(_says_wet, words))
    if number_count > 1:
        return has_wet_word or _has_loose_rh(text)
    names_room = bool(mentioned_rooms(text) - {"wet"})  # "201 wet room" is a heading
    return names_room and (has_wet_word or ("%" in text and _has_loose_rh(text)))


def _unclear_row(line: int, typed: str, cells: Cells, table: PastedTable, above: Cells) -> VisitRow:
    """Return a line whose cells do not line up. Its flat is sure only if no free text stands before it."""
    area = ""
    if _begins_with_zone(table):
        area = cells["zone"] or above.get("zone", "")
    forget_from("room", above)
    above["zone"] = area
    parts = {part: cells.get(part) or above.get(part, "") for part in PARTS}
    return VisitRow(line, RowKind.UNCLEAR, parts | {"zone": area, "rh": typed})


def _begins_with_zone(table: PastedTable) -> bool:
    names = [column.name for column in table.columns if column.name not in ("date", *PARTS)]
    return names[0] == "zone"


def _single_cell_row(table: PastedTable, line: int, cells: Cells, above: Cells) -> VisitRow:
    """Return a line with one filled cell. A flat, a room or a date by itself heads the rows under it."""
    typed = table.line_as_typed(line)
    if _says_wet(_figure_cell(cells)) or _LOOSE_FIGURE.fullmatch(_figure_cell(cells)):
        fill_from_above(cells, above, is_hole=True)
        return VisitRow(line, RowKind.HOLE, cells)
    if cells.get("date") and DATE.match(typed) and not _may_hold_reading(typed):
        above["date"] = typed
        return VisitRow(line, RowKind.REMARK, {})
    above.update(parts_headed_by(typed))
    for part in PARTS:
        if cells.get(part) and len(plain_words(typed)) == 1:
            above[part] = cells[part]
    flat_above = above.get("zone", "")
    row = _loose_row(line, typed, above)
    flat = _LEADING_FLAT.match(DATE.sub("", typed))
    if row.kind is RowKind.UNCLEAR and flat and _begins_with_zone(table):
        row.cells["zone"] = flat[0].strip()
    if row.kind is RowKind.REMARK and not above["zone"]:
        if cells.get("zone"):
            above["zone"] = typed
        elif cells.get("room") and parse_room(typed).rooms:
            above.update(zone=flat_above, room=typed)
    return row


def _loose_row(line: int, text: str, above: Cells) -> VisitRow:
    """Return a line that is not in columns: a title, a heading, a footer, or a row that did not split."""
    words = set(plain_words(text))
    rh = re.search(r"(\d+(?:[.,]\d+)?) ?%", text)
    temperature = re.search(r"-?\d+(?:[.,]\d+)? ?°? ?[CF]\b", text)
    is_outdoors = words & (word_set("labels", "outdoor") | word_set("labels", "outside"))
    if rh and temperature and words & word_set("labels", "air") and not is_outdoors and text.count("%") == 1:
        cells = {"rh": rh[1], "temperature": in_our_unit(temperature[0], "", "degC")}
        return VisitRow(line, RowKind.AIR, above | cells, label=text, label_column="zone")

    forget_from("zone", above)
    is_labelled = any(words & word_set("labels", key) for key in ("limit", "air", "outdoor"))
    if _may_hold_reading(text) and not is_labelled:
        return VisitRow(line, RowKind.UNCLEAR, {"zone": "", "rh": text})
    if _may_hold_reading(text) and _names_where(text):
        return VisitRow(line, RowKind.UNCLEAR, {"zone": "", "rh": text}, label=text)
    above["zone"] = flat_headed_by(text)
    return VisitRow(line, RowKind.REMARK, {})


def _names_where(text: str) -> bool:
    """Tell "201 KPH kriittinen 32 94 20" from "Raja-arvo 85 % 20 °C", which names no flat, room or point."""
    words = plain_words(DATE.sub("", text))
    first_words = word_set("names", "flat") | word_set("names", "point")
    if words[0].isdecimal() or len(words[0]) == 1 or words[0] in first_words - {"room", "rum"}:
        return True
    return bool(mentioned_rooms(text)) or any(len(word) == 3 and word.isdecimal() for word in words)


def _label_of(table: PastedTable, line: int, cells: Cells) -> tuple[RowKind, str, str]:
    """Return what a line is by its label, with the label's column and text. Without a label it is a hole."""
    for name, cell in _possible_labels(table, line):
        words = {word for word in plain_words(cell) if not word.isdecimal()}
        rest = parse_name(_without_label(cell))
        if rest.words and not rest.rooms:
            continue
        is_alone = not rest.words and not any(cells.get(level) for level in LEVELS if level != name)
        is_air = bool(words & word_set("labels", "air"))
        is_outside = bool(words & word_set("labels", "outside"))
        if words & word_set("labels", "outdoor") or (is_outside and (is_air or is_alone)):
            return RowKind.OUTDOOR, name, cell
        if is_air:
            return RowKind.AIR, name, cell
        if words & word_set("labels", "limit"):
            return RowKind.LIMIT, name, cell
        if words & word_set("labels", "summary"):
            return RowKind.SUMMARY, name, cell
    return RowKind.HOLE, "", ""


def _possible_labels(table: PastedTable, line: int) -> Iterator[tuple[str, str]]:
    """Yield the cells that may label a line, each with its column's name. A measurer may be called Max."""
    row = table.rows[line]
    has_depth = any(is_number(row[column.index]) for column in table.named("depth_mm"))
    is_first = True
    for column in table.columns:
        cell = row[column.index]
        if not cell:
            continue
        is_remark = column.name in ("", "note") and table.named("depth_mm") and not has_depth
        if (
            column.name in (*LEVELS, *PARTS, "date", "depth_mm")
            or is_remark
            or (is_first and not column.name)
        ):
            yield column.name, cell
        is_first = False


def _without_label(cell: str) -> str:
    """Return "201" for "Keskiarvo 201"."""
    label_words: set[str] = set()
    for key in ("summary", "limit", "air", "outdoor", "outside", "filler"):
        label_words |= word_set("labels", key)
    without_depth = re.sub(r"\d+(?:[.,]\d+)? ?(?:mm|cm)\b", "", cell)
    tokens = WORD_OR_NUMBER.findall(without_depth)
    return " ".join(token for token in tokens if "".join(plain_words(token)) not in label_words)
