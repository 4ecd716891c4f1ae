"""The store keeps this evidence, so that it outlives the description that it was seen under.

The ledger has it under the names of these fields. Renaming one needs a migration.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache, cached_property

from pydantic import TypeAdapter

from slabwatch.config.instruments import Exclusion
from slabwatch.config.practices import NO_PRACTICE, Practice
from slabwatch.config.site import Site
from slabwatch.files import short_hash
from slabwatch.ingest.rh_channels import RhChannel
from slabwatch.ingest.spots import SpotReading
from slabwatch.sensors.readings import Readings
from slabwatch.store import ledger
from slabwatch.store.evidence_parts import evidence_of, evidence_parts
from slabwatch.store.folder import SiteFolder
from slabwatch.store.ledger import acting
from slabwatch.store.ledger_file import Kind, utc_now
from slabwatch.store.reasons import SAME_DAY, Reasons, files_covered, read_reasons
from slabwatch.store.setback_history import read_setbacks
from slabwatch.store.setbacks import Setback, standing
from slabwatch.verdict.rules.limits import Position


@dataclass(frozen=True)
class Trace:
    """This tells how to find a probe's reading again, and how it was judged."""

    point: str
    channels: tuple[str, ...]  # their ids
    raws: tuple[float, ...]  # the last few raw values, up to the wet one
    added_rh: float  # by its calibration
    calibration: str
    lowered_rh: float  # by changes of calibration since the probe was first seen wet
    service_temperature: float


@dataclass(frozen=True)
class WetPlace:
    """A place was seen wet by this reading, which has either a trace or a spot reading."""

    zones: tuple[str, ...]  # where it was seen, and those that have inherited it
    time: datetime
    rh: float  # at the service temperature
    uncertainty_rh: float
    position: Position
    limit_depth_mm: float
    limit_rh: float
    is_shallow: bool  # it was held against a shallow limit
    doubts: tuple[str, ...]
    trace: Trace | None
    spot: SpotReading | None
    stored: datetime  # when a run first saw it
    kept_count: int  # how many kept files that run had read
    is_open: bool = True  # as of the last run
    practice: Practice = NO_PRACTICE  # that it was judged by
    pours: tuple[str, ...] = ()  # that its zone has been in while it was wet; see `KeptEvidence.pours`

    @property
    def id(self) -> str:
        return short_hash(self.name, self.time, self.rh, self.limit_depth_mm, self.stored)

    @property
    def name(self) -> str:
        return self.trace.point if self.trace else self.spot.place if self.spot else ""


@dataclass(frozen=True)
class Wetting:
    zone: str
    kind: str  # "water" or "screed" for an event, and "layer" for a screed among the layers
    date: datetime
    thickness_mm: float  # of a screed
    is_site_wide: bool = False
    is_planned: bool = False  # it had not happened when a run last saw it

    @property
    def id(self) -> str:
        return short_hash("" if self.is_site_wide else self.zone, self.kind, self.date, self.thickness_mm)

    def in_zone(self, zone: str) -> "Wetting":
        return replace(self, zone=zone)

    def is_among(self, others: list["Wetting"]) -> bool:
        """Tell whether one of the others is this one, and no thinner."""
        return any(
            (one.zone, one.kind) == (self.zone, self.kind)
            and (self.kind == "layer" or abs(one.date - self.date) <= SAME_DAY)
            and one.thickness_mm >= self.thickness_mm
            for one in others
        )


@dataclass(frozen=True)
class Loss:
    """The store has lost this part of itself."""

    what: str
    noticed: datetime

    @property
    def id(self) -> str:
        return short_hash(self.what, self.noticed)


