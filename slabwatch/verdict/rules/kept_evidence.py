"""The store keeps this evidence, so that it outlives the description that it was seen under.

It is store/evidence.json, whose keys are the names of these fields. Renaming one needs a migration.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cache, cached_property

from pydantic import TypeAdapter

from slabwatch.config.instruments import Exclusion
from slabwatch.config.practices import NO_PRACTICE, Practice
from slabwatch.config.site import Site
from slabwatch.files import short_hash, write_bytes
from slabwatch.ingest.rh_channels import RhChannel
from slabwatch.ingest.spots import SpotReading
from slabwatch.sensors.readings import Readings
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFiles
from slabwatch.store.records import digest_of
from slabwatch.verdict.rules.limits import Position

SAME_DAY = timedelta(hours=14)  # by which a new time zone can move a date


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
    reasons: dict[str, datetime] = field(default_factory=dict)  # when a run first saw each exclusion
    kept_count: int = 0  # of the kept files, with the digest of their names and hashes
    kept_sha256: str = ""
    pours: dict[str, tuple[str, ...]] = field(default_factory=dict)  # the zones of the wet places' pours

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

    def has_files(self, kept: KeptFiles) -> bool:
        """Tell whether the store's index still has every file that it had at the last run."""
        return not self.kept_count or digest_of(kept.entries[: self.kept_count]) == self.kept_sha256

    def dated(self, site: Site, now: datetime) -> Site:
        """Return the site with the time at which each reason was given."""
        given = [one.given or self.reasons.get(reason_id(one), now) for one in site.exclusions]
        entries = [
            one.model_copy(update={"given": at}) for one, at in zip(site.exclusions, given, strict=True)
        ]
        return site.model_copy(update={"exclusions": entries})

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
            or (is_meant(one) and wet.stored <= (one.given or self.reasons.get(reason_id(one), datetime.max)))
        ]

    def is_set_aside(self, site: Site, channel: RhChannel) -> bool:
        """Tell whether a person has said why a channel is no probe. That holds for all of its readings."""
        closed = (one.point for one in site.exclusions if one.point and not one.until)
        by_point = any(
            point == channel.point or channel.id in self.channels.get(point, ()) for point in closed
        )
        return by_point or channel.id in cited(site)


def reason_id(entry: Exclusion) -> str:
    """Name a reason by what it says. The zone's name and the time zone may change without making it new."""
    days = [time and (time + SAME_DAY).date() for time in (entry.start, entry.until)]
    return short_hash(entry.point, entry.quantity, entry.place, entry.rh, entry.row, days, entry.reason)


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


def read_evidence(folder: SiteFolder) -> KeptEvidence | None:
    """Return the store's evidence, or None if that is lost. An older store has none yet."""
    try:
        return _adapter().validate_json(folder.evidence.read_bytes())
    except FileNotFoundError:
        return None if (folder.stored_format() or 0) >= 3 else KeptEvidence()
    except ValueError:
        return None


def save_evidence(folder: SiteFolder, memory: KeptEvidence) -> None:
    write_bytes(folder.evidence, _adapter().dump_json(memory, exclude_defaults=True))
