"""`slabwatch daemon` runs a folder of sites as `host` does, and shows them in Dagster's UI."""

import importlib.util
import os
import signal
import socket
import subprocess
import sys
from argparse import Namespace
from contextlib import closing
from pathlib import Path

import dagster as dg

from slabwatch.cli.nights import night_of
from slabwatch.errors import UsageError, log
from slabwatch.files import write_text
from slabwatch.hosting.scheduler import Scheduler
from slabwatch.pipelines.assets.own import VARIABLE
from slabwatch.pipelines.schedule import Schedule
from slabwatch.pipelines.workers import usable_cores

INSTANCE = """\
# Written once by slabwatch; yours to edit.
telemetry:
  enabled: false
nux:
  enabled: false
concurrency:
  runs:
    max_concurrent_runs: {jobs}
"""


def main(args: Namespace) -> int:
    if importlib.util.find_spec("dagster_webserver") is None:
        raise UsageError('the daemon needs Dagster\'s web server: pip install "slabwatch[daemon]".')
    if not args.sites.is_dir() or (args.sites / "site.toml").exists():
        raise UsageError(f"{args.sites} must be a folder that holds site folders.")
    night, home = night_of(args), args.sites.resolve() / ".dagster"
    try:
        socket.create_server(("127.0.0.1", args.port)).close()
    except (OSError, OverflowError):
        raise UsageError(f"port {args.port} cannot be used. Choose another with --port.") from None
    if not (home / "dagster.yaml").exists():
        write_text(home / "dagster.yaml", INSTANCE.format(jobs=usable_cores()))
    # The first of two processes that open a new instance must be alone.
    dg.DagsterInstance.local_temp(str(home)).dispose()
    environment = os.environ | {"DAGSTER_HOME": str(home), "SLABWATCH_SITES": str(home.parent)}
    environment[VARIABLE] = os.pathsep.join(
        str(Path(file).absolute()) for file in environment.get(VARIABLE, "").split(os.pathsep) if file
    )
    log.info("Dagster's UI starts on http://127.0.0.1:%d.", args.port)
    command = [
        sys.executable,
        "-W",
        "ignore",
        "-m",
        "dagster",
        "dev",
        "-m",
        "slabwatch.pipelines.definitions",
    ]
    command += ["--host", "127.0.0.1", "--port", str(args.port)]
    command += ["--log-level", "info" if args.debug else "warning"]
    # A script's background job ignores SIGINT. Dagster would inherit that, and treat SIGTERM alike.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # A server on the same folder may be taking the brokers' messages.
    scheduler = Scheduler(home.parent, Schedule(night=night), subscribes=False)
    with subprocess.Popen(command, env=environment, cwd=home) as dagster, closing(scheduler):
        signal.signal(signal.SIGTERM, lambda *_: dagster.terminate())
        scheduler.open(usable_cores())
        try:
            return int(dagster.wait() not in (0, -signal.SIGTERM))
        except KeyboardInterrupt:  # Dagster has had it too
            dagster.wait()
            return 0
