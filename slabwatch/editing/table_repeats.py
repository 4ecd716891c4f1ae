"""Keep a table that comes again, with or without new rows, from being saved twice."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.editing.review import Choice
from slabwatch.editing.spot_entry import unread_rows
from slabwatch.editing.table_holes import TableHole
from slabwatch.ingest.spots import Cells, SpotReading
from slabwatch.ingest.zone_finder import ZoneFinder
from slabwatch.languages import words
from slabwatch.text.formulas import unguarded
from slabwatch.text.numbers import is_number, parse_number
from slabwatch.text.place_names import is_same_place, place_key

SAME = "same"
NEW = "new"
_DAY_LENGTH = len("2025-01-31")
_TELLING_CELLS = ("zone", "place", "depth_mm", "rh", "cm_percent", "temperature", "layer")


class Repeat(NamedTuple):
    """A row that is not added."""

    hole: TableHole
    text_key: str  # tells why
    saved: SpotReading | None = None  # the reading that it repeats


def find_repeats(
    edit: Edit, answers: Answers, finder: ZoneFinder, holes: list[TableHole], spots: list[SpotReading]
) -> list[Repeat]:
    """Return the rows that the site has had before, unless the user says that they are new.

    Args:
        edit: Of the site.
        answers: The form, with any answers to this function's questions.
        finder: Of the site's zones.
        holes: The table's rows.
        spots: The site's present readings.
    """
    waiting_dates = defaultdict(list)
    for row in unread_rows(edit.folder, edit.site).values():
        waiting_dates[_cells_key(row.cells)].append(row.cells.get("date", ""))
    saved_by_hole = _saved_readings(edit.site, finder, holes, spots)
    certain = []
    likely = []
    withdrawn = []
    for hole, saved in zip(holes, saved_by_hole, strict=True):
        if saved and _is_certainly(hole, saved):
            certain.append(Repeat(hole, "read/saved", saved))
        elif saved:
            likely.append(Repeat(hole, "read/saved", saved))
        elif _was_withdrawn(edit.site, finder, hole):
            withdrawn.append(Repeat(hole, "read/withdrawn"))
        elif _is_waiting(edit.site, hole, waiting_dates[_cells_key(hole.cells)]):
            certain.append(Repeat(hole, "read/waiting"))

    may_hide_wet = any(_may_hide_wet(edit.site, repeat, spots) for repeat in likely)
    likely = _unless_new(edit, answers, "ask/saved_rows", likely, is_required=may_hide_wet)
    withdrawn = _unless_new(edit, answers, "ask/withdrawn_rows", withdrawn, is_required=True)
    return certain + likely + withdrawn


def _unless_new(
    edit: Edit, answers: Answers, key: str, repeats: list[Repeat], is_required: bool
) -> list[Repeat]:
    if not repeats:
        return []
    options = {answer: words(f"{key}/{answer}") for answer in (NEW, SAME)}
    choice = Choice(words(key, count=len(repeats)), options, is_required)
    if edit.review.choose(choice, answers) == NEW:
        return []
    return repeats


def _saved_readings(
    site: Site, finder: ZoneFinder, holes: list[TableHole], spots: list[SpotReading]
) -> list[SpotReading | None]:
    """Return the saved reading that each row repeats, if any.

    A row whose area is not known can repeat only a reading that no other row of the table does.
    """
    spots_by_figures = defaultdict(list)
    for spot in sorted(spots, key=lambda spot: spot.time, reverse=True):
        spots_by_figures[_figures(spot)].append(spot)

    saved_by_hole: list[SpotReading | None] = [None] * len(holes)
    repeated: set[SpotReading] = set()
    placed_first = sorted(enumerate(holes), key=lambda pair: not pair[1].match.zone)
    for index, hole in placed_first:
        reading = hole.reading
        if reading is None:
            continue
        alike = [
            spot
            for spot in spots_by_figures[_figures(reading)]
            if _is_where(finder, hole, spot.zone, spot.place)
        ]
        if hole.is_dated:
            alike = [
                spot for spot in alike if site.local(spot.time).date() == site.local(reading.time).date()
            ]
        if not hole.match.zone:
            alike = [spot for spot in alike if spot not in repeated]
        if alike:
            saved = min(alike, key=lambda spot: abs(spot.time - reading.time))
            saved_by_hole[index] = saved
            repeated.add(saved)
    return saved_by_hole


def _figures(spot: SpotReading) -> tuple[object, ...]:
    return spot.depth_mm, spot.rh, spot.cm_percent, spot.temperature, spot.layer


def _is_where(finder: ZoneFinder, hole: TableHole, zone: str, place: str) -> bool:
    """Tell whether a row is, or may be, of some zone and place."""
    if hole.match.zone:
        return zone == hole.match.zone and is_same_place(place, hole.cells["place"])
    if hole.match.candidates and zone not in hole.match.candidates:
        return False
    return is_same_place(place, finder.place_in(zone, hole.name, hole.cells["place"]))


def _is_certainly(hole: TableHole, saved: SpotReading) -> bool:
    """Tell whether a row is a saved reading in all that is judged, so that there is nothing to ask."""
    reading = hole.reading
    if reading is None or not hole.match.zone:
        return False
    judged = ("time", "method", "drilled", "uncertainty_rh", "edge_distance_m", "pipe_distance_mm")
    return all(getattr(reading, name) in (None, getattr(saved, name)) for name in judged)


def _may_hide_wet(site: Site, repeat: Repeat, spots: Iterable[SpotReading]) -> bool:
    """Tell whether a row would matter if it were new: its area is open, or its twin may count no longer."""
    saved = repeat.saved
    if saved is None or not repeat.hole.match.zone:
        return True
    for exclusion in site.exclusions:
        if not exclusion.row and site.zone_names.get(exclusion.zone or "") == saved.zone:
            return True
    for spot in spots:
        if spot.zone == saved.zone and is_same_place(spot.place, saved.place) and spot.time > saved.time:
            return True
    return False


def _was_withdrawn(site: Site, finder: ZoneFinder, hole: TableHole) -> bool:
    """Tell whether a reading with a row's place and figure has been withdrawn, or corrected to another."""
    reading = hole.reading
    if reading is None:
        return False
    for exclusion in site.exclusions:
        has_its_figure = exclusion.row and exclusion.rh == reading.figure
        if has_its_figure and _is_where(finder, hole, exclusion.zone or "", exclusion.place or ""):
            return True
    return False


def _is_waiting(site: Site, hole: TableHole, dates_of_alike: list[str]) -> bool:
    """Tell whether a row that would be kept unread is kept already, with its date or else with its day."""
    if hole.reading and hole.match.zone:
        return False
    date = hole.as_row(site)["date"]
    if hole.is_dated:
        return date in dates_of_alike
    return any(other[:_DAY_LENGTH] == date[:_DAY_LENGTH] for other in dates_of_alike)


def _cells_key(cells: Cells) -> tuple[object, ...]:
    """Return what tells one unread row from another, apart from its date."""
    key: list[object] = []
    for name in _TELLING_CELLS:
        cell = unguarded(cells.get(name, ""))
        key.append(parse_number(cell) if is_number(cell) else place_key(cell))
    return tuple(key)
