from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import erf, erfc

from slabwatch.arrays import DAY_S, YEAR_S
from slabwatch.models.conduction.grid import Box, Grid
from slabwatch.models.conduction.reduced import AirForcing, follow
from slabwatch.models.conduction.stepped import Stepper
from slabwatch.models.conduction.system import Surface, assemble
from slabwatch.models.ground import Footing, GroundSection, frost_depth_m
from slabwatch.models.ground_surface import Weather, felt_air, snow_depth_m
from slabwatch.models.materials.layers import Layer, Material

SOIL = Material("soil", 2.0, 2e6, "ground")
DIFFUSIVITY = 1e-6  # m²/s, of that soil
FOOTING = Footing(
    [Layer(Material("slab", 1.7, 2e6), 0.1), Layer(Material("foam", 0.04, 2e4), 0.1)], SOIL, np.inf, 6.0, 0.2
)


def half_space(first_m=0.01, growth=1.08):
    grid = Grid.graded(
        [Box((0, 0.02), (-30, 0), "soil"), Box((0, 0.02), (0, 1), "air")], ["soil"], first_m, growth, True
    )
    return grid, assemble(grid, {"soil": SOIL}, {"air": Surface(0, 0)})


@given(st.lists(st.tuples(st.floats(0, 0.8), st.floats(0, 0.8), st.floats(0.03, 50)), max_size=4))
def test_what_flows_in_flows_out(blocks):
    materials = {"wall": Material("wall", 1.0)}
    boxes = [Box((-1, 0), (0, 1), "warm"), Box((1, 2), (0, 1), "cold"), Box((0, 1), (0, 1), "wall")]
    for number, (x_m, y_m, conductivity) in enumerate(blocks):
        materials[str(number)] = Material("block", conductivity)
        boxes.append(Box((x_m, x_m + 0.2), (y_m, y_m + 0.2), str(number)))
    system = assemble(
        Grid.graded(boxes, materials, 0.05, 1.4),
        materials,
        dict.fromkeys(("warm", "cold"), Surface(0.1, 0.1)),
    )
    airs = np.array([20.0, 0.0])
    temperatures = system.steady(airs)
    assert system.heat_flows(temperatures, airs).sum() == pytest.approx(0, abs=1e-4)
    assert 0 < temperatures.min() < temperatures.max() < 20


def test_the_modes_follow_a_step_at_the_surface():
    grid, system = half_space()
    forcing = AirForcing(np.full((366, 1), 10.0), DAY_S, start=np.zeros(grid.size))
    celsius = follow(system, forcing, grid.sampler([(0, -0.5), (0, -3)]).toarray()).watched
    for day in (3, 30, 365):
        analytic = 10 * erfc(np.array([0.5, 3]) / np.sqrt(4 * DIFFUSIVITY * day * DAY_S))
        assert celsius[day] == pytest.approx(analytic, abs=0.02)


def test_a_periodic_start_is_the_analytic_wave():
    grid, system = half_space()
    angle = 2 * np.pi * np.arange(366) / 365
    forcing = AirForcing(5 + 10 * np.cos(angle)[:, None], DAY_S)
    celsius = follow(system, forcing, grid.sampler([(0, -2)]).toarray()).watched[:, 0]
    lag = 2 / np.sqrt(DIFFUSIVITY * YEAR_S / np.pi)
    assert celsius == pytest.approx(5 + 10 * np.exp(-lag) * np.cos(angle - lag), abs=0.02)


def test_the_frost_line_follows_neumanns_solution():
    grid, system = half_space(0.01, 1.05)
    latent_j_m3 = 1e8
    stepper = Stepper(system, grid.integral([latent_j_m3]))
    frost_for_100_days = AirForcing(np.full((401, 1), -10.0), DAY_S / 4)
    *_, last_state = stepper.states(frost_for_100_days, start=np.full(grid.size, 1e-3), steps=400)
    depths_m = -grid.y_m[-2::-1]
    profile = grid.as_image(last_state)[None, -2::-1, 0]
    # The water freezes over half a kelvin, so the middle of that range stands for the front.
    (front_m,) = frost_depth_m(depths_m, profile + 0.25)

    stefan = 2e6 * 10 / latent_j_m3
    neumann = brentq(lambda root: root * np.exp(root**2) * erf(root) - stefan / np.sqrt(np.pi), 0.01, 2)
    assert front_m == pytest.approx(2 * neumann * np.sqrt(DIFFUSIVITY * 100 * DAY_S), rel=0.05)


