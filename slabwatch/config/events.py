"""The dated entries of site.toml. Past events explain the readings, and coming ones move the date."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from slabwatch.config.base import ONE_OR_MORE, Moment, NotBlank, Number, TomlTable
from slabwatch.messages import Message

EventKind = Literal["closed", "heating", "dehumidifier", "climate", "screed", "water"]
USUAL_SCREED_MM = 10.0  # ours, where no thickness is given: the thickest that needs no reading of its own
_OPTIONAL_KEYS = ("material", "rh", "temperature", "thickness_mm", "until")
_KEYS_OF_KIND: dict[EventKind, set[str]] = {
    "closed": set(),
    "heating": {"temperature", "until"},
    "dehumidifier": {"rh", "until"},
    "climate": {"temperature", "rh", "until"},
    "screed": {"thickness_mm", "material"},
    "water": set(),
}


class OfZones(TomlTable):
    """An entry that applies to some zones, which one of these keys names.

    Attributes:
        zone: A single zone.
        zones: Several. Once the site has been read, this lists them whichever key was typed.
        group: All the zones of a group.
    """

    zone: str | None = None
    zones: Annotated[list[str], ONE_OR_MORE, Field(min_length=1)] | None = None
    group: str | None = None

    @model_validator(mode="after")
    def _check_one_target(self) -> Self:
        targets = [target for target in (self.zone, self.zones, self.group) if target is not None]
        if len(targets) > 1:
            raise ValueError(Message("event/several_targets"))
        return self


class Release(OfZones):
    """[[releases]]: a person lets undrilled zones be coated, on the strength of their pour.

    Attributes:
        date: When they were released.
        by: Who did it.
        reason: Why, as the record prints it.
    """

    date: Moment
    by: NotBlank
    reason: NotBlank

    @model_validator(mode="after")
    def _check_has_target(self) -> Self:
        if not (self.zone or self.zones or self.group):
            raise ValueError(Message("event/no_target"))
        return self


class Event(OfZones):
    """[[events]]: something that changes how floors dry. One that names no zone applies to every zone.

    The bounds are ours, and are wide for a building site.

    Attributes:
        kind: The building is "closed" against rain; the room gets "heating", a "dehumidifier" or another
            "climate"; a levelling "screed" is laid; or "water" gets on the slab.
        date: When it happens or starts.
        until: When the heating, the dehumidifier or the climate ends.
        temperature: The room's, in °C. Heating keeps the room at least this warm.
        rh: The room's, in %. A dehumidifier keeps the room at most this damp.
        thickness_mm: The screed's. By default it is `USUAL_SCREED_MM`.
        material: The screed's, from the library.
        note: The user's own words.
    """

    kind: EventKind
    date: Moment
    until: Moment | None = None
    temperature: Annotated[Number, Field(ge=2, le=45)] | None = None
    rh: Annotated[Number, Field(ge=5, le=99)] | None = None
    thickness_mm: Annotated[Number, Field(ge=0.5, le=100)] | None = None
    material: Literal["screed", "calcium-sulphate-screed"] | None = None
    note: str = ""

    @model_validator(mode="after")
    def _check_keys_of_kind(self) -> Self:
        for key in _OPTIONAL_KEYS:
            if getattr(self, key) and key not in _KEYS_OF_KIND[self.kind]:
                raise ValueError(Message("event/foreign_key", kind=self.kind, key=key))
        if self.kind == "climate" and self.temperature is None and self.rh is None:
            raise ValueError(Message("event/no_climate"))
        if self.until and self.until <= self.date:
            raise ValueError(Message("event/ends_first"))
        return self

    @property
    def screed_mm(self) -> float:
        """Return the thickness that the event adds to the floor, which is 0 unless it is a screed."""
        if self.kind != "screed":
            return 0.0
        return self.thickness_mm or USUAL_SCREED_MM

    @property
    def wets(self) -> bool:
        """Tell whether the event puts water into the slab."""
        return self.kind in ("screed", "water")
