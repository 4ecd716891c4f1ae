"""slabwatch init"""

import filecmp
import shutil
from argparse import Namespace
from pathlib import Path

from tzlocal import get_localzone_name

from slabwatch.cli.printing import tell
from slabwatch.description.draft import draft
from slabwatch.errors import Note, UsageError, isolated
from slabwatch.files import write_text
from slabwatch.ingest.clock import parse_zone
from slabwatch.ingest.export import ReadOptions
from slabwatch.ingest.reader import read_named
from slabwatch.ingest.spots import SPOTS_FILES, SPOTS_HEADER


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
    exports = {}
    for path in args.files:
        with isolated(notes, ""):
            export = read_named(path, ReadOptions(args.clock or timezone, args.date_order))
            exports[_copied(path, args.folder / "exports")] = export
            notes += [Note("warning", f"{path}: {warning}") for warning in export.warnings]
    status = tell(notes)
    if args.files and not exports:
        return status
    options = {key: value for key in ("clock", "date_order") if (value := getattr(args, key))}
    write_text(description, draft(args.folder.resolve().name, timezone, exports, options))
    print(f"Drafted {description}, in the time zone {timezone}. In it:")
    print("  1. Give the slab's layers, covering and date of casting.")
    spots = args.folder / SPOTS_FILES[0]
    if not exports and not spots.exists():
        write_text(spots, SPOTS_HEADER)
    print("  2. Say where each sensor is." if exports else f"  2. Type any borehole readings into {spots}.")
    print(f"Then: slabwatch run {args.folder}")
    return min(status, 1)


def _copied(path: Path, folder: Path) -> str:
    """Its name in the folder. Another file of that name is never overwritten."""
    folder.mkdir(parents=True, exist_ok=True)
    target, number = folder / path.name, 1
    while target.exists() and not filecmp.cmp(path, target, shallow=False):
        number += 1
        target = folder / f"{path.stem}-{number}{path.suffix}"
    if not target.exists():
        shutil.copyfile(path, target)
    return target.name
