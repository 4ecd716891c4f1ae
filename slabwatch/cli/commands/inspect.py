"""`slabwatch inspect` shows what a file holds, and how it was read."""

from argparse import Namespace
from pathlib import Path
from typing import Any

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
    if args.json:
        print_json(_for_programs(logger_file))
    else:
        _print_for_people(args.file, logger_file)
    quantities = {channel.quantity for channel in logger_file.channels}
    if REFUSED in quantities and not quantities & set(QUANTITIES):
        raise UnreadableError(
            f"{args.file} has no channel that can be used. {' '.join(logger_file.warnings)}"
        )
    return 0


def _for_programs(logger_file: LoggerFile) -> dict[str, Any]:
    return {
        "format": logger_file.format,
        "warnings": logger_file.warnings,
        "recognised": logger_file.recognised,
        "assumed": logger_file.assumed,
        "channels": [channel.summary() for channel in logger_file.channels],
    }


def _print_for_people(path: Path, logger_file: LoggerFile) -> None:
    print(plain(f"{path}: {logger_file.format}"))
    for title, facts in (("Recognised", logger_file.recognised), ("Assumed", logger_file.assumed)):
        if facts:
            print(title)
        for what, value in facts.items():
            print_wrapped(f"{what}: {value}")
    print()
    headings = ("name", "quantity", "unit", "count", "first", "last", "mean")
    rows = []
    for channel in logger_file.channels:
        summary = channel.summary()
        if summary["mean"]:
            summary["mean"] = f"{summary['mean']:.5g}"
        rows.append([summary[heading] for heading in headings])
    print_table(headings, rows)
    for warning in logger_file.warnings:
        print_wrapped(warning, "Warning: ")
