"""Each kind of calibration follows its equation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slabwatch.models.air.salts import salt_rh
from slabwatch.sensors.calibration import piecewise, polynomial, thermocouple

# NIST's ITS-90 tables: mV at 20 and at 100 °C.
TABLES = {"T": (0.790, 4.279), "K": (0.798, 4.096), "J": (1.019, 5.269), "E": (1.192, 6.319)}


@pytest.mark.parametrize("letter", TABLES)
def test_the_cold_junction_is_added_as_voltage(letter):
    at_20, at_100 = TABLES[letter]
    celsius = thermocouple(np.array([at_100, at_100 - at_20, -at_20]), np.array([0.0, 20, 20]), letter)
    assert celsius == pytest.approx([100, 100, 0], abs=0.03)


@given(
    st.lists(
        st.tuples(st.integers(10, 99), st.floats(-0.4, 0.4)),
        min_size=1,
        max_size=6,
        unique_by=lambda pair: pair[0],
    ),
    st.floats(0, 50),
)
def test_piecewise_meets_its_points_and_holds_the_last_correction(errors, past):
    pairs = sorted((reading, reading + error) for reading, error in errors)
    readings, references = np.transpose(pairs)
    assert piecewise(readings, pairs) == pytest.approx(references)
    beyond_ends = [-past, past]
    assert piecewise(readings[[0, -1]] + beyond_ends, pairs) == pytest.approx(
        references[[0, -1]] + beyond_ends
    )


def test_a_polynomial_begins_with_its_constant():
    assert polynomial(np.array([2.0]), [1, 10, 100]) == [421]


@pytest.mark.parametrize(
    ("salt", "celsius", "rh"),
    [("NaCl", 20, 75.5), ("KCl", 10, 86.8), ("K2SO4", 30, 97.0), ("KNO3", 15, 95.3)],
)
def test_a_salts_rh_is_greenspans(salt, celsius, rh):
    assert salt_rh(salt, celsius) == pytest.approx(rh, abs=0.12)
