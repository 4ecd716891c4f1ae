"""Put an assessment in a builder's words: what to do next, and all that stands against each reading."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime

from slabwatch.languages import Words, joined, named, words
from slabwatch.languages.reasons import Reason, say
from slabwatch.verdict.assessment import Assessment
from slabwatch.verdict.evidence import DAY
from slabwatch.verdict.readings import BROKEN, PLACEMENT, SLAB_STATE, Doubt, Reading
from slabwatch.verdict.rules import Limit, Rules

NOTABLE_RH = 0.1  # a smaller effect is not worth a sentence


@dataclass(frozen=True)
class Adviser:
    zone: str
    rules: Rules
    as_of: datetime
    day: Callable[[datetime], date]  # by the site's calendar
    pipe_effects: Mapping[float, float]  # modelled points of RH, by the distance from a pipe; only quoted

    def next_steps(self, found: Assessment) -> list[Reason]:
        """Return what stands between the slab and its covering, each with what settles it."""
        if found.status == "not_ready":
            return [self._too_wet(found.too_wet[0])]
        if found.status == "ready":
            return [
                self._dry(found)
                if found.confirmed
                else say("unconfirmed", where=where_to_measure(self.rules))
            ]
        return self._obstacles(found)

    def reasons(self, found: Assessment) -> list[Reason]:
        """Return every reason, the deciding one first."""
        told = [self._dry(found), *self.next_steps(found)] if found.status == "ready" else []
        told += [self._too_wet(reading) for reading in found.too_wet]
        if found.status == "unknown":
            told += self._obstacles(found)
        told += [self._doubt(one, doubt) for one in found.readings for doubt in Doubt if doubt in one.doubts]
        wet = [reading.place for reading in found.too_wet]
        told += [self._open(one, found) for one in found.open_places if not any(map(one.place.is_same, wet))]
        told += [say(one.gap.value, file=one.file, point=one.point) for one in found.unread]
        if found.status == "unknown":
            told += [self._no_reading(limit) for limit in found.unmeasured]
        return list(dict.fromkeys(told))

    def _obstacles(self, found: Assessment) -> list[Reason]:
        steps = [say(one.gap.value, file=one.file, point=one.point) for one in found.unread]
        for wet in found.open_places:
            there = [one for one in found.readings if one.place.is_same(wet.place)]
            steps += [*self._slab_state(there), self._open(wet, found)]
        for reading in found.rising:
            steps.append(self._doubt(reading, _first(reading.doubts & BROKEN) or Doubt.RISING))
        for limit in found.unmeasured:
            held = [one for one in found.readings if one.limit == limit]
            best = min(held, key=lambda one: (len(one.doubts & PLACEMENT), len(one.doubts)), default=None)
            steps += (state := self._slab_state(held))
            if any(wet.limit == limit and not wet.doubts & PLACEMENT for wet in found.open_places):
                continue  # the reading that closes that place will count here too
            if best is None:
                steps.append(self._no_reading(limit))
            elif doubt := _first(best.doubts - SLAB_STATE if state else best.doubts):
                steps.append(self._doubt(best, doubt))
        return list(dict.fromkeys(steps))

    def _slab_state(self, readings: list[Reading]) -> list[Reason]:
        """Return what the newest reading has against the slab's state, which no measurement gets round."""
        live = [one for one in readings if not one.doubts & {Doubt.STALE, Doubt.STALE_SPOT}]
        newest = max(live, key=lambda one: one.time, default=None)
        doubt = newest and _first(newest.doubts & SLAB_STATE)
        return [self._doubt(newest, doubt)] if newest and doubt else []

    def who(self, reading: Reading) -> Words:
        if not (spot := reading.spot):
            return words("who/probe", name=reading.place.probe)
        return words(f"who/{spot.method}", day=self.day(spot.time), place=spot.place and f" ({spot.place})")

    def _there(self, reading: Reading) -> Words:
        """Return how to take, and how to enter, a spot reading that stands for this one."""
        depth_mm = reading.position.depth_mm if Doubt.TOO_DEEP in reading.doubts else reading.limit.depth_mm
        name = reading.spot.place if reading.spot else reading.place.probe
        parts = [
            words("where/depth", depth=depth_mm),
            *[words("where/pipe")] * bool(self.rules.pipe_spacing_mm),
        ]
        return joined([*parts, words("where/named", name=name) if name else words("where/unnamed")])

    def _open(self, wet: Reading, found: Assessment) -> Reason:
        values = {
            "who": self.who(wet),
            "rh": wet.spot.rh if wet.spot else wet.rh,
            "limit": wet.limit.rh,
            "there": self._there(wet),
        }
        if wet.spot:
            place = f"place = {_quoted(wet.spot.place)}, " * bool(wet.spot.place)
            # The row that replaced a withdrawn one should still count.
            only = f"rh = {wet.spot.rh}, " * (Doubt.WITHDRAWN in wet.doubts)
            keys = f"zone = {_quoted(self.zone)}, {place}{only}until = {self.day(wet.time + DAY)}"
            doubt = _first(wet.doubts & {Doubt.MISDATED, Doubt.WITHDRAWN})
            return say(
                f"last_seen_wet/{doubt.value if doubt else 'spot'}", close=words("close", keys=keys), **values
            )
        close = words("close", keys=f"point = {_quoted(wet.place.probe)}")
        if Doubt.MISDATED in wet.doubts:
            return say("last_seen_wet/clock", **values)
        own = (one for one in found.readings if not one.spot and one.place == wet.place)
        working = not any(one.doubts & (BROKEN | {Doubt.NO_TEMPERATURE}) for one in own)
        return say(
            "last_seen_wet/working" if working else "last_seen_wet",
            close=close,
            day=self.day(wet.time),
            **values,
        )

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
        )

    def _no_reading(self, limit: Limit) -> Reason:
        return say(
            "no_reading", wanted=limit.depth_mm, limit=limit.rh, where=where_to_measure(self.rules, limit)
        )

    def _dry(self, found: Assessment) -> Reason:
        return self._figure("dry", found.counting[0])

    def _too_wet(self, reading: Reading) -> Reason:
        if Doubt.FAULTY in reading.doubts:
            return say("too_wet/dew", who=self.who(reading), there=self._there(reading))
        return self._figure("too_wet" if reading.counts else "too_wet/errs_low", reading)

    def _figure(self, key: str, reading: Reading) -> Reason:
        rh: Words = words("rh/measured", rh=reading.rh)
        if reading.rh is not None and reading.cold_correction >= NOTABLE_RH:
            measured, service = reading.rh - reading.cold_correction, self.rules.service_temperature
            rh = words("rh/corrected", rh=reading.rh, measured=measured, service=service)
        return say(
            key,
            who=self.who(reading),
            rh=rh,
            depth=reading.position.depth_mm,
            uncertainty=reading.uncertainty_rh,
            limit=reading.limit.rh,
        )


def where_to_measure(rules: Rules, *limits: Limit) -> Words:
    """Return where a reading counts, for some of the limits or for all."""
    deep, *shallow = (limit.depth_mm for limit in limits or rules.limits)
    depths = (
        words("where/depths", deep=deep, shallow=shallow[0]) if shallow else words("where/depth", depth=deep)
    )
    edge, pipe = (
        [words("where/edge")] * rules.edge_matters,
        [words("where/pipe")] * bool(rules.pipe_spacing_mm),
    )
    return joined([depths, *edge, *pipe])


def _first(doubts: frozenset[Doubt]) -> Doubt | None:
    return next((doubt for doubt in Doubt if doubt in doubts), None)


def _quoted(name: str) -> str:
    """Return a name as site.toml would have it."""
    return json.dumps(name, ensure_ascii=False)
