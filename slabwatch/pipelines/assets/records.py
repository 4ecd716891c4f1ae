"""Give each verdict the number of its measurement record, which ties the record to the stored data."""

import hashlib
from contextlib import suppress
from dataclasses import replace

from slabwatch.config.site import Site
from slabwatch.errors import UsageError
from slabwatch.files import sha256_of
from slabwatch.ingest.intake import Intake
from slabwatch.sensors.readings import Readings
from slabwatch.store.changes import corrections, read_changes
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.records import Basis, digest_of, register
from slabwatch.verdict.result import Verdicts


def numbered(
    folder: SiteFolder, site: Site, intake: Intake, readings: Readings, verdicts: Verdicts
) -> Verdicts:
    """Return the verdicts with their numbers, and list what each rests on in the store."""
    kept, changes, zones = KeptFiles(folder).entries, read_changes(folder), []
    files_sha256, bases = digest_of(kept), []
    for one in verdicts.zones:
        if one.zone not in site.slabs:
            zones.append(one)
            continue
        keys, plan_sha256 = site.zones[one.zone], ""
        with suppress(OSError, UsageError):  # the record tells of a plan that is missing
            plan_sha256 = sha256_of(folder.inside(keys.plan)) if keys.plan else ""
        points = site.points_in(one.zone)
        own = [
            *(site.name, site.timezone, keys, site.layers[one.zone], points, site.events_in(one.zone)),
            [entry for entry in site.calibrations if entry.point in points],
            [readings.rows(name, "rh").index[-1:].tolist() for name in points],
            readings.spots_in(one.zone),
            *(
                site.practice_of(one.zone),
                site.units,
                site.firm,
                site.job,
                one.released_by,
                one.witnesses,
                one.next_steps * bool(one.released_by),
            ),
            *(one.readings, one.exclusions, [reason.code for reason in one.reasons], plan_sha256),
            corrections(changes, site, one.zone),
        ]
        basis = Basis(
            zone=one.zone,
            day=one.as_of_local[:10],
            status=one.status,
            confirmed=one.confirmed,
            replay=one.replay,
            description_sha256=intake.description_sha256,
            plan_sha256=plan_sha256,
            file_count=len(kept),
            files_sha256=files_sha256,
            zone_sha256=hashlib.sha256(repr(own).encode()).hexdigest(),
        )
        bases.append(basis)
        zones.append(replace(one, record=basis.number))
    register(folder, *bases)
    return replace(verdicts, zones=zones)
