"""Heat loss (Leivo & Rantala 2005), ground vapour (Nilsson & Andersson 1981) and the mould index."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from slabwatch.calculations import heat_cushion, heat_loss
from slabwatch.config.library import library_materials
from slabwatch.models.materials import mould
from validation import Figure

cushion = partial(heat_cushion.heat_cushion, library_materials()["concrete"])


def floor_heating() -> Iterator[Figure]:
    """What floor heating costs in a 10 × 15 m house.

    The report gives neither its Jyväskylä climate nor the house's other losses. Ours are a mean of 3 °C,
    80 W/K of transmission, 60 W/K of ventilation and 900 W of gains, so the shares are shown only.
    """
    usual, hotter = (heat_loss.ground_loss(15, 10, 5.41, heated_mean=mean) for mean in (25, 30))
    yield Figure("Extra loss to the ground, %", 30, usual.extra_percent, 2)
    yield Figure(
        "Further loss with the slab 5 K warmer, %", 22, 100 * (hotter.heated_kwh / usual.heated_kwh - 1), 1
    )
    for mm, resistance, published in ((50, 1.35, (24, 19, 8)), (300, 8.11, (10, 8, 3))):
        loss = heat_loss.ground_loss(15, 10, resistance)
        heated, plain = (
            heat_loss.heat_demand(80, 60, kwh, 900) for kwh in (loss.heated_kwh, loss.unheated_kwh)
        )
        yield Figure(
            f"{mm} mm: heated floor's share of the losses, %", published[0], heated.ground_share_percent
        )
        yield Figure(f"{mm} mm: unheated floor's share, %", published[1], plain.ground_share_percent)
        yield Figure(
            f"{mm} mm: extra heat demand, %", published[2], 100 * (heated.demand_kwh / plain.demand_kwh - 1)
        )


def equivalent_rh() -> Iterator[Figure]:
    """Equivalent RH over saturated ground (1981, section 4.2).

    The report rounds its vapour contents before it divides them, which moves its last digit.
    """
    table = {20: dict(zip(range(-1, 7), (106, 100, 94, 89, 84, 79, 74, 70), strict=True))}
    table[30] = dict(enumerate((100, 95, 90, 85, 80, 76, 72)))
    for slab, row in table.items():
        for cooler, rh in row.items():
            yield Figure(
                f"% for {slab} °C over {slab - cooler} °C",
                rh,
                heat_cushion.equilibrium(slab, slab - cooler).equivalent_rh,
                0.6,
            )


def heat_cushions() -> Iterator[Figure]:
    """The year's mean difference over the insulation near the middle, K (1981, table 3.2).

    The report's mesh was coarse, and the drawing with its depth of soil is lost. A converged mesh gives
    larger differences, and so a drier slab. The partly heated cases are read close to the heating's
    border, where the result depends most on the mesh. Cases with b have 40 mm inside the outer metre.
    """
    thin, summer = {"insulation_mm": 40}, {"off_in_summer": True}
    cases: list[tuple[str, float, float, float, dict[str, Any]]] = [
        *(
            ("1a", 10, 4.5, 5.36, {}),
            ("1b", 10, 4.5, 3.11, thin),
            ("2a", 15, 6.5, 3.72, {}),
            ("2b", 15, 6.5, 2.20, thin),
        ),
        *(("3a", 20, 9.25, 2.96, {}), ("3b", 20, 9.25, 1.56, thin), ("4a", 50, 23.75, 1.14, {})),
        *(("11a", 10, 4.5, 4.64, summer), ("12a", 15, 6.5, 3.16, summer), ("13a", 20, 9.25, 2.90, summer)),
        ("111a", 10, 4.5, 1.06, summer | {"heated_share": 0.5}),
        *(("111c", 10, 4.5, 0.14, {"heated_share": 0.5}), ("111e", 10, 4.5, 3.03, {"heated_share": 0.25})),
    ]
    for name, width_m, distance_m, published, keys in cases:
        yield Figure(
            f"Case {name}, {width_m} m wide",
            published,
            cushion(width_m, distance_m=distance_m, **keys).mean_difference_k,
        )


def slab_humidities() -> Iterator[Figure]:
    """The slab's RH in the middle, % (1981, tables 4.3 and 4.4).

    Ours are drier: the temperature differences above are larger, and the library's concrete takes up vapour
    more slowly. So `calc heat-cushion` asks for a vapour barrier already 8 points under the limit.
    """
    for width_m, always, wool, plastic in ((10, 74, 91, 80), (15, 82, 99, 88)):
        yield Figure(f"{width_m} m, always heated", always, cushion(width_m).equivalent_rh)
        for name, published in (("mineral-wool", wool), ("cellular-plastic", plastic)):
            ours = cushion(width_m, insulation=name, off_in_summer=True).highest_rh_in_use  # type: ignore[arg-type]
            yield Figure(f"{width_m} m, off in summer, {name}", published, ours)


def mould_growth() -> Iterator[Figure]:
    """The mould index of very sensitive material at 22 °C and 95 %.

    The published values are those of Tampere University's implementation.
    """
    steady = mould.steady_mould(22, 95)
    yield Figure("Days to M = 1", 13.0, steady.days_to_start or 0, 0.1)
    yield Figure("Highest M", 5.12, steady.highest_index, 0.01)


TABLES = [floor_heating, equivalent_rh, heat_cushions, slab_humidities, mould_growth]
