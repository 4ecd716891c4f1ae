"""Write a site into one zip file for a data repository: its inputs, its tables, and how to remake them."""

import hashlib
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from slabwatch.errors import Note, SlabwatchError
from slabwatch.outputs.writers import write_file
from slabwatch.store.backup import ZippedSite, new_zip
from slabwatch.store.changes import TOKENS
from slabwatch.store.dictionary import EXPORTED, TABLES
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger_file import EntryKind, LedgerEntry
from slabwatch.store.migrations import upgrade
from slabwatch.store.queries import document, opened

_PRIVATE_FILES = ("store/*.backup", "store/spares", "firm", ".*", "*/.*", "reports/history")
_PRIVATE_KINDS = (EntryKind.TOKEN, EntryKind.OUTBOX, EntryKind.SESSION, EntryKind.ARCHIVED, EntryKind.RECEIPT)
_README = """# {site}

This is a deposit of {kind}, as of {as_of}.

- `tables/` has the results as Parquet files. Their columns are listed below.
- `{folder}/` has the site's description, `site.toml`, and every file that was taken in.
- `{folder}/reports/index.html` is the report. It opens with no network.
- `SHA256SUMS` has the hash of every other file.

To make the results again, install slabwatch {slabwatch} and run this.
`tables/provenance.parquet` has the versions of the libraries.

    slabwatch run "{folder}" --as-of {as_of} --no-notices

"""


def write_deposit(folder: SiteFolder, path: Path) -> list[Note]:
    notes: list[Note] = []
    with opened(folder) as db:
        provenance = {row["name"]: row["value"] for row in document(db, "methods")["provenance"]}
        kind = "simulated data" if document(db, "run")["simulated"] else "measurements"
    if hashlib.sha256((folder.path / "site.toml").read_bytes()).hexdigest() != provenance["site.toml"]:
        raise SlabwatchError(
            f"site.toml has changed since the last run. Run `slabwatch run {folder.path}` first."
        )
    upgrade(folder)
    with new_zip(path, [folder]) as archive, TemporaryDirectory() as scratch:
        zipped = ZippedSite(archive, folder, notes)
        zipped.add_ledger([entry for entry in zipped.add_present_state() if not _is_private(entry)])
        zipped.add_the_rest(_PRIVATE_FILES)
        for name in EXPORTED:
            table = Path(scratch, f"{name}.parquet")
            write_file(folder, name, table)
            archive.write(table, f"tables/{table.name}")
        introduction = _README.format(**provenance, kind=kind, folder=folder.path.resolve().name)
        archive.writestr("README.md", introduction + _data_dictionary())
        archive.writestr("SHA256SUMS", _checksums(archive))
    return notes


def _checksums(archive: ZipFile) -> str:
    """Return the hash of each file in the archive, in the form that `sha256sum --check` reads."""
    lines = []
    for name in archive.namelist():
        digest = hashlib.sha256()
        with archive.open(name) as file:
            while chunk := file.read(1 << 20):
                digest.update(chunk)
        lines.append(f"{digest.hexdigest()}  {name}\n")
    return "".join(lines)


def _is_private(entry: LedgerEntry) -> bool:
    return entry.kind in _PRIVATE_KINDS or (entry.kind, entry.key) == (EntryKind.CHANGE, TOKENS)


def _data_dictionary() -> str:
    """Return the columns of each table, as Markdown."""
    lines = []
    for name, table in zip(EXPORTED, TABLES.values(), strict=True):
        lines.append(f"## {name}\n\n{table.about}\n\n| Column | Unit | Meaning |\n|---|---|---|")
        for column in table.columns:
            lines.append(f"| {column.name} | {column.unit} | {column.meaning} |")
        lines.append("")
    return "\n".join(lines)
