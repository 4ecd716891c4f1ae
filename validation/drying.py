"""The drying slabs and heating pipes of Leivo & Rantala 2005, with the library's concrete."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from slabwatch.arrays import DAY_S, Floats
from slabwatch.config.library import library_materials
from slabwatch.forecast.coating import covered
from slabwatch.models.column import ORDINARY, Column, Forcing
from slabwatch.models.materials.concrete import of_mix
from slabwatch.models.materials.layers import Curve, Layer, Material
from slabwatch.models.normal_drying import CURING_DAYS, normal_drying_days
from slabwatch.models.pipe import Pipe, PipeSection
from slabwatch.models.transport.solver import SEALED, Boundary
from validation import Figure
from validation.standards import section, solved

CONCRETE, EPS = (library_materials()[name] for name in ("concrete", "eps"))
LAYERS = [Layer(CONCRETE, 0.08), Layer(EPS, 0.15)]
VINYL = 1500e3


def climate(days: Floats, room: float, rh: float, ground: float, heating: Boundary = SEALED) -> Forcing:
    return Forcing(DAY_S * days, Boundary(room, rh, 0.13, 360), Boundary(ground, 100, 0, 0), heating, 0.0)


def day_at(rh: Floats, level: float) -> float:
    """From a series with one value for each day."""
    return float(np.interp(-level, -np.minimum.accumulate(rh), np.arange(len(rh))))


def drying_times() -> Iterator[Figure]:
    """Days to 85 % at 32 mm, in 80 mm on 150 mm of EPS.

    The report's material data are lost. The library's concrete has a typical shape, scaled to the first
    row, so only the other rows test anything. The room is at 20 °C and 50 %, and the ground at 12 °C,
    unless a row says otherwise.
    """
    column = Column(LAYERS, None, ORDINARY)

    def days(room: float = 20, rh: float = 50, ground: float = 12) -> float:
        solution = column.solve(climate(np.arange(250.0), room, rh, ground), column.uniform(20, 98))
        return day_at(column.sample(solution.rh, [0.032])[:, 0], 85)

    yield Figure("Room at 25 °C", 68, days(25), 3)
    yield Figure("Room at 15 °C", 142, days(15), 10)
    yield Figure("Days gained with the room at 30 %", 24, days() - days(rh=30), 6)
    yield Figure("Days lost with the ground at 19 °C", 7, days(ground=19) - days(), 5)
    dry = column.solve(climate(np.array([0, days()]), 20, 50, 12), column.uniform(20, 98)).end
    later = column.solve(covered(climate(np.arange(0, 1000.0, 5), 20, 50, 12), 0, VINYL), dry)
    yield Figure("Highest RH under vinyl laid then, %", 82, later.rh[:, 0].max(), 2)


def laboratory_slabs() -> Iterator[Figure]:
    """The laboratory slabs (Leivo & Rantala 2005), from their mix alone.

    They are 80 mm at a water-cement ratio of 0.79, on 100 mm of EPS. The published values come from the
    report's model of its test, which it says follows the measurements fairly well; the measured curves were
    in lost figures. It does not give the room's climate, so ours is 20 °C and 50 %. Two slabs are heated from
    day 36, and all are coated on day 60. Ours are not fitted to anything. They dry more slowly, and so peak
    higher.
    """
    return _laboratory(of_mix(CONCRETE, 0.79))


def laboratory_slabs_as_measured() -> Iterator[Figure]:
    """The same slabs, with their measured permeability.

    The report measured 2.76, 4.19 and 4.45·10⁻⁶ m²/s at 75, 86 and 97 % in cups. Here that replaces the
    mix's estimate, and does not age. The sorption curve was not measured, and is still the mix's. The slabs
    then dry faster than published, so the two tables lie on either side of the report's drying times. The
    peaks under the coverings stay too high, since our concrete takes little water to get wet again.
    """
    measured = Curve((75, 86, 97), (2.76e-6, 4.19e-6, 4.45e-6))
    return _laboratory(replace(of_mix(CONCRETE, 0.79), vapour_permeability=measured, young_permeability=1.0))


def _laboratory(concrete: Material) -> Iterator[Figure]:
    column = Column([Layer(concrete, 0.08), Layer(EPS, 0.1)], 0.04, ORDINARY)
    days = np.arange(200.0)
    heating = Boundary(np.where(days < 41, 25.0, 30.0), thermal_resistance=np.where(days < 36, np.inf, 0.0))
    for name, pipes, published in (
        ("Unheated", SEALED, (85, 60, 79.8, 74.4)),
        ("Heated", heating, (79.5, 46, 73.1, 62.8)),
    ):
        forcing = climate(days, 20, 50, 10, pipes)
        rh = column.sample(column.solve(forcing, column.uniform(20, 98)).rh, [0.03])[:, 0]
        yield Figure(f"{name}: % at 30 mm on day 60", published[0], rh[60])
        yield Figure(f"{name}: days to 86 %", published[1], day_at(rh, 86))
        start = column.solve(forcing.rows(slice(61)), column.uniform(20, 98)).end
        for covering, resistances, peak in (
            ("vinyl", (0.0, 416e3), published[2]),
            ("parquet", (0.169, 197e3), published[3]),
        ):
            later = climate(
                np.arange(60, 700.0, 4),
                20,
                50,
                10,
                pipes if pipes is SEALED else Boundary(30.0, thermal_resistance=0.0),
            )
            yield Figure(
                f"{name}: highest % under {covering}",
                peak,
                column.solve(covered(later, *resistances), start).rh[:, 0].max(),
            )


def mixes() -> Iterator[Figure]:
    """Hedenblad's normal case: days to 85 % after four weeks' curing.

    The slab is 180 mm thick, and dries both ways at 18 °C and 60 %. The four figures are quoted from memory,
    and hold for Portland cement. Each mix's permeability was chosen to meet them, so these rows are no test.
    """
    for ratio, published in ((0.4, 50), (0.5, 90), (0.6, 135), (0.7, 180)):
        ours = normal_drying_days(of_mix(CONCRETE, ratio), ORDINARY) - CURING_DAYS
        yield Figure(f"Water-cement ratio {ratio}", published, ours, 0.1 * published)


def around_pipes(layers: list[Layer]) -> Iterator[Figure]:
    around, column = PipeSection(layers, Pipe(0.04, 0.3, 0.016)), Column(layers, None, ORDINARY)
    forcing = climate(np.arange(200.0), 20, 50, 19, Boundary(30.0, thermal_resistance=0.0))
    start = around.state_from_column(column, column.uniform(20, 98))
    field = around.solve(forcing, start).rh
    near, midway = (around.sample(field, x_m, 0.032) for x_m in (0.05, 0.15))
    early, late = day_at(near, 85), day_at(midway, 85)
    yield Figure("% midway when 85 % at 50 mm", 90, float(np.interp(early, np.arange(200), midway)))
    yield Figure("Days until midway follows", 50, late - early)
    for by, day, peaks in (("midway", late, {0.15: 83.7, 0.05: 86.4}), ("near", early, {0.15: 92.9})):
        laid = around.solve(forcing.rows(slice(round(day) + 1)), start).end
        times_s = DAY_S * (round(day) + np.geomspace(1, 700, 50) - 1)
        rh = around.solve(covered(replace(forcing, times_s=times_s), 0, VINYL), laid).rh
        for x_m, peak in peaks.items():
            name = f"Coated by the {by} reading: highest % at {1000 * x_m:g} mm"
            yield Figure(name, peak, around.sample(rh, x_m, 0).max())


def pipes() -> Iterator[Figure]:
    """16 mm pipes at 30 °C and 300 mm centres, in the same slab.

    The difference between the two places is close to the report's, and so is the harm in coating by the
    near reading. Our slab catches up midway sooner. Under the covering ours stays drier over the pipe: its
    vapour moves by pressure, away from the warm place, where the report's peak is highest. The report's
    material data are lost, so the cause cannot be settled. The verdict does not rest on this model, but a
    forecast from a probe near a pipe does, and may be early.
    """
    return around_pipes(LAYERS)


def pipe_temperatures() -> Iterator[Figure]:
    """The top surface over pipes at 34 and 31 °C, 250 mm apart and 60 mm deep.

    The report quotes these from Sjöberg et al. 2002. The 20 mm pipes and the insulated underside are
    assumed. So are 2 W/(m K) and a surface resistance of 0.13, which match the table's surface gradient.
    """
    boxes = [
        (0, 250, 0, 10, "room"),
        (0, 250, -100, 0, 2.0),
        (0, 8.5, -68.5, -51.5, "hot"),
        (241.5, 250, -68.5, -51.5, "cool"),
    ]
    probes = {str(x): (x, 0) for x in range(0, 251, 10)}
    top = solved(
        section(boxes, {"room": (20, 0.13), "hot": (34, 0), "cool": (31, 0)}, probes=probes)
    ).temperature.values
    yield Figure("°C over the hot pipe", 29.9, top[0], 0.5)
    yield Figure("°C at the coolest", 27.9, top.min(), 0.5)
    yield Figure("°C over the cool pipe", 28.4, top[-1], 0.5)


TABLES = [drying_times, mixes, pipes, pipe_temperatures]
