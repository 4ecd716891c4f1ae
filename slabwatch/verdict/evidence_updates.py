"""Add what a run has seen to the evidence that the store keeps."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from slabwatch.config.site import Site
from slabwatch.errors import SlabwatchError, isolated
from slabwatch.files import short_hash
from slabwatch.ingest.intake import Intake, described_as
from slabwatch.ingest.storing import DESCRIPTION
from slabwatch.sensors.readings import Readings
from slabwatch.store import results
from slabwatch.store.folder import SiteFolder
from slabwatch.store.kept import KeptFile, KeptFiles
from slabwatch.store.records import digest_of
from slabwatch.verdict.gathering import gather, unplaced_channels
from slabwatch.verdict.rules.assessment import assess
from slabwatch.verdict.rules.doubts import Doubt
from slabwatch.verdict.rules.kept_evidence import (
    KeptEvidence,
    Loss,
    WetPlace,
    Wetting,
    cited,
    described_wettings,
    read_evidence,
    reason_id,
    save_evidence,
)
from slabwatch.verdict.rules.recall import remember

LOST_EVIDENCE, LOST_INDEX = "store/evidence.json", "store/files/index.json"
LOWEST_LIMIT_RH = 60.0  # a drier channel is not worth keeping


def open_evidence(folder: SiteFolder, now: datetime) -> KeptEvidence:
    """Return the evidence at the start of a run, with whatever the store has lost since the last."""
    memory, kept = read_evidence(folder), KeptFiles(folder)
    before = memory
    if memory is None or memory.as_of is None:
        memory = _from_last_run(folder, kept, memory or KeptEvidence(losses=(Loss(LOST_EVIDENCE, now),)), now)
    if not memory.has_files(kept):
        memory = replace(memory, losses=(*memory.losses, Loss(LOST_INDEX, now)), kept_count=0)
    # A copy that is put back is no longer lost.
    missing = {f"store/files/{one.sha256}.zst ({one.name})" for one in kept.missing()}
    losses = [one for one in memory.losses if one.what in (LOST_EVIDENCE, LOST_INDEX, *missing)]
    losses += [Loss(what, now) for what in sorted(missing - {one.what for one in losses})]
    if (memory := replace(memory, losses=tuple(losses))) != before:
        save_evidence(folder, memory)
    return memory


def _from_last_run(folder: SiteFolder, kept: KeptFiles, memory: KeptEvidence, now: datetime) -> KeptEvidence:
    """Gather the evidence from the last run's results, as for a store that an older release wrote."""
    try:
        intake, readings = results.load(folder, "intake", Intake), results.load(folder, "readings", Readings)
        site = described_as(folder, intake.description_sha256)
    except SlabwatchError:
        return memory
    reasons: dict[str, datetime] = {}
    versions = [one for one in kept.entries if one.name == DESCRIPTION and site.exclusions]
    for version, described in _descriptions(folder, versions).items():
        for entry in described.exclusions:
            reasons.setdefault(reason_id(entry), datetime.fromisoformat(version.arrived))
    is_whole = set(intake.files.sha256) <= {one.sha256 for one in kept.entries}
    losses = (*memory.losses, *[Loss(LOST_INDEX, now)] * (not is_whole))
    ran = max(intake.files.arrived.tolist(), default=now)
    memory = replace(
        memory,
        reasons=reasons,
        losses=losses,
        kept_count=len(kept.entries),
        kept_sha256=digest_of(kept.entries),
    )
    return with_run(memory, site, readings, min(datetime.fromisoformat(str(ran)), now))


def _descriptions(folder: SiteFolder, versions: list[KeptFile]) -> dict[KeptFile, Site]:
    found = {}
    for version in versions:
        with suppress(SlabwatchError):  # its copy is lost, or it had a fault
            found[version] = described_as(folder, version.sha256)
    return found


def keep_evidence(
    folder: SiteFolder, memory: KeptEvidence, site: Site, readings: Readings, now: datetime
) -> KeptEvidence:
    """Store the evidence with what this run has seen, and return it. A replay of the past adds no place."""
    kept = KeptFiles(folder).entries
    # The pages may have entered a wetting that an editor has taken away again.
    versions = [one for one in kept[memory.kept_count :] if one.name == DESCRIPTION]
    entered = [
        replace(one, is_planned=one.date > min(readings.as_of, now))
        for version in _descriptions(folder, versions[:-1]).values()
        for zone in version.slabs
        for one in described_wettings(version, zone)
    ]
    found = with_run(replace(memory, wettings=(*memory.wettings, *entered)), site, readings, now)
    found = replace(found, kept_count=len(kept), kept_sha256=digest_of(kept))
    save_evidence(folder, replace(memory, reasons=found.reasons) if memory.is_past(readings) else found)
    return found


