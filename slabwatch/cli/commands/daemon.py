"""`slabwatch daemon` starts Dagster's daemon and UI on a folder of sites."""

import importlib.util
import os
import signal
import socket
import subprocess
import sys
import time
from argparse import Namespace

from slabwatch.cli.nights import night_of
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
    (at, zone), home = night_of(args), args.sites.resolve() / ".dagster"
    try:
        socket.create_server(("127.0.0.1", args.port)).close()
    except (OSError, OverflowError):
        raise UsageError(f"port {args.port} cannot be used. Choose another with --port.") from None
    if not (home / "dagster.yaml").exists():
        write_text(home / "dagster.yaml", INSTANCE.format(jobs=os.cpu_count() or 1))
    environment = {
        "SLABWATCH_CRON": f"{at.minute} {at.hour} * * *",
        "OPENBLAS_NUM_THREADS": "1",
        **os.environ,
        **{"DAGSTER_HOME": str(home), "SLABWATCH_SITES": str(home.parent), "SLABWATCH_TIMEZONE": zone.key},
        "SLABWATCH_STARTED_S": str(time.time()),
    }
    log.info("Dagster's UI starts on http://127.0.0.1:%d.", args.port)
    log.info("Sites run at %s %s, and when they change.", f"{at:%H:%M}", zone)
    command = [sys.executable, "-W", "ignore", "-m", "dagster", "dev", "-m", "slabwatch.engine.definitions"]
    command += ["--host", "127.0.0.1", "--port", str(args.port)]
    command += ["--log-level", "info" if args.debug else "warning"]
    # A script's background job ignores SIGINT. Dagster would inherit that, and treat SIGTERM alike.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, env=environment, cwd=home) as dagster:
        signal.signal(signal.SIGTERM, lambda *_: dagster.terminate())
        try:
            return int(dagster.wait() not in (0, -signal.SIGTERM))
        except KeyboardInterrupt:  # Dagster has had it too
            dagster.wait()
            return 0
