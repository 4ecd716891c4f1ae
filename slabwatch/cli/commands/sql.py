"""`slabwatch sql` queries the results of a site, or of a folder of sites."""

import sys
from argparse import Namespace

from slabwatch.cli.commands.verdict import warn_if_outdated
from slabwatch.cli.printing import tell
from slabwatch.outputs.writers import stream_rows
from slabwatch.store.folder import find_sites
from slabwatch.store.queries import attach, attach_all, querying, scratch_database


def main(args: Namespace) -> int:
    folders, notes = find_sites(args.path), []
    with scratch_database() as db:
        if folders[0].path in (args.path, args.path.parent):
            attach(db, folders[0])
            db.execute("USE results")
        else:
            notes = attach_all(db, folders)
        status = min(tell(notes), 1)
        with querying(db, args.query) as answer:
            stream_rows(db, answer, sys.stdout)
    warn_if_outdated(folders if "verdicts" in args.query.casefold() else [])
    return status
