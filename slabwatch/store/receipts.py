"""Keep a receipt of each save in the pages: what it did, which form sent it, and how to take it back."""

from dataclasses import asdict, dataclass, field
from datetime import datetime

from slabwatch.languages import Words
from slabwatch.store import ledger
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import Act
from slabwatch.store.ledger_file import EntryKind, LedgerEntry, utc_now


@dataclass(frozen=True)
class UndoForm:
    """The form that takes a save back. It goes the same way as any other form."""

    address: str  # under the site's own, unless it starts with a slash
    fields: dict[str, str] = field(default_factory=dict)
    needs_owner: bool = False


@dataclass(frozen=True)
class Receipt:
    """What one save did.

    Attributes:
        form_key: What the browser called the filled-in form. It sends the same key if it tries again.
        serial: Tells this save from others of the same form.
        content_hash: Of what was filled in.
        who: The name of the token that it came with.
        summary: What was changed, a line for each thing.
        zones: The zones that it touched.
        undo: How to take it back, unless that cannot be done.
        reversal: For an edit of a site's files, all that `editing/undo.py` needs, as TOML.
        undoes: The id of the save that this one took back.
        new_site: The folder of the site that it made.
        time: In UTC.
    """

    form_key: str
    serial: str
    content_hash: str
    who: str
    summary: list[Words]
    zones: list[str] = field(default_factory=list)
    undo: UndoForm | None = None
    reversal: str = ""
    undoes: str = ""
    new_site: str = ""
    time: str = field(default_factory=lambda: utc_now().isoformat(timespec="seconds"))

    @property
    def id(self) -> str:
        return f"{self.form_key}.{self.serial}"

    @property
    def moment(self) -> datetime:
        return datetime.fromisoformat(self.time)


def keep_receipt(act: Act, receipt: Receipt) -> None:
    act.add(EntryKind.RECEIPT, receipt.form_key, asdict(receipt))
    if receipt.undoes:
        act.add(EntryKind.UNDONE, receipt.undoes, receipt.id)


def receipts_of_form(folder: SiteFolder, form_key: str) -> list[Receipt]:
    """Return the saves that one filled-in form has made and that still stand, oldest first."""
    receipts = map(_receipt, ledger.history(folder, EntryKind.RECEIPT, form_key))
    return [receipt for receipt in receipts if not is_undone(folder, receipt)]


def find_receipt(folder: SiteFolder, receipt_id: str) -> Receipt | None:
    form_key = receipt_id.rpartition(".")[0]
    for receipt in map(_receipt, ledger.history(folder, EntryKind.RECEIPT, form_key)):
        if receipt.id == receipt_id:
            return receipt
    return None


def latest_receipts(folder: SiteFolder, count: int) -> list[Receipt]:
    """Return the last saves, newest first."""
    entries = ledger.entries(folder, EntryKind.RECEIPT)[-count:]
    return [_receipt(entry) for entry in reversed(entries)]


def has_later_saves(folder: SiteFolder, receipt: Receipt) -> bool:
    """Tell whether anything that was saved after a receipt still stands. An undo is no such thing."""
    for later in map(_receipt, reversed(ledger.entries(folder, EntryKind.RECEIPT))):
        if later.id == receipt.id:
            break
        if not later.undoes and not is_undone(folder, later):
            return True
    return False


def is_undone(folder: SiteFolder, receipt: Receipt) -> bool:
    return ledger.value(folder, EntryKind.UNDONE, receipt.id) is not None


def _receipt(entry: LedgerEntry) -> Receipt:
    body = dict(entry.body)
    if body["undo"]:
        body["undo"] = UndoForm(**body["undo"])
    return Receipt(**body)
