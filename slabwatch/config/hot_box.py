"""A hot box test names its logger file, its specimen, and the panels that calibrated the box (Vinha 1997)."""

from typing import Annotated

from pydantic import Field

from slabwatch.config.base import ONE_OR_MORE, NotNegative, Number, Positive, TomlTable
from slabwatch.config.instruments import DateOrder, TimeZoneName

Columns = Annotated[list[str], Field(min_length=1), ONE_OR_MORE]  # of the logger file


class ChamberColumns(TomlTable):
    """The columns with the temperatures on one side of the specimen. Several columns are averaged.

    Attributes:
        air: The chamber's air.
        surface: The specimen's surface.
        baffle: The plate that faces the specimen. If it is left out, it is at the air's temperature.
    """

    air: Columns
    surface: Columns
    baffle: Columns | None = None


class Panel(TomlTable):
    """A steady run with a panel of known conductivity in the specimen's place.

    Attributes:
        thickness_mm: The panel's thickness.
        conductivity: Its λ in W/(m K).
        power: What the warm box was given, in W.
        surface_difference: Between the panel's two surfaces, in K.
        air_difference: Between the two chambers' airs, in K.
    """

    thickness_mm: Positive
    conductivity: Positive
    power: Positive
    surface_difference: Positive
    air_difference: Positive


class Linear(TomlTable):
    """A column's calibration: the true value is gain·reading + offset."""

    gain: Number = 1.0
    offset: Number = 0.0


class Uncertainties(TomlTable):
    """The uncertainties of a test, each at about 95 %. The defaults are ours, for a laboratory's equipment.

    Attributes:
        temperature: Of the mean of a surface, in K.
        power: In W.
        panel_percent: Of the panels' conductivity, in %.
        thickness_mm: Of a thickness.
    """

    temperature: NotNegative = 0.05
    power: NotNegative = 0.1
    panel_percent: NotNegative = 2.0
    thickness_mm: NotNegative = 0.5


class HotBoxTest(TomlTable):
    """The whole file of one test.

    Attributes:
        name: The specimen's name.
        file: The logger's file.
        clock, date_order: How its times are read, as for a site's source.
        area_m2: The specimen's metered area.
        thickness_mm: The specimen's thickness.
        emissivity: For the radiation to its surfaces. The default is that of ordinary building materials.
        power: The columns with the power to the warm box, in W. They are summed.
        warm, cold: The two chambers.
        panels: The runs that calibrated the box.
        calibrations: By column.
        uncertainty: Of what is measured.
    """

    name: Annotated[str, Field(min_length=1)]
    file: str
    clock: TimeZoneName = "UTC"
    date_order: DateOrder | None = None
    area_m2: Positive
    thickness_mm: Positive
    emissivity: Annotated[Positive, Field(le=1)] = 0.9
    power: Columns
    warm: ChamberColumns
    cold: ChamberColumns
    panels: Annotated[list[Panel], Field(min_length=1)]
    calibrations: dict[str, Linear] = {}
    uncertainty: Uncertainties = Uncertainties()
