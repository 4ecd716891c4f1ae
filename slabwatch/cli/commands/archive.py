"""`slabwatch archive` closes a finished job, and can write the zip that its customer keeps."""

from argparse import Namespace

from slabwatch.cli.commands.verdict import warn_if_outdated
from slabwatch.cli.printing import tell
from slabwatch.dashboards.customers_zip import write_customers_zip
from slabwatch.dashboards.record.present import leave_records
from slabwatch.editing.jobs import set_archived
from slabwatch.editing.tokens import OWNER
from slabwatch.errors import log
from slabwatch.store.folder import one_site


def main(args: Namespace) -> int:
    folder = one_site(args.site)
    notes = []
    if args.output:
        notes = write_customers_zip(folder, args.output)
    set_archived(folder, not args.reopen, OWNER)
    if not args.reopen:
        leave_records(folder)
    if args.output:
        if folder.results_made_ns():
            warn_if_outdated([folder])
        log.info("Wrote %s", args.output)
    if args.reopen:
        log.info("%s is open again.", folder.path)
    else:
        log.info("%s is archived. It gets no more runs or notices.", folder.path)
    return tell(notes)
