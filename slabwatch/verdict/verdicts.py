"""Give the coating verdict of each zone that has a slab or a screed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated
from slabwatch.ingest.input_files import InputState
from slabwatch.languages import Words, joined
from slabwatch.languages.reasons import Reason, say
from slabwatch.sensors.readings import Readings
from slabwatch.verdict.advice import Adviser, limits_of, where_to_measure
from slabwatch.verdict.exclusions import exclusions_of, wet_place_words, wetting_words
from slabwatch.verdict.gathering import gather, present_rules, stands
from slabwatch.verdict.pushed import ceilings_rh
from slabwatch.verdict.rules.assessment import Assessment, Status, assess
from slabwatch.verdict.rules.boreholes import FRESH
from slabwatch.verdict.rules.doubts import Doubt, Reading
from slabwatch.verdict.rules.evidence import DAY, Evidence, Gap
from slabwatch.verdict.rules.kept_evidence import KeptEvidence, WetPlace
from slabwatch.verdict.rules.limits import Limit
from slabwatch.verdict.rules.probes import DAYS
from slabwatch.verdict.warnings import warnings_of
from slabwatch.verdict.zones import zone_rules


@dataclass(frozen=True)
class ReadingUsed:
    name: Words
    is_spot: bool
    depth_mm: float
    edge_distance_m: float | None
    pipe_distance_mm: float | None
    rh: float | None
    uncertainty_rh: float
    temperature: float | None
    limit_rh: float
    objections: list[str]  # codes; none if it counts
    cold_correction: float = 0.0  # the points of `rh` that allow for a cold slab
    place: str = ""  # the probe's name, or the spot reading's place
    row: str | None = None  # a spot reading's id


@dataclass(frozen=True)
class Verdict:
    """This is one entry of `slabwatch verdict --json`."""

    site: str
    zone: str
    status: Status
    confirmed: bool
    rh: float | None
    uncertainty_rh: float | None
    limit_rh: float
    depth_mm: float
    reasons: list[Reason]
    forecast: dict[str, str | float | bool | None] | None = None
    warnings: list[Reason] = field(default_factory=list)
    readings: list[ReadingUsed] = field(default_factory=list)
    test_places: int = 0  # readings that count at the assessment depth
    as_of: str = ""
    as_of_local: str = ""
    simulated: bool = False
    replay: bool = False  # made with --as-of
    next_steps: list[Reason] = field(default_factory=list)
    exclusions: list[Reason] = field(default_factory=list)  # what a person has set aside, and why
    record: str = ""  # the number of its measurement record
    remarks: list[Reason] = field(default_factory=list)  # a line for each place that has no next step
    where: Words = field(default_factory=dict)  # a reading counts
    limits: Words = field(default_factory=dict)
    lapses: str | None = None  # when it stops being current, even if no input changes
    lapses_local: str | None = None


@dataclass
class Verdicts:
    zones: list[Verdict]
    notes: list[Note]
    # The rest tells whether they are still current.
    run: str = ""
    is_past: bool = False  # they replay a moment before one that has been judged
    inputs: InputState | None = None
    ceilings_rh: dict[str, float | None] = field(default_factory=dict)


def derive_verdicts(
    site: Site,
    readings: Readings,
    pipe_effects: Mapping[str, dict[float, float]],
    memory: KeptEvidence | None = None,
) -> Verdicts:
    """Judge each zone that has a slab, or vanished with an open place. If that fails, it is "unknown"."""
    result, memory = Verdicts([], [], inputs=readings.inputs), memory or KeptEvidence()
    for zone in site.slabs:
        # A failure must replace the last run's verdict, never leave it standing.
        verdict = _undecided(site, zone, readings, zone_rules(site, zone).limits[0], say(Gap.FAILURE.value))
        with isolated(result.notes, f"The verdict of {zone}"):
            rules = present_rules(site, memory, zone, readings.as_of)
            exclusions = exclusions_of(site, memory, zone, readings.as_of)
            verdict = replace(
                verdict, exclusions=exclusions, where=where_to_measure(rules), limits=limits_of(rules)
            )
            verdict = _judged(site, readings, memory, verdict, pipe_effects.get(zone, {}))
        result.zones.append(verdict)
    still_open = [one for one in memory.places if one.is_open and stands(site, readings, memory, one)]
    for zone in dict.fromkeys(zone for one in still_open for zone in one.zones if zone not in site.slabs):
        result.zones.append(_vanished(site, zone, readings, [one for one in still_open if zone in one.zones]))
    ready = [one.zone for one in result.zones if one.status == "ready"]
    result.ceilings_rh = ceilings_rh(site, readings, memory, ready)
    return result


def _undecided(site: Site, zone: str, readings: Readings, limit: Limit, reason: Reason) -> Verdict:
    return Verdict(
        site=site.name,
        zone=zone,
        status="unknown",
        confirmed=False,
        rh=None,
        uncertainty_rh=None,
        limit_rh=limit.rh,
        depth_mm=limit.depth_mm,
        reasons=[reason],
        as_of=f"{readings.as_of:%Y-%m-%dT%H:%M:%SZ}",
        as_of_local=f"{site.local(readings.as_of):%Y-%m-%d %H:%M}",
        simulated=site.is_simulated,
        replay=readings.is_replay,
        next_steps=[reason],
    )


def _vanished(site: Site, zone: str, readings: Readings, places: list[WetPlace]) -> Verdict:
    what = joined(wet_place_words(site, one) for one in places)
    reason = say("last_seen_wet/zone", {"evidence": [one.id for one in places]}, what=what)
    return _undecided(site, zone, readings, Limit(places[0].limit_depth_mm, places[0].limit_rh), reason)


def _judged(
    site: Site, readings: Readings, memory: KeptEvidence, blank: Verdict, pipe_effects: dict[float, float]
) -> Verdict:
    zone, keys = blank.zone, site.zones[blank.zone]
    if keys.cast and keys.cast > readings.as_of:
        return _lapsing(
            site, replace(blank, reasons=[say("not_cast")], next_steps=[say("not_cast")]), keys.cast
        )
    evidence = gather(site, readings, zone, memory)
    found = assess(evidence)
    adviser = Adviser(
        zone, evidence.rules, readings.as_of, lambda time: site.local(time).date(), pipe_effects
    )
    steps, remarks = adviser.advice(found)
    removed = [
        say("wetted/removed", {"evidence": [one.id]}, what=wetting_words(site, one))
        for one in evidence.lost_wettings
    ]
    verdict = replace(
        blank,
        status=found.status,
        confirmed=found.confirmed,
        reasons=adviser.reasons(found) + removed * (found.status != "ready"),
        next_steps=steps,
        remarks=remarks + removed,
        warnings=warnings_of(site, readings, found, adviser),
        readings=[_used(site, reading, adviser) for reading in found.readings],
        test_places=len(found.test_places),
    )
    if deciding := found.deciding:
        rh, limit = _used(site, deciding, adviser).rh, deciding.limit
        verdict = replace(
            verdict, rh=rh, uncertainty_rh=deciding.uncertainty_rh, limit_rh=limit.rh, depth_mm=limit.depth_mm
        )
    if keys.coated and keys.coated <= readings.as_of:
        coated = [_coating(evidence, keys.coated, adviser)]
        reasons = list(dict.fromkeys([say("coated", day=adviser.day(keys.coated)), *coated]))
        return replace(
            verdict, status="coated", confirmed=False, reasons=reasons, next_steps=coated, remarks=[]
        )
    planned = [one.date for one in site.events_in(zone) if one.wets and one.date > readings.as_of]
    return _lapsing(site, verdict, *planned, keys.coated, _goes_stale(evidence, found))


def _coating(evidence: Evidence, coated: datetime, adviser: Adviser) -> Reason:
    """Tell of the coating, and of any place that was still wet by the end of that day."""
    then = assess(evidence.until(min(coated + DAY, evidence.as_of)))
    if not (wet := next(iter(then.too_wet + then.open_places), None)):
        return say("coated", day=adviser.day(coated))
    figure = {"rh": wet.rh, "limit": wet.limit.rh, "uncertainty": wet.uncertainty_rh}
    return say("coated_wet", None, day=adviser.day(coated), who=adviser.who(wet), **figure)


def _goes_stale(evidence: Evidence, found: Assessment) -> datetime | None:
    """Return when the readings that the status rests on will be too old."""

    def last(readings: list[Reading]) -> datetime:
        return max(one.time + (FRESH if one.spot else DAYS * DAY) for one in readings)

    if found.status != "ready":
        return last(found.too_wet) if found.too_wet else None
    needed = [[one for one in found.counting if one.limit == limit] for limit in evidence.rules.limits]
    needed.append([one for one in found.test_places if one.spot])
    # A spot reading may stand in for a probe that has given nothing usable.
    doubted = {one.point for one in evidence.unread} | {
        one.name for one in evidence.probes if one.sound.empty
    }
    needed += [
        [one for one in found.counting if one.spot and one.place.probe == name] for name in doubted - {""}
    ]
    return min(map(last, filter(None, needed)))


def _lapsing(site: Site, verdict: Verdict, *times: datetime | None) -> Verdict:
    """Return a verdict that lapses at the first of some times. A replay does not age."""
    if verdict.replay or not (time := min(filter(None, times), default=None)):
        return verdict
    return replace(
        verdict, lapses=f"{time:%Y-%m-%dT%H:%M:%SZ}", lapses_local=f"{site.local(time):%Y-%m-%d %H:%M}"
    )


def _used(site: Site, reading: Reading, adviser: Adviser) -> ReadingUsed:
    rh, temperature = (
        None if value is None else round(value, 2) for value in (reading.rh, reading.temperature)
    )
    return ReadingUsed(
        adviser.who(reading),
        reading.spot is not None,
        reading.position.depth_mm,
        reading.position.edge_distance_m,
        reading.position.pipe_distance_mm,
        rh,
        reading.uncertainty_rh,
        temperature,
        reading.limit.rh,
        list(dict.fromkeys(doubt.code for doubt in Doubt if doubt in reading.doubts)),
        round(reading.cold_correction, 2),
        reading.spot.place if reading.spot else reading.place.probe,
        reading.spot.row_id(site.zone_info) if reading.spot else None,
    )
