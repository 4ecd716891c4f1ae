"""Put an assessment in a builder's words: what to do next, and all that stands against each reading."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from slabwatch.languages import Words, joined, named, words
from slabwatch.languages.reasons import Reason, say
from slabwatch.verdict.rules.assessment import Assessment
from slabwatch.verdict.rules.doubts import BROKEN, PLACEMENT, SLAB_STATE, Doubt, Place, Reading
from slabwatch.verdict.rules.evidence import DAY, Unread
from slabwatch.verdict.rules.limits import NOWHERE, SCREED, Limit, Rules
from slabwatch.verdict.rules.places import hole_count
from slabwatch.verdict.rules.practice_rules import Shortfall, settling_hours
from slabwatch.verdict.setback_words import setback_reason

NOTABLE_RH = 0.1  # a smaller effect is not worth a sentence


@dataclass(frozen=True)
class Adviser:
    zone: str
    rules: Rules
    as_of: datetime
    local: Callable[[datetime], datetime]  # gives a time by the site's clock
    pipe_effects: Mapping[float, float]  # modelled points of RH, by the distance from a pipe; only quoted

    def day(self, time: datetime) -> date:
        return self.local(time).date()

    def advice(self, found: Assessment) -> tuple[list[Reason], list[Reason]]:
        """Return what to do next, and what else is worth knowing. No place has over one line in the two."""
        unread, remarks = list(map(self.unread, found.unread)), []
        if found.status == "unknown":
            lines, general = self._obstacles(found)
            steps = [*unread, *lines.values(), *general]
        elif found.status == "not_ready":
            lines = {found.too_wet[0].place: self._wettest(found)}
            steps, remarks = list(lines.values()), unread
        else:
            lines, dry = {}, self._dry(found)
            booking = say("unconfirmed", where=where_to_measure(self.rules))
            steps, remarks = ([dry], []) if found.confirmed else ([booking], [dry])
        others: dict[Place, Reason] = {}
        for reading in found.too_wet:
            others.setdefault(reading.place, self._figure("too_wet/also", reading))
        for wet in found.open_places:
            others.setdefault(wet.place, self._open(wet, found))
        for reading in found.readings:
            if doubt := _first(reading.doubts):
                cause = words(f"doubt/{doubt.code}")
                others.setdefault(reading.place, say("uncounted", who=self.who(reading), cause=cause))
        return steps, remarks + [line for place, line in others.items() if place not in lines]

    def reasons(self, found: Assessment) -> list[Reason]:
        """Return every reason, the deciding one first."""
        told = [self._dry(found)] if found.status == "ready" else []
        told += self.advice(found)[0] + [self._too_wet(reading) for reading in found.too_wet]
        told += [self._doubt(one, doubt) for one in found.readings for doubt in Doubt if doubt in one.doubts]
        wet = [reading.place for reading in found.too_wet]
        told += [self._open(one, found) for one in found.open_places if one.place not in wet]
        told += map(self.unread, found.unread)
        told += map(self._shortfall, found.shortfalls)
        if found.status == "unknown":
            told += [self._no_reading(limit) for limit in found.unmeasured]
        return list(dict.fromkeys(told))

    def _obstacles(self, found: Assessment) -> tuple[dict[Place, Reason], list[Reason]]:
        """Return a line for each place that keeps the slab waiting, and one for each depth that lacks one."""
        lines, general = dict[Place, Reason](), []
        for wet in found.open_places:
            lines.setdefault(wet.place, self._open(wet, found))
        for reading in found.rising:
            lines.setdefault(
                reading.place, self._doubt(reading, _first(reading.doubts & BROKEN) or Doubt.RISING)
            )
        for limit in found.unmeasured:
            held = [one for one in found.readings if one.limit == limit and not one.counts]
            best = min(held, key=lambda one: (len(one.doubts & PLACEMENT), len(one.doubts)), default=None)
            if state := self._slab_state(held):
                lines.setdefault(*state)
            if any(wet.limit == limit and not wet.doubts & PLACEMENT for wet in found.open_places):
                continue  # the reading that closes that place will count here too
            doubt = best and _first(best.doubts - SLAB_STATE if state else best.doubts)
            if best and doubt and best.place not in lines:
                lines[best.place] = self._doubt(best, doubt)
            elif doubt or not best:
                general.append(self._no_reading(limit))
        return lines, general + [
            self._shortfall(one) for one in found.shortfalls if not one.lone or one.lone.place not in lines
        ]

    def _shortfall(self, one: Shortfall) -> Reason:
        place = one.lone and {"who": self.who(one.lone), "there": self._there(one.lone)}
        where, title = where_to_measure(self.rules), self.rules.practice.title
        return say(
            one.key, None, practice=title, wanted=one.wanted, found=one.found, where=where, **place or {}
        )

    def _slab_state(self, readings: list[Reading]) -> tuple[Place, Reason] | None:
        """Return what the newest reading has against the slab's state, which no measurement gets round."""
        live = [one for one in readings if not one.doubts & {Doubt.STALE, Doubt.STALE_SPOT}]
        newest = max(live, key=lambda one: one.time, default=None)
        doubt = newest and _first(newest.doubts & SLAB_STATE)
        return (newest.place, self._doubt(newest, doubt)) if newest and doubt else None

    def unread(self, unread: Unread) -> Reason:
        if unread.setback:
            return setback_reason(unread.setback, self.local)
        day = self.day(unread.time) if unread.time else None
        exclusion = {"evidence": [unread.evidence]} if unread.evidence else {}
        return say(unread.gap.value, exclusion, file=unread.file, point=unread.point, rh=unread.rh, day=day)

    def who(self, reading: Reading) -> Words:
        if not (spot := reading.spot):
            return words("who/probe", name=reading.place.probe)
        return words(f"who/{spot.method}", day=self.day(spot.time), place=spot.place and f" ({spot.place})")

    def _there(self, *readings: Reading) -> Words:
        """Return how to take, and how to enter, the spot readings that stand for those of one place."""
        first = readings[0]
        deep = [one for one in readings if Doubt.TOO_DEEP in one.doubts]
        limits = [Limit(one.position.depth_mm, 0) if one in deep else one.limit for one in readings]
        name = first.spot.place if first.spot else first.place.probe
        parts = [*_depths(self.rules, limits), *[words("where/pipe")] * bool(self.rules.pipe_spacing_mm)]
        if name and (edge_m := first.place.distances[0]) is not None:
            parts.append(words("where/at", edge=edge_m))
        key = "where/namesake" if name and any(first.place.distances) else "where/named"
        return joined([*parts, words(key, name=name) if name else words("where/unnamed")])

    def _open(self, wet: Reading, found: Assessment) -> Reason:
        """Return the one line of an open place, from its wettest reading."""
        there = [one for one in found.open_places if one.place == wet.place]
        wet, now = there[0], [one for one in found.readings if one.place == wet.place]
        values: dict[str, Any] = {
            "who": self.who(wet),
            "rh": wet.spot.figure if wet.spot else wet.rh,
            "limit": wet.limit.rh,
            "there": self._there(*there),
            "day": self.day(wet.time),
            "close": words("close"),
        }
        exclusion, state = self._closing(there), self._slab_state(now)
        doubt = _first(wet.doubts & {Doubt.MISDATED, Doubt.WITHDRAWN, Doubt.UNEXCUSED})
        too_dry = _too_dry_retest(wet, found)
        if wet.kept:
            variant = "/redescribed"
        elif doubt:
            variant = "/clock" if doubt is Doubt.MISDATED and not wet.spot else f"/{doubt.value}"
        elif state or too_dry:
            cure = state[1] if state else self._doubt(too_dry or wet, Doubt.TOO_DRY)
            variant, values = "/waiting", values | {"cure": cure.words}
        elif wet.spot:
            values["count"] = hole_count(wet, found.taken)
            variant = "/spot" if values["count"] == 1 else "/holes"
        else:
            is_broken = any(one.doubts & (BROKEN | {Doubt.NO_TEMPERATURE}) for one in now if not one.spot)
            variant = "" if is_broken else "/working"
        return say(f"last_seen_wet{variant}", exclusion, **values)

    def _closing(self, there: list[Reading]) -> dict[str, Any]:
        """Return the keys of the exclusion that closes a place's readings."""
        wet, kept = there[0], [one.kept for one in there if one.kept]
        if wet.kept:
            channels = [channel for one in kept if one.trace for channel in one.trace.channels]
            return {"evidence": list(dict.fromkeys([*(one.id for one in kept), *channels]))}
        if not wet.spot:
            return {"point": wet.place.probe}
        # The row that replaced a withdrawn one should still count.
        only = {"rh": wet.spot.figure} if Doubt.WITHDRAWN in wet.doubts else {}
        place = {"place": wet.spot.place} if wet.spot.place else {}
        return {"zone": self.zone, **place, **only, "until": str(self.day(wet.time + DAY))}

    def _doubt(self, reading: Reading, doubt: Doubt) -> Reason:
        key, position = doubt.value, reading.position
        effect = self.pipe_effects.get(position.pipe_distance_mm or 0.0, 0.0)
        if doubt is Doubt.NEAR_PIPE and position.pipe_distance_mm is None:
            key = "near_pipe/unknown"
        elif doubt is Doubt.NEAR_PIPE and effect >= NOTABLE_RH:
            key = "near_pipe/modelled"
        return say(
            key,
            who=self.who(reading),
            there=self._there(reading),
            depth=position.depth_mm,
            wanted=reading.limit.depth_mm,
            edge=position.edge_distance_m,
            pipe=position.pipe_distance_mm,
            effect=effect,
            temperature=reading.temperature,
            service=self.rules.service_temperature,
            days=(self.as_of - reading.time) / DAY,
            flag=named("flag", reading.fault),
            **self._practice_terms(reading.limit),
        )

    def _practice_terms(self, limit: Limit) -> dict[str, Any]:
        practice = self.rules.practice
        low, high = practice.temperature or (None, None)
        return {
            "practice": practice.title or words("practice/usual"),
            "methods": methods_for(self.rules, limit),
            "settles": settling_hours(self.rules),
            "oldest": practice.oldest_hole_days,
            "low": low,
            "high": high,
            "highest": practice.highest_uncertainty_rh,
            "checked": practice.calibrated_within_days,
            "in_service": practice.in_service_hours,
            "off": practice.drying_off_hours,
            "apart": practice.repeat and practice.repeat.hours,
            "within": practice.repeat and practice.repeat.within_rh,
        }

    def _no_reading(self, limit: Limit) -> Reason:
        key = "no_reading/screed" if limit.span_mm == NOWHERE else "no_reading"
        key = key if self.rules.practice.probes_suffice else "no_reading/practice"
        values = {"at": _at(limit.depth_mm, limit.span_mm == NOWHERE), **self._practice_terms(limit)}
        return say(
            key,
            None,
            wanted=limit.depth_mm,
            limit=limit.rh,
            where=where_to_measure(self.rules, limit),
            **values,
        )

    def _dry(self, found: Assessment) -> Reason:
        return self._figure("dry", found.counting[0])

    def _wettest(self, found: Assessment) -> Reason:
        """Tell of the wettest place, and why a dry retest there has not closed it."""
        wet = found.too_wet[0]
        if not (retest := _too_dry_retest(wet, found)):
            return self._too_wet(wet)
        cure = self._doubt(retest, Doubt.TOO_DRY).words
        return say("too_wet/retested", who=self.who(wet), rh=wet.rh, limit=wet.limit.rh, cure=cure)

    def _too_wet(self, reading: Reading) -> Reason:
        if Doubt.FAULTY in reading.doubts:
            return say("too_wet/dew", who=self.who(reading), there=self._there(reading))
        return self._figure("too_wet" if reading.counts else "too_wet/errs_low", reading)

    def _figure(self, key: str, reading: Reading) -> Reason:
        rh: Words = words("rh/measured", rh=reading.rh)
        in_screed = bool(reading.spot and reading.spot.layer == SCREED)
        if reading.rh is not None and reading.cold_correction >= NOTABLE_RH:
            measured, service = reading.rh - reading.cold_correction, self.rules.service_temperature
            rh = words("rh/corrected", rh=reading.rh, measured=measured, service=service)
        is_hood = bool(reading.spot and reading.spot.method == "hood")
        if key in ("dry", "too_wet"):
            key += (
                "/bare"
                if not reading.limit.adds_uncertainty
                else "/corrected" * bool(reading.limit.correction_rh)
            )
        return say(
            key,
            who=self.who(reading),
            rh=rh,
            at=words("at/surface") if is_hood else _at(reading.position.depth_mm, in_screed),
            correction=reading.limit.correction_rh,
            uncertainty=reading.uncertainty_rh,
            limit=reading.limit.rh,
        )


