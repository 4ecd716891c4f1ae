"""Add, correct and withdraw the spot readings that are typed into the pages.

The store remembers every row that a file has had. So a row that the pages take out also gets an exclusion in
site.toml, with the user's reason. Without one, a wet row would keep its place open.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from slabwatch.config.site import Site
from slabwatch.editing.description import Edit
from slabwatch.editing.spot_forms import Row, figure_of, row_of_reading
from slabwatch.editing.spots_file import (
    Line,
    as_line,
    parse_line,
    reading_of,
    row_id_of,
    writable_file,
    write_lines,
)
from slabwatch.errors import UnreadableError
from slabwatch.files import short_hash
from slabwatch.ingest.spots import RefusedRow, SpotReading, read_spots
from slabwatch.languages.reasons import Refusal
from slabwatch.sensors.spot_versions import judged_remarks, version_id, without_corrected_versions
from slabwatch.spot_fields import COLUMNS
from slabwatch.store.folder import SPOTS_FILES, SiteFolder


class Correction(NamedTuple):
    old: SpotReading
    new: Row | None  # None to withdraw it


def present_spots(folder: SiteFolder, site: Site) -> dict[str, SpotReading]:
    """Return the rows that the files hold now and that are not withdrawn, by their ids."""
    readings = []
    for path in sorted(folder.path.iterdir()):
        if path.name.casefold() not in SPOTS_FILES:
            continue
        try:
            readings += read_spots(path, site.zone_names, site.time_zone).readings
        except UnreadableError:  # the run tells of it, and keeps the slab from being ready
            continue
    withdrawn_ids = {exclusion.row for exclusion in site.exclusions}
    spots = {}
    for spot in without_corrected_versions(site, readings):
        row_id = spot.row_id(site.time_zone)
        if row_id not in withdrawn_ids and spot.zone in site.zones:
            spots[row_id] = spot
    return spots


def save_spots(edit: Edit, added: list[Row], corrections: list[Correction], reason: str) -> None:
    """Add rows, and correct or withdraw readings for one reason. An edit can do this only once.

    A row that is there already is not added again, so a form may be sent twice.
    """
    site = edit.site
    path, old_lines = writable_file(edit.folder)
    _refuse_if_unchanged(site, corrections)
    corrected_ids = {correction.old.row_id(site.time_zone) for correction in corrections}
    lines, ids_taken_out = _without_readings(site, old_lines, corrected_ids)
    standing_ids = present_spots(edit.folder, site).keys() - corrected_ids

    replacements = [correction.new for correction in corrections if correction.new]
    new_lines = _lines_by_id(site, replacements + added)
    for row_id, line in new_lines.items():
        if row_id not in standing_ids and line not in lines:
            lines.append(line)
    write_lines(edit, path, lines)
    readmit(edit, {*new_lines, *_version_ids(site, replacements)})

    for old, new in corrections:
        old_id = old.row_id(site.time_zone)
        successor = reading_of(site, new) if new else None
        new_id = successor.row_id(site.time_zone) if successor else None
        new_values = filled(new) if new and new_id not in standing_ids else None
        edit.reason = reason
        edit.log(path.name, ["spot"], filled(row_of_reading(site, old)), new_values)
        if old_id not in new_lines:
            exclude_row(edit, old, reason)
            continue
        is_in_another_file = old_id not in ids_taken_out
        if successor and (is_in_another_file or changes_judged_remarks(old, successor)):
            exclude_version(edit, old, reason)
    for row in added:
        if row_id_of(site, as_line(row)) not in standing_ids:
            edit.log(path.name, ["spot"], None, filled(row))


def _refuse_if_unchanged(site: Site, corrections: list[Correction]) -> None:
    for old, new in corrections:
        if new and as_line(row_of_reading(site, old)) == as_line(new):
            raise Refusal("unchanged")


def _lines_by_id(site: Site, rows: list[Row]) -> dict[str, Line]:
    """Return rows as lines of the file. One that cannot be read has no id, and goes by its hash."""
    lines = {}
    for row in rows:
        line = as_line(row)
        lines[row_id_of(site, line) or short_hash(line)] = line
    return lines


def _version_ids(site: Site, rows: list[Row]) -> set[str]:
    ids = set()
    for row in rows:
        spot = reading_of(site, row)
        if spot:
            ids.add(version_id(spot, site.time_zone))
    return ids


def _without_readings(site: Site, lines: list[Line], row_ids: set[str]) -> tuple[list[Line], set[str]]:
    """Return the lines without some readings, and the ids of those that were among them."""
    if not row_ids:
        return list(lines), set()
    other_lines = []
    ids_taken_out = set()
    for line in lines:
        row_id = row_id_of(site, line)
        if row_id in row_ids:
            ids_taken_out.add(row_id)
        else:
            other_lines.append(line)
    return other_lines, ids_taken_out


def readmit(edit: Edit, row_ids: Collection[str]) -> None:
    """Take away the exclusions of withdrawn readings that have been typed in again."""
    for index, exclusion in reversed(list(enumerate(edit.site.exclusions))):
        if exclusion.row in row_ids:
            edit.set(["exclusions", index], None)


def changes_judged_remarks(old: SpotReading, new: SpotReading) -> bool:
    """Tell whether the store will keep a reading's old version. It does not if a blank is only filled in."""
    if old.air_temperature is None:
        old = replace(old, air_temperature=new.air_temperature)
    return judged_remarks(old) != judged_remarks(new)


