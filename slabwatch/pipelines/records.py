"""Give each verdict the number of its measurement record, which ties the record to the stored data."""

from contextlib import suppress
from dataclasses import replace

from slabwatch.config.site import Site
from slabwatch.errors import UsageError
from slabwatch.files import sha256_of
from slabwatch.ingest.intake import Intake
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.records import Basis, digest_of, register
from slabwatch.verdict.verdicts import Verdicts


def numbered(folder: SiteFolder, site: Site, intake: Intake, verdicts: Verdicts) -> Verdicts:
    """Return the verdicts with their numbers, and list what each rests on in the store."""
    kept, zones = KeptFiles(folder).entries, []
    for one in verdicts.zones:
        plan_sha256 = ""
        with suppress(OSError, UsageError):  # the record tells of a plan that is missing
            plan_sha256 = sha256_of(folder.inside(plan)) if (plan := site.zones[one.zone].plan) else ""
        basis = Basis(
            zone=one.zone,
            day=one.as_of_local[:10],
            status=one.status,
            confirmed=one.confirmed,
            replay=one.replay,
            description_sha256=intake.description_sha256,
            plan_sha256=plan_sha256,
            file_count=len(kept),
            files_sha256=digest_of(kept),
        )
        zones.append(replace(one, record=register(folder, basis)))
    return Verdicts(zones, verdicts.notes)
