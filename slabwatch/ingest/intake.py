"""Take a site's files and weather into its store."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from slabwatch.config.reading import load_site
from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated
from slabwatch.ingest.channels import unnamed_devices
from slabwatch.ingest.input_files import ALL_EXPORTS, FileState, InputState, file_states, find_files
from slabwatch.ingest.intake_notes import file_notes, source_notes
from slabwatch.ingest.live.reading import is_old_journal, journals_with_losses
from slabwatch.ingest.options import MAX_FILE_BYTES
from slabwatch.ingest.reader import refuse_if_over
from slabwatch.ingest.rh_channels import RhChannel, stray_channels
from slabwatch.ingest.spot_history import keep_spot_files, read_spot_files
from slabwatch.ingest.spots import SpotReading
from slabwatch.ingest.storing import files_of_source, read_kept
from slabwatch.messages import Message
from slabwatch.store import journal, ledger, raw
from slabwatch.store.access import connect, locked
from slabwatch.store.folder import DESCRIPTION, SiteFolder, typed_source
from slabwatch.store.kept import KeptFile, KeptFiles
from slabwatch.store.reasons import note_written_reasons

FileOfSource = tuple[str, str]  # a file's name, and its source's
_FILE_COLUMNS = ["id", "source", "name", "sha256", "arrived", "format", "first", "last", "refusal"]


@dataclass
class Intake:
    """What a run took in. The loggers' values themselves stay in the store.

    Attributes:
        files: The `_FILE_COLUMNS` of each file that a source has read, and of each file of spot readings.
        disagreements: Each value that a later file has overruled.
        description_sha256: The hash under which this version of site.toml is kept.
        spots: The spot readings.
        refused_spots: For each spot reading that cannot be read, its file, and its zone if that is known.
        refused_files: Each file whose readings are missing, wholly or in part. They may have been wet.
        notes: What the user is to be told.
        unnamed_devices: The live devices that send readings, and have no point.
        strays: The RH channels of exports that no source reads.
        inputs: How the inputs stood, to tell later whether the verdicts are still current.
    """

    files: pd.DataFrame
    disagreements: pd.DataFrame
    description_sha256: str
    spots: list[SpotReading]
    refused_spots: list[tuple[str, str]]
    refused_files: list[FileOfSource]
    notes: list[Note]
    unnamed_devices: list[str] = field(default_factory=list)
    strays: list[RhChannel] = field(default_factory=list)
    inputs: InputState = field(default_factory=InputState)


def take_in(folder: SiteFolder, site: Site, as_of: datetime, now: datetime) -> Intake:
    """Keep a copy of every new input, and read its raw values into the store.

    Files are kept before the database is opened, so nothing is lost if it is locked or the run dies.

    Args:
        folder: The site's folder.
        site: Its description, as the run read it.
        as_of: The time that the run judges the site at, in UTC. It differs from `now` in a replay.
        now: The true time, in UTC.
    """
    notes: list[Note] = []

    # The inputs' state is noted first, so that whatever changes during the run outdates its verdicts.
    ledger_number = ledger.last_number(folder)
    kept = KeptFiles(folder)
    patterns = _input_patterns(site)
    states = file_states(folder.path, patterns, kept)
    if load_site(folder.path) != site:  # it was saved just as the run began
        del states[DESCRIPTION]

    exports = _exports(folder, site)
    refused_files = _keep_exports(folder, exports, kept, now, notes)
    present = set(exports) | _kept_names_in_folder(folder, kept)
    refused_files += _keep_journals(folder, site, kept, now, notes)
    with locked(folder):  # so that the typed files are kept in the order in which they were written
        kept.refresh()
        spots = keep_spot_files(folder.path, kept, now)
        kept.keep(folder.description, DESCRIPTION, typed_source(DESCRIPTION), now.isoformat())
        with kept.acting() as act:
            note_written_reasons(act, site.exclusions, kept.entries)
    description_sha256 = kept.latest[DESCRIPTION].sha256
    kept_count = len(kept.entries)

    read_spot_files(spots, folder.path, kept, site)
    with isolated(notes, Message("intake/reading_job")):
        notes += read_kept(folder, site, kept, present)
        if any(source.service for source in site.sources.values()):
            from slabwatch.ingest.weather import updating  # its HTTP client is slow to import

            weather_end = min(as_of, now)
            notes += updating.fetch_weather(folder, site, kept, weather_end, now)
            notes += read_kept(folder, site, kept, present)
            notes += updating.hole_notes(folder, site, kept, weather_end)

    with connect(folder) as db:
        files = raw.files(db)
        disagreements = raw.disagreements(db)
        live_channels = {source: raw.channels(db, source) for source in site.live_sources}
    devices = [device for _, device in unnamed_devices(site, live_channels)]
    files = files[files.source.isin(list(site.sources))]
    current_files = files[~is_old_journal(files.name, as_of)]
    current_disagreements = disagreements[~is_old_journal(disagreements.file, as_of)]
    notes += file_notes(site, current_files, current_disagreements, present)
    notes += source_notes(folder, site, files, devices)
    strays = stray_channels(folder, site, kept, set(files.sha256), as_of, notes)
    refused_files += _unread_files(site, kept, files, present)
    refused_files += journals_with_losses(site, current_files)
    return Intake(
        files=_file_table(files, spots.files),
        disagreements=disagreements,
        description_sha256=description_sha256,
        spots=spots.rows,
        refused_spots=spots.refused,
        refused_files=refused_files,
        notes=notes + spots.notes,
        unnamed_devices=devices,
        strays=strays,
        inputs=InputState(
            patterns=patterns,
            files=_with_kept_hashes(states, kept),
            kept_count=kept_count,
            ledger_number=ledger_number,
        ),
    )


def described_as(folder: SiteFolder, sha256: str) -> Site:
    """Return a kept version of the site's description, or the present one if that was never kept."""
    kept = KeptFiles(folder)
    version = kept.with_hash(sha256)
    if not version:
        return load_site(folder.path)
    with TemporaryDirectory() as scratch:
        kept.write_out(version, Path(scratch, DESCRIPTION))
        return load_site(Path(scratch))


