"""Read and write, line by line, the file of spot readings that the pages keep."""

import csv
import io
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from slabwatch.config.site import Site
from slabwatch.editing.description import Edit
from slabwatch.ingest.sheets import MAX_BYTES
from slabwatch.ingest.spots import ParsedSpots, SpotReading, parse_spots
from slabwatch.languages.reasons import Refusal
from slabwatch.spot_fields import COLUMNS, FIELDS, SpotField
from slabwatch.store.folder import SPOTS_FILES, SiteFolder
from slabwatch.text.formulas import guarded
from slabwatch.text.numbers import is_number

# A release has written the first so many of `COLUMNS`: one of the early counts, or any from the last on.
_EARLY_COLUMN_COUNTS = (11, 15, 16, 19)
_FEWEST_LATER_COLUMNS = 20

Line = list[str]  # a row's cells, in the order of `COLUMNS`. An older release's row has fewer


class SpotsFile(NamedTuple):
    path: Path
    lines: list[Line]  # without the header


def writable_file(folder: SiteFolder) -> SpotsFile:
    """Return the file that the pages write to. One that someone keeps in their own layout is left alone."""
    for name in SPOTS_FILES:
        path = folder.inside(name)
        lines = _lines_if_ours(path)
        if lines is not None:
            return SpotsFile(path, lines)
    raise Refusal("spots_layout", first=SPOTS_FILES[0], second=SPOTS_FILES[1])


def _lines_if_ours(path: Path) -> list[Line] | None:
    """Return a file's rows, or None if writing it anew under today's header could change what it says."""
    if not path.exists():
        return []
    try:
        text = path.read_bytes().decode()
        all_lines = list(csv.reader(io.StringIO(text, newline=""), strict=True))
    except (UnicodeError, csv.Error):
        return None
    if not all_lines:
        return []
    header, *lines = all_lines
    if not _is_our_header(header):
        return None
    # A row that is too long must stay so, or its last cells would be read as the newer columns.
    if len(header) < len(COLUMNS) and any(len(line) > len(header) for line in lines):
        return None
    return lines


def _is_our_header(header: list[str]) -> bool:
    count = len(header)
    is_count_of_a_release = count in _EARLY_COLUMN_COUNTS or count >= _FEWEST_LATER_COLUMNS
    return is_count_of_a_release and tuple(header) == COLUMNS[:count]


def write_lines(edit: Edit, path: Path, lines: list[Line]) -> None:
    """Have an edit write the whole file, under today's header."""
    content = _as_csv(lines).encode()
    if len(content) > MAX_BYTES:
        raise Refusal("large", limit=MAX_BYTES / 1e6)
    if lines or path.exists():
        edit.write(path, content)


def _as_csv(lines: list[Line]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([COLUMNS, *lines])
    return text.getvalue()


def as_line(row: Mapping[str, Any]) -> Line:
    """Return a row's values as the file's cells."""
    return [_cell(row.get(spot_field.name), spot_field) for spot_field in FIELDS]


def _cell(value: Any, spot_field: SpotField) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    if isinstance(value, int | float):
        return f"{value:.10g}"
    if spot_field.kind == "number" and is_number(value):  # a pasted "-5" is no formula
        return value
    return guarded(str(value))


def parse_line(site: Site, line: Line) -> ParsedSpots:
    """Read one line as a run would."""
    return parse_spots(_as_csv([line]), site.zone_names, site.time_zone)


def reading_of(site: Site, row: Mapping[str, Any]) -> SpotReading | None:
    """Return a row's values as a run would read them from the file, or None if it could not."""
    readings = parse_line(site, as_line(row)).readings
    if not readings:
        return None
    return readings[0]


def row_id_of(site: Site, line: Line) -> str | None:
    """Return the id of a line's reading, or None if the line cannot be read."""
    readings = parse_line(site, line).readings
    if not readings:
        return None
    return readings[0].row_id(site.time_zone)
