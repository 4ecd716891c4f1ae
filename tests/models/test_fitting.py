import numpy as np
import pytest

from slabwatch.models.fitting import Parameter
from slabwatch.models.gauss_newton import fit


def test_a_linear_problem_has_its_textbook_posterior():
    """Four readings of 1 ± 1 and a prior of 0 ± 1 give 0.8 ± √0.2. The other parameter is never seen."""
    parameters = [Parameter(name, 0.0, 1.0, additive=True) for name in ("seen", "unseen")]
    seen, unseen = fit(parameters, lambda values: np.full(4, values["seen"] - 1.0)).estimates()
    assert (seen.value, seen.high - seen.value) == pytest.approx((0.8, 1.645 * 0.2**0.5))
    assert (seen.determined, unseen.determined, unseen.value) == (True, False, 0)
