"""Tell what each exclusion's reason covers: the files that had been kept when it was given, and no others."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta

from slabwatch.config.instruments import Exclusion
from slabwatch.files import short_hash
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFile
from slabwatch.store.ledger import Act
from slabwatch.store.ledger_file import EntryKind

SAME_DAY = timedelta(hours=14)  # by which a new time zone can move a date
Reasons = dict[str, int]  # by each reason's id, how many files had been kept when it was given


def reason_id(exclusion: Exclusion) -> str:
    """Name a reason by what it says. The zone's name and the time zone may change without making it new."""
    days = [_day_in_any_time_zone(exclusion.start), _day_in_any_time_zone(exclusion.until)]
    content_id = short_hash(
        exclusion.point,
        exclusion.quantity,
        exclusion.place,
        exclusion.rh,
        exclusion.row,
        days,
        exclusion.reason,
    )
    if exclusion.given:
        return short_hash(content_id, exclusion.given)
    return content_id


def _day_in_any_time_zone(time: datetime | None) -> date | None:
    """Return the date of a local midnight that is given in UTC."""
    if time is None:
        return None
    return (time + SAME_DAY).date()


def files_covered(reasons: Mapping[str, int], exclusion: Exclusion) -> int:
    """Return how many of the kept files a reason covers. One that is not noted yet is being given now."""
    return reasons.get(reason_id(exclusion), sys.maxsize)


def read_reasons(folder: SiteFolder) -> Reasons:
    return ledger.values(folder, EntryKind.REASON)


def note_reason(act: Act, exclusion: Exclusion, kept_count: int) -> None:
    """Note what a reason covers, unless that has been noted before."""
    if act.value(EntryKind.REASON, reason_id(exclusion)) is None:
        act.add(EntryKind.REASON, reason_id(exclusion), kept_count)


def note_written_reasons(act: Act, exclusions: Iterable[Exclusion], files: Sequence[KeptFile]) -> None:
    """Note the reasons that were written in an editor. One that says when it was given covers no more."""
    for exclusion in exclusions:
        kept_count = kept_by(files, exclusion.given or datetime.max)
        note_reason(act, exclusion, kept_count)


def kept_by(files: Sequence[KeptFile], moment: datetime) -> int:
    """Return how many files had been kept before the clock first passed a moment."""
    for count, file in enumerate(files):
        if datetime.fromisoformat(file.arrived) > moment:
            return count
    return len(files)
