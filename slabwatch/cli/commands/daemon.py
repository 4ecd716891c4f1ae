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
    night = night_of(args)
    _check_port(args.port)
    home = args.sites.resolve() / ".dagster"
    _make_instance(home)
    log.info("Dagster's UI starts on http://127.0.0.1:%d.", args.port)
    command = _dagster_command(args.port, args.debug)
    # A script's background job ignores SIGINT. Dagster would inherit that, and treat SIGTERM alike.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # A server on the same folder may be taking the brokers' messages.
    scheduler = Scheduler(home.parent, Schedule(night=night), subscribes=False)
    with subprocess.Popen(command, env=_environment(home), cwd=home) as dagster, closing(scheduler):
        signal.signal(signal.SIGTERM, lambda *_: dagster.terminate())
        scheduler.open(usable_cores())
        try:
            exit_code = dagster.wait()
        except KeyboardInterrupt:  # Dagster has had it too
            dagster.wait()
            return 0
    if exit_code in (0, -signal.SIGTERM):
        return 0
    return 1


def _check_port(port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except (OSError, OverflowError):
        raise UsageError(f"port {port} cannot be used. Choose another with --port.") from None


def _make_instance(home: Path) -> None:
    """Make the folder in which Dagster keeps its settings and its history of runs."""
    if not (home / "dagster.yaml").exists():
        write_text(home / "dagster.yaml", INSTANCE.format(jobs=usable_cores()))
    # The first of two processes that open a new instance must be alone.
    dg.DagsterInstance.local_temp(str(home)).dispose()


def _environment(home: Path) -> dict[str, str]:
    """Return Dagster's environment. It starts in another folder, so the users' asset files get full paths."""
    asset_files = os.environ.get(VARIABLE, "").split(os.pathsep)
    full_paths = [str(Path(file).absolute()) for file in asset_files if file]
    return os.environ | {
        "DAGSTER_HOME": str(home),
        "SLABWATCH_SITES": str(home.parent),
        VARIABLE: os.pathsep.join(full_paths),
    }


def _dagster_command(port: int, debug: bool) -> list[str]:
    command = [sys.executable, "-W", "ignore", "-m", "dagster", "dev"]
    command += ["-m", "slabwatch.pipelines.definitions"]
    command += ["--host", "127.0.0.1", "--port", str(port)]
    command += ["--log-level", "info" if debug else "warning"]
    return command
