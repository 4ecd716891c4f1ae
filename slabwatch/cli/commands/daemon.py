"""`slabwatch daemon` starts Dagster's daemon and UI on a folder of sites."""

import importlib.util
import os
import re
import signal
import socket
import subprocess
import sys
from argparse import Namespace
from zoneinfo import ZoneInfo

from tzlocal import get_localzone_name

from slabwatch.errors import UsageError, log
from slabwatch.files import write_text

INSTANCE = """\
# Written once by slabwatch; yours to edit.
telemetry:
  enabled: false
nux:
  enabled: false
run_retries:
  enabled: true
concurrency:
  runs:
    max_concurrent_runs: {jobs}
    tag_concurrency_limits:
      - key: dagster/partition
        value: {{applyLimitPerUniqueValue: true}}
        limit: 1
retention:
  sensor:
    purge_after_days: 14
"""


def main(args: Namespace) -> int:
    if importlib.util.find_spec("dagster_webserver") is None:
        raise UsageError('the daemon needs Dagster\'s web server: pip install "slabwatch[daemon]".')
    if not args.sites.is_dir() or (args.sites / "site.toml").exists():
        raise UsageError(f"{args.sites} must be a folder that holds site folders.")
    if not (at := re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)", args.at)):
        raise UsageError(f'--at takes a time such as 02:00, not "{args.at}".')
    zone, home = args.timezone or get_localzone_name() or "UTC", args.sites.resolve() / ".dagster"
    try:
        ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        raise UsageError(f'--timezone takes a name such as Europe/Helsinki, not "{zone}".') from None
    try:
        socket.create_server(("127.0.0.1", args.port)).close()
    except (OSError, OverflowError):
        raise UsageError(f"port {args.port} cannot be used. Choose another with --port.") from None
    if not (home / "dagster.yaml").exists():
        write_text(home / "dagster.yaml", INSTANCE.format(jobs=os.cpu_count() or 1))
    environment = {
        "SLABWATCH_CRON": f"{int(at[2])} {int(at[1])} * * *",
        "OPENBLAS_NUM_THREADS": "1",
        **os.environ,
        **{"DAGSTER_HOME": str(home), "SLABWATCH_SITES": str(home.parent), "SLABWATCH_TIMEZONE": zone},
    }
    log.info(
        "Dagster's UI starts on http://127.0.0.1:%d. Sites run at %s %s and when they change.",
        args.port,
        args.at,
        zone,
    )
    command = [
        sys.executable,
        "-W",
        "ignore",
        "-m",
        "dagster",
        "dev",
        "-m",
        "slabwatch.engine.definitions",
    ]
    command += ["--host", "127.0.0.1", "--port", str(args.port)]
    command += ["--log-level", "info" if args.debug else "warning"]
    with subprocess.Popen(command, env=environment, cwd=home) as dagster:
        signal.signal(signal.SIGTERM, lambda *_: dagster.terminate())
        try:
            return min(abs(dagster.wait()), 1)
        except KeyboardInterrupt:  # Dagster has had it too
            dagster.wait()
            return 0
