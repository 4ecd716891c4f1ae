"""Read a room schedule, and give each row what it takes from a heading or from the row above."""

from slabwatch.errors import UnreadableError
from slabwatch.ingest.building_parts import parts_headed_by
from slabwatch.ingest.pasted_headers import PastedColumn
from slabwatch.ingest.pasted_tables import PastedTable, read_pasted
from slabwatch.ingest.room_names import is_shared_space
from slabwatch.ingest.table_words import plain_words, word_set
from slabwatch.messages import Message

_GROUPS = ("stair", "storey")


def read_schedule(text: str) -> PastedTable:
    """Return a schedule, with a continuation for each further sheet. A line that is no room is blank."""
    schedule = read_pasted(text, "schedule")
    for sheet in (schedule, *schedule.continuations):
        headers = [column.header for column in sheet.columns if column.name in ("flat", "room")]
        if len(set(headers)) < len(headers):
            raise UnreadableError(Message("pasted/side_by_side"))
        headings = _headings_by_line(sheet)
        _blank_what_is_no_room(sheet, headings)
        for group in _GROUPS:
            _fill_from_headings(sheet, group, headings)
        _fill_merged_cells(sheet)
    return schedule


def _headings_by_line(schedule: PastedTable) -> dict[int, dict[str, str]]:
    """Return the stair and the storey that each title gives, and each line that holds nothing else."""
    headings = {}
    for line in (*schedule.titles, *schedule.heading_lines):
        headings[line] = parts_headed_by(schedule.line_as_typed(line))
    for line, row in schedule.rows.items():
        filled_cells = list(filter(None, row))
        if len(filled_cells) > 1:
            continue
        parts = parts_headed_by(filled_cells[0] if filled_cells else "")
        is_only_that = len(plain_words("".join(filled_cells))) == 2 * len(parts)
        may_be_a_stairwell = "storey" not in parts and len(schedule.columns) == 1
        if parts and all(parts.values()) and is_only_that and not may_be_a_stairwell:
            headings[line] = parts
    return headings


def _fill_from_headings(schedule: PastedTable, group: str, headings: dict[int, dict[str, str]]) -> None:
    """Give each row the stair or the storey of the heading above it, until a row gives its own."""
    if not any(parts.get(group) for parts in headings.values()):
        return
    if not schedule.named(group):
        schedule.columns.append(PastedColumn(len(schedule.columns), header="", name=group))
        for row in schedule.rows.values():
            row.insert(len(schedule.columns) - 1, "")
    index = schedule.named(group)[0].index
    heading = ""
    for line in sorted({*headings, *schedule.rows}):
        heading = headings.get(line, {}).get(group) or heading
        row = schedule.rows.get(line, [])
        if any(row) and row[index]:
            heading = ""
        elif any(row):
            row[index] = heading


def _blank_what_is_no_room(schedule: PastedTable, headings: dict[int, dict[str, str]]) -> None:
    """Empty each line that is ragged, a total or a heading, so that it names no area."""
    for line, row in schedule.rows.items():
        filled_cells = list(filter(None, row))
        first_words = {word for word in plain_words(" ".join(filled_cells[:1])) if not word.isdecimal()}
        is_total = any(set(plain_words(cell)) & word_set("labels", "total") for cell in filled_cells)
        is_heading = len(filled_cells) == 1 and first_words and first_words <= word_set("names", "storey")
        is_in_storey_column = any(row[column.index] for column in schedule.named("storey"))
        if (
            is_total
            or line in schedule.ragged
            or line in headings
            or (is_heading and not is_in_storey_column)
        ):
            schedule.rows[line] = [""] * len(row)


def _fill_merged_cells(schedule: PastedTable) -> None:
    """Fill the blanks that cells which are merged down leave in a pasted schedule.

    A row takes the stair, the storey and the flat from above, until one of them is new. It takes the days
    only if it has taken its storey or its flat too. A shared space, such as a stairwell, takes no flat.
    """
    indices: dict[str, int] = {}
    for column in schedule.columns:
        indices.setdefault(column.name, column.index)
    above: dict[str, str] = {}
    for row in schedule.rows.values():
        if not any(row):
            continue
        cells = {name: row[index] for name, index in indices.items()}
        is_new_part = any(cells.get(name) not in (None, "", above.get(name)) for name in ("stair", "storey"))
        merged = [name for name in ("stair", "storey") if cells.get(name) == ""]
        room = cells.get("room", "")
        if cells.get("flat") == "" and room and not is_new_part and not is_shared_space(room):
            merged.append("flat")
        if not is_new_part and ("storey" in merged or "flat" in merged):
            merged += [name for name in ("cast", "deadline") if cells.get(name) == ""]
        for name in merged:
            row[indices[name]] = above.get(name, "")
        above = {name: row[index] for name, index in indices.items()}
