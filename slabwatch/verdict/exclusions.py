"""Put into words what a person has set aside, and why."""

from datetime import datetime

from slabwatch.config.instruments import Exclusion
from slabwatch.config.site import Site
from slabwatch.languages import Words, joined, words
from slabwatch.languages.reasons import Reason, say
from slabwatch.verdict.rules.kept_evidence import KeptEvidence, WetPlace, Wetting
from slabwatch.verdict.zones import slab_points


def exclusions_of(site: Site, memory: KeptEvidence, zone: str, as_of: datetime) -> list[Reason]:
    """Return each reason that bears on a zone's verdict."""
    places = memory.places_in(zone)
    points = {*slab_points(site, zone), *(one.trace.point for one in places if one.trace)}
    points |= {one.point for one in memory.unplaced}
    answers = [entry for one in places for entry in memory.answers(site, one, as_of)]

    def is_own(entry: Exclusion) -> bool:
        if entry.point:
            is_rh = entry.quantity != "temperature"
            return is_rh and (entry.point in points or entry.point not in site.points)
        return entry.zone == zone or entry in answers or bool(_evidence(site, memory, entry, zone))

    own = (one for one in site.exclusions if is_own(one) and (one.start or as_of) <= as_of)
    return [exclusion_reason(site, memory, one, as_of) for one in own]


def wet_place_words(site: Site, wet: WetPlace) -> Words:
    day = site.local(wet.time).date()
    if not (spot := wet.spot):
        return words("evidence/probe", name=wet.name, rh=wet.rh, day=day)
    who = words(f"who/{spot.method}", day=day, place=spot.place and f" ({spot.place})")
    return joined([who, words("rh/measured", rh=spot.figure)])


def wetting_words(site: Site, wetting: Wetting) -> Words:
    day = site.local(wetting.date).date() if wetting.kind != "layer" else None
    return words(f"evidence/{wetting.kind}", day=day, thickness=wetting.thickness_mm)


def _evidence(site: Site, memory: KeptEvidence, entry: Exclusion, zone: str | None = None) -> list[Words]:
    """Return the evidence that an exclusion names, of one zone or of all."""
    named = set(entry.evidence)
    places = [one for one in memory.places if one.id in named]
    wettings = {one.id: one for one in memory.wettings if one.id in named and zone in (None, one.zone)}
    named -= {one.id for one in places} | {one.id for one in memory.wettings}
    named -= {channel for one in places if one.trace for channel in one.trace.channels}
    found = [wet_place_words(site, one) for one in places if zone is None or zone in one.zones]
    found += [wetting_words(site, one) for one in wettings.values()]
    titles = {one: point for point, own in memory.channels.items() for one in own}
    titles |= {one.id: one.title for one in memory.unplaced}
    found += [words("evidence/channel", name=title) for one, title in titles.items() if one in named]
    found += [words("evidence/loss", file=one.what) for one in memory.losses if one.id in named]
    setbacks = [setback for setback in memory.setbacks if setback.id in named]
    for setback in setbacks:
        found.append(
            words(f"evidence/{setback.cause}", day=site.local(setback.noticed).date(), file=setback.file)
        )
    named -= {*titles, *(loss.id for loss in memory.losses), *(setback.id for setback in setbacks)}
    return found + [words("evidence/other")] * bool(named)


def exclusion_reason(site: Site, memory: KeptEvidence, entry: Exclusion, as_of: datetime) -> Reason:
    start, until = (time and site.local(time).date() for time in (entry.start, entry.until))
    if entry.evidence:
        return say("excluded/evidence", what=joined(_evidence(site, memory, entry)), reason=entry.reason)
    if entry.zone and entry.zone not in site.zones and not (entry.place or entry.row):
        return say("excluded/zone", zone=entry.zone, reason=entry.reason)
    until = until or (entry.given and site.local(entry.given).date())
    if entry.point and entry.covers(as_of):
        return say("excluded/closed", who=words("who/probe", name=entry.point), reason=entry.reason)
    who = (
        words("who/probe", name=entry.point)
        if entry.point
        else words("who/spots", place=(entry.place and f" ({entry.place})") or "")
    )
    if entry.rh:
        who = joined([who, words("rh/measured", rh=entry.rh)])
    if entry.row:
        return say("excluded/row", who=who, reason=entry.reason)
    return say(
        "excluded/period" if start else "excluded/until" if entry.until else "excluded/given",
        who=who,
        start=start,
        until=until,
        reason=entry.reason,
    )
