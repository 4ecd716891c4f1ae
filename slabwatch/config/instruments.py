"""These tables of site.toml describe measuring: sources, points, calibrations and exclusions."""

import re
from datetime import date, datetime
from itertools import pairwise
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from slabwatch.config.base import ONE_OR_MORE, Moment, NotNegative, Number, Positive, Table, lookup
from slabwatch.errors import UsageError
from slabwatch.languages import shown, text
from slabwatch.models.air.salts import SALTS, salt_rh
from slabwatch.text.encoding import tidy
from slabwatch.text.formulas import unguarded
from slabwatch.text.units import known_unit
from slabwatch.text.zones import parse_zone

DateOrder = Literal["dmy", "mdy", "ymd"]
Quantity = Literal["temperature", "rh", "heat_flux", "precipitation", "solar_radiation", "snow_depth"]
QUANTITIES: tuple[Quantity, ...] = get_args(Quantity)
STATES = QUANTITIES[:2]  # what the models work out, and what a point measures unless it says more


def _zone(name: str) -> str:
    try:
        parse_zone(name)
    except UsageError as error:
        raise ValueError(str(error)) from None
    return name


def parse_unit(text: str) -> str:
    if unit := known_unit(tidy(text)):
        return unit
    raise ValueError(
        f'"{text}" is no known unit. Write it like "°C", "°F", "K", "%", "fraction", "mV" or "cm"'
    )


