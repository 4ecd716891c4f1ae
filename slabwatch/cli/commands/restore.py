"""`slabwatch restore` writes out the files that a store has kept."""

from argparse import Namespace

from slabwatch.errors import UsageError, log
from slabwatch.files import replacing
from slabwatch.store.folder import one_site
from slabwatch.store.kept import KeptFiles


def main(args: Namespace) -> int:
    folder = one_site(args.site)
    folder.stored_format()  # refuses a store of a newer release
    kept = KeptFiles(folder)
    matches = {file.sha256: file for file in kept.entries if file.sha256.startswith(args.sha256.lower())}
    if len(matches) != 1:
        raise UsageError(
            f'{len(matches)} kept files have a hash that starts with "{args.sha256}". '
            f"`slabwatch export {folder.path} files` lists them."
        )
    if args.output.exists():
        raise UsageError(f"{args.output} exists already. Choose another name.")
    (file,) = matches.values()
    with replacing(args.output) as partial:
        kept.write_out(file, partial)
    log.info("Wrote %s, which was %s", args.output, file.name)
    return 0
