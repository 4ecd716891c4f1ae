import numpy as np
import pandas as pd
import pytest

from slabwatch.analysis.energy import derive_energy
from slabwatch.analysis.ground.cosimulation import couple, modelled_side
from slabwatch.analysis.ground.model import model_ground
from slabwatch.analysis.ground.setup import ground_setup
from slabwatch.analysis.line_setup import line_setup
from slabwatch.analysis.lines import Line
from slabwatch.analysis.sides import measured_side
from slabwatch.arrays import YEAR_S
from slabwatch.models.column import BELOW, Column
from tests.helpers import day, readings_of, write_table

SITE = """
name = "Ground"
timezone = "UTC"
building = { length_m = 20, width_m = 20 }
sources.logger.files = "exports/*.csv"
[foundation]
soil = { material = "till", conductivity = 1.6, heat_capacity = 2e6 }
start = "periodic"
snow_mm = 0
[zones.floor]
layers = [{ material = "concrete", thickness_mm = 80 }, { material = "eps", thickness_mm = 100 }]
%s
[points]
room = { source = "logger", air = "indoor", temperature = "room" }
out = { source = "logger", air = "outdoor", temperature = "out" }
"""
DEPTHS_M = (1.0, 1.5, 2.0, 3.0)
TRUE_DIFFUSIVITY = 1.2e-6  # m²/s
SURFACE_AS_SOIL_M = 0.04 * 2.0  # the soil that resists as the ground's surface does
HEATING = "heating = { pipe_depth_mm = %d, pipe_spacing_mm = 300, started = 2025-03-01 }"


def site_with_sensors_far_outside(path, zone="", drift_k=0.0):
    """Sensors 20 m from the wall, in the analytic wave of a soil that differs from the described one."""
    times = pd.date_range(day(0), day(500), freq="12h")
    angle = 2 * np.pi * np.arange(len(times)) / 730
    penetration_m = np.sqrt(TRUE_DIFFUSIVITY * YEAR_S / np.pi)
    text = SITE % zone
    table = pd.DataFrame({"room": 20 + 0.3 * np.sin(40 * angle), "out": 6 - 10 * np.cos(angle)}, times)
    for number, depth_m in enumerate(DEPTHS_M):
        lag = (depth_m + SURFACE_AS_SOIL_M) / penetration_m
        table[f"g{number}"] = 6 - 10 * np.exp(-lag) * np.cos(angle - lag)
        place = f'zone = "floor", depth_mm = {200 + 1000 * depth_m}, edge_distance_m = -20'
        text += f'g{number} = {{ source = "logger", {place}, temperature = "g{number}" }}\n'
    table["g1"] += np.interp(np.arange(len(times)), [700, 1000], [0, drift_k])
    (path / "exports").mkdir()
    (path / "site.toml").write_text(text)
    write_table(path, table.round(3))
    return readings_of(path, day(500))


@pytest.fixture(scope="module")
def site_and_ground(tmp_path_factory):
    site, readings = site_with_sensors_far_outside(tmp_path_factory.mktemp("ground"))
    return site, model_ground(site, readings, "floor")


def test_the_fit_finds_the_soils_diffusivity_and_says_what_it_cannot(site_and_ground):
    _, ground = site_and_ground
    estimates = {estimate.name: estimate for estimate in ground.fits[0].estimates}
    diffusivity = estimates["soil: conductivity"].value / estimates["soil: heat capacity"].value
    assert diffusivity == pytest.approx(TRUE_DIFFUSIVITY, rel=0.05)
    assert not estimates["eps: conductivity"].determined
    assert ground.notes == []


def test_the_fitted_ground_foresees_the_sensors_that_the_described_one_misses(site_and_ground):
    _, ground = site_and_ground
    assert [score.point for score in ground.scores] == ["g0", "g1", "g2", "g3"]
    assert min(score.rmse for score in ground.scores) > 0.3
    assert max(score.unseen_rmse for score in ground.scores) < 0.15


