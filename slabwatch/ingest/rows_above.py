"""What a row of a visit's table takes from the lines above it: from a heading, or for a blank cell."""

import re

from slabwatch.ingest.building_parts import PARTS, part_label, parts_headed_by
from slabwatch.ingest.pasted_tables import PastedTable
from slabwatch.ingest.room_names import mentioned_rooms, parse_name, parse_room, split_point
from slabwatch.ingest.spots import Cells
from slabwatch.ingest.table_words import plain_words, word_set

LEVELS = ("zone", "room", "place")  # each lies inside the one before it
# A cell of these may be merged over the depths of one place.
_SHARED_BY_A_PLACE = (
    *("temperature", "edge_distance_m", "pipe_distance_mm", "drilled", "method", "measurer"),
    *("uncertainty_rh", "air_temperature", "air_rh"),
)
_BARE_FLAT = re.compile(r"[A-Z] ?\d{1,3}|\d{3}")  # as "A 1" or "201"


def given_by_titles(table: PastedTable) -> Cells:
    """Return the flat, the stair, the storey and the building that the lines over a header give."""
    titles = [table.line_as_typed(line) for line in table.titles]
    above: Cells = {}
    if len(table.sheet.name) == 1 and table.sheet.name.isalpha():
        above["stair"] = table.sheet.name
    for title in titles:
        for part, heading in parts_headed_by(title).items():
            earlier = above.get(part, "")
            if heading and earlier and part_label(part, earlier) != part_label(part, heading):
                above[part] = f"{earlier} / {heading}"  # this fits no area, so the user is asked
            elif heading:
                above[part] = heading
    flats = set(filter(None, map(flat_headed_by, titles)))
    if len(flats) == 1:
        above["zone"] = flats.pop()
    return above


def flat_headed_by(text: str) -> str:
    """Return "Asunto 202" for a heading such as "Asunto 202 (3h+k)", or else an empty string."""
    words = plain_words(text)
    if _BARE_FLAT.fullmatch(text) and not parse_room(words[0]).rooms and not split_point(text)[1]:
        return text
    if not words or words[0] not in word_set("names", "flat"):
        return ""
    flat = re.match(r"\D*\d[^,;(]*", text)
    if flat is None or not parse_name(flat[0]).numbers:
        return ""
    if mentioned_rooms(text[flat.end() :]):
        return text
    return flat[0].strip()


def fill_from_above(cells: Cells, above: Cells, is_hole: bool) -> None:
    """Fill in what a merged cell has in its first row alone.

    A row that names its zone takes no room from above, nor does one that names its room take a place,
    unless it goes on with the place above at another depth.
    """
    is_as_above = all(cells.get(name) in (None, "", above.get(name)) for name in LEVELS)
    is_next_depth = is_hole and is_as_above and cells["depth_mm"] != above.get("depth_mm")
    is_merged_place = is_next_depth and not cells.get("place") and (above.get("place") or above.get("room"))
    for name in LEVELS:
        if cells.get(name) and not is_next_depth:
            break
        cells[name] = above.get(name, "")
    for name in ("date", *PARTS):
        if not cells.get(name):
            cells[name] = above.get(name, "")
    if is_merged_place:
        for name in _SHARED_BY_A_PLACE:
            if cells.get(name) == "":
                cells[name] = above.get(name, "")
    for name in LEVELS:
        cells.setdefault(name, "")


def forget_from(level: str, above: Cells) -> None:
    """Let no later row take a level, or those inside it, from the rows above this line."""
    for name in (*LEVELS[LEVELS.index(level) :], *_SHARED_BY_A_PLACE):
        above[name] = ""
