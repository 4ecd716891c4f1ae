"""Complete the holes of a measurer's table with the form's answers, and find their areas."""

from dataclasses import dataclass, replace

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.area_questions import Guess
from slabwatch.editing.spot_forms import typed_visit
from slabwatch.editing.spots_file import as_line
from slabwatch.ingest.room_names import parse_name, split_point
from slabwatch.ingest.spots import Cells, RefusedRow, SpotReading, TypedRow, parse_rows
from slabwatch.ingest.table_words import our_word, plain_words, word_set
from slabwatch.ingest.visit_rows import RowKind, VisitRow
from slabwatch.ingest.zone_finder import DOUBT_MARK, ZoneFinder, ZoneMatch
from slabwatch.spot_fields import COLUMNS
from slabwatch.text.formulas import unguarded
from slabwatch.text.place_names import place_key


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

    @property
    def place_keys(self) -> set[str]:
        """Return each name under which its place may have been saved: with its room, or without."""
        room, place = self.source.cells.get("room", ""), self.source.cells.get("place", "")
        return {place_key(place or room), place_key(f"{room} {place}".strip())}


def table_holes(site: Site, finder: ZoneFinder, visit: Answers, rows: list[VisitRow]) -> list[TableHole]:
    """Return some rows in our words, with the form's answers where a row has none."""
    form_cells = dict(zip(COLUMNS, map(unguarded, as_line(typed_visit(visit))), strict=True))
    form_zone = visit.choice("zone", site.zones, required=False)
    # Each row is read with no zone, so that its other faults show before its area is known.
    typed_rows = [TypedRow(row.line, _completed(row.cells, form_cells)) for row in rows]
    parsed_rows = parse_rows(typed_rows, {DOUBT_MARK: ""}, site.time_zone)

    holes = []
    for row, typed, parsed in zip(rows, typed_rows, parsed_rows, strict=True):
        if row.kind is RowKind.HOLE and not finder.names_zone(row.cells["zone"], row.cells["room"]):
            _take_names_apart(row.cells, has_form_zone=bool(form_zone))
        name, match = _where(finder, row, form_zone)
        cells = typed.cells | {"zone": match.zone or finder.as_unplaced(name), "place": _place(row, match)}
        holes.append(TableHole(row, name, match, cells, parsed))
    return holes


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
    stair = row.cells.get("stair", "")
    if stair and area[:1].isdecimal() and finder.knows_stairs:
        area = f"{stair} {area}"
    if row.kind is not RowKind.HOLE:
        if row.kind is not RowKind.UNCLEAR and "zone" not in row.own_levels:  # it may be of any flat above
            area = ""
        name = (area or row.label or form_zone) + DOUBT_MARK
        return name, finder.find(name, "", "")
    if area or not form_zone:
        return f"{area} {room}".strip(), finder.find(area, room, place)
    match = finder.find_near(form_zone, room, place)
    return f"{finder.flat_of(form_zone)} {room}".strip(), match


def _take_names_apart(cells: Cells, has_form_zone: bool) -> None:
    """Give the flat, the room and the point their own cells, where one cell has all of "201 KPH MP1"."""
    if not cells["zone"] and not cells["room"] and not has_form_zone:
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


def _place(row: VisitRow, match: ZoneMatch) -> str:
    """Return a place's name, with its room if the zone has others: the hall's MP1 is not the kitchen's."""
    room, place = row.cells.get("room", ""), row.cells.get("place", "")
    if place and match.is_by_room:
        return place
    return " ".join(filter(None, (room, place, row.label)))
