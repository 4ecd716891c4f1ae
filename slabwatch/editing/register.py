"""Keep the firm's register of instruments, and tell where its probes are."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit
from filelock import FileLock

from slabwatch.config.base import read_toml, validate
from slabwatch.config.firm import Certificate, Register
from slabwatch.config.instruments import Calibration
from slabwatch.config.probes import is_same_serial, serial_key
from slabwatch.config.reading import load_site
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import without_blanks
from slabwatch.errors import SlabwatchError, UsageError
from slabwatch.files import write_text
from slabwatch.languages.reasons import Refusal
from slabwatch.models.air.salts import SALTS
from slabwatch.store.archived import is_archived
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


def known_as(register: Register, serial: str) -> str | None:
    """Return a serial number as the register spells it, if the register has it."""
    if serial in register.instruments:
        return serial
    return next((known for known in register.instruments if serial and is_same_serial(known, serial)), None)


def postings(folders: Sequence[SiteFolder]) -> list[Posting]:
    posted = []
    for folder in folders:
        with suppress(SlabwatchError):  # its own page tells what is wrong
            posted += _postings_at(folder)
    return posted


def _postings_at(folder: SiteFolder) -> list[Posting]:
    site, now = load_site(folder.path), datetime.now(UTC).replace(tzinfo=None)
    posted = {}
    for name, point in site.points.items():
        if point.serial:
            is_over = is_archived(folder) or bool(point.zone and site.is_coated(point.zone, now))
            posted[serial_key(point.serial), name] = Posting(point.serial, folder, site.name, name, is_over)
    for entry in site.calibrations:
        if entry.serial:
            former = Posting(entry.serial, folder, site.name, entry.point, is_over=True)
            posted.setdefault((serial_key(entry.serial), entry.point), former)
    return list(posted.values())


def certificate_fields(serial: str, certificate: Certificate) -> dict[str, Any]:
    """Return a calibration as its form shows it."""
    fields: dict[str, Any] = {"serial": serial, "calibration_date": certificate.day}
    fields |= {"certificate": certificate.number, "at_temperature": certificate.at_temperature}
    columns: dict[str, Sequence[object]] = {"reading": certificate.reading, "salt": certificate.salts}
    columns["reference"] = certificate.reference
    for name, column in columns.items():
        for row, value in enumerate(column):
            fields[f"{row}.{name}"] = value
    return fields


def corrected(old: Certificate, typed: Certificate) -> Certificate:
    """Return a calibration that was entered again. What was left blank stays as it was."""
    kept = old.model_dump()
    if typed.reading:
        kept |= {"reference": [], "salts": []}
    return Certificate.model_validate(kept | typed.model_dump(exclude_defaults=True))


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
            pairs = validate(Calibration, calibration_entry("probe", "", made), Path("the calibration")).pairs
        except UsageError as error:
            raise Refusal("calibration", detail=str(error)) from None
        if any(low[1] >= high[1] for low, high in pairwise(pairs)):
            raise Refusal("calibration")
        if any(abs(reading - reference) > FARTHEST_RH for reading, reference in pairs):
            raise Refusal("far_calibration", limit=FARTHEST_RH)
    return made


def calibration_entry(point: str, serial: str, certificate: Certificate) -> dict[str, Any]:
    """Return a calibration as site.toml has it."""
    keys = certificate.model_dump(include={"reading", "reference", "salts", "at_temperature"})
    day = certificate.day
    about = {"point": point, "quantity": "rh", "from": day, "serial": serial, "calibrated": day}
    return dict(without_blanks(about | keys | {"certificate": certificate.number}))


def last_calibrated(register: Register, instrument: str, day: date) -> date | None:
    """Return when a meter was last calibrated by some day, if a part of its name is a serial number."""
    parts = instrument.replace(",", " ").split()
    # The longest part comes first, so that "HP 101" is not taken for another instrument's "101".
    for length in range(len(parts), 0, -1):
        days = []
        for first in range(len(parts) - length + 1):
            if serial := known_as(register, " ".join(parts[first : first + length])):
                days += [certificate.day for certificate in register.instruments[serial].calibrations]
        if days:
            return max((calibrated for calibrated in days if calibrated <= day), default=None)
    return None
