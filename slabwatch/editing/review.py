"""Question an edit before it is saved: what is unlikely or has two meanings, and what it would set aside."""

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
MISTYPED, CHANGED = "mistyped", "changed"


@dataclass(frozen=True)
class Choice:
    """This asks whether an edit corrects a slip, or tells of a change on site."""

    question: Words
    options: dict[str, Words]  # by answer

    @classmethod
    def of(cls, key: str, **values: object) -> "Choice":
        options = {answer: words(f"{key}/{answer}", **values) for answer in (MISTYPED, CHANGED)}
        return cls(words(key, **values), options)

    @property
    def row(self) -> str:
        """Return the start of its fields' names. An answer thus holds for this question alone."""
        return "choice-" + short_hash(self.question["en"])

    def answer(self, answers: Answers) -> str:
        return answers.in_row(self.row).choice("meaning", self.options, required=False)

    def when(self, answers: Answers, now: datetime) -> datetime:
        """Return the time of the change, by the site's clock. Left blank, it is now."""
        row = answers.in_row(self.row)
        time = row.moment("changed_at") or now.replace(microsecond=0)
        if time > now:
            raise row.refusal("future_day", "changed_at")
        return time


@dataclass
class Review:
    doubts: list[Words] = field(default_factory=list)  # that the user must confirm
    weighty: list[Words] = field(default_factory=list)  # that the user must give a reason for
    evidence: list[str] = field(default_factory=list)  # the ids that the reason then covers
    rows: list[tuple[Words, Words | None]] = field(
        default_factory=list
    )  # as a table was read, with their faults
    choices: list[Choice] = field(default_factory=list)  # that the user must make

    def choose(self, choice: Choice, answers: Answers) -> str:
        """Return the user's answer. Until there is one it is empty, and the edit is not saved."""
        self.choices.append(choice)
        return choice.answer(answers)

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
        if not all(choice.answer(answers) for choice in self.choices):
            raise Question(self)
        return reason


class Question(Refusal):
    def __init__(self, review: Review) -> None:
        asked = review.doubts + review.weighty + [choice.question for choice in review.choices]
        super().__init__("question", detail=" ".join(question["en"] for question in asked))
        self.review = review


def review_description(
    review: Review, old: Site | None, new: Site, memory: KeptEvidence, now: datetime
) -> None:
    """Add the doubts that are new, and the evidence that the new description would judge otherwise."""
    known = {doubt["en"] for doubt in _doubts(old, now)} if old else set()
    review.doubts += {doubt["en"]: doubt for doubt in _doubts(new, now) if doubt["en"] not in known}.values()
    if not old:
        return
    if _needs_rooms(old, new):
        review.doubts.append(words("ask/rooms"))
    review.doubts += _dropped_rules(old, new)
    review.doubts += _lost_proofs(old, new, now)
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


def _needs_rooms(old: Site, new: Site) -> bool:
    """Tell whether an edit brings a further room sensor, and leaves open which areas it serves."""
    rooms = set(new.air_points("indoor"))
    added = rooms - set(old.air_points("indoor"))
    if len(rooms) < 2 or not added:
        return False
    chosen = {keys.above for keys in new.zones.values()}
    return None in chosen or (len(new.zones) > 1 and not added <= chosen)


def _dropped_rules(old: Site, new: Site) -> list[Words]:
    """Return a doubt for each kind of stricter rule that would go with a floor's old build-up."""
    shallower, unheated = [], []
    for zone in old.slabs:
        if zone not in new.slabs:
            continue
        before, after = old.zones[zone], new.zones[zone]
        if before.assessment_depth_mm and not after.assessment_depth_mm:
            depths_mm = [limit.depth_mm for limit in zone_rules(new, zone).limits]
            if before.assessment_depth_mm > max(depths_mm):
                shallower.append(zone)
        if before.heating and not after.heating:
            unheated.append(zone)
    doubts = []
    if shallower:
        doubts.append(words("ask/shallower", zones=", ".join(shallower)))
    if unheated:
        doubts.append(words("ask/unheated", zones=", ".join(unheated)))
    return doubts


def _lost_proofs(old: Site, new: Site, now: datetime) -> Iterator[Words]:
    """Yield a doubt for each probe that would no longer speak for a floor that has been coated."""
    for zone in old.slabs:
        renamed = new.zone_names.get(zone)
        if renamed in new.slabs and old.is_coated(zone, now):
            for name in slab_points(old, zone):
                if name not in slab_points(new, renamed):
                    yield words("ask/proof", name=name, zone=zone)


def _terms(site: Site, wet: WetPlace) -> list[object]:
    """Return all in a description that decides whether a reading is wet, apart from the covering."""
    terms: list[object] = []
    zones = [own for zone in wet.zones if (own := site.zone_names.get(zone)) in site.slabs]
    for rules in (zone_rules(site, zone) for zone in zones):
        terms += [rules.limits_for(0, None), rules.lower_half_mm, rules.service_temperature]
        terms += [rules.practice, wet.spot and wet.spot.cm_percent and rules.cm_limit]
    if wet.trace and (point := site.points.get(wet.trace.point)):
        terms += [
            point.model_dump(exclude={"instrument", "serial", "serial_from", "zone"}),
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
