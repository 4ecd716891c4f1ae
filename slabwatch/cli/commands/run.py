"""`slabwatch run` is the main job."""

from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from slabwatch.cli.commands.verdict import print_briefly
from slabwatch.cli.printing import tell
from slabwatch.errors import Note, UsageError, isolated, log
from slabwatch.pipelines.cluster import cluster_workers
from slabwatch.pipelines.runner import Job, Run, run_all
from slabwatch.pipelines.workers import usable_cores
from slabwatch.store.archived import is_archived
from slabwatch.store.folder import find_sites
from slabwatch.verdict.freshness import current_verdicts


def main(args: Namespace) -> int:
    if args.as_of is not None:
        from slabwatch.config.base import parse_moment

        parse_moment(args.as_of, "--as-of")
    if args.jobs is not None and (args.jobs < 1 or (args.cluster and args.jobs > 1)):
        raise UsageError("give either --jobs, with 1 or more, or --cluster.")
    lost: list[Note] = []
    jobs, parents = dict[Path, Job](), []
    for path in args.paths:
        with isolated(lost, ""):
            found = find_sites(path)
            for folder in filter(is_archived, found):
                log.info(
                    "%s is archived, so it is not run. `slabwatch archive --reopen` opens it.", folder.path
                )
            for site in (folder.path for folder in found if not is_archived(folder)):
                job = Job(site, args.as_of, not args.no_notices)
                jobs[site.resolve()] = (
                    replace(job, path=site.absolute(), origin="cluster") if args.cluster else job
                )
            parents += [path] * (found[0].path.parent == path and found[0].path != path)
    unfound = tell(lost)
    if not jobs:
        return unfound
    with ExitStack() as stack:
        workers = stack.enter_context(cluster_workers(args.cluster, len(jobs))) if args.cluster else []
        runs = run_all(list(jobs.values()), 1 if args.cluster else args.jobs or usable_cores(), workers)
        return max(finish(runs, parents, len(jobs)), min(unfound, 1))


def finish(runs: Iterable[Run], parents: Sequence[Path], count: int) -> int:
    """Print each site's outcome, and write the digest of each folder of sites. Returns the exit status."""
    statuses = set()
    for done, run in enumerate(runs, 1):
        if not run.has_failed:
            with isolated(run.notes, ""):
                print_briefly(current_verdicts(run.folder).verdicts)
            print(f"Report: {run.folder.report.absolute()}", flush=True)
        named = count > 1 and not any(note.text.startswith(str(run.job.path)) for note in run.notes)
        statuses.add(tell(run.notes, f"{run.job.path}: " * named))
        if count > 1:
            log.info("%d of %d sites done", done, count)
    notes: list[Note] = []
    for parent in parents:
        with isolated(notes, "The digest"):
            from slabwatch.dashboards.overview import write_digest

            print(f"All sites: {write_digest(parent).absolute()}")
    # Among several sites, one that is wrong is one that was refused while the rest were done.
    return 2 if statuses == {2} else min(max(*statuses, tell(notes)), 1)