def where_to_measure(rules: Rules, *limits: Limit) -> Words:
    """Return where a reading counts, for some of the limits or for all."""
    edge, pipe = (
        [words("where/edge")] * rules.edge_matters,
        [words("where/pipe")] * bool(rules.pipe_spacing_mm),
    )
    limits = limits or rules.required
    edge += [words("where/also_edge")] * (rules.practice.edge_counts and len(limits) == len(rules.required))
    return joined([*_depths(rules, limits), *edge, *pipe])


def methods_for(rules: Rules, limit: Limit) -> Words:
    own = rules.practice.screed_methods if limit.layer == SCREED else rules.practice.methods
    return joined((words(f"by/{method}") for method in own), words("or"))


def limits_of(rules: Rules) -> Words:
    return joined(
        words("record/limit", rh=limit.rh, at=_at(limit.depth_mm, limit.span_mm == NOWHERE))
        for limit in rules.required
    )


def _at(depth_mm: float, in_screed: bool) -> Words:
    return words("at/screed") if in_screed else words("at/depth", depth=depth_mm)


def is_whole(rules: Rules, limit: Limit) -> bool:
    """Tell whether a limit is best met by a test through the screed, which has no depth."""
    methods = {*rules.practice.screed_methods}
    may_be_whole = (
        limit.layer == SCREED and not limit.is_shallow and bool(methods & {"sample", "through", "cm"})
    )
    return may_be_whole and (limit.span_mm == NOWHERE or "borehole" not in methods)


