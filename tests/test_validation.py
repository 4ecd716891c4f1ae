import pytest

from validation import bridges, drying, floors, ground, heated_floors, hot_box, standards

ASSERTED = [
    *standards.TABLES,
    *bridges.TABLES,
    *[ground.bestest, ground.in_three_dimensions, hot_box.board],
    *[drying.drying_times, drying.mixes, drying.pipe_temperatures],
    *[floors.screeds, floors.undersides],
    *[heated_floors.floor_heating, heated_floors.equivalent_rh, heated_floors.mould_growth],
]


@pytest.mark.parametrize("table", ASSERTED, ids=lambda table: table.__name__)
def test_published_figures(table):
    figures = [figure for figure in table() if figure.tolerance is not None]
    assert figures
    assert [figure for figure in figures if not figure.holds] == []
