"""Copy from the firm's register into a site.

A run never reads the register. Each site.toml gets what its site uses, so the site stands alone.
"""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from slabwatch.config.base import to_utc_moment
from slabwatch.config.firm import Certificate, Register
from slabwatch.config.instruments import Calibration
from slabwatch.config.probes import is_same_serial, rh_calibrations, start_of, swapped_in, unexplained_serial
from slabwatch.config.site import Site
from slabwatch.editing.description import Edit
from slabwatch.editing.probe_changes import known_serial
from slabwatch.editing.register import RegisterFolder, calibration_entry, known_as, postings
from slabwatch.languages import words
from slabwatch.languages.reasons import Refusal
from slabwatch.sensors.calibration import piecewise
from slabwatch.store.folder import SiteFolder

_NEAR_THE_LIMITS_RH = np.arange(60.0, 101.0)


def bring_into(
    edit: Edit,
    folder: RegisterFolder,
    others: Sequence[SiteFolder],
    may_name_jobs: bool = False,
    corrected: str = "",
) -> None:
    """Give a site the firm's name and its probes' calibrations. A probe in use elsewhere is refused.

    Args:
        edit: Of the site.
        folder: The register.
        others: The sites where a probe may be in use.
        may_name_jobs: Whether the person who edits may know of those sites.
        corrected: The serial number of a probe whose calibration has just been saved in the register.
    """
    register = folder.read_if_sound()
    _copy_firm(edit, folder, register)
    has_serials = any(edit.get("points", name, "serial") for name in edit.get("points") or {})
    if not has_serials and not any(entry.serial for entry in edit.site.calibrations):
        return
    site = edit.checked_site()
    placed = [name for name in site.points if _has_new_probe(edit.site, site, name)]
    if placed:
        register = folder.read()  # a new probe must not go without its calibration
        _refuse_probes_in_use(
            site, placed, [other for other in others if other != edit.folder], may_name_jobs
        )
    for name in placed:
        serial = site.points[name].serial
        if register.instruments and not _certificates(register, serial):
            edit.review.doubts.append(words("ask/unknown_serial", name=name, serial=serial))
    _copy_corrections(edit, site, register, corrected)
    for name, point in site.points.items():
        # Until someone says whether the number was wrong or the probe was swapped, the verdict waits.
        if point.serial and not unexplained_serial(site, name):
            _copy_calibrations(edit, site, name, register)
            if name in placed or _coating_day(site, name) > edit.now.date():
                _copy_model(edit, name, register)


def _copy_firm(edit: Edit, folder: RegisterFolder, register: Register) -> None:
    firm = register.firm
    if not firm.name or firm == edit.site.firm:
        return
    edit.set(["firm"], firm.model_dump(exclude_defaults=True))
    if firm.logo and (logo := folder.path / Path(firm.logo).name).is_file():
        edit.write(edit.folder.inside(firm.logo), logo.read_bytes())


def _has_new_probe(before: Site, after: Site, name: str) -> bool:
    serial = after.points[name].serial
    if not serial:
        return False
    if name not in before.points or not is_same_serial(before.points[name].serial, serial):
        return True
    # A number that was changed in an editor is new once the change has been explained.
    return not is_same_serial(known_serial(before, name), known_serial(after, name))


def _refuse_probes_in_use(
    site: Site, placed: list[str], others: list[SiteFolder], may_name_jobs: bool
) -> None:
    elsewhere = [posting for posting in postings(others) if not posting.is_over]
    for name in placed:
        serial = site.points[name].serial
        for other_name, point in site.points.items():
            if other_name != name and is_same_serial(point.serial, serial):
                raise Refusal("probe_in_use", serial=serial, site=site.name, point=other_name)
        for posting in elsewhere:
            if not is_same_serial(posting.serial, serial):
                continue
            if may_name_jobs:
                raise Refusal("probe_in_use", serial=serial, site=posting.site, point=posting.point)
            raise Refusal("probe_elsewhere", serial=serial)


