"""Tell which columns of a visit's table belong together, where a line has several readings side by side."""

from collections.abc import Mapping

from slabwatch.errors import UnreadableError
from slabwatch.ingest.building_parts import PARTS, names_part
from slabwatch.ingest.pasted_headers import PastedColumn
from slabwatch.ingest.pasted_tables import PastedTable, in_our_unit
from slabwatch.ingest.spots import Cells
from slabwatch.messages import Message
from slabwatch.spot_fields import FIELDS_BY_NAME


def columns_by_reading(table: PastedTable) -> list[list[PastedColumn]]:
    """Return the columns of each of a line's readings, with that of its figure first.

    A column that comes once is shared by them all, unless it is the depth. Any other must come once for each.
    """
    figure_columns = table.named("rh") or table.named("cm_percent")
    column_sets = [[column] for column in figure_columns]
    for name in dict.fromkeys(column.name for column in table.columns):
        if name in ("", figure_columns[0].name):
            continue
        columns = table.named(name)
        if len(columns) == 1 and name != "depth_mm":
            paired = columns * len(figure_columns)
        else:
            paired = _in_order_of(figure_columns, columns)
        if not paired:
            unpaired = dict.fromkeys(figure_columns + columns)
            headers = ", ".join(f'"{column.header}"' for column in unpaired)
            raise UnreadableError(Message("pasted/unpaired_columns", headers=headers))
        for column_set, column in zip(column_sets, paired, strict=True):
            column_set.append(column)
    return column_sets


def _in_order_of(figure_columns: list[PastedColumn], columns: list[PastedColumn]) -> list[PastedColumn]:
    """Return the column that goes with each figure's, or none if that is not clear.

    Headers that give depths, numbers or sides are paired by those. Only the others go by their order.
    """
    if len(columns) != len(figure_columns):
        return []
    if len(columns) == 1:
        return columns
    for mark_of in (_header_depth_mm, _side):
        figure_marks = [mark_of(column) for column in figure_columns]
        by_mark = {mark_of(column): column for column in columns}
        if figure_marks == [mark_of(column) for column in columns] and len(by_mark) < len(columns):
            continue
        if set(figure_marks) == {""} or set(by_mark) == {""}:
            continue
        if len(by_mark) < len(columns) or set(figure_marks) != set(by_mark):
            return []
        return [by_mark[mark] for mark in figure_marks]
    return columns


def _header_depth_mm(column: PastedColumn) -> str:
    return in_our_unit(column.depth, "", "mm")


def _side(column: PastedColumn) -> str:
    return column.side


def reading_cells(row: list[str], columns: list[PastedColumn], usual_units: Mapping[str, str]) -> Cells:
    """Return the cells of one of a line's readings, by our names and in our units."""
    cells = {}
    for column in columns:
        cell = row[column.index]
        if column.name in FIELDS_BY_NAME:
            our_unit = FIELDS_BY_NAME[column.name].unit
            cell = in_our_unit(cell, column.unit or usual_units.get(our_unit, ""), our_unit)
        if column.name in PARTS and cell and not names_part(column.name, cell):
            cell = f"{column.header} {cell}"  # a bare "B" would tell the user nothing
        cells[column.name] = cell
    if not cells.get("depth_mm"):
        cells["depth_mm"] = _header_depth_mm(columns[0])
    return cells
