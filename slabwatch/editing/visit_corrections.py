"""Carry a correction of what a visit's readings share, such as the room's air, over to its other readings."""

from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.editing.review import Choice
from slabwatch.editing.spot_entry import Correction, present_spots
from slabwatch.editing.spot_forms import Row, check_row, row_of_reading
from slabwatch.editing.spots_file import as_line
from slabwatch.ingest.spots import SpotReading
from slabwatch.languages import joined, words
from slabwatch.spot_fields import COLUMNS, fields_of
from slabwatch.verdict.rules.hole_places import SAME_VISIT

# Which readings a correction is for.
ONE_READING = "one"
WHOLE_AREA = "area"
WHOLE_VISIT = "visit"
# A hole's own answers can overrule the visit's method, so that is not carried over.
_SHARED_NAMES = [spot_field.name for spot_field in fields_of("visit") if spot_field.name != "method"]
_OF_THE_METER = ("calibration_date", "uncertainty_rh", "single_use")


def others_of_visit(edit: Edit, spot: SpotReading) -> list[SpotReading]:
    """Return the other readings that a reading's measurer took within a working day of it."""
    others = []
    for other in present_spots(edit.folder, edit.site).values():
        is_of_visit = other.measurer == spot.measurer and abs(other.time - spot.time) <= SAME_VISIT
        if is_of_visit and other != spot:
            others.append(other)
    return others


def corrections_of_others(edit: Edit, spot: SpotReading, new_row: Row, answers: Answers) -> list[Correction]:
    """Ask which other readings of its visit a reading's correction is for, and return theirs."""
    old_row = row_of_reading(edit.site, spot)
    changed_names = _differing_names(old_row, new_row)
    of_visit = []
    for other in others_of_visit(edit, spot):
        other_row = row_of_reading(edit.site, other)
        corrected = _corrected_alike(other_row, old_row, new_row, changed_names)
        if corrected != other_row:
            of_visit.append(Correction(other, corrected))
    if not of_visit:
        return []

    of_area = [correction for correction in of_visit if correction.old.zone == spot.zone]
    answer = edit.review.choose(_choice(spot, changed_names, of_area, of_visit), answers)
    chosen = {WHOLE_AREA: of_area, WHOLE_VISIT: of_visit}.get(answer, [])
    for correction in chosen:
        assert correction.new is not None
        check_row(edit, answers, correction.new)
    return chosen


def _differing_names(first: Row, second: Row) -> list[str]:
    """Return the shared fields in which two rows differ, as the file would have them."""
    first_cells = dict(zip(COLUMNS, as_line(first), strict=True))
    second_cells = dict(zip(COLUMNS, as_line(second), strict=True))
    return [name for name in _SHARED_NAMES if first_cells[name] != second_cells[name]]


def _corrected_alike(other: Row, old: Row, new: Row, changed_names: list[str]) -> Row:
    """Return another row of the visit with the same changes, in the fields where it said the same."""
    own_names = _differing_names(other, old)
    if "instrument" in own_names:
        own_names += _OF_THE_METER
    corrected = dict(other)
    for name in changed_names:
        if name == "date":  # holes that were saved one by one keep their minutes apart
            corrected[name] = other[name] + (new[name] - old[name])
        elif name not in own_names:
            corrected[name] = new[name]
    return corrected


def _choice(
    spot: SpotReading, changed_names: list[str], of_area: list[Correction], of_visit: list[Correction]
) -> Choice:
    zones = {spot.zone, *(correction.old.zone for correction in of_visit)}
    options = {ONE_READING: words("ask/shared/one")}
    if of_area and len(zones) > 1:
        options[WHOLE_AREA] = words("ask/shared/area", count=len(of_area) + 1, zone=spot.zone)
    if len(zones) > 1:
        options[WHOLE_VISIT] = words("ask/shared/areas", count=len(of_visit) + 1, area_count=len(zones))
    else:
        options[WHOLE_VISIT] = words("ask/shared/area", count=len(of_visit) + 1, zone=spot.zone)
    labels = [words("quoted_field", field=words(f"field/{name}")) for name in changed_names]
    return Choice(words("ask/shared", fields=joined(labels, words("and"))), options, is_required=False)
