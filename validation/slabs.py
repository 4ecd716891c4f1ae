"""Simulate drying slabs with physics that the forecast's model does not share.

The solver here is explicit, and works in water content. Its sorption curve is Hansen's, its permeability
is Bažant and Najjar's, and its concrete ages with maturity by a power law or an exponential. Temperature
acts through the heat of sorption. The forecast is told none of this, nor of the probes' errors.
"""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numba import njit

from slabwatch.arrays import Floats

PER_DAY, DAYS, CELLS, TARGET_RH = 6, 420, 24, 83.0
INSULATION = 132_000.0  # s/m, of 150 mm of EPS
DESCRIPTION = """
name = "Slab (simulated)"
timezone = "Europe/Helsinki"

[zones.floor]
cast = {cast}
layers = [{{ material = "concrete", thickness_mm = {mm} }}, {{ material = "eps", thickness_mm = 150 }}]
"""
PROBES = """below = "fill"

[sources.logger]
files = "exports/*.csv"
clock = "UTC"

[points]
room = {{ source = "logger", air = "indoor", temperature = "room_T", rh = "room_RH" }}
fill = {{ source = "logger", zone = "floor", depth_mm = {fill}, temperature = "fill_T" }}
slab = {{ source = "logger", zone = "floor", depth_mm = {deep}, temperature = "slab_T" }}
deep = {{ source = "logger", zone = "floor", depth_mm = {deep}, rh = "deep_RH", uncertainty_rh = 2 }}
shallow = {{ source = "logger", zone = "floor", depth_mm = {shallow}, rh = "shallow_RH", uncertainty_rh = 2 }}
"""
OUTDOORS = 'out = { source = "logger", air = "outdoor", temperature = "out_T", rh = "out_RH" }\n'


class Concrete(NamedTuple):
    saturated: float  # kg/m³. Hansen's curve is w = saturated·(1 - ln h / a)^(-1/n)
    a: float
    n: float
    dry_permeability: float  # m²/s
    wet_factor: float  # by which that is greater at saturation
    half_rh: float  # at which half of that rise is reached
    steepness: float
    by_rh: float  # 1 if the permeability follows the RH, and 0 if the water content
    bound: float  # kg/m³ that hydration finally binds
    young_factor: float  # of the permeability at casting
    ageing_days: float
    power_law: float  # 1 if it ages by a power law, and 0 if exponentially
    sorption_heat: float  # 1/K by which -ln h falls as it warms
    cast_rh: float
    surface_resistance: float  # s/m


@dataclass(frozen=True)
class Slab:
    cast: datetime
    thickness_mm: int
    table: pd.DataFrame  # what its loggers read
    true_rh: pd.Series  # at the assessment depth and the service temperature
    closed_days: float  # after casting, when the room was first heated
    has_outdoors: bool

    def ready(self, by_probes: bool) -> date | None:
        """Return the day on which the reading first passes, or None if that takes over a year."""
        cold = 0.45 * np.maximum(20 - self.table.slab_T, 0)
        figure = (
            (self.table.deep_RH + cold).resample("D").mean().rolling(3).max() if by_probes else self.true_rh
        )
        passing = figure[: self.cast + timedelta(days=365)] <= TARGET_RH
        return passing.idxmax().date() if passing.any() else None


@njit(cache=True)
def saturated_vapour(celsius: Floats) -> Floats:
    return 611.2 * np.exp(17.62 * celsius / (243.12 + celsius)) / (461.4 * (celsius + 273.15))


