"""Number each measurement record by what it says, and tie that number to the stored data."""

import hashlib
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from slabwatch.dashboards.drying_curve import drying_curve
from slabwatch.dashboards.record.writing import transcript
from slabwatch.errors import UsageError, isolated
from slabwatch.files import sha256_of
from slabwatch.findings import Findings
from slabwatch.languages.reasons import tone
from slabwatch.store.basis import Basis
from slabwatch.store.changes import Change, corrections, read_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.records import digest_of, register
from slabwatch.verdict.result import Verdicts
from slabwatch.verdict.signed_records import readings_id


def numbered(folder: SiteFolder, found: Findings) -> Verdicts:
    """Return the verdicts with their records' numbers, and note what each new number rests on."""
    site, changes, kept = found.site, read_changes(folder), KeptFiles(folder).entries
    pictures = {site.firm.logo, *(zone.plan for zone in site.zones.values())}
    hashes = {name: _picture_sha256(folder, name) for name in pictures}
    files_sha256, bases = digest_of(kept), {}
    for verdict in (asdict(verdict) for verdict in found.verdicts.zones if verdict.zone in site.slabs):
        content = [_content(found, verdict, changes), hashes[site.firm.logo]]
        bases[verdict["zone"]] = Basis(
            zone=verdict["zone"],
            day=verdict["as_of_local"][:10],
            status=verdict["status"],
            confirmed=verdict["confirmed"],
            replay=verdict["replay"],
            description_sha256=found.intake.description_sha256,
            plan_sha256=hashes[site.zones[verdict["zone"]].plan],
            file_count=len(kept),
            files_sha256=files_sha256,
            zone_sha256=hashlib.sha256(repr(content).encode()).hexdigest(),
            as_of=found.readings.as_of.isoformat(),
            tone=tone(verdict),
            readings_id=readings_id(verdict),
        )
    register(folder, *bases.values())
    zones = [
        replace(verdict, record=bases[verdict.zone].number) if verdict.zone in bases else verdict
        for verdict in found.verdicts.zones
    ]
    return replace(found.verdicts, zones=zones)


def _content(found: Findings, verdict: dict[str, Any], changes: list[Change]) -> object:
    """Return all that a record shows, but for its hour and its files, which are those of its first run."""
    zone = verdict["zone"]
    with isolated([], ""):  # a record that cannot be made is told of when it is written
        lines = transcript(found, verdict, corrections(changes, found.site, zone))
        curve = None if verdict["released_by"] else drying_curve(found, zone)
        replayed = found.readings.as_of if verdict["replay"] else None
        return lines, curve, found.site.zones[zone].plan, found.site.zones[zone].pins, replayed
    return found.verdicts.run


def _picture_sha256(folder: SiteFolder, name: str | None) -> str:
    with suppress(OSError, UsageError):  # the record tells of a plan that is missing
        return sha256_of(folder.inside(name)) if name else ""
    return ""
