"""Tell which probe is at a point, and whether the point's calibration is that probe's."""

import re
from datetime import datetime, time

from slabwatch.config.instruments import Calibration
from slabwatch.config.site import Site


def serial_key(serial: str) -> str:
    """Return what two spellings of one serial number have in common: its letters and digits."""
    return re.sub(r"[\W_]", "", serial.casefold())


def is_same_serial(first: str, second: str) -> bool:
    return serial_key(first) == serial_key(second)


def start_of(entry: Calibration) -> datetime:
    return entry.start or datetime.min


def rh_calibrations(site: Site, name: str) -> list[Calibration]:
    """Return a point's calibrations of RH, the oldest first."""
    entries = [entry for entry in site.calibrations if entry.point == name and entry.quantity == "rh"]
    return sorted(entries, key=start_of)


def unexplained_serial(site: Site, name: str) -> str:
    """Return the serial number of a point's calibration, if the point has another and nobody has said why."""
    point = site.points[name]
    entries = [entry for entry in rh_calibrations(site, name) if entry.serial]
    if not entries or is_same_serial(entries[-1].serial, point.serial):
        return ""
    if point.serial_from and start_of(entries[-1]) < point.serial_from:
        return ""
    return entries[-1].serial


def miscalibrated_from(site: Site, name: str) -> datetime | None:
    """Return from when a point's RH is, or may be, corrected by another probe's calibration."""
    if unexplained_serial(site, name):
        return datetime.min
    point = site.points[name]
    entries = rh_calibrations(site, name)
    if not entries or not point.serial_from or start_of(entries[-1]) >= point.serial_from:
        return None
    if point.serial and is_same_serial(entries[-1].serial, point.serial):
        return None
    return point.serial_from


def swapped_in(site: Site, name: str, serial: str) -> datetime | None:
    """Return when a point's last probe took another's place, or None if it has been there all along."""
    if serial_from := site.points[name].serial_from:
        return serial_from
    # Where the point does not say, the probe's first calibration there starts at the swap.
    earlier = [entry for entry in rh_calibrations(site, name) if entry.serial]
    first = None
    while earlier and is_same_serial(earlier[-1].serial, serial):
        first = earlier.pop()
    if first is None or first.start is None:
        return None
    starts_late = first.calibrated and site.local(first.start) > datetime.combine(first.calibrated, time())
    return first.start if earlier or starts_late else None
