"""`slabwatch deposit` writes a site's inputs and results into one zip file, for a data repository."""

from argparse import Namespace

from slabwatch.cli.printing import tell
from slabwatch.errors import log
from slabwatch.outputs.deposit import write_deposit
from slabwatch.store.folder import one_site


def main(args: Namespace) -> int:
    notes = write_deposit(one_site(args.site), args.output)
    log.info(
        "Wrote %s. It has no tokens, but it has site.toml and the measurers' names as they are.", args.output
    )
    return tell(notes)
