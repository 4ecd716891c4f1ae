"""Read the options that say when the nightly run is."""

import re
from argparse import Namespace
from datetime import time
from zoneinfo import ZoneInfo

from tzlocal import get_localzone_name

from slabwatch.errors import UsageError


def night_of(args: Namespace) -> tuple[time, ZoneInfo]:
    if not (at := re.fullmatch(r"([01]?\d|2[0-3])[:.]([0-5]\d)", args.at)):
        raise UsageError(f'--at takes a time such as 02:00, not "{args.at}".')
    zone = args.timezone or get_localzone_name() or "UTC"
    try:
        return time(int(at[1]), int(at[2])), ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        raise UsageError(f'--timezone takes a name such as Europe/Helsinki, not "{zone}".') from None
