"""Give the records of a site's last run. They need no file in reports/."""

from contextlib import suppress
from dataclasses import asdict

from slabwatch.dashboards.board import PublishedVerdict
from slabwatch.dashboards.last_run import last_run
from slabwatch.dashboards.record.numbering import fits_its_number
from slabwatch.dashboards.record.record_files import is_intact, known_hashes, record_path
from slabwatch.dashboards.record.signatures import signed_record
from slabwatch.dashboards.record.writing import curve_of, record_name, record_pdf
from slabwatch.errors import SlabwatchError
from slabwatch.files import write_if_changed
from slabwatch.languages.reasons import MAY_COAT, Refusal
from slabwatch.store.changes import corrections
from slabwatch.store.folder import SiteFolder
from slabwatch.verdict.freshness import CurrentVerdicts, current_verdicts, published
from slabwatch.verdict.withdrawing import content_of, number_of


def written_record(folder: SiteFolder, name: str, number: str, language: str) -> bytes:
    """Return the unsigned record with a number. `name` is the start of its copies' names in reports/.

    An intact copy saves the drawing. Any whole copy serves for a record that can no longer be drawn as it
    was numbered, such as an older release's.
    """
    copy = content_of(folder.inside(f"reports/{name}.{language[:2]}.pdf"))
    if is_intact(copy, number, language, known_hashes(folder)):
        return copy
    drawn = _drawn_record(folder, number, language)
    if drawn:
        return drawn
    if number_of(copy) == number:
        return copy
    raise Refusal("record_outdated")


def _drawn_record(folder: SiteFolder, number: str, language: str) -> bytes | None:
    """Draw a record from the stored results. Return None unless that gives the text of its number."""
    try:
        stored = last_run(folder)
    except SlabwatchError:
        return None
    results = stored.results
    numbered = [verdict for verdict in results.verdicts.zones if verdict.record == number]
    if not numbered:
        return None
    verdict = asdict(numbered[0])
    if not fits_its_number(folder, results, verdict, stored.changes):
        return None
    corrected = corrections(stored.changes, results.site, verdict["zone"])
    language = results.site.language(language[:2])
    return record_pdf(folder, results, verdict, curve_of(results, verdict), corrected, language)


def as_offered(folder: SiteFolder, name: str, number: str, language: str) -> bytes:
    """Return a record, with its signatures if it has any."""
    signed = signed_record(folder, number, language)
    if signed:
        return signed
    return written_record(folder, name, number, language)


def leave_records(folder: SiteFolder) -> None:
    """Put a job's records into reports/ as it is closed, since a later release could not draw them."""
    with suppress(OSError, SlabwatchError):  # the job is closed all the same
        languages = last_run(folder).results.site.languages
        for name, verdict in offered_records(folder, current_verdicts(folder)).items():
            for language in languages:
                content = written_record(folder, name, verdict["record"], language)
                write_if_changed(record_path(folder, name, language), content)


def offered_records(folder: SiteFolder, judged: CurrentVerdicts) -> dict[str, PublishedVerdict]:
    """Return the verdicts that have a record, as they were made, by the start of its files' names.

    A "ready" that has been overtaken is left out.
    """
    records = {}
    for place, verdict in enumerate(published(folder)["zones"], 1):
        is_withdrawn = judged.is_overtaken and verdict["status"] in MAY_COAT
        if verdict.get("record") and not is_withdrawn:
            records[record_name(place, verdict["zone"])] = verdict
    return records
