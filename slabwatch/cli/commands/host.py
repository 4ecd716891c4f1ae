"""`slabwatch host` serves the pages and the feeds, and runs the sites each night and when they change."""

from argparse import Namespace

from slabwatch.cli.commands.serve import serve
from slabwatch.cli.nights import night_of
from slabwatch.errors import log


def main(args: Namespace) -> int:
    at, zone = night_of(args)
    log.info("Sites run at %s %s, and when they change.", f"{at:%H:%M}", zone)
    return serve(args, (at, zone))
