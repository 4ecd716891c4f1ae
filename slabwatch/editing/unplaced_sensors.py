"""Offer the live devices and the loggers' channels that no point names."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from slabwatch.config.site import Site
from slabwatch.editing.description import Edit
from slabwatch.ingest.channels import unnamed_devices
from slabwatch.ingest.draft import Sensor, free_key, sensors
from slabwatch.ingest.rh_channels import channel_id
from slabwatch.store import raw
from slabwatch.store.access import connect
from slabwatch.store.folder import SiteFolder
from slabwatch.store.logger_file import Channel, LoggerFile
from slabwatch.text.encoding import folded

MAX_OFFERED = 40  # at a time
FIRST_SOURCE = "gateway"
_UNITS = {"temperature": "°C", "rh": "%"}  # as they are stored


@dataclass(frozen=True)
class Offer:
    source: str
    sensor: Sensor


def offers(folder: SiteFolder, site: Site, unnamed: Collection[str]) -> list[Offer]:
    """Return the sensors that the last run took in and no point names. `unnamed` has the RH channels' ids."""
    if not folder.database.exists():
        return []
    found, taken = [], set(map(folded, site.points))
    with connect(folder) as db:
        stored = {source: raw.channels(db, source) for source in site.sources}
        devices = unnamed_devices(site, stored)
        channels = [(source, one) for source, own in stored.items() for one in own]
        named_in_part = [
            (s, one.device) for s, one in channels if channel_id(s, one.device, one.name) in unnamed
        ]
        for source, device in list(dict.fromkeys(devices + named_in_part))[:MAX_OFFERED]:
            own = [one for one in stored[source] if one.device == device]
            values = raw.values(db, [one.id for one in own])
            read = [
                Channel(one.name, one.header, one.quantity, _UNITS.get(one.quantity, one.unit), *series)
                for one in own
                for series in [(values[one.id]["time"].astype("datetime64[s]"), values[one.id]["raw"])]
            ]
            for sensor in sensors(device or source, LoggerFile("", read), set()):
                rh = sensor.channels.get("rh")
                if (source, device) in devices or (rh and channel_id(source, device, rh.name) in unnamed):
                    keys = sensor.keys | ({"device": device} if device else {})
                    found.append(Offer(source, replace(sensor, name=free_key(sensor.name, taken), keys=keys)))
    return found


def ensure_live_source(edit: Edit) -> None:
    """Give a site a source to send to, if it has none."""
    if not edit.site.live_sources:
        name = FIRST_SOURCE + "-live" * (FIRST_SOURCE in edit.site.sources)
        edit.set(["sources", name], {"live": True})
