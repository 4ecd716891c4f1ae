"""Floors as the forms make them, their waits, and the relations that hold between those for any concrete."""

import random
import tempfile
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from math import inf
from pathlib import Path
from typing import NamedTuple

from slabwatch.analysis.ground.model import GroundModels
from slabwatch.config.reading import parse_site
from slabwatch.editing import build_ups
from slabwatch.editing.answers import Answers
from slabwatch.editing.description import as_toml, without_blanks
from slabwatch.forecast.scenarios import NO_CHANGE, Scenarios
from slabwatch.forecast.site_fit import fit_site
from slabwatch.verdict.zones import zone_rules
from tests.helpers import readings_of

HOT_PLACES = ["America/Phoenix", "Asia/Singapore"]
PLACES = [
    "Europe/Helsinki",
    "Europe/London",
    "America/Chicago",
    "Australia/Sydney",
    "Pacific/Auckland",
    "UTC",
]
PLACES += HOT_PLACES
COVERINGS = ["vinyl", "glued-vinyl", "linoleum", "waterproofing"]
DRILLED_DAYS = 35
HEATED_DAYS = 28
# Dates are rounded to days, and the model's steps are longer.
NOISE_DAYS = 2
NOISE_SHARE = 0.02


class Waits(NamedTuple):
    """The days from casting to each date. One past the horizon is infinite."""

    p10: float
    p50: float
    p90: float


@dataclass(frozen=True)
class Floor:
    """A site with one zone, named "floor"."""

    timezone: str
    zone: dict  # as site.toml has it
    hole_rh: float | None = None  # at the assessment depth, five weeks after casting
    events: tuple = ()
    more_tables: dict = field(default_factory=dict)  # of site.toml

    @property
    def is_drilled(self):
        return self.hole_rh is not None

    @property
    def today(self):
        return self.zone["cast"] + timedelta(days=DRILLED_DAYS if self.is_drilled else 0)

    @property
    def tables(self):
        zones = {"floor": self.zone}
        site = {"name": "Sweep", "timezone": self.timezone, "zones": zones, "events": list(self.events)}
        return without_blanks(site | self.more_tables)

    @property
    def site(self):
        return parse_site(self.tables, Path("site.toml"))

    def with_keys(self, **keys):
        return replace(self, zone=self.zone | keys)

    def with_event(self, kind, days_from_today, **keys):
        event = {"kind": kind, "date": self.today + timedelta(days=days_from_today), **keys}
        return replace(self, events=(*self.events, event))

    def thicker(self, by_mm):
        layers = deepcopy(self.zone["layers"])
        layers[0]["thickness_mm"] += by_mm
        return self.with_keys(layers=layers)

    def write(self, folder):
        folder.mkdir(exist_ok=True)
        (folder / "site.toml").write_text(as_toml(self.tables), encoding="utf-8")
        if self.is_drilled:
            limit = max(zone_rules(self.site, "floor").limits, key=lambda limit: limit.rh)
            hole = f"{self.today},floor,{limit.depth_mm},{self.hole_rh},20,borehole,2"
            header = "date,zone,depth_mm,rh,temperature,method,uncertainty_rh"
            (folder / "spot-readings.csv").write_text(f"{header}\n{hole}\n", encoding="utf-8")
        return folder

    def scenarios(self):
        with tempfile.TemporaryDirectory() as folder:
            as_of = datetime.combine(self.today + timedelta(days=1), time(12))
            site, readings = readings_of(self.write(Path(folder)), as_of)
        fit = fit_site(site, readings, GroundModels())
        assert fit.notes == []
        return Scenarios.of(fit.slabs["floor"])

    def waits(self):
        """Return the days from casting to p10, p50 and p90."""
        dates = self.scenarios().dates_with(NO_CHANGE)
        return Waits(*map(self._days_from_casting, (dates.p10, dates.p50, dates.p90)))

    def wait(self):
        return self.waits().p50

    def _days_from_casting(self, day):
        return (day - self.zone["cast"]).days if day else inf


def from_form(kind, timezone="UTC", cast=date(2026, 3, 2), covering="vinyl", **typed):
    answers = build_ups.usual_answers(kind) | {name: str(value) for name, value in typed.items()}
    zone = without_blanks(build_ups.floor_tables(Answers(answers)))
    return Floor(timezone, zone | {"cast": cast, "covering": covering})


