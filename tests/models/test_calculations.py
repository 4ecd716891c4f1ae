from functools import partial

import numpy as np
import pytest

from slabwatch.calculations import bridges, heat_cushion, heat_loss, hot_box, u_values
from slabwatch.config.library import library_materials
from slabwatch.models.materials import mould, soil

cushion = partial(heat_cushion.heat_cushion, library_materials()["concrete"])


def test_iso_counts_the_edge_twice_as_much_as_the_guide():
    floor = partial(
        u_values.ground_floor_u,
        characteristic_width_m=8,
        floor_resistance=5.606,
        wall_thickness_m=0.282,
        plinth_depth_m=0.4,
        plinth_resistance=2.095,
        plinth_thickness_m=0.25,
    )
    assert floor().u == pytest.approx(0.12845 - 2 * 0.0100 / 8, abs=5e-5)
    assert floor(finnish_guide=True).u == pytest.approx(0.12845 - 0.0100 / 8, abs=5e-5)


def test_a_bare_slab_takes_the_logarithmic_formula():
    assert u_values.ground_floor_u(8, 0).u == pytest.approx(
        4 / (8 * np.pi + 0.72) * np.log(8 * np.pi / 0.72 + 1)
    )


def test_the_envelope_adds_its_surfaces_junctions_and_points():
    envelope = bridges.envelope(
        surface=[(0.2, 100), (1, 10)], junction=[(0.05, 40), (-0.05, 4)], point=[(0.1, 3)]
    )
    assert envelope.total_w_k == pytest.approx(30 + 1.8 + 0.3)


def test_the_default_psi_is_that_of_the_walls_column_in_the_guide():
    assert bridges.default_psi("timber")["concrete slab on the ground"] == 0.10


def test_the_annual_wave_falls_to_1_over_e_at_the_penetration_depth():
    """ISO 13370 gives 3.2 m for sand."""
    wave = soil.ground_wave(depth_m=3.168, mean=5, amplitude_k=10)
    assert wave.amplitude_k == pytest.approx(10 / np.e, abs=0.001)


def test_saturated_soil_conducts_as_the_geometric_mean_of_its_grains_and_water():
    sand = soil.soil_conductivity(porosity=0.4, saturation=1, quartz=1)
    assert sand.conductivity == pytest.approx(7.7**0.6 * 0.57**0.4)


def test_the_added_insulation_makes_up_for_the_heating():
    loss = heat_loss.ground_loss(15, 10, 2.7)
    assert heat_loss.ground_loss(15, 10, loss.resistance_that_makes_up).heated_kwh == pytest.approx(
        loss.unheated_kwh
    )


def test_demand_without_gains_is_the_loss():
    assert heat_loss.heat_demand(60, 40, 1000, 0).demand_kwh == pytest.approx(100 * 18 * 8.76 + 1000)


def test_in_dry_air_mould_falls_for_6_hours_rests_until_24_and_falls_again():
    rh = np.append(np.full(1000, 97.0), np.full(48, 50.0))
    index = mould.mould_index(np.full(len(rh), 20.0), rh, "very-sensitive")
    assert index[999] - index[[1005, 1023, 1047]] == pytest.approx([0.004, 0.004, 0.012])


def test_nothing_grows_in_fog_at_the_freezing_point():
    assert not mould.mould_index(np.array([0, 1e-17, -1e-17]), np.full(3, 100.0), "very-sensitive").any()


@pytest.mark.parametrize(
    ("width_m", "keys", "needed"),
    [
        (10, {}, False),
        (20, {}, True),
        (10, {"insulation": "mineral-wool"}, True),
        (10, {"heated_share": 0.5}, True),
    ],
)
def test_the_1981_conclusions_on_vapour_barriers(width_m, keys, needed):
    assert cushion(width_m, **keys).barrier_needed is needed


def test_the_environment_lies_between_air_and_baffle_as_their_coefficients_weigh():
    """Radiation is 4.88 W/(m² K) here. With convection at 3, the flux is 3 × 2 + 4.88 × 1."""
    environment = hot_box.environmental_temperature(
        hot_box.Chamber(air=21, surface=19, baffle=20), 10.88, 0.9
    )
    assert environment == pytest.approx((3 * 21 + 4.88 * 20) / 7.88, abs=0.01)
