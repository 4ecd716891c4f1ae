"""Take a visit's results from the measurer's own table, and show how each row was read."""

from functools import cache, partial

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers, refusing_table
from slabwatch.editing.area_questions import ask_areas, guess_words, listed
from slabwatch.editing.description import Edit
from slabwatch.editing.review import Choice, RowAsRead
from slabwatch.editing.spot_entry import present_spots
from slabwatch.editing.spot_forms import Row, check_row, row_of_reading, row_words
from slabwatch.editing.table_dates import date_rows
from slabwatch.editing.table_holes import TableHole, table_holes
from slabwatch.editing.table_leftovers import name_leftovers
from slabwatch.editing.table_repeats import Repeat, find_repeats
from slabwatch.ingest.other_rows import add_room_air, may_be_a_hole
from slabwatch.ingest.pasted_tables import US_UNITS, PastedTable, read_pasted
from slabwatch.ingest.room_names import parse_name
from slabwatch.ingest.spots import RefusedRow
from slabwatch.ingest.visit_rows import RowKind, VisitRow, has_flats, visit_rows
from slabwatch.ingest.zone_finder import ZoneFinder
from slabwatch.languages import Words, in_all_languages, words
from slabwatch.languages.reasons import Refusal
from slabwatch.messages import Message
from slabwatch.verdict.zones import zone_rules

LEAVE_OUT = "leave"
KEEP = "keep"
_LEFT_OUT_TEXTS = {
    RowKind.REMARK: "read/remark",
    RowKind.UNCLEAR: "read/remark",
    RowKind.SUMMARY: "read/summary",
    RowKind.LIMIT: "read/limit",
    RowKind.AIR: "read/air/unused",
    RowKind.OUTDOOR: "read/outdoor",
}


def table_rows(edit: Edit, visit: Answers) -> list[Row]:
    """Return the readings of a form's table that are new, and have the user check how each row was read.

    A row with a fault, or whose area is only a guess, is returned as texts. It may be wet, so it is kept.
    """
    site = edit.site
    with refusing_table():
        table = read_pasted(visit.typed["table"], "visit")
        all_rows = visit_rows(table, US_UNITS if site.units == "us" else {})
    name_leftovers(edit.review, table)
    finder = ZoneFinder(site)
    kept_rows, left_out = _sort_out(edit, visit, finder, table, all_rows)
    if not kept_rows:
        raise Refusal("no_rows", "table", fault="")

    undated = date_rows(edit.review, visit, table, all_rows)
    holes = table_holes(edit, finder, visit, kept_rows, has_flats(table))
    spots = list(present_spots(edit.folder, site).values())
    repeats = find_repeats(edit, visit, finder, holes, spots)
    repeated_ids = {id(repeat.hole) for repeat in repeats}
    holes = [hole for hole in holes if id(hole) not in repeated_ids]
    _settle_areas(edit, visit, finder, holes)
    if any(hole.source in undated for hole in holes):
        _warn_of_undated(edit, visit, table, holes)

    rows = [hole.as_row(site) for hole in holes]
    shown = [_as_read(edit, visit, table, hole, row) for hole, row in zip(holes, rows, strict=True)]
    shown.sort(key=lambda row: row.fault is None)  # on a phone, a fault far down would not be seen
    for row in shown + left_out + [_repeat_as_read(edit, table, repeat) for repeat in repeats]:
        if not edit.review.rows or edit.review.rows[-1] != row:  # a line's two depths may have one fault
            edit.review.rows.append(row)
    return rows


def _sort_out(
    edit: Edit, visit: Answers, finder: ZoneFinder, table: PastedTable, rows: list[VisitRow]
) -> tuple[list[VisitRow], list[RowAsRead]]:
    """Return the rows that are, or may be, holes; and what the page says of the others."""
    limits_of_flat = cache(partial(_limits_rh, edit.site, finder))
    kept_rows = []
    other_rows = []
    for row in rows:
        typed = table.line_as_typed(row.line)
        if row.kind is RowKind.NOT_READ:
            edit.review.to_confirm.append(words("ask/no_reading", line=row.line, cells=typed))
            continue
        is_kept = row.kind in (RowKind.HOLE, RowKind.UNCLEAR)
        own_flat = row.cells["zone"] if "zone" in row.own_levels else ""
        if row.label and may_be_a_hole(row, rows, limits_of_flat(own_flat)):
            is_kept = not _may_leave_out(edit, visit, row, typed)
        if is_kept:
            kept_rows.append(row)
        else:
            other_rows.append(row)

    air_lines = add_room_air([row for row in rows if row.kind is RowKind.HOLE or row in other_rows])
    left_out = []
    for row in other_rows:
        text_key = "read/air" if row.line in air_lines else _LEFT_OUT_TEXTS[row.kind]
        left_out.append(RowAsRead(words(text_key, line=row.line, cells=table.line_as_typed(row.line))))
    return kept_rows, left_out


