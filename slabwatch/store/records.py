"""List the measurement records' numbers, each with the data that it rests on."""

import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass

from slabwatch.files import append_json, json_lines
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFile


@dataclass(frozen=True)
class Basis:
    """A record rests on these. Kept files never change, so their count tells which are meant."""

    zone: str
    day: str
    status: str
    confirmed: bool
    replay: bool
    description_sha256: str
    plan_sha256: str
    file_count: int
    files_sha256: str
    zone_sha256: str = ""  # of all that bears on this zone. Older records have none

    @property
    def number(self) -> str:
        """Return a number that only a change in the zone's own record changes."""
        of_site = (
            ("description_sha256", "file_count", "files_sha256") if self.zone_sha256 else ("zone_sha256",)
        )
        own = {key: value for key, value in asdict(self).items() if key not in of_site}
        digest = hashlib.sha256(json.dumps(own, sort_keys=True).encode()).hexdigest().upper()
        return "-".join(digest[at : at + 4] for at in range(0, 16, 4))


def digest_of(files: Iterable[KeptFile]) -> str:
    return hashlib.sha256(json.dumps([(file.name, file.sha256) for file in files]).encode()).hexdigest()


def register(folder: SiteFolder, *bases: Basis) -> None:
    """Keep the bases of one day that are not kept already."""
    for listing in (folder.records / f"{basis.day[:7]}.jsonl" for basis in bases[:1]):
        known = {Basis(**entry) for entry in json_lines(listing)}
        if new := [asdict(basis) for basis in bases if basis not in known]:
            append_json(listing, *new)


def look_up(folder: SiteFolder, number: str) -> list[Basis]:
    """Return the bases of a record. It has several if other zones' files changed on its day."""
    wanted = re.sub(r"\W", "", number).upper()
    listed = (Basis(**entry) for path in folder.records.glob("*.jsonl") for entry in json_lines(path))
    return [basis for basis in listed if basis.number.replace("-", "") == wanted]
