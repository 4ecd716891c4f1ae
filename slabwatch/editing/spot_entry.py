"""Add, correct and withdraw the spot readings that are typed into the pages."""

import csv
import io
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.errors import UnreadableError
from slabwatch.files import short_hash
from slabwatch.ingest.spots import (
    COLUMNS,
    MAX_BYTES,
    METHODS,
    OF_THE_AIR,
    RANGES,
    RefusedRow,
    SpotReading,
    parse_spots,
    parse_time,
    read_spots,
)
from slabwatch.languages import Words, joined, words
from slabwatch.languages.reasons import Refusal
from slabwatch.store.folder import SPOTS_FILES, SiteFolder
from slabwatch.text.formulas import guarded, unguarded
from slabwatch.text.numbers import is_number, parse_number

OF_A_HOLE = ("place", "depth_mm", "rh", "cm_percent", "temperature", "edge_distance_m", "pipe_distance_mm")
LAYERS = ("", "screed")
CLOCK_SLACK = timedelta(minutes=10)  # a phone's clock may be ahead of the server's
_OWN_HEADERS = [
    list(COLUMNS[:count]) for count in (11, 15, 16, 19, len(COLUMNS))
]  # as the releases have written it
Row = dict[str, Any]  # by column, with its times by the site's clock


def visit_cells(visit: Answers) -> Row:
    """Return what all of a visit's readings share."""
    row: Row = {"method": visit.choice("method", METHODS), "date": visit.moment("date", required=True)}
    row |= {name: visit.text(name) for name in ("measurer", "instrument", "note")}
    row |= {"calibration_date": visit.day("calibration_date"), "drilled": visit.moment("drilled")}
    row["single_use"] = visit.choice("single_use", ("yes",), required=False)
    return row | {name: visit.number(name, *RANGES[name]) for name in RANGES if name not in OF_A_HOLE}


def typed_row(edit: Edit, visit: Answers, hole: Answers) -> Row:
    """Return a reading from the answers on its visit, and those on its own hole."""
    zone = (hole if hole.text("zone") else visit).choice("zone", edit.site.zones)
    row = visit_cells(visit) | {
        "zone": zone,
        "place": hole.text("place"),
        "layer": hole.choice("layer", LAYERS),
    }
    if hole.text("cm_percent") and not hole.text("rh"):
        row["method"] = "cm"
    elif row["layer"] and row["method"] == "borehole" and not hole.text("depth_mm"):
        row["method"] = "sample"
    has_depth = row["method"] == "borehole" or (row["method"] == "sample" and not row["layer"])
    figure, other = ("cm_percent", "rh") if row["method"] == "cm" else ("rh", "cm_percent")
    for name in (name for name in RANGES if name in OF_A_HOLE):
        is_required = name in (figure, "temperature") or (has_depth and name == "depth_mm")
        row[name] = hole.number(name, *RANGES[name], is_required)
    if row[other] or (row["method"] == "hood" and row["depth_mm"]):
        raise hole.refusal("method", other if row[other] else "depth_mm")
    check_row(edit, visit, row)
    return row | {"date": min(row["date"], edit.now.replace(second=0, microsecond=0))}


def check_row(edit: Edit, visit: Answers, row: Row) -> None:
    """Refuse a reading whose dates cannot be true, and question one that is deeper than its slab."""
    if (slab := edit.site.slab(row["zone"])) and (row["depth_mm"] or 0) > 1000 * slab.bottom_m:
        edit.review.doubts.append(words("ask/hole", depth=row["depth_mm"], bottom=1000 * slab.bottom_m))
    cast = edit.site.zones[row["zone"]].cast
    if row["date"] > edit.now + CLOCK_SLACK:
        raise visit.refusal("future", "date")
    if cast and row["date"] < edit.site.local(cast):
        raise visit.refusal("before_casting", "date")
    for name in ("drilled", "calibration_date"):
        if isinstance(row[name], date) and _as_time(row[name]) > row["date"]:
            raise visit.refusal("after_reading", name)