def _limits_rh(site: Site, finder: ZoneFinder, flat: str) -> set[float]:
    """Return every limit of a flat's areas, or of the whole site's if the flat is not known."""
    limits_rh = set()
    for zone in finder.candidates(flat) or site.slabs:
        if zone in site.slabs:
            limits_rh |= {limit.highest for limit in zone_rules(site, zone).limits}
    return limits_rh


def _may_leave_out(edit: Edit, visit: Answers, row: VisitRow, typed: str) -> bool:
    question = words("ask/no_hole", line=row.line, cells=typed)
    options = {answer: words(f"ask/no_hole/{answer}") for answer in (LEAVE_OUT, KEEP)}
    choice = Choice(question, options, is_required=False)
    if choice not in edit.review.choices:  # a line may have two depths
        edit.review.choose(choice, visit)
    return choice.answer(visit) == LEAVE_OUT


def _settle_areas(edit: Edit, visit: Answers, finder: ZoneFinder, holes: list[TableHole]) -> None:
    """Ask about each hole whose area is a guess, and place those that the user has answered for."""
    guessed = [hole for hole in holes if hole.source.kind is RowKind.HOLE and not hole.match.zone]
    zones = ask_areas(edit, visit, finder, [hole.guess for hole in guessed])
    for hole in guessed:
        zone = zones.get(hole.guess)
        if zone:
            hole.match = hole.match._replace(zone=zone, is_answered=True)
            hole.cells["zone"] = zone
            hole.cells["place"] = finder.place_in(zone, hole.name, hole.cells["place"])


def _warn_of_undated(edit: Edit, visit: Answers, table: PastedTable, holes: list[TableHole]) -> None:
    has_dates = table.named("date") or any(hole.is_dated for hole in holes)
    text_key = "ask/some_undated" if has_dates else "ask/undated"
    edit.review.to_confirm.append(words(text_key, day=visit.day("date")))


def _as_read(edit: Edit, visit: Answers, table: PastedTable, hole: TableHole, row: Row) -> RowAsRead:
    """Return what the page says of a row that is to be saved."""
    as_typed = _line_words(table, hole)
    if hole.source.kind is RowKind.UNCLEAR:
        return RowAsRead(as_typed, _kept_words(hole, in_all_languages(Message("pasted/too_many_cells"))))
    if hole.source.kind is not RowKind.HOLE:
        return RowAsRead(as_typed, _kept_words(hole, words("read/maybe_hole")))
    if isinstance(hole.parsed, RefusedRow):
        return RowAsRead(as_typed, _kept_words(hole, in_all_languages(hole.parsed.cause)))
    if not hole.match.zone and not hole.match.candidates and parse_name(hole.name).numbers:
        fault = Message("spots/no_such_zone", cell=hole.name, suggestion="")
        return RowAsRead(as_typed, _kept_words(hole, in_all_languages(fault)))
    if not hole.match.zone:
        return RowAsRead(as_typed, guess_words(hole.match.candidates))

    reading = row_words(row)
    if hole.match.is_answered:
        reading = words("read/as_answered", reading=reading, name=hole.match.word or hole.name)
    elif hole.match.is_remembered:
        reading = words("read/as_remembered", reading=reading, name=hole.name)
    try:
        check_row(edit, visit, row)
    except Refusal as refusal:
        return RowAsRead(reading, _kept_words(hole, refusal.words))
    return RowAsRead(reading)


def _line_words(table: PastedTable, hole: TableHole) -> Words:
    return words("read/line", line=hole.source.line, cells=table.line_as_typed(hole.source.line))


def _kept_words(hole: TableHole, fault: Words) -> Words:
    """Return a row's fault, and which areas the row holds up."""
    if hole.match.zone:
        return words("read/kept", fault=fault)
    if hole.match.candidates:
        return words("read/kept/some", fault=fault, zones=listed(hole.match.candidates))
    return words("read/kept/anywhere", fault=fault)


def _repeat_as_read(edit: Edit, table: PastedTable, repeat: Repeat) -> RowAsRead:
    reading = _line_words(table, repeat.hole)
    if repeat.saved:
        reading = row_words(row_of_reading(edit.site, repeat.saved))
    return RowAsRead(words(repeat.text_key, reading=reading))