def _certificates(register: Register, serial: str) -> dict[date, Certificate]:
    """Return a probe's calibrations that have readings, by day and the oldest first."""
    registered = known_as(register, serial)
    if registered is None:
        return {}
    certificates = sorted(register.instruments[registered].calibrations, key=lambda entry: entry.day)
    return {certificate.day: certificate for certificate in certificates if certificate.reading}


def _copy_corrections(edit: Edit, site: Site, register: Register, corrected: str) -> None:
    """Renew the calibrations that the site has. One that was mistyped was wrong for a probe now gone too.

    The register may have gone back to an older copy. So only a person's save can make a probe read drier.
    """
    for number, entry in enumerate(site.calibrations):
        serial = known_as(register, entry.serial)
        if not serial or not entry.calibrated or entry.quantity != "rh":
            continue
        if certificate := _certificates(register, serial).get(entry.calibrated):
            renewed = calibration_entry(entry.point, serial, certificate)
            if is_same_serial(serial, corrected) or not _reads_drier(renewed, entry):
                edit.set(
                    ["calibrations", number], renewed | {"from": edit.get("calibrations", number, "from")}
                )


def _reads_drier(renewed: dict[str, Any], entry: Calibration) -> bool:
    if not entry.reading:  # someone has made it another kind, in an editor
        return True
    pairs = Calibration.model_validate(renewed | {"from": None}).pairs
    return bool((piecewise(_NEAR_THE_LIMITS_RH, pairs) < piecewise(_NEAR_THE_LIMITS_RH, entry.pairs)).any())


def _coating_day(site: Site, name: str) -> date:
    """Return when the floor that a point measures was coated. A sensor in air serves until the last is."""
    zone = site.points[name].zone
    days = []
    for served in [zone] if zone else site.slabs:
        coated = site.zones[served].coated
        days.append(site.local(coated).date() if coated else date.max)
    return max(days, default=date.max)


def _wanted_starts(days: list[date], swap: datetime | None, coating_day: date) -> dict[date, date]:
    """Return from when each calibration that belongs to the job holds, by its day. Times are local."""
    if swap is None:
        return {day: day for day in days if day < coating_day}
    # A probe that is put into a coated floor still needs the calibration that it came with.
    days = [day for day in days if day < max(coating_day, swap.date() + timedelta(days=1))]
    if not days:
        return {}
    at_swap = max((day for day in days if day <= swap.date()), default=days[0])
    return {at_swap: swap} | {day: day for day in days if day > at_swap}


def _copy_calibrations(edit: Edit, site: Site, name: str, register: Register) -> None:
    """Give a point the calibrations of its present probe, for the time that the probe has served there."""
    serial = known_as(register, site.points[name].serial)
    if serial is None:
        return
    certificates = _certificates(register, serial)
    since = swapped_in(site, name, serial)
    swap = site.local(since).to_pydatetime() if since else None
    wanted = _wanted_starts(list(certificates), swap, _coating_day(site, name))
    copied_days, taken_starts = set(), set()
    for entry in rh_calibrations(site, name):
        is_of_probe = is_same_serial(entry.serial, serial) and start_of(entry) >= (since or datetime.min)
        if is_of_probe and entry.calibrated in certificates:
            # The floor may since have been marked as coated, or an older calibration entered.
            is_displaced = swap and entry.start == since and wanted.get(entry.calibrated) != swap
            if entry.calibrated not in wanted or is_displaced:
                edit.set(["calibrations", edit.checked_site().calibrations.index(entry)], None)
                continue
            copied_days.add(entry.calibrated)
        taken_starts.add(entry.start)
    for day, start in wanted.items():
        if day not in copied_days and to_utc_moment(start, site.zone_info) not in taken_starts:
            edit.append("calibrations", calibration_entry(name, serial, certificates[day]) | {"from": start})


def _copy_model(edit: Edit, name: str, register: Register) -> None:
    """Give a point its probe's make and model, unless someone has typed another."""
    at = ("points", name, "instrument")
    model = _model_of(register, edit.get("points", name, "serial"))
    last_model = _model_of(register, known_serial(edit.site, name))
    if model and edit.get(*at) in (None, "", last_model):
        edit.set(at, model)


def _model_of(register: Register, serial: str) -> str:
    registered = known_as(register, serial)
    return register.instruments[registered].model if registered else ""
