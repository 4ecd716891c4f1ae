"""`slabwatch inspect` shows what a file holds, and how it was read."""

from argparse import Namespace

from slabwatch.cli.printing import plain, print_json, print_table, print_wrapped
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_named


def main(args: Namespace) -> int:
    logger_file = read_named(args.file, ReadOptions(args.clock or "UTC", args.date_order))
    channels = [channel.summary() for channel in logger_file.channels]
    if args.json:
        parts = ("format", "warnings", "recognised", "assumed")
        print_json({part: getattr(logger_file, part) for part in parts} | {"channels": channels})
        return 0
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
    return 0
