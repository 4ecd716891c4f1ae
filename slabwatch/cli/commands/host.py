"""`slabwatch host` serves the pages and the feeds, and runs the sites each night and when they change."""

from argparse import Namespace

from slabwatch.cli.commands.serve import serve
from slabwatch.cli.nights import night_of


def main(args: Namespace) -> int:
    return serve(args, night_of(args))
