"""List every RH channel with its point, so that one which nobody has placed cannot hide a wet slab."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from slabwatch.arrays import Floats, Times
from slabwatch.config.site import Site
from slabwatch.errors import Note, UnreadableError
from slabwatch.files import sha256_of, short_hash
from slabwatch.ingest.input_files import ALL_EXPORTS, find_files
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.reader import read_file
from slabwatch.ingest.storing import is_ignored, matches
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.text.encoding import folded

STEADY_RH = 3.0  # the most that a probe in concrete moves on a usual day
JUMP_RH = 2 * STEADY_RH  # ours: the peaks of a room's air differ by less from day to day
SETTLED = np.timedelta64(6, "h")  # ours: air seldom stays level for so long above its usual peak
WEEK = np.timedelta64(7, "D")


@dataclass(frozen=True)
class RhChannel:
    source: str  # or the file, if no source reads it
    device: str
    name: str
    point: str = ""
    steady_rh: float | None = None  # where its point is not in a zone; see `steady_level`
    is_stray: bool = False
    jump_rh: float | None = None  # over which a reading has left the channel's usual swing
    jumped_rh: float | None = None  # its last reading, if that has
    since: datetime | None = None  # when it last read clearly drier than it does now

    @property
    def level_rh(self) -> float:
        """Return the RH of the concrete that it may be in, or 0 if it reads as air does."""
        return max(self.steady_rh or 0, self.jumped_rh or 0)

    @property
    def id(self) -> str:
        return channel_id(self.source, self.device, self.name)

    @property
    def title(self) -> str:
        if self.point or self.device or self.is_stray:
            return self.point or f"{self.device} {self.name}".strip()
        return f"{self.name} ({self.source})"


def channel_id(source: str, device: str, name: str) -> str:
    return short_hash(*map(folded, (source, device, name)))


def as_percent(rh: Floats) -> Floats:
    """Return raw RH in per cent, where it may be written as a fraction."""
    return np.where(rh <= 1.2, 100 * rh, rh)


def with_levels(channel: RhChannel, times: Times, rh: Floats, as_of: datetime = datetime.max) -> RhChannel:
    """Return a channel that is in no zone, with what its readings tell of where it may be."""
    times, rh = _known(times, rh, as_of)
    if not len(rh):
        return channel
    jump_rh = round(_usual_peak(_last_days(times, rh)) + JUMP_RH, 1)
    drier = np.flatnonzero(rh < rh[-1] - JUMP_RH)
    since = times[drier[-1] if len(drier) else 0].astype("datetime64[s]").item()
    jumped_rh = round(float(rh[-1]), 1) if rh[-1] > jump_rh else None
    return replace(
        channel, steady_rh=steady_level(times, rh), jump_rh=jump_rh, jumped_rh=jumped_rh, since=since
    )


def steady_level(times: Times, rh: Floats) -> float | None:
    """Return the RH that a sensor now reads, unless it swings from hour to hour as air does.

    A sensor may have been in the air until it was put into its hole. So it is enough that its last day
    was steady, or that it has stood above its usual daily peak for some hours.
    """
    times, rh = _known(times, rh, datetime.max)
    if not len(rh):
        return None
    days = _last_days(times, rh)
    swings = [np.quantile(day, 0.9) - np.quantile(day, 0.1) for day in days]
    last_hours = rh[times >= times[-1] - SETTLED]
    is_settled = len(last_hours) > 1 and np.ptp(last_hours) <= STEADY_RH
    if is_settled and last_hours.min() > _usual_peak(days) + STEADY_RH:
        return round(float(np.median(last_hours)), 1)
    if min(np.median(swings), swings[-1]) > STEADY_RH:
        return None
    return round(float(max(np.median(days[-1]), np.median(days[-1][-3:]))), 1)


def _usual_peak(days: list[Floats]) -> float:
    """Return the median of the earlier days' peaks. A sensor in its first day has only its first reading."""
    peaks = [day.max() for day in days[:-1]] or [days[0][0]]
    return float(np.median(peaks))


def _known(times: Times, rh: Floats, as_of: datetime) -> tuple[Times, Floats]:
    """Return a sensor's readings in % RH, up to `as_of` unless it has no others: its clock may be wrong."""
    known = rh <= 120  # anything higher is an error code
    dated = known & (times <= np.datetime64(as_of, "s"))
    used = dated if dated.any() else known
    return times[used], as_percent(rh[used]) if used.any() else rh[used]


def _last_days(times: Times, rh: Floats) -> list[Floats]:
    """Return a sensor's last week, cut into days that end at its last reading, oldest first."""
    recent = times > times[-1] - WEEK
    days_ago = (times[-1] - times[recent]).astype("m8[D]")
    return np.split(rh[recent], np.flatnonzero(np.diff(days_ago)) + 1)


def stray_channels(
    folder: SiteFolder, site: Site, kept: KeptFiles, read: Collection[str], as_of: datetime, notes: list[Note]
) -> list[RhChannel]:
    """Return the RH channels of the files in exports/ that no source reads. `read` has the others' hashes."""
    patterns = [pattern for keys in site.sources.values() for pattern in keys.files]
    ignore = [pattern for keys in site.sources.values() for pattern in keys.ignore]
    is_drying, found = any(not site.is_coated(zone, as_of) for zone in site.slabs), []
    for name in find_files(folder.path, ALL_EXPORTS) if is_drying else ():
        with suppress(OSError, UnreadableError):  # it may be a photo
            if matches(name, patterns) or (sha256 := sha256_of(folder.path / name)) in read:
                continue
            if is_ignored(name, sha256, ignore):
                continue
            try:
                logger_file = read_file(folder.path / name, options := ReadOptions(site.timezone))
            except UnreadableError:
                logger_file = read_file(folder.path / name, replace(options, date_order="dmy"))
            notes.append(Note("warning", f"{name} has readings, but no source reads it."))
            source = kept.latest[name].source if name in kept.latest else name
            for read_channel in logger_file.channels:
                if read_channel.quantity == "rh":
                    channel = RhChannel(source, read_channel.device, read_channel.own_name, is_stray=True)
                    found.append(with_levels(channel, read_channel.times, read_channel.values))
    return found
