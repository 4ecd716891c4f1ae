"""`slabwatch backup` writes sites into one zip file. Unpacking it restores them."""

from argparse import Namespace

from slabwatch.cli.printing import tell
from slabwatch.errors import Note, log
from slabwatch.store.backup import add_backup, new_zip
from slabwatch.store.folder import find_sites


def main(args: Namespace) -> int:
    folders = find_sites(args.path)
    is_one_site = folders[0].path == args.path
    notes: list[Note] = []
    with new_zip(args.output, folders) as archive:
        for folder in folders:
            add_backup(archive, folder, notes)
        if not is_one_site:  # then the firm's register of instruments lies beside the sites
            for path in sorted(args.path.glob("firm/[!.]*")):
                archive.write(path, f"firm/{path.name}")
    size_mb = args.output.stat().st_size / 1e6
    log.info("Wrote %s, of %.1f MB. To restore it, unpack it.", args.output, size_mb)
    return tell(notes)
