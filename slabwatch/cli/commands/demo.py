"""`slabwatch demo` writes the simulated example sites, and runs them."""

import shutil
from argparse import Namespace
from datetime import timedelta

from slabwatch.cli.commands.run import finish
from slabwatch.cli.main import EXAMPLES
from slabwatch.demo.sites import write_example
from slabwatch.errors import UsageError, log
from slabwatch.files import write_text
from slabwatch.pipelines.runner import Job, run_all
from slabwatch.pipelines.workers import usable_cores

MARK = ".written-by-slabwatch-demo"
REPLAYED_DAYS = (28, 14)  # before today, so that the forecast has a track record


def main(args: Namespace) -> int:
    jobs, folders = [], [args.folder / name for name in ([args.only] if args.only else EXAMPLES)]
    if foreign := [folder for folder in folders if folder.exists() and not (folder / MARK).exists()]:
        raise UsageError(f"{foreign[0]} is there already, and is not the demo's. Give another folder.")
    for folder in folders:
        log.info("Simulating %s", folder)
        shutil.rmtree(folder, ignore_errors=True)
        write_text(folder / MARK, "The next `slabwatch demo` replaces this folder.\n")
        last = write_example(folder.name, folder)
        today = folder.name == EXAMPLES[0]
        for days in REPLAYED_DAYS if today else ():
            list(run_all([Job(folder, f"{last - timedelta(days=days)}Z", notify=False)], 1))
        jobs.append(Job(folder, None if today or folder.name == EXAMPLES[1] else f"{last}Z", notify=False))
    status = finish(run_all(jobs, usable_cores()), [args.folder] * (len(jobs) > 1), len(jobs))
    print(f"\nAll of it is simulated. Start with: {(folders[0] / 'reports' / 'index.html').absolute()}")
    return status
