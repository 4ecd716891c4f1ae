"""The site's plan is a list of dated events. Past ones explain the record, and coming ones move the date."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from slabwatch.config.base import ONE_OR_MORE, Moment, Number, Table

Kind = Literal["closed", "heating", "dehumidifier", "climate", "screed", "water"]
SCREED_MM = 10.0  # where no thickness is given
_OWN_KEYS: dict[Kind, set[str]] = {
    "closed": set(),
    "heating": {"temperature", "until"},
    "dehumidifier": {"rh", "until"},
    "climate": {"temperature", "rh", "until"},
    "screed": {"thickness_mm", "material"},
    "water": set(),
}


class OfZones(Table):
    """An entry applies to a zone, to several, or to a group. Once the site is read, `zones` has them all."""

    zone: str | None = None
    zones: Annotated[list[str], ONE_OR_MORE, Field(min_length=1)] | None = None
    group: str | None = None

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if sum(one is not None for one in (self.zone, self.zones, self.group)) > 1:
            raise ValueError("give only one of zone, zones and group")
        return self


class Release(OfZones):
    """A person lets undrilled zones be coated, on the strength of their pour."""

    date: Moment
    by: Annotated[str, Field(pattern=r"\S")]
    reason: Annotated[str, Field(pattern=r"\S")]

    @model_validator(mode="after")
    def _has_target(self) -> Self:
        if not (self.zone or self.zones or self.group):
            raise ValueError("say what is released, with zones or group")
        return self


class Event(OfZones):
    """An event that names no zone applies to every zone."""

    kind: Kind
    date: Moment
    until: Moment | None = None
    temperature: Annotated[Number, Field(ge=2, le=45)] | None = None  # of the room
    rh: Annotated[Number, Field(ge=5, le=99)] | None = None
    thickness_mm: Annotated[Number, Field(ge=0.5, le=100)] | None = None
    material: Literal["screed", "calcium-sulphate-screed"] | None = None
    note: str = ""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = {
            key for key in ("temperature", "rh", "thickness_mm", "material", "until") if getattr(self, key)
        }
        if others := sorted(given - _OWN_KEYS[self.kind]):
            raise ValueError(f'an event of the kind "{self.kind}" takes no {others[0]}. Leave it out')
        if self.kind == "climate" and not given - {"until"}:
            raise ValueError("give the room's temperature, its rh, or both")
        if self.until and self.until <= self.date:
            raise ValueError("until must come after date")
        return self

    @property
    def screed_mm(self) -> float:
        return (self.thickness_mm or SCREED_MM) if self.kind == "screed" else 0.0

    @property
    def wets(self) -> bool:
        return self.kind in ("screed", "water")
