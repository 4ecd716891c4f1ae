"""Complete the holes of a measurer's table with the form's answers, and find their areas."""

import re
from dataclasses import dataclass, replace

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.area_questions import Guess
from slabwatch.editing.description import Edit
from slabwatch.editing.review import Choice
from slabwatch.editing.spot_forms import Row, row_of_reading, typed_visit
from slabwatch.editing.spots_file import as_line
from slabwatch.ingest.building_parts import PARTS, is_in_part, part_label
from slabwatch.ingest.room_names import parse_name, split_point
from slabwatch.ingest.spots import Cells, RefusedRow, SpotReading, TypedRow, parse_rows
from slabwatch.ingest.table_words import our_word, plain_words, word_set
from slabwatch.ingest.visit_rows import RowKind, VisitRow
from slabwatch.ingest.zone_finder import DOUBT_MARK, ZoneFinder, ZoneMatch, with_unfit_parts
from slabwatch.languages import words
from slabwatch.spot_fields import COLUMNS
from slabwatch.text.formulas import unguarded

BY_FLAT = "by_flat"
NOT_SURE = "not_sure"


@dataclass
class TableHole:
    """A row of a table that is to be saved: as a reading, or else as it stands, since it may be wet.

    Attributes:
        source: The row as the table has it.
        name: Its flat and its room, as they were typed.
        match: Its zone, or those that it may be in.
        cells: Its texts for every column of the file. The zone is its name, until that is known.
        parsed: What those say, apart from the zone.
    """

    source: VisitRow
    name: str
    match: ZoneMatch
    cells: Cells
    parsed: SpotReading | RefusedRow

    @property
    def guess(self) -> Guess:
        return Guess(self.name, self.source.cells.get("place", ""), self.match)

    @property
    def is_dated(self) -> bool:
        return bool(self.source.cells.get("date"))

    @property
    def reading(self) -> SpotReading | None:
        """Return its reading, with an empty zone if that is not known, unless it has some other fault."""
        if isinstance(self.parsed, RefusedRow):
            return None
        return replace(self.parsed, zone=self.match.zone, place=self.cells["place"])

    def as_row(self, site: Site) -> Row:
        """Return it as it is saved."""
        reading = self.reading
        if reading is None:
            return dict(self.cells)
        row = row_of_reading(site, reading)
        if self.match.zone:
            return row
        # Its dates are kept as they were understood, since the table that told their order is not kept.
        texts = dict(zip(COLUMNS, map(unguarded, as_line(row)), strict=True))
        return texts | {"zone": self.cells["zone"]}


def table_holes(
    edit: Edit, finder: ZoneFinder, visit: Answers, rows: list[VisitRow], has_flats: bool
) -> list[TableHole]:
    """Return some rows in our words, with the form's answers where a row has none.

    The form's area serves only a table that names no flats. In any other, a row without one may be anyone's.
    """
    site = edit.site
    form_cells = dict(zip(COLUMNS, map(unguarded, as_line(typed_visit(visit))), strict=True))
    # Each row is read with no zone, so that its other faults show before its area is known.
    typed_rows = [TypedRow(row.line, _completed(row.cells, form_cells)) for row in rows]
    parsed_rows = parse_rows(typed_rows, {DOUBT_MARK: ""}, site.time_zone)

    for row in rows:
        if row.kind is RowKind.HOLE and not finder.names_zone(row.cells["zone"], row.cells["room"]):
            _take_names_apart(row.cells)
    form_zone = visit.choice("zone", site.zones, required=False)
    if has_flats or any(_names_a_flat(row) for row in rows):
        form_zone = ""

    holes = []
    for row, typed, parsed in zip(rows, typed_rows, parsed_rows, strict=True):
        if finder.knows_stairs:
            _join_stair_to_flat(row.cells)
        name, match = _where(finder, row, form_zone)
        place = _place(finder, row, match)
        if match.is_remembered:
            place = finder.place_in(match.zone, name, place)
        unfit_parts = _unfit_parts(site, row, match)
        place = " ".join([*unfit_parts, place]).strip()
        if unfit_parts and not _may_pass_over(edit, visit, unfit_parts):
            name = with_unfit_parts(name, unfit_parts)
            match = ZoneMatch()
        cells = typed.cells | {"zone": match.zone or finder.as_unplaced(name), "place": place}
        holes.append(TableHole(row, name, match, cells, parsed))
    return holes


def _names_a_flat(row: VisitRow) -> bool:
    return bool(row.cells.get("zone") or parse_name(row.cells.get("room", "")).numbers)