@njit(cache=True)
def dry(
    c: Concrete, thickness_m: float, celsius: Floats, room: Floats, ground: Floats, below: float
) -> Floats:
    """Return the RH as a fraction by time and cell, from the slab's °C and the vapour on each side.

    `below` is the vapour resistance under it, in s/m.
    """
    dx, saturation = thickness_m / CELLS, saturated_vapour(celsius)
    water = np.full(CELLS, c.saturated * (1 - np.log(c.cast_rh) / c.a) ** (-1 / c.n))
    maturity, profiles = np.full(CELLS, 0.3), np.empty((len(celsius), CELLS))
    for k in range(len(celsius)):
        left_s, warm = 86400.0 / PER_DAY, np.exp(-c.sorption_heat * (celsius[k] - 20))
        while left_s > 0:
            suction = c.a * ((water / c.saturated) ** -c.n - 1)
            rh = np.exp(-suction * warm)
            age = maturity.mean() / c.ageing_days
            young = c.power_law * (1 + age) ** -0.7 + (1 - c.power_law) * np.exp(-age)
            open_share = np.maximum(1 - np.exp(-suction * warm**c.by_rh), 0.0) / (1 - c.half_rh)
            wet = 1 + (c.wet_factor - 1) / (1 + open_share**c.steepness)
            permeability = c.dry_permeability * wet * (1 + (c.young_factor - 1) * young)
            capacity = water / (c.n * (c.a + suction) * rh * warm)
            step_s = min(left_s, 0.3 * dx**2 * (capacity / permeability).min() / saturation[k])
            vapour, flow = rh * saturation[k], np.empty(CELLS + 1)
            flow[1:-1] = (permeability[1:] + permeability[:-1]) / 2 * (vapour[:-1] - vapour[1:]) / dx
            flow[0] = (room[k] - vapour[0]) / (c.surface_resistance + dx / 2 / permeability[0])
            flow[-1] = (vapour[-1] - ground[k]) / below
            gain = step_s / 86400 * 2 ** ((celsius[k] - 20) / 11) / (1 + (5 - 5 * rh) ** 4)
            binding = c.bound * (np.exp(-((5 / (maturity + gain)) ** 0.6)) - np.exp(-((5 / maturity) ** 0.6)))
            water = np.minimum(water + step_s * (flow[:-1] - flow[1:]) / dx - binding, c.saturated)
            maturity, left_s = maturity + gain, left_s - step_s
        profiles[k] = rh
    return profiles


