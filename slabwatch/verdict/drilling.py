"""List what to drill next: the wet places again, and enough of each pour to vouch for the rest."""

from collections.abc import Mapping, Sequence
from typing import Any

from slabwatch.config.site import Site
from slabwatch.verdict.advice import is_whole
from slabwatch.verdict.result import Hole
from slabwatch.verdict.rules.assessment import Assessment
from slabwatch.verdict.rules.evidence import Evidence
from slabwatch.verdict.rules.limits import SCREED
from slabwatch.verdict.rules.sampling import witnesses_needed

Told = Mapping[str, Any]  # a verdict, as it is published


def holes_needed(evidence: Evidence, found: Assessment) -> list[Hole]:
    """Return the readings that would confirm a zone, if they pass."""
    rules = evidence.rules
    wet = {one.place: one for one in found.open_places}
    names = [(one.spot.place if one.spot else one.place.probe, True) for one in wet.values()]
    wanted = rules.practice.places.on(evidence.area_m2 or 1) if rules.practice.places else 1
    names += [("", False)] * (wanted - len(names))
    return [
        Hole(
            name,
            None if is_whole(rules, one) else one.depth_mm,
            SCREED * (one.layer == SCREED),
            one.rh,
            is_retest,
        )
        for name, is_retest in names * (not found.confirmed)
        for one in rules.required
    ]


def zones_to_drill(site: Site, verdicts: Sequence[Told]) -> list[str]:
    """Return the zones that are measured and not yet confirmed, and those that their pours still need."""
    by_zone, chosen = {one["zone"]: one for one in verdicts}, set[str]()
    for pour in dict.fromkeys(site.pours.values()):
        own = [by_zone[zone] for zone in pour if zone in by_zone]
        waiting = [one for one in own if one.get("holes") and one["status"] not in ("released", "coated")]
        again = [one["zone"] for one in waiting if one["is_measured"]]
        undrilled = [one for one in waiting if not (one["is_measured"] or one["may_be_released"])]
        lacking = witnesses_needed(len(pour)) - sum(bool(one.get("is_measured")) for one in own)
        if lacking <= 0 and not again:  # the pour has passed, and still does not vouch for these
            lacking = witnesses_needed(len(pour))
        chosen |= {*again, *_spread(undrilled, lacking)}
    return [zone for zone in site.slabs if zone in chosen]


def _spread(undrilled: list[Told], count: int) -> list[str]:
    """Pick zones from all over a pour. Those with the lowest limit come first, since they vouch for all."""
    picked: list[str] = []
    for limit in sorted({one["limit_rh"] for one in undrilled}):
        alike = [one["zone"] for one in undrilled if one["limit_rh"] == limit]
        wanted = min(count - len(picked), len(alike))
        picked += [alike[(2 * at + 1) * len(alike) // (2 * wanted)] for at in range(wanted)]
    return picked