def test_the_floors_u_and_yearly_loss_are_those_of_iso_13370(site_and_ground):
    """By hand, U is 3.2 / (10π + 5.036) × ln(10π / 5.036 + 1). The floor has 400 m² and 14 K across it."""
    site, ground = site_and_ground
    energy = derive_energy(site, "floor", ground.heat_loss, ground.fits)
    assert energy.floors[0].u == pytest.approx(0.1738, abs=2e-4)
    yearly_kwh = 0.024 * 400 * ground.heat_loss.mean_loss[:365].sum()
    assert yearly_kwh == pytest.approx(0.1738 * 400 * 14 * 8.76, rel=0.2)


def test_the_edge_loses_more_than_the_middle_in_each_season(site_and_ground):
    site, ground = site_and_ground
    seasons = derive_energy(site, "floor", ground.heat_loss, ground.fits).seasons
    assert [season.name for season in seasons] == ["2024–2025", "2025–2026"]
    assert all(season.edge_kwh_m2 > season.middle_kwh_m2 for season in seasons)


def test_a_drifting_sensor_is_named(tmp_path):
    (note,) = model_ground(*site_with_sensors_far_outside(tmp_path, drift_k=2.0), "floor").notes
    assert note.text.startswith("g1 temperature has drifted by +1.")


def test_the_heat_that_leaves_the_slab_enters_the_ground(tmp_path):
    site, readings = site_with_sensors_far_outside(tmp_path, HEATING % 40)
    room = measured_side(site, readings, "floor", "room", on_top=True)
    outdoors = measured_side(site, readings, "floor", "out", on_top=True)
    setup = ground_setup(site, readings, "floor", room, outdoors)
    coupled = couple(site, readings, "floor", setup)
    assert coupled.change_k < 0.01

    # The 2D model's flux is read across the lower 90 mm of the EPS, in the middle of the floor.
    across_eps = setup.section.grid.sampler([(10, -0.09), (10, -0.18)]).toarray()
    ground_forcing = setup.forcing(coupled.room).on(setup.section, {})
    in_eps, under_eps = setup.section.follow(ground_forcing, {}, across_eps).watched.T
    into_ground_w_m2 = (0.037 / 0.09 * (in_eps - under_eps))[setup.in_record].mean()

    middle = Line("floor", None, None, ())
    slab = line_setup(site, readings, middle, room, modelled_side(setup, middle, under_eps))
    column = Column(slab.layers, slab.heating_depth_m)
    forcing = slab.forcing(setup.times_s[setup.in_record])
    solution = column.solve(forcing, slab.start(column, forcing))
    out_of_slab_w_m2 = -solution.energy_inflow[:, BELOW].sum() / np.ptp(forcing.times_s)
    assert out_of_slab_w_m2 == pytest.approx(into_ground_w_m2, rel=0.02)

    # The heating has reached the 2D slab too: a tenth of the way through the EPS, from the slab's 27 °C.
    assert in_eps[-1] == pytest.approx(27 - 0.1 * (27 - under_eps[-1]), abs=0.2)


def test_a_heated_slab_with_no_insulation_settles_too_or_says_that_it_did_not(tmp_path, monkeypatch):
    site_with_sensors_far_outside(tmp_path, HEATING % 70)
    description = tmp_path / "site.toml"
    description.write_text(description.read_text().replace(', { material = "eps", thickness_mm = 100 }', ""))
    ground = model_ground(*readings_of(tmp_path, day(500)), "floor")
    assert ground.notes == []
    assert ground.fields["floor"].coupling_change_k < 0.01
    monkeypatch.setattr("slabwatch.models.coupling.MAX_ROUNDS", 2)
    (note,) = model_ground(*readings_of(tmp_path, day(500)), "floor").notes
    assert note.level == "warning"
    assert "did not agree in 2 rounds" in note.text


def test_snow_warms_the_winter_ground_and_groundwater_holds_the_deep(tmp_path):
    site_with_sensors_far_outside(tmp_path)
    description = tmp_path / "site.toml"
    bare = description.read_text().split("g1 =")[0]

    def coldest(keys):
        description.write_text(bare.replace("snow_mm = 0", keys))
        return model_ground(*readings_of(tmp_path, day(500)), "floor").table.modelled.min()

    assert coldest("snow_mm = 0") + 1 < coldest("") < coldest("snow_mm = 1000")
    # The sensor is 1 m deep, so 10 mm over the groundwater.
    held = coldest("groundwater = { depth_mm = 1010, temperature = 9 }")
    assert held == pytest.approx(9, abs=0.2)
