"""`slabwatch init` drafts a site folder."""

import filecmp
import shutil
from argparse import Namespace
from pathlib import Path

from tzlocal import get_localzone_name

from slabwatch.cli.printing import tell
from slabwatch.cli.reading import read_options
from slabwatch.errors import Note, UsageError, isolated
from slabwatch.files import write_text
from slabwatch.ingest.draft import draft
from slabwatch.ingest.last_look import looked_over
from slabwatch.ingest.reader import read_named
from slabwatch.ingest.spots import SPOTS_FILES, SPOTS_HEADER
from slabwatch.text.zones import parse_zone


def main(args: Namespace) -> int:
    description, timezone = args.folder / "site.toml", args.timezone or get_localzone_name() or "UTC"
    if description.exists():
        raise UsageError(
            f"{description} exists already. Put new exports in {args.folder / 'exports'}, "
            "or name another folder."
        )
    for zone in (timezone, args.clock or timezone):
        parse_zone(zone)
    notes: list[Note] = []
    logger_files, options = {}, read_options(args, timezone)
    for path in args.files:
        with isolated(notes, ""):
            logger_file = read_named(path, options)
            logger_files[_copied(path, args.folder / "exports")] = logger_file
            notes += [
                Note("warning", f"{path}: {warning}")
                for warning in looked_over(logger_file, options).warnings
            ]
    status = tell(notes)
    if args.files and not logger_files:
        return status
    keys = {key: value for key in ("clock", "date_order", "time_column") if (value := getattr(args, key))}
    keys |= {"unit": options.units, "quantity": options.quantities}
    write_text(description, draft(args.folder.resolve().name, timezone, logger_files, keys))
    print(f"Drafted {description}, in the time zone {timezone}. In it:")
    print("  1. Give the slab's layers, covering and date of casting.")
    spots = args.folder / SPOTS_FILES[0]
    if not logger_files and not spots.exists():
        write_text(spots, SPOTS_HEADER)
    print(
        "  2. Say where each sensor is." if logger_files else f"  2. Type any borehole readings into {spots}."
    )
    print(f"Then: slabwatch run {args.folder}")
    return min(status, 1)


def _copied(path: Path, folder: Path) -> str:
    """Copy a file into the folder, and return its name there.

    Another file of that name is never overwritten.
    """
    folder.mkdir(parents=True, exist_ok=True)
    target, number = folder / path.name, 1
    while target.exists() and not filecmp.cmp(path, target, shallow=False):
        number += 1
        target = folder / f"{path.stem}-{number}{path.suffix}"
    if not target.exists():
        shutil.copyfile(path, target)
    return target.name
