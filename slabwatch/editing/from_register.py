"""Copy from the firm's register into a site.

A run needs no register. Each site.toml gets what its site uses, so the site stands alone.
"""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from slabwatch.config.base import to_utc_moment
from slabwatch.config.firm import Certificate, Firm, Register
from slabwatch.config.instruments import Calibration
from slabwatch.config.probes import is_same_serial, rh_calibrations, start_of, swapped_in, unexplained_serial
from slabwatch.config.reading import load_site
from slabwatch.config.site import Site
from slabwatch.editing.description import Edit, editing
from slabwatch.editing.probe_changes import known_serial
from slabwatch.editing.register import RegisterFolder, calibration_entry, known_as, postings
from slabwatch.errors import SlabwatchError
from slabwatch.languages import words
from slabwatch.languages.reasons import Refusal
from slabwatch.sensors.calibration import piecewise
from slabwatch.store.folder import SiteFolder

_REGISTER = "firm register"  # stands for it in the log of changes
# Two calibrations are compared at these readings. Ours: they span the coverings' limits.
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
    if not _has_serial_numbers(edit):
        return
    site = edit.checked_site()
    newly_placed = [name for name in site.points if _has_new_probe(edit.site, site, name)]
    if newly_placed:
        register = folder.read()  # a new probe must not go without its calibration
        other_sites = [other for other in others if other != edit.folder]
        _refuse_probes_in_use(site, newly_placed, other_sites, may_name_jobs)
    for name in newly_placed:
        serial = site.points[name].serial
        if register.instruments and not _certificates(register, serial):
            edit.review.to_confirm.append(words("ask/unknown_serial", name=name, serial=serial))

    _copy_corrections(edit, site, register, corrected)
    for name, point in site.points.items():
        # Until someone says whether the number was wrong or the probe was swapped, the verdict waits.
        if not point.serial or unexplained_serial(site, name):
            continue
        _copy_calibrations(edit, site, name, register)
        if name in newly_placed or _coating_day(site, name) > edit.now.date():
            _copy_model(edit, name, register)


def _has_serial_numbers(edit: Edit) -> bool:
    """Tell whether the register can have anything for a site. Most sites are spared a second validation."""
    points = edit.get("points") or {}
    if any(edit.get("points", name, "serial") for name in points):
        return True
    return any(calibration.serial for calibration in edit.site.calibrations)


def give_letterhead(site_folder: SiteFolder) -> None:
    """Give a site the firm's letterhead before it runs, since one that was added by hand has had no edit."""
    folder = RegisterFolder(site_folder.path)  # that of a server with this one site
    if not folder.path.is_dir():
        folder = RegisterFolder(site_folder.path.resolve().parent)
    register = folder.read_if_sound()
    if not register.firm.name:
        return
    with suppress(SlabwatchError, OSError):  # a record is sound without it, and the run tells of a fault
        if _has_letterhead(site_folder, load_site(site_folder.path), register.firm):
            return
        with editing(site_folder, _REGISTER) as edit:
            _copy_firm(edit, folder, register)


def _has_letterhead(folder: SiteFolder, site: Site, firm: Firm) -> bool:
    if firm != site.firm:
        return False
    return not firm.logo or folder.inside(firm.logo).is_file()


def _copy_firm(edit: Edit, folder: RegisterFolder, register: Register) -> None:
    firm = register.firm
    if not firm.name or _has_letterhead(edit.folder, edit.site, firm):
        return
    edit.set(["firm"], firm.model_dump(exclude_defaults=True))
    if not firm.logo:
        return
    logo = folder.path / Path(firm.logo).name
    if logo.is_file():
        edit.write(edit.folder.inside(firm.logo), logo.read_bytes())


def _has_new_probe(before: Site, after: Site, name: str) -> bool:
    """Tell whether an edit has given a point a serial number that it did not have."""
    serial = after.points[name].serial
    if not serial:
        return False
    if name not in before.points or not is_same_serial(before.points[name].serial, serial):
        return True
    # A number that was changed in an editor is new once the change has been explained.
    return not is_same_serial(known_serial(before, name), known_serial(after, name))


def _refuse_probes_in_use(
    site: Site, newly_placed: list[str], others: list[SiteFolder], may_name_jobs: bool
) -> None:
    """Refuse a probe that is at another point too, since one of the two would get a wrong calibration."""
    elsewhere = [posting for posting in postings(others) if not posting.is_over]
    for name in newly_placed:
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
    certificates = sorted(register.instruments[registered].calibrations, key=attrgetter("day"))
    return {certificate.day: certificate for certificate in certificates if certificate.reading}


