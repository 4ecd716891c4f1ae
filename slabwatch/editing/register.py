"""Keep the firm's register of instruments, and copy from it into the sites.

A run never reads the register. Each site.toml gets what its site uses, so the site stands alone.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit
from filelock import FileLock

from slabwatch.config.base import plain_key, read_toml, validate
from slabwatch.config.firm import Certificate, Instrument, Register
from slabwatch.config.instruments import Calibration
from slabwatch.config.reading import load_site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import Edit, without_blanks
from slabwatch.errors import SlabwatchError, UsageError
from slabwatch.files import write_text
from slabwatch.languages.reasons import Refusal
from slabwatch.models.air.salts import SALTS
from slabwatch.store.folder import SiteFolder

FOLDER, PAIRS = "firm", 5  # the pairs of reading and reference that the form has
FARTHEST_RH = 15  # points; a larger correction is a slip, or a broken probe


class Posting(NamedTuple):
    """A probe is, or was, at this point of a job."""

    serial: str
    folder: SiteFolder
    site: str
    point: str
    is_over: bool  # its floor is coated, its job is archived, or another probe has taken its place


@dataclass(frozen=True)
class RegisterFolder:
    root: Path  # the folder of sites

    @property
    def path(self) -> Path:
        return self.root / FOLDER

    def read(self) -> Register:
        file = self.path / "register.toml"
        return validate(Register, read_toml(file), file) if file.exists() else Register()

    def read_if_sound(self) -> Register:
        """Return it, or an empty one if it has a fault. That must not keep anyone from entering a reading."""
        with suppress(SlabwatchError):
            return self.read()
        return Register()

    @contextmanager
    def editing(self) -> Iterator[dict[str, Any]]:
        """Yield its tables, and save them if they are still valid."""
        self.path.mkdir(exist_ok=True)
        with FileLock(self.path / ".lock", timeout=60):
            yield (tables := self.read().model_dump(exclude_defaults=True))
            validate(Register, tables, file := self.path / "register.toml")
            write_text(file, tomlkit.dumps(tables))


def serial_key(serial: str) -> str:
    """Return what two spellings of one serial number have in common."""
    return plain_key(serial).replace("_", "")


def known_as(register: Register, serial: str) -> str | None:
    return next((one for one in register.instruments if serial_key(one) == serial_key(serial)), None)


def postings(folders: Sequence[SiteFolder]) -> list[Posting]:
    found, now = [], datetime.now(UTC).replace(tzinfo=None)
    for folder in folders:
        with suppress(SlabwatchError):  # its own page tells what is wrong
            site = load_site(folder.path)
            present = {(one.serial, name): one.zone for name, one in site.points.items() if one.serial}
            for serial, point in present | dict.fromkeys(
                (one.serial, one.point) for one in site.calibrations if one.serial
            ):
                zone = present.get((serial, point))
                is_over = (
                    (serial, point) not in present
                    or folder.is_archived
                    or bool(zone and site.is_coated(zone, now))
                )
                found.append(Posting(serial, folder, site.name, point, is_over))
    return found


def typed_certificate(answers: Answers, today: date) -> Certificate:
    """Return a calibration from its form. Each row has a reading, and either a salt or a reference."""
    if (day := answers.day("calibration_date", required=True) or today) > today:
        raise answers.refusal("future_day", "calibration_date")
    rows = [
        row
        for row in map(answers.in_row, range(PAIRS))
        if any(map(row.text, ("reading", "salt", "reference")))
    ]
    has_salts = any(row.text("salt") for row in rows)
    keys = {
        "reading": [row.number("reading", 0, 110, True) for row in rows],
        "salts": [row.choice("salt", SALTS) for row in rows if has_salts],
        "reference": [row.number("reference", 0, 100, True) for row in rows if not has_salts],
        "at_temperature": answers.number("at_temperature", 5, 35),
    }
    made = Certificate.model_validate({"day": day, "number": answers.text("certificate"), **keys})
    if rows:
        try:
            pairs = validate(Calibration, _entry("probe", "", made), Path("the calibration")).pairs
        except UsageError as error:
            raise Refusal("calibration", detail=str(error)) from None
        if any(low[1] >= high[1] for low, high in pairwise(pairs)):
            raise Refusal("calibration")
        if any(abs(reading - reference) > FARTHEST_RH for reading, reference in pairs):
            raise Refusal("far_calibration", limit=FARTHEST_RH)
    return made


def _entry(point: str, serial: str, one: Certificate) -> dict[str, Any]:
    """Return a calibration as site.toml has it."""
    keys = one.model_dump(include={"reading", "reference", "salts", "at_temperature"})
    about = {"point": point, "quantity": "rh", "from": one.day, "serial": serial, "calibrated": one.day}
    return dict(without_blanks(about | keys | {"certificate": one.number}))


def bring_into(edit: Edit, folder: RegisterFolder, others: Sequence[SiteFolder]) -> None:
    """Give a site the firm's name and its probes' calibrations. A probe in use elsewhere is refused."""
    register = folder.read_if_sound()
    if register.firm.name and register.firm != edit.site.firm:
        edit.set(["firm"], register.firm.model_dump(exclude_defaults=True))
        if register.firm.logo and (logo := folder.path / Path(register.firm.logo).name).is_file():
            edit.write(
                edit.folder.inside(register.firm.logo),
                logo.read_bytes(),
            )
    serials = {
        point: own for point in edit.get("points") or {} if (own := edit.get("points", point, "serial"))
    }
    moved = {
        point: own
        for point, own in serials.items()
        if point not in edit.site.points or serial_key(edit.site.points[point].serial) != serial_key(own)
    }
    register = folder.read() if moved else register  # a new probe must not go without its calibration
    elsewhere = [
        one
        for one in postings([one for one in others if one != edit.folder] if moved else [])
        if not one.is_over
    ]
    elsewhere += [Posting(own, edit.folder, edit.site.name, point, False) for point, own in serials.items()]
    for point, serial in serials.items():
        for other in elsewhere if point in moved else ():
            if serial_key(other.serial) == serial_key(serial) and (other.folder, other.point) != (
                edit.folder,
                point,
            ):
                raise Refusal("probe_in_use", serial=serial, site=other.site, point=other.point)
        name = known_as(register, serial)
        _calibrate(
            edit, point, name or serial, register.instruments.get(name or "", Instrument()), point in moved
        )


def _calibrate(edit: Edit, point: str, serial: str, instrument: Instrument, is_new: bool) -> None:
    present = [one for one in edit.site.calibrations if (one.point, one.quantity) == (point, "rh")]
    own = sorted((one for one in instrument.calibrations if one.reading), key=lambda one: one.day)
    if is_new and any(one.serial for one in present):
        # It takes another probe's place from now on. That one's calibration must not go on for it.
        if not own:
            raise Refusal("uncalibrated_probe", serial=serial)
        edit.append(
            "calibrations", _entry(point, serial, own[-1]) | {"from": edit.now.replace(microsecond=0)}
        )
        return
    newest = max(
        (one.calibrated for one in present if one.calibrated and one.serial == serial), default=date.min
    )
    days = {edit.site.local(one.start).date() for one in present if one.start}
    for number, entry in enumerate(edit.site.calibrations):
        for one in own if (entry.point, entry.serial) == (point, serial) else ():
            if one.day == entry.calibrated:  # it may have been corrected since
                edit.set(
                    ["calibrations", number],
                    _entry(point, serial, one) | {"from": edit.get("calibrations", number, "from")},
                )
    for one in own:
        if one.day > newest and one.day not in days:
            edit.append("calibrations", _entry(point, serial, one))
    if instrument.model and not edit.get("points", point, "instrument"):
        edit.set(["points", point, "instrument"], instrument.model)


def last_calibrated(register: Register, instrument: str, day: date) -> date | None:
    """Return when a meter was last calibrated by some day, if a word of its name is a serial number."""
    names = filter(
        None, (known_as(register, word) for word in (instrument, *instrument.replace(",", " ").split()))
    )
    return max(
        (one.day for name in names for one in register.instruments[name].calibrations if one.day <= day),
        default=None,
    )
