"""Score the forecast on simulated slabs, and on the one real beam that we have figures for."""

import tempfile
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from slabwatch.analysis.ground.model import GroundModels
from slabwatch.config.reading import load_site
from slabwatch.config.site import Site
from slabwatch.forecast.scenarios import Change, Dates, Scenarios
from slabwatch.forecast.site_fit import SiteFit, fit_site
from slabwatch.ingest.intake import take_in
from slabwatch.ingest.raw_readings import look_up
from slabwatch.sensors.calibrating import derive_readings
from slabwatch.sensors.readings import Readings
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from validation import Figure, buildings, slabs

SLABS = 40
FRESH_SEED = 10_000  # the forecast's priors were chosen on seeds under this
STAGES = {"a quarter": 0.25, "half": 0.5, "three quarters": 0.75}


class Trial(NamedTuple):
    slab: slabs.Slab
    as_of: datetime
    ready: date


def trials(first_seed: int, seasonal: bool, by_probes: bool, stage: float) -> Iterator[Trial]:
    """Yield slabs a share of the way into their drying. Each is ten days past heating and from ready."""
    for seed in count(first_seed):
        slab = slabs.simulate(seed, seasonal)
        if ready := slab.ready(by_probes):
            days = round(stage * (total := (ready - slab.cast.date()).days))
            if max(slab.closed_days + 10, 15) <= days <= total - 10:
                yield Trial(slab, slab.cast + timedelta(days=days), ready)


def taken_in(path: Path, as_of: datetime) -> tuple[Site, Readings]:
    folder, site = SiteFolder(path), load_site(path)
    with holding(folder):
        raw = look_up(folder, site, take_in(folder, site, as_of, as_of), as_of)
    return site, derive_readings(site, raw, as_of, as_of)


def dates_of(site: Site, readings: Readings) -> dict[str, Dates]:
    """Return every zone's dates, whatever its verdict."""
    return fitted_dates(fit_site(site, readings, GroundModels()), list(site.slabs))


def fitted_dates(fit: SiteFit, zones: Sequence[str]) -> dict[str, Dates]:
    twins = {zone: fit.twins.get(zone, zone) for zone in zones}
    scenarios = {zone: Scenarios.of(fit.slabs[zone]) for zone in set(twins.values())}
    dates = {zone: one.dates(one.ready_s(Change())) for zone, one in scenarios.items()}
    return {zone: dates[twin] for zone, twin in twins.items()}


def scored(dates: Dates, as_of: datetime, ready: date) -> tuple[float, float, bool]:
    """Return the error of p50 and the range's width as shares of the true wait, and if the range held."""
    low, middle, high = (day or date.max for day in vars(dates).values())
    wait = ready - as_of.date()
    return (middle - ready) / wait, (high - low) / wait, low <= ready <= high


def _table(seasonal: bool, by_probes: bool) -> Iterator[Figure]:
    for name, stage in STAGES.items():
        scores = []
        for _, trial in zip(range(SLABS), trials(FRESH_SEED, seasonal, by_probes, stage), strict=False):
            with tempfile.TemporaryDirectory() as folder:
                slabs.write_site(Path(folder), trial.slab, trial.as_of, by_probes)
                scores.append(
                    scored(dates_of(*taken_in(Path(folder), trial.as_of))["floor"], trial.as_of, trial.ready)
                )
        yield from _figures(name, scores, 5, 40)


def _figures(
    stage: str, scores: list[tuple[float, float, bool]], error: float, width: float
) -> Iterator[Figure]:
    """Yield the scores beside the aims for the error and the width, in %."""
    errors, widths, inside = 100 * np.transpose(scores)
    yield Figure(f"At {stage}: median error, %", error, float(np.median(np.abs(errors))))
    yield Figure(f"At {stage}: bias, %", 0, float(np.median(errors)))
    yield Figure(f"At {stage}: width of the range, %", width, float(np.median(widths)))
    yield Figure(f"At {stage}: slabs inside the range, %", 80, float(inside.mean()))