def _depths(rules: Rules, limits: Sequence[Limit]) -> list[Words]:
    """Return how deep to measure. A screed may be measured through its whole thickness instead."""
    whole = [one for one in limits if is_whole(rules, one) or one.span_mm == NOWHERE]
    depths = list(dict.fromkeys(limit.depth_mm for limit in limits if limit not in whole))
    parts = [words("where/depth", depths=joined((words("length", mm=mm) for mm in depths), words("and")))]
    parts += [words("where/under_screed", thickness=rules.laid_screed_mm)] * bool(rules.laid_screed_mm)
    parts = parts * bool(depths)
    parts += [words("where/hood")] * ("hood" in rules.practice.methods and bool(depths))
    if whole:
        how = "cm" if whole[0].is_cm else "through" if is_whole(rules, whole[0]) else "screed"
        parts.append(words(f"where/{how}", depth=whole[0].depth_mm))
    return [*parts[:-1], words("where/also", how=parts[-1])] if whole and depths else parts


def _too_dry_retest(wet: Reading, found: Assessment) -> Reading | None:
    doubted = (one for one in found.readings if one.place == wet.place and Doubt.TOO_DRY in one.doubts)
    return next((one for one in doubted if not one.is_over(wet.limit)), None)


def _first(doubts: frozenset[Doubt]) -> Doubt | None:
    return next((doubt for doubt in Doubt if doubt in doubts), None)
