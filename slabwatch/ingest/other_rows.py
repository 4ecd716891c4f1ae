"""Match the rows of a visit's table that are no holes with the holes that they go with."""

from collections import defaultdict
from collections.abc import Collection
from statistics import fmean

from slabwatch.ingest.room_names import parse_name, parse_room, room_in_place
from slabwatch.ingest.visit_rows import RowKind, VisitRow, is_wet_elsewhere, was_measured
from slabwatch.spot_fields import FIELDS_BY_NAME
from slabwatch.text.numbers import is_number, parse_number

DRY_MARGIN_RH = 5  # ours: so far under a limit, neither a meter's error nor a cool slab makes a hole wet
LOWEST_TRUE_RH = 10  # ours: a lower figure has lost a digit, or is a fraction


def add_room_air(rows: list[VisitRow]) -> set[int]:
    """Give each hole the room's air of the row that goes with it. Return the lines that have been used."""
    air_rows = [row for row in rows if row.kind is RowKind.AIR]
    holes = [row for row in rows if row.kind is RowKind.HOLE]
    if not holes:
        return set()
    flat_rows = [air for air in air_rows if _is_of_a_flat(air, air_rows, holes)]
    common_rows = [air for air in air_rows if air not in flat_rows]
    used_lines = set()
    for hole in holes:
        air = _air_of_flat(hole, flat_rows) or _air_of_block(hole, common_rows, holes[0].line)
        if air is None:
            continue
        for quantity in ("rh", "temperature"):
            name = f"air_{quantity}"
            cell = air.cells.get(name) or air.cells.get(quantity, "")
            if not hole.cells.get(name) and _is_in_range(cell, name):
                hole.cells[name] = cell
                used_lines.add(air.line)
    return used_lines


def _is_of_a_flat(air: VisitRow, air_rows: list[VisitRow], holes: list[VisitRow]) -> bool:
    """Tell whether a row of air is that of one flat or room, and not of all the holes around it."""
    if air.own_levels:
        return True
    has_merged_flats = any("zone" not in hole.own_levels for hole in holes)
    is_lone_footer = len({row.line for row in air_rows}) == 1 and air.line > holes[-1].line
    is_under_a_flat = bool(air.cells.get("zone")) and air.label_column != "zone"
    return is_under_a_flat and has_merged_flats and not is_lone_footer


def _air_of_flat(hole: VisitRow, air_rows: list[VisitRow]) -> VisitRow | None:
    """Return the air of a hole's own place, or else of its room, or else of its flat."""

    def distance(air: VisitRow) -> tuple[bool, bool, int]:
        is_other_place = air.cells.get("place") != hole.cells["place"]
        return air.cells.get("room") != hole.cells["room"], is_other_place, abs(air.line - hole.line)

    fitting = [air for air in air_rows if _is_within(hole, air) and _is_same_visit(hole, air)]
    return min(fitting, key=distance, default=None)


def _air_of_block(hole: VisitRow, air_rows: list[VisitRow], first_hole_line: int) -> VisitRow | None:
    """Return the nearest air over a hole if the table begins with air, and else the nearest under it."""
    fitting = [air for air in air_rows if _is_same_visit(hole, air)]
    over = [air for air in fitting if air.line < hole.line]
    under = [air for air in fitting if air.line > hole.line]
    if not fitting:
        return None
    if over and (air_rows[0].line < first_hole_line or len(fitting) == 1):
        return over[-1]
    return next(iter(under), None)


def _is_same_visit(hole: VisitRow, air: VisitRow) -> bool:
    day = air.cells.get("date", "").partition(" ")[0]
    return hole.sheet == air.sheet and day in ("", hole.cells.get("date", "").partition(" ")[0])


