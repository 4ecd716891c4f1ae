"""Forecast each slab's dates, what would make them sooner, and what follows coating."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from slabwatch.analysis.plan import DEHUMIDIFIED_RH
from slabwatch.arrays import DAY_S, to_seconds, to_times
from slabwatch.errors import Note, isolated, log
from slabwatch.forecast.climate import Climate
from slabwatch.forecast.deadline import mildest_change
from slabwatch.forecast.fit.places import Place, wetting_times
from slabwatch.forecast.never import Never
from slabwatch.forecast.scenarios import AfterCoating, Change, Dates, Scenarios, WhatIf
from slabwatch.forecast.site_fit import Basis, FittedSlab, SiteFit, Support
from slabwatch.languages import Words
from slabwatch.languages.reasons import LIKELY
from slabwatch.models.materials.layers import Finding
from slabwatch.tables import Part, concatenated, no_rows, runs, stacked

CURVE_COLUMNS = {
    "time": "datetime64[s]",
    "zone": "category",
    **dict.fromkeys(["p10", "p50", "p90"], "float64"),
}
UNFOLLOWED_RH = 4.0  # points by which a probe is over the model, when it has only just been wetted
SURELY_SLOW = 0.9  # the chance of a slow start, from which the page tells of one; ours
SETTLING = timedelta(days=7)


@dataclass(frozen=True)
class Forecast:
    zone: str
    basis: Basis
    dates: Dates | None  # None where there is nothing to wait for
    room_temperature: float
    room_rh: float
    target_rh: float  # what the curve must come down to
    never: bool = False
    assumed: list[Words] = field(default_factory=list)
    wetted: list[date] = field(default_factory=list)
    what_ifs: list[WhatIf] = field(default_factory=list)
    after_coating: list[AfterCoating] = field(default_factory=list)
    climate: Climate = "steady"
    plan: list[Words] = field(default_factory=list)  # the coming events
    tempered: bool = False  # the dates include bringing the slab to its service temperature
    support: Support = field(default_factory=Support)
    chance: float | None = None  # of being ready by its deadline
    remedy: WhatIf | None = None  # the mildest change that makes the deadline likely, where one is needed
    why_never: Never | None = None
    usual_year: str | None = None  # the built-in one that the room follows
    air_conditioned: bool = False  # the room is taken to be cooled and dried in hot weather
    cold_slab: float | None = None  # its °C in the coming months, where that is far under its service's
    slow_chance: float = 0.0  # that the mix is one that stays wet for long
    dehumidifier_rh: float | None = None  # that one with no RH given is taken to hold
    dehumidifier_days: int | None = None  # that it gains from now on; None if there is no date without it

    @property
    def slow_start(self) -> bool:
        return self.slow_chance > SURELY_SLOW

    @property
    def is_logged(self) -> bool:
        return self.basis in ("probes", "near_pipe")

    def dates_on(self, today: date) -> Dates | None:
        """Return the dates from today on. Once a probe's have all passed, only a new download can tell."""
        if not self.dates or (self.is_logged and (self.dates.p90 or date.max) < today):
            return None
        return self.dates.not_before(today + timedelta(days=1))


@dataclass(frozen=True)
class LearnedMix:
    name: str
    mix: tuple[float, str] | None  # its water-cement ratio and its cement, as described
    is_screed: bool
    findings: tuple[Finding, ...]


@dataclass
class Forecasts:
    curves: pd.DataFrame = no_rows(CURVE_COLUMNS)  # the deciding reading's coming RH: low, middle and high
    zones: list[Forecast] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    mixes: list[LearnedMix] = field(default_factory=list)

    def of(self, zone: str) -> Forecast | None:
        return self._by_zone.get(zone)

    def curve_of(self, zone: str) -> pd.DataFrame:
        """Return a zone's rows of the curves, by time."""
        return self.curves.iloc[self._rows.get((zone,), slice(0))].set_index("time")

    @cached_property
    def _rows(self) -> dict[tuple[str], slice]:
        return runs(self.curves, "zone")

    @cached_property
    def _by_zone(self) -> dict[str, Forecast]:
        return {forecast.zone: forecast for forecast in self.zones}


def derive_forecast(fitted: FittedSlab) -> Forecasts:
    result, curves = Forecasts(), []
    with isolated(result.notes, f"The forecast of {fitted.slab.zone}"):
        log.info("  forecast of %s", fitted.slab.zone)
        forecast, curve = _forecast(fitted, Scenarios.of(fitted))
        result.zones.append(forecast)
        curves += [curve] if forecast.dates else []
    result.curves = stacked(curves, CURVE_COLUMNS)
    return result


