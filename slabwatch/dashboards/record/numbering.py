"""Number each measurement record by what it says, and tie that number to the stored data.

A record's `Basis` is what it rests on, and its number is made from that. The basis holds a hash of the
`repr` of the record's content. So a run that changes nothing in a record gives it the same number, and
keeps its signatures.
"""

import hashlib
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from slabwatch.dashboards.record.writing import curve_of, transcript
from slabwatch.errors import UsageError, isolated
from slabwatch.files import sha256_of
from slabwatch.languages.reasons import tone
from slabwatch.run_results import SlabResults
from slabwatch.store.basis import Basis
from slabwatch.store.changes import LoggedChange, corrections, read_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.records import digest_of, look_up, register
from slabwatch.verdict.result import Verdicts
from slabwatch.verdict.signed_records import readings_id


def numbered(folder: SiteFolder, results: SlabResults) -> Verdicts:
    """Return the verdicts with their records' numbers, and note in the ledger what each rests on."""
    bases = _bases(folder, results)
    register(folder, *bases.values())
    verdicts = []
    for verdict in results.verdicts.zones:
        if verdict.zone in bases:
            verdict = replace(verdict, record=bases[verdict.zone].number)
        verdicts.append(verdict)
    return replace(results.verdicts, zones=verdicts)


def _bases(folder: SiteFolder, results: SlabResults) -> dict[str, Basis]:
    """Return the basis of each described slab's record, by its zone."""
    site = results.site
    changes = read_changes(folder)
    kept_files = KeptFiles(folder).entries
    files_sha256 = digest_of(kept_files)
    logo_sha256 = _picture_sha256(folder, site.firm.logo)
    plans = {zone.plan for zone in site.zones.values()}
    plan_hashes = {plan: _picture_sha256(folder, plan) for plan in plans}

    bases = {}
    for verdict in map(asdict, results.verdicts.zones):
        zone = verdict["zone"]
        if zone not in site.slabs:
            continue
        bases[zone] = Basis(
            zone=zone,
            day=verdict["as_of_local"][:10],
            status=verdict["status"],
            confirmed=verdict["confirmed"],
            replay=verdict["replay"],
            description_sha256=results.intake.description_sha256,
            plan_sha256=plan_hashes[site.zones[zone].plan],
            file_count=len(kept_files),
            files_sha256=files_sha256,
            zone_sha256=_content_sha256(results, verdict, changes, logo_sha256),
            as_of=results.readings.as_of.isoformat(),
            tone=tone(verdict),
            readings_id=readings_id(verdict),
        )
    return bases


def fits_its_number(
    folder: SiteFolder, results: SlabResults, verdict: dict[str, Any], changes: list[LoggedChange]
) -> bool:
    """Tell whether a record that is drawn now says what it said when it was numbered.

    It does not if another release numbered it, or if its logo, its plan or its corrections have changed.
    """
    bases = look_up(folder, verdict["record"])
    if not bases:
        return False
    site = results.site
    if bases[0].plan_sha256 != _picture_sha256(folder, site.zones[verdict["zone"]].plan):
        return False
    logo_sha256 = _picture_sha256(folder, site.firm.logo)
    return bases[0].zone_sha256 == _content_sha256(results, verdict, changes, logo_sha256)


def _content_sha256(
    results: SlabResults, verdict: dict[str, Any], changes: list[LoggedChange], logo_sha256: str
) -> str:
    content = [_content(results, verdict, changes), logo_sha256]
    return hashlib.sha256(repr(content).encode()).hexdigest()


def _content(results: SlabResults, verdict: dict[str, Any], changes: list[LoggedChange]) -> object:
    """Return all that a record shows, but for its hour and its files, which are those of its first run."""
    zone = verdict["zone"]
    description = results.site.zones[zone]
    with isolated([], ""):  # a record that cannot be made is told of when it is written
        lines = transcript(results, verdict, corrections(changes, results.site, zone))
        curve = curve_of(results, verdict)
        replayed_time = results.readings.as_of if verdict["replay"] else None
        return lines, curve, description.plan, description.pins, replayed_time
    return results.verdicts.run  # which gives it a number that no other run shares


def _picture_sha256(folder: SiteFolder, name: str | None) -> str:
    if name:
        with suppress(OSError, UsageError):  # the record tells of a plan that is missing
            return sha256_of(folder.inside(name))
    return ""
