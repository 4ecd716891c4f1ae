"""`slabwatch run` is the main job."""

from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from slabwatch.cli.commands.verdict import print_briefly
from slabwatch.cli.printing import tell
from slabwatch.errors import Note, UsageError, isolated, log
from slabwatch.messages import counted
from slabwatch.pipelines.cluster import cluster_workers
from slabwatch.pipelines.runner import Job, Run, run_all
from slabwatch.pipelines.workers import usable_cores
from slabwatch.store.archived import is_archived
from slabwatch.store.folder import SiteFolder, find_sites
from slabwatch.verdict.freshness import current_verdicts


def main(args: Namespace) -> int:
    if args.as_of is not None:
        from slabwatch.config.base import parse_moment

        parse_moment(args.as_of, "--as-of")
    if args.jobs is not None and (args.jobs < 1 or (args.cluster and args.jobs > 1)):
        raise UsageError("give either --jobs, with 1 or more, or --cluster.")
    notes: list[Note] = []
    jobs_by_folder: dict[Path, Job] = {}  # so that a site that is named twice runs once
    folders_of_sites = []
    for path in args.paths:
        with isolated(notes, ""):
            sites = find_sites(path)
            jobs_by_folder |= _jobs(sites, args)
            if sites[0].path != path and sites[0].path.parent == path:
                folders_of_sites.append(path)
    status_of_paths = tell(notes)
    if not jobs_by_folder:
        return status_of_paths

    jobs = list(jobs_by_folder.values())
    with ExitStack() as stack:
        if args.cluster:
            workers = stack.enter_context(cluster_workers(args.cluster, len(jobs)))
            runs = run_all(jobs, 1, workers)
        else:
            runs = run_all(jobs, args.jobs or usable_cores())
        status = finish(runs, folders_of_sites, len(jobs))
    return max(status, min(status_of_paths, 1))


def _jobs(sites: Sequence[SiteFolder], args: Namespace) -> dict[Path, Job]:
    """Return a job for each site that is not archived, by its folder."""
    jobs = {}
    for site in sites:
        if is_archived(site):
            log.info("%s is archived, so it is not run. `slabwatch archive --reopen` opens it.", site.path)
            continue
        job = Job(site.path, args.as_of, notify=not args.no_notices)
        if args.cluster:
            job = replace(job, path=site.path.absolute(), origin="cluster")
        jobs[site.path.resolve()] = job
    return jobs


def finish(runs: Iterable[Run], folders_of_sites: Sequence[Path], site_count: int) -> int:
    """Print each site's outcome, write the digest of each folder of sites, and return the exit status."""
    statuses = set()
    for done_count, run in enumerate(runs, 1):
        statuses.add(_print_outcome(run, is_one_of_many=site_count > 1))
        if site_count > 1:
            log.info("%d of %s done", done_count, counted(site_count, "site|sites"))
    notes: list[Note] = []
    for folder in folders_of_sites:
        with isolated(notes, "The digest"):
            from slabwatch.dashboards.overview import write_digest

            print(f"All sites: {write_digest(folder).absolute()}")
    if statuses == {2}:
        return 2
    # Among several sites, one that is wrong is one that was refused while the rest were done.
    worst = max(*statuses, tell(notes))
    return min(worst, 1)


def _print_outcome(run: Run, is_one_of_many: bool) -> int:
    """Print a site's verdicts and notes, and return its exit status."""
    if not run.has_failed:
        with isolated(run.notes, ""):
            print_briefly(current_verdicts(run.folder).verdicts)
        print(f"Report: {run.folder.report.absolute()}", flush=True)
    notes_name_the_site = any(note.text.startswith(str(run.job.path)) for note in run.notes)
    if is_one_of_many and not notes_name_the_site:
        return tell(run.notes, prefix=f"{run.job.path}: ")
    return tell(run.notes)
