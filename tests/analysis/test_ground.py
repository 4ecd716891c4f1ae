import numpy as np
import pandas as pd
import pytest

from slabwatch.analysis.energy import derive_energy
from slabwatch.analysis.ground.cosimulation import couple, modelled_side
from slabwatch.analysis.ground.model import model_ground
from slabwatch.analysis.ground.setup import ground_setup
from slabwatch.analysis.line_setup import line_setup, measured_side
from slabwatch.analysis.lines import Line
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
DEPTHS_M, TRUE_DIFFUSIVITY = (1.0, 1.5, 2.0, 3.0), 1.2e-6


def far_outside(path, zone="", drift_k=0.0):
    """Sensors 20 m from the wall, in the analytic wave of a soil that differs from the described one."""
    times = pd.date_range(day(0), day(500), freq="12h")
    angle, text = 2 * np.pi * np.arange(len(times)) / 730, SITE % zone
    table = pd.DataFrame({"room": 20 + 0.3 * np.sin(40 * angle), "out": 6 - 10 * np.cos(angle)}, times)
    for number, depth_m in enumerate(DEPTHS_M):
        reach = (depth_m + 0.04 * 2.0) / np.sqrt(
            TRUE_DIFFUSIVITY * YEAR_S / np.pi
        )  # the surface counts as 8 cm of soil
        table[f"g{number}"] = 6 - 10 * np.exp(-reach) * np.cos(angle - reach)
        place = f'zone = "floor", depth_mm = {200 + 1000 * depth_m}, edge_distance_m = -20'
        text += f'g{number} = {{ source = "logger", {place}, temperature = "g{number}" }}\n'
    table["g1"] += np.interp(np.arange(len(times)), [700, 1000], [0, drift_k])
    (path / "exports").mkdir()
    (path / "site.toml").write_text(text)
    write_table(path, table.round(3))
    return readings_of(path, day(500))


def test_the_fit_finds_the_soils_diffusivity_and_says_what_it_cannot(tmp_path):
    site, readings = far_outside(tmp_path)
    ground = model_ground(site, readings, "floor")
    found = {estimate.name: estimate for estimate in ground.fits[0].estimates}
    assert found["soil: conductivity"].value / found["soil: heat capacity"].value == pytest.approx(
        TRUE_DIFFUSIVITY, rel=0.05
    )
    assert not found["eps: conductivity"].determined
    assert all(score.rmse > 0.3 and score.unseen_rmse < 0.15 for score in ground.scores)
    assert ground.notes == []
    # ISO 13370 by hand: 3.2 / (10π + 5.036) × ln(10π / 5.036 + 1), over 400 m² and 14 K.
    energy = derive_energy(site, "floor", ground.heat_loss, ground.fits)
    assert energy.floors[0].u == pytest.approx(0.1738, abs=2e-4)
    assert 0.024 * 400 * ground.heat_loss.mean_loss[:365].sum() == pytest.approx(
        0.1738 * 400 * 14 * 8.76, rel=0.2
    )
    assert all(season.edge_kwh_m2 > season.middle_kwh_m2 for season in energy.seasons)


def test_a_drifting_sensor_is_named(tmp_path):
    (note,) = model_ground(*far_outside(tmp_path, drift_k=2.0), "floor").notes
    assert note.text.startswith("g1 temperature has drifted by +1.")


def test_the_heat_that_leaves_the_slab_enters_the_ground(tmp_path):
    site, readings = far_outside(
        tmp_path, "heating = { pipe_depth_mm = 40, pipe_spacing_mm = 300, started = 2025-03-01 }"
    )
    above, outdoors = (measured_side(site, readings, "floor", name, True) for name in ("room", "out"))
    setup = ground_setup(site, readings, "floor", above, outdoors)
    coupled, line = couple(site, readings, "floor", setup), Line("floor", None, None, ())
    watch = setup.section.grid.sampler([(10, -0.09), (10, -0.18)]).toarray()
    upper, under = setup.section.follow(
        setup.forcing(coupled.room).on(setup.section, {}), {}, watch
    ).watched.T
    into_ground = (0.037 / 0.09 * (upper - under))[setup.first :].mean()
    own = line_setup(site, readings, line, above, modelled_side(setup, line, under))
    column, forcing = Column(own.layers, own.heating_depth_m), own.forcing(setup.times_s[setup.first :])
    out_of_slab = -column.solve(forcing, own.start(column, forcing)).energy_inflow[:, BELOW].sum() / np.ptp(
        forcing.times_s
    )
    assert coupled.change_k < 0.01
    assert out_of_slab == pytest.approx(into_ground, rel=0.02)
    assert upper[-1] == pytest.approx(
        27 - 0.1 * (27 - under[-1]), abs=0.2
    )  # the heating has reached the 2D slab


def test_a_heated_slab_with_no_insulation_settles_too_or_says_that_it_did_not(tmp_path, monkeypatch):
    far_outside(tmp_path, "heating = { pipe_depth_mm = 70, pipe_spacing_mm = 300, started = 2025-03-01 }")
    description = tmp_path / "site.toml"
    description.write_text(description.read_text().replace(', { material = "eps", thickness_mm = 100 }', ""))
    ground = model_ground(*readings_of(tmp_path, day(500)), "floor")
    assert ground.notes == []
    assert ground.fields["floor"].coupling_change_k < 0.01
    monkeypatch.setattr("slabwatch.models.coupling.MAX_ROUNDS", 2)
    (note,) = model_ground(*readings_of(tmp_path, day(500)), "floor").notes
    assert (note.level, "did not agree in 2 rounds" in note.text) == ("warning", True)


def test_snow_warms_the_winter_ground_and_groundwater_holds_the_deep(tmp_path):
    far_outside(tmp_path)
    description = tmp_path / "site.toml"
    bare = description.read_text().split("g1 =")[0]

    def coldest(keys):
        description.write_text(bare.replace("snow_mm = 0", keys))
        return model_ground(*readings_of(tmp_path, day(500)), "floor").table.modelled.min()

    assert coldest("snow_mm = 0") + 1 < coldest("") < coldest("snow_mm = 1000")
    # The sensor is 1 m deep, so 10 mm over the groundwater.
    held = coldest("groundwater = { depth_mm = 1010, temperature = 9 }")
    assert held == pytest.approx(9, abs=0.2)