def _input_patterns(site: Site) -> list[str]:
    """Return the patterns for every file that a verdict or its page may rest on."""
    patterns = [ALL_EXPORTS]
    for source in site.sources.values():
        patterns += source.files
    patterns += [zone.plan for zone in site.zones.values() if zone.plan]
    return list(dict.fromkeys(patterns))


def _exports(folder: SiteFolder, site: Site) -> dict[str, str]:
    """Return the source of each file that a source's patterns find. Of several, the last is given."""
    source_by_file = {}
    for source_name, source in site.sources.items():
        for pattern in source.files:
            for file in find_files(folder.path, pattern):
                source_by_file[file] = source_name
    return source_by_file


def _keep_exports(
    folder: SiteFolder, exports: dict[str, str], kept: KeptFiles, now: datetime, notes: list[Note]
) -> list[FileOfSource]:
    """Keep a copy of each export. Return those that could not be kept, and add the causes to `notes`."""
    unkept = dict(exports)
    for file, source in exports.items():
        path = folder.path / file
        with isolated(notes, file):
            refuse_if_over(path.stat().st_size, MAX_FILE_BYTES)
            kept.keep(path, file, source, now.isoformat())
            del unkept[file]
    return list(unkept.items())


def _kept_names_in_folder(folder: SiteFolder, kept: KeptFiles) -> set[str]:
    """Return the kept files that are still there. A name with a colon is a journal's or a service's."""
    return {name for name in kept.latest if ":" not in name and (folder.path / name).exists()}


def _keep_journals(
    folder: SiteFolder, site: Site, kept: KeptFiles, now: datetime, notes: list[Note]
) -> list[FileOfSource]:
    """Keep the pushed messages. If that fails, return every live source's journal as lost."""
    with isolated(notes, Message("intake/pushed_job")):
        journal.keep_journals(folder, kept, now)
        return []
    return [(journal.PREFIX + source, source) for source in site.live_sources]


def _unread_files(site: Site, kept: KeptFiles, files: pd.DataFrame, present: set[str]) -> list[FileOfSource]:
    """Return each kept file that the reading did not reach, or that was refused and is still there."""
    accepted_files = files[files.refusal.isna()]
    accepted = set(zip(accepted_files.source, accepted_files.kept, strict=True))
    tried = set(zip(files.source, files.kept, strict=True))
    unread = []
    for source in site.sources:
        for kept_file in files_of_source(site, source, kept, present):
            if (source, kept_file.number) in accepted:
                continue
            if (source, kept_file.number) not in tried or _is_current(kept_file, kept, present):
                unread.append((kept_file.name, source))
    return unread


def _is_current(kept_file: KeptFile, kept: KeptFiles, present: set[str]) -> bool:
    """Tell whether a kept file is the last version of a journal, or of a file in the site's folder."""
    is_there = kept_file.name in present or kept_file.name.startswith(journal.PREFIX)
    return is_there and kept.latest[kept_file.name] is kept_file


def _with_kept_hashes(states: dict[str, FileState], kept: KeptFiles) -> dict[str, FileState]:
    """Fill in the hashes of the files that this run has kept, which the large ones lacked until then."""
    completed_states = {}
    for name, (stamp, sha256) in states.items():
        if stamp == kept.seen.get(name):
            sha256 = kept.latest[name].sha256
        completed_states[name] = (stamp, sha256)
    return completed_states


def _file_table(files: pd.DataFrame, spot_files: list[KeptFile]) -> pd.DataFrame:
    """Return the loggers' files and those of spot readings as one table, with refusals in plain English."""
    logger_table = files[_FILE_COLUMNS].astype({"format": "str", "refusal": "str"})
    spot_rows = [_spot_file_row(spot_file) for spot_file in spot_files]
    spot_table = pd.DataFrame(spot_rows, columns=_FILE_COLUMNS).astype(logger_table.dtypes)
    return pd.concat([logger_table, spot_table], ignore_index=True)


def _spot_file_row(spot_file: KeptFile) -> dict[str, object]:
    return {
        "id": -1 - spot_file.number,  # negative, so that it is no logger file's
        "source": spot_file.source,
        "name": spot_file.name,
        "sha256": spot_file.sha256,
        "arrived": spot_file.arrived,
        "format": "spot readings",
        "first": None,
        "last": None,
        "refusal": None,
    }