def with_run(memory: KeptEvidence, site: Site, readings: Readings, now: datetime) -> KeptEvidence:
    as_of, memory = min(readings.as_of, now), _inherited(memory.renamed(site), site)
    channels: dict[str, tuple[str, ...]] = {}
    for one in readings.rh_channels:
        channels[one.point] = (*channels.get(one.point, ()), one.id)
    unplaced = [one for one in unplaced_channels(readings, memory) if (one.steady_rh or 0) > LOWEST_LIMIT_RH]
    memory = replace(
        memory,
        wettings=_wettings(site, memory.wettings, as_of),
        unplaced=tuple(one for one in unplaced if not one.is_stray),
        channels=memory.channels | {point: own for point, own in channels.items() if point},
        reasons={reason_id(one): now for one in site.exclusions if not one.given} | memory.reasons,
    )
    keys = {pour: short_hash(sorted(pour)) for pour in set(site.pours.values())}
    places = _places(memory, site, readings, now, {zone: key for pour, key in keys.items() for zone in pour})
    pours, used = (
        {key: pour for pour, key in keys.items()} | memory.pours,
        {key for one in places for key in one.pours},
    )
    pours = {key: pours[key] for key in sorted(used)}
    return replace(memory, as_of=as_of, zones=tuple(site.slabs), places=places, pours=pours)


def _inherited(memory: KeptEvidence, site: Site) -> KeptEvidence:
    """Hand the evidence of the zones that have just vanished to those that have just appeared."""
    gone = set(memory.zones) - set(site.slabs)
    heirs = sorted(set(site.slabs) - set(memory.zones)) if gone else []
    places = [
        replace(one, zones=tuple(dict.fromkeys([*one.zones, *heirs])))
        if one.is_open and gone & {*one.zones}
        else one
        for one in memory.places
    ]
    wettings = [
        one.in_zone(heir)
        for one in memory.wettings
        for heir in heirs
        if one.zone in gone and one.date >= (site.zones[heir].cast or datetime.min)
    ]
    return replace(memory, places=tuple(places), wettings=(*memory.wettings, *wettings))


def _wettings(site: Site, earlier: Iterable[Wetting], as_of: datetime) -> tuple[Wetting, ...]:
    """Return the described wettings, and the others unless they left the plan before their day."""
    by_zone = {zone: described_wettings(site, zone) for zone in site.slabs}
    described = [one for own in by_zone.values() for one in own]
    others = [one for one in earlier if not one.is_among(by_zone.get(one.zone, []))]
    others = [one for one in others if one.date <= as_of or not one.is_planned]
    happened = [replace(one, is_planned=False) for one in others]
    return tuple(
        dict.fromkeys([*(replace(one, is_planned=one.date > as_of) for one in described), *happened])
    )


def _places(
    memory: KeptEvidence, site: Site, readings: Readings, now: datetime, pour_of: Mapping[str, str]
) -> tuple[WetPlace, ...]:
    """Return the wet places.

    One that a spot reading, a reason or a higher limit has closed is kept, since those can be taken back.
    """
    opened, dropped, new = set[WetPlace](), set[WetPlace](), list[WetPlace]()
    for zone in site.slabs:
        found = None
        with isolated([], ""):  # the zone's verdict tells of the failure
            found = assess(evidence := gather(site, readings, zone, memory))
        if not found:
            opened |= {one for one in memory.places_in(zone) if one.is_open}
            continue
        is_drying = not site.is_coated(zone, readings.as_of)
        opened |= {one.kept for one in found.recalled if (one.reading or one.seen_as) and is_drying}
        dropped |= {one.kept for one in found.recalled if one.is_outlived}
        # A row that could not be read, or has been withdrawn, stays in the kept files as it is.
        for wet in (one for one in found.open_places if not one.kept and Doubt.WITHDRAWN not in one.doubts):
            same = [one for one in found.recalled if one.seen_as == wet]
            lowered_rh = max((one.lowered_rh for one in same), default=0.0)
            kept = replace(remember(evidence, zone, wet, lowered_rh, now), is_open=is_drying)
            if not any(wet.spot or _is_unchanged(one.kept, kept) for one in same):
                zones = [*(own for one in same for own in one.kept.zones), zone]
                pours = [*(own for one in same for own in one.kept.pours), pour_of[zone]]
                new.append(
                    replace(kept, zones=tuple(dict.fromkeys(zones)), pours=tuple(dict.fromkeys(pours)))
                )
                dropped |= {one.kept for one in same}

    def is_open(one: WetPlace) -> bool:
        return one in opened if any(zone in site.slabs for zone in one.zones) else one.is_open

    answered = cited(site)
    kept_on = (one for one in memory.places if one not in dropped or one.id in answered)
    return *(replace(one, is_open=is_open(one)) for one in kept_on), *new


def _is_unchanged(old: WetPlace, new: WetPlace) -> bool:
    return replace(old, zones=new.zones, stored=new.stored, is_open=new.is_open, pours=new.pours) == new
