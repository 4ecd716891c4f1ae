"""Offer the live devices and the loggers' channels that no point names."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from duckdb import DuckDBPyConnection

from slabwatch.config.site import Site
from slabwatch.editing.description import Edit
from slabwatch.ingest.channels import unnamed_devices
from slabwatch.ingest.draft import SuggestedSensor, free_key, suggest_sensors
from slabwatch.ingest.rh_channels import channel_id
from slabwatch.store import raw
from slabwatch.store.access import connect
from slabwatch.store.folder import SiteFolder
from slabwatch.store.logger_file import Channel, LoggerFile
from slabwatch.text.encoding import folded

MAX_OFFERED = 40  # at a time
FIRST_SOURCE = "gateway"  # the name of a live source that the pages add
_UNITS = {"temperature": "°C", "rh": "%"}  # as they are stored


@dataclass(frozen=True)
class Offer:
    """A sensor that could be given a point."""

    source: str
    sensor: SuggestedSensor


def offers(folder: SiteFolder, site: Site, unnamed: Collection[str]) -> list[Offer]:
    """Return the sensors that the last run took in and no point names.

    Args:
        folder: The site's.
        site: Its description.
        unnamed: The ids of the RH channels that no point names. Their devices may have other points.
    """
    if not folder.database.exists():
        return []
    offered = []
    taken_names = set(map(folded, site.points))
    with connect(folder) as db:
        stored = {source: raw.channels(db, source) for source in site.sources}
        new_devices = unnamed_devices(site, stored)
        devices = list(dict.fromkeys(new_devices + _devices_with(unnamed, stored)))
        for source, device in devices[:MAX_OFFERED]:
            channels = [channel for channel in stored[source] if channel.device == device]
            for sensor in suggest_sensors(device or source, _as_logger_file(db, channels), set()):
                rh_channel = sensor.channels.get("rh")
                has_unnamed_rh = rh_channel and channel_id(source, device, rh_channel.name) in unnamed
                if (source, device) in new_devices or has_unnamed_rh:
                    offered.append(Offer(source, _as_new_point(sensor, device, taken_names)))
    return offered


def _devices_with(
    channel_ids: Collection[str], stored: dict[str, list[raw.StoredChannel]]
) -> list[tuple[str, str]]:
    """Return the source and the device of each of some channels."""
    devices = []
    for source, channels in stored.items():
        for channel in channels:
            if channel_id(source, channel.device, channel.name) in channel_ids:
                devices.append((source, channel.device))
    return devices


def _as_logger_file(db: DuckDBPyConnection, channels: list[raw.StoredChannel]) -> LoggerFile:
    """Return stored channels as if they came from a file, so that their sensors are found in the same way."""
    series_by_id = raw.values(db, [channel.id for channel in channels])
    file_channels = []
    for channel in channels:
        series = series_by_id[channel.id]
        file_channel = Channel(
            name=channel.name,
            header=channel.header,
            quantity=channel.quantity,
            unit=_UNITS.get(channel.quantity, channel.unit),
            times=series["time"].astype("datetime64[s]"),
            values=series["raw"],
        )
        file_channels.append(file_channel)
    return LoggerFile("", file_channels)


def _as_new_point(sensor: SuggestedSensor, device: str, taken_names: set[str]) -> SuggestedSensor:
    """Return a sensor with its device among its keys, and with a free name, which is then taken."""
    point_keys = dict(sensor.keys)
    if device:
        point_keys["device"] = device
    return replace(sensor, name=free_key(sensor.name, taken_names), keys=point_keys)


def ensure_live_source(edit: Edit) -> None:
    """Give a site a source to send to, if it has none."""
    if edit.site.live_sources:
        return
    name = FIRST_SOURCE
    if name in edit.site.sources:
        name += "-live"
    edit.set(["sources", name], {"live": True})
