"""slabwatch run"""

from argparse import Namespace
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from slabwatch.cli.main import tell
from slabwatch.cli.verdict import print_verdict
from slabwatch.description.base import parse_moment
from slabwatch.description.site import load_site
from slabwatch.errors import Note, isolated
from slabwatch.store.folder import find_sites
from slabwatch.store.summary import read_summary


def main(args: Namespace) -> int:
    return run_paths(args.paths, args.as_of)


def run_paths(paths: Sequence[Path], as_of: str | None = None) -> int:
    if as_of is not None:
        parse_moment(as_of, "--as-of")
    lost: list[Note] = []
    folders = {}
    for path in paths:
        with isolated(lost, ""):
            folders |= {folder.path.resolve(): folder for folder in find_sites(path)}
    statuses = [tell(lost)] * len(lost)
    for folder in folders.values():
        notes: list[Note] = []
        with isolated(notes, ""):
            site = load_site(folder.path)
            moment: datetime | None = parse_moment(as_of, "--as-of", site.zone_info) if as_of else None
            from slabwatch.pipelines.runner import run_site  # Dagster takes seconds to import

            notes += run_site(folder, moment)
            for verdict in read_summary(folder, "verdicts")["zones"]:
                print_verdict(verdict, brief=True)
            print(f"Report: {folder.report.absolute()}", flush=True)
        named = len(folders) > 1 and not any(note.text.startswith(str(folder.path)) for note in notes)
        statuses.append(tell(notes, f"{folder.path}: " * named))
    # Among several sites, one that is wrong is one that was refused while the rest were done.
    return 2 if set(statuses) == {2} else min(max(statuses), 1)
