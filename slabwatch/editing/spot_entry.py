"""Add, correct and withdraw the spot readings that are typed into the pages.

The store remembers every row that a file has had. So a row that the pages take out also gets an exclusion in
site.toml, with the user's reason. Without one, a wet row would keep its place open.
"""

from collections.abc import Collection

from slabwatch.config.site import Site
from slabwatch.editing.description import Edit
from slabwatch.editing.spot_forms import Row, figure_of, row_of_reading
from slabwatch.editing.spots_file import Line, as_line, parse_line, row_id_of, writable_file, write_lines
from slabwatch.errors import UnreadableError
from slabwatch.files import short_hash
from slabwatch.ingest.spots import RefusedRow, SpotReading, read_spots
from slabwatch.languages.reasons import Refusal
from slabwatch.spot_fields import COLUMNS
from slabwatch.store.folder import SPOTS_FILES, SiteFolder


def present_spots(folder: SiteFolder, site: Site) -> dict[str, SpotReading]:
    """Return the rows that the files hold now and that are not withdrawn, by their ids."""
    spots = {}
    for path in sorted(folder.path.iterdir()):
        if path.name.casefold() not in SPOTS_FILES:
            continue
        try:
            readings = read_spots(path, site.zone_names, site.time_zone).readings
        except UnreadableError:  # the run tells of it, and keeps the slab from being ready
            continue
        for spot in readings:
            spots[spot.row_id(site.time_zone)] = spot
    withdrawn_ids = {exclusion.row for exclusion in site.exclusions}
    return {
        row_id: spot
        for row_id, spot in spots.items()
        if row_id not in withdrawn_ids and spot.zone in site.zones
    }


def change_spots(
    edit: Edit, added: list[Row], withdrawn: SpotReading | None = None, reason: str = ""
) -> None:
    """Add rows, and withdraw one with its reason. To correct a reading is to do both.

    A row that is there already is not added again, so a form may be sent twice.
    """
    site = edit.site
    path, lines = writable_file(edit.folder)
    new_lines = _lines_by_id(site, added)
    if withdrawn:
        withdrawn_id = withdrawn.row_id(site.time_zone)
        if withdrawn_id in new_lines:
            _correct_remarks(edit, withdrawn, added[0], reason)
            return
        lines = _without_reading(site, lines, withdrawn_id)

    present = present_spots(edit.folder, site)
    appended = [line for row_id, line in new_lines.items() if row_id not in present and line not in lines]
    write_lines(edit, path, lines + appended)
    _readmit(edit, new_lines)

    new_rows = [row for row in added if row_id_of(site, as_line(row)) not in present]
    if withdrawn:
        _withdraw(edit, path.name, withdrawn, new_rows, reason)
        return
    for row in new_rows:
        edit.log(path.name, ["spot"], None, _filled(row))


def _lines_by_id(site: Site, rows: list[Row]) -> dict[str, Line]:
    """Return rows as lines of the file. One that cannot be read has no id, and goes by its hash."""
    lines = {}
    for row in rows:
        line = as_line(row)
        lines[row_id_of(site, line) or short_hash(line)] = line
    return lines


def _without_reading(site: Site, lines: list[Line], row_id: str) -> list[Line]:
    return [line for line in lines if row_id_of(site, line) != row_id]


def _readmit(edit: Edit, row_ids: Collection[str]) -> None:
    """Take away the exclusions of withdrawn readings that have been typed in again."""
    for index, exclusion in reversed(list(enumerate(edit.site.exclusions))):
        if exclusion.row in row_ids:
            edit.set(["exclusions", index], None)


def _withdraw(edit: Edit, file_name: str, spot: SpotReading, replacements: list[Row], reason: str) -> None:
    """Log that a reading is withdrawn or replaced, and exclude it."""
    old_values = _filled(row_of_reading(edit.site, spot))
    for row in replacements:
        edit.log(file_name, ["spot"], old_values, _filled(row))
    if not replacements:
        edit.log(file_name, ["spot"], old_values, None)
    edit.reason = reason
    exclusion = {
        "zone": spot.zone,
        "place": spot.place,
        "rh": spot.figure,  # site.toml has this one key for RH and for CM-%
        "row": spot.row_id(edit.site.time_zone),
        "reason": reason,
    }
    edit.append("exclusions", exclusion)


def _correct_remarks(edit: Edit, spot: SpotReading, row: Row, reason: str) -> None:
    """Rewrite a row that keeps its id, since only fields such as its note have changed."""
    path, lines = writable_file(edit.folder)
    old_row = row_of_reading(edit.site, spot)
    other_lines = _without_reading(edit.site, lines, spot.row_id(edit.site.time_zone))
    is_in_another_file = other_lines == lines
    if as_line(old_row) == as_line(row) or is_in_another_file:
        raise Refusal("unchanged")
    write_lines(edit, path, [*other_lines, as_line(row)])
    edit.reason = reason
    edit.log(path.name, ["spot"], _filled(old_row), _filled(row))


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
        new_values = _filled(replacements[0])
    edit.log(path.name, ["spot"], _filled(refused.cells), new_values)

    # The store keeps what the row seemed to say. A new row with the same figure answers that by itself.
    guess = refused.guess
    if guess is None or any(figure_of(row) == guess.figure for row in replacements):
        return
    exclusion = {
        "zone": guess.zone or next(iter(edit.site.zones)),  # an exclusion must name some zone
        "place": guess.place,
        "row": guess.row_id(edit.site.time_zone),
        "reason": reason,
    }
    edit.append("exclusions", exclusion)


def _filled(row: Row) -> Row:
    """Return a row without its blanks, as the log of changes has it."""
    return {name: row[name] for name in COLUMNS if row.get(name) not in (None, "")}