def test_freezing_conserves_energy():
    grid, system = half_space(0.02, 1.3)
    stepper = Stepper(system, grid.integral([1e8]))
    airs = 8 * np.sin(np.arange(61) / 5)[:, None]
    system.ties[:] = system.ties.clip(max=0.1)
    states = list(stepper.states(AirForcing(airs, DAY_S), np.full(grid.size, 1.0), 60))
    supplied = sum(
        DAY_S * system.heat_flows(state, air)[0] for state, air in zip(states[1:], airs[1:], strict=True)
    )
    gained = stepper.enthalpy(states[-1]).sum() - stepper.enthalpy(states[0]).sum()
    assert gained == pytest.approx(supplied, rel=0.02)


def test_a_tapered_section_conducts_and_stores_by_its_breadth():
    boxes = [Box((-3, 0), (0, 1), "soil"), Box((-4, -3), (0, 1), "out"), Box((0, 0.5), (0, 1), "in")]
    grid = Grid.graded(boxes, ["soil"], 0.02, 1.1, taper=1.0)  # 1 + x² broad, which is 10 m outside
    system = assemble(grid, {"soil": SOIL}, {"in": Surface(0, 0), "out": Surface(0.1, 0)})
    airs = np.array([1.0, 0.0])
    flow = system.heat_flows(system.steady(airs), airs)[0]
    assert flow == pytest.approx(1 / (np.arctan(3) / 2.0 + 0.1 / 10), rel=0.005)
    assert system.capacity.sum() == pytest.approx(2e6 * (3 + 3**3 / 3), rel=0.001)


def test_snow_piles_up_in_the_cold_and_melts_by_degree_days():
    air = np.repeat([5.0, -5.0, 2.0], [10, 25, 20])
    depths_m = snow_depth_m(air, np.full(55, 2.0), DAY_S)
    # 50 mm of water is 0.2 m of snow, and each day at 2 °C melts 7 mm.
    assert depths_m[[9, 34, 39, 42]] == pytest.approx([0, 0.2, 0.06, 0])


def test_the_surface_feels_the_sun_when_bare_and_neither_frost_nor_thaw_under_deep_snow():
    air = 4 - 12 * np.cos(2 * np.pi * np.arange(365) / 365)
    nothing = np.zeros(365)
    soil = replace(SOIL, freezing_water=200)
    sunny = Weather(air, precipitation=nothing, radiation=np.full(365, 200.0), snow_m=nothing, step_s=DAY_S)
    assert felt_air(sunny, soil) == pytest.approx(air + 0.4 * (0.77 * 200 - 50) / 20, abs=0.01)
    snowy = replace(sunny, radiation=np.full(365, 65.0), snow_m=np.where(air < 0, 2.0, 0))
    in_winter = felt_air(snowy, soil)[air < -4]
    assert -1.5 < in_winter.min() < in_winter.max() <= 0


def test_freezing_keeps_the_winter_ground_warmer():
    outdoors = 3 - 15 * np.sin(np.pi * np.arange(150) / 150)
    airs = np.column_stack([np.full(150, 20.0), outdoors, outdoors])

    def coldest_outside(footing):
        section = GroundSection(footing)
        forcing = AirForcing(airs, DAY_S, start=np.full(section.grid.size, 5.0))
        return section.follow(forcing, {}, section.grid.sampler([(-3, -1.2)]).toarray()).watched.min()

    freezing = replace(FOOTING, freezing=True, soil=replace(SOIL, freezing_water=200))
    assert coldest_outside(freezing) > coldest_outside(FOOTING) + 2


def test_a_half_spaces_periodic_heat_flow():
    """Its amplitude is √(λCω) for each kelvin, an eighth of a period ahead."""
    _, system = half_space()
    wave = system.periodic(np.ones(1), YEAR_S)
    flow = system.heat_flows(wave, np.ones(1))[0] / 0.02
    assert flow == pytest.approx(np.sqrt(2.0 * 2e6 * 2j * np.pi / YEAR_S), rel=0.01)


def test_a_well_ventilated_crawl_space_leaves_only_the_floors_own_resistance():
    section = GroundSection(replace(FOOTING, crawl_height_m=0.8, air_changes_per_hour=1e4))
    middle = section.system({}).steady(np.array([1.0, 0.0, 0.0])) @ section.floor_weights(3, 3)
    assert (1 - middle) / 0.17 == pytest.approx(1 / (0.17 + 0.1 / 1.7 + 0.1 / 0.04), rel=0.02)
