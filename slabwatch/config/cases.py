"""A case file describes a 1D column or a 2D section, with its own materials."""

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
    Table,
    lookup,
    read_toml,
    validate,
)
from slabwatch.config.library import Layers, MaterialChoice, MaterialKeys, with_library
from slabwatch.models.air.surfaces import SURFACE_RESISTANCE, SURFACE_VAPOUR_RESISTANCE
from slabwatch.models.materials.layers import Material


def _sealed(value: Any) -> Any:
    if isinstance(value, str) and value.casefold() != "sealed":
        raise ValueError('a side is "sealed", or a table such as { temperature = 20, rh = 50 }')
    return None if isinstance(value, str) else value


def _extent(ends: tuple[float, float]) -> tuple[float, float]:
    if abs(ends[1] - ends[0]) < 0.001:
        raise ValueError("the two ends must differ")
    return min(ends), max(ends)


Coordinate = Annotated[Number, Field(ge=-1e7, le=1e7)]
Extent = Annotated[tuple[Coordinate, Coordinate], AfterValidator(_extent)]


class Air(Table):
    temperature: Celsius
    rh: Percent


class Start(Air):
    age_days: NotNegative = 0.0  # of the concrete


class SideAir(Air):
    thermal_resistance: NotNegative = SURFACE_RESISTANCE
    vapour_resistance: NotNegative = SURFACE_VAPOUR_RESISTANCE


class Reported(Table):
    days: Annotated[list[Annotated[NotNegative, Field(le=100_000)]], Field(min_length=1, max_length=10_000)]
    depths_mm: Annotated[list[NotNegative], Field(min_length=1, max_length=1000)]


class ColumnKeys(Table):
    layers: Layers
    start: Start
    above: Annotated[SideAir | None, BeforeValidator(_sealed)]
    below: Annotated[SideAir | None, BeforeValidator(_sealed)]
    report: Reported

    @model_validator(mode="after")
    def _inside(self) -> Self:
        if max(self.report.depths_mm) > sum(layer.thickness_mm for layer in self.layers) + 1e-6:
            raise ValueError("report.depths_mm has a depth under the last layer")
        return self


class BoxKeys(MaterialChoice):
    x_mm: Extent
    y_mm: Extent
    air: str | None = None

    @model_validator(mode="after")
    def _one_fill(self) -> Self:
        if bool(self.air) == bool(self.material or self.conductivity):
            raise ValueError("give either a material or an air")
        return self


class Transient(Table):
    """A transient starts from one temperature throughout. Any wave of the airs is at its peak on day 0."""

    start_temperature: Celsius
    days: Annotated[list[Annotated[Positive, Field(le=100_000)]], Field(min_length=1, max_length=20)]


class SectionKeys(Table):
    boxes: Annotated[list[BoxKeys], Field(min_length=2, max_length=200)]
    probes: dict[str, tuple[Coordinate, Coordinate]] = {}
    period_days: Positive | None = None
    transient: Transient | None = None


class Resistances(Table):
    walls: NotNegative
    floors: NotNegative


class AirKeys(Table):
    temperature: Celsius
    resistance: Annotated[
        Resistances, BeforeValidator(lambda v: v if isinstance(v, dict) else {"walls": v, "floors": v})
    ]
    amplitude: Number = 0.0


class Case(Table):
    column: ColumnKeys | None = None
    section: SectionKeys | None = None
    air: dict[str, AirKeys] = {}
    materials: dict[str, MaterialKeys] = {}

    @cached_property
    def all_materials(self) -> dict[str, Material]:
        return with_library(self.materials)

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if bool(self.column) == bool(self.section):
            raise ValueError("give either [column] or [section]")
        for number, layer in enumerate(self.column.layers if self.column else [], 1):
            self._check(layer, f"column.layers[{number}]", needs_capacity=True)
        for number, box in enumerate(self.section.boxes if self.section else [], 1):
            in_time = bool(self.section and (self.section.period_days or self.section.transient))
            self._check(box, f"section.boxes[{number}]", in_time)
        if self.section and self.section.period_days and not any(air.amplitude for air in self.air.values()):
            raise ValueError("section.period_days needs an air with an amplitude")
        return self

    def _check(self, part: MaterialChoice, key: str, needs_capacity: bool) -> None:
        materials = self.all_materials
        try:
            if air := getattr(part, "air", None):
                lookup(air, self.air, "[air]")
            elif not part.resolve(materials).heat_capacity and needs_capacity:
                raise ValueError("its material needs a heat_capacity")
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None


def load_case(path: Path) -> Case:
    return validate(Case, read_toml(path), path)