def completed(forecasts: Forecasts, fit: SiteFit) -> Forecasts:
    """Return the zones' forecasts with those of their twins, and with what was learned of each mix."""
    twins = {zone: own for zone, twin in fit.twins.items() if (own := forecasts.of(twin))}
    curves = [
        forecasts.curve_of(own.zone).reset_index().to_dict("series") | {"zone": zone}
        for zone, own in twins.items()
    ]
    return Forecasts(
        concatenated([forecasts.curves, stacked(curves, CURVE_COLUMNS)]),
        forecasts.zones + [replace(own, zone=zone) for zone, own in twins.items()],
        list(dict.fromkeys(fit.notes + forecasts.notes)),
        [
            LearnedMix(mix.name, mix.mix, mix.is_screed, findings)
            for mix, findings in fit.findings.items()
            if findings
        ],
    )


def _forecast(fitted: FittedSlab, scenarios: Scenarios) -> tuple[Forecast, Part]:
    slab, ready_s = fitted.slab, scenarios.ready_s(Change())
    place, now_s = scenarios.places[int(np.median(ready_s, axis=1).argmax())], float(to_seconds(slab.as_of))
    # A slab whose probes the model calls dry lacks a sound reading, not time.
    is_dry = place.has_probes and np.quantile(np.maximum(ready_s.max(axis=0), 0).clip(max=1e12), 0.5) < now_s
    is_waiting = not slab.is_coated and (
        slab.status == "not_ready" or (slab.status == "unknown" and not is_dry)
    )
    modelled_rh = max(
        np.median(scenarios.coming(one, Change()).rh[:, 0], axis=0).max() for one in scenarios.places
    )
    is_unfollowed = is_dry and slab.wettest_probe_rh > modelled_rh + UNFOLLOWED_RH
    dates = scenarios.dates(ready_s) if is_waiting and not is_unfollowed else None
    if dates and slab.is_unsettled:
        dates = dates.not_before(slab.day(slab.as_of + SETTLING))
    target_rh, curve = _curve(scenarios, place, dates)
    middle_s, chance = np.median(ready_s.max(axis=0)), scenarios.chance(Change()) if dates else None
    coated_s = (
        float(to_seconds(slab.description.coated))
        if slab.description.coated
        else max(middle_s, now_s)
        if dates
        else now_s
    )
    never = scenarios.never(place) if dates and not dates.p50 else None
    room = place.future.room
    follows_seasons = room.climate != "steady"
    forecast = Forecast(
        zone=slab.zone,
        basis=fitted.basis(place),
        dates=dates,
        room_temperature=round(scenarios.room_now()[0], 1),
        room_rh=round(scenarios.room_now()[1], 1),
        target_rh=target_rh,
        never=bool(never),
        why_never=never,
        assumed=slab.assumptions,
        wetted=[slab.day(time) for time in wetting_times(place)],
        what_ifs=scenarios.ranked(dates) if dates and middle_s > now_s else [],
        after_coating=scenarios.after_coating(coated_s, Change())
        if np.isfinite(coated_s) and not is_unfollowed
        else [],
        climate=room.climate,
        usual_year=room.outdoors.name if room.outdoors and follows_seasons else None,
        air_conditioned=follows_seasons and bool(room.cooling),
        cold_slab=scenarios.cold_celsius(place) if dates else None,
        slow_chance=round(fitted.fits[0].slow_chance, 2),
        plan=[scenarios.event_words(event) for event in place.future.events if event.date > slab.as_of],
        tempered=bool(dates and scenarios.readiness(place, Change()).tempered.mean() >= 0.5),
        support=fitted.support,
        chance=chance,
        remedy=mildest_change(scenarios, dates) if dates and chance is not None and chance < LIKELY else None,
    )
    if dates and any(map(scenarios.has_assumed_rh, place.future.events)):
        forecast = replace(
            forecast, dehumidifier_rh=DEHUMIDIFIED_RH, dehumidifier_days=scenarios.dehumidifier_days()
        )
    return forecast, curve


def _curve(scenarios: Scenarios, place: Place, dates: Dates | None) -> tuple[float, Part]:
    """Return the curve of the target that is met last."""
    targets = scenarios.targets(place, Change())
    times_s, read, _ = scenarios.coming(place, Change())
    last = int((np.median(read, axis=0) > [target.rh for target in targets]).sum(axis=0).argmax())
    low, middle, high = np.quantile(read[:, :, last], [0.1, 0.5, 0.9], axis=0).round(2)
    wait_s = to_seconds(dates.p90) - times_s[0] if dates and dates.p90 else 365 * DAY_S
    shown = times_s <= times_s[0] + 1.25 * wait_s + 10 * DAY_S
    curve = {"time": to_times(times_s[shown]), "p10": low[shown], "p50": middle[shown], "p90": high[shown]}
    return targets[last].rh, curve | {"zone": scenarios.slab.zone}
