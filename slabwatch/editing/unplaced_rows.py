"""Give their areas to the kept rows that lack nothing else, so that nobody has to type them again."""

from dataclasses import replace
from typing import NamedTuple

from slabwatch.config.firm import Register
from slabwatch.editing.answers import Answers
from slabwatch.editing.area_questions import Guess, ask_areas, guess_words
from slabwatch.editing.description import Edit
from slabwatch.editing.register import last_calibrated
from slabwatch.editing.review import RowAsRead
from slabwatch.editing.spot_entry import readmit
from slabwatch.editing.spot_forms import Row, row_of_reading, row_words
from slabwatch.editing.spots_file import Line, as_line, parse_line, row_id_of, writable_file, write_lines
from slabwatch.ingest.spots import SpotReading
from slabwatch.ingest.zone_finder import DOUBT_MARK, ZoneFinder
from slabwatch.languages import words
from slabwatch.languages.reasons import Refusal
from slabwatch.spot_fields import COLUMNS
from slabwatch.text.formulas import unguarded

_ZONE_INDEX = COLUMNS.index("zone")


class _Unplaced(NamedTuple):
    position: int  # among the file's lines
    guess: Guess
    reading: SpotReading  # in a zone that only stands in for its own


def place_rows(edit: Edit, answers: Answers, register: Register) -> None:
    """Ask for the area of each row that lacks only that, and rewrite those whose areas are then known."""
    finder = ZoneFinder(edit.site)
    path, lines = writable_file(edit.folder)
    unplaced = _unplaced_rows(edit, finder, lines)
    if not unplaced:
        raise Refusal("none_unplaced")
    zones = ask_areas(edit, answers, finder, [row.guess for row in unplaced if not row.guess.match.zone])

    new_lines = list(lines)
    for position, guess, reading in unplaced:
        zone = guess.match.zone or zones.get(guess)
        name = guess.name.removesuffix(DOUBT_MARK)
        place = finder.place_in(zone, name, reading.place) if zone else reading.place
        row = row_of_reading(edit.site, replace(reading, zone=zone or name, place=place))
        if not zone:
            edit.review.rows.append(RowAsRead(row_words(row), guess_words(guess.match.candidates)))
            continue
        _add_calibration_day(row, register)
        new_lines[position] = as_line(row)
        text_key = "read/as_remembered" if guess.match.zone else "read/as_answered"
        edit.review.rows.append(RowAsRead(words(text_key, reading=row_words(row), name=name)))
        filled = {column: row[column] for column in COLUMNS if row[column] not in (None, "")}
        edit.log(path.name, ["spot"], filled | {"zone": guess.name}, filled)
    if new_lines != lines:
        write_lines(edit, path, new_lines)
        readmit(edit, {row_id_of(edit.site, line) or "" for line in new_lines if line not in lines})


def _unplaced_rows(edit: Edit, finder: ZoneFinder, lines: list[Line]) -> list[_Unplaced]:
    site = edit.site
    stand_in = next(iter(site.zones), "")
    unplaced = []
    for position, line in enumerate(lines):
        if len(line) <= _ZONE_INDEX or line[_ZONE_INDEX] in site.zone_names:
            continue
        refused = parse_line(site, line).refused
        if not refused or refused[0].zone:
            continue
        readings = parse_line(site, [*line[:_ZONE_INDEX], stand_in, *line[_ZONE_INDEX + 1 :]]).readings
        if not readings:
            continue
        name = unguarded(line[_ZONE_INDEX])
        place = readings[0].place
        unplaced.append(_Unplaced(position, Guess(name, place, finder.find(name, "", place)), readings[0]))
    return unplaced


def _add_calibration_day(row: Row, register: Register) -> None:
    if not row["calibration_date"]:
        row["calibration_date"] = last_calibrated(register, row["instrument"], row["date"].date())


def forget_room_name(edit: Edit, word: str) -> None:
    """Remove a remembered answer, so that the next table asks again."""
    if word not in edit.site.room_names:
        raise Refusal("gone")
    edit.set(["room_names", word], None)
