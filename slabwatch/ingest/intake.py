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
from slabwatch.ingest.input_files import ALL_EXPORTS, InputState, file_states, find_files
from slabwatch.ingest.live.reading import doubted, is_past
from slabwatch.ingest.options import MAX_FILE_BYTES
from slabwatch.ingest.reader import refuse_if_over
from slabwatch.ingest.rh_channels import RhChannel, stray_channels
from slabwatch.ingest.spot_history import keep_spot_files, read_spot_files
from slabwatch.ingest.spots import SpotReading
from slabwatch.ingest.storing import belonging, read_kept
from slabwatch.store import journal, ledger, raw
from slabwatch.store.access import connect, locked
from slabwatch.store.folder import DESCRIPTION, SiteFolder, typed_source
from slabwatch.store.kept import KeptFile, KeptFiles
from slabwatch.store.reasons import note_written_reasons


@dataclass
class Intake:
    files: pd.DataFrame  # id, source, name, sha256, arrived, format, first, last, refusal
    disagreements: pd.DataFrame
    description_sha256: str
    spots: list[SpotReading]
    refused_spots: list[tuple[str, str]]  # a file, and the zone if it is known
    refused_files: list[tuple[str, str]]  # a file, and its source
    notes: list[Note]
    unnamed_devices: list[str] = field(default_factory=list)  # that send readings, and have no point
    strays: list[RhChannel] = field(default_factory=list)  # in exports that no source reads
    inputs: InputState = field(default_factory=InputState)


def take_in(folder: SiteFolder, site: Site, as_of: datetime, now: datetime) -> Intake:
    """Take in what is new.

    Files are kept before the database is opened, so nothing is lost if it is locked or the run dies.
    """
    notes: list[Note] = []
    # These come first, so that whatever changes during the run outdates its verdicts.
    ledger_number, kept, patterns = ledger.last_number(folder), KeptFiles(folder), _patterns(site)
    states = file_states(folder.path, patterns, kept)
    if load_site(folder.path) != site:  # it was saved just as the run began
        del states[DESCRIPTION]
    present, unkept = _keep_exports(folder, site, kept, now, notes)
    unkept_journals = [(journal.PREFIX + source, source) for source in site.live_sources]
    with isolated(notes, "The pushed messages"):
        journal.keep_journals(folder, kept, now)
        unkept_journals = []
    with locked(folder):  # so that the typed files are kept in the order in which they were written
        kept.refresh()
        spots = keep_spot_files(folder.path, kept, now)
        kept.keep(folder.description, DESCRIPTION, typed_source(DESCRIPTION), now.isoformat())
        with kept.acting() as act:
            note_written_reasons(act, site.exclusions, kept.entries)
    description_sha256, kept_count = kept.latest[DESCRIPTION].sha256, len(kept.entries)
    read_spot_files(spots, folder.path, kept, site.zone_names, site.zone_info)
    with isolated(notes, "The new files are kept, but were not read"):
        notes += read_kept(folder, site, kept, present)
        if any(source.service for source in site.sources.values()):
            from slabwatch.ingest.weather import updating  # its HTTP client is slow to import

            notes += updating.fetch_weather(folder, site, kept, min(as_of, now), now)
            notes += read_kept(folder, site, kept, present)
            notes += updating.hole_notes(folder, site, kept, min(as_of, now))
    with connect(folder) as db:
        files, disagreements = raw.files(db), raw.disagreements(db)
        devices = unnamed_devices(site, {source: raw.channels(db, source) for source in site.live_sources})
    files = files[files.source.isin(list(site.sources))]
    current = files[~is_past(files.name, as_of)]
    notes += _file_notes(site, current, disagreements[~is_past(disagreements.file, as_of)], present)
    notes += _source_notes(folder, site, files, devices)
    strays = stray_channels(folder, site, kept, set(files.sha256), as_of, notes)
    states |= {
        name: (own[0], kept.latest[name].sha256)
        for name, own in states.items()
        if own[0] == kept.seen.get(name)
    }
    return Intake(
        _file_table(files, spots.files),
        disagreements,
        description_sha256,
        spots.rows,
        spots.refused,
        [*unkept, *unkept_journals, *_unread(site, kept, files, present), *doubted(site, current)],
        notes + spots.notes,
        [device for _, device in devices],
        strays,
        InputState(patterns, states, kept_count, ledger_number),
    )


def _patterns(site: Site) -> list[str]:
    own = [pattern for keys in site.sources.values() for pattern in keys.files]
    return list(dict.fromkeys([ALL_EXPORTS, *own, *(zone.plan for zone in site.zones.values() if zone.plan)]))


