"""`slabwatch archive` closes a finished job, and can write the zip that its customer keeps."""

from argparse import Namespace

from slabwatch.cli.commands.verdict import warn_if_outdated
from slabwatch.cli.printing import tell
from slabwatch.dashboards.customers_zip import write_customers_zip
from slabwatch.editing.jobs import set_archived
from slabwatch.editing.tokens import OWNER
from slabwatch.errors import log
from slabwatch.store.folder import one_site


def main(args: Namespace) -> int:
    folder = one_site(args.site)
    notes = write_customers_zip(folder, args.output) if args.output else []
    set_archived(folder, not args.reopen, OWNER)
    if args.output:
        warn_if_outdated([folder] * bool(folder.results_made_ns()))
        log.info("Wrote %s", args.output)
    log.info(
        "%s is %s.", folder.path, "open again" if args.reopen else "archived. It gets no more runs or notices"
    )
    return tell(notes)
