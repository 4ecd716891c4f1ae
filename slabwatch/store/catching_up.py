"""Bring a store in order before it is written: after a kill, or after its ledger has gone back in time."""

from dataclasses import asdict

from slabwatch.store import copies, ledger
from slabwatch.store.folder import TYPED_FILES, SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import EntryKind


def take_back_copies(folder: SiteFolder) -> None:
    """Note any setback, and take the kept files that the ledger has forgotten back into it.

    So a setback loses no reading that was in a kept file, and a wet one opens its place again.
    """
    unknown = KeptFiles(folder).unknown()
    labels = []
    for sha256 in unknown:
        label = copies.read_label(folder, sha256)
        if label:
            labels.append(label)
    if not labels and not ledger.has_unnoticed_setback(folder, unknown):
        return
    with acting(folder, is_marked=False, unknown_files=unknown) as act:
        for label in sorted(labels, key=lambda label: (label["number"], label["arrived"])):
            act.add(EntryKind.KEPT, label["name"], label | {"is_edit": label["name"] in TYPED_FILES})


def settle_waiting_copies(folder: SiteFolder) -> None:
    """Finish the copies that a kill has left waiting, or remove those that the ledger never noted.

    The caller holds the locks on both runs and edits, so nobody is making one.
    """
    for path in folder.kept.glob(".*.partial"):
        path.unlink()
    for path in folder.kept.glob(copies.WAITING):
        kept_file = KeptFiles(folder).with_hash(path.stem)
        if kept_file:
            copies.put_in_place(folder, asdict(kept_file))
        else:
            path.unlink()
