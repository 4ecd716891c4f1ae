"""Undo what went wrong with a logger: a file, its unit or its clock, or the whole of it."""

from collections.abc import Collection
from typing import Any

from slabwatch.config.instruments import Source
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit
from slabwatch.editing.uploads import clock_of
from slabwatch.ingest.input_files import find_files
from slabwatch.ingest.storing import is_ignored, matches
from slabwatch.languages import words
from slabwatch.languages.reasons import Refusal
from slabwatch.store import raw
from slabwatch.store.access import connect
from slabwatch.store.kept import KeptFile, KeptFiles

UNITS, DATE_ORDERS = ("°C", "°F"), ("dmy", "mdy", "ymd")
RESET_MINUTES = 60 * 24 * 60  # a clock that is further out than this was reset, or never set


def logger_fields(keys: Source) -> dict[str, Any]:
    unit = next((unit for unit in keys.unit.values() if unit in UNITS), None)
    return {"clock": keys.clock, "date_order": keys.date_order, "unit": unit}


def correct_logger(edit: Edit, source: str, answers: Answers, names: Collection[str]) -> None:
    """Write the fields of `logger_fields` that are named, and any correction of the clock."""
    at = ["sources", source]
    if "clock" in names:
        edit.set([*at, "clock"], answers.text("clock") and clock_of(edit.site, answers))
    if "date_order" in names:
        edit.set([*at, "date_order"], answers.choice("date_order", DATE_ORDERS, required=False))
    if "unit" in names and edit.folder.database.exists():
        with connect(edit.folder) as db:
            columns = [one.name for one in raw.channels(db, source) if one.quantity == "temperature"]
        others = {name: unit for name, unit in edit.site.sources[source].unit.items() if unit not in UNITS}
        edit.set(
            [*at, "unit"], others | dict.fromkeys(columns, answers.choice("unit", UNITS, required=False))
        )
    if answers.text("shown_time") or answers.text("true_time"):
        shown, true = (answers.moment(name, required=True) for name in ("shown_time", "true_time"))
        assert shown is not None
        assert true is not None
        entry: dict[str, Any] = {"add_minutes": round((true - shown).total_seconds() / 60)}
        if abs(entry["add_minutes"]) > RESET_MINUTES:  # the readings with a true date must stay as they are
            entry |= {
                "from": (shown - abs(true - shown) / 2).date(),
                "until": (shown + abs(true - shown) / 2).date(),
            }
        edit.set([*at, "clock_corrections"], [*(edit.get(*at, "clock_corrections") or []), entry])


def logger_files(edit: Edit, source: str) -> list[tuple[KeptFile, bool]]:
    """Return a logger's kept files, newest first, each with whether it is left out."""
    keys, entries = edit.site.sources[source], KeptFiles(edit.folder).entries
    own = {one.sha256: one for one in entries if one.source == source or matches(one.name, keys.files)}
    return [(one, is_ignored(one.name, one.sha256, keys.ignore)) for one in reversed(own.values())]


def switch_file(edit: Edit, source: str, sha256: str) -> None:
    """Leave a file out, or take it back."""
    found = [pair for pair in logger_files(edit, source) if pair[0].sha256 == sha256]
    if not found:
        raise Refusal("gone")
    ((file, is_left_out),), ignore = found, edit.site.sources[source].ignore
    if is_left_out:
        ignore = [one for one in ignore if not is_ignored(file.name, sha256, [one])]
    else:
        edit.review.set_aside(words("ask/file", name=file.name))
    edit.set(["sources", source, "ignore"], [*ignore, *[sha256[:12]] * (not is_left_out)] or None)
    edit.log(file.name, ["sources", source, "file"], file.name, "taken_back" if is_left_out else "left_out")


def remove_logger(edit: Edit, source: str) -> None:
    """Remove a logger with its sensors. Its exports go to removed/, and the store still has them."""
    site, names = edit.site, [name for name, point in edit.site.points.items() if point.source == source]
    channels = [one.id for one in edit.memory.unplaced if one.source == source]
    edit.review.set_aside(words("ask/logger", source=source), *channels)
    for number in reversed([at for at, entry in enumerate(site.calibrations) if entry.point in names]):
        edit.set(["calibrations", number], None)
    for zone, keys in site.zones.items():
        for side in (side for side in ("above", "below") if getattr(keys, side) in names):
            edit.set(["zones", zone, side], None)
    for name in names:
        edit.set(["points", name], None)
    edit.set(["sources", source], None)
    others = [pattern for name, keys in site.sources.items() if name != source for pattern in keys.files]
    for name in (
        one for pattern in site.sources[source].files for one in find_files(edit.folder.path, pattern)
    ):
        if name.startswith("exports/") and not matches(name, others):
            edit.move(
                edit.folder.inside(name), edit.folder.inside(f"removed/{edit.now:%Y%m%d-%H%M%S}/{name}")
            )
