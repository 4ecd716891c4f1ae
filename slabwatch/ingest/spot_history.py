"""Typed spot readings are kept like any export, so a row that is changed or removed is not forgotten."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from functools import partial
from pathlib import Path

from slabwatch.errors import Note, UnreadableError, isolated, near_match
from slabwatch.ingest.reader import refuse_if_over
from slabwatch.ingest.spots import MAX_BYTES, OF_THE_AIR, SpotReading, read_spots
from slabwatch.store.folder import SPOTS_FILES, SPOTS_SOURCE
from slabwatch.store.kept import DamagedCopyError, KeptFile, KeptFiles


@dataclass
class SpotHistory:
    rows: list[SpotReading] = field(default_factory=list)  # the present ones, and those that were withdrawn
    refused: list[tuple[str, str]] = field(default_factory=list)  # a file, and the zone if it is known
    files: list[KeptFile] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def keep_spot_files(folder: Path, kept: KeptFiles, now: datetime) -> SpotHistory:
    """Keep the files of spot readings that have changed. The history holds only the failures so far."""
    history = SpotHistory()
    for path in sorted(folder.iterdir()):
        if path.name.casefold() in SPOTS_FILES:
            before = len(history.notes)
            with isolated(history.notes, path.name):
                refuse_if_over(path.stat().st_size, MAX_BYTES)
                kept.keep(path, path.name, SPOTS_SOURCE, now.isoformat())
            history.refused += [(path.name, "")] * (len(history.notes) > before)
        elif path.name.casefold().startswith("spot") and near_match(path.name, SPOTS_FILES):
            history.notes.append(Note("warning", f"{path.name} is not read. Only {SPOTS_FILES[0]} is."))
    return history


def read_spot_files(
    history: SpotHistory, folder: Path, kept: KeptFiles, zones: Mapping[str, str], clock: tzinfo
) -> None:
    """Add the rows of every kept version to `history`."""
    history.files = [entry for entry in kept.entries if entry.name.casefold() in SPOTS_FILES]
    names = {path.name for path in folder.iterdir()}
    first_files: dict[SpotReading, KeptFile] = {}
    present: list[SpotReading] = []
    unsure: set[SpotReading] = set()
    for entry in history.files:
        is_present = kept.latest[entry.name] is entry and entry.name in names
        try:
            rows, faults = kept.read(entry, partial(read_spots, zones=zones, clock=clock))
        except (UnreadableError, DamagedCopyError) as error:
            if is_present:
                history.notes.append(Note("refused", f"{entry.name}: {error}"))
                history.refused.append((entry.name, ""))
            continue
        guesses = [fault.guess for fault in faults if fault.guess]
        unsure.update(guesses)
        for row in rows + guesses:
            first_files.setdefault(row, entry)
        if is_present:
            present += rows + guesses
            history.notes += [Note("refused", f"{entry.name}, {fault.text}") for fault in faults]
            history.refused += [(entry.name, fault.zone) for fault in faults]
    dated = {
        row: replace(row, arrived=datetime.fromisoformat(file.arrived), kept_number=file.number)
        for row, file in first_files.items()
    }
    history.rows = [dated[row] for row in dict.fromkeys(present) if row not in unsure]
    history.rows += [
        replace(dated[row], withdrawn=True)
        for row in first_files.keys() - present
        if not any(
            _completes(new, row) or (row in unsure and _mends(dated[new], dated[row])) for new in present
        )
    ]
    history.rows.sort(key=lambda row: (row.time, repr(row)))


def _completes(new: SpotReading, old: SpotReading) -> bool:
    """Tell whether a row differs from an older one only in its remarks, or by filling in its blanks."""
    optional = ("place", "edge_distance_m", "pipe_distance_mm", "drilled")
    blanks = [key for key in optional if getattr(old, key) in ("", None)]
    free = (*blanks, "note", "measurer", "instrument", "calibration_date", "calibrated", "typed_zone")
    free += (*OF_THE_AIR, "single_use")
    return new == replace(old, **{key: getattr(new, key) for key in free})


def _mends(new: SpotReading, refused: SpotReading) -> bool:
    """Tell whether a row is what a refused one was meant to be."""
    return abs(new.figure - refused.figure) < 0.01 and new.kept_number > refused.kept_number
