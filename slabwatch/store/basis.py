"""A record's number stands for its content, and is tied to the data that the record rests on."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass

HANDED_OVER = "handed over"  # stands for the status of a hand-over
# Printed numbers are hashes of these fields, so the lists can never change.
_NUMBERED = ("zone", "day", "status", "confirmed", "replay", "plan_sha256")
_OF_THE_SITE = ("description_sha256", "file_count", "files_sha256")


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
    zone_sha256: str = ""  # of what the record says. The oldest records have none
    as_of: str = ""  # of the run that first made it, ISO 8601 in UTC
    tone: str = ""  # which tells on what ground a floor was coated
    readings_id: str = ""  # tells whether later readings have come
    parts: Sequence[str] = ()  # the numbers of a hand-over's records

    @property
    def number(self) -> str:
        """Return a number that changes if the record says anything else, and only then."""
        names = (*_NUMBERED, "zone_sha256") if self.zone_sha256 else (*_NUMBERED, *_OF_THE_SITE)
        numbered = {name: getattr(self, name) for name in names}
        digest = hashlib.sha256(json.dumps(numbered, sort_keys=True).encode()).hexdigest()
        return as_number(digest[:16])


def as_number(digits: str) -> str:
    """Return a record's number as it is printed, however it was typed."""
    plain = "".join(filter(str.isalnum, digits)).upper()
    return "-".join(plain[at : at + 4] for at in range(0, len(plain), 4))
