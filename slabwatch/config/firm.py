"""These tables tell who measures and for whom. The firm's register of instruments is shared by its sites."""

from calendar import monthrange
from datetime import date
from typing import Annotated

from pydantic import Field

from slabwatch.config.base import Number, Table


class Firm(Table):
    name: str = ""
    contact: str = ""  # its address and telephone, on one line
    logo: str | None = None  # a picture in the folder of the file that names it


class JobKeys(Table):
    customer: str = ""
    address: str = ""
    number: str = ""
    conclusion: Annotated[str, Field(max_length=2000)] = ""  # the measurer's
    concluded: date | None = None


class Certificate(Table):
    """This is one calibration of an instrument's RH. A meter that was only checked has no readings."""

    day: date
    number: str = ""
    file: str | None = None  # in the register's folder
    reading: list[Number] = []
    reference: list[Number] = []
    salts: list[str] = []
    at_temperature: Number | None = None


class Instrument(Table):
    model: str = ""
    interval_months: Annotated[int, Field(ge=1, le=120)] = 12
    calibrations: list[Certificate] = []

    @property
    def due(self) -> date | None:
        """Return the day of its next calibration, or None if it has had none."""
        if not (last := max((one.day for one in self.calibrations), default=None)):
            return None
        year, month = divmod(12 * last.year + last.month - 1 + self.interval_months, 12)
        return date(year, month + 1, min(last.day, monthrange(year, month + 1)[1]))


class Register(Table):
    firm: Firm = Firm()
    instruments: dict[str, Instrument] = {}  # by serial number
