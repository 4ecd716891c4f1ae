"""slabwatch inspect"""

from argparse import Namespace
from typing import Any

import numpy as np

from slabwatch.cli.printing import plain, print_json, print_table, print_wrapped
from slabwatch.ingest.export import Channel, ReadOptions
from slabwatch.ingest.reader import read_named


def main(args: Namespace) -> int:
    export = read_named(args.file, ReadOptions(args.clock or "UTC", args.date_order))
    channels = [_summary(channel) for channel in export.channels]
    if args.json:
        keys = ("format", "warnings", "recognised", "assumed")
        print_json({key: getattr(export, key) for key in keys} | {"channels": channels})
        return 0
    print(plain(f"{args.file}: {export.format}"))
    for title, facts in (("Recognised", export.recognised), ("Assumed", export.assumed)):
        if facts:
            print(title)
        for what, value in facts.items():
            print_wrapped(f"{what}: {value}")
    print()
    keys = ("name", "quantity", "unit", "count", "first", "last")
    rows = [[*(row[key] for key in keys), row["mean"] and f"{row['mean']:.5g}"] for row in channels]
    print_table([*keys, "mean"], rows)
    for warning in export.warnings:
        print_wrapped(warning, "Warning: ")
    return 0


def _summary(channel: Channel) -> dict[str, Any]:
    present = ~np.isnan(channel.values)
    times = channel.times[present]
    return {
        "name": channel.name,
        "header": channel.header,
        "quantity": channel.quantity,
        "unit": channel.unit,
        "count": len(times),
        "first": f"{times[0]}Z" if len(times) else None,
        "last": f"{times[-1]}Z" if len(times) else None,
        "mean": float(channel.values[present].mean()) if len(times) else None,
    }
