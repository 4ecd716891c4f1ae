"""`slabwatch backup` writes sites into one zip file. Unpacking it restores them."""

from argparse import Namespace
from zipfile import ZipFile

from slabwatch.cli.printing import tell
from slabwatch.errors import Note, UsageError, log
from slabwatch.files import replacing
from slabwatch.store.backup import add_site
from slabwatch.store.folder import find_sites


def main(args: Namespace) -> int:
    folders, notes = find_sites(args.path), list[Note]()
    if args.output.exists():
        raise UsageError(f"{args.output} exists already. Choose another name, such as one with the date.")
    if any(args.output.resolve().is_relative_to(folder.path.resolve()) for folder in folders):
        raise UsageError(f"{args.output} lies in a site's folder. Put it elsewhere, best on another disk.")
    with replacing(args.output) as partial, ZipFile(partial, "w") as archive:
        for folder in folders:
            add_site(archive, folder, notes)
    size_mb = args.output.stat().st_size / 1e6
    log.info("Wrote %s, of %.1f MB. To restore it, unpack it.", args.output, size_mb)
    return tell(notes)
