"""Score the forecast on simulated slabs whose concrete, probes and rooms it is not told about."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from slabwatch.analysis.ground.model import GroundModels, model_ground
from slabwatch.arrays import DAY_S
from slabwatch.config.library import library_materials
from slabwatch.config.site import Site, load_site
from slabwatch.forecast.inputs import drying_slab
from slabwatch.forecast.scenarios import Change, Scenarios
from slabwatch.ingest.intake import take_in
from slabwatch.ingest.raw_readings import look_up
from slabwatch.models.column import ORDINARY, Column, Forcing
from slabwatch.models.materials.layers import Curve, Layer, Material
from slabwatch.models.transport.solver import Boundary
from slabwatch.sensors.calibrating import derive_readings
from slabwatch.sensors.readings import Readings
from slabwatch.store.access import holding
from slabwatch.store.folder import SiteFolder
from validation import Figure

SLABS, CAST, PER_DAY = 60, datetime(2025, 1, 10), 4
DESCRIPTION = """
name = "Slab (simulated)"
timezone = "UTC"
sources.logger.files = "exports/*.csv"

[zones.floor]
below = "fill"
cast = 2025-01-10
layers = [{{ material = "concrete", thickness_mm = {mm} }}, {{ material = "eps", thickness_mm = 150 }}]

[points]
room = {{ source = "logger", air = "indoor", temperature = "room_T", rh = "room_RH" }}
fill = {{ source = "logger", zone = "floor", depth_mm = {fill}, temperature = "fill_T" }}
slab = {{ source = "logger", zone = "floor", depth_mm = {deep}, temperature = "slab_T" }}
deep = {{ source = "logger", zone = "floor", depth_mm = {deep}, rh = "deep_RH", uncertainty_rh = 2 }}
shallow = {{ source = "logger", zone = "floor", depth_mm = {shallow}, rh = "shallow_RH", uncertainty_rh = 2 }}
"""


def random_concrete(random: np.random.Generator) -> Material:
    """Its curves come from formulas that the fit's parameters cannot reproduce exactly."""
    rh = np.linspace(0, 1, 51)
    water = random.uniform(45, 70) * rh**0.7 + random.uniform(40, 100) * rh ** random.uniform(4, 12)
    rise = random.uniform(10, 80) * rh ** random.uniform(10, 28)
    permeability = random.uniform(0.35e-6, 1.0e-6) * (1 + rise)
    curves = {
        "water": Curve(tuple(100 * rh), tuple(water)),
        "vapour_permeability": Curve(tuple(100 * rh), tuple(permeability)),
    }
    return replace(library_materials()["concrete"], hydration_water=random.uniform(0, 8), **curves)  # type: ignore[arg-type]


def write_slab(folder: Path, seed: int) -> tuple[datetime, date] | None:
    """Returns when its record ends, and the day when it is truly ready. None if that takes over a year."""
    random, days = np.random.default_rng(seed), np.arange(0, 400, 1 / PER_DAY)
    mm, closed_in = int(random.choice([70, 80, 100, 120, 140])), random.uniform(5, 25)

    def room(before: float, after: float, wander: float) -> np.ndarray:
        noise = pd.Series(random.standard_normal(len(days))).ewm(span=10 * PER_DAY).mean() * np.sqrt(
            10 * PER_DAY
        )
        return np.where(days < closed_in, before, after) + wander * noise.clip(-2.5, 2.5).to_numpy()

    warmth, damp = room(12, random.uniform(17, 24), 0.7), room(78, random.uniform(30, 55), 4)
    fill = random.uniform(8, 12) + 2 * days / 200
    column = Column(
        [Layer(random_concrete(random), mm / 1000), Layer(library_materials()["eps"], 0.15)], None, ORDINARY
    )
    forcing = Forcing(
        days * DAY_S,
        Boundary(warmth, damp, 0.13, random.uniform(250, 700)),
        Boundary(fill, 100, 0, 0),
        cast_s=0.0,
    )
    solution = column.solve(forcing, column.uniform(12, random.uniform(96.5, 99)))
    table = pd.DataFrame(
        {"room_T": warmth, "room_RH": damp, "fill_T": fill}, CAST + pd.to_timedelta(days, "D")
    )
    table["slab_T"] = column.sample(solution.temperature, [0.4 * mm / 1000])
    for name, share in (("deep", 0.4), ("shallow", 0.16)):
        true = column.sample(solution.rh, [(share * mm + random.normal(0, 1.5)) / 1000])[:, 0]
        error = (
            random.normal(0, 0.7) + random.normal(0, 0.02) * (true - 85) + random.normal(0, 0.15, len(days))
        )
        table[f"{name}_RH"] = np.minimum(true + error, 99.5)
    figure = table.deep_RH.resample("D").mean().rolling(3).max()
    if not (figure[:365] <= 83).any():
        return None
    ready = figure.index[(figure <= 83).argmax()].to_pydatetime()
    as_of = CAST + timedelta(days=round(max(random.uniform(0.35, 0.7) * (ready - CAST).days, closed_in + 15)))
    (folder / "exports").mkdir(parents=True)
    table.loc[:as_of].round(2).to_csv(folder / "exports" / "logger.csv", index_label="time")
    (folder / "site.toml").write_text(
        DESCRIPTION.format(mm=mm, fill=mm + 150, deep=0.4 * mm, shallow=0.16 * mm)
    )
    return (as_of, ready.date()) if ready - as_of > timedelta(days=14) else None


def taken_in(path: Path, as_of: datetime) -> tuple[Site, Readings, GroundModels]:
    folder, site = SiteFolder(path), load_site(path)
    with holding(folder):
        raw = look_up(folder, site, take_in(folder, site, as_of, as_of), as_of)
    readings = derive_readings(site, raw, as_of, as_of)
    return site, readings, model_ground(site, readings)


def score() -> Iterator[Figure]:
    """The forecast on simulated slabs.

    The forecast has so far been scored only on simulated slabs, never on a real one. These are 70 to 140 mm
    thick, each with its own sorption and permeability curves, misplaced and miscalibrated probes, and a room
    that wanders. They are made with our own solver, so they cannot show what its physics leaves out, such as
    hysteresis. The errors are shares of the true wait.
    """
    scores, seed = list[tuple[float, float, bool]](), 0
    with tempfile.TemporaryDirectory() as scratch:
        while len(scores) < SLABS:
            seed += 1
            if slab := write_slab(Path(scratch, str(seed)), seed):
                (as_of, ready), (site, readings, ground) = slab, taken_in(Path(scratch, str(seed)), slab[0])
                drying = drying_slab(site, readings, ground, "floor")
                assert drying
                scenarios = Scenarios.fitted_to(drying)
                low, middle, high = (
                    day or date.max for day in vars(scenarios.dates(scenarios.ready_s(Change()))).values()
                )
                wait = ready - as_of.date()
                scores.append((abs(middle - ready) / wait, (high - low) / wait, low <= ready <= high))
    errors, widths, inside = 100 * np.transpose(scores)
    yield Figure(f"Median error of p50 on {SLABS} slabs, %", 5, float(np.median(errors)))
    yield Figure("Median width of p10 to p90, % (at most 50)", 50, float(np.median(widths)))
    yield Figure("Share of slabs inside that range, %", 80, float(inside.mean()))
