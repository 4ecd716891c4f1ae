import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slabwatch.arrays import DAY_S
from slabwatch.config.library import library_materials
from slabwatch.models.column import ORDINARY, Column, Forcing
from slabwatch.models.materials.layers import Layer
from slabwatch.models.pipe import Pipe, PipeSection
from slabwatch.models.transport.solver import SEALED, Boundary

MATERIALS = library_materials()
FLOOR = [Layer(MATERIALS["concrete"], 0.08), Layer(MATERIALS["eps"], 0.15)]
layers = st.lists(
    st.builds(
        Layer,
        st.sampled_from([MATERIALS[n] for n in ("concrete", "eps", "mineral-wool", "gypsum-board")]),
        st.floats(0.01, 0.2),
    ),
    min_size=1,
    max_size=3,
)
airs = st.builds(Boundary, st.floats(-10, 35), st.floats(20, 100), st.floats(0.04, 0.2), st.floats(50, 1e6))


def contents(column, values):
    """Energy and water per m², summed from the sorption curves without the solver's own accounts."""
    energy = water = 0.0
    for link, (index, length) in enumerate(zip(column.layer_of_link, np.diff(column.depths_m), strict=True)):
        material = column.layers[index].material
        for celsius, moisture in values.reshape(-1, 2)[link : link + 2]:
            held = material.water.linear(100 * moisture) + 100 * max(moisture - 1, 0)
            water += length / 2 * held
            energy += length / 2 * (material.heat_capacity + 4180 * held) * celsius
    return np.array([energy, water])


@given(layers, airs, airs, st.floats(40, 99))
def test_water_and_energy_are_conserved(layers, above, below, rh):
    column = Column(layers)
    solution = column.solve(Forcing(DAY_S * np.array([0, 3, 30]), above, below), column.uniform(20, rh))
    energy, water = contents(column, solution.values[-1]) - contents(column, solution.values[0])
    assert water == pytest.approx(solution.water_inflow.sum(), abs=2e-3)
    assert energy == pytest.approx(solution.energy_inflow.sum(), rel=1e-3, abs=500)


def test_a_pipe_section_without_heat_dries_a_screed_as_the_column_does():
    layers = [Layer(library_materials()["screed"], 0.04), Layer(library_materials()["eps"], 0.05)]
    column = Column(layers)
    section = PipeSection(layers, Pipe(0.03, 0.3, 0.008))
    forcing = Forcing(86400.0 * np.arange(21), Boundary(20, 50, 0.13, 360), Boundary())
    start = column.uniform(20, 99)
    flat = column.sample(column.solve(forcing, start).rh, [0.016])[-1, 0]
    midway = section.sample(section.solve(forcing, section.state_from_column(column, start)).rh, 0.15, 0.016)[
        -1
    ]
    assert midway == pytest.approx(flat, abs=1)


def test_steady_heat_flow_is_the_difference_over_the_resistance():
    column = Column(FLOOR)
    forcing = Forcing(
        DAY_S * np.array([0, 3000, 3001]),
        Boundary(20, thermal_resistance=0.13),
        Boundary(10, thermal_resistance=0),
    )
    flow = column.solve(forcing, column.uniform(15, 50)).energy_inflow[-1, 0] / DAY_S
    assert flow == pytest.approx(10 / (0.13 + 0.08 / 1.7 + 0.15 / 0.037), rel=2e-3)


def test_vapour_condenses_in_the_insulation_under_a_warm_wet_slab():
    column = Column(FLOOR)
    forcing = Forcing(DAY_S * np.array([0, 30]), Boundary(35, thermal_resistance=0), Boundary(5, 100, 0, 0))
    solution = column.solve(forcing, column.uniform(20, 98))
    assert column.sample(solution.rh, [0.17])[-1, 0] == pytest.approx(100)
    assert column.water(solution, [0.17])[-1, 0] > 0.6  # what the insulation holds at saturation


def test_the_section_without_a_pipe_is_the_column():
    column = Column(FLOOR, None, ORDINARY)
    section = PipeSection(FLOOR, Pipe(0.04, 0.3, 0.0))
    forcing = Forcing(
        DAY_S * np.array([0, 10, 60]), Boundary(25, 50, 0.13, 360), Boundary(12, 100, 0, 0), SEALED
    )
    start = column.uniform(20, 98)
    in_1d = column.solve(forcing, start)
    in_2d = section.solve(forcing, section.state_from_column(column, start))
    rh = column.sample(in_1d.rh, [0.032])[:, 0]
    celsius = column.sample(in_1d.temperature, [0.032])[:, 0]
    for x_m in (0.0, 0.15):
        assert section.sample(in_2d.rh, x_m, 0.032) == pytest.approx(rh, abs=0.3)
        assert section.sample(in_2d.temperature, x_m, 0.032) == pytest.approx(celsius, abs=0.05)


def test_the_pipe_is_driven_so_that_the_slab_has_its_measured_temperature():
    column = Column(FLOOR)
    section = PipeSection(FLOOR, Pipe(0.04, 0.3, 0.016))
    forcing = Forcing(
        DAY_S * np.array([0, 5]),
        Boundary(20, 50, 0.13),
        Boundary(12, 100, 0),
        Boundary(26, thermal_resistance=0),
    )
    solution = section.solve(
        section.driven_by_slab(forcing, 0.1, 0.032), section.state_from_column(column, column.uniform(20, 50))
    )
    assert section.sample(solution.temperature, 0.1, 0.032)[-1] == pytest.approx(26, abs=0.05)
