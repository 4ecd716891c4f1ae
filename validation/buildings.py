"""Simulate houses and blocks of flats that have boreholes alone, with the solver of `slabs`.

A mix dries in Hedenblad's normal time for its water-cement ratio, but for a random factor. A pour differs
from its mix, and a flat from its pour. The forecast is told only the ratio, the layers and the events.
"""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from slabwatch.arrays import Floats
from validation import slabs
from validation.slabs import CELLS, INSULATION, PER_DAY, TARGET_RH, Concrete, saturated_vapour, smooth

DAYS = 640
NORMAL_DAYS = {0.4: 50, 0.5: 90, 0.6: 135, 0.7: 180, 0.8: 225}  # to 85 %, after four weeks' curing
MIX_SD, POUR_SD, FLAT_SD = 0.3, 0.12, 0.06  # of the logarithm of the pace
SCATTER_RH, DEPTH_SD_MM = 0.7, 1.0  # of a hole
SEALED = 1e12  # s/m


@dataclass(frozen=True)
class Flat:
    pour: int
    keys: str  # its part of site.toml
    closed: date
    depth_mm: float  # of assessment
    cell_mm: float
    rh: Floats  # by time since `cast`, and by cell
    cast: datetime
    air: Floats  # °C and RH, by time

    def row(self, day: date) -> int:
        return min((day - self.cast.date()).days * PER_DAY + PER_DAY // 2, len(self.rh) - 1)

    def at(self, depth_mm: float) -> Floats:
        cell = float(np.clip(depth_mm / self.cell_mm - 0.5, 0, CELLS - 1.001))
        return self.rh[:, int(cell)] + cell % 1 * (self.rh[:, int(cell) + 1] - self.rh[:, int(cell)])

    @property
    def ready(self) -> date | None:
        """Return the first day on which a hole without error would pass."""
        passing = self.at(self.depth_mm) + 0.45 * np.maximum(20 - self.air[0], 0) <= TARGET_RH
        passing[: self.row(self.closed) + 7 * PER_DAY] = False
        return self.cast.date() + timedelta(days=int(passing.argmax()) // PER_DAY) if passing.any() else None


@dataclass
class Building:
    mixes: str  # its part of site.toml
    flats: dict[str, Flat]
    random: np.random.Generator
    notes_air: bool  # the measurer notes the room's air
    holes: list[dict[str, object]] = field(default_factory=list)
    coated: dict[str, date] = field(default_factory=dict)

    @property
    def pours(self) -> list[list[str]]:
        count = 1 + max(flat.pour for flat in self.flats.values())
        return [[name for name, flat in self.flats.items() if flat.pour == pour] for pour in range(count)]

    def drill(self, name: str, day: date) -> None:
        """Read a flat at the assessment depth, and at 0.4 of that."""
        flat, normal = self.flats[name], self.random.normal
        celsius, rh = flat.air[:, flat.row(day)]
        air = {"air_temperature": celsius + normal(0, 0.7), "air_rh": min(rh + normal(0, 4), 99)}
        for depth_mm in (flat.depth_mm, 0.4 * flat.depth_mm):
            read = flat.at(depth_mm + normal(0, DEPTH_SD_MM))[flat.row(day)] + normal(0, SCATTER_RH)
            hole = {"date": day, "zone": name, "place": "P1", "depth_mm": depth_mm, "method": "borehole"}
            hole |= {"rh": min(read, 99.5), "temperature": celsius - 0.3, "uncertainty_rh": 2}
            self.holes.append(hole | air if self.notes_air else hole)

    def write(self, folder: Path) -> None:
        head = 'name = "Building (simulated)"\ntimezone = "Europe/Helsinki"\n'
        text = head + self.mixes
        for name, flat in self.flats.items():
            text += f"[zones.{name}]\n"
            if name in self.coated:
                text += f"coated = {self.coated[name]}T14:00:00Z\n"
            text += flat.keys
        (folder / "site.toml").write_text(text, encoding="utf-8")
        if self.holes:
            pd.DataFrame(self.holes).round(1).to_csv(folder / "spot-readings.csv", index=False)


def _mix(random: np.random.Generator, ratio: float) -> Concrete:
    """Return any concrete, made as open as Hedenblad's 180 mm slab at 18 °C and 60 % asks."""
    concrete = slabs.any_concrete(random, is_young=True)._replace(
        bound=random.uniform(0.5, 1.5) * max(2.0, 30 * (0.75 - ratio))
    )
    days = np.interp(ratio, list(NORMAL_DAYS), list(NORMAL_DAYS.values())) * np.exp(random.normal(0, MIX_SD))
    celsius = np.full(int((28 + days) * PER_DAY), 18.0)
    room = np.where(np.arange(len(celsius)) < 28 * PER_DAY, 0.95, 0.6) * saturated_vapour(celsius)
    low, high = 0.05e-6, 5e-6
    for _ in range(7):
        concrete = concrete._replace(dry_permeability=(middle := float(np.sqrt(low * high))))
        is_wet = slabs.dry(concrete, 0.09, celsius, room, room, SEALED)[-1, int(0.4 * CELLS)] > 0.85
        low, high = (middle, high) if is_wet else (low, middle)
    return concrete


def _paced(concrete: Concrete, random: np.random.Generator, spread: float) -> Concrete:
    return concrete._replace(dry_permeability=concrete.dry_permeability * np.exp(random.normal(0, spread)))


def simulate(seed: int, storeys: int, flats_each: int) -> Building:
    """Return a building with a ground slab and cast decks, a pour for each storey, and no holes yet."""
    random, days = np.random.default_rng([seed, storeys]), np.arange(0, DAYS + 120, 1 / PER_DAY)
    start = datetime(2025, 1, 1) + timedelta(days=int(random.integers(365)))
    outdoors, outdoor_rh = slabs.weather(random, days + start.timetuple().tm_yday)
    outdoor_vapour = smooth(outdoor_rh / 100 * saturated_vapour(outdoors), random.uniform(1, 5))
    held, excess, flats = random.uniform(19, 22.5), random.uniform(0.7, 3), {}
    open_rh = random.uniform(80, 98)  # over a slab that rain may reach
    ratios = {
        name: float(random.choice([0.45, 0.5, 0.55, 0.6, 0.7])) for name in ("ground", "deck")[:storeys]
    }
    mixes = {name: _mix(random, ratio) for name, ratio in ratios.items()}
    ground_mm, deck_mm = int(random.choice([80, 100, 120])), int(random.choice([180, 200, 240]))
    for storey in range(storeys):
        cast_days = 14 * storey + int(random.integers(4))
        closed_days = cast_days + int(random.integers(15, 60))
        cast, closed = start + timedelta(days=cast_days), start.date() + timedelta(days=closed_days)
        warm = np.maximum(held + 0.4 * slabs.wandering(random, len(days), 6), smooth(outdoors, 3) + 2.5)
        is_closed = smooth((days >= closed_days) * 1.0, 1.5)
        celsius = is_closed * warm + (1 - is_closed) * np.maximum(smooth(outdoors, 2), 5)
        vapour = outdoor_vapour + 1e-3 * (excess + 0.3 * slabs.wandering(random, len(days), 10))
        rh = is_closed * np.minimum(100 * vapour / saturated_vapour(celsius), 95) + (1 - is_closed) * open_rh
        air = np.array([celsius, rh])[:, cast_days * PER_DAY :][:, : DAYS * PER_DAY].copy()
        room, pour = (
            air[1] / 100 * saturated_vapour(air[0]),
            _paced(mixes["deck" if storey else "ground"], random, POUR_SD),
        )
        # A deck dries both ways, so half of it is followed.
        mm, below = (deck_mm / 2, SEALED) if storey else (ground_mm, INSULATION)
        layers = f'{{ material = "deck", thickness_mm = {deck_mm} }}' if storey else _GROUND.format(ground_mm)
        for name in (f"flat-{storey + 1}{number + 1:02}" for number in range(flats_each)):
            fill = saturated_vapour(np.full(len(room), 12.0))
            field_rh = 100 * slabs.dry(_paced(pour, random, FLAT_SD), mm / 1000, air[0], room, fill, below)
            drying = "both" if storey else "up"
            keys = _FLAT.format(name=name, cast=cast.date(), drying=drying, layers=layers, closed=closed)
            flats[name] = Flat(storey, keys, closed, 0.4 * mm, mm / CELLS, field_rh, cast, air)
    described = "".join(_MIX.format(name, ratio) for name, ratio in ratios.items())
    return Building(described, flats, random, random.random() < 0.7)


_MIX = '[materials.{}]\nkind = "concrete"\nwater_cement_ratio = {}\n'
_GROUND = '{{ material = "ground", thickness_mm = {} }}, {{ material = "eps", thickness_mm = 150 }}'
_FLAT = """
cast = {cast}
drying = "{drying}"
covering = {{ limit_rh = 85 }}
layers = [{layers}]

[[events]]
kind = "closed"
zone = "{name}"
date = {closed}

[[events]]
kind = "heating"
zone = "{name}"
date = {closed}
"""