def _join_stair_to_flat(cells: Cells) -> None:
    """Turn the stair "Porras B" and the flat "As. 1" into the flat "B 1"."""
    letter = part_label("stair", cells.get("stair", ""))
    name = parse_name(cells.get("zone", ""))
    if len(letter) == 1 and letter.isalpha() and name.numbers and not name.letter:
        cells.update(zone=f"{letter.upper()} {name.flat} {name.room}".strip(), stair="")


def _unfit_parts(site: Site, row: VisitRow, match: ZoneMatch) -> list[str]:
    """Return each building, stair or storey of a row that none of its possible zones is known to be in."""
    zones = (match.zone,) if match.zone else match.candidates
    unfit_parts = []
    for part in PARTS:
        cell = row.cells.get(part, "")
        if part_label(part, cell) and not any(is_in_part(site, zone, part, cell) for zone in zones):
            unfit_parts.append(cell)
    return unfit_parts


def _may_pass_over(edit: Edit, visit: Answers, unfit_parts: list[str]) -> bool:
    """Ask, once for all its rows, whether a stair or a storey that does not fit makes no difference."""
    options = {answer: words(f"ask/unfit/{answer}") for answer in (BY_FLAT, NOT_SURE)}
    choice = Choice(words("ask/unfit", part=", ".join(unfit_parts)), options, is_required=False)
    if choice not in edit.review.choices:
        edit.review.choose(choice, visit)
    return choice.answer(visit) == BY_FLAT


def _completed(pasted: Cells, form_cells: Cells) -> Cells:
    cells = {name: pasted.get(name) or form_cells[name] for name in COLUMNS}
    cells["zone"] = DOUBT_MARK
    cells["method"] = our_word(cells["method"])
    cells["layer"] = our_word(cells["layer"])
    if not pasted.get("method"):
        cells["method"] = _method_of_row(cells)
    return cells


def _method_of_row(cells: Cells) -> str:
    """Return the form's method, unless the row's own cells show another."""
    if cells["cm_percent"] and not cells["rh"]:
        return "cm"
    if cells["method"] == "borehole" and cells["layer"] == "screed" and not cells["depth_mm"]:
        return "sample"  # through the whole screed
    return cells["method"]


def _where(finder: ZoneFinder, row: VisitRow, form_zone: str) -> tuple[str, ZoneMatch]:
    """Return a row's name for its area, and what that is found to mean."""
    area, room, place = (row.cells.get(name, "") for name in ("zone", "room", "place"))
    if row.kind is not RowKind.HOLE:
        if row.kind is not RowKind.UNCLEAR and "zone" not in row.own_levels:  # it may be of any flat above
            area = ""
        name = (area or form_zone or _without_numbers(row.label)) + DOUBT_MARK
        return name, finder.find(name, "", "")
    if area or not form_zone:
        return f"{area} {room}".strip(), finder.find(area, room, place)
    match = finder.find_near(form_zone, room, place)
    return f"{finder.flat_of(form_zone)} {room}".strip(), match


def _without_numbers(label: str) -> str:
    """Return a label's words. A number in it may be a point's or a depth, and must not pass for a flat."""
    return re.sub(r"\s*\d+", "", label).strip()


def _take_names_apart(cells: Cells) -> None:
    """Give the flat, the room and the point their own cells, where one cell has all of "201 KPH MP1"."""
    if not cells["zone"] and not cells["room"]:
        rest, point = split_point(cells["place"])
        name = parse_name(rest)
        names_flat = not word_set("names", "flat").isdisjoint(plain_words(rest))
        # A short number alone, or before a room, is the point's.
        if name.numbers and (names_flat or (name.words and len(name.numbers[0]) > 2)):
            cells.update(zone=name.flat, room=name.room, place=point)
        return
    for level in ("room", "zone"):
        rest, point = split_point(cells[level])
        if point and not cells["place"]:
            cells.update({level: rest, "place": point})
    name = parse_name(cells["zone"])
    if name.numbers and name.rooms and cells["place"] and not cells["room"]:
        cells.update(zone=name.flat, room=name.room)


def _place(finder: ZoneFinder, row: VisitRow, match: ZoneMatch) -> str:
    """Return a place's name, with its room if the zone has others: the hall's MP1 is not the kitchen's."""
    area, room, place = (row.cells.get(name, "") for name in ("zone", "room", "place"))
    if place and match.is_by_room:
        return place
    if not match.is_by_room and not finder.names_zone(area, room) and parse_name(area).words:
        room = f"{parse_name(area).room} {room}".strip()
    return " ".join(filter(None, (room, place, row.label)))