def drilled(seed: int, storeys: int, flats_each: int, stage: float) -> tuple[buildings.Building, datetime]:
    """Return a building that is a share of the way from its last closing to its median flat's day.

    Every four weeks up to then, a measurer has drilled one flat in each pour that had been closed for two.
    """
    building = buildings.simulate(seed, storeys, flats_each)
    closed = max(flat.closed for flat in building.flats.values()) + timedelta(days=14)
    days = sorted(flat.ready or closed + timedelta(days=500) for flat in building.flats.values())
    today = closed + stage * max(days[len(days) // 2] - closed, timedelta())
    for day in (today - timedelta(days=28 * back) for back in range(12, -1, -1)):
        for pour in building.pours:
            if building.flats[pour[0]].closed + timedelta(days=14) <= day:
                building.drill(str(building.random.choice(pour)), day)
    return building, datetime.combine(today, time(15))


def building_scores(
    seed: int, storeys: int, flats_each: int, stage: float
) -> list[tuple[float, float, bool]]:
    """Score each flat that has over two weeks to wait."""
    building, as_of = drilled(seed, storeys, flats_each, stage)
    waiting = {
        name: day
        for name, flat in building.flats.items()
        if (day := flat.ready) and (day - as_of.date()).days > 14
    }
    with tempfile.TemporaryDirectory() as folder:
        building.write(Path(folder))
        dates = dates_of(*taken_in(Path(folder), as_of))
    return [scored(dates[name], as_of, day) for name, day in waiting.items()]


def probes_in_seasons() -> Iterator[Figure]:
    """Probes, in rooms that follow the seasons (simulated).

    Each row is of 40 slabs, 70 to 150 mm thick, forecast a quarter, half or three quarters of the way from
    casting to ready. Errors and widths are shares of the wait that was left, and a negative bias is early.
    The range is p10 to p90. With 40 slabs, a range that is right 80 % of the time scores between 70 and 90.

    The slabs come from a separate solver with other sorption, permeability, hydration and ageing laws. Their
    mixes are not described, and their probes are misplaced and miscalibrated. The forecast's priors were
    chosen on other slabs. These cannot show what both models leave out, such as cracks or carbonation.
    """
    return _table(seasonal=True, by_probes=True)


def probes_in_steady_rooms() -> Iterator[Figure]:
    """Probes, in steady rooms (simulated).

    The outdoor air is not measured. This concrete neither ages nor answers to temperature, so the forecast
    must learn that from the readings.
    """
    return _table(seasonal=False, by_probes=True)


def _buildings_table(count: int, storeys: int, flats_each: int) -> Iterator[Figure]:
    for name, stage in STAGES.items():
        seeds = range(FRESH_SEED, FRESH_SEED + count)
        scores = [one for seed in seeds for one in building_scores(seed, storeys, flats_each, stage)]
        yield from _figures(name, scores, 15, 80)


def houses() -> Iterator[Figure]:
    """Houses with boreholes alone (simulated).

    Each row is of up to 60 ground slabs that have over two weeks to wait. Every four weeks, a hole is read at
    two depths, with an error of about 1 point. No logger measures the room, but most measurers note its air.
    The water-cement ratio is described, and the real pace differs from it by about 30 %. The true day is when
    the slab itself passes.

    Late in the drying, 1 point of RH is worth ten days or more. So a hole's own error limits these dates.
    """
    return _buildings_table(60, storeys=1, flats_each=1)


def blocks_of_flats() -> Iterator[Figure]:
    """Blocks of flats with boreholes alone (simulated).

    Each row is of the waiting flats in 20 blocks, each with a ground slab, three decks and two mixes. Every
    four weeks, one flat of each pour is drilled, so most flats never are. The flats of a block err together,
    so these rows are no surer than those of the houses.
    """
    return _buildings_table(20, storeys=4, flats_each=4)


BEAM = """
name = "Beam"
timezone = "UTC"

[zones.floor]
cast = 2025-01-01
drying = "both"
assessment_depth_mm = 38
service_temperature = 23
planned_climate = { temperature = 23, rh = 50 }
covering = { limit_rh = 86.2 }
layers = [{ material = "concrete", thickness_mm = 152 }]
"""
BEAM_DAYS = (0.5, 10.5, 14.5, 20.5, 30.5, 36.5, 40.5)
BEAM_RH = {38: (91.9, 91.2, 89.8, 88.1, 86.0, 84.9, 84.2), 13: (95.7, 82.3, 78.7, 75.7, 72.6, 71.3, 70.6)}


def beam() -> Iterator[Figure]:
    """A real beam (Castaneda 2016).

    It is 152 mm thick, with a water-cement ratio of 0.30, and is drying again at 23 °C and 50 %. Its RH at 13
    and 38 mm was read from a figure, on seven days. At 38 mm it passes 85.2 % on day 35. Each row gives the
    forecast only the readings up to that day, as spot readings with an uncertainty of 1 point. The beam was
    rewetted and not newly cast, so its mix is not told. One beam is an example, and no score.
    """
    start = datetime(2025, 1, 1)
    rows = pd.DataFrame(
        {"date": start + timedelta(days=day), "depth_mm": depth_mm, "rh": rh}
        for depth_mm, series in BEAM_RH.items()
        for day, rh in zip(BEAM_DAYS, series, strict=True)
    ).assign(zone="floor", temperature=23, method="borehole", uncertainty_rh=1)
    for day in BEAM_DAYS[2:5]:
        as_of = start + timedelta(days=day)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "site.toml").write_text(BEAM, encoding="utf-8")
            rows[rows.date <= as_of].to_csv(Path(folder, "spot-readings.csv"), index=False)
            dates = dates_of(*taken_in(Path(folder), as_of))["floor"]
        for key, found in vars(dates).items():
            yield Figure(f"From day {day:.0f}: {key}, day", 35, ((found or date.max) - start.date()).days)


SIMULATED = [probes_in_seasons, probes_in_steady_rooms, houses, blocks_of_flats]
