"""Add what a run has seen to the evidence that the store keeps."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from slabwatch.config.site import Site
from slabwatch.errors import SlabwatchError, isolated
from slabwatch.files import short_hash
from slabwatch.ingest.intake import Intake, described_as
from slabwatch.sensors.readings import Readings
from slabwatch.store import results
from slabwatch.store.folder import DESCRIPTION, SiteFolder
from slabwatch.store.kept import KeptFile, KeptFiles
from slabwatch.store.reasons import note_written_reasons, read_reasons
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
    save_evidence,
)
from slabwatch.verdict.rules.recall import remember

LOSSES_OF_FORMAT_3 = ("store/evidence.json", "store/files/index.json")  # only a reason ends these
LOWEST_LIMIT_RH = 60.0  # a drier channel is not worth keeping


def open_evidence(folder: SiteFolder, now: datetime) -> KeptEvidence:
    """Return the evidence at the start of a run, with whatever kept files the store has lost."""
    before, kept = read_evidence(folder), KeptFiles(folder)
    memory = before if before.as_of else _from_last_run(folder, kept, before, now)
    # A copy that is put back is no longer lost.
    missing = {f"store/files/{file.sha256}.zst ({file.name})" for file in kept.missing()}
    losses = [loss for loss in memory.losses if loss.what in (*LOSSES_OF_FORMAT_3, *missing)]
    known = {loss.what for loss in losses}
    losses += [Loss(what, now) for what in sorted(missing - known)]
    if (memory := replace(memory, losses=tuple(losses))) != before:
        save_evidence(folder, memory)
    return memory


def _from_last_run(folder: SiteFolder, kept: KeptFiles, memory: KeptEvidence, now: datetime) -> KeptEvidence:
    """Gather the evidence from the last run's results, for an older release's store or a new ledger."""
    try:
        intake, readings = results.load(folder, "intake", Intake), results.load(folder, "readings", Readings)
        site = described_as(folder, intake.description_sha256)
    except SlabwatchError:
        return memory
    versions = [file for file in kept.entries if file.name == DESCRIPTION and site.exclusions]
    descriptions = _descriptions(folder, versions)
    with kept.acting() as act:
        for version, described in descriptions.items():
            note_written_reasons(act, described.exclusions, kept.entries[: version.number + 1])
    # Weather is kept last in a run, and opens no place.
    read = {*intake.files.sha256, intake.description_sha256}
    first_copies = [kept.with_hash(sha256) for sha256 in read]
    kept_count = max((file.number + 1 for file in first_copies if file and not file.covers), default=0)
    ran = max(intake.files.arrived.tolist(), default=now)
    memory = replace(memory, reasons=read_reasons(folder), kept_count=kept_count)
    return with_run(memory, site, readings, min(datetime.fromisoformat(str(ran)), now))


def _descriptions(folder: SiteFolder, versions: list[KeptFile]) -> dict[KeptFile, Site]:
    found = {}
    for version in versions:
        with suppress(SlabwatchError):  # its copy is lost, or it had a fault
            found[version] = described_as(folder, version.sha256)
    return found


def keep_evidence(folder: SiteFolder, site: Site, readings: Readings, now: datetime) -> KeptEvidence:
    """Store the evidence with what this run has seen, and return it. A replay of the past adds no place."""
    memory, kept_count = read_evidence(folder), readings.inputs.kept_count
    # The pages may have entered a wetting that an editor has taken away again.
    new_files = KeptFiles(folder).entries[memory.kept_count : kept_count]
    versions = [file for file in new_files if file.name == DESCRIPTION]
    entered = [
        replace(one, is_planned=one.date > min(readings.as_of, now))
        for version in _descriptions(folder, versions[:-1]).values()
        for zone in version.slabs
        for one in described_wettings(version, zone)
    ]
    found = replace(memory, wettings=(*memory.wettings, *entered), kept_count=kept_count)
    found = with_run(found, site, readings, now)
    if not memory.is_past(readings):
        is_news = not ({*found.places} <= {*memory.places} and {*found.wettings} <= {*memory.wettings})
        save_evidence(folder, found, is_marked=is_news and not memory.standing_setbacks(site))
    return found


def with_run(memory: KeptEvidence, site: Site, readings: Readings, now: datetime) -> KeptEvidence:
    as_of, memory = min(readings.as_of, now), _inherited(memory.renamed(site), site)
    channels: dict[str, tuple[str, ...]] = {}
    for one in readings.rh_channels:
        channels[one.point] = (*channels.get(one.point, ()), one.id)
    unplaced = [
        channel for channel in unplaced_channels(site, readings, memory) if channel.level_rh > LOWEST_LIMIT_RH
    ]
    memory = replace(
        memory,
        wettings=_wettings(site, memory.wettings, as_of),
        unplaced=tuple(one for one in unplaced if not one.is_stray),
        channels=memory.channels | {point: own for point, own in channels.items() if point},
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
            kept = remember(evidence, zone, wet, lowered_rh, now, memory.kept_count)
            kept = replace(kept, is_open=is_drying)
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
    as_if_seen_now = replace(old, stored=new.stored, kept_count=new.kept_count)
    return replace(as_if_seen_now, zones=new.zones, is_open=new.is_open, pours=new.pours) == new
