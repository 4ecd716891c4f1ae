"""Tell what each column of a pasted table holds, by its header and by any heading over that.

The headers of a visit's table are declared in spot_fields.py, and all other words in data/headers.toml.
"""

import re
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from slabwatch.config.library import shipped
from slabwatch.ingest.table_words import plain_words, word_set
from slabwatch.spot_fields import FIELDS

TableKind = Literal["visit", "schedule"]

# A heading that spans one of these columns can say whose it is: "Room air" or "40 mm" over "RH".
_QUALIFIED_BY_HEADING = ("depth_mm", "rh", "temperature", "cm_percent")
_UNIT_IN_HEADER = re.compile(r"(?<![a-z])(mm|cm|m2|m|in|ft2|ft|sq ft|c|f)$")
_INCHES = re.compile(r"(?<![^\W\d_])(?:inch(?:es)?|tuumaa?|tum)\b|[\"”″]")
# A number or a fraction, with its unit. The end of a range, such as "10-40 mm", is no depth.
_DEPTH_IN_HEADER = re.compile(r"(?<!\d[-–/.,])(?<!\d)((?:\d )?\d+/\d+|\d+(?:[.,]\d+)?) ?(mm|cm|in)\b")
_BARE_PER_CENT = re.compile(r"(?<!\d)(?<!\d )%")
_WORD_FOR_BARE_UNIT = {"c": "temperature", "f": "temperature", "mm": "depth", "m2": "area"}


@dataclass(frozen=True)
class PastedColumn:
    index: int  # counted from 0
    header: str  # as it was typed
    name: str  # ours, or empty if the column is not used
    unit: str = ""  # that its header gives
    depth: str = ""  # that its header gives, with its unit, as in "RH 40 mm"
    side: str = ""  # which of a line's readings it belongs to, as in "RH 2" or "RH deep"


def with_plain_inches(text: str) -> str:
    """Return a text in lower case, with "in" for each way to write inches."""
    return " ".join(_INCHES.sub(" in", text.casefold()).split())


def named_columns(headers: list[str], line_above: list[str], kind: TableKind) -> list[PastedColumn]:
    """Name a header's columns. A heading above, which may span several, can say "air" or give a depth."""
    is_title = bool(line_above) and line_above[0] != "" and not any(line_above[1:])
    headings = {}
    if not is_title:
        headings = dict(enumerate(line_above))

    columns = []
    spanning_heading = ""
    for index, header in enumerate(headers):
        heading = headings.get(index, "")
        if heading:
            spanning_heading = heading
        column = _column(index, header or heading, kind)
        if header and spanning_heading not in ("", header):
            column = _under_heading(column, spanning_heading, kind)
        columns.append(column)
    return columns


def _under_heading(column: PastedColumn, heading: str, kind: TableKind) -> PastedColumn:
    """Return a column as its heading qualifies it: "40 mm" over "RH", or "RH" over "1" and "2"."""
    if column.name and column.name not in _QUALIFIED_BY_HEADING:
        return column
    qualified = _column(column.index, f"{heading} {column.header}", kind)
    if column.name == "temperature" and "°" in column.header:  # whatever its heading is called
        name_by_heading = {"depth_mm": "temperature", "rh": "temperature", "air_rh": "air_temperature"}
        qualified = replace(qualified, name=name_by_heading.get(qualified.name, qualified.name))
    not_of_a_hole = word_set("outdoor") | word_set("labels", "limit") | word_set("labels", "summary")
    if qualified.name or (column.name and not not_of_a_hole.isdisjoint(plain_words(heading))):
        return qualified
    if column.name == "depth_mm" and not column.unit:
        _, heading_unit = _words_and_unit(f"depth {with_plain_inches(heading)}")
        return replace(column, unit=heading_unit)
    return column


def _column(index: int, header: str, kind: TableKind) -> PastedColumn:
    """Take a header such as "Betonin RH 40 mm" apart into our name for its column, a unit and a depth."""
    plain_header = with_plain_inches(header)
    depth = ""
    depth_match = _DEPTH_IN_HEADER.search(plain_header)
    if depth_match:
        depth = depth_match[0]
    rest = _DEPTH_IN_HEADER.sub("", plain_header)
    words, unit = _words_and_unit(rest)
    if depth and kind == "visit":
        has_unit = unit in ("c", "f") or bool(_BARE_PER_CENT.search(rest))
        words = _without_word_for_depth(words, has_unit)
    name = _column_name(words, unit, kind)
    if not name and depth and not words and kind == "visit":  # a depth alone heads the RH at that depth
        name = "rh"
    if name == "depth_mm" and "%" in header and not re.search(r"\d ?%", header):  # of the slab's thickness
        name = ""
    sides = [word for word in plain_words(rest) if word.isdecimal() or word in word_set("sides")]
    return PastedColumn(index, header, name=name, unit=unit, depth=depth, side=" ".join(sides))


def _without_word_for_depth(words: list[str], has_unit: bool) -> list[str]:
    """Return "RH" for "Syvyys 40 mm RH": that word names the header's figure, and not what the cells hold."""
    other_words = [word for word in words if _names_by_phrase("visit").get(word) != "depth_mm"]
    if has_unit or _column_name(other_words, "", "visit") in ("rh", "temperature"):
        return other_words
    return words


def _words_and_unit(header: str) -> tuple[list[str], str]:
    """Return a header's words without its numbers, and the unit that ends it, which may be empty."""
    phrase = re.sub(r"\b(m|ft) 2\b", r"\g<1>2", " ".join(plain_words(header)))
    words = [word for word in phrase.split() if not word.isdecimal()]
    sides: list[str] = []
    while len(words) > 1 and words[-1] in word_set("sides"):  # as in "Depth, cm, A"
        sides.insert(0, words.pop())
    phrase = " ".join(words)
    unit_match = _UNIT_IN_HEADER.search(phrase)
    if not unit_match or phrase == "cm":  # alone, that is the CM test
        return words + sides, ""
    return phrase[: unit_match.start()].split() + sides, unit_match[0]


def _column_name(words: list[str], unit: str, kind: TableKind) -> str:
    """Return our name for the column that a header's words mean, or an empty string."""
    telling_words = [word for word in words if word not in word_set("noise")]
    words_besides_air = [word for word in telling_words if word not in word_set("air")]
    if not words_besides_air and unit in _WORD_FOR_BARE_UNIT:  # as in "°C" or "Air, °C"
        telling_words.append(_WORD_FOR_BARE_UNIT[unit])
        words_besides_air.append(_WORD_FOR_BARE_UNIT[unit])

    names = _names_by_phrase(kind)
    for phrase in (" ".join(words), " ".join(telling_words)):
        if phrase in names:
            return names[phrase]
    quantity = names.get(" ".join(words_besides_air))
    if quantity in ("rh", "temperature"):
        return f"air_{quantity}"
    return ""


@cache
def _names_by_phrase(kind: TableKind) -> dict[str, str]:
    """Return our name for a column, by each header that it may have, in plain words and without a unit."""
    names: dict[str, str] = {}
    for name, phrases in shipped("headers")[kind].items():
        names |= dict.fromkeys(phrases, name)
    if kind == "visit":
        for spot_field in FIELDS:
            for header in (spot_field.name, *spot_field.headers):
                words, _ = _words_and_unit(header)
                if words:  # or a header of signs alone would claim every blank one
                    names[" ".join(words)] = spot_field.name
    return names
