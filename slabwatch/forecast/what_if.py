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
from slabwatch.forecast.scenarios import AfterCoating, Change, Dates, Scenarios, WhatIf
from slabwatch.forecast.site_fit import FittedSlab, fit_site
from slabwatch.languages import joined, shown, text, words
from slabwatch.languages.reasons import Refusal, rounded_chance
from slabwatch.models.materials.concrete import REFERENCE_RATIO
from slabwatch.models.materials.layers import faces_m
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
    water_cement_ratio: float | None = None  # these two are for a floor that is yet to be cast
    thickness: float | None = None  # mm


@dataclass(frozen=True)
class Answer:
    site: str
    simulated: bool
    zone: str
    planning: bool  # no reading tells of the slab yet
    chance: float | None  # of being ready by the zone's deadline
    unchanged: Dates
    what_ifs: list[WhatIf]
    after_coating: list[AfterCoating]
    ready_by: date | None
    climates: list[dict[str, float | None]]  # that meet it: a temperature, and the highest RH
    never: bool = False  # with no change

    def lines(self, language: str = "en") -> list[str]:
        def when(dates: Dates) -> str:
            low, middle, high = (day or words("answer/years") for day in vars(dates).values())
            spread = text("answer/range", language, p10=low, p50=middle, p90=high)
            return spread if dates.p10 else shown(middle, language)

        def in_time(chance: float | None) -> str:
            return (
                ""
                if chance is None
                else " " + text("deadline/chance", language, percent=rounded_chance(chance))
            )

        key = "answer/planning" if self.planning else "answer/unchanged"
        unchanged = text("answer/never", language) if self.never else when(self.unchanged)
        lines = [text(key, language, when=unchanged) + in_time(self.chance)]
        for one in self.what_ifs:
            key = "days_later" if (one.days_gained or 0) < 0 else "days_sooner"
            gain = "" if one.days_gained is None else f", {text(key, language, days=abs(one.days_gained))}"
            lines.append(f"{one.text[language]}: {when(one.dates)}{gain}.{in_time(one.chance)}")
        for climate in self.climates:
            key = "answer/climate" if climate["rh"] else "answer/no_climate"
            lines.append(text(key, language, day=self.ready_by, **climate))
        after = (case.sentence(language) for case in self.after_coating)
        lines += [text("answer/after", language, case=case) for case in after]
        return lines + [text("after/safer", language)] * any(case.is_unsure for case in self.after_coating)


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
    with caching(folder.fits, tidy=False):  # the last run has made the fits
        fit = fit_site(site, readings, ground)
    for zone in zones:
        if not (fitted := fit.slabs.get(twin := fit.twins.get(zone, zone))):
            raise UsageError(" ".join([f"{zone} has no forecast.", *(note.text for note in fit.notes[:1])]))
        with caching(cache_folder(folder, "forecasts", twin), tidy=False):
            scenarios = Scenarios.of(fitted)
        recastings = _recastings(question, site, zone, readings.as_of, change == Change() and not wanted)
        answer = _answer(
            site,
            zone,
            fitted,
            scenarios,
            change,
            wanted,
            bool(question.water_cement_ratio or question.thickness),
        )
        recast = [
            _recast(site, readings, ground, zone, keys, change, answer.unchanged) for keys in recastings
        ]
        answers.append(replace(answer, what_ifs=answer.what_ifs + recast))
    return answers


def _recastings(
    question: Question, site: Site, zone: str, as_of: datetime, is_open: bool
) -> list[dict[str, float]]:
    """Return the other mixes and thicknesses to try: that which is asked for, or else the nearest ones."""
    asked = {"water_cement_ratio": question.water_cement_ratio, "thickness_mm": question.thickness}
    is_cast, layer = (site.zones[zone].cast or as_of) <= as_of, site.layers[zone][_main_layer(site, zone)]
    if not (keys := {key: value for key, value in asked.items() if value is not None}):
        if is_cast or not is_open:
            return []
        ratio, thickness_mm = (layer.material.mix or (REFERENCE_RATIO,))[0], round(1000 * layer.thickness_m)
        richer = [
            {"water_cement_ratio": round(ratio - less, 2)} for less in (0.1, 0.2) if ratio - less > 0.34
        ]
        return [
            *richer * (not layer.material.is_screed),
            {"thickness_mm": thickness_mm - 10 * max(round(thickness_mm / 100), 1)},
        ]
    if is_cast:
        raise Refusal("already_cast", "water_cement_ratio", zone=zone)
    if not (0.3 <= keys.get("water_cement_ratio", 1) <= 1 and 10 <= keys.get("thickness_mm", 10) <= 2000):
        raise UsageError(
            "give a water-cement ratio between 0.3 and 1, and a thickness between 10 and 2000 mm."
        )
    return [keys]


def _main_layer(site: Site, zone: str) -> int:
    slab = site.slabs[zone]
    return faces_m(site.layers[zone]).index((slab.concrete or slab).top_m)


def _recast(
    site: Site,
    readings: Readings,
    ground: GroundModels,
    zone: str,
    keys: dict[str, float],
    change: Change,
    plain: Dates,
) -> WhatIf:
    """Return the dates of a zone that is cast otherwise. Other pours of the same mix still tell of it."""
    layers, at = list(site.zones[zone].layers), _main_layer(site, zone)
    layers[at] = layers[at].model_copy(update=keys)
    own = site.zones[zone].model_copy(update={"layers": layers, "assessment_depth_mm": None})
    fit = fit_site(site.with_keys(zones=site.zones | {zone: own}), readings, ground)
    found = Scenarios.of(fit.slabs[fit.twins.get(zone, zone)]).what_if(change, plain)
    told = [words(f"change/{key}", value=value) for key, value in keys.items()]
    return replace(found, text=joined([*told, *[found.text] * (change != Change())]))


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
    site: Site,
    zone: str,
    fitted: FittedSlab,
    scenarios: Scenarios,
    change: Change,
    ready_by: date | None,
    is_recast: bool,
) -> Answer:
    plain, changed = scenarios.dates(scenarios.ready_s(Change())), change != Change()
    coated_s = max(
        float(np.median(scenarios.ready_s(change).max(axis=0))), float(to_seconds(scenarios.slab.as_of))
    )
    climates = scenarios.climates_for(ready_by, replace(change, rh=None)) if ready_by else {}
    return Answer(
        site=site.name,
        simulated=site.is_simulated,
        zone=zone,
        planning=fitted.basis(fitted.places[0]) == "planning",
        chance=scenarios.chance(Change()),
        unchanged=plain,
        what_ifs=[scenarios.what_if(change, plain)]
        if changed
        else []
        if ready_by or is_recast
        else scenarios.ranked(plain),
        after_coating=scenarios.after_coating(coated_s, change)
        if np.isfinite(coated_s) and not (ready_by or is_recast)
        else [],
        ready_by=ready_by,
        climates=[{"temperature": temperature, "rh": rh} for temperature, rh in climates.items()],
        never=not plain.p50 and any(map(scenarios.never, scenarios.places)),
    )