def any_concrete(random: np.random.Generator, is_young: bool) -> Concrete:
    def spread(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    return Concrete(
        saturated=random.uniform(110, 160),
        a=spread(0.1, 0.5),
        n=random.uniform(1.3, 2.2),
        dry_permeability=spread(0.3e-6, 1.0e-6),
        wet_factor=spread(12, 70),
        half_rh=random.uniform(0.93, 0.975),
        steepness=random.uniform(2, 4),
        by_rh=random.uniform(0, 0.6),
        bound=random.uniform(1, 14) if is_young else random.uniform(0, 4),
        young_factor=spread(1.3, 6) if is_young else 1.0,
        ageing_days=spread(10, 70),
        power_law=float(random.integers(2)),
        sorption_heat=random.uniform(0.018, 0.036) if is_young else 0.0,
        cast_rh=random.uniform(0.965, 0.99),
        surface_resistance=random.uniform(250, 700),
    )


def smooth(values: Floats, span_days: float) -> Floats:
    return pd.Series(values).ewm(span=span_days * PER_DAY).mean().to_numpy()


def wandering(random: np.random.Generator, size: int, span_days: float) -> Floats:
    """Return standard normal noise that keeps its level for some days."""
    return (smooth(random.standard_normal(size + 600), span_days) * np.sqrt(span_days * PER_DAY))[600:]


def weather(random: np.random.Generator, days_of_year: Floats) -> tuple[Floats, Floats]:
    """Return the °C and the RH of a year in southern Finland."""
    angle, wander = 2 * np.pi * days_of_year / 365, partial(wandering, random, len(days_of_year))
    celsius = 6 + random.normal(0, 0.8) + random.uniform(10.5, 12.5) * np.cos(angle - 3.5) + 3 * wander(8)
    return celsius, np.clip(79 + 11 * np.cos(angle - 5.85) + 6 * wander(5), 35, 100)


def simulate(seed: int, seasonal: bool) -> Slab:
    """Return a young slab in a room that follows a Finnish year, or else an ageless one in a steady room."""
    random, days = np.random.default_rng([seed, seasonal]), np.arange(0, DAYS, 1 / PER_DAY)
    cast = datetime(2025, 1, 1) + timedelta(days=int(random.integers(365)))
    mm, closed_days = int(random.choice([70, 80, 100, 120, 150])), max(random.uniform(-20, 40), 0)

    wander = partial(wandering, random, len(days))
    outdoors, outdoor_rh = weather(random, days + cast.timetuple().tm_yday)
    heated = smooth((days >= closed_days) * 1.0, 1.5)
    if seasonal:
        held = 8 + heated * random.uniform(11, 14.5) + 0.3 * wander(6)
        room = np.maximum(held, smooth(outdoors, random.uniform(1, 6)) + random.uniform(1.5, 4))
        vapour = smooth(outdoor_rh / 100 * saturated_vapour(outdoors), random.uniform(1, 5))
        vapour = vapour + 1e-3 * (random.uniform(0.7, 3) + 0.25 * wander(10))
        dried = random.uniform(30, 45) + 2 * wander(4) if random.random() < 0.15 else 95
        room_rh = np.minimum(100 * vapour / saturated_vapour(room), np.where(heated > 0.5, dried, 95))
    else:
        room = 12 + heated * random.uniform(6, 11) + 0.7 * wander(10)
        room_rh = 78 + heated * (random.uniform(30, 55) - 78) + 4 * wander(10)
    fill = random.uniform(8, 12) + days / 120
    celsius = smooth(0.96 * room + 0.04 * fill, 0.7)
    concrete = any_concrete(random, seasonal)
    rh = 100 * dry(
        concrete,
        mm / 1000,
        celsius,
        room_rh / 100 * saturated_vapour(room),
        saturated_vapour(fill),
        INSULATION,
    )

    def at(depth_mm: float) -> Floats:
        cell = np.clip(depth_mm / mm * CELLS - 0.5, 0, CELLS - 1.001)
        return rh[:, int(cell)] + cell % 1 * (rh[:, int(cell) + 1] - rh[:, int(cell)])

    columns = {"room_T": room, "room_RH": room_rh, "out_T": outdoors, "out_RH": outdoor_rh}
    table = pd.DataFrame(columns | {"fill_T": fill, "slab_T": celsius}, cast + pd.to_timedelta(days, "D"))
    table += random.normal(0, 0.05, table.shape)
    for name, share in (("deep", 0.4), ("shallow", 0.16)):
        true = at(share * mm + random.normal(0, 1.5))
        error = random.normal(0, 0.7) + random.normal(0, 0.02) * (true - 85) + 0.1 * wander(30)
        table[f"{name}_RH"] = np.minimum(true + error + random.normal(0, 0.15, len(days)), 99.5)
    true_rh = pd.Series(at(0.4 * mm) + 0.45 * np.maximum(20 - celsius, 0), table.index)
    return Slab(cast, mm, table.set_axis(table.index.round("s")), true_rh, closed_days, seasonal)


def write_site(folder: Path, slab: Slab, as_of: datetime, by_probes: bool) -> None:
    """Write what is known of a slab by a moment: its loggers' export, or a borehole every three weeks."""
    (folder / "exports").mkdir(parents=True)
    mm, known = slab.thickness_mm, slab.table[:as_of]
    text = DESCRIPTION.format(cast=f"{slab.cast:%Y-%m-%dT%H:%M:%SZ}", mm=mm)
    if by_probes:
        known.round(2).to_csv(folder / "exports" / "logger.csv", index_label="time")
        text += PROBES.format(fill=mm + 150, deep=0.4 * mm, shallow=0.16 * mm)
        if slab.has_outdoors:
            text += OUTDOORS
    else:
        visits = known.iloc[: 14 * PER_DAY : -21 * PER_DAY][::-1]
        true = slab.true_rh.reindex(visits.index, method="nearest") - 0.45 * np.maximum(20 - visits.slab_T, 0)
        rh = true + np.random.default_rng(mm + slab.cast.toordinal()).normal(0, 1, len(visits))
        spots = {"zone": "floor", "depth_mm": 0.4 * mm, "rh": rh, "temperature": visits.slab_T}
        table = pd.DataFrame(spots | {"method": "borehole", "uncertainty_rh": 2}).round(1)
        table.to_csv(folder / "spot-readings.csv", index_label="date")
        room = known.iloc[-14 * PER_DAY :].mean()
        text += f"planned_climate = {{ temperature = {room.room_T:.0f}, rh = {room.room_RH:.0f} }}\n"
    (folder / "site.toml").write_text(text, encoding="utf-8")
