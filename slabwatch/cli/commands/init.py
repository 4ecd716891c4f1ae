"""`slabwatch init` drafts a site folder."""

import filecmp
import shutil
import sys
from argparse import Namespace
from pathlib import Path

import tomlkit
from tzlocal import get_localzone_name

from slabwatch.cli.interview import interview
from slabwatch.cli.printing import tell
from slabwatch.cli.reading import read_options
from slabwatch.editing.description import editing
from slabwatch.editing.floors import time_zone, zone_tables
from slabwatch.editing.tokens import OWNER
from slabwatch.errors import Note, UsageError, isolated
from slabwatch.files import write_text
from slabwatch.ingest.draft import UNKNOWN_ZONE, draft
from slabwatch.ingest.plausibility import refuse_implausible
from slabwatch.ingest.reader import read_named
from slabwatch.ingest.spots import SPOTS_HEADER
from slabwatch.store.folder import SPOTS_FILES, SiteFolder
from slabwatch.text.zones import parse_zone

_NO_TIME_ZONE = "The site's time zone is not known, so UTC stands in for it. Give it in site.toml."


def main(args: Namespace) -> int:
    description, name = args.folder / "site.toml", args.folder.resolve().name
    if description.exists():
        raise UsageError(
            f"{description} exists already. Put new exports in {args.folder / 'exports'}, "
            "or name another folder."
        )
    for zone in filter(None, (args.timezone, args.clock)):
        parse_zone(zone)
    timezone, answers = args.timezone or _computers_zone(), None
    if sys.stdin and sys.stdin.isatty() and not args.no_questions:
        answers = interview({"name": name, "timezone": timezone})
        name, timezone = answers.text("name"), time_zone(answers)
    notes = [Note("warning", _NO_TIME_ZONE)] * (not timezone)
    logger_files, options = {}, read_options(args, timezone or "UTC")
    for path in args.files:
        with isolated(notes, ""):
            logger_file = read_named(path, options)
            logger_files[_copied(path, args.folder / "exports")] = logger_file
            notes += [
                Note("warning", f"{path}: {warning}")
                for warning in refuse_implausible(logger_file, options).warnings
            ]
    status = tell(notes)
    if args.files and not logger_files:
        return status
    keys = {key: value for key in ("clock", "date_order", "time_column") if (value := getattr(args, key))}
    keys |= {"unit": options.units, "quantity": options.quantities}
    head = tomlkit.dumps({"name": name, "timezone": timezone or "UTC"}).strip()
    head += '  # CHECK: not known. Write it like "Europe/Helsinki"' * (not timezone)
    write_text(description, draft(head if answers else f"{head}\n{UNKNOWN_ZONE}", logger_files, keys))
    if answers:
        with editing(SiteFolder(args.folder), OWNER) as edit:
            edit.set(["zones", "floor"], zone_tables(answers))
    spots = args.folder / SPOTS_FILES[0]
    if not logger_files and not spots.exists():
        write_text(spots, SPOTS_HEADER)
    print(f"Drafted {description}.")
    if not answers:
        print("  - In it, give the slab's layers, covering and date of casting.")
    print("  - In it, say where each sensor is." if logger_files else f"  - Type any boreholes into {spots}.")
    print(f"Then: slabwatch run {args.folder}")
    print(f"Or do all of that in a browser: slabwatch serve {args.folder}")
    return min(status, 1)


def _computers_zone() -> str:
    """Return this computer's time zone. One that keeps UTC tells nothing of where the site is."""
    zone = get_localzone_name() or ""
    return "" if "/" not in zone or zone.startswith("Etc/") else zone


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
