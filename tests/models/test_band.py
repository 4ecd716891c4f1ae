import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from slabwatch.models.transport.band import factorise, substitute


@given(st.integers(1, 30), st.sampled_from([1, 3, 5, 21]), st.integers(0, 99))
def test_the_banded_solution_is_that_of_the_full_matrix(size, half, seed):
    random = np.random.default_rng(seed)
    rows, columns = np.nonzero(np.abs(np.subtract.outer(range(size), range(size))) <= half)
    full = np.eye(size) * (2 * half + 2)  # a dominant diagonal needs no pivoting
    band = np.zeros((size, 2 * half + 1))
    full[rows, columns] += random.uniform(-1, 1, len(rows))
    band[rows, columns - rows + half] = full[rows, columns]
    values = random.normal(size=size)
    expected = np.linalg.solve(full, values)
    factorise(band)
    substitute(band, values)
    np.testing.assert_allclose(values, expected, atol=1e-12)
