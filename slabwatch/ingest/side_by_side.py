"""Take apart the tables that stand side by side, each with its own flats, rooms, places or dates."""

from collections import defaultdict
from dataclasses import replace

from slabwatch.errors import UnreadableError
from slabwatch.ingest.building_parts import PARTS, parts_headed_by
from slabwatch.ingest.pasted_headers import PastedColumn
from slabwatch.ingest.pasted_tables import PastedTable
from slabwatch.ingest.room_names import parse_room
from slabwatch.ingest.rows_above import LEVELS, flat_headed_by
from slabwatch.ingest.table_words import DATE
from slabwatch.ingest.visit_columns import columns_by_reading
from slabwatch.messages import Message
from slabwatch.text.numbers import is_number


def tables_side_by_side(table: PastedTable) -> list[PastedTable]:
    """Return each table as if it stood alone, with the columns that they share. Mostly there is one."""
    repeated = [name for name in (*LEVELS, *PARTS, "date") if len(table.named(name)) > 1]
    if not repeated:
        return [table]
    counts = {len(table.named(name)) for name in repeated}
    figure_count = len(table.named("rh") or table.named("cm_percent"))
    lacks_a_room = "zone" in repeated and any(len(table.named(name)) == 1 for name in ("room", "place"))
    if counts != {figure_count} or lacks_a_room:
        raise UnreadableError(Message("pasted/side_by_side"))
    column_sets = columns_by_reading(table)
    column_sets[0] += table.named("")
    return [_with_only(table, columns) for columns in column_sets]


def _with_only(table: PastedTable, columns: list[PastedColumn]) -> PastedTable:
    indices = {column.index for column in columns}

    def only_those(cells: list[str]) -> list[str]:
        return [cell if index in indices else "" for index, cell in enumerate(cells)]

    lines = list(table.lines)
    rows = {}
    for line, cells in table.rows.items():
        rows[line] = only_those(cells)
        lines[line - 1] = only_those(lines[line - 1])
    return replace(table, columns=sorted(columns, key=lambda column: column.index), rows=rows, lines=lines)


def refuse_headings_side_by_side(table: PastedTable) -> None:
    """Refuse a table whose readings side by side are told apart only by headings, which may span anyhow."""
    parts = (table, *table.continuations)
    if all(len(part.named("rh") or part.named("cm_percent")) == 1 for part in parts):
        return
    lines = list(table.titles)
    for part in parts:
        lines += part.heading_lines
        if len(tables_side_by_side(part)) == 1:
            lines += [line for line, cells in part.rows.items() if not any(map(is_number, cells))]
    for line in lines:
        if _has_rival_headings(table.lines[line - 1]):
            raise UnreadableError(Message("pasted/side_by_side"))


def _has_rival_headings(cells: list[str]) -> bool:
    """Tell whether a line names two flats, two rooms, two stairs or the like, or else just days."""
    headings = defaultdict(set)
    for cell in cells:
        if flat_headed_by(cell):
            headings["zone"].add(cell)
        elif len(cell) > 1 and parse_room(cell).rooms:
            headings["room"].add(cell)
        for part, heading in parts_headed_by(cell).items():
            if heading:
                headings[part].add(heading)
    filled_cells = set(filter(None, cells))
    if all(map(DATE.fullmatch, filled_cells)):
        headings["date"] = filled_cells
    return any(len(rivals) > 1 for rivals in headings.values())