def _copy_corrections(edit: Edit, site: Site, register: Register, corrected: str) -> None:
    """Renew the calibrations that the site has. One that was mistyped was wrong for a probe now gone too.

    The register may have gone back to an older copy. So only a person's save can make a probe read drier.
    """
    for index, calibration in enumerate(site.calibrations):
        serial = known_as(register, calibration.serial)
        if not serial or not calibration.calibrated or calibration.quantity != "rh":
            continue
        certificate = _certificates(register, serial).get(calibration.calibrated)
        if certificate is None:
            continue
        renewed = calibration_entry(calibration.point, serial, certificate)
        if is_same_serial(serial, corrected) or not _reads_drier(renewed, calibration):
            renewed["from"] = edit.get("calibrations", index, "from")
            edit.set(["calibrations", index], renewed)


def _reads_drier(renewed: dict[str, Any], calibration: Calibration) -> bool:
    """Tell whether a renewed calibration would give a lower RH anywhere near the limits."""
    if not calibration.reading:  # someone has made it another kind, in an editor
        return True
    renewed_pairs = Calibration.model_validate(renewed | {"from": None}).pairs
    renewed_rh = piecewise(_NEAR_THE_LIMITS_RH, renewed_pairs)
    present_rh = piecewise(_NEAR_THE_LIMITS_RH, calibration.pairs)
    return bool((renewed_rh < present_rh).any())


def _coating_day(site: Site, name: str) -> date:
    """Return when the floor that a point measures was coated, or `date.max` if it has not been.

    A sensor in air serves until the last floor is coated.
    """
    zone = site.points[name].zone
    served_zones = [zone] if zone else list(site.slabs)
    days = []
    for served in served_zones:
        coated = site.zones[served].coated
        if not coated:
            return date.max
        days.append(site.local(coated).date())
    return max(days, default=date.max)


def _wanted_starts(days: list[date], swap: datetime | None, coating_day: date) -> dict[date, date]:
    """Return from when each calibration that belongs to the job holds, by its day. All times are local.

    Args:
        days: Those of the probe's calibrations, oldest first.
        swap: When the probe took another's place, if it did.
        coating_day: When the floor was coated. A later calibration must not change its record.
    """
    if swap is None:
        return {day: day for day in days if day < coating_day}
    # A probe that is put into a coated floor still needs the calibration that it came with.
    first_day_left_out = max(coating_day, swap.date() + timedelta(days=1))
    days = [day for day in days if day < first_day_left_out]
    if not days:
        return {}
    days_before_swap = [day for day in days if day <= swap.date()]
    came_with = max(days_before_swap, default=days[0])
    starts: dict[date, date] = {came_with: swap}
    for day in days:
        if day > came_with:
            starts[day] = day
    return starts


def _copy_calibrations(edit: Edit, site: Site, name: str, register: Register) -> None:
    """Give a point the calibrations of its present probe, for the time that the probe has served there."""
    serial = known_as(register, site.points[name].serial)
    if serial is None:
        return
    certificates = _certificates(register, serial)
    swap_utc = swapped_in(site, name, serial)
    local_swap = site.local(swap_utc).to_pydatetime() if swap_utc else None
    wanted_starts = _wanted_starts(list(certificates), local_swap, _coating_day(site, name))

    copied_days = set()
    taken_starts = set()
    for calibration in rh_calibrations(site, name):
        day = calibration.calibrated
        is_since_swap = swap_utc is None or start_of(calibration) >= swap_utc
        if is_same_serial(calibration.serial, serial) and is_since_swap and day in certificates:
            # The floor may since have been marked as coated, or an older calibration entered.
            starts_at_swap = swap_utc is not None and calibration.start == swap_utc
            if day not in wanted_starts or (starts_at_swap and wanted_starts[day] != local_swap):
                edit.set(["calibrations", edit.checked_site().calibrations.index(calibration)], None)
                continue
            copied_days.add(day)
        taken_starts.add(calibration.start)

    for wanted_day, start in wanted_starts.items():
        if wanted_day in copied_days or to_utc_moment(start, site.time_zone) in taken_starts:
            continue
        copy = calibration_entry(name, serial, certificates[wanted_day])
        edit.append("calibrations", copy | {"from": start})


def _copy_model(edit: Edit, name: str, register: Register) -> None:
    """Give a point its probe's make and model, unless someone has typed another."""
    at = ("points", name, "instrument")
    model = _model_of(register, edit.get("points", name, "serial"))
    last_model = _model_of(register, known_serial(edit.site, name))
    if model and edit.get(*at) in (None, "", last_model):
        edit.set(at, model)


def _model_of(register: Register, serial: str) -> str:
    registered = known_as(register, serial)
    if not registered:
        return ""
    return register.instruments[registered].model
