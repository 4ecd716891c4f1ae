"""Judge a site as it would be after an edit, with the rules that a run uses. Nothing is stored.

The loggers' values are those that the store has now. So this only tells a person what to expect: the
verdict itself comes from the run that follows the save.
"""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from slabwatch.config.site import Site
from slabwatch.ingest.intake import Intake
from slabwatch.ingest.raw_readings import look_up
from slabwatch.ingest.spot_history import SpotHistory, read_spot_files
from slabwatch.sensors.deriving import derive_readings
from slabwatch.sensors.readings import Readings
from slabwatch.store import results
from slabwatch.store.access import briefly_waiting, connect
from slabwatch.store.folder import SPOTS_FILES, SPOTS_SOURCE, SiteFolder
from slabwatch.store.kept import KeptFile, KeptFiles, Read
from slabwatch.store.raw import files as stored_files
from slabwatch.verdict.evidence_updates import with_run
from slabwatch.verdict.result import Verdict
from slabwatch.verdict.rules.kept_evidence import KeptEvidence, read_evidence
from slabwatch.verdict.verdicts import derive_verdicts


def foreseen_verdicts(
    folder: SiteFolder, site: Site, unwritten: Mapping[Path, bytes], now: datetime
) -> list[Verdict]:
    """Return the verdicts that a run would give.

    Args:
        folder: The site's folder.
        site: The description to judge by.
        unwritten: The new contents of the files that the edit would write.
        now: In UTC.

    Raises:
        SlabwatchError: The site has no results yet, or a run is taking its files in.
    """
    readings, evidence = foreseen_readings(folder, site, unwritten, now)
    return derive_verdicts(site, readings, {}, evidence).zones


def foreseen_readings(
    folder: SiteFolder, site: Site, unwritten: Mapping[Path, bytes], now: datetime
) -> tuple[Readings, KeptEvidence]:
    """Return the readings and the evidence that a run would judge. See `foreseen_verdicts`."""
    intake = results.load(folder, "intake", Intake)
    spots = _spot_history(folder, site, unwritten, now)
    intake = replace(intake, spots=spots.rows, refused_spots=spots.refused)
    with briefly_waiting():
        with connect(folder) as db:  # a run that is under way may have read more files than the last one had
            intake = replace(intake, files=stored_files(db)[intake.files.columns])
        raw = look_up(folder, site, intake, now)
    readings = derive_readings(site, raw, now, now)
    return readings, with_run(read_evidence(folder), site, readings, now)


def _spot_history(
    folder: SiteFolder, site: Site, unwritten: Mapping[Path, bytes], now: datetime
) -> SpotHistory:
    contents = {}
    for path in folder.path.iterdir():
        if path.name.casefold() in SPOTS_FILES:
            contents[path.name] = path.read_bytes()
    for path, content in unwritten.items():
        if path.name.casefold() in SPOTS_FILES:
            contents[path.name] = content

    history = SpotHistory()
    with TemporaryDirectory() as scratch:
        for name, content in contents.items():
            Path(scratch, name).write_bytes(content)
        kept = _KeptAfterEdit(folder, Path(scratch), now)
        read_spot_files(history, Path(scratch), kept, site)
    return history


class _KeptAfterEdit(KeptFiles):
    """The kept files, as they would be once the files in a scratch folder had been kept too."""

    def __init__(self, folder: SiteFolder, scratch: Path, now: datetime) -> None:
        super().__init__(folder)
        self._scratch = scratch
        for path in sorted(scratch.iterdir()):
            content = path.read_bytes()
            sha256 = hashlib.sha256(content).hexdigest()
            if path.name in self.latest and self.latest[path.name].sha256 == sha256:
                continue
            version = KeptFile(
                len(self.entries), path.name, sha256, len(content), SPOTS_SOURCE, now.isoformat()
            )
            self.entries.append(version)
            self.latest[path.name] = version

    def read(self, kept_file: KeptFile, reader: Callable[[Path], Read]) -> Read:
        path = self._scratch / kept_file.name
        if self.latest[kept_file.name] is kept_file and path.exists():
            return reader(path)
        # A run may be unpacking a copy in the store just now, so this one goes elsewhere.
        unpacked = self._scratch / "unpacked"
        self.write_out(kept_file, unpacked)
        return reader(unpacked)
