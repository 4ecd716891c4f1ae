"""Read the options that say when the nightly run is."""

import os
import re
from argparse import Namespace
from datetime import datetime
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from tzlocal import get_localzone_name

from slabwatch.errors import UsageError, log

CRON_NAMES = {"@hourly": "0 * * * *", "@daily": "0 0 * * *", "@weekly": "0 0 * * 0", "@monthly": "0 0 1 * *"}


def night_of(args: Namespace) -> tuple[str, ZoneInfo]:
    """Return a cron expression, and its time zone."""
    if not (at := re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)", args.at)):
        raise UsageError(f'--at takes a time such as 02:00, not "{args.at}".')
    name, given = args.timezone or get_localzone_name() or "UTC", os.environ.get("SLABWATCH_CRON", "")
    try:
        zone = ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise UsageError(f'--timezone takes a name such as Europe/Helsinki, not "{name}".') from None
    cron = CRON_NAMES.get(given, given) or f"{int(at[2])} {int(at[1])} * * *"
    try:
        first = next(CronSim(cron, datetime.now(zone)))
    except (CronSimError, StopIteration):
        raise UsageError(
            f'SLABWATCH_CRON takes a cron expression such as "0 2 * * *", not "{cron}".'
        ) from None
    log.info(
        "Sites run when they change, and on schedule. The next time is %s %s.", f"{first:%F %H:%M}", zone
    )
    return cron, zone
