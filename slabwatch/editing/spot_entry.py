"""Add, correct and withdraw the spot readings that are typed into the pages."""

import csv
import io
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.errors import UnreadableError
from slabwatch.ingest.spots import (
    COLUMNS,
    MAX_BYTES,
    OF_THE_VISIT,
    OPTIONAL,
    RANGES,
    REQUIRED,
    SPOTS_FILES,
    SpotReading,
    parse_spots,
    read_spots,
)
from slabwatch.languages import words
from slabwatch.languages.reasons import Refusal
from slabwatch.store.folder import SiteFolder
from slabwatch.text.formulas import guarded

METHODS = ("borehole", "sample")
OF_A_HOLE = ("place", "depth_mm", "rh", "temperature", "edge_distance_m", "pipe_distance_mm")
LAYERS = ("", "screed")
CLOCK_SLACK = timedelta(minutes=10)  # a phone's clock may be ahead of the server's
_OWN_HEADERS = (list(COLUMNS), [*REQUIRED, *OPTIONAL, *OF_THE_VISIT], [*REQUIRED, *OPTIONAL])
Row = dict[str, Any]  # by column, with its times by the site's clock


def typed_row(edit: Edit, visit: Answers, hole: Answers) -> Row:
    """Return a reading from the answers on its visit, and those on its own hole."""
    row: Row = {"zone": visit.choice("zone", edit.site.zones), "method": visit.choice("method", METHODS)}
    row |= {name: visit.text(name) for name in ("measurer", "instrument", "note")}
    row |= {"calibration_date": visit.day("calibration_date"), "drilled": visit.moment("drilled")}
    row |= {"date": visit.moment("date", required=True), "place": hole.text("place")}
    row["layer"] = hole.choice("layer", LAYERS)
    if is_through := bool(row["layer"]) and not hole.text("depth_mm"):
        row["method"] = "sample"
    for name, (low, high) in RANGES.items():
        is_required = name in REQUIRED and not (is_through and name == "depth_mm")
        row[name] = (hole if name in OF_A_HOLE else visit).number(name, low, high, is_required)
    if (slab := edit.site.slab(row["zone"])) and (row["depth_mm"] or 0) > 1000 * slab.bottom_m:
        edit.review.doubts.append(words("ask/hole", depth=row["depth_mm"], bottom=1000 * slab.bottom_m))
    cast = edit.site.zones[row["zone"]].cast
    if row["date"] > edit.now + CLOCK_SLACK:
        raise visit.refusal("future", "date")
    row["date"] = min(row["date"], edit.now.replace(second=0, microsecond=0))
    if cast and row["date"] < edit.site.local(cast):
        raise visit.refusal("before_casting", "date")
    for name in ("drilled", "calibration_date"):
        if row[name] and _as_time(row[name]) > row["date"]:
            raise visit.refusal("after_reading", name)
    return row


def _as_time(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def row_of(site: Site, spot: SpotReading) -> Row:
    times = {"date": spot.time, "drilled": spot.drilled}
    row = {name: getattr(spot, name) for name in COLUMNS if name not in times}
    row["depth_mm"] = spot.depth_mm or None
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
    new = {_id(site, line): line for line in (_cells(row) for row in added)}
    if old_id in new:
        raise Refusal("unchanged")
    present = present_spots(edit.folder, site)
    lines = [line for line in lines if not (old_id and _id(site, line) == old_id)]
    lines += [line for key, line in new.items() if key not in present]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([COLUMNS, *lines])
    if len(content := text.getvalue().encode()) > MAX_BYTES:
        raise Refusal("large", limit=MAX_BYTES / 1e6)
    if lines or path.exists():
        edit.write(path, content)
    for number, entry in reversed(list(enumerate(site.exclusions))):
        if entry.row in new:  # a withdrawn reading has been typed in again
            edit.set(["exclusions", number], None)
    old = _filled(row_of(site, withdrawn)) if withdrawn else None
    for row in [row for row in added if _id(site, _cells(row)) not in present] or [{}] * bool(old):
        edit.log(path.name, ["spot"], old, _filled(row) or None)
    if withdrawn:
        edit.reason = reason
        where = {"zone": withdrawn.zone, "place": withdrawn.place, "rh": withdrawn.rh}
        edit.append("exclusions", where | {"row": old_id, "reason": reason})


def _cells(row: Mapping[str, Any]) -> list[str]:
    def cell(value: Any) -> str:
        if isinstance(value, datetime):
            return f"{value:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        if isinstance(value, int | float):
            return f"{value:.10g}"
        return guarded(str(value or ""))

    return [cell(row[name]) for name in COLUMNS]


def _filled(row: Row) -> Row:
    return {name: row[name] for name in COLUMNS if row.get(name) not in (None, "")}


def _id(site: Site, line: list[str]) -> str | None:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([COLUMNS, line])
    spots = parse_spots(text.getvalue(), site.zone_names, site.zone_info)[0]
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
