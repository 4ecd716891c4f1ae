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
    """A record's number is a hash of these. Kept files never change, so their count tells which are meant."""

    zone: str
    day: str
    status: str
    confirmed: bool
    replay: bool
    description_sha256: str
    plan_sha256: str
    file_count: int
    files_sha256: str

    @property
    def number(self) -> str:
        digest = hashlib.sha256(json.dumps(asdict(self), sort_keys=True).encode()).hexdigest().upper()
        return "-".join(digest[at : at + 4] for at in range(0, 16, 4))


def digest_of(files: Iterable[KeptFile]) -> str:
    return hashlib.sha256(json.dumps([(file.name, file.sha256) for file in files]).encode()).hexdigest()


def register(folder: SiteFolder, basis: Basis) -> str:
    """Keep a basis unless it is kept already, and return its number."""
    listing = folder.records / f"{basis.day[:7]}.jsonl"
    if asdict(basis) not in json_lines(listing):
        append_json(listing, asdict(basis))
    return basis.number


def look_up(folder: SiteFolder, number: str) -> Basis | None:
    wanted = re.sub(r"\W", "", number).upper()
    listed = (Basis(**entry) for path in folder.records.glob("*.jsonl") for entry in json_lines(path))
    return next((basis for basis in listed if basis.number.replace("-", "") == wanted), None)
