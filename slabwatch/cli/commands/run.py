"""`slabwatch run` is the main job."""

from argparse import Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path

from slabwatch.cli.commands.verdict import print_verdict
from slabwatch.cli.printing import tell
from slabwatch.config.base import parse_moment
from slabwatch.engine.fleet import Job, Outcome, run_all
from slabwatch.errors import Note, UsageError, isolated, log
from slabwatch.store.folder import SiteFolder, find_sites


def main(args: Namespace) -> int:
    if args.as_of is not None:
        parse_moment(args.as_of, "--as-of")
    if args.jobs < 1 or (args.cluster and args.jobs > 1):
        raise UsageError("give either --jobs, with 1 or more, or --cluster.")
    lost: list[Note] = []
    jobs, parents = dict[Path, Job](), []
    for path in args.paths:
        with isolated(lost, ""):
            found = find_sites(path)
            jobs |= {
                folder.path.resolve(): Job(folder.path, args.as_of, not args.no_notices) for folder in found
            }
            parents += [path] * (found[0].path.parent == path and found[0].path != path)
    unfound = tell(lost)
    if not jobs:
        return unfound
    return max(
        finish(run_all(list(jobs.values()), args.jobs, args.cluster), parents, len(jobs)), min(unfound, 1)
    )


def finish(outcomes: Iterable[Outcome], parents: Sequence[Path], count: int) -> int:
    """Print each site's outcome, and write the digest of each folder of sites. Returns the exit status."""
    statuses = set()
    for done, outcome in enumerate(outcomes, 1):
        for verdict in outcome.verdicts or []:
            print_verdict(verdict, brief=True)
        if outcome.verdicts is not None:
            print(f"Report: {SiteFolder(outcome.path).report.absolute()}", flush=True)
        named = count > 1 and not any(note.text.startswith(str(outcome.path)) for note in outcome.notes)
        statuses.add(tell(outcome.notes, f"{outcome.path}: " * named))
        if count > 1:
            log.info("%d of %d sites done", done, count)
    notes: list[Note] = []
    for parent in parents:
        with isolated(notes, "The digest"):
            from slabwatch.dashboards.overview import write_digest

            print(f"All sites: {write_digest(parent).absolute()}")
    # Among several sites, one that is wrong is one that was refused while the rest were done.
    return 2 if statuses == {2} else min(max(*statuses, tell(notes)), 1)
