"""`make sweep` tries every kind of floor that the forms offer, with many seeds. The tests take a sample."""

import pytest

from slabwatch.editing.build_ups import FLOORS
from tests.forecast.floors import any_floor, broken_relations


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("kind", FLOORS)
def test_a_floor_has_a_sound_date(kind, seed):
    floor = any_floor(kind, seed)
    assert broken_relations(floor) == [], floor
