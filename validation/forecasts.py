"""Score the forecast on simulated slabs, and on the one real beam that we have figures for."""

import tempfile
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from slabwatch.analysis.ground.model import model_ground
from slabwatch.config.reading import load_site
from slabwatch.forecast.inputs import DryingSlab, drying_slab
from slabwatch.forecast.scenarios import Change, Dates, Scenarios
from slabwatch.ingest.intake import take_in
from slabwatch.ingest.raw_readings import look_up
from slabwatch.sensors.calibrating import derive_readings
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from validation import Figure, slabs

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


def taken_in(path: Path, as_of: datetime) -> DryingSlab:
    folder, site = SiteFolder(path), load_site(path)
    with holding(folder):
        raw = look_up(folder, site, take_in(folder, site, as_of, as_of), as_of)
    readings = derive_readings(site, raw, as_of, as_of)
    slab = drying_slab(site, readings, "floor", model_ground(site, readings, "floor").under(site, "floor"))
    assert slab
    return slab


def forecast(slab: DryingSlab) -> Dates:
    scenarios = Scenarios.fitted_to(slab)
    return scenarios.dates(scenarios.ready_s(Change()))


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
                scores.append(scored(forecast(taken_in(Path(folder), trial.as_of)), trial.as_of, trial.ready))
        errors, widths, inside = 100 * np.transpose(scores)
        yield Figure(f"At {name}: median error, %", 5, float(np.median(np.abs(errors))))
        yield Figure(f"At {name}: bias, %", 0, float(np.median(errors)))
        yield Figure(f"At {name}: width of the range, %", 40, float(np.median(widths)))
        yield Figure(f"At {name}: slabs inside the range, %", 80, float(inside.mean()))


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


def boreholes_in_seasons() -> Iterator[Figure]:
    """Boreholes alone, in rooms that follow the seasons (simulated).

    A borehole is read every three weeks, with an error of about 1 point. The room is not measured, and its
    last two weeks are given as `planned_climate`. The true day is when the slab itself passes.

    These dates are far worse than a probe's, and mostly late. A few readings barely move the fit from the
    library's concrete, which dries more slowly than most of these slabs. And a damp autumn room is taken to
    stay damp.
    """
    return _table(seasonal=True, by_probes=False)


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
            dates = forecast(taken_in(Path(folder), as_of))
        for key, found in vars(dates).items():
            yield Figure(f"From day {day:.0f}: {key}, day", 35, ((found or date.max) - start.date()).days)


SIMULATED = [probes_in_seasons, probes_in_steady_rooms, boreholes_in_seasons]