@dataclass(frozen=True)
class KeptEvidence:
    as_of: datetime | None = None  # of the last run that added to it; None until one has
    zones: tuple[str, ...] = ()  # that had a slab then
    places: tuple[WetPlace, ...] = ()
    wettings: tuple[Wetting, ...] = ()
    unplaced: tuple[RhChannel, ...] = ()  # that read as wet concrete does
    losses: tuple[Loss, ...] = ()
    channels: dict[str, tuple[str, ...]] = field(default_factory=dict)  # of every point that there has been
    kept_count: int = 0  # how many kept files the last run had read
    pours: dict[str, tuple[str, ...]] = field(default_factory=dict)  # the zones of the wet places' pours
    # The ledger has entries of their own for the rest.
    reasons: Reasons = field(default_factory=dict)
    setbacks: tuple[Setback, ...] = ()

    def places_in(self, zone: str) -> list[WetPlace]:
        return self._by_zone[0].get(zone, [])

    def wettings_in(self, zone: str) -> list[Wetting]:
        return self._by_zone[1].get(zone, [])

    @cached_property
    def _by_zone(self) -> tuple[dict[str, list[WetPlace]], dict[str, list[Wetting]]]:
        places, wettings = defaultdict(list), defaultdict(list)
        for place in self.places:
            for zone in place.zones:
                places[zone].append(place)
        for wetting in self.wettings:
            wettings[wetting.zone].append(wetting)
        return places, wettings

    def is_past(self, readings: Readings) -> bool:
        """Tell whether some readings replay a moment before the last that was judged."""
        return readings.is_replay and readings.as_of < (self.as_of or datetime.min)

    def standing_setbacks(self, site: Site) -> list[Setback]:
        return standing(self.setbacks, cited(site), utc_now())

    def renamed(self, site: Site) -> "KeptEvidence":
        """Return it under the zones' present names."""

        def now(zone: str) -> str:
            return site.zone_names.get(zone, zone)

        return replace(
            self,
            zones=tuple(map(now, self.zones)),
            places=tuple(replace(one, zones=tuple(map(now, one.zones))) for one in self.places),
            wettings=tuple(one.in_zone(now(one.zone)) for one in self.wettings),
            pours={key: tuple(map(now, zones)) for key, zones in self.pours.items()},
        )

    def answers(self, site: Site, wet: WetPlace, as_of: datetime) -> list[Exclusion]:
        """Return the reasons that a person has given for closing a wet place."""

        def is_meant(entry: Exclusion) -> bool:
            if entry.point and wet.trace:
                is_then = entry.covers(as_of) or entry.covers(wet.time)
                return entry.point == wet.trace.point and entry.quantity in (None, "rh") and is_then
            return entry.zone in wet.zones and entry.zone not in site.zones and not (entry.place or entry.row)

        return [
            one
            for one in site.exclusions
            if wet.id in one.evidence
            or (is_meant(one) and wet.kept_count <= files_covered(self.reasons, one))
        ]

    def is_set_aside(self, site: Site, channel: RhChannel) -> bool:
        """Tell whether a person has said why a channel is no probe. That holds for all of its readings."""
        closed = (one.point for one in site.exclusions if one.point and not one.until)
        by_point = any(
            point == channel.point or channel.id in self.channels.get(point, ()) for point in closed
        )
        return by_point or channel.id in cited(site)


def cited(site: Site) -> set[str]:
    """Return the ids of the evidence that a person has set aside."""
    return {one for entry in site.exclusions for one in entry.evidence}


def described_wettings(site: Site, zone: str) -> list[Wetting]:
    """Return a zone's spills and screeds, the planned ones too."""
    found = [
        Wetting(zone, one.kind, one.date, one.screed_mm, one.zones is None)
        for one in site.events_in(zone)
        if one.wets
    ]
    if (slab := site.slab(zone)) and slab.screed:
        laid = slab.screed_laid or site.zones[zone].cast or datetime.min
        found.append(Wetting(zone, "layer", laid, slab.screed.thickness_mm))
    return found


_adapter = cache(lambda: TypeAdapter(KeptEvidence))


def read_evidence(folder: SiteFolder) -> KeptEvidence:
    stored = evidence_of(ledger.values(folder, Kind.EVIDENCE))
    setbacks = tuple(read_setbacks(folder))
    return replace(_adapter().validate_python(stored), reasons=read_reasons(folder), setbacks=setbacks)


def save_evidence(folder: SiteFolder, memory: KeptEvidence, is_marked: bool = False) -> None:
    """Add what has changed to the ledger. `is_marked` is as for any act."""
    stored = _adapter().dump_python(
        memory, mode="json", exclude_defaults=True, exclude={"reasons", "setbacks"}
    )
    with acting(folder, is_marked) as act:
        act.set_all(Kind.EVIDENCE, evidence_parts(stored))
