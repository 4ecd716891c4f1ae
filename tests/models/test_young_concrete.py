from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import slabwatch
from slabwatch.arrays import DAY_S
from slabwatch.config.library import MaterialChoice, library_materials
from slabwatch.models.column import ORDINARY, Column, Forcing
from slabwatch.models.materials.concrete import desorption, of_mix
from slabwatch.models.materials.layers import Curve, Layer, Material
from slabwatch.models.transport import young
from slabwatch.models.transport.solver import SEALED, Boundary

CONCRETE = library_materials()["concrete"]
# It holds 1 kg/m³ for each point of RH, so that the answers can be had by hand.
LINEAR = Material("linear", 2.0, 2e6, "concrete", 0, Curve((0, 100), (0, 100)), Curve((0,), (1e-5,)))


def solved(material, days, air, celsius=20.0, rh=98.0, thickness_m=0.01):
    column = Column([Layer(material, thickness_m)])
    forcing = Forcing(DAY_S * np.array(days, float), air, SEALED, cast_s=0.0)
    return column, column.solve(forcing, column.uniform(celsius, rh))


def final_rh(*arguments, **keywords):
    _, solution = solved(*arguments, **keywords)
    return solution.rh[-1]


def held_at(celsius):
    return Boundary(celsius, thermal_resistance=0.01)


@pytest.mark.parametrize(("celsius", "pace"), [(20, 1.0), (5, 0.479), (35, 1.943)])
def test_hydration_follows_the_temperature(celsius, pace):
    """The pace is exp(4000·(1/293.15 - 1/T)). Half of the 4 kg/m³ is bound after 10 days of maturity."""
    cement = replace(LINEAR, hydration_water=4.0)
    rh = final_rh(cement, np.linspace(0, 10 / pace, 20), held_at(celsius), celsius)
    assert rh == pytest.approx(96, abs=0.02)


def test_hydration_stops_at_80_per_cent():
    cement = replace(LINEAR, hydration_water=60.0)
    assert final_rh(cement, np.arange(300), SEALED) == pytest.approx(80, abs=0.1)
    assert final_rh(cement, [0, 100], SEALED, rh=79) == pytest.approx(79, abs=1e-3)


def test_the_permeability_falls_with_age():
    """Four times as permeable when cast as when old, and half of the logarithm is gone by 28 days."""
    assert [young.ageing_factor(days, 4.0, 28.0) for days in (0.0, 28.0, 1e9)] == pytest.approx([2, 1, 0.5])
    board = Material("board", 2.0, 1e3, vapour_permeability=Curve((0,), (1e-6,)), young_permeability=4.0)
    column = Column([Layer(board, 0.1)])
    days = np.array([0, 27.9, 28.1, 83.9, 84.1])
    forcing = Forcing(DAY_S * days, Boundary(20, 80, 0, 1), Boundary(20, 30, 0, 1), cast_s=0.0)
    flux = column.solve(forcing, column.uniform(20, 55)).water_inflow[[1, 3], 0] / (0.2 * DAY_S)
    assert flux == pytest.approx(0.5 * 0.01727 * 1e-5 * np.array([1, 4**-0.25]), rel=0.01)


@pytest.mark.parametrize(("rh", "per_kelvin"), [(85, 0.430), (95, 0.214), (70, 0.515)])
def test_sealed_concrete_reads_higher_when_warm(rh, per_kelvin):
    concrete = replace(LINEAR, temperature_effect=1.0)
    cool_rh = final_rh(concrete, [0, 5], held_at(16), rh=rh)
    warm_rh = final_rh(concrete, [0, 5], held_at(24), rh=rh)
    assert (warm_rh - cool_rh) / 8 == pytest.approx(per_kelvin, rel=0.03)


def test_concrete_that_wets_again_takes_little_water():
    """Drying from 90 to 60 % gives off 30 kg/m³, and wetting back to 80 % takes a quarter of 20."""
    air = Boundary(20, np.array([60, 60, 80, 80.0]), 0.01, 100)
    column, solution = solved(replace(LINEAR, scanning_slope=0.25), [0, 50, 50.00001, 100], air, rh=90)
    assert solution.water_inflow[[0, 2], 0] / 0.01 == pytest.approx([-30, 5], abs=0.2)
    assert column.water(solution, [0.005])[[1, 3], 0] == pytest.approx([60, 65], abs=0.2)


