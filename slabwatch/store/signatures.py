"""Read a site's signatures from its log of changes. One that is withdrawn stays there, with a later entry."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from slabwatch.store import ledger
from slabwatch.store.changes import SIGNATURES, LoggedChange
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger_file import EntryKind, LedgerEntry

Signer = dict[str, str]  # a person's `name` and `role`


@dataclass
class Signature:
    """One person's signature on one record.

    Attributes:
        given: Its line in the log, whose new value is the signer.
        ledger_number: Of that line.
        withdrawal: The line that takes it back, whose old value is the signer.
        count_at_withdrawal: How many signatures the record had been given by then.
    """

    given: LoggedChange
    ledger_number: int = 0
    withdrawal: LoggedChange | None = None
    count_at_withdrawal: int = 0

    @property
    def signer(self) -> Signer:
        return dict(self.given.new)

    @property
    def moment(self) -> datetime:
        """Return when it was given, in UTC."""
        return self.given.moment


def signatures_by_number(folder: SiteFolder) -> dict[str, list[Signature]]:
    """Return each record's signatures, the oldest first. The record that was signed last comes last."""
    by_number: dict[str, list[Signature]] = {}
    for entry in ledger.history(folder, EntryKind.CHANGE, SIGNATURES):
        change = LoggedChange(**entry.body)
        number = change.key[0]
        if change.new:
            earlier = by_number.pop(number, [])  # so that the record moves to the end
            by_number[number] = [*earlier, Signature(change, entry.number)]
            continue
        signatures = by_number.get(number, [])
        withdrawn = standing_signature(signatures, change.old)
        if withdrawn:
            withdrawn.withdrawal = change
            withdrawn.count_at_withdrawal = len(signatures)
    return by_number


def signatures_of(folder: SiteFolder, number: str) -> list[Signature]:
    """Return all the signatures that a record has been given, the withdrawn ones too."""
    return signatures_by_number(folder).get(number, [])


def standing_signatures(signatures: Sequence[Signature]) -> list[Signature]:
    return [signature for signature in signatures if not signature.withdrawal]


def standing_signature(signatures: Sequence[Signature], signer: Signer) -> Signature | None:
    """Return a person's signature in one role, unless there is none or it has been withdrawn."""
    for signature in standing_signatures(signatures):
        if signature.signer == signer:
            return signature
    return None


def has_later_withdrawal(signatures: Sequence[Signature]) -> bool:
    """Tell whether the PDF that was made for these signatures shows one that has been withdrawn since."""
    return any(signature.count_at_withdrawal >= len(signatures) for signature in signatures)


def signature_entries(folder: SiteFolder, number: str) -> list[LedgerEntry]:
    """Return the ledger's entries of a record's signatures and withdrawals."""
    entries = ledger.history(folder, EntryKind.CHANGE, SIGNATURES)
    return [entry for entry in entries if entry.body["key"] == [number]]
