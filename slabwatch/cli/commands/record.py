"""`slabwatch record` tells what a measurement record's number rests on, and checks that data."""

from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

from slabwatch.cli.printing import plain
from slabwatch.errors import SlabwatchError
from slabwatch.store.folder import one_site
from slabwatch.store.kept import KeptFile, KeptFiles
from slabwatch.store.records import digest_of, look_up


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
    newest = sorted(versions, key=lambda file: file.number)
    with TemporaryDirectory() as scratch:
        for file in newest:
            kept.write_out(file, Path(scratch, "file"))
    status = basis.status + ", confirmed" * basis.confirmed + ", a replay" * basis.replay
    print(plain(f"Record {basis.number}: {basis.zone} on {basis.day} was {status}."))
    print("It rests on these files, which are whole. `slabwatch restore` writes one out.")
    for file in newest:
        print(plain(f"{file.sha256}  {file.name}"))
    return 0
