"""These tables of site.toml describe the building: its size, foundation and zones."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from slabwatch.config.base import ONE_OR_MORE, Celsius, Moment, NotNegative, Percent, Positive, Table
from slabwatch.config.library import Covering, Layers, MaterialChoice

Metres = Annotated[Positive, Field(ge=1, le=2000)]
Millimetres = Annotated[Positive, Field(le=10_000)]
Underneath = Literal["room", "crawl_space", "garage", "outdoor", "ground"]


class Building(Table):
    length_m: Metres
    width_m: Metres


class Plinth(MaterialChoice):
    thickness_mm: Millimetres
    depth_mm: Annotated[NotNegative, Field(le=10_000)]  # under the ground outside


class FrostInsulation(MaterialChoice):
    width_mm: Millimetres
    thickness_mm: Millimetres
    depth_mm: Annotated[NotNegative, Field(le=10_000)]  # of its top, under the ground outside


class CrawlSpace(Table):
    height_mm: Millimetres  # from the underside of the layers to the ground in it
    air_changes_per_hour: NotNegative = 1.0


class Groundwater(Table):
    depth_mm: Annotated[Positive, Field(ge=500, le=100_000)]  # under the ground outside
    temperature: Celsius | None = None  # by default, the yearly mean at the ground's surface


class Foundation(Table):
    floor_above_ground_mm: Annotated[NotNegative, Field(le=5000)] = 200.0
    soil: Annotated[MaterialChoice, BeforeValidator(lambda v: {"material": v} if isinstance(v, str) else v)]
    plinth: Plinth | None = None
    frost_insulation: FrostInsulation | None = None
    crawl_space: CrawlSpace | None = None
    start: Literal["periodic", "undisturbed"] | None = None  # by default, as the slab's age suggests
    groundwater: Groundwater | None = None
    snow_mm: NotNegative | None = None  # by default it follows from the weather. 0 is bare, shaded ground
    freezing: bool = False


class Heating(Table):
    kind: Literal["water", "cable", "air"] = "water"
    pipe_depth_mm: Millimetres
    pipe_spacing_mm: Annotated[Positive, Field(ge=20, le=5000)]
    pipe_diameter_mm: Millimetres | None = None
    started: Moment | None = None
    stopped: Moment | None = None
    temperature: Celsius = 27.0  # of the slab at pipe depth, where it is planned and not measured

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.stopped and not (self.started and self.started < self.stopped):
            raise ValueError("stopped must come after started")
        return self

    @property
    def diameter_m(self) -> float:
        return (self.pipe_diameter_mm or {"water": 16, "cable": 7, "air": 100}[self.kind]) / 1000


class Climate(Table):
    temperature: Celsius = 20.0
    rh: Percent = 50.0


class FloorType(Table):
    """These are a zone's keys. A floor type gives some of them to each zone that names it."""

    layers: Layers = []
    practice: str | None = None
    groups: Annotated[list[Annotated[str, Field(pattern=r"\S")]], ONE_OR_MORE] = []
    deadline: Moment | None = None  # when its covering is to be laid
    formerly: Annotated[list[str], ONE_OR_MORE] = []  # names that its spot readings may still have
    above: str | None = None
    below: str | None = None
    underneath: Underneath | None = None  # what lies under the last layer; by default, as the layers suggest
    cast: Moment | None = None
    coated: Moment | None = None
    drying: Literal["up", "both"] = "up"
    service_temperature: Celsius = 20.0
    assessment_depth_mm: Millimetres | None = None
    covering: Covering = Covering()
    heating: Heating | None = None
    planned_climate: Climate | None = None  # for a forecast, where the room is not measured yet
    area_m2: Positive | None = None
    test_places: Literal["ASTM F2170"] | None = None
    plan: str | None = None  # a picture in the site's folder
    pins: dict[str, tuple[Percent, Percent]] = {}  # by place: from the plan's left, and from its top


class Zone(FloorType):
    layers: Layers
    floor: str | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.cast and self.coated and self.coated < self.cast:
            raise ValueError("coated comes before cast")
        if self.heating and self.heating.pipe_depth_mm >= sum(layer.thickness_mm for layer in self.layers):
            raise ValueError("heating.pipe_depth_mm lies under the last layer")
        return self
