"""A case file describes a 1D column or a 2D section, with its own materials.

Temperatures are in °C and relative humidities in %. Only a terminal or a program sees these errors.
"""

from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from slabwatch.config.base import (
    Celsius,
    NotNegative,
    Number,
    Percent,
    Positive,
    TomlTable,
    lookup,
    read_toml,
    validate,
)
from slabwatch.config.faults import faults_at
from slabwatch.config.layers import Layers
from slabwatch.config.library import MaterialChoice, MaterialKeys, with_library
from slabwatch.models.air.surfaces import SURFACE_RESISTANCE, SURFACE_VAPOUR_RESISTANCE
from slabwatch.models.materials.layers import Material

THINNEST_BOX_MM = 0.001
_ROUNDING_MM = 1e-6


def _sealed_as_none(side: Any) -> Any:
    if not isinstance(side, str):
        return side
    if side.casefold() != "sealed":
        raise ValueError('a side is "sealed", or a table such as { temperature = 20, rh = 50 }')
    return None


def _in_order(ends_mm: tuple[float, float]) -> tuple[float, float]:
    low_mm, high_mm = sorted(ends_mm)
    if high_mm - low_mm < THINNEST_BOX_MM:
        raise ValueError("the two ends must differ")
    return low_mm, high_mm


def _for_walls_and_floors(resistance: Any) -> Any:
    if isinstance(resistance, dict):
        return resistance
    return {"walls": resistance, "floors": resistance}


Coordinate = Annotated[Number, Field(ge=-1e7, le=1e7)]  # mm
Extent = Annotated[tuple[Coordinate, Coordinate], AfterValidator(_in_order)]


class AirState(TomlTable):
    """A temperature and a relative humidity."""

    temperature: Celsius
    rh: Percent


class Start(AirState):
    """The state of the whole column on day 0.

    Attributes:
        age_days: The concrete's age then. By default it is newly cast.
    """

    age_days: NotNegative = 0.0


class SideAir(AirState):
    """The air on one side of a column. The default resistances are those of an indoor surface.

    Attributes:
        thermal_resistance: Between that air and the surface, in m² K/W.
        vapour_resistance: The same for vapour, in s/m.
    """

    thermal_resistance: NotNegative = SURFACE_RESISTANCE
    vapour_resistance: NotNegative = SURFACE_VAPOUR_RESISTANCE


class Reported(TomlTable):
    """The days from the start, and the depths from the top, at which a column's state is printed."""

    days: Annotated[list[Annotated[NotNegative, Field(le=100_000)]], Field(min_length=1, max_length=10_000)]
    depths_mm: Annotated[list[NotNegative], Field(min_length=1, max_length=1000)]


class ColumnCase(TomlTable):
    """[column]: heat and moisture in one dimension.

    Attributes:
        layers: From the top down.
        start: Their first state.
        above, below: The air on that side, or None where the side is typed as "sealed".
        report: What is printed.
    """

    layers: Layers
    start: Start
    above: Annotated[SideAir | None, BeforeValidator(_sealed_as_none)]
    below: Annotated[SideAir | None, BeforeValidator(_sealed_as_none)]
    report: Reported

    @model_validator(mode="after")
    def _check_depths(self) -> Self:
        thickness_mm = sum(layer.thickness_mm for layer in self.layers)
        if max(self.report.depths_mm) > thickness_mm + _ROUNDING_MM:
            raise ValueError("report.depths_mm has a depth under the last layer")
        return self


class BoxKeys(MaterialChoice):
    """A rectangle of a section, which is filled with a material or with an air.

    Attributes:
        x_mm, y_mm: Its two ends in each direction. y runs upward.
        air: The name of an [air], instead of a material.
    """

    x_mm: Extent
    y_mm: Extent
    air: str | None = None

    @model_validator(mode="after")
    def _check_one_fill(self) -> Self:
        is_air = bool(self.air)
        is_solid = bool(self.material or self.conductivity)
        if is_air == is_solid:
            raise ValueError("give either a material or an air")
        return self


class Transient(TomlTable):
    """A run in time. Any wave in the airs' temperatures is at its peak on day 0.

    Attributes:
        start_temperature: That of the whole section on day 0.
        days: The days on which the probes are printed.
    """

    start_temperature: Celsius
    days: Annotated[list[Annotated[Positive, Field(le=100_000)]], Field(min_length=1, max_length=20)]


class SectionCase(TomlTable):
    """[section]: heat conduction in two dimensions.

    Attributes:
        boxes: Later ones paint over earlier ones. An edge that meets no box is adiabatic.
        probes: By name, the x and y in mm at which the temperature is printed.
        period_days: The period of the waves in the airs' temperatures.
        transient: A run in time, if one is wanted.
    """

    boxes: Annotated[list[BoxKeys], Field(min_length=2, max_length=200)]
    probes: dict[str, tuple[Coordinate, Coordinate]] = {}
    period_days: Positive | None = None
    transient: Transient | None = None


class WallAndFloorResistances(TomlTable):
    """An air's surface resistances in m² K/W, at upright and at level surfaces."""

    walls: NotNegative
    floors: NotNegative


class AirKeys(TomlTable):
    """[air.NAME]: an air that bounds a section.

    Attributes:
        temperature: Its mean.
        resistance: That of its surfaces. A single number stands for both kinds.
        amplitude: Of the wave in its temperature, in K.
    """

    temperature: Celsius
    resistance: Annotated[WallAndFloorResistances, BeforeValidator(_for_walls_and_floors)]
    amplitude: Number = 0.0


class Case(TomlTable):
    """The whole of a case file: a column or a section, with any airs and materials of its own."""

    column: ColumnCase | None = None
    section: SectionCase | None = None
    air: dict[str, AirKeys] = {}
    materials: dict[str, MaterialKeys] = {}

    @cached_property
    def all_materials(self) -> dict[str, Material]:
        """Return the library's materials and the case's own, by name."""
        return with_library(self.materials)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if self.column and not self.section:
            self._check_column(self.column)
        elif self.section and not self.column:
            self._check_section(self.section)
        else:
            raise ValueError("give either [column] or [section]")
        return self

    def _check_column(self, column: ColumnCase) -> None:
        materials = self.all_materials
        for index, layer in enumerate(column.layers):
            with faults_at("column", "layers", index):
                _check_stores_heat(layer.resolve(materials))

    def _check_section(self, section: SectionCase) -> None:
        materials = self.all_materials
        changes_in_time = section.period_days or section.transient
        for index, box in enumerate(section.boxes):
            with faults_at("section", "boxes", index):
                if box.air:
                    lookup(box.air, self.air, "[air]")
                    continue
                material = box.resolve(materials)
                if changes_in_time:
                    _check_stores_heat(material)
        if section.period_days and not any(air.amplitude for air in self.air.values()):
            raise ValueError("section.period_days needs an air with an amplitude")


def _check_stores_heat(material: Material) -> None:
    if not material.heat_capacity:
        raise ValueError("its material needs a heat_capacity")


def load_case(path: Path) -> Case:
    """Read and validate a case file."""
    return validate(Case, read_toml(path), path)
