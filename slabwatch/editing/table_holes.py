"""Complete the holes of a measurer's table with the form's answers, and find their areas."""

from dataclasses import dataclass, replace

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.area_questions import Guess
from slabwatch.editing.spot_forms import typed_visit
from slabwatch.editing.spots_file import as_line
from slabwatch.ingest.spots import Cells, RefusedRow, SpotReading, TypedRow, parse_rows
from slabwatch.ingest.table_words import our_word
from slabwatch.ingest.visit_rows import RowKind, VisitRow
from slabwatch.ingest.zone_finder import DOUBT_MARK, FoundZone, ZoneFinder
from slabwatch.spot_fields import COLUMNS
from slabwatch.text.formulas import unguarded
from slabwatch.text.place_names import place_key


@dataclass
class TableHole:
    """A row of a table that is to be saved: as a reading, or else as it stands, since it may be wet.

    Attributes:
        source: The row as the table has it.
        name: Its flat and its room, as they were typed.
        found: Its zone, or those that it may be in.
        cells: Its texts for every column of the file. The zone is its name, until that is known.
        parsed: What those say, apart from the zone.
    """

    source: VisitRow
    name: str
    found: FoundZone
    cells: Cells
    parsed: SpotReading | RefusedRow

    @property
    def guess(self) -> Guess:
        return Guess(self.name, self.source.cells.get("place", ""), self.found)

    @property
    def is_dated(self) -> bool:
        return bool(self.source.cells.get("date"))

    @property
    def reading(self) -> SpotReading | None:
        """Return its reading, with an empty zone if that is not known, unless it has some other fault."""
        if isinstance(self.parsed, RefusedRow):
            return None
        return replace(self.parsed, zone=self.found.zone, place=self.cells["place"])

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
        name, found = _where(finder, row, form_zone)
        cells = typed.cells | {"zone": found.zone or finder.as_unplaced(name), "place": _place(row, found)}
        holes.append(TableHole(row, name, found, cells, parsed))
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


def _where(finder: ZoneFinder, row: VisitRow, form_zone: str) -> tuple[str, FoundZone]:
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
    found = finder.find_near(form_zone, room, place)
    return f"{finder.flat_of(form_zone)} {room}".strip(), found


def _place(row: VisitRow, found: FoundZone) -> str:
    """Return a place's name, with its room if the zone has others: the hall's MP1 is not the kitchen's."""
    room, place = row.cells.get("room", ""), row.cells.get("place", "")
    if place and found.is_by_room:
        return place
    return " ".join(filter(None, (room, place, row.label)))