def row_words(row: Row) -> Words:
    """Return all of a reading that a slip could spoil."""
    where = words("at/depth", depth=row["depth_mm"]) if row["depth_mm"] else words(f"by/{row['method']}")
    parts = [
        words(
            "read/hole",
            zone=row["zone"],
            place=row["place"] or None,
            figure=row["rh"] or row["cm_percent"],
            where=where,
            temperature=row["temperature"],
            day=row["date"].date(),
        )
    ]
    parts += [words("at/screed")] * bool(row["layer"])
    parts += [words("read/drilled", day=row["drilled"].date())] if row["drilled"] else []
    return joined(
        parts + [words(f"read/{name}", value=row[name]) for name in OF_THE_AIR if row[name] is not None]
    )


def _as_time(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def row_of(site: Site, spot: SpotReading) -> Row:
    times = {"date": spot.time, "drilled": spot.drilled}
    row = {name: getattr(spot, name) for name in COLUMNS if name not in times}
    row |= {"depth_mm": spot.depth_mm or None, "rh": spot.rh or None}
    return row | {name: own and site.local(own).to_pydatetime() for name, own in times.items()}


def present_spots(folder: SiteFolder, site: Site) -> dict[str, SpotReading]:
    """Return the rows that the files hold now and that are not withdrawn, by their ids."""
    found, withdrawn = dict[str, SpotReading](), {entry.row for entry in site.exclusions}
    for path in sorted(folder.path.iterdir()):
        if path.name.casefold() in SPOTS_FILES:
            try:
                spots = read_spots(path, site.zone_names, site.zone_info)[0]
            except UnreadableError:  # the run tells of it, and keeps the slab from being ready
                continue
            found |= {spot.row_id(site.zone_info): spot for spot in spots}
    return {key: spot for key, spot in found.items() if key not in withdrawn and spot.zone in site.zones}


def change_spots(
    edit: Edit, added: list[Row], withdrawn: SpotReading | None = None, reason: str = ""
) -> None:
    """Add rows, and withdraw one with its reason. To correct a reading is to do both."""
    site, (path, lines) = edit.site, _own_file(edit.folder)
    old_id = withdrawn.row_id(site.zone_info) if withdrawn else None
    new = {_id(site, line) or short_hash(line): line for line in map(as_cells, added)}
    if withdrawn and old_id in new:
        _correct_remarks(edit, withdrawn, added[0], reason)
        return
    present = present_spots(edit.folder, site)
    lines = [line for line in lines if not (old_id and _id(site, line) == old_id)]
    _write(
        edit, path, lines + [line for key, line in new.items() if key not in present and line not in lines]
    )
    for number, entry in reversed(list(enumerate(site.exclusions))):
        if entry.row in new:  # a withdrawn reading has been typed in again
            edit.set(["exclusions", number], None)
    old = _filled(row_of(site, withdrawn)) if withdrawn else None
    for row in [row for row in added if _id(site, as_cells(row)) not in present] or [{}] * bool(old):
        edit.log(path.name, ["spot"], old, _filled(row) or None)
    if withdrawn:
        edit.reason = reason
        where = {"zone": withdrawn.zone, "place": withdrawn.place, "rh": withdrawn.figure}
        edit.append("exclusions", where | {"row": old_id, "reason": reason})


def _correct_remarks(edit: Edit, spot: SpotReading, row: Row, reason: str) -> None:
    """Rewrite a row that keeps its id, since only its note, its room's air or its kind of probe is new."""
    site, (path, lines) = edit.site, _own_file(edit.folder)
    old, row_id = row_of(site, spot), spot.row_id(site.zone_info)
    others = [line for line in lines if _id(site, line) != row_id]
    if as_cells(old) == as_cells(row) or others == lines:
        raise Refusal("unchanged")
    _write(edit, path, [*others, as_cells(row)])
    edit.reason = reason
    edit.log(path.name, ["spot"], _filled(old), _filled(row))


def unread_rows(folder: SiteFolder, site: Site) -> dict[str, RefusedRow]:
    """Return the unreadable rows of the file that the pages write, under keys that a form can send."""
    with suppress(Refusal):
        read = ((short_hash(line), _parsed(site, line)[1]) for line in _own_file(folder)[1])
        return {key: refused[0] for key, refused in read if refused}
    return {}


def form_fields(refused: RefusedRow) -> Row:
    """Return what a form can show of a row that cannot be read."""
    fields: Row = {name: unguarded(cell) for name, cell in refused.cells.items()}
    fields |= {
        name: parse_number(cell) for name, cell in fields.items() if name in RANGES and is_number(cell)
    }
    for name in ("date", "drilled", "calibration_date"):
        fields[name] = None
        with suppress(ValueError):
            typed = parse_time(refused.cells.get(name, ""), [])
            fields[name] = typed.date() if name == "calibration_date" else typed
    return fields | {"zone": refused.zone}


def mend_row(edit: Edit, key: str, added: list[Row], reason: str) -> None:
    """Replace a row that could not be read, or withdraw it."""
    refused, (path, lines) = unread_rows(edit.folder, edit.site)[key], _own_file(edit.folder)
    _write(edit, path, [line for line in lines if short_hash(line) != key] + list(map(as_cells, added)))
    edit.reason = reason
    edit.log(path.name, ["spot"], _filled(refused.cells), _filled(added[0]) if added else None)
    # The store keeps what the row seemed to say. A new row with the same figure answers that by itself.
    if (guess := refused.guess) and not any(
        (row["rh"] or row["cm_percent"]) == guess.figure for row in added
    ):
        where = {"zone": guess.zone or next(iter(edit.site.zones)), "place": guess.place}
        edit.append("exclusions", where | {"row": guess.row_id(edit.site.zone_info), "reason": reason})


def _write(edit: Edit, path: Path, lines: list[list[str]]) -> None:
    if len(content := _as_csv(lines).encode()) > MAX_BYTES:
        raise Refusal("large", limit=MAX_BYTES / 1e6)
    if lines or path.exists():
        edit.write(path, content)


def _as_csv(lines: list[list[str]]) -> str:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([COLUMNS, *lines])
    return text.getvalue()


def as_cells(row: Mapping[str, Any]) -> list[str]:
    def cell(name: str, value: Any) -> str:
        if isinstance(value, datetime):
            return f"{value:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        if isinstance(value, int | float):
            return f"{value:.10g}"
        return value if is_number(str(value)) and name in RANGES else guarded(str(value or ""))

    return [cell(name, row.get(name)) for name in COLUMNS]


def _filled(row: Row) -> Row:
    return {name: row[name] for name in COLUMNS if row.get(name) not in (None, "")}


def _parsed(site: Site, line: list[str]) -> tuple[list[SpotReading], list[RefusedRow]]:
    return parse_spots(_as_csv([line]), site.zone_names, site.zone_info)


def _id(site: Site, line: list[str]) -> str | None:
    spots = _parsed(site, line)[0]
    return spots[0].row_id(site.zone_info) if spots else None


def _own_file(folder: SiteFolder) -> tuple[Path, list[list[str]]]:
    """Return the file to write to, and its rows. One that is kept in a spelling of its own is left alone."""
    for path in map(folder.inside, SPOTS_FILES):
        try:
            text = path.read_bytes().decode() if path.exists() else ",".join(COLUMNS)
            header, *lines = list(csv.reader(io.StringIO(text, newline=""), strict=True)) or [list(COLUMNS)]
        except (UnicodeError, csv.Error):
            continue
        # A row that is too long must stay so, or its last cells would be read as new columns.
        if header in _OWN_HEADERS and (header == list(COLUMNS) or all(len(n) <= len(header) for n in lines)):
            return path, lines
    raise Refusal("spots_layout", first=SPOTS_FILES[0], second=SPOTS_FILES[1])
