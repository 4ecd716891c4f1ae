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
    """Return the nightly run's cron expression and its time zone. SLABWATCH_CRON overrides --at."""
    cron = _cron_of_time(args.at)
    zone = _time_zone(args.timezone or get_localzone_name() or "UTC")
    override = os.environ.get("SLABWATCH_CRON")
    if override:
        cron = CRON_NAMES.get(override, override)
    try:
        next_time = next(CronSim(cron, datetime.now(zone)))
    except (CronSimError, StopIteration):
        raise UsageError(
            f'SLABWATCH_CRON takes a cron expression such as "0 2 * * *", not "{cron}".'
        ) from None
    log.info(
        "Sites run when they change, and on schedule. The next time is %s %s.", f"{next_time:%F %H:%M}", zone
    )
    return cron, zone


def _cron_of_time(time_of_day: str) -> str:
    match = re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)", time_of_day)
    if not match:
        raise UsageError(f'--at takes a time such as 02:00, not "{time_of_day}".')
    hour, minute = match.groups()
    return f"{int(minute)} {int(hour)} * * *"


def _time_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise UsageError(f'--timezone takes a name such as Europe/Helsinki, not "{name}".') from None
