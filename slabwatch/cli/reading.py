"""Turn the options of `inspect` and `init` into those of the reader."""

from argparse import Namespace

from slabwatch.errors import UsageError
from slabwatch.ingest.options import ReadOptions


def read_options(args: Namespace, default_clock: str) -> ReadOptions:
    units, quantities = (_by_column(option, getattr(args, option) or []) for option in ("unit", "quantity"))
    return ReadOptions.given(
        args.clock or default_clock, args.date_order, args.time_column, units, quantities
    )


def _by_column(option: str, entries: list[str]) -> dict[str, str]:
    if wrong := [entry for entry in entries if "=" not in entry]:
        raise UsageError(
            f"--{option} {wrong[0]} names no column. Write it like --{option} COLUMN={wrong[0]}."
        )
    return {column.strip(): value.strip() for column, _, value in (one.rpartition("=") for one in entries)}
