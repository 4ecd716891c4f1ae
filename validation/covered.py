"""Set a covered slab's long-run RH beside the sources', with and without the physics of young concrete."""

from collections.abc import Iterator
from dataclasses import replace

from slabwatch.calculations.heat_cushion import heat_cushion
from slabwatch.models.materials.concrete import of_mix
from slabwatch.models.materials.layers import Layer, Material
from validation import Figure
from validation.drying import CONCRETE, EPS, around_pipes
from validation.field_sites import simulated

RATIO = 0.7


def _figures(concrete: Material) -> Iterator[Figure]:
    b = simulated("site-b", {"concrete": {"water_cement_ratio": RATIO}} if concrete.mix else None)
    yield Figure("Site B, a year after coating", 91, b["low", "rh"].loc["2005-03"].mean())
    for insulation, published in (("mineral-wool", 99), ("cellular-plastic", 88)):
        cushion = heat_cushion(concrete, 15, insulation=insulation, off_in_summer=True)  # type: ignore[arg-type]
        yield Figure(f"1981, 15 m wide on {insulation}, off in summer", published, cushion.highest_rh_in_use)
    _, _, midway, over_pipe, _ = around_pipes([Layer(concrete, 0.08), Layer(EPS, 0.15)])
    yield replace(midway, name="Peak midway between pipes")
    yield replace(over_pipe, name="Peak 50 mm from a pipe")


def long_run() -> Iterator[Figure]:
    """Heated slabs under a covering, % RH.

    Each case is solved twice. The library's concrete has fixed properties. The young concrete has a
    water-cement ratio of 0.7, which is assumed. It hydrates, ages, answers to temperature and has a scanning
    curve. That mends most of the gap on the 1981 slabs, half of it over a pipe, and under a third at site B,
    whose real fill was far warmer than ours. So a heated slab's page gives its peak as a range, which reaches
    16 points higher on the ground and 7 points higher elsewhere.
    """
    for plain, young in zip(_figures(CONCRETE), _figures(of_mix(CONCRETE, RATIO)), strict=True):
        yield replace(plain, name=f"{plain.name}: library concrete")
        yield replace(young, name=f"{young.name}: young concrete")
