"""A hot box test names its logger file, its specimen, and the panels that calibrated the box."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from slabwatch.config.base import NotNegative, Number, Positive, Table
from slabwatch.config.instruments import DateOrder, ZoneName

Columns = Annotated[
    list[str], Field(min_length=1), BeforeValidator(lambda v: [v] if isinstance(v, str) else v)
]


class ChamberColumns(Table):
    """Several columns are averaged."""

    air: Columns
    surface: Columns
    baffle: Columns | None = None  # at the air's temperature, if left out


class Panel(Table):
    """This is a steady run with a panel of known conductivity in the specimen's place."""

    thickness_mm: Positive
    conductivity: Positive
    power: Positive  # W
    surface_difference: Positive  # K
    air_difference: Positive


class Linear(Table):
    gain: Number = 1.0
    offset: Number = 0.0


class Uncertainties(Table):
    """Each of these is at about 95 %."""

    temperature: NotNegative = 0.05  # K, of the mean of a surface
    power: NotNegative = 0.1  # W
    panel_percent: NotNegative = 2.0  # of the panels' conductivity
    thickness_mm: NotNegative = 0.5


class HotBoxTest(Table):
    name: Annotated[str, Field(min_length=1)]
    file: str
    clock: ZoneName = "UTC"
    date_order: DateOrder | None = None
    area_m2: Positive
    thickness_mm: Positive
    emissivity: Annotated[Positive, Field(le=1)] = 0.9
    power: Columns  # summed
    warm: ChamberColumns
    cold: ChamberColumns
    panels: Annotated[list[Panel], Field(min_length=1)]
    calibrations: dict[str, Linear] = {}  # by column
    uncertainty: Uncertainties = Uncertainties()
