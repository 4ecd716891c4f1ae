"""`slabwatch sql` queries the results of a site, or of a folder of sites."""

import sys
from argparse import Namespace

from slabwatch.cli.commands.verdict import warn_if_outdated
from slabwatch.cli.printing import tell
from slabwatch.outputs.writers import stream_rows
from slabwatch.store.folder import find_sites
from slabwatch.store.queries import attach, attach_all, querying, scratch_database


def main(args: Namespace) -> int:
    folders = find_sites(args.path)
    is_one_site = folders[0].path in (args.path, args.path.parent)  # the path may be its site.toml
    notes = []
    with scratch_database() as db:
        if is_one_site:
            attach(db, folders[0])
            db.execute("USE results")
        else:
            notes = attach_all(db, folders)
        status = min(tell(notes), 1)
        with querying(db, args.query) as answer:
            stream_rows(db, answer, sys.stdout)
    if "verdicts" in args.query.casefold():
        warn_if_outdated(folders)
    return status
