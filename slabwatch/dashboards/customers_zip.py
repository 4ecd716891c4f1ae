"""Write the zip file that a job's customer keeps. It is made from a list of what belongs in it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from slabwatch.config.reading import load_site
from slabwatch.config.site import Site
from slabwatch.dashboards.record.signatures import as_offered, signed_record
from slabwatch.errors import Note, SlabwatchError, isolated
from slabwatch.ingest.intake import Intake
from slabwatch.languages import NAMES, text
from slabwatch.store import copies, ledger, results
from slabwatch.store.backup import ZippedSite, backup_entry, new_zip
from slabwatch.store.changes import SIGNATURES
from slabwatch.store.folder import DESCRIPTION, SPOTS_SOURCE, SiteFolder
from slabwatch.store.kept import KeptFile, KeptFiles
from slabwatch.store.ledger_file import Entry, Kind
from slabwatch.store.migrations import upgrade
from slabwatch.store.records import (
    DamagedDocumentError,
    damaged_documents,
    document_key,
    kept_document,
    look_up,
)
from slabwatch.verdict.freshness import published
from slabwatch.verdict.signed_records import SignedRecord, signed_records
from slabwatch.verdict.withdrawing import RECORDS

_PAGES = ("index.html", "floor.??.html", "history/*")
_KINDS = (Kind.BEGUN, Kind.KEPT, Kind.MESSAGE, Kind.EVIDENCE, Kind.REASON, Kind.SETBACK, Kind.FORECAST)
_KINDS_OF_RECORDS = (Kind.RECORD, Kind.DOCUMENT)


def write_customers_zip(folder: SiteFolder, path: Path) -> list[Note]:
    """Write the pages, the records, and the readings that they rest on. Return a note on what is missing."""
    notes: list[Note] = []
    upgrade(folder)
    site, signed = load_site(folder.path), signed_records(folder)
    for record in signed:
        for language in site.languages:
            with isolated(notes, ""):  # this makes the PDFs that an older release did not keep
                signed_record(folder, record.number, language)
    with new_zip(path, [folder]) as archive:
        zipped = ZippedSite(archive, folder, notes)
        entries = [entry for entry in zipped.add_present_state() if _belongs(entry)]
        kept = KeptFiles(folder)
        files = _files_that_belong(folder, kept, signed)
        left_out = {file.sha256 for file in kept.entries} - {file.sha256 for file in files}
        zipped.add_ledger([*entries, backup_entry(folder, left_out)])
        for member in _members(folder, site, kept, files):
            zipped.add(member.relative_to(folder.path).as_posix())
        for pdf in sorted(folder.report.parent.glob(RECORDS)):
            with isolated(notes, ""):
                zipped.add_content(f"reports/{pdf.name}", as_offered(folder, pdf.name))
        faults = [*kept.damage(), *damaged_documents(folder)]
        notes += [Note("refused", fault) for fault in faults]
        guides = (_guide(folder, signed, language, is_whole=not notes) for language in NAMES)
        archive.writestr("README.txt", "\n\n\n".join(guides) + "\n")
    return list(dict.fromkeys(notes))


def _belongs(entry: Entry) -> bool:
    return entry.kind in (*_KINDS, *_KINDS_OF_RECORDS) or (entry.kind, entry.key) == (Kind.CHANGE, SIGNATURES)


def _files_that_belong(folder: SiteFolder, kept: KeptFiles, signed: list[SignedRecord]) -> list[KeptFile]:
    """Return the files that were read as readings, and the descriptions that the zip's records rest on."""
    hashes = {file.sha256 for file in kept.entries if file.source == SPOTS_SOURCE}
    numbers = [number for record in signed for number in (record.number, *record.basis.parts)]
    with suppress(SlabwatchError):  # it has not run
        taken_in = results.load(folder, "intake", Intake).files
        hashes.update(taken_in.sha256[taken_in.refusal.isna()])
        numbers += [verdict.get("record") or "" for verdict in published(folder)["zones"]]
    hashes.update(basis.description_sha256 for number in numbers for basis in look_up(folder, number))
    if DESCRIPTION in kept.latest:
        hashes.add(kept.latest[DESCRIPTION].sha256)
    return [part for file in kept.entries if file.sha256 in hashes for part in kept.lineage(file)]


def _members(folder: SiteFolder, site: Site, kept: KeptFiles, files: list[KeptFile]) -> Iterator[Path]:
    for pattern in _PAGES:
        yield from (page for page in sorted(folder.report.parent.glob(pattern)) if page.is_file())
    for picture in (site.firm.logo, *(zone.plan for zone in site.zones.values())):
        with suppress(SlabwatchError):  # it lies outside the folder
            yield from [folder.inside(picture)] if picture else []
    for key, document in ledger.values(folder, Kind.DOCUMENT).items():
        with suppress(DamagedDocumentError):
            kept_document(folder, key)
            yield folder.records / document["file"]
    for file in files:
        yield copies.copy_path(folder, file.sha256)
        yield copies.label_path(folder, file.sha256)
        if kept.is_in_folder(file):
            yield folder.path / file.name


def _guide(folder: SiteFolder, signed: list[SignedRecord], language: str, is_whole: bool) -> str:
    lines = [text("archive/guide", language, folder=folder.name, code=language)]
    if not is_whole:
        lines.insert(0, text("archive/damaged", language))
    for record in signed:
        key = document_key(record.number, len(record.signatures), language)
        if document := ledger.value(folder, Kind.DOCUMENT, key):
            lines += ["", record.title[language], f"{folder.name}/store/records/{document['file']}"]
            lines += [record.remark[language]] if record.remark else []
    return "\n".join(lines)
