"""Keep every version of the typed spot readings, so that a row that is changed or removed is not forgotten.

Otherwise anyone could make a wet slab ready by deleting its wet row.
"""

from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from pathlib import Path

from slabwatch.config.site import Site
from slabwatch.errors import Note, UnreadableError, isolated, near_match
from slabwatch.ingest.reader import refuse_if_over
from slabwatch.ingest.sheets import MAX_BYTES
from slabwatch.ingest.spots import SpotReading, read_spots
from slabwatch.ingest.zone_finder import ZoneFinder
from slabwatch.messages import Message, located, message_of
from slabwatch.spot_fields import FIELDS
from slabwatch.store.folder import SPOTS_FILES, SPOTS_SOURCE
from slabwatch.store.kept import DamagedCopyError, KeptFile, KeptFiles

SAME_FIGURE = 0.01  # points of RH or CM-%. Ours: finer than anyone types, and coarser than rounding
# These two attributes are not typed, but follow from the calibration's date and the zone's name.
_FREE_TO_CHANGE = ["calibrated", "typed_zone"]
_FREE_TO_CHANGE += [spot_field.attribute for spot_field in FIELDS if spot_field.may_change == "freely"]
_FREE_TO_FILL_IN = [spot_field.attribute for spot_field in FIELDS if spot_field.may_change == "from_blank"]


@dataclass
class SpotHistory:
    """What the kept versions of a site's files of spot readings hold.

    Attributes:
        rows: The present readings and the withdrawn ones, oldest first.
        refused: For each file or row that cannot be read, the file's name with each zone that it holds up.
            The zone is empty if it may be any.
        files: Every kept version, oldest first.
        notes: What the user must be told.
    """

    rows: list[SpotReading] = field(default_factory=list)
    refused: list[tuple[str, str]] = field(default_factory=list)
    files: list[KeptFile] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def keep_spot_files(folder: Path, kept: KeptFiles, now: datetime) -> SpotHistory:
    """Keep the files of spot readings that have changed. The history holds only the failures so far."""
    history = SpotHistory()
    for path in sorted(folder.iterdir()):
        name = path.name.casefold()
        if name in SPOTS_FILES:
            failures: list[Note] = []
            with isolated(failures, path.name):
                refuse_if_over(path.stat().st_size, MAX_BYTES)
                kept.keep(path, path.name, SPOTS_SOURCE, now.isoformat())
            if failures:
                history.notes += failures
                history.refused.append((path.name, ""))
        elif name.startswith("spot") and near_match(path.name, SPOTS_FILES):
            warning = Message("spots/other_file", file=path.name, expected=SPOTS_FILES[0])
            history.notes.append(Note("warning", warning))
    return history


def read_spot_files(history: SpotHistory, folder: Path, kept: KeptFiles, site: Site) -> None:
    """Add the rows of every kept version to `history`, and the faults of the present versions.

    Args:
        history: As `keep_spot_files` returned it.
        folder: The site's folder.
        kept: The store's kept files.
        site: Its description.
    """
    read = partial(read_spots, zones=site.zone_names, clock=site.time_zone)
    finder = ZoneFinder(site)
    history.files = [version for version in kept.entries if version.name.casefold() in SPOTS_FILES]
    names_in_folder = {path.name for path in folder.iterdir()}
    first_versions: dict[SpotReading, KeptFile] = {}
    present: list[SpotReading] = []
    guessed: set[SpotReading] = set()
    for version in history.files:
        is_present = kept.latest[version.name] is version and version.name in names_in_folder
        try:
            readings, refused_rows = kept.read(version, read)
        except (UnreadableError, DamagedCopyError) as error:
            if is_present:
                history.notes.append(Note("refused", located(version.name, message_of(error))))
                history.refused.append((version.name, ""))
            continue
        guesses = [row.guess for row in refused_rows if row.guess]
        guessed.update(guesses)
        for reading in readings + guesses:
            first_versions.setdefault(reading, version)
        if not is_present:
            continue
        present += readings + guesses
        for row in refused_rows:
            fault = Message("spots/refused_row", file=version.name, fault=row.text)
            history.notes.append(Note("refused", fault))
            history.refused += [(version.name, zone) for zone in finder.held_up_by(row) or [""]]
    history.rows = _present_and_withdrawn(first_versions, present, guessed)


def _present_and_withdrawn(
    first_versions: dict[SpotReading, KeptFile], present: list[SpotReading], guessed: set[SpotReading]
) -> list[SpotReading]:
    """Return the readings to be judged, oldest first, each with when it arrived.

    Args:
        first_versions: Every reading that any version has had, with the first version that had it.
        present: Those that the files hold now.
        guessed: Those that are only guesses at refused rows. A present one is left out, since its refusal
            holds up its zone. Once its row is gone, it counts as withdrawn.
    """
    dated = {}
    for reading, version in first_versions.items():
        arrived = datetime.fromisoformat(version.arrived)
        dated[reading] = replace(reading, arrived=arrived, kept_number=version.number)

    rows = [dated[reading] for reading in dict.fromkeys(present) if reading not in guessed]
    for gone in first_versions.keys() - present:
        if any(_completes(reading, gone) for reading in present):
            continue
        if gone in guessed and any(_mends(dated[reading], dated[gone]) for reading in present):
            continue
        rows.append(replace(dated[gone], withdrawn=True))
    return sorted(rows, key=lambda reading: (reading.time, repr(reading)))


def _completes(new: SpotReading, old: SpotReading) -> bool:
    """Tell whether a row differs from an older one only as its fields' `may_change` allows."""
    blanks = [name for name in _FREE_TO_FILL_IN if getattr(old, name) in ("", None)]
    allowed_changes = {name: getattr(new, name) for name in blanks + _FREE_TO_CHANGE}
    return new == replace(old, **allowed_changes)


def _mends(new: SpotReading, refused: SpotReading) -> bool:
    """Tell whether a row is what a refused one was meant to be: it came later, with the same figure."""
    return abs(new.figure - refused.figure) < SAME_FIGURE and new.kept_number > refused.kept_number