def _is_within(hole: VisitRow, other: VisitRow) -> bool:
    """Tell whether a hole is in another row's flat, and in any room that this row names itself."""
    hole_name, other_name = parse_name(hole.cells["zone"]), parse_name(other.cells.get("zone", ""))
    if (hole_name.letter, hole_name.numbers) != (other_name.letter, other_name.numbers):
        return False
    if other_name.words and other_name.meaning != hole_name.meaning:
        return False
    if "room" not in other.own_levels:
        return True
    return parse_room(hole.cells["room"]).meaning == parse_room(other.cells["room"]).meaning


def _is_in_range(cell: str, name: str) -> bool:
    spot_field = FIELDS_BY_NAME[name]
    value = parse_number(cell)
    return value is not None and spot_field.lowest <= value <= spot_field.highest


def may_be_a_hole(row: VisitRow, rows: list[VisitRow], limits_rh: Collection[float]) -> bool:
    """Tell whether leaving out a row that is labelled as no hole could hide a wet reading.

    A label alone proves nothing, since a hole may be called "kriittinen" or "max". The cells must agree.

    Args:
        row: The labelled row.
        rows: All of its table.
        limits_rh: Every limit of the areas that it may be in.
    """
    if is_wet_elsewhere(row.cells):
        return True
    if not was_measured(row.cells):
        return False
    figure = row.figure
    if figure is None:
        return True
    is_rh = is_number(row.cells.get("rh", ""))
    if is_rh and LOWEST_TRUE_RH <= figure <= min(limits_rh, default=0) - DRY_MARGIN_RH:
        return False
    if row.kind is RowKind.SUMMARY:
        return not _follows_from_holes(row, figure, rows)
    if row.own_levels:
        return True
    if row.kind is RowKind.LIMIT:
        return figure not in limits_rh or is_number(row.cells.get("temperature", ""))
    holes = [hole for hole in rows if hole.kind is RowKind.HOLE]
    return bool(row.cells.get("depth_mm")) or not all(hole.cells["depth_mm"] for hole in holes)


def _follows_from_holes(summary: VisitRow, figure: float, rows: list[VisitRow]) -> bool:
    """Tell whether a summary is the mean or the highest of some holes, or no wetter than each room's."""
    holes = [row for row in rows if row.kind is RowKind.HOLE and row.figure is not None]
    holes = [hole for hole in holes if hole.side == summary.side and _is_same_visit(hole, summary)]
    depth = summary.cells.get("depth_mm", "")
    if is_number(depth):
        holes = [hole for hole in holes if parse_number(hole.cells["depth_mm"]) == parse_number(depth)]
    rounding = 0.5 if figure.is_integer() else 0.051

    if summary.own_levels:
        nearest = [hole for hole in holes if _is_within(hole, summary)]
        summed_sets = [nearest]
    else:
        block = _block_over(summary, holes, rows)
        nearest = [hole for hole in block if hole.cells["zone"] == block[-1].cells["zone"]]
        last_room = [hole for hole in nearest if _room_of(hole) == _room_of(nearest[-1])]
        summed_sets = [last_room, nearest, block]
        if block and block[-1] is holes[-1]:
            summed_sets.append(holes)
    for summed in filter(None, summed_sets):
        figures = [hole.figure or 0.0 for hole in summed]
        if min(abs(figure - fmean(figures)), abs(figure - max(figures))) <= rounding:
            return True
    figures_by_room = defaultdict(list)
    for hole in nearest:
        figures_by_room[_room_of(hole)].append(hole.figure or 0.0)
    return bool(nearest) and all(figure <= max(figures) for figures in figures_by_room.values())


def _room_of(hole: VisitRow) -> tuple[object, ...]:
    return hole.cells["zone"], hole.cells["room"], *room_in_place(hole.cells["place"]).rooms


def _block_over(summary: VisitRow, holes: list[VisitRow], rows: list[VisitRow]) -> list[VisitRow]:
    """Return the holes over a summary, back to the summary before them."""
    over = [hole for hole in holes if hole.line < summary.line]
    if not over:
        return []
    earlier_lines = [row.line for row in rows if row.kind is RowKind.SUMMARY and row.line < over[-1].line]
    start_line = max(earlier_lines, default=0)
    return [hole for hole in over if hole.line > start_line]
