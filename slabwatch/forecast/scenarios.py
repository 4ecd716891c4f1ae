"""Ask a zone's drying model when, what if, what it would take, and what then."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta

import numpy as np

from slabwatch.analysis.plan import DEHUMIDIFIED_RH
from slabwatch.arrays import DAY_S, Floats, to_seconds
from slabwatch.config.events import Event
from slabwatch.config.library import Covering, shipped
from slabwatch.forecast import coating
from slabwatch.forecast.climate import Room
from slabwatch.forecast.fit.ensemble import (
    Coming,
    Ensemble,
    Target,
    best_only,
    coming_additions,
    draw_ensemble,
)
from slabwatch.forecast.fit.floor import SURFACE_M
from slabwatch.forecast.fit.places import Place
from slabwatch.forecast.future import Future
from slabwatch.forecast.inputs import DryingSlab
from slabwatch.forecast.never import Never, why_never
from slabwatch.forecast.readiness import Readiness, readiness
from slabwatch.forecast.site_fit import FittedSlab
from slabwatch.languages import Words, joined, named, text, words
from slabwatch.verdict.rules.heating import HARDENING_DAYS
from slabwatch.verdict.rules.limits import SERVICE_K, Limit

DRIER_POINTS, DRIEST_RH = 15.0, 20.0
WARMER_K = 5.0
SERVICE_RH = 50.0
COMING_DAYS = 90  # over which a slab is called cold; ours


@dataclass(frozen=True)
class Change:
    """This differs from the plain forecast, from now on."""

    temperature: float | None = None
    rh: float | None = None
    heating_from: datetime | None = None
    covering: str | None = None
    events: tuple[Event, ...] = ()
    screed_on: datetime | None = None  # instead of the planned screeds' own days
    stops_dehumidifiers: bool = False  # those with no RH given


NO_CHANGE = Change()


@dataclass(frozen=True)
class Dates:
    """A date that is None lies past the horizon."""

    p10: date | None
    p50: date | None
    p90: date | None

    def not_before(self, soonest: date) -> "Dates":
        return Dates(*(day and max(day, soonest) for day in (self.p10, self.p50, self.p90)))


@dataclass(frozen=True)
class WhatIf:
    text: Words
    dates: Dates
    days_gained: int | None  # None if either date is past the horizon
    chance: float | None = None  # of being ready by the zone's deadline

    @property
    def helps(self) -> bool:
        """Tell whether it gains over a day, or gives a date where there was none."""
        return self.dates.p50 is not None and (self.days_gained is None or self.days_gained > 1)


@dataclass(frozen=True)
class AfterCoating:
    case: str  # unheated, heated, or summer: with the heating off then
    coated: date
    peak_rh: float
    peak_day: date
    limit_rh: float
    days_over_limit: int
    still_over: bool
    highest_rh: float | None = None  # that the sources' heated slabs would give, where the model runs dry

    @property
    def days(self) -> Words | int:
        return words("at_least", days=self.days_over_limit) if self.still_over else self.days_over_limit

    @property
    def is_unsure(self) -> bool:
        return self.peak_rh <= self.limit_rh < (self.highest_rh or 0)

    def sentence(self, language: str = "en") -> str:
        if self.peak_rh > self.limit_rh:
            key = "after/over"
        else:
            key = "after/unsure" if self.is_unsure else "after/within"
        values = {"rh": self.peak_rh, "day": self.peak_day, "limit": self.limit_rh, "days": self.days}
        return text(key, language, coated=self.coated, case=words(f"case/{self.case}"), **values)


@dataclass(frozen=True)
class Scenarios:
    slab: DryingSlab
    places: list[Place]
    ensembles: list[Ensemble]  # of the places
    _coming: dict[tuple[int, str], Coming] = field(default_factory=dict)

    @classmethod
    def of(cls, fitted: FittedSlab) -> "Scenarios":
        drawn = best_only if fitted.slab.is_coated else draw_ensemble
        pairs = zip(fitted.places, fitted.fits, strict=True)
        return cls(fitted.slab, fitted.places, [drawn(place.history, fit) for place, fit in pairs])

    def ensemble(self, place: Place) -> Ensemble:
        return next(own for one, own in zip(self.places, self.ensembles, strict=True) if one is place)

    def targets(self, place: Place, change: Change) -> list[Target]:
        return place.targets(self.limits(change), self.slab.rules.laid_screed_mm)

    def day(self, time_s: float) -> date:
        return self.slab.day(np.datetime64(round(time_s), "s"))

    def covering(self, change: Change) -> Covering:
        return Covering.named(change.covering) if change.covering else self.slab.description.covering

    def limits(self, change: Change) -> tuple[Limit, ...]:
        return self.slab.limits(self.covering(change))

    def future(self, place: Place, change: Change) -> Future:
        """Return the changed future.

        Heating that is only tried out stays near enough to the service temperature for a verdict.
        """
        future = place.future.with_event(*change.events)
        if change.stops_dehumidifiers:
            others = tuple(event for event in future.events if not self.has_assumed_rh(event))
            future = replace(future, events=others)
        if change.screed_on:
            moved = {"date": change.screed_on}
            events = (
                one.model_copy(update=moved) if self.is_coming_screed(one) else one for one in future.events
            )
            future = replace(future, events=tuple(events))
        if change.temperature or change.rh:
            held = Event.model_construct(
                kind="climate", date=self.slab.as_of, temperature=change.temperature, rh=change.rh
            )
            future = future.with_event(held)
        if change.heating_from is None:
            return future
        warmest = self.slab.description.service_temperature + SERVICE_K
        period_s = (float(to_seconds(max(change.heating_from, self.slab.as_of))), np.inf)
        return replace(
            future, heating_s=period_s, heating_temperature=min(future.heating_temperature, warmest)
        )

    def is_coming_screed(self, event: Event) -> bool:
        return event.kind == "screed" and event.date > self.slab.as_of

    def has_assumed_rh(self, event: Event) -> bool:
        """Tell whether an event is a dehumidifier, running or yet to run, whose RH nothing gives."""
        is_measured = to_seconds(event.date) < self.places[0].future.known_s
        has_ended = bool(event.until and event.until <= self.slab.as_of)
        return event.kind == "dehumidifier" and not (event.rh or is_measured or has_ended)

    def dehumidifier_days(self) -> int | None:
        """Return the days that such dehumidifiers gain from now on, or None if either date is missing."""
        running = self.dates(self.ready_s(Change())).p50
        stopped = self.dates(self.ready_s(Change(stops_dehumidifiers=True))).p50
        return (stopped - running).days if running and stopped else None

    def event_words(self, event: Event) -> Words:
        kind = "dehumidifier_assumed" if self.has_assumed_rh(event) else event.kind
        return words(f"event/{kind}", day=self.slab.day(event.date), rh=DEHUMIDIFIED_RH)

    def ready_s(self, change: Change) -> Floats:
        """Return the times of readiness by place and member."""
        return np.array([self.readiness(place, change).times_s for place in self.places])

    def readiness(self, place: Place, change: Change) -> Readiness:
        targets, future = self.targets(place, change), self.future(place, change)
        return readiness(self.coming(place, change), targets, self.slab.rules, future)

    def coming(self, place: Place, change: Change) -> Coming:
        """Return what a place's ensemble would read. Most changes are asked about several times."""
        if (key := (id(place), repr(change))) not in self._coming:
            self._coming[key] = self.ensemble(place).readings(
                self.future(place, change), self.targets(place, change)
            )
        return self._coming[key]

    def room_now(self, change: Change = NO_CHANGE) -> tuple[float, float]:
        """Return the room's temperature and RH over the next two weeks, without the coming events."""
        future = self.future(self.places[0], change)
        past = tuple(event for event in future.events if event.date <= self.slab.as_of)
        air = replace(future, events=past).air(to_seconds(self.slab.as_of) + DAY_S * np.arange(1.0, 15))
        return float(np.mean(air.temperature)), float(np.mean(air.rh))

    def dates(self, ready_s: Floats) -> Dates:
        """Return the percentiles. The slowest place decides, and no date is earlier than tomorrow."""
        slowest_s = np.maximum(ready_s.max(axis=0), to_seconds(self.slab.as_of) + DAY_S)
        quantiles = np.quantile(np.minimum(slowest_s, 1e12), [0.1, 0.5, 0.9])
        latest_s = slowest_s[np.isfinite(slowest_s)].max(initial=0)
        return Dates(*(self.day(time_s) if time_s <= latest_s else None for time_s in quantiles))

    def chance(self, change: Change) -> float | None:
        """Return the share of the ensemble that is ready by the end of the zone's deadline, if it has one."""
        if not (deadline := self.slab.description.deadline):
            return None
        slowest_s = np.maximum(self.ready_s(change).max(axis=0), to_seconds(self.slab.as_of))
        return round(float(np.mean(slowest_s < to_seconds(deadline) + DAY_S)), 2)

    def cold_celsius(self, place: Place) -> float | None:
        """Return the slab's mean °C in the coming months, if that is too cold for a reading to count."""
        coming = self.coming(place, Change())
        days_s = max(to_seconds(self.slab.as_of), coming.times_s[0]) + DAY_S * np.arange(COMING_DAYS)
        celsius = np.interp(days_s, coming.times_s, np.median(coming.celsius[:, :, 0], axis=0)).mean()
        return (
            round(float(celsius), 1)
            if celsius < self.slab.description.service_temperature - SERVICE_K
            else None
        )

    def never(self, place: Place) -> Never | None:
        return why_never(place.history, place.future, self.targets(place, Change()), self.slab.rules)

    def what_if(self, change: Change, plain: Dates) -> WhatIf:
        dates = self.dates(self.ready_s(change))
        gained = (plain.p50 - dates.p50).days if plain.p50 and dates.p50 else None
        values = vars(change) | {
            key: self.slab.day(day) for key in ("heating_from", "screed_on") if (day := getattr(change, key))
        }
        values["covering"] = change.covering and named("covering", change.covering)
        events = list(map(self.event_words, change.events))
        if change.temperature and not change.rh:  # the same vapour gives another RH
            events.insert(0, words("change/same_vapour", rh=self.room_now(change)[1]))
        said = joined(
            [
                *(
                    words(f"change/{key}", value=value)
                    for key, value in values.items()
                    if value and key != "events"
                ),
                *events,
            ]
        )
        return WhatIf(
            {language: line[:1].upper() + line[1:] for language, line in said.items()},
            dates,
            gained,
            self.chance(change),
        )

    def ranked(self, plain: Dates) -> list[WhatIf]:
        """Return the usual measures that help, the best first."""
        keys, future = self.slab.description, self.places[0].future
        temperature, rh = self.room_now()
        warmer = float(round(min(temperature + WARMER_K, keys.service_temperature + SERVICE_K)))
        drier = max(5.0 * round((rh - DRIER_POINTS) / 5), DRIEST_RH)
        changes = [Change(rh=drier)] * (drier < rh - 2) + [Change(temperature=warmer)] * (
            warmer > temperature + 1
        )
        changes += [Change(temperature=warmer, rh=drier)] * (len(changes) == 2)
        hardened = (keys.cast or self.slab.as_of) + timedelta(days=HARDENING_DAYS * bool(keys.cast))
        soonest = max(self.slab.as_of + timedelta(days=1), hardened)
        if keys.heating and not future.heating_s[0] <= to_seconds(soonest) < future.heating_s[1]:
            changes.append(Change(heating_from=soonest))
        # The other limits belong to coverings of another kind, which nobody would swap this one for.
        usual = [
            name for name, keys in shipped("coverings").items() if keys["limit_rh"] == Covering().limit_rh
        ]
        others = {self.limits(Change(covering=name)): name for name in reversed(usual)}
        changes += [
            Change(covering=name) for limits, name in others.items() if limits != self.limits(Change())
        ]
        tried = [self.what_if(change, plain) for change in changes]
        helping = [what_if for what_if in tried if what_if.helps]
        return sorted(helping, key=lambda what_if: what_if.dates.p50 or date.max)

    def climates_for(self, day: date, change: Change) -> dict[float, float | None]:
        """Return the highest RH at which p50 meets the day, by room temperature, or None if none does."""
        service = self.slab.description.service_temperature
        found: dict[float, float | None] = {}
        for temperature in (
            [service - 3, service, service + 4] if change.temperature is None else [change.temperature]
        ):
            candidates, found[temperature] = np.arange(DRIEST_RH, 81, 2.5), None
            while len(candidates):
                middle = len(candidates) // 2
                trial = replace(change, temperature=temperature, rh=float(candidates[middle]))
                if (self.dates(self.ready_s(trial)).p50 or date.max) <= day:
                    found[temperature], candidates = trial.rh, candidates[middle + 1 :]
                else:
                    candidates = candidates[:middle]
        return found

    def after_coating(self, coated_s: float, change: Change) -> list[AfterCoating]:
        """Follow the wettest place by the best fit. Once coated, the room is at its service temperature."""
        keys, covering, worst = self.slab.description, self.covering(change), dict[str, coating.Peak]()
        for place in self.places:
            best, future, history = self.ensemble(place).best, self.future(place, change), place.history
            waiting_s, cast_s = future.times_s(history.forcing.times_s[-1]), history.forcing.cast_s
            laid_s = max(coated_s, waiting_s[0] + 1)
            waiting = future.forcing(np.append(waiting_s[waiting_s < laid_s], laid_s), cast_s)
            if keys.coated and keys.coated <= self.slab.as_of:
                waiting = coating.covered(waiting, covering.thermal_resistance, covering.vapour_resistance)
            floor = best.floor.follow(
                history.adjusted(waiting, best.values), coming_additions(future, waiting.times_s), ()
            ).end
            floor = floor.of_layers(coating.rewetting(floor.column.layers))
            in_use = replace(future, room=Room.steady(keys.service_temperature, SERVICE_RH), events=())
            if keys.heating and not keys.heating.stopped:
                in_use = replace(
                    in_use, heating_s=(future.heating_s[0] if keys.heating.started else laid_s, np.inf)
                )
            forcing = in_use.forcing(coating.times_after_s(laid_s), cast_s)
            forcing = coating.covered(forcing, covering.thermal_resistance, covering.vapour_resistance)
            cases = {"heated" if keys.heating else "unheated": forcing}
            if keys.heating:
                below = place.setup.below  # the model's own soil stays warm by itself
                cases["summer"] = coating.off_in_summer(forcing, not below.is_air and not below.soil)
            past_s = history.forcing.times_s
            past = history.follow(best.values, [SURFACE_M]).rh[past_s >= coated_s, 0]
            for case, own in cases.items():
                rh = np.append(past, floor.follow(own, (), [SURFACE_M]).rh[:, 0])
                peak = coating.peak_of(
                    np.append(past_s[past_s >= coated_s], own.times_s), rh, covering.limit_rh
                )
                worst[case] = max(peak, worst.get(case, peak), key=lambda one: one.rh)
        on_ground = not self.places[0].setup.below.is_air
        return [
            AfterCoating(
                case,
                self.day(coated_s),
                round(peak.rh, 1),
                self.day(peak.time_s),
                covering.limit_rh,
                round(peak.days_over_limit),
                peak.still_over,
                coating.highest_rh(peak.rh, on_ground) if keys.heating else None,
            )
            for case, peak in worst.items()
        ]
