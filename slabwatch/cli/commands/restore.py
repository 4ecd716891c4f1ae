"""`slabwatch restore` writes out the files that a store has kept."""

from argparse import Namespace

from slabwatch.errors import UsageError, log
from slabwatch.files import replacing
from slabwatch.store.folder import one_site
from slabwatch.store.kept import KeptFiles


def main(args: Namespace) -> int:
    folder = one_site(args.site)
    folder.stored_format()
    kept = KeptFiles(folder)
    found = {entry.sha256: entry for entry in kept.entries if entry.sha256.startswith(args.sha256.lower())}
    if len(found) != 1:
        raise UsageError(
            f'{len(found)} kept files have a hash that starts with "{args.sha256}". '
            f"`slabwatch export {folder.path} files` lists them."
        )
    if args.output.exists():
        raise UsageError(f"{args.output} exists already. Choose another name.")
    (entry,) = found.values()
    with replacing(args.output) as partial:
        kept.write_out(entry, partial)
    log.info("Wrote %s, which was %s", args.output, entry.name)
    return 0
