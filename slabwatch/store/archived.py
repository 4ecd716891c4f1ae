"""Tell whether a job has been closed. It then gets no more runs or notices."""

from datetime import date

from slabwatch.errors import SlabwatchError
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger_file import EntryKind


def archived_on(folder: SiteFolder) -> date | None:
    try:
        day = ledger.value(folder, EntryKind.ARCHIVED)
    except SlabwatchError:  # its run tells what is wrong with the store
        return None
    if not day:
        return None
    return date.fromisoformat(day)


def is_archived(folder: SiteFolder) -> bool:
    return archived_on(folder) is not None
