"""Tell what each exclusion's reason covers: the files that had been kept when it was given, and no others."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import takewhile

from slabwatch.config.instruments import Exclusion
from slabwatch.files import short_hash
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFile
from slabwatch.store.ledger import Act
from slabwatch.store.ledger_file import Kind

SAME_DAY = timedelta(hours=14)  # by which a new time zone can move a date
Reasons = dict[str, int]  # by each reason's id, how many files had been kept when it was given


def reason_id(entry: Exclusion) -> str:
    """Name a reason by what it says. The zone's name and the time zone may change without making it new."""
    days = [time and (time + SAME_DAY).date() for time in (entry.start, entry.until)]
    said = short_hash(entry.point, entry.quantity, entry.place, entry.rh, entry.row, days, entry.reason)
    return short_hash(said, entry.given) if entry.given else said


def files_covered(reasons: Mapping[str, int], entry: Exclusion) -> int:
    """Return how many of the kept files a reason covers. One that is not noted yet is being given now."""
    return reasons.get(reason_id(entry), sys.maxsize)


def read_reasons(folder: SiteFolder) -> Reasons:
    return ledger.values(folder, Kind.REASON)


def note_reason(act: Act, entry: Exclusion, kept_count: int) -> None:
    """Note what a reason covers, unless that has been noted before."""
    if act.value(Kind.REASON, reason_id(entry)) is None:
        act.add(Kind.REASON, reason_id(entry), kept_count)


def note_written_reasons(act: Act, exclusions: Iterable[Exclusion], files: Sequence[KeptFile]) -> None:
    """Note the reasons that were written in an editor. One that says when it was given covers no more."""
    for entry in exclusions:
        note_reason(act, entry, kept_by(files, entry.given or datetime.max))


def kept_by(files: Sequence[KeptFile], moment: datetime) -> int:
    """Return how many files had been kept before the clock first passed a moment."""
    return len(list(takewhile(lambda file: datetime.fromisoformat(file.arrived) <= moment, files)))
