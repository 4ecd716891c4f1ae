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
from slabwatch.messages import message_of
from slabwatch.models.air.salts import SALTS
from slabwatch.store.archived import is_archived
from slabwatch.store.folder import SiteFolder

FOLDER = "firm"
PAIRS = 5  # the pairs of reading and reference that the form has
FARTHEST_RH = 15  # points of RH. Ours: a larger correction is a slip, or a broken probe


class Posting(NamedTuple):
    """A point of a job where a probe is, or was."""

    serial: str
    folder: SiteFolder
    site: str  # its name
    point: str
    is_over: bool  # its floor is coated, its job is archived, or another probe has taken its place


@dataclass(frozen=True)
class RegisterFolder:
    """The folder that has the register, the certificates and the logo, beside the firm's sites."""

    root: Path  # the folder of sites

    @property
    def path(self) -> Path:
        return self.root / FOLDER

    @property
    def _file(self) -> Path:
        return self.path / "register.toml"

    def read(self) -> Register:
        if not self._file.exists():
            return Register()
        return validate(Register, read_toml(self._file), self._file)

    def read_if_sound(self) -> Register:
        """Return the register, or an empty one if it has a fault, which must not stop a reading's entry."""
        try:
            return self.read()
        except SlabwatchError:
            return Register()

    @contextmanager
    def editing(self) -> Iterator[dict[str, Any]]:
        """Yield the register's tables, and save them if they are still valid."""
        self.path.mkdir(exist_ok=True)
        with FileLock(self.path / ".lock", timeout=60):
            tables = self.read().model_dump(exclude_defaults=True)
            yield tables
            validate(Register, tables, self._file)
            write_text(self._file, tomlkit.dumps(tables))


def known_as(register: Register, serial: str) -> str | None:
    """Return a serial number as the register spells it, if the register has it."""
    if serial in register.instruments:
        return serial
    if not serial:
        return None
    for registered in register.instruments:
        if is_same_serial(registered, serial):
            return registered
    return None


def postings(folders: Sequence[SiteFolder]) -> list[Posting]:
    """Return where each probe with a serial number is, or was, on these sites."""
    all_postings = []
    for folder in folders:
        with suppress(SlabwatchError):  # its own page tells what is wrong
            all_postings += _postings_at(folder)
    return all_postings


def _postings_at(folder: SiteFolder) -> list[Posting]:
    site = load_site(folder.path)
    now = datetime.now(UTC).replace(tzinfo=None)
    by_probe_and_point = {}
    for name, point in site.points.items():
        if not point.serial:
            continue
        is_over = is_archived(folder) or bool(point.zone and site.is_coated(point.zone, now))
        present = Posting(point.serial, folder, site=site.name, point=name, is_over=is_over)
        by_probe_and_point[serial_key(point.serial), name] = present
    # A probe that has been swapped out has left its calibrations behind.
    for calibration in site.calibrations:
        if calibration.serial:
            former = Posting(
                calibration.serial, folder, site=site.name, point=calibration.point, is_over=True
            )
            by_probe_and_point.setdefault((serial_key(calibration.serial), calibration.point), former)
    return list(by_probe_and_point.values())


def certificate_fields(serial: str, certificate: Certificate) -> dict[str, Any]:
    """Return a calibration as its form shows it."""
    fields: dict[str, Any] = {
        "serial": serial,
        "calibration_date": certificate.day,
        "certificate": certificate.number,
        "at_temperature": certificate.at_temperature,
    }
    columns: dict[str, Sequence[object]] = {
        "reading": certificate.reading,
        "salt": certificate.salts,
        "reference": certificate.reference,
    }
    for name, column in columns.items():
        for row, value in enumerate(column):
            fields[f"{row}.{name}"] = value
    return fields


def corrected(old: Certificate, typed: Certificate) -> Certificate:
    """Return a calibration that was entered again. What was left blank stays as it was."""
    kept = old.model_dump()
    if typed.reading:  # new readings bring their own salts or references
        kept |= {"reference": [], "salts": []}
    return Certificate.model_validate(kept | typed.model_dump(exclude_defaults=True))


def typed_certificate(answers: Answers, today: date) -> Certificate:
    """Return a calibration from its form. Each row has a reading, and either a salt or a reference."""
    day = answers.day("calibration_date", required=True)
    if day and day > today:
        raise answers.refusal("future_day", "calibration_date")
    rows = _filled_pairs(answers)
    values: dict[str, Any] = {"day": day, "salts": [], "reference": []}
    values["reading"] = [row.number("reading", 0, 110, required=True) for row in rows]
    if any(row.text("salt") for row in rows):
        values["salts"] = [row.choice("salt", SALTS) for row in rows]
    else:
        values["reference"] = [row.number("reference", 0, 100, required=True) for row in rows]
    values["at_temperature"] = answers.number("at_temperature", 5, 35)
    values["number"] = answers.text("certificate")
    certificate = Certificate.model_validate(values)
    if rows:
        _check_pairs(certificate)
    return certificate


def _filled_pairs(answers: Answers) -> list[Answers]:
    rows = [answers.in_row(index) for index in range(PAIRS)]
    return [row for row in rows if row.text("reading") or row.text("salt") or row.text("reference")]


def _check_pairs(certificate: Certificate) -> None:
    """Refuse readings that do not rise with their references, or that are too far from them."""
    try:
        calibration = validate(
            Calibration, calibration_entry("probe", "", certificate), Path("the calibration")
        )
    except UsageError as error:
        raise Refusal("calibration", detail=message_of(error)) from None
    references_rh = [reference_rh for _, reference_rh in calibration.pairs]  # in the readings' order
    if any(earlier >= later for earlier, later in pairwise(references_rh)):
        raise Refusal("calibration")
    for reading_rh, reference_rh in calibration.pairs:
        if abs(reading_rh - reference_rh) > FARTHEST_RH:
            raise Refusal("far_calibration", limit=FARTHEST_RH)


def calibration_entry(point: str, serial: str, certificate: Certificate) -> dict[str, Any]:
    """Return a calibration as site.toml has it. It holds from the day on which it was made."""
    calibration = {
        "point": point,
        "quantity": "rh",
        "from": certificate.day,
        "serial": serial,
        "calibrated": certificate.day,
        **certificate.model_dump(include={"reading", "reference", "salts", "at_temperature"}),
        "certificate": certificate.number,
    }
    return dict(without_blanks(calibration))


def last_calibrated(register: Register, instrument: str, day: date) -> date | None:
    """Return when a meter was last calibrated by some day, if a part of its name is a serial number."""
    name_words = instrument.replace(",", " ").split()
    # The longest part comes first, so that "HP 101" is not taken for another instrument's "101".
    for word_count in range(len(name_words), 0, -1):
        days = []
        for first in range(len(name_words) - word_count + 1):
            serial = known_as(register, " ".join(name_words[first : first + word_count]))
            if serial:
                days += [certificate.day for certificate in register.instruments[serial].calibrations]
        if days:
            return max((calibrated for calibrated in days if calibrated <= day), default=None)
    return None
