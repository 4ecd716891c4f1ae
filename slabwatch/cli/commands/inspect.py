"""`slabwatch inspect` shows what a file holds, and how it was read."""

from argparse import Namespace

from slabwatch.cli.printing import plain, print_json, print_table, print_wrapped
from slabwatch.cli.reading import read_options
from slabwatch.config.instruments import QUANTITIES
from slabwatch.errors import UnreadableError
from slabwatch.ingest.plausibility import REFUSED, refuse_implausible
from slabwatch.ingest.reader import read_named
from slabwatch.store.logger_file import LoggerFile


def main(args: Namespace) -> int:
    options = read_options(args, "UTC")
    logger_file = refuse_implausible(read_named(args.file, options), options)
    _show(args, logger_file)
    quantities = {channel.quantity for channel in logger_file.channels}
    if REFUSED in quantities and not quantities & set(QUANTITIES):
        raise UnreadableError(
            f"{args.file} has no channel that can be used. {' '.join(logger_file.warnings)}"
        )
    return 0


def _show(args: Namespace, logger_file: LoggerFile) -> None:
    channels = [channel.summary() for channel in logger_file.channels]
    if args.json:
        parts = ("format", "warnings", "recognised", "assumed")
        print_json({part: getattr(logger_file, part) for part in parts} | {"channels": channels})
        return
    print(plain(f"{args.file}: {logger_file.format}"))
    for title, facts in (("Recognised", logger_file.recognised), ("Assumed", logger_file.assumed)):
        if facts:
            print(title)
        for what, value in facts.items():
            print_wrapped(f"{what}: {value}")
    print()
    keys = ("name", "quantity", "unit", "count", "first", "last")
    rows = [[*(row[key] for key in keys), row["mean"] and f"{row['mean']:.5g}"] for row in channels]
    print_table([*keys, "mean"], rows)
    for warning in logger_file.warnings:
        print_wrapped(warning, "Warning: ")
