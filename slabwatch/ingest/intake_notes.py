"""Tell the user which files were refused or disagree, and which sources and devices give nothing."""

import pandas as pd

from slabwatch.config.site import Site
from slabwatch.errors import Note
from slabwatch.messages import Message, located
from slabwatch.store import journal
from slabwatch.store.folder import SiteFolder

MAX_NAMED_DEVICES = 20


def file_notes(site: Site, files: pd.DataFrame, disagreements: pd.DataFrame, present: set[str]) -> list[Note]:
    """Return the refusal and the warnings of each file's last version, and the files that disagree.

    Args:
        site: The description.
        files, disagreements: Rows of the store's tables.
        present: The names of the files that are in the site's folder.
    """
    notes = []
    for file in files.drop_duplicates(["source", "name"], keep="last").itertuples():
        if pd.notna(file.refusal):
            notes.append(_refusal_note(file.name, file.refusal, is_present=file.name in present))
        for warning in file.warnings:
            notes.append(Note("warning", located(file.name, warning)))
    # A weather service is expected to correct its own latest values.
    loggers = [name for name, source in site.sources.items() if not source.service]
    of_loggers = disagreements[disagreements.source.isin(loggers)]
    for _, rows in of_loggers.groupby(["file", "overruled_file"]):
        notes.append(Note("warning", _disagreement(site, rows)))
    return list(dict.fromkeys(notes))  # two sources may read one file


def _refusal_note(file: str, refusal: str, is_present: bool) -> Note:
    if is_present:
        return Note("refused", Message("intake/refused", file=file, refusal=refusal))
    return Note("hint", Message("intake/refused_and_gone", file=file, refusal=refusal))


def _disagreement(site: Site, rows: pd.DataFrame) -> Message:
    """Return a warning of the readings in which one file has overruled another."""
    first = rows.iloc[0]
    time = f"{site.local(first.time):%Y-%m-%d %H:%M}"
    if first.file == first.overruled_file:
        return Message(
            "intake/disagrees_with_itself",
            file=first.file,
            count=len(rows),
            channel=first.channel,
            time=time,
            value=first.value,
            other_value=first.overruled_value,
        )
    return Message(
        "intake/disagrees",
        file=first.file,
        other_file=first.overruled_file,
        count=len(rows),
        channel=first.channel,
        time=time,
        value=first.value,
        other_value=first.overruled_value,
    )


def source_notes(
    folder: SiteFolder, site: Site, files: pd.DataFrame, unnamed_devices: list[str]
) -> list[Note]:
    """Return a note on each source that has given nothing, and on messages that nothing uses."""
    notes = []
    sources_with_files = set(files.source)
    for name, source in site.sources.items():
        if name in sources_with_files:
            continue
        if source.files:
            notes.append(
                Note("warning", Message("intake/no_file", source=name, patterns=", ".join(source.files)))
            )
        elif source.live:
            notes.append(Note("warning", Message("live/no_message", source=name)))
    for name in sorted(journal.sources(folder) - set(site.sources)):
        notes.append(Note("warning", Message("live/unknown_source", source=name)))
    if unnamed_devices:
        devices = ", ".join(f'"{device}"' for device in unnamed_devices[:MAX_NAMED_DEVICES])
        notes.append(Note("hint", Message("live/unnamed_devices", devices=devices)))
    return notes
