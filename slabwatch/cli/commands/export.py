"""`slabwatch export` writes out a table of the last run."""

import sys
from argparse import Namespace

from slabwatch.cli.commands.verdict import warn_if_outdated
from slabwatch.errors import log
from slabwatch.outputs import writers
from slabwatch.store.folder import one_site


def main(args: Namespace) -> int:
    folder = one_site(args.site)
    if args.output:
        writers.write_file(folder, args.table, args.output)
        log.info("Wrote %s", args.output)
    else:
        writers.stream_csv(folder, args.table, sys.stdout)
    if args.table == "verdicts":
        warn_if_outdated([folder])
    return 0
