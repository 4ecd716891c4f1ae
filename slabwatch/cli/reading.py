"""Turn the options of `inspect` and `init` into those of the reader."""

from argparse import Namespace

from slabwatch.errors import UsageError
from slabwatch.ingest.options import ReadOptions


def read_options(args: Namespace, default_clock: str) -> ReadOptions:
    """Return how to read a file. `default_clock` is the time zone for when --clock is not given."""
    clock = args.clock or default_clock
    units = _by_column("unit", args.unit)
    quantities = _by_column("quantity", args.quantity)
    return ReadOptions.checked(clock, args.date_order, args.time_column, units, quantities)


def _by_column(option: str, settings: list[str] | None) -> dict[str, str]:
    """Turn an option's settings, such as "Temp=F", into a dictionary by column."""
    values_by_column = {}
    for setting in settings or []:
        if "=" not in setting:
            raise UsageError(
                f"--{option} {setting} names no column. Write it like --{option} COLUMN={setting}."
            )
        column, _, value = setting.rpartition("=")
        values_by_column[column.strip()] = value.strip()
    return values_by_column
