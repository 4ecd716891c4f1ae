"""`slabwatch record` tells what a measurement record's number rests on, and checks that data."""

import os
from argparse import Namespace
from pathlib import Path

from slabwatch.cli.printing import plain
from slabwatch.errors import SlabwatchError
from slabwatch.store.basis import Basis
from slabwatch.store.folder import one_site
from slabwatch.store.kept import KeptFile, KeptFiles
from slabwatch.store.records import damaged_documents, digest_of, look_up
from slabwatch.verdict.signed_records import signed_records


def main(args: Namespace) -> int:
    folder = one_site(args.site)
    folder.stored_format()
    if not (bases := look_up(folder, args.number)):
        raise SlabwatchError(
            f"{folder.path} has made no record {args.number}. Check the number and the site."
        )
    kept, versions = KeptFiles(folder), set[KeptFile]()
    for basis in bases:
        files = kept.entries[: basis.file_count]
        if digest_of(files) != basis.files_sha256:
            raise SlabwatchError(f"the files of record {basis.number} have been changed. Restore a backup.")
        versions |= set({file.name: file for file in files}.values())
    held = sorted(
        (file for file in versions if file.sha256 not in kept.left_out), key=lambda file: file.number
    )
    for file in held:
        kept.write_out(file, Path(os.devnull))
    if faults := damaged_documents(folder, basis.number):
        raise SlabwatchError(faults[0])
    print(plain(f"Record {basis.number}: {basis.zone} on {basis.day} was {_status(basis)}."))
    for record in signed_records(folder):
        if record.number == basis.number:
            signers = ", ".join(signature.new["name"] for signature in record.signatures)
            print(
                plain(f"It was signed by {signers}. {record.remark['en'] if record.remark else ''}".strip())
            )
    print("It rests on these files, which are whole. `slabwatch restore` writes one out.")
    for file in held:
        print(plain(f"{file.sha256}  {file.name}"))
    if len(held) < len(versions):
        print(f"This copy of the job came without {len(versions) - len(held)} files that gave no readings.")
    return 0


def _status(basis: Basis) -> str:
    remarks = {"confirmed": basis.confirmed, "a replay": basis.replay}
    return ", ".join([basis.status, *(remark for remark, applies in remarks.items() if applies)])