def any_floor(kind, seed):
    """Return an ordinary floor of some kind. Odd seeds give one with a wet borehole."""
    draw = random.Random(f"{kind} {seed}")
    cast = date(2026, 1, 1) + timedelta(days=draw.randrange(300))
    usual_mm = int(build_ups.usual_answers(kind)["thickness_mm"])
    typed = {
        "thickness_mm": round(usual_mm * draw.uniform(0.8, 1.3)),
        "screed": draw.choice(build_ups.SCREEDS),
        "insulation_mm": draw.choice([50, 100, 250]),
        "water_cement_ratio": draw.choice(["", 0.45, 0.55, 0.65]),
        "foil": draw.choice(["", "yes"]),
        "underneath": draw.choice(["", "", "room", "crawl_space", "garage", "outdoor"]),
        "soffit_mm": draw.choice([0, 150]),
    }
    timezone = draw.choice(PLACES)
    if timezone in HOT_PLACES:  # vapour from warm ground or air would keep a cooled floor wet, by physics
        typed |= {"foil": "yes", "underneath": "room"}
    is_over_cold = typed["underneath"] not in ("", "room")
    if kind in ("intermediate", "filigree") and is_over_cold and typed["soffit_mm"]:
        typed["thickness_mm"] //= 2  # it dries one way, and a whole deck would take years
    if kind == "heated" or (kind == "floating" and draw.random() < 0.5):
        typed |= {"pipe_spacing_mm": 200, "pipe_depth_mm": 35}
        typed["heating_from"] = draw.choice(["", cast + timedelta(days=HEATED_DAYS)])
    floor = from_form(kind, timezone, cast, draw.choice(COVERINGS), **typed)
    return replace(floor, hole_rh=draw.uniform(91, 94) if seed % 2 else None)


def _with_inert_layer(floor):
    """Add a hundredth of a millimetre of board under the lowest layer that is not ground."""
    layers = list(floor.zone["layers"])
    ground_count = sum(layer["material"] == "gravel" for layer in layers)
    layers.insert(len(layers) - ground_count, {"material": "gypsum-board", "thickness_mm": 0.01})
    return floor.with_keys(layers=layers)


def _never_sooner(floor):
    """Yield what cannot bring a date forward: a name, the floor before, and the floor after."""
    covering = floor.site.zones["floor"].covering
    stricter = {"name": covering.name, "limit_rh": covering.limit_rh - 2}
    yield "a stricter limit", floor, floor.with_keys(covering=stricter)
    yield "a damper room", floor.with_event("climate", 2, rh=40), floor.with_event("climate", 2, rh=55)
    if floor.is_drilled:
        yield "a wetter hole", floor, replace(floor, hole_rh=floor.hole_rh + 3)
        return  # the rest change the past, and the same hole would then tell of another concrete
    yield "a thicker slab", floor, floor.thicker(0.2 * floor.zone["layers"][0]["thickness_mm"])
    yield "a later start of drying", floor, floor.with_event("closed", 30)
    if floor.site.dries_both_ways("floor") and floor.site.underneath("floor") == "room":
        depth_mm = zone_rules(floor.site, "floor").limits[0].depth_mm
        yield "a sealed underside", floor, floor.with_keys(drying="up", assessment_depth_mm=depth_mm)


def _noise_days(floor, waits):
    """Return by how much two dates may differ for no physical reason.

    A floor with one wet hole may be of either kind of mix. A small change can then move a pair of the 48
    slabs from one kind to the other, and so their median by up to a fifth of the range.
    """
    noise_days = NOISE_DAYS + NOISE_SHARE * waits.p50
    if floor.is_drilled:
        noise_days += 0.2 * (min(waits.p90, 2 * waits.p50) - waits.p10)
    return noise_days


def broken_relations(floor):
    """Return how a floor's dates break the relations, in words."""
    waits = floor.waits()
    # A bare deck over cold air follows the seasons, and may dry in none of them.
    is_insulated = any(layer["material"] == "eps" for layer in floor.zone["layers"])
    is_ordinary = is_insulated or floor.site.underneath("floor") in ("room", "ground")
    if not waits.p10 <= waits.p50 <= waits.p90 or (is_ordinary and waits.p50 == inf):
        return [f"an ordinary floor waits {waits.p10}, {waits.p50} and {waits.p90} days"]
    broken = _dates_brought_forward(floor, waits)
    if is_ordinary:
        broken += _moved_by_nothing(floor, waits)
        broken += _moved_far_by_small_changes(floor)
    return broken


def _dates_brought_forward(floor, waits):
    broken = []
    for name, before, after in _never_sooner(floor):
        days_before = waits.p50 if before is floor else before.wait()
        days_after = after.wait()
        if days_after < (1 - NOISE_SHARE) * days_before - NOISE_DAYS:
            broken.append(f"{name} brings the date forward, from {days_before} to {days_after} days")
    return broken


def _moved_by_nothing(floor, waits):
    days = _with_inert_layer(floor).wait()
    if abs(days - waits.p50) <= _noise_days(floor, waits):
        return []
    return [f"a layer that does nothing moves the date, from {waits.p50} to {days} days"]


def _moved_far_by_small_changes(floor):
    steady = floor.with_keys(planned_climate={"temperature": 20, "rh": 45})
    waits = steady.waits()
    # Diffusion's time goes as the square of the thickness, and a kelvin speeds it by under a tenth.
    small_changes = [
        ("1 mm", steady.thicker(1), 3 / floor.zone["layers"][0]["thickness_mm"]),
        ("1 K", steady.with_event("climate", 2, temperature=21, rh=45), 0.15),
    ]
    broken = []
    for name, changed, allowed_share in small_changes:
        days = changed.wait()
        is_near = abs(days - waits.p50) <= allowed_share * waits.p50 + _noise_days(floor, waits)
        if not is_near:
            broken.append(f"{name} moves the date from {waits.p50} to {days} days")
    return broken