def exclude_row(edit: Edit, spot: SpotReading, reason: str) -> None:
    """Give the reason without which the store would go on counting a row that is gone."""
    _exclude(edit, spot, spot.row_id(edit.site.time_zone), reason)


def exclude_version(edit: Edit, spot: SpotReading, reason: str) -> None:
    """Note why a reading gives way to a version with the same id, as one with another room's air has."""
    _exclude(edit, spot, version_id(spot, edit.site.time_zone), reason)


def _exclude(edit: Edit, spot: SpotReading, excluded_id: str, reason: str) -> None:
    if any(exclusion.get("row") == excluded_id for exclusion in edit.get("exclusions") or []):
        return
    exclusion = {
        "zone": spot.zone or next(iter(edit.site.zones)),  # an exclusion must name some zone
        "place": spot.place,
        "rh": spot.figure,  # site.toml has this one key for RH and for CM-%
        "row": excluded_id,
        "reason": reason,
    }
    edit.append("exclusions", exclusion)


def unread_rows(folder: SiteFolder, site: Site) -> dict[str, RefusedRow]:
    """Return the unreadable rows of the file that the pages write, by their lines' hashes."""
    try:
        lines = writable_file(folder).lines
    except Refusal:
        return {}
    refused_rows = {}
    for line in lines:
        refused = parse_line(site, line).refused
        if refused:
            refused_rows[short_hash(line)] = refused[0]
    return refused_rows


def mend_row(edit: Edit, line_hash: str, replacements: list[Row], reason: str) -> None:
    """Replace one of `unread_rows`. With no replacement, it is withdrawn."""
    refused = unread_rows(edit.folder, edit.site)[line_hash]
    path, lines = writable_file(edit.folder)
    other_lines = [line for line in lines if short_hash(line) != line_hash]
    write_lines(edit, path, other_lines + [as_line(row) for row in replacements])
    edit.reason = reason
    new_values = None
    if replacements:
        new_values = filled(replacements[0])
    edit.log(path.name, ["spot"], filled(refused.cells), new_values)

    # The store keeps what the row seemed to say. A new row with the same figure answers that by itself.
    guess = refused.guess
    if guess is None or any(figure_of(row) == guess.figure for row in replacements):
        return
    exclude_row(edit, guess, reason)


def filled(row: Row) -> Row:
    """Return a row without its blanks, as the log of changes has it."""
    return {name: row[name] for name in COLUMNS if row.get(name) not in (None, "")}