def described_as(folder: SiteFolder, sha256: str) -> Site:
    """Return a kept version of the site's description, or the present one if that was never kept."""
    kept = KeptFiles(folder)
    if not (entry := kept.with_hash(sha256)):
        return load_site(folder.path)
    with TemporaryDirectory() as scratch:
        kept.write_out(entry, Path(scratch, DESCRIPTION))
        return load_site(Path(scratch))


def _unread(site: Site, kept: KeptFiles, files: pd.DataFrame, present: set[str]) -> list[tuple[str, str]]:
    """Return, with its source, each kept file that was not reached, or was refused and is still there."""
    read = files[files.refusal.isna()]
    done = set(zip(read.source, read.kept, strict=True))
    tried = set(zip(files.source, files.kept, strict=True))

    def is_current(entry: KeptFile) -> bool:
        is_there = entry.name in present or entry.name.startswith(journal.PREFIX)
        return is_there and kept.latest[entry.name] is entry

    return [
        (entry.name, source)
        for source in site.sources
        for entry in belonging(site, source, kept, present)
        if (source, entry.number) not in done and ((source, entry.number) not in tried or is_current(entry))
    ]


def _file_table(files: pd.DataFrame, spot_files: list[KeptFile]) -> pd.DataFrame:
    columns = ["id", "source", "name", "sha256", "arrived", "format", "first", "last", "refusal"]
    typed = [
        [-1 - one.number, one.source, one.name, one.sha256, one.arrived, "spot readings", None, None, None]
        for one in spot_files
    ]
    table = files[columns].astype({"format": "str", "refusal": "str"})
    return pd.concat([table, pd.DataFrame(typed, columns=columns).astype(table.dtypes)], ignore_index=True)


def _keep_exports(
    folder: SiteFolder, site: Site, kept: KeptFiles, now: datetime, notes: list[Note]
) -> tuple[set[str], list[tuple[str, str]]]:
    """Return the names that are in the site folder now, and each that could not be kept, with its source."""
    found = {
        name: source
        for source, keys in site.sources.items()
        for pattern in keys.files
        for name in find_files(folder.path, pattern)
    }
    unkept = dict(found)
    for name, source in found.items():
        with isolated(notes, name):
            refuse_if_over((folder.path / name).stat().st_size, MAX_FILE_BYTES)
            kept.keep(folder.path / name, name, source, now.isoformat())
            del unkept[name]
    earlier = {name for name in kept.latest if ":" not in name and (folder.path / name).exists()}
    return set(found) | earlier, list(unkept.items())


def _file_notes(
    site: Site, files: pd.DataFrame, disagreements: pd.DataFrame, present: set[str]
) -> list[Note]:
    notes = []
    for file in files.drop_duplicates(["source", "name"], keep="last").itertuples():
        if pd.notna(file.refusal) and file.name in present:
            notes.append(Note("refused", f"{file.name} was kept but not read: {file.refusal}"))
        elif pd.notna(file.refusal):
            notes.append(
                Note("hint", f"{file.name} is gone, and its kept copy cannot be read: {file.refusal}")
            )
        notes += [Note("warning", f"{file.name}: {warning}") for warning in file.warnings]
    logged = disagreements[
        disagreements.source.isin([name for name, keys in site.sources.items() if not keys.service])
    ]
    for (used, other), rows in logged.groupby(["file", "overruled_file"]):
        first, against = rows.iloc[0], "its own earlier version" if used == other else other
        notes.append(
            Note(
                "warning",
                f"{used} disagrees with {against} about {len(rows)} readings, first {first.channel} at "
                f"{site.local(first.time):%Y-%m-%d %H:%M} ({first.value:g} against "
                f"{first.overruled_value:g}). "
                "The later file is used; the table `disagreements` has both.",
            )
        )
    return list(dict.fromkeys(notes))


def _source_notes(
    folder: SiteFolder, site: Site, files: pd.DataFrame, devices: list[tuple[str, str]]
) -> list[Note]:
    texts, giving = [], set(files.source)
    for name, keys in site.sources.items():
        if keys.files and name not in giving:
            texts.append(f"No file matches sources.{name}.files ({', '.join(keys.files)}) yet.")
        elif keys.live and name not in giving:
            texts.append(f"sources.{name} has had no message yet.")
    for name in sorted(journal.sources(folder) - set(site.sources)):
        texts.append(f"The messages of sources.{name} are kept but not used, since site.toml lacks it.")
    named = ", ".join(f'"{device}"' for _, device in devices[:20])
    hints = [f"No point names these devices, whose readings are kept: {named}."] * bool(devices)
    return [Note("warning", text) for text in texts] + [Note("hint", text) for text in hints]
