"""List the measurement records' numbers, and keep the PDFs of those that have been signed."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from slabwatch.errors import SlabwatchError
from slabwatch.files import write_bytes
from slabwatch.messages import Message, message_of
from slabwatch.store import ledger
from slabwatch.store.basis import Basis, as_number
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFile
from slabwatch.store.ledger import Act, acting
from slabwatch.store.ledger_file import Entry, Kind


class DamagedDocumentError(SlabwatchError):
    """A signed record's PDF is missing, or no longer fits its hash."""


def digest_of(files: Iterable[KeptFile]) -> str:
    return hashlib.sha256(json.dumps([(file.name, file.sha256) for file in files]).encode()).hexdigest()


def register(folder: SiteFolder, *bases: Basis) -> None:
    """Note each number that is new. A record rests on the data that it was first made from."""
    if not bases:
        return
    with acting(folder, is_marked=False) as act:
        for basis in bases:
            if act.value(Kind.RECORD, basis.number) is None:
                act.add(Kind.RECORD, basis.number, asdict(basis))


def look_up(folder: SiteFolder, number: str) -> list[Basis]:
    """Return the bases of a record. Only one from before format 4 may have several."""
    return [Basis(**entry.body) for entry in ledger.history(folder, Kind.RECORD, as_number(number))]


def basis_entries(folder: SiteFolder, number: str) -> list[Entry]:
    """Return the ledger's entries of a record, and those of its parts if it is a hand-over."""
    numbers = [number, *(part for basis in look_up(folder, number) for part in basis.parts)]
    return [entry for key in numbers for entry in ledger.history(folder, Kind.RECORD, key)]


def made_with(folder: SiteFolder, basis: Basis) -> list[Basis]:
    """Return the bases of the records that were made on the same day from the same files."""
    bases = (Basis(**entry.body) for entry in ledger.entries(folder, Kind.RECORD))
    return [other for other in bases if (other.day, other.files_sha256) == (basis.day, basis.files_sha256)]


def document_key(number: str, signature_count: int, language: str) -> str:
    return f"{number}/{signature_count}/{language[:2]}"


def keep_document(act: Act, folder: SiteFolder, key: str, content: bytes) -> None:
    """Keep a PDF. Its name holds its hash, so no other can ever take its place."""
    sha256 = hashlib.sha256(content).hexdigest()
    name = f"{key.replace('/', '.')}.{sha256[:12]}.pdf"
    write_bytes(folder.records / name, content)
    act.add(Kind.DOCUMENT, key, {"file": name, "sha256": sha256})


def kept_document(folder: SiteFolder, key: str) -> bytes | None:
    """Return a kept PDF, or None if there never was one."""
    noted = ledger.value(folder, Kind.DOCUMENT, key)
    return _checked(folder.records / noted["file"], noted["sha256"]) if noted else None


def damaged_documents(folder: SiteFolder, number: str = "") -> list[str]:
    """Tell of each signed PDF that is missing or damaged: the site's, or those of one record."""
    faults = []
    for key, noted in ledger.values(folder, Kind.DOCUMENT).items():
        try:
            if key.startswith(number):
                _checked(folder.records / noted["file"], noted["sha256"])
        except DamagedDocumentError as error:
            faults.append(message_of(error))
    return faults


def _checked(path: Path, sha256: str) -> bytes:
    content = path.read_bytes() if path.exists() else b""
    if hashlib.sha256(content).hexdigest() != sha256:
        raise DamagedDocumentError(Message("store/record_damaged", file=path))
    return content
