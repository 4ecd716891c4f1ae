"""Answer a user's own what-if from a site's last run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import cast, get_args

import numpy as np

from slabwatch.analysis.ground.model import GroundModels
from slabwatch.arrays import to_seconds
from slabwatch.config.base import lookup, parse_moment
from slabwatch.config.events import Event, Kind
from slabwatch.config.library import shipped
from slabwatch.config.reading import load_site
from slabwatch.config.site import Site
from slabwatch.errors import UsageError, suggestion
from slabwatch.forecast.inputs import drying_slab
from slabwatch.forecast.scenarios import AfterCoating, Change, Dates, Scenarios, WhatIf
from slabwatch.languages import shown, text, words
from slabwatch.languages.reasons import Refusal
from slabwatch.sensors.readings import Readings
from slabwatch.store import results
from slabwatch.store.cache import cache_folder, caching
from slabwatch.store.folder import SiteFolder


@dataclass(frozen=True)
class Question:
    zone: str | None = None
    temperature: float | None = None
    rh: float | None = None
    heating_from: str | None = None
    covering: str | None = None
    ready_by: str | None = None
    event: Sequence[Sequence[str]] | None = None  # each a kind and a date


@dataclass(frozen=True)
class Answer:
    site: str
    simulated: bool
    zone: str
    planning: bool  # nothing is measured in the slab yet
    unchanged: Dates
    what_ifs: list[WhatIf]
    after_coating: list[AfterCoating]
    ready_by: date | None
    climates: list[dict[str, float | None]]  # that meet it: a temperature, and the highest RH

    def lines(self, language: str = "en") -> list[str]:
        def when(dates: Dates) -> str:
            low, middle, high = (day or words("answer/years") for day in vars(dates).values())
            spread = text("answer/range", language, p10=low, p50=middle, p90=high)
            return spread if dates.p10 else shown(middle, language)

        key = "answer/planning" if self.planning else "answer/unchanged"
        lines = [text(key, language, when=when(self.unchanged))]
        for one in self.what_ifs:
            key = "days_later" if (one.days_gained or 0) < 0 else "days_sooner"
            gain = "" if one.days_gained is None else f", {text(key, language, days=abs(one.days_gained))}"
            lines.append(f"{one.text[language]}: {when(one.dates)}{gain}.")
        for climate in self.climates:
            key = "answer/climate" if climate["rh"] else "answer/no_climate"
            lines.append(text(key, language, day=self.ready_by, **climate))
        after = (case.sentence(language) for case in self.after_coating)
        return lines + [text("answer/after", language, case=case) for case in after]


def ask(folder: SiteFolder, question: Question) -> list[Answer]:
    """Answer the question. With no change asked for, the usual measures are ranked."""
    site, readings = load_site(folder.path), results.load(folder, "readings", Readings)
    drying = [
        zone
        for zone, keys in site.zones.items()
        if site.slab(zone) and not site.is_coated(zone, readings.as_of)
    ]
    if not drying:
        raise Refusal("none_drying", site=site.name)
    try:
        zones = [lookup(question.zone, drying, "drying zone")] if question.zone else drying
        covering = lookup(question.covering, shipped("coverings"), "covering") if question.covering else None
    except ValueError as error:
        raise UsageError(str(error)) from None
    for name, value, low, high in (("temperature", question.temperature, 2, 45), ("RH", question.rh, 5, 99)):
        if value is not None and not low <= value <= high:
            raise UsageError(f"give the room's {name} between {low} and {high}.")
    heating_from, ready_by = (
        parse_moment(value, name, site.zone_info) if value else None
        for name, value in (("heating from", question.heating_from), ("ready by", question.ready_by))
    )
    if heating_from and (bare := [zone for zone in zones if not site.zones[zone].heating]):
        raise Refusal("no_heating", "heating_from", zone=bare[0])
    change, ground = (
        Change(
            question.temperature, question.rh, heating_from, covering, _events(question, site, readings.as_of)
        ),
        results.load(folder, "ground", GroundModels),
    )
    answers, wanted = [], ready_by and site.local(ready_by).date()
    for zone in zones:
        own = site.of_zone(zone), readings.of_zone(site, zone)
        if not (slab := drying_slab(*own, zone, ground.under(site, zone))):
            raise UsageError(f"a forecast of {zone} needs each layer's vapour_permeability.")
        with caching(cache_folder(folder, "forecasts", zone), tidy=False):  # the last run has made the fit
            scenarios = Scenarios.fitted_to(slab)
        answers.append(_answer(site.name, site.is_simulated, scenarios, change, wanted))
    return answers


def _events(question: Question, site: Site, as_of: datetime) -> tuple[Event, ...]:
    events = []
    for kind, day in question.event or ():
        if kind not in (kinds := [one for one in get_args(Kind) if one != "climate"]):
            raise UsageError(f'--event has no kind "{kind}". {suggestion(kind, kinds)}')
        if (
            site.local(moment := parse_moment(day, "--event", site.zone_info)).date()
            < site.local(as_of).date()
        ):
            raise UsageError(
                "--event is for what is yet to come. Put a past one in site.toml, under [[events]]."
            )
        events.append(
            Event.model_construct(kind=cast(Kind, kind), date=max(moment, as_of + timedelta(hours=1)))
        )
    return tuple(sorted(events, key=lambda event: event.date))


def _answer(
    site: str, simulated: bool, scenarios: Scenarios, change: Change, ready_by: date | None
) -> Answer:
    plain, changed = scenarios.dates(scenarios.ready_s(Change())), change != Change()
    coated_s = max(
        float(np.median(scenarios.ready_s(change).max(axis=0))), float(to_seconds(scenarios.slab.as_of))
    )
    climates = scenarios.climates_for(ready_by, replace(change, rh=None)) if ready_by else {}
    return Answer(
        site=site,
        simulated=simulated,
        zone=scenarios.slab.zone,
        planning=scenarios.places[0].basis == "planning",
        unchanged=plain,
        what_ifs=[scenarios.what_if(change, plain)]
        if changed
        else []
        if ready_by
        else scenarios.ranked(plain),
        after_coating=scenarios.after_coating(coated_s, change)
        if np.isfinite(coated_s) and not ready_by
        else [],
        ready_by=ready_by,
        climates=[{"temperature": temperature, "rh": rh} for temperature, rh in climates.items()],
    )
