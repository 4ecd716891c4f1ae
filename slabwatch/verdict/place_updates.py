"""Decide which wet places the store keeps after a run, and which it may forget.

Every place that is open is kept. A kept place is forgotten in only two cases:

- The same sensor has since shown it dry, on the terms under which it was wet.
- A newer wet reading of the same probe is kept in its stead.

A place that a spot reading, a person's reason or a higher limit has closed stays in the store, marked as
closed. Any of those can be taken back, and the place then opens again. These rules are ours.
"""

from dataclasses import dataclass, field, replace
from datetime import datetime

from slabwatch.config.site import Site
from slabwatch.errors import isolated
from slabwatch.files import short_hash
from slabwatch.sensors.readings import Readings
from slabwatch.verdict.gathering import gather
from slabwatch.verdict.rules.assessment import Assessment, assess
from slabwatch.verdict.rules.doubts import Doubt
from slabwatch.verdict.rules.evidence import Evidence
from slabwatch.verdict.rules.kept_evidence import KeptEvidence, WetPlace, ids_set_aside
from slabwatch.verdict.rules.kept_places import Outcome, Review
from slabwatch.verdict.rules.reading import Reading
from slabwatch.verdict.rules.tracing import as_wet_place


@dataclass
class _Changes:
    """What a run has learned about the wet places, zone by zone."""

    still_open: set[WetPlace] = field(default_factory=set)
    to_forget: set[WetPlace] = field(default_factory=set)
    new: list[WetPlace] = field(default_factory=list)


def updated_places(kept: KeptEvidence, site: Site, readings: Readings, now: datetime) -> tuple[WetPlace, ...]:
    """Return the wet places that the store keeps after a run, with the new ones last."""
    changes = _Changes()
    for zone in site.slabs:
        _add_changes_in(zone, changes, kept, site, readings, now)

    cited_ids = ids_set_aside(site)
    places = []
    for place in kept.places:
        # The record quotes the place that a reason cites, so that one stays for as long as the reason does.
        if place in changes.to_forget and place.id not in cited_ids:
            continue
        if any(zone in site.slabs for zone in place.zones):
            places.append(replace(place, is_open=place in changes.still_open))
        else:  # its zone has vanished, so nothing has judged it
            places.append(place)
    return tuple(places + changes.new)


def _add_changes_in(
    zone: str, changes: _Changes, kept: KeptEvidence, site: Site, readings: Readings, now: datetime
) -> None:
    """Judge one zone, and add to `changes` what that shows of its wet places."""
    assessment = None
    with isolated([], ""):  # the zone's verdict tells of a failure
        evidence = gather(site, readings, zone, kept)
        assessment = assess(evidence)
    if assessment is None:  # a failure must close nothing
        changes.still_open.update(place for place in kept.places_in(zone) if place.is_open)
        return

    # A coated floor's places are kept for its record, but no longer wait for a retest.
    is_drying = not site.is_coated(zone, readings.as_of)
    for review in assessment.reviews:
        if review.is_open and is_drying:
            changes.still_open.add(review.kept)
        if review.outcome is Outcome.DRIED:
            changes.to_forget.add(review.kept)

    for wet in _open_by_present_files(assessment):
        earlier = _reviews_covered_by(wet, assessment)
        place = _place_to_keep(evidence, wet, earlier, zone, now, kept.kept_count)
        if _is_kept_already(place, earlier):
            continue
        place = replace(place, is_open=is_drying, pours=(_pour_id(site.pours[zone]),))
        changes.new.append(_taking_over_from(earlier, place))
        changes.to_forget.update(review.kept for review in earlier)


def _open_by_present_files(assessment: Assessment) -> list[Reading]:
    """Return the readings in today's records that keep a place open.

    A row that was withdrawn, or could not be read, is left out. The kept files preserve it as it is.
    """
    return [wet for wet in assessment.open_places if not wet.kept and Doubt.WITHDRAWN not in wet.doubts]


def _reviews_covered_by(wet: Reading, assessment: Assessment) -> list[Review]:
    """Return the kept places that one of today's wet readings keeps open on their own terms."""
    still_seen = [review for review in assessment.reviews if review.outcome is Outcome.STILL_SEEN_WET]
    return [review for review in still_seen if review.reading == wet]


def _place_to_keep(
    evidence: Evidence, wet: Reading, earlier: list[Review], zone: str, now: datetime, kept_count: int
) -> WetPlace:
    """Return the store's copy of a wet reading. It carries on the tally of its probe's calibrations."""
    lowered_rh = max((review.lowered_rh for review in earlier), default=0.0)
    return as_wet_place(evidence, wet, zone=zone, lowered_rh=lowered_rh, now=now, kept_count=kept_count)


def _is_kept_already(place: WetPlace, earlier: list[Review]) -> bool:
    """Tell whether the store has this very reading.

    A spot reading stays as it was first kept. A probe's place is kept anew when its wet reading has changed.
    """
    if place.spot:
        return bool(earlier)
    return any(_is_same_reading(review.kept, place) for review in earlier)


def _is_same_reading(old: WetPlace, new: WetPlace) -> bool:
    """Tell whether two kept places differ in nothing but the store's own bookkeeping."""
    with_new_bookkeeping = replace(
        old,
        stored=new.stored,
        kept_count=new.kept_count,
        zones=new.zones,
        is_open=new.is_open,
        pours=new.pours,
    )
    return with_new_bookkeeping == new


def _taking_over_from(earlier: list[Review], place: WetPlace) -> WetPlace:
    """Return a place that also holds up every zone and pour that the places it replaces did."""
    zones: list[str] = []
    pours: list[str] = []
    for review in earlier:
        zones += review.kept.zones
        pours += review.kept.pours
    zones += place.zones
    pours += place.pours
    return replace(place, zones=tuple(dict.fromkeys(zones)), pours=tuple(dict.fromkeys(pours)))


def pours_of(places: tuple[WetPlace, ...], kept: KeptEvidence, site: Site) -> dict[str, tuple[str, ...]]:
    """Return the zones of each pour that some wet places have been in, by the pour's id.

    A pour keeps the zones that it had then, so that editing a wet zone out of it does not free the others.
    """
    described = {_pour_id(pour): pour for pour in set(site.pours.values())}
    zones_by_id = described | kept.pours
    used_ids: set[str] = set()
    for place in places:
        used_ids.update(place.pours)
    return {pour_id: zones_by_id[pour_id] for pour_id in sorted(used_ids)}


def _pour_id(zones: tuple[str, ...]) -> str:
    return short_hash(sorted(zones))