@given(st.floats(0.3, 0.9), st.floats(2, 35), st.floats(20, 95), st.integers(1, 9))
def test_a_young_slab_keeps_its_water_and_can_be_restarted(ratio, celsius, rh, split):
    column = Column([Layer(of_mix(CONCRETE, ratio), 0.05)], None, ORDINARY)
    days = np.arange(11.0) * 6
    air = Boundary(celsius + 8 * np.sin(days), np.minimum(rh + 25 * np.cos(days), 99).clip(5), 0.13, 360)
    forcing = Forcing(DAY_S * days, air, SEALED, cast_s=0.0)
    start = column.uniform(20, 98)
    whole = column.solve(forcing, start)
    first = column.solve(forcing.rows(slice(split + 1)), start)
    rest = column.solve(forcing.rows(slice(split, None)), first.end)
    assert rest.rh[-1] == pytest.approx(whole.rh[-1], abs=1e-6)
    gained = (rest.end.held - first.end.held)[1::2].sum()
    assert gained == pytest.approx(rest.water_inflow.sum(), abs=1e-8)


def test_the_sorption_curves_are_the_sources_at_its_two_ratios():
    """At 85 %, pc is 21.99 MPa. So S is 0.687 at the ratio 0.48, and 0.905 at 0.26."""
    rh = np.array([85.0, 100.0])
    assert desorption(0.48, rh) == pytest.approx([0.687 * 122, 122], abs=0.1)
    assert desorption(0.26, rh) == pytest.approx([0.905 * 82, 82], abs=0.1)


def test_a_sealed_rich_mix_dries_by_itself_in_a_case(tmp_path):
    def after_90_days(keys):
        case = tmp_path / "case.toml"
        case.write_text(
            f'[column]\nlayers = [{{ material = "concrete", thickness_mm = 50{keys} }}]\n'
            'start = { temperature = 20, rh = 98 }\nabove = "sealed"\nbelow = "sealed"\n'
            "report = { days = [90], depths_mm = [25] }"
        )
        return float(slabwatch.simulate(case).rh.squeeze())

    assert 84 < after_90_days(", water_cement_ratio = 0.4") < 91
    assert 95 < after_90_days(", water_cement_ratio = 0.7") < 97.5
    assert after_90_days("") == pytest.approx(98)


@pytest.mark.parametrize(
    ("keys", "ratio", "cement"),
    [
        ({"strength_class": "C30/37"}, 0.594, "portland"),  # 1 / (45/38 + 0.5)
        ({"strength_class": "k30-2", "cement": "CEM II/B-M (S-LL) 42,5 N"}, 0.667, "blended"),
        ({"strength_class": "C30/37", "water_cement_ratio": 0.5, "cement": "cem iii/a"}, 0.5, "slag"),
        ({"cement": "CEM II/A-LL 42.5 R"}, 0.6, "portland"),
        ({"cement": "CEM I 52,5"}, 0.6, "portland"),
    ],
)
def test_a_mix_is_read_from_its_delivery_note(keys, ratio, cement):
    material = MaterialChoice.model_validate({"material": "concrete", **keys}).resolve(library_materials())
    assert material.mix == (pytest.approx(ratio, abs=0.001), cement)


def test_a_layer_can_change_part_of_a_mix_and_a_given_curve_stays():
    materials = {"rich": of_mix(CONCRETE, 0.45), "measured": replace(CONCRETE, water=LINEAR.water)}
    rich = MaterialChoice(material="rich", cement="slag").resolve(materials)
    measured = MaterialChoice(material="measured", cement="slag").resolve(materials)
    wanted = of_mix(CONCRETE, 0.45, "slag")
    assert (rich.mix, rich.water, measured.water) == (wanted.mix, wanted.water, LINEAR.water)
    assert rich.vapour_permeability.values == pytest.approx(wanted.vapour_permeability.values)
