"""Tell which probe is at a point, and whether the point's calibration is that probe's.

Another probe's calibration could make a wet slab read dry, so a doubt here holds back the verdict.
"""

import re
from datetime import datetime, time

from slabwatch.config.instruments import Calibration
from slabwatch.config.site import Site


def serial_key(serial: str) -> str:
    """Return what two spellings of one serial number have in common: its letters and digits."""
    return re.sub(r"[\W_]", "", serial.casefold())


def is_same_serial(first: str, second: str) -> bool:
    return serial_key(first) == serial_key(second)


def start_of(calibration: Calibration) -> datetime:
    """Return when a calibration begins to hold. One with no start has always held."""
    return calibration.start or datetime.min


def rh_calibrations(site: Site, name: str) -> list[Calibration]:
    """Return a point's calibrations of RH, the oldest first."""
    calibrations = [
        calibration
        for calibration in site.calibrations
        if calibration.point == name and calibration.quantity == "rh"
    ]
    return sorted(calibrations, key=start_of)


def _calibrations_with_serial(site: Site, name: str) -> list[Calibration]:
    return [calibration for calibration in rh_calibrations(site, name) if calibration.serial]


def unexplained_serial(site: Site, name: str) -> str:
    """Return the serial number in a point's last calibration, if it is not the point's own; or else "".

    A swap of probes after that calibration explains the difference.
    """
    point = site.points[name]
    calibrations = _calibrations_with_serial(site, name)
    if not calibrations:
        return ""
    latest = calibrations[-1]
    if is_same_serial(latest.serial, point.serial):
        return ""
    if point.serial_from and start_of(latest) < point.serial_from:
        return ""
    return latest.serial


def miscalibrated_from(site: Site, name: str) -> datetime | None:
    """Return from when a point's RH is, or may be, corrected by another probe's calibration."""
    if unexplained_serial(site, name):
        return datetime.min
    point = site.points[name]
    calibrations = rh_calibrations(site, name)
    if not calibrations or not point.serial_from:
        return None
    latest = calibrations[-1]
    if start_of(latest) >= point.serial_from:
        return None
    if point.serial and is_same_serial(latest.serial, point.serial):
        return None
    return point.serial_from


def swapped_in(site: Site, name: str, serial: str) -> datetime | None:
    """Return when a point's last probe took another's place, or None if it has been there all along.

    Args:
        site: The description.
        name: The point.
        serial: The serial number of that last probe.
    """
    if site.points[name].serial_from:
        return site.points[name].serial_from
    # Where the point does not say, the probe's first calibration there starts at the swap.
    earlier_calibrations = _calibrations_with_serial(site, name)
    first_of_probe = None
    while earlier_calibrations and is_same_serial(earlier_calibrations[-1].serial, serial):
        first_of_probe = earlier_calibrations.pop()
    if first_of_probe is None or first_of_probe.start is None:
        return None
    if earlier_calibrations:
        return first_of_probe.start
    # With no other probe on record, only a start after the day of calibration shows a swap.
    day = first_of_probe.calibrated
    if day and site.local(first_of_probe.start) > datetime.combine(day, time()):
        return first_of_probe.start
    return None
