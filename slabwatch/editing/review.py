"""Question an edit before it is saved: values that are unlikely, and wet evidence that it would set aside."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from slabwatch.config.site import Site
from slabwatch.editing.answers import Answers
from slabwatch.files import short_hash
from slabwatch.languages import Words, words
from slabwatch.languages.reasons import Refusal
from slabwatch.verdict.exclusions import wet_place_words, wetting_words
from slabwatch.verdict.rules.kept_evidence import KeptEvidence, WetPlace, cited, described_wettings
from slabwatch.verdict.zones import slab_points, zone_rules

USUAL_SLAB_MM, THINNEST_TOPPING_MM = (40, 600), 15
HIGHEST_USUAL_LIMIT_RH = 95
FAR_AHEAD = timedelta(days=730)


@dataclass
class Review:
    doubts: list[Words] = field(default_factory=list)  # that the user must confirm
    weighty: list[Words] = field(default_factory=list)  # that the user must give a reason for
    evidence: list[str] = field(default_factory=list)  # the ids that the reason then covers
    rows: list[tuple[Words, Words | None]] = field(
        default_factory=list
    )  # as a table was read, with their faults

    def set_aside(self, what: Words, *ids: str) -> None:
        self.weighty += [what] * (what not in self.weighty)
        self.evidence += [one for one in ids if one not in self.evidence]

    @property
    def token(self) -> str:
        """Return what the answer sends back, so that it holds for these questions alone."""
        return short_hash(self.doubts, self.weighty, self.evidence, self.rows)

    def settle(self, answers: Answers) -> str:
        """Return the user's reason, if one is needed. Raise a `Question` until they have answered."""
        reason = answers.text("why") if self.weighty else ""
        is_answered = answers.typed.get("sure") == self.token and (reason or not self.weighty)
        if (self.doubts or self.weighty or self.rows) and not is_answered:
            raise Question(self)
        return reason


class Question(Refusal):
    def __init__(self, review: Review) -> None:
        super().__init__("question", detail=" ".join(one["en"] for one in review.doubts + review.weighty))
        self.review = review


def review_description(
    review: Review, old: Site | None, new: Site, memory: KeptEvidence, now: datetime
) -> None:
    """Add the doubts that are new, and the evidence that the new description would judge otherwise."""
    known = {doubt["en"] for doubt in _doubts(old, now)} if old else set()
    review.doubts += {doubt["en"]: doubt for doubt in _doubts(new, now) if doubt["en"] not in known}.values()
    if not old:
        return
    for wet in memory.renamed(old).places:
        if wet.is_open and not memory.answers(old, wet, now) and _terms(old, wet) != _terms(new, wet):
            is_judged = wet.trace and any(wet.trace.point in slab_points(new, zone) for zone in new.slabs)
            channels = wet.trace.channels if wet.trace and not is_judged else ()
            review.set_aside(words("ask/place", what=wet_place_words(old, wet)), wet.id, *channels)
    for zone in (one for one in old.slabs if new.zone_names.get(one) in new.slabs):
        renamed = new.zone_names[zone]
        staying = described_wettings(new, renamed)
        for one in described_wettings(old, zone):
            if one.date <= now and one.id not in cited(new) and not one.in_zone(renamed).is_among(staying):
                review.set_aside(words("ask/wetting", what=wetting_words(old, one)), one.id)


def _terms(site: Site, wet: WetPlace) -> list[object]:
    """Return all in a description that decides whether a reading is wet, apart from the covering."""
    terms: list[object] = []
    zones = [own for zone in wet.zones if (own := site.zone_names.get(zone)) in site.slabs]
    for rules in (zone_rules(site, zone) for zone in zones):
        terms += [rules.limits_for(0, None), rules.lower_half_mm, rules.service_temperature]
        terms += [rules.practice, wet.spot and wet.spot.cm_percent and rules.cm_limit]
    if wet.trace and (point := site.points.get(wet.trace.point)):
        terms += [
            point.model_dump(exclude={"instrument", "serial", "zone"}),
            point.zone in zones,
            site.sources[point.source],
        ]
    return terms


def _doubts(site: Site, now: datetime) -> Iterator[Words]:
    for zone, slab in site.slabs.items():
        keys, bottom_mm = site.zones[zone], round(1000 * slab.bottom_m, 2)
        cast = slab.topping or slab.concrete
        thinnest_mm = THINNEST_TOPPING_MM if slab.topping else USUAL_SLAB_MM[0]
        if cast and not thinnest_mm <= cast.thickness_mm <= USUAL_SLAB_MM[1]:
            yield words("ask/thickness", thickness=cast.thickness_mm)
        if keys.heating and keys.heating.pipe_depth_mm >= bottom_mm:
            yield words("ask/pipe", depth=keys.heating.pipe_depth_mm, bottom=bottom_mm)
        if keys.covering.limit_rh > HIGHEST_USUAL_LIMIT_RH:
            yield words("ask/limit", limit=keys.covering.limit_rh)
        if keys.cast and keys.cast > now + FAR_AHEAD:
            yield words("ask/cast", day=site.local(keys.cast).date())
        for name, point in site.points_in(zone).items():
            if (point.rh or point.finds_columns) and not slab.holds(point.depth_m):
                yield words("ask/probe", name=name, depth=point.depth_mm, bottom=bottom_mm)
        dates = [(one.date, f"event/{one.kind}") for one in site.events_naming[zone] if one.wets]
        dates += (
            [(keys.heating.started, "event/floor_heating")] if keys.heating and keys.heating.started else []
        )
        for time, key in dates:
            if keys.cast and time < keys.cast:
                what = words(key, day=site.local(time).date())
                yield words("ask/before_casting", what=what, cast=site.local(keys.cast).date())
