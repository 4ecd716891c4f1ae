"""Put into words what a person has set aside, and why."""

from datetime import date, datetime

from slabwatch.config.instruments import Exclusion
from slabwatch.config.site import Site
from slabwatch.languages import Words, joined, words
from slabwatch.languages.reasons import Reason, say
from slabwatch.verdict.adviser import in_brackets, spot_words
from slabwatch.verdict.rules.kept_evidence import KeptEvidence, WetPlace, Wetting, is_of_removed_zone
from slabwatch.verdict.zones import slab_points


def exclusions_of(site: Site, kept: KeptEvidence, zone: str, as_of: datetime) -> list[Reason]:
    """Return each exclusion that has begun and bears on a zone's verdict, with its reason."""
    points = set(slab_points(site, zone))
    points.update(channel.point for channel in kept.unplaced)
    closing_places = []
    for place in kept.places_in(zone):
        closing_places += kept.answers(site, place, as_of)
        if place.trace:
            points.add(place.trace.point)

    def bears_on_zone(exclusion: Exclusion) -> bool:
        if exclusion.point:
            # A point that the description no longer has may have been in any zone.
            may_be_in_zone = exclusion.point in points or exclusion.point not in site.points
            return may_be_in_zone and exclusion.quantity != "temperature"
        if exclusion.zone == zone or exclusion in closing_places:
            return True
        return bool(_cited_evidence(site, kept, exclusion, zone))

    reasons = []
    for exclusion in site.exclusions:
        has_begun = exclusion.start is None or exclusion.start <= as_of
        if has_begun and bears_on_zone(exclusion):
            reasons.append(exclusion_reason(site, kept, exclusion, as_of))
    return reasons


def exclusion_reason(site: Site, kept: KeptEvidence, exclusion: Exclusion, as_of: datetime) -> Reason:
    """Return what one exclusion sets aside, for how long, and the reason that was given."""
    reason = exclusion.reason
    if exclusion.evidence:
        return say("excluded/evidence", what=joined(_cited_evidence(site, kept, exclusion)), reason=reason)
    if is_of_removed_zone(exclusion, site):
        return say("excluded/zone", zone=exclusion.zone, reason=reason)
    if exclusion.point and exclusion.covers(as_of):
        return say("excluded/closed", who=words("who/probe", name=exclusion.point), reason=reason)

    who = _excluded_readings(exclusion)
    if exclusion.row:
        return say("excluded/row", who=who, reason=reason)
    until = _local_day(site, exclusion.until)
    if until is None:  # it covers what had been read when it was given
        until = _local_day(site, exclusion.given)
    if exclusion.start:
        start = _local_day(site, exclusion.start)
        return say("excluded/period", who=who, start=start, until=until, reason=reason)
    if exclusion.until:
        return say("excluded/until", who=who, until=until, reason=reason)
    return say("excluded/given", who=who, until=until, reason=reason)


def _excluded_readings(exclusion: Exclusion) -> Words:
    """Return the probe or the spot readings that an exclusion names, with the figure if it names one."""
    if exclusion.point:
        who = words("who/probe", name=exclusion.point)
    else:
        who = words("who/spots", place=in_brackets(exclusion.place))
    if exclusion.rh:
        return joined([who, words("rh/measured", rh=exclusion.rh)])
    return who


def _local_day(site: Site, time: datetime | None) -> date | None:
    if time is None:
        return None
    return site.local(time).date()


def wet_place_words(site: Site, wet: WetPlace) -> Words:
    """Return the probe or the spot reading of a kept place, with its figure and its day."""
    day = site.local(wet.time).date()
    if wet.spot:
        return joined([spot_words(wet.spot, day), words("rh/measured", rh=wet.spot.figure)])
    return words("evidence/probe", name=wet.name, rh=wet.figure, day=day)


def wetting_words(site: Site, wetting: Wetting) -> Words:
    if wetting.kind == "layer":  # it may have no date
        return words("evidence/layer", thickness=wetting.thickness_mm)
    day = site.local(wetting.date).date()
    return words(f"evidence/{wetting.kind}", day=day, thickness=wetting.thickness_mm)


def _cited_evidence(
    site: Site, kept: KeptEvidence, exclusion: Exclusion, zone: str | None = None
) -> list[Words]:
    """Return the evidence that an exclusion cites by its ids: all of it, or what bears on one zone."""
    cited_ids = set(exclusion.evidence)
    other_ids = set(cited_ids)  # that are of no wet place and no wetting
    parts = []
    for place in kept.places:
        if place.id in cited_ids:
            other_ids -= {place.id, *place.channels}
            if zone is None or zone in place.zones:
                parts.append(wet_place_words(site, place))

    wettings_by_id = {}  # a site-wide wetting has one id in all zones, and is told once
    for wetting in kept.wettings:
        if wetting.id in cited_ids:
            other_ids.discard(wetting.id)
            if zone is None or zone == wetting.zone:
                wettings_by_id[wetting.id] = wetting
    parts += [wetting_words(site, wetting) for wetting in wettings_by_id.values()]
    return parts + _evidence_of_no_zone(site, kept, other_ids)


def _evidence_of_no_zone(site: Site, kept: KeptEvidence, ids: set[str]) -> list[Words]:
    """Return the channels, losses and setbacks that have some ids. These bear on every zone."""
    unknown_ids = set(ids)
    parts = []
    for channel_id, title in _channel_titles(kept).items():
        if channel_id in ids:
            unknown_ids.discard(channel_id)
            parts.append(words("evidence/channel", name=title))
    for loss in kept.losses:
        if loss.id in ids:
            unknown_ids.discard(loss.id)
            parts.append(words("evidence/loss", file=loss.what))
    for setback in kept.setbacks:
        if setback.id in ids:
            unknown_ids.discard(setback.id)
            day = site.local(setback.noticed).date()
            parts.append(words(f"evidence/{setback.cause}", day=day, file=setback.file))
    if unknown_ids:
        parts.append(words("evidence/other"))
    return parts


def _channel_titles(kept: KeptEvidence) -> dict[str, str]:
    """Return what each channel that the store knows is called, by its id."""
    titles = {}
    for point, channel_ids in kept.channels.items():
        for channel_id in channel_ids:
            titles[channel_id] = point
    for channel in kept.unplaced:
        titles[channel.id] = channel.title
    return titles
