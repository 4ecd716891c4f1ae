"""Look up each point's raw values in the store, with its logger's clock corrected."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from slabwatch.arrays import Floats, to_seconds, to_times, within
from slabwatch.config.instruments import ClockCorrection
from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated, suggestion
from slabwatch.ingest.channels import common_unit, find_channels, measured_quantities, of_device, raw_series
from slabwatch.ingest.intake import Intake
from slabwatch.ingest.options import ReadOptions
from slabwatch.ingest.rh_channels import RhChannel, with_levels
from slabwatch.ingest.spots import SpotReading
from slabwatch.store import raw
from slabwatch.store.access import connect
from slabwatch.store.folder import SiteFolder
from slabwatch.store.raw import StoredChannel
from slabwatch.store.reasons import Reasons, read_reasons
from slabwatch.tables import Part

Key = tuple[str, str]  # point, quantity


class Column(NamedTuple):
    name: str
    unit: str  # that the files gave; empty if they gave none
    unit_is_given: bool  # in site.toml


@dataclass
class InputDoubts:
    """These parts of the files are missing or disputed, and might have shown a wet place."""

    unmapped: list[str] = field(default_factory=list)  # points whose columns were not found
    refused: list[str] = field(default_factory=list)  # points with RH readings that cannot be true
    vanished: list[str] = field(default_factory=list)  # points whose RH later exports lack
    disputed: dict[str, str] = field(default_factory=dict)  # by point, a wetter file that was overruled
    misdated_arrived: dict[str, datetime] = field(default_factory=dict)  # by point, when such readings came
    # By point, the periods of excluded RH readings that came after the reason for that.
    unexcused: dict[str, list[tuple[datetime, datetime]]] = field(default_factory=dict)
    refused_spots: list[tuple[str, str]] = field(default_factory=list)  # a file, and the zone if it is known
    refused_files: list[tuple[str, str]] = field(default_factory=list)  # a file, and its source

    def of_points(self, names: Collection[str]) -> "InputDoubts":
        return replace(
            self,
            unmapped=[name for name in self.unmapped if name in names],
            refused=[name for name in self.refused if name in names],
            vanished=[name for name in self.vanished if name in names],
            disputed={name: own for name, own in self.disputed.items() if name in names},
            misdated_arrived={name: own for name, own in self.misdated_arrived.items() if name in names},
            unexcused={name: own for name, own in self.unexcused.items() if name in names},
        )


@dataclass
class RawReadings:
    files: pd.DataFrame  # id, name, sha256, arrived, and the number among the kept files
    spots: list[SpotReading]
    doubts: InputDoubts
    reasons: Reasons
    series: dict[Key, Part] = field(default_factory=dict)  # time, raw, and the id of the file
    columns: dict[Key, Column] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    rh_channels: list[RhChannel] = field(default_factory=list)


def look_up(folder: SiteFolder, site: Site, intake: Intake, as_of: datetime) -> RawReadings:
    doubts = InputDoubts(refused_spots=intake.refused_spots, refused_files=intake.refused_files)
    with connect(folder) as db:
        files = intake.files.merge(raw.files(db)[["id", "kept"]], how="left")
        found = RawReadings(files, intake.spots, doubts, read_reasons(folder))
        stored = {source: raw.channels(db, source) for source in site.sources}
        channels, unmapped = _map_points(site, stored, found.notes)
        named = {channel.id for own in channels.values() for channel in own}
        unnamed = [
            (source, one)
            for source, own in stored.items()
            for one in own
            if one.quantity == "rh" and one.id not in named and not site.sources[source].service
        ]
        values = raw.values(db, named | {one.id for _, one in unnamed})
        vanished, overruled = raw.vanished(db, as_of), raw.wetter_overruled(db)
    for (name, quantity), own in channels.items():
        with isolated(found.notes, f"site.toml: points.{name}.{quantity}"):
            source = site.sources[site.points[name].source]
            is_given = bool(ReadOptions.of(source, site.timezone).unit_of(own[0]))
            found.columns[name, quantity] = Column(own[0].name, common_unit(quantity, own), is_given)
            found.series[name, quantity] = _clock_corrected(raw_series(own, values), source.clock_corrections)
            newest = max(own, key=lambda one: values[one.id]["time"][-1:].tolist())
            closed = any(entry.covers(as_of) for entry in site.excluded(name, quantity))
            if newest.id in vanished and source.files and not closed:
                doubts.vanished += [name] * (quantity == "rh")
                found.notes.append(_vanished(name, quantity, newest, site.local(vanished[newest.id])))
            wetter = [overruled[one.id] for one in own if one.id in overruled]
            if wetter and quantity == "rh":
                doubts.disputed[name] = wetter[0]
    doubts.unmapped = sorted(unmapped | {name for name, _ in channels.keys() - found.series.keys()})
    found.rh_channels = [*_rh_channels(site, channels, unnamed, values, as_of), *intake.strays]
    return found


def _rh_channels(
    site: Site,
    channels: dict[Key, list[StoredChannel]],
    unnamed: list[tuple[str, StoredChannel]],
    values: dict[int, Part],
    as_of: datetime,
) -> Iterator[RhChannel]:
    def measured(channel: RhChannel, own: list[StoredChannel]) -> RhChannel:
        newest = max((values[one.id] for one in own), key=lambda rows: rows["time"][-1:].tolist())
        return with_levels(channel, newest["time"], newest["raw"], as_of)

    def ending(one: StoredChannel) -> tuple[object, ...]:
        return one.name, *values[one.id]["time"][-1:], *values[one.id]["raw"][-20:]

    named = {point: own for (point, quantity), own in channels.items() if quantity == "rh"}
    for point, own in named.items():
        for stored in own:
            channel = RhChannel(site.points[point].source, stored.device, stored.name, point)
            yield measured(channel, own) if site.setting(point) in ("indoor", "unplaced") else channel
    # Two sources may read one file, each for its own points.
    endings = {ending(one) for own in named.values() for one in own}
    for source, one in unnamed:
        if ending(one) not in endings:
            yield measured(RhChannel(source, one.device, one.name), [one])


def _vanished(point: str, quantity: str, channel: StoredChannel, last: datetime) -> Note:
    return Note(
        "warning",
        f"{point} {quantity}: the exports go on after {last:%Y-%m-%d %H:%M} without its column "
        f'"{channel.name}". If the column has a new name, give that a point too. Otherwise check the sensor.',
    )


def _no_device(site: Site, name: str, channels: list[StoredChannel]) -> Note:
    """A live device may be yet to send, so its absence is no mistake."""
    point = site.points[name]
    cure = suggestion(point.device or "", dict.fromkeys(one.device for one in channels if one.device))
    if site.sources[point.source].live:
        return Note(
            "warning", f'site.toml: points.{name}: nothing has come from the device "{point.device}". {cure}'
        )
    return Note("mistake", f'site.toml: points.{name}: there is no device "{point.device}". {cure}')


def _map_points(
    site: Site, stored: dict[str, list[StoredChannel]], notes: list[Note]
) -> tuple[dict[Key, list[StoredChannel]], set[str]]:
    channels, unmapped = {}, set()
    for name, point in site.points.items():
        quantities, before, own = [], len(notes), of_device(point, stored[point.source])
        if stored[point.source] and not own:
            notes.append(_no_device(site, name, stored[point.source]))
        with isolated(notes, f"site.toml: points.{name}"):
            quantities = measured_quantities(point, own) if own else []
        for quantity in quantities:
            with isolated(notes, f"site.toml: points.{name}.{quantity}"):
                channels[name, quantity] = find_channels(point, quantity, own)
        if len(notes) > before or not quantities:
            unmapped.add(name)
    return channels, unmapped


def _clock_corrected(rows: Part, corrections: list[ClockCorrection]) -> Part:
    if not corrections:
        return rows
    times = rows["time"]
    minutes = np.zeros(len(times))
    for entry in corrections:
        added: Floats | float = entry.add_minutes
        if entry.add_minutes_at_end is not None:
            added = np.interp(
                to_seconds(times),
                to_seconds([entry.start, entry.until]),
                [entry.add_minutes, entry.add_minutes_at_end],
            )
        minutes += within(times, entry.start, entry.until) * added
    corrected = to_times(to_seconds(times) + 60 * minutes)
    order = np.argsort(corrected, kind="stable")
    return {name: column[order] for name, column in (rows | {"time": corrected}).items()}
