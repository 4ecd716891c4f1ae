"""Take a visit's results from the measurer's own table, and show how each row was read."""

import re
from collections.abc import Iterable, Set
from typing import Any

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers, refusing_table
from slabwatch.editing.description import Edit
from slabwatch.editing.floors import name_key
from slabwatch.editing.spot_entry import Row, as_cells, check_row, row_of, row_words, visit_cells
from slabwatch.ingest.pasted_tables import Cells, our_word, plain_words, read_pasted, visit_rows
from slabwatch.ingest.spots import COLUMNS, RefusedRow, parse_rows
from slabwatch.languages import Words, in_all_languages, words
from slabwatch.languages.reasons import Refusal
from slabwatch.text.formulas import unguarded

_KINDS = {"bathroom", "dry"}
_US_UNITS = {"depth_mm": "in", "pipe_distance_mm": "in", "edge_distance_m": "ft"}
_US_UNITS |= {"temperature": "f", "air_temperature": "f"}


def table_rows(edit: Edit, visit: Answers) -> list[Row]:
    """Return the readings. One with a fault is returned as it stands: it may be wet, so it must be kept."""
    site, review = edit.site, edit.review
    shared = dict(zip(COLUMNS, map(unguarded, as_cells(visit_cells(visit))), strict=True))
    shared["zone"] = visit.choice("zone", site.zones, required=False)
    with refusing_table():
        table = read_pasted(visit.typed["table"], "visit", ("rh", "cm_percent"))
        given = list(visit_rows(table, _US_UNITS if site.units == "us" else {}))
    if not given:
        raise Refusal("no_rows", "table", fault="")
    review.doubts += [words("ask/unused", columns=", ".join(table.unused))] * bool(table.unused)
    if not table.named("date"):
        review.doubts.append(words("ask/undated", day=visit.day("date")))
    finder = ZoneFinder(site)
    cells = [(line, _completed(own, shared, finder)) for line, own in given]
    rows = []
    for (line, own), read in zip(cells, parse_rows(cells, site.zone_names, site.zone_info), strict=True):
        fault: Words | None = None
        key = "read/kept" if read.zone else "read/kept/anywhere"
        if isinstance(read, RefusedRow):
            rows.append(dict[str, Any](own))
            told = words("read/line", line=line, cells=", ".join(filter(None, table.rows[line])))
            fault = in_all_languages(read.cause)
        else:
            rows.append(row := row_of(site, read))
            told = row_words(row)
            try:
                check_row(edit, visit, row)
            except Refusal as refusal:
                fault = refusal.words
        shown = told, fault and words(key, fault=fault)
        if not fault or shown not in review.rows[-1:]:  # a line's two depths may have one fault
            review.rows.append(shown)
    return rows


def _completed(own: Cells, shared: Cells, finder: "ZoneFinder") -> Cells:
    """Return a row's cells in our words, with what the form says for the whole visit."""
    cells = shared | {name: cell for name, cell in own.items() if cell}
    room = cells.pop("room", "")
    zone, by_room = (
        finder.find(own.get("zone", ""), room, cells["place"]) if own.get("zone") or room else ("", False)
    )
    cells["zone"] = zone or own.get("zone") or shared["zone"] or room
    if not (by_room and cells["place"]):
        cells["place"] = " ".join(filter(None, (room, cells["place"])))
    cells["method"], cells["layer"] = (our_word(cells[name], "cells") for name in ("method", "layer"))
    if not own.get("method") and cells["cm_percent"] and not cells["rh"]:
        cells["method"] = "cm"
    elif not own.get("method") and cells["method"] == "borehole" and cells["layer"] == "screed":
        cells["method"] = "borehole" if cells["depth_mm"] else "sample"
    return cells


def _stair_letters(groups: Iterable[str]) -> list[str]:
    """Return the letters by which a flat may be called too, as in "A101"."""
    return [group[-1] for group in groups if re.fullmatch(r"stair-[^\W\d]", group)]


class ZoneFinder:
    """This finds the zone that a measurer means by "As. 201" and "KPH", if only one fits."""

    def __init__(self, site: Site) -> None:
        self._names = {name_key(name): zone for name, zone in site.zone_names.items() if zone in site.zones}
        self._words = {
            zone: _words(" ".join([zone, *_stair_letters(keys.groups)])) for zone, keys in site.zones.items()
        }

    def find(self, given: str, room: str, place: str) -> tuple[str, bool]:
        """Return the zone, which is empty if it is not clear, and whether the room was needed to tell it."""
        own, kind = _words(given), (_words(room) | _words(place)) & _KINDS
        if room and (zone := self._names.get(name_key(f"{given} {room}")) or self._only(own | _words(room))):
            return zone, True
        if not own:
            return "", False
        if own & _KINDS:  # the zone's own name says which room it is
            kind = set()
        named = self._names.get(name_key(given), "")
        return (kind and self._only(own | kind)) or named or self._only(
            own, _KINDS - kind if kind else set()
        ), False

    def _only(self, wanted: set[str], unwanted: Set[str] = frozenset()) -> str:
        """Return the one zone whose name has all of some words, and no other number."""
        fitting = [
            zone
            for zone, own in self._words.items()
            if wanted <= own and not own & unwanted and not any(word.isdecimal() for word in own - wanted)
        ]
        return fitting[0] if len(fitting) == 1 and wanted else ""


def _words(name: str) -> set[str]:
    return {our_word(word.lstrip("0") or "0", "rooms") for word in plain_words(name)} - {"flat"}
