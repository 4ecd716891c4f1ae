"""Take a visit's results from the measurer's own table, and show how each row was read."""

import re
from collections.abc import Set
from typing import NamedTuple

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers, refusing_table
from slabwatch.editing.description import Edit
from slabwatch.editing.floors import name_key
from slabwatch.editing.review import EditReview, RowAsRead
from slabwatch.editing.spot_forms import Row, check_row, row_of_reading, row_words, typed_visit
from slabwatch.editing.spots_file import as_line
from slabwatch.ingest.pasted_tables import US_UNITS, our_word, plain_words, read_pasted, visit_rows
from slabwatch.ingest.spots import Cells, RefusedRow, TypedRow, parse_rows
from slabwatch.languages import Words, in_all_languages, words
from slabwatch.languages.reasons import Refusal
from slabwatch.spot_fields import COLUMNS
from slabwatch.text.formulas import unguarded

_ROOM_KINDS = {"bathroom", "dry"}  # as data/headers.toml names them


class FoundZone(NamedTuple):
    zone: str  # empty if it is not clear
    is_by_room: bool = False  # the table's room is part of the zone's name


class ZoneFinder:
    """Finds the zone that a measurer means by, say, "As. 201" and "KPH", if only one fits."""

    def __init__(self, site: Site) -> None:
        self._zones_by_key = {
            name_key(name): zone for name, zone in site.zone_names.items() if zone in site.zones
        }
        self._words_by_zone = {}
        for zone, described in site.zones.items():
            # A flat may be called by its stair's letter too, as in "A101".
            stairs = [group[-1] for group in described.groups if re.fullmatch(r"stair-[^\W\d]", group)]
            self._words_by_zone[zone] = _name_words(" ".join([zone, *stairs]))

    def find(self, area: str, room: str, place: str) -> FoundZone:
        """Return the zone that a row's cells mean.

        Args:
            area: The row's zone or flat.
            room: Its room. This may be part of the zone's name, or only tell a bathroom from a dry room.
            place: Its place, which may also tell those apart.
        """
        area_words = _name_words(area)
        if room:
            zone = self._named(f"{area} {room}") or self._only_zone_with(area_words | _name_words(room))
            if zone:
                return FoundZone(zone, is_by_room=True)
        if not area_words:
            return FoundZone("")

        room_kinds = (_name_words(room) | _name_words(place)) & _ROOM_KINDS
        if not room_kinds or area_words & _ROOM_KINDS:  # the area's own name has the last word on its kind
            return FoundZone(self._named(area) or self._only_zone_with(area_words))
        zone = self._only_zone_with(area_words | room_kinds)
        if not zone:
            zone = self._named(area)
        if not zone:
            zone = self._only_zone_with(area_words, unwanted=_ROOM_KINDS - room_kinds)
        return FoundZone(zone)

    def _named(self, name: str) -> str:
        return self._zones_by_key.get(name_key(name), "")

    def _only_zone_with(self, wanted: set[str], unwanted: Set[str] = frozenset()) -> str:
        """Return the one zone whose name has all the wanted words, no unwanted one and no other number."""
        fitting = []
        for zone, zone_words in self._words_by_zone.items():
            if not wanted <= zone_words or zone_words & unwanted:
                continue
            if not any(word.isdecimal() for word in zone_words - wanted):
                fitting.append(zone)
        if wanted and len(fitting) == 1:
            return fitting[0]
        return ""


def _name_words(name: str) -> set[str]:
    """Return the words that tell a name from others: "As. 012 KPH" gives "12" and "bathroom"."""
    name_words = set()
    for word in plain_words(name):
        without_leading_zeros = word.lstrip("0") or "0"
        name_words.add(our_word(without_leading_zeros, "rooms"))
    return name_words - {"flat"}


def table_rows(edit: Edit, visit: Answers) -> list[Row]:
    """Return the readings of a form's table, and have the user check how each was read.

    A row with a fault is returned as it stands, as texts: it may be wet, so it must be kept.
    """
    site, review = edit.site, edit.review
    form_cells = _form_cells(site, visit)
    usual_units = US_UNITS if site.units == "us" else {}
    with refusing_table():
        table = read_pasted(visit.typed["table"], "visit")
        pasted_rows = list(visit_rows(table, usual_units))
    if not pasted_rows:
        raise Refusal("no_rows", "table", fault="")
    if table.unused:
        review.to_confirm.append(words("ask/unused", columns=", ".join(table.unused)))
    read_lines = {row.line for row in pasted_rows}
    for line in table.rows:
        if line not in read_lines:
            review.to_confirm.append(words("ask/no_reading", line=line, cells=table.line_as_typed(line)))
    if not table.named("date"):
        review.to_confirm.append(words("ask/undated", day=visit.day("date")))

    finder = ZoneFinder(site)
    typed_rows = [TypedRow(row.line, _completed(row.cells, form_cells, finder)) for row in pasted_rows]
    rows: list[Row] = []
    for parsed in parse_rows(typed_rows, site.zone_names, site.time_zone):
        if isinstance(parsed, RefusedRow):
            rows.append(dict(parsed.cells))
            as_typed = words("read/line", line=parsed.line, cells=table.line_as_typed(parsed.line))
            _show_fault(review, as_typed, in_all_languages(parsed.cause), parsed.zone)
            continue
        row = row_of_reading(site, parsed)
        rows.append(row)
        try:
            check_row(edit, visit, row)
        except Refusal as refusal:
            _show_fault(review, row_words(row), refusal.words, parsed.zone)
        else:
            review.rows.append(RowAsRead(row_words(row)))
    return rows


def _form_cells(site: Site, visit: Answers) -> Cells:
    """Return what the form says for the whole visit, with a cell for every column."""
    line = as_line(typed_visit(visit))
    cells = dict(zip(COLUMNS, map(unguarded, line), strict=True))
    cells["zone"] = visit.choice("zone", site.zones, required=False)
    return cells


def _show_fault(review: EditReview, reading: Words, fault: Words, zone: str) -> None:
    """Show a row with its fault, and tell that it holds up its zone, or every zone if it has none."""
    text_key = "read/kept" if zone else "read/kept/anywhere"
    row = RowAsRead(reading, words(text_key, fault=fault))
    is_repeat = bool(review.rows) and review.rows[-1] == row  # a line's two depths may have one fault
    if not is_repeat:
        review.rows.append(row)


def _completed(pasted: Cells, form_cells: Cells, finder: ZoneFinder) -> Cells:
    """Return a row's cells in our words, with the form's answers where the row has none."""
    cells = form_cells | {name: cell for name, cell in pasted.items() if cell}
    area = pasted.get("zone", "")
    room = cells.pop("room", "")
    found_zone = finder.find(area, room, cells["place"])
    # The first that is not empty. A name that fits no zone stays, so that the row's fault can quote it.
    cells["zone"] = found_zone.zone or area or form_cells["zone"] or room
    if not cells["place"]:
        cells["place"] = room
    elif room and not found_zone.is_by_room:
        cells["place"] = f"{room} {cells['place']}"

    cells["method"] = our_word(cells["method"], "cells")
    cells["layer"] = our_word(cells["layer"], "cells")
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
