"""List every RH channel with its point, so that one which nobody has placed cannot hide a wet slab.

A probe in concrete reads steadily, and one in a room's air swings through the day. So a channel's readings
tell whether it may be in a slab, whatever the description says. All the thresholds are ours.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from slabwatch.arrays import Floats, Times
from slabwatch.config.site import Site
from slabwatch.errors import Note, UnreadableError
from slabwatch.files import sha256_of, short_hash
from slabwatch.ingest.input_files import ALL_EXPORTS, find_files
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_file
from slabwatch.ingest.storing import is_ignored, matches
from slabwatch.messages import Message
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.logger_file import LoggerFile
from slabwatch.text.encoding import folded

STEADY_RH = 3.0  # the most points that a probe in concrete moves on a usual day
JUMP_RH = 2 * STEADY_RH  # the peaks of a room's air differ by less from day to day
SETTLING_TIME = np.timedelta64(6, "h")  # air seldom stays level for so long above its usual peak
RECENT_TIME = np.timedelta64(7, "D")  # from which a channel's usual day is taken
HIGHEST_RH = 120  # a saturated probe may show 112 %, and anything over this is an error code
HIGHEST_FRACTION = HIGHEST_RH / 100  # no air is so dry, so an RH up to this is written as a fraction
LAST_READINGS = 3  # whose median shows a rise that the day's median still hides


@dataclass(frozen=True)
class RhChannel:
    """One column of RH. The levels, in %, are filled in only where it is not known to be in a floor.

    Attributes:
        source: Its source, or its file if no source reads that.
        device, name: Which column it is.
        point: The point that names it, if any.
        steady_rh: Its level, if it reads as steadily as concrete does. See `steady_level`.
        is_stray: Whether it is in an export that no source reads.
        jump_rh: The level over which a reading has left the channel's usual daily swing.
        jumped_rh: Its last reading, if that is over `jump_rh`.
        since: When it last read clearly drier than it does now, or else its first time.
    """

    source: str
    device: str
    name: str
    point: str = ""
    steady_rh: float | None = None
    is_stray: bool = False
    jump_rh: float | None = None
    jumped_rh: float | None = None
    since: datetime | None = None

    @property
    def level_rh(self) -> float:
        """Return the RH of the concrete that the channel may be in, or 0 if it reads as air does."""
        return max(self.steady_rh or 0, self.jumped_rh or 0)

    @property
    def id(self) -> str:
        return channel_id(self.source, self.device, self.name)

    @property
    def title(self) -> str:
        """Return what the pages call the channel."""
        if self.point:
            return self.point
        if self.device or self.is_stray:
            return f"{self.device} {self.name}".strip()
        return f"{self.name} ({self.source})"


def channel_id(source: str, device: str, name: str) -> str:
    """Return the id under which the kept evidence knows a channel."""
    return short_hash(folded(source), folded(device), folded(name))


def as_percent(rh: Floats) -> Floats:
    """Return raw RH in per cent, where it may be written as a fraction."""
    return np.where(rh <= HIGHEST_FRACTION, 100 * rh, rh)


def with_levels(channel: RhChannel, times: Times, rh: Floats, as_of: datetime = datetime.max) -> RhChannel:
    """Return a channel that is in no zone, with the levels that tell whether it may be in a slab.

    Args:
        channel: The channel, without its levels.
        times, rh: Its raw readings, in order of time.
        as_of: Later readings are left out, unless it has no others.
    """
    times, rh = _usable_readings(times, rh, as_of)
    if not len(rh):
        return channel
    last_rh = rh[-1]
    jump_rh = round(_usual_peak(_recent_days(times, rh)) + JUMP_RH, 1)
    jumped_rh = None
    if last_rh > jump_rh:
        jumped_rh = round(float(last_rh), 1)
    drier_times = times[rh < last_rh - JUMP_RH]
    since = drier_times[-1] if len(drier_times) else times[0]
    return replace(
        channel,
        steady_rh=steady_level(times, rh),
        jump_rh=jump_rh,
        jumped_rh=jumped_rh,
        since=since.astype("datetime64[s]").item(),
    )


def steady_level(times: Times, rh: Floats) -> float | None:
    """Return the RH in % that a sensor now reads, or None if it swings from hour to hour as air does.

    A sensor may have been in the air until it was put into its hole. So it is enough that its last day
    was steady, or that it has stood above its usual daily peak for some hours.
    """
    times, rh = _usable_readings(times, rh, datetime.max)
    if not len(rh):
        return None
    days = _recent_days(times, rh)
    last_hours = rh[times >= times[-1] - SETTLING_TIME]
    is_settled = len(last_hours) > 1 and np.ptp(last_hours) <= STEADY_RH
    if is_settled and last_hours.min() > _usual_peak(days) + STEADY_RH:
        return round(float(np.median(last_hours)), 1)
    swings = [_swing(day) for day in days]
    if min(np.median(swings), swings[-1]) > STEADY_RH:
        return None
    last_day = days[-1]
    level_rh = max(np.median(last_day), np.median(last_day[-LAST_READINGS:]))
    return round(float(level_rh), 1)


def _swing(day: Floats) -> float:
    """Return a day's range of RH, without its highest and lowest tenth, so that a spike does not count."""
    return float(np.quantile(day, 0.9) - np.quantile(day, 0.1))


