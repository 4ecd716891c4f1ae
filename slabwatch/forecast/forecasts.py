"""Forecast each slab's dates, what would make them sooner, and what follows coating."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from slabwatch.analysis.line_setup import Side
from slabwatch.arrays import DAY_S, to_seconds, to_times
from slabwatch.config.site import Site
from slabwatch.errors import Note, isolated, log
from slabwatch.forecast.climate import Climate
from slabwatch.forecast.drying import Basis, FittedPlace, wetting_times
from slabwatch.forecast.inputs import drying_slab
from slabwatch.forecast.scenarios import AfterCoating, Change, Dates, Scenarios, WhatIf
from slabwatch.languages import Words, words
from slabwatch.sensors.readings import Readings
from slabwatch.tables import Part, no_rows, runs, stacked
from slabwatch.verdict.gathering import gather
from slabwatch.verdict.rules.assessment import Assessment, assess
from slabwatch.verdict.rules.doubts import Doubt
from slabwatch.verdict.zones import zone_rules

CURVE_COLUMNS = {
    "time": "datetime64[s]",
    "zone": "category",
    **dict.fromkeys(["p10", "p50", "p90"], "float64"),
}
FOLLOWED = timedelta(days=3 * 365)  # after coating; by then the building's water has evened out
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

    def dates_on(self, today: date) -> Dates | None:
        """Return the dates as of the newest reading. Once they have all passed, only a new one can tell."""
        if not self.dates or (self.dates.p90 and self.dates.p90 < today):
            return None
        return self.dates.not_before(today + timedelta(days=1))


@dataclass
class Forecasts:
    curves: pd.DataFrame = no_rows(CURVE_COLUMNS)  # the deciding reading's coming RH: low, middle and high
    zones: list[Forecast] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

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


def derive_forecast(site: Site, readings: Readings, zone: str, ground: dict[str, Side]) -> Forecasts:
    result, curves, readings = Forecasts(), [], readings.at_newest
    coated = site.zones[zone].coated
    if site.slab(zone) and zone_rules(site, zone).required[0].is_cm:
        result.notes.append(Note("hint", "A screed that is judged by the CM test gets no forecast."))
    elif site.slab(zone) and not (coated and coated < readings.as_of - FOLLOWED):
        with isolated(result.notes, f"The forecast of {zone}"):
            log.info("  forecast of %s", zone)
            if slab := drying_slab(site, readings, zone, ground):
                forecast, curve = _forecast(Scenarios.fitted_to(slab), assess(gather(site, readings, zone)))
                result.zones.append(forecast)
                curves += [curve] if forecast.dates else []
            else:
                result.notes.append(
                    Note("hint", f"A forecast of {zone} needs each layer's vapour_permeability.")
                )
    result.curves = stacked(curves, CURVE_COLUMNS)
    return result


def _forecast(scenarios: Scenarios, assessment: Assessment) -> tuple[Forecast, Part]:
    ready_s, now_s = scenarios.ready_s(Change()), float(to_seconds(scenarios.slab.as_of))
    place = scenarios.places[int(np.median(ready_s, axis=1).argmax())]
    # A slab that the model calls dry lacks a sound reading, not time.
    dry = np.quantile(np.maximum(ready_s.max(axis=0), 0).clip(max=1e12), 0.5) < now_s
    waiting = assessment.status == "not_ready" or (assessment.status == "unknown" and not dry)
    waiting = waiting and not scenarios.slab.is_coated
    dates = _settled(scenarios, scenarios.dates(ready_s), assessment) if waiting else None
    target_rh, curve = _curve(scenarios, place, dates)
    coated, middle_s = scenarios.slab.keys.coated, np.median(ready_s.max(axis=0))
    coated_s = float(to_seconds(coated)) if coated else max(middle_s, now_s) if waiting else now_s
    forecast = Forecast(
        zone=scenarios.slab.zone,
        basis=place.basis,
        dates=dates,
        room_temperature=round(scenarios.room_now()[0], 1),
        room_rh=round(scenarios.room_now()[1], 1),
        target_rh=target_rh,
        never=bool(dates and not dates.p50 and scenarios.never(place)),
        assumed=scenarios.slab.assumed,
        wetted=[scenarios.slab.day(time) for time in wetting_times(place)],
        what_ifs=scenarios.ranked(dates) if dates else [],
        after_coating=scenarios.after_coating(coated_s, Change()) if np.isfinite(coated_s) else [],
        climate=place.future.room.climate,
        plan=[
            words(f"event/{one.kind}", day=scenarios.slab.day(one.date))
            for one in place.future.events
            if one.date > scenarios.slab.as_of
        ],
        tempered=bool(dates and scenarios.readiness(place, Change()).tempered.mean() >= 0.5),
    )
    return forecast, curve


def _settled(scenarios: Scenarios, dates: Dates, assessment: Assessment) -> Dates:
    """Delay the dates of a slab at the wrong temperature, which needs a week at the right one."""
    if not any(one.doubts & {Doubt.TEMPERATURE, Doubt.UNSETTLED} for one in assessment.readings):
        return dates
    return dates.not_before(scenarios.slab.day(scenarios.slab.as_of + SETTLING))


def _curve(scenarios: Scenarios, place: FittedPlace, dates: Dates | None) -> tuple[float, Part]:
    """Return the curve of the target that is met last."""
    targets = place.targets(scenarios.limits(Change()))
    times_s, read, _ = scenarios.coming(place, Change())
    last = int((np.median(read, axis=0) > [target.rh for target in targets]).sum(axis=0).argmax())
    low, middle, high = np.quantile(read[:, :, last], [0.1, 0.5, 0.9], axis=0).round(2)
    wait_s = to_seconds(dates.p90) - times_s[0] if dates and dates.p90 else 365 * DAY_S
    shown = times_s <= times_s[0] + 1.25 * wait_s + 10 * DAY_S
    curve = {"time": to_times(times_s[shown]), "p10": low[shown], "p50": middle[shown], "p90": high[shown]}
    return targets[last].rh, curve | {"zone": scenarios.slab.zone}