ZoneName = Annotated[str, AfterValidator(_zone)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Patterns = Annotated[
    list[
        Annotated[
            str, Field(min_length=1), AfterValidator(lambda text: text.replace("\\", "/").removeprefix("./"))
        ]
    ],
    ONE_OR_MORE,
]


class Period(Table):
    start: Moment | None = Field(None, alias="from")
    until: Moment | None = None  # the first moment that is left out

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.start and self.until and self.until <= self.start:
            raise ValueError("until must come after from. It is the first moment that is no longer meant")
        return self


class ClockCorrection(Period):
    """The period is in the logger's own, wrong time."""

    add_minutes: Annotated[Number, Field(ge=-1e8, le=1e8)]
    add_minutes_at_end: Annotated[Number, Field(ge=-1e8, le=1e8)] | None = None  # for a clock that drifted

    @model_validator(mode="after")
    def _drift_has_ends(self) -> Self:
        if self.add_minutes_at_end is not None and not (self.start and self.until):
            raise ValueError("add_minutes_at_end needs both from and until")
        return self


def _broker_url(url: str) -> str:
    if (
        not (parts := re.fullmatch(r"mqtts?://([\w.-]+|\[[\w:]+\])(?::(\d+))?/?", url))
        or int(parts[2] or 0) > 65535
    ):
        raise ValueError('write it like "mqtts://host:8883". A login comes from the environment: see login')
    return url


class Broker(Table):
    url: Annotated[str, AfterValidator(_broker_url)]
    topic: Annotated[str, Field(min_length=1)]
    login: Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+$")] | None = None  # names the variables that hold it
    ca_file: str | None = None  # for a broker whose certificate the system does not trust
    client_id: str | None = None


class Source(Table):
    files: Patterns = []
    live: bool = False  # its readings are pushed
    mqtt: Broker | None = None
    ignore: Patterns = []  # files that were taken in by mistake
    clock: ZoneName | None = None
    date_order: DateOrder | None = None
    time_column: Annotated[str, Field(min_length=1)] | None = None
    unit: dict[str, Annotated[str, AfterValidator(parse_unit)]] = {}  # by column
    quantity: dict[str, Quantity] = {}
    clock_corrections: list[ClockCorrection] = []
    service: Literal["fmi", "smhi", "open-meteo"] | None = None
    station: Annotated[int, Field(gt=0)] | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    start: Moment | None = Field(None, alias="from")
    url: Annotated[str, Field(pattern=r"^https?://[^\s/]+")] | None = None  # a mirror of the service

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.mqtt and not self.live:
            raise ValueError("mqtt needs live = true")
        if bool(self.files or self.live) == bool(self.service):
            raise ValueError('give either files, such as "exports/*.csv", or live = true, or a service')
        if self.service == "open-meteo" and None in (self.latitude, self.longitude):
            raise ValueError("open-meteo needs latitude and longitude")
        if self.service in ("fmi", "smhi") and self.station is None:
            raise ValueError(f"{self.service} needs the number of a station")
        return self

    @property
    def place(self) -> str:
        """Return a service and its station. The names of its kept replies start with this."""
        return f"{self.service}:{self.station or f'{self.latitude},{self.longitude}'}"


class Element(Table):
    """This is a wall or a floor whose R is measured between two points. Each key but `kind` names a point."""

    heat_flux: str
    inside: str
    outside: str
    kind: Literal["wall", "roof", "floor", "ground-floor"] | None = None


class Point(Table):
    source: str
    device: str | None = None  # where the source holds several
    temperature: str | None = None
    rh: str | None = None
    heat_flux: str | None = None
    precipitation: str | None = None
    solar_radiation: str | None = None
    snow_depth: str | None = None
    air: Literal["indoor", "outdoor", "crawl_space"] | None = None
    zone: str | None = None
    depth_mm: Annotated[NotNegative, Field(le=100_000)] | None = None
    edge_distance_m: Number | None = None
    pipe_distance_mm: NotNegative | None = None
    uncertainty_rh: NotNegative | None = None
    instrument: str = ""  # its make and model, for the record
    serial: str = ""  # by which the firm's register knows it
    serial_from: Moment | None = None  # when that probe took another's place, or the last was taken out
    uncertainty_temperature: NotNegative = 0.3
    mould_class: Literal["very-sensitive", "sensitive", "medium-resistant", "resistant"] | None = None

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.air and self.depth_mm is not None:
            raise ValueError("a point is either in air or at a depth. Remove air or depth_mm")
        if not self.air and (self.zone is None) != (self.depth_mm is None):
            raise ValueError("zone and depth_mm go together. Add the one that is missing")
        return self

    @property
    def named(self) -> list[Quantity]:
        """Return the quantities for which it names a column."""
        return [quantity for quantity in QUANTITIES if getattr(self, quantity)]

    @property
    def finds_columns(self) -> bool:
        """Tell whether it takes its source's own temperature and RH. A lone plate takes neither."""
        return not (self.temperature or self.rh) and bool(self.air or not self.named)

    @property
    def depth_m(self) -> float:
        return (self.depth_mm or 0.0) / 1000


class Calibration(Table):
    point: str
    quantity: Quantity
    start: Moment | None = Field(None, alias="from")
    reading: Annotated[list[Number], Field(min_length=1)] | None = None
    reference: list[Number] | None = None
    salts: list[Annotated[str, AfterValidator(lambda name: lookup(name, SALTS, "salt"))]] | None = None
    at_temperature: Annotated[Positive, Field(ge=5, le=35)] = 20.0
    gain: Number | None = None
    offset: Number | None = None
    polynomial: Annotated[list[Number], Field(min_length=1)] | None = None
    thermocouple: Literal["T", "K", "J", "E"] | None = None
    cold_junction: str | None = None
    serial: str = ""  # of the probe that it was made for
    calibrated: date | None = None  # if that was before `from`
    certificate: str = ""  # its number

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        linear = self.gain is not None or self.offset is not None
        kinds = (self.reading or self.reference or self.salts, linear, self.polynomial, self.thermocouple)
        if sum(map(bool, kinds)) != 1:
            raise ValueError(
                "give just one of: reading with reference or salts; gain and offset; polynomial; thermocouple"
            )
        if self.reading or self.reference or self.salts:
            if bool(self.reference) == bool(self.salts) or len(self.reading or []) != len(
                self.reference or self.salts or []
            ):
                raise ValueError("give one reading for each reference, or for each salt")
            if any(a[0] == b[0] for a, b in pairwise(self.pairs)):
                raise ValueError("the same reading is given twice")
            if len({a[1] < b[1] for a, b in pairwise(self.pairs)}) > 1:
                raise ValueError("the readings and references are not in the same order")
        if self.gain == 0:
            raise ValueError("gain cannot be 0")
        if bool(self.thermocouple) != bool(self.cold_junction):
            raise ValueError(
                "thermocouple and cold_junction, the point that measures the terminals, go together"
            )
        if (self.thermocouple and self.quantity != "temperature") or (self.salts and self.quantity != "rh"):
            raise ValueError(f'this kind of calibration is not for quantity = "{self.quantity}"')
        return self

    @property
    def corrects(self) -> bool:
        """Tell whether the entry is an offset alone, which is added to the converted value."""
        return self.offset is not None and self.gain is None

    @property
    def pairs(self) -> list[tuple[float, float]]:
        """Return the pairs of reading and reference, in order of reading."""
        references = self.reference or [salt_rh(salt, self.at_temperature) for salt in self.salts or []]
        return sorted(zip(self.reading or [], references, strict=True))

    def summary(self, language: str = "en") -> str:
        mark = ", " if language.startswith("en") else "; "
        if self.thermocouple:
            return text("calibration/thermocouple", language, kind=self.thermocouple, at=self.cold_junction)
        if self.polynomial:
            terms = mark.join(shown(term, language) for term in self.polynomial)
            return text("calibration/polynomial", language, terms=terms)
        if self.reading:
            pairs = mark.join(f"{shown(a, language)} → {shown(b, language, '.4g')}" for a, b in self.pairs)
            salts = {"pairs": pairs, "salts": ", ".join(self.salts or []), "temperature": self.at_temperature}
            return text("calibration/salts", language, **salts) if self.salts else pairs
        key = "calibration/offset" if self.corrects else "calibration/gain"
        return text(key, language, gain=self.gain or 1, offset=self.offset or 0)


class Exclusion(Period):
    """A person sets something aside: a point's readings, a place's spot readings, or kept evidence."""

    point: str | None = None
    quantity: Quantity | None = None  # all, if left out
    zone: str | None = None
    place: Annotated[str, AfterValidator(unguarded)] | None = (
        None  # if left out, the spot readings that name none
    )
    rh: Number | None = None  # only the spot readings with this value
    row: str | None = None  # only the spot reading with this id, whatever its date
    evidence: Annotated[list[str], ONE_OR_MORE] = []  # the ids that a verdict's reasons give
    reason: Annotated[str, Field(pattern=r"\S")]
    given: Moment | None = None  # if left out, when the store first saw it

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        spots = self.zone or self.place or self.rh or self.row
        if sum(map(bool, (self.point, spots, self.evidence))) != 1:
            raise ValueError("give either a point, or the zone and place of spot readings, or evidence")
        if spots and not (self.zone and (self.until or self.row or self.given)):
            raise ValueError(
                "to set spot readings aside, give their zone, and until, so that later ones count"
            )
        return self

    def covers(self, time: datetime) -> bool:
        return (self.start or time) <= time < (self.until or datetime.max)
