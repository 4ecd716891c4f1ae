"""Keep a hole that is typed again, as after the browser's Back, from being saved as a second one."""

from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.editing.review import Choice
from slabwatch.editing.spot_entry import Correction, present_spots
from slabwatch.editing.spot_forms import Row, row_of_reading
from slabwatch.editing.spots_file import as_line, reading_of
from slabwatch.editing.wet_rows import ask_why_unless_dry
from slabwatch.ingest.spots import SpotReading
from slabwatch.languages import joined, words
from slabwatch.spot_fields import COLUMNS
from slabwatch.text.place_names import is_same_place

# What the user may say of a hole that is saved already.
SAME = "same"
WITH_NEW_DETAILS = "details"
READ_AGAIN = "again"
SECOND_TRY = timedelta(minutes=10)  # ours: no probe settles so soon, so this is the same reading


class SortedRows(NamedTuple):
    new: list[Row]
    corrections: list[Correction]  # of saved readings, to the details that were typed this time


class _Repeat(NamedTuple):
    typed: Row
    saved: SpotReading
    updated: Row | None  # the saved reading with the details that were typed now, if those differ
    is_same_row: bool  # it has the saved one's id, and so cannot stand beside it
    interval: timedelta


def sort_out_repeats(edit: Edit, rows: list[Row], answers: Answers) -> SortedRows:
    """Return what to save of some typed rows. One that repeats a saved reading is left out, as a rule.

    Args:
        edit: Of the site.
        rows: The holes that were typed.
        answers: The form, which may have the user's answer on the repeats.
    """
    saved_spots = present_spots(edit.folder, edit.site)
    new_rows = []
    repeats = []
    for row in rows:
        repeat = _as_repeat(edit.site, row, saved_spots)
        if repeat:
            repeats.append(repeat)
        else:
            new_rows.append(row)

    if not edit.review.is_for_person:  # a program cannot answer
        new_rows += [repeat.typed for repeat in repeats if _is_meant_as_new(repeat)]
        return SortedRows(new_rows, [])
    answer = _ask(edit, repeats, answers)
    if answer == READ_AGAIN:
        return SortedRows(rows, [])
    corrections = []
    if answer == WITH_NEW_DETAILS:
        corrections = [Correction(repeat.saved, repeat.updated) for repeat in repeats if repeat.updated]
    ask_why_unless_dry(edit, [correction.old for correction in corrections])
    return SortedRows(new_rows, corrections)


def _as_repeat(site: Site, row: Row, saved_spots: dict[str, SpotReading]) -> _Repeat | None:
    typed = reading_of(site, row)
    if typed is None:
        return None
    same_row = saved_spots.get(typed.row_id(site.time_zone))
    saved = same_row or _last_if_equal(site, typed, saved_spots.values())
    if saved is None:
        return None
    updated = _with_details(row_of_reading(site, saved), row)
    return _Repeat(row, saved, updated, same_row is not None, abs(typed.time - saved.time))


def _last_if_equal(site: Site, typed: SpotReading, spots: Iterable[SpotReading]) -> SpotReading | None:
    """Return the last saved reading of a hole's place and depth, if it has the same day and figures."""
    if _has_been_closed(site, typed):
        return None
    of_hole = [spot for spot in spots if _is_of_same_hole(spot, typed)]
    for saved in of_hole:
        is_last = all(other.time <= saved.time for other in of_hole)
        is_same_day = site.local(saved.time).date() == site.local(typed.time).date()
        if is_last and is_same_day and (saved.figure, saved.temperature) == (typed.figure, typed.temperature):
            return saved
    return None


def _is_of_same_hole(first: SpotReading, second: SpotReading) -> bool:
    if (first.zone, first.depth_mm, first.layer) != (second.zone, second.depth_mm, second.layer):
        return False
    return is_same_place(first.place, second.place)


def _has_been_closed(site: Site, typed: SpotReading) -> bool:
    """Tell whether a place's readings have been set aside, so that none of them stands for a new one."""
    for exclusion in site.exclusions:
        is_of_place = exclusion.zone == typed.zone and is_same_place(exclusion.place or "", typed.place)
        if is_of_place and not exclusion.row:
            return True
    return False


def _with_details(saved: Row, typed: Row) -> Row | None:
    """Return a saved row with what else has been typed now, or None if that adds nothing."""
    updated = dict(saved)
    for name in COLUMNS:
        if name not in ("date", "place") and typed[name] not in (None, ""):
            updated[name] = typed[name]
    if updated["drilled"] and updated["drilled"] > updated["date"]:
        updated["date"] = typed["date"]
    if as_line(updated) == as_line(saved):
        return None
    return updated


def _is_meant_as_new(repeat: _Repeat) -> bool:
    """Tell whether a program's row says something new, or comes too late to be a second try."""
    return bool(repeat.updated) or repeat.interval > SECOND_TRY


def _ask(edit: Edit, repeats: list[_Repeat], answers: Answers) -> str:
    """Return what the user says of the repeats. Nothing is asked if the very same form has come twice."""
    options = {SAME: words("ask/repeat/same")}
    if any(repeat.updated for repeat in repeats):
        options[WITH_NEW_DETAILS] = words("ask/repeat/details")
    if not all(repeat.is_same_row for repeat in repeats):
        options[READ_AGAIN] = words("ask/repeat/again")
    if len(options) == 1:
        return SAME
    holes = []
    for repeat in repeats:
        saved = repeat.saved
        time = edit.site.local(saved.time).to_pydatetime()
        holes.append(
            words(
                "ask/repeat/hole", zone=saved.zone, place=saved.place or None, figure=saved.figure, time=time
            )
        )
    # Details that have been typed must not be lost for want of an answer.
    choice = Choice(
        words("ask/repeat", holes=joined(holes)), options, is_required=WITH_NEW_DETAILS in options
    )
    return edit.review.choose(choice, answers)