def _usual_peak(days: list[Floats]) -> float:
    """Return the median of the earlier days' peaks. A sensor in its first day has only its first reading."""
    *earlier_days, last_day = days
    if not earlier_days:
        return float(last_day[0])
    return float(np.median([day.max() for day in earlier_days]))


def _usable_readings(times: Times, rh: Floats, as_of: datetime) -> tuple[Times, Floats]:
    """Return a sensor's readings in % RH, up to `as_of` unless it has no others: its clock may be wrong."""
    is_reading = rh <= HIGHEST_RH
    is_used = is_reading & (times <= np.datetime64(as_of, "s"))
    if not is_used.any():
        is_used = is_reading
    return times[is_used], as_percent(rh[is_used])


def _recent_days(times: Times, rh: Floats) -> list[Floats]:
    """Return a sensor's last week, cut into days that end at its last reading, the oldest first."""
    is_recent = times > times[-1] - RECENT_TIME
    days_ago = (times[-1] - times[is_recent]).astype("m8[D]")
    day_starts = np.flatnonzero(np.diff(days_ago)) + 1
    return np.split(rh[is_recent], day_starts)


def stray_channels(
    folder: SiteFolder,
    site: Site,
    kept: KeptFiles,
    read_hashes: Collection[str],
    as_of: datetime,
    notes: list[Note],
) -> list[RhChannel]:
    """Return the RH channels of the files in exports/ that no source reads, while any slab is uncoated.

    Args:
        folder, site, kept: The site and its kept files.
        read_hashes: Those of the files that the sources have read. A copy of one is no stray.
        as_of: The time that the run judges the site at.
        notes: Gets a warning for each such file.
    """
    if all(site.is_coated(zone, as_of) for zone in site.slabs):
        return []
    strays = []
    for name in find_files(folder.path, ALL_EXPORTS):
        try:
            if _is_accounted_for(folder, site, name, read_hashes):
                continue
            logger_file = _read_stray(folder.path / name, site.timezone)
        except (OSError, UnreadableError):  # it may be a photo
            continue
        notes.append(Note("warning", Message("intake/stray_file", file=name)))
        source = kept.latest[name].source if name in kept.latest else name
        for channel in logger_file.channels:
            if channel.quantity == "rh":
                stray = RhChannel(source, channel.device, channel.own_name, is_stray=True)
                strays.append(with_levels(stray, channel.times, channel.values))
    return strays


def _is_accounted_for(folder: SiteFolder, site: Site, name: str, read_hashes: Collection[str]) -> bool:
    """Tell whether some source reads an export, has read a copy of it, or is told to ignore it."""
    sources = site.sources.values()
    if any(matches(name, source.files) for source in sources):
        return True
    sha256 = sha256_of(folder.path / name)
    return sha256 in read_hashes or any(is_ignored(name, sha256, source.ignore) for source in sources)


def _read_stray(path: Path, timezone: str) -> LoggerFile:
    """Read a file that has no source to say how. Its level matters more than the order of its dates."""
    try:
        return read_file(path, ReadOptions(timezone))
    except UnreadableError:
        return read_file(path, ReadOptions(timezone, date_order="dmy"))
