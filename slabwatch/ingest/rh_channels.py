"""List every RH channel with its point, so that one which nobody has placed cannot hide a wet slab."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pandas as pd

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
WEEK = np.timedelta64(7, "D")


@dataclass(frozen=True)
class RhChannel:
    source: str  # or the file, if no source reads it
    device: str
    name: str
    point: str = ""
    steady_rh: float | None = None  # where its point is not in a zone; see `steady_level`
    is_stray: bool = False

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


def steady_level(times: Times, rh: Floats, as_of: datetime = datetime.max) -> float | None:
    """Return the RH of a sensor's last day, or None if it swings from hour to hour as air does.

    Readings after `as_of` are left out, unless it has no others: its clock may be wrong.
    """
    known = rh <= 120  # anything higher is an error code
    dated = known & (times <= np.datetime64(as_of, "s"))
    if not (used := dated if dated.any() else known).any():
        return None
    used &= times > times[used][-1] - WEEK
    times, rh = times[used], rh[used]
    days = pd.Series(as_percent(rh)).groupby((times[-1] - times).astype("m8[D]"))
    is_steady = (days.quantile(0.9) - days.quantile(0.1)).median() <= STEADY_RH
    return round(float(days.median().iloc[0]), 1) if is_steady else None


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
            found += [
                RhChannel(source, one.device, one.own_name, "", steady_level(one.times, one.values), True)
                for one in logger_file.channels
                if one.quantity == "rh"
            ]
    return found
