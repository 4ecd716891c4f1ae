"""Check every hash in a store: the ledger's entries, the kept files and the signed records."""

from slabwatch.messages import Message, message_of
from slabwatch.store import ledger_file
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.ledger_file import DamagedLedgerError
from slabwatch.store.records import damaged_documents

FIRST_FORMAT_WITH_LEDGER = 4


def damage(folder: SiteFolder) -> list[str]:
    """Tell of each part that is missing or damaged, with its cure. This changes nothing."""
    faults = []
    if folder.ledger.exists():
        try:
            ledger_file.verify(folder.ledger)
        except DamagedLedgerError as error:
            faults.append(message_of(error))
    elif (folder.stored_format() or 0) >= FIRST_FORMAT_WITH_LEDGER:
        faults.append(Message("store/file_missing", file=folder.ledger))
    return [*faults, *KeptFiles(folder).damage(), *damaged_documents(folder)]
