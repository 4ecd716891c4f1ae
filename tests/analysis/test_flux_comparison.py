from datetime import date

import pandas as pd
import pytest

from slabwatch.analysis.columns import model_columns
from slabwatch.analysis.flux_comparison import compare_fluxes
from slabwatch.analysis.fluxes import derive_fluxes
from slabwatch.analysis.ground.model import model_ground
from tests.helpers import day, logger_table, readings_of, write_site

PLATE = '[points.plate]\nzone = "floor"\ndepth_mm = 80\nsource = "logger"\nheat_flux = "plate (W/m²)"'


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    table = logger_table(first_rh=92.1, last_rh=72.1)
    table["plate (W/m²)"] = table.room_T - 18
    site, readings = readings_of(write_site(tmp_path_factory.mktemp("site"), table, rest=PLATE))
    ground = model_ground(site, readings, "floor")
    return compare_fluxes(
        site,
        readings,
        derive_fluxes(site, readings),
        model_columns(site, readings, "floor", ground.under(site, "floor")),
        ground,
    )


def test_the_models_flux_stands_beside_a_pairs_and_a_plates(compared):
    last = compared.table[compared.table.time == day(39)].set_index(["upper", "lower", "quantity"])
    steady = 8 / (0.13 + 0.08 / 1.7 + 0.15 / 0.037)  # of which the drying takes a little
    assert last.measured["plate", "plate", "heat_flux"] == pytest.approx(2)
    assert last.measured["probe", "fill", "heat_flux"] == pytest.approx(
        7.7 / (0.048 / 1.7 + 0.15 / 0.037), rel=1e-3
    )
    for path in (("plate", "plate"), ("probe", "fill")):
        assert last.modelled[*path, "heat_flux"] == pytest.approx(steady, rel=0.04)
    # About 17 g/m³ at 90 % over 10.7 g/m³, through 133 000 s/m.
    assert last.modelled["probe", "fill", "moisture_flux"] == pytest.approx(3.5e-8, rel=0.25)
    (score,) = (score for score in compared.scores if score.path.upper == "plate")
    assert score.bias == pytest.approx(steady - 2, abs=0.15)


def test_a_plate_and_the_insulation_lead_and_a_thin_pair_is_swamped(compared):
    of_heat = [flux for flux in compared.paths if flux.path.quantity == "heat_flux"]
    assert [flux.path.upper for flux in of_heat] == ["plate", "probe", "room"]
    assert [flux.is_swamped for flux in of_heat] == [False, False, True]


def test_a_probe_is_dry_from_the_day_that_it_stays_under_the_limit_less_its_uncertainty(compared):
    """The probe falls half a point a day from 92.1 %. The described concrete never gets that dry."""
    (dry_day,) = compared.dry_days
    assert dry_day.target_rh == 85 - 3
    assert dry_day.measured == date(2025, 1, 21)
    assert dry_day.modelled is None


def test_warm_fill_makes_an_upward_period_but_not_just_after_casting(tmp_path):
    """The fill is warmer than the slab for the first three days, and again from day 30."""
    table = logger_table()
    table.loc[(table.index < day(3)) | (table.index >= day(30)), "fill_T"] += 9
    table["fill_T"] = table.fill_T.rolling(5, min_periods=1).mean() + (table.room_T - 20)
    (period,) = derive_fluxes(*readings_of(write_site(tmp_path, table))).upward
    assert pd.Timestamp(period.first) >= day(30)
