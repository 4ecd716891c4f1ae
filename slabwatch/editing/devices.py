"""Offer the live devices that no point names, and give them points."""

from dataclasses import dataclass

from slabwatch.config.site import Site
from slabwatch.editing.description import Edit
from slabwatch.ingest.channels import unnamed_devices
from slabwatch.ingest.draft import Sensor, sensors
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


def offers(folder: SiteFolder, site: Site) -> list[Offer]:
    """Return the sensors of the devices that the last run took in and no point names."""
    if not folder.database.exists():
        return []
    found, taken = [], set(map(folded, site.points))
    with connect(folder) as db:
        stored = {source: raw.channels(db, source) for source in site.live_sources}
        for source, device in unnamed_devices(site, stored)[:MAX_OFFERED]:
            own = [one for one in stored[source] if one.device == device]
            values = raw.values(db, [one.id for one in own])
            channels = [
                Channel(one.name, one.header, one.quantity, _UNITS.get(one.quantity, one.unit), *series)
                for one in own
                for series in [(values[one.id]["time"].astype("datetime64[s]"), values[one.id]["raw"])]
            ]
            for sensor in sensors(device, LoggerFile("", channels), taken):
                sensor.keys["device"] = device
                found.append(Offer(source, sensor))
    return found


def ensure_live_source(edit: Edit) -> None:
    """Give a site a source to send to, if it has none."""
    if not edit.site.live_sources:
        name = FIRST_SOURCE + "-live" * (FIRST_SOURCE in edit.site.sources)
        edit.set(["sources", name], {"live": True})
