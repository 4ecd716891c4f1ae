"""Apply the releases that people have given, and tell of each undrilled zone whether it could have one."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from datetime import datetime

from slabwatch.config.events import Release
from slabwatch.config.site import Site
from slabwatch.languages import Words, words
from slabwatch.languages.reasons import say
from slabwatch.verdict.result import Verdict
from slabwatch.verdict.rules.kept_evidence import KeptEvidence, WetPlace
from slabwatch.verdict.rules.sampling import FEWEST_WITNESSES, JudgedZone, Sampling, sampling, terms

MAX_NAMED = 6


def with_releases(
    site: Site,
    verdicts: dict[str, Verdict],
    judged: dict[str, JudgedZone],
    memory: KeptEvidence,
    orphans: list[WetPlace],
) -> dict[str, Verdict]:
    """Return the verdicts, with the releases that hold. `orphans` are the open places of vanished zones."""
    result, given = dict(verdicts), defaultdict[str, list[Release]](list)
    for release in sorted(site.releases, key=lambda one: one.date):
        for name in release.zones or ():
            given[name].append(release)
    left_wet = _wet_leavers(site, judged, memory, orphans)
    for pour in dict.fromkeys(site.pours.values()):
        own = [judged[zone] for zone in pour if zone in judged]
        doubted = [zone for zone in pour if zone not in judged]
        doubted += [zone for zone, mates in left_wet if zone not in pour and not mates.isdisjoint(pour)]
        samplings: dict[Hashable, Sampling] = {}
        doubted = list(dict.fromkeys(doubted))
        for zone in own:
            if zone.coated:
                result[zone.name] = _coated(site, verdicts[zone.name], zone, own, doubted, given[zone.name])
            elif zone.is_undrilled and (len(pour) > FEWEST_WITNESSES or given[zone.name]):
                if (key := terms(zone)) not in samplings:
                    samplings[key] = sampling(zone, own, doubted)
                result[zone.name] = _undrilled(site, verdicts, zone, samplings[key], given[zone.name])
            elif given[zone.name] and verdicts[zone.name].status in ("unknown", "not_ready"):
                verdict, reason = (
                    verdicts[zone.name],
                    say("release_void/measured", by=given[zone.name][-1].by),
                )
                result[zone.name] = replace(
                    verdict, reasons=[*verdict.reasons, reason], remarks=[reason, *verdict.remarks]
                )
    return result


def _wet_leavers(
    site: Site, judged: dict[str, JudgedZone], memory: KeptEvidence, orphans: list[WetPlace]
) -> list[tuple[str, frozenset[str]]]:
    """Return each wet zone with a pour that it was in. Editing it out of a pour does not dry the pour."""
    still_wet = (one for one in judged.values() if one.found.open_places)
    places = [(one.name, wet) for one in still_wet for wet in _open_in(one)]
    places += [(wet.zones[0], wet) for wet in orphans]
    mates = {key: frozenset(zones) for key, zones in memory.pours.items()}
    found = {(zone, key) for zone, wet in places for key in wet.pours}
    # A store from before pours were kept cannot tell which one a vanished zone was in.
    unknown = [(wet.zones[0], frozenset(site.slabs)) for wet in orphans if not wet.pours]
    return [(zone, mates[key]) for zone, key in sorted(found)] + unknown


def _open_in(zone: JudgedZone) -> list[WetPlace]:
    return [one.kept for one in zone.found.recalled if one.reading or one.seen_as]


def _coated(
    site: Site,
    verdict: Verdict,
    zone: JudgedZone,
    pour: list[JudgedZone],
    doubted: list[str],
    given: list[Release],
) -> Verdict:
    """Tell whether a floor that was coated without being ready had a release that held on that day."""
    in_time = [release for release in given if release.date <= zone.end_of_coating]
    if not in_time or zone.was_ready_when_coated:
        return verdict
    release = in_time[-1]
    told = {"by": release.by, "day": site.local(release.date).date(), "reason": release.reason}
    held = _sampling_at(zone.end_of_coating, zone, pour, doubted)
    if not (held.suffices or held.wet):  # its witnesses' holes may only have grown too old during the day
        at_start = _sampling_at(zone.moments_of_coating[-1], zone, pour, doubted)
        held = at_start if at_start.suffices else held
    if not zone.as_coated.is_undrilled:
        reason = say("release_void/coated", None, **told, cause=words("sampling/measured"))
    elif not held.suffices:
        reason = say("release_void/coated", None, **told, cause=obstacle(held))
    else:
        reason = say("released/coated", None, **told, zones=_listed(held.witnesses))
        verdict = replace(verdict, released_by=release.by, witnesses=held.witnesses)
    reasons = [*(other for other in verdict.reasons if other.code != "coated_unproven"), reason]
    return replace(verdict, reasons=reasons, next_steps=reasons)


def _sampling_at(moment: datetime, zone: JudgedZone, pour: list[JudgedZone], doubted: list[str]) -> Sampling:
    return sampling(zone.at(moment), [member.at(moment) for member in pour], doubted)


def _undrilled(
    site: Site, verdicts: dict[str, Verdict], zone: JudgedZone, found: Sampling, given: list[Release]
) -> Verdict:
    verdict, as_of = verdicts[zone.name], zone.evidence.as_of
    release = next((one for one in reversed(given) if one.date <= as_of), None)
    verdict = verdict.lapsing(site, *(later.date for later in given if later.date > as_of))
    verdict = verdict if found.suffices else replace(verdict, unreleasable=obstacle(found))
    if not release:
        remarks = [say("releasable", zones=_listed(found.witnesses))] if found.suffices else []
        return replace(verdict, may_be_released=bool(remarks), remarks=remarks + verdict.remarks)
    told = {"by": release.by, "day": site.local(release.date).date(), "reason": release.reason}
    if not found.suffices:
        reason = say("release_void", None, **told, cause=obstacle(found))
        return replace(verdict, reasons=[*verdict.reasons, reason], next_steps=[reason, *verdict.next_steps])
    reason = say("released", None, **told, zones=_listed(found.witnesses), pour=len(site.pours[zone.name]))
    # It holds for as long as enough of its witnesses do.
    ends = [(verdicts[name].lapse, found.lapses.get(name), datetime.max) for name in found.witnesses]
    lapses = sorted((min(filter(None, times)) for times in ends), reverse=True)
    verdict = replace(verdict, status="released", reasons=[reason], next_steps=[reason])
    verdict = replace(verdict, released_by=release.by, witnesses=found.witnesses)
    return verdict.lapsing(site, *{lapses[found.needed - 1]} - {datetime.max})


def obstacle(found: Sampling) -> Words:
    """Return why a pour does not vouch for a zone."""
    if found.wet:
        return words("sampling/wet", zones=_listed(found.wet))
    counts = {"found": len(found.witnesses), "needed": found.needed}
    if found.unwetted:
        return words("sampling/wetted", zones=_listed(found.unwetted), **counts)
    if found.elsewhere:
        return words("sampling/underneath", zones=_listed(found.elsewhere), **counts)
    if found.unfitting:
        return words("sampling/limits", zones=_listed(found.unfitting), **counts)
    return words("sampling/few", **counts)


def _listed(zones: list[str]) -> str:
    return ", ".join(zones[:MAX_NAMED]) + ", …" * (len(zones) > MAX_NAMED)
