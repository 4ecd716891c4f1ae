"""Keep the records' copies in reports/. One is written again only if its number or bytes differ."""

import hashlib
import json
import shutil
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from slabwatch.config.site import Site
from slabwatch.dashboards.floor_page import SlabCard
from slabwatch.dashboards.record.writing import record_pdf
from slabwatch.errors import Note, isolated
from slabwatch.files import replace_file, write_if_changed
from slabwatch.messages import Message
from slabwatch.run_results import SlabResults
from slabwatch.store.changes import corrections, read_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.freshness import has_newer_save
from slabwatch.verdict.withdrawing import RECORDS, content_of, number_of, withdrawn_path

SMALLEST_BATCH = 12  # of records, for which it is worth sending the results to another process
MOST_BATCHES = 8


class WrittenBatch(NamedTuple):
    hashes: dict[str, str]  # of the PDFs that were written, by `_copy_key`
    notes: list[Note]


# Runs some jobs side by side under a name for the log, and returns the result of each.
InParallel = Callable[[Sequence[Callable[[], WrittenBatch]], str], list[WrittenBatch]]


def record_path(folder: SiteFolder, name: str, language: str) -> Path:
    return folder.reports / f"{name}.{language[:2]}.pdf"


def known_hashes(folder: SiteFolder) -> dict[str, str]:
    """Return the SHA-256 of each PDF as a run drew it, by its number and language."""
    try:
        return dict(json.loads(folder.record_hashes.read_bytes()))
    except (OSError, TypeError, ValueError):
        return {}


def is_intact(content: bytes, number: str, language: str, hashes: dict[str, str]) -> bool:
    """Tell whether some bytes are those that a run drew for a record."""
    return hashes.get(_copy_key(number, language)) == hashlib.sha256(content).hexdigest()


def _copy_key(number: str, language: str) -> str:
    return f"{number}.{language[:2]}"


def clear_records(
    folder: SiteFolder, site: Site, cards: Collection[SlabCard], notes: list[Note]
) -> set[Path]:
    """Remove all records but those of the cards. Return any that stay, as on Windows while one is open."""
    wanted_numbers = {}
    for card in cards:
        for language in site.languages:
            wanted_numbers[_path_of(folder, card, language)] = card.verdict["record"]
    outdated: set[Path] = set()
    for path in folder.reports.glob(RECORDS):
        if number_of(content_of(path)) == wanted_numbers.get(path):
            continue
        with isolated(notes, Message("report_part/old_record")):
            path.unlink(missing_ok=True)
            continue
        outdated.add(path)
    return outdated


def write_records(
    folder: SiteFolder, results: SlabResults, cards: Sequence[SlabCard], in_parallel: InParallel
) -> list[Note]:
    """Write those of the cards' records that reports/ lacks. Return a note on each that fails."""
    earlier_hashes = known_hashes(folder)
    hashes = {}
    lacking = []
    for card in cards:
        languages = results.site.languages
        if not all(_is_in_place(folder, card, language, earlier_hashes) for language in languages):
            lacking.append(card)
            continue
        for language in languages:
            key = _copy_key(card.verdict["record"], language)
            hashes[key] = earlier_hashes[key]

    batch_size = max(SMALLEST_BATCH, len(lacking) // MOST_BATCHES)
    jobs = []
    for first in range(0, len(lacking), batch_size):
        jobs.append(partial(_write_batch, folder, results, lacking[first : first + batch_size]))
    notes = []
    for batch in in_parallel(jobs, "records"):
        hashes |= batch.hashes
        notes += batch.notes

    with suppress(OSError):  # the next run then draws them all
        write_if_changed(folder.record_hashes, json.dumps(hashes, sort_keys=True).encode())
    if not has_newer_save(folder, results.verdicts.inputs):
        shutil.rmtree(folder.withdrawn_records, ignore_errors=True)
    return notes


def _path_of(folder: SiteFolder, card: SlabCard, language: str) -> Path:
    assert card.record is not None
    return record_path(folder, card.record, language)


def _is_in_place(folder: SiteFolder, card: SlabCard, language: str, hashes: dict[str, str]) -> bool:
    """Tell whether reports/ has a card's record. One that was withdrawn, and still holds, is put back."""
    number = card.verdict["record"]
    path = _path_of(folder, card, language)
    if is_intact(content_of(path), number, language, hashes):
        return True
    withdrawn = withdrawn_path(folder, number, language)
    if not is_intact(content_of(withdrawn), number, language, hashes):
        return False
    try:
        replace_file(withdrawn, path)
    except OSError:
        return False
    return True


def _write_batch(folder: SiteFolder, results: SlabResults, cards: Sequence[SlabCard]) -> WrittenBatch:
    batch = WrittenBatch(hashes={}, notes=[])
    changes = read_changes(folder)
    for card in cards:
        if has_newer_save(folder, results.verdicts.inputs):
            break
        zone = card.verdict["zone"]
        with isolated(batch.notes, Message("report_part/record", zone=zone)):
            corrected = corrections(changes, results.site, zone)
            for language in results.site.languages:
                content = record_pdf(folder, results, card.verdict, card.curve, corrected, language)
                write_if_changed(_path_of(folder, card, language), content)
                key = _copy_key(card.verdict["record"], language)
                batch.hashes[key] = hashlib.sha256(content).hexdigest()
    return batch
