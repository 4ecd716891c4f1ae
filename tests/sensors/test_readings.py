import numpy as np
import pytest

from slabwatch.analysis.fluxes import derive_fluxes
from tests.helpers import day, logger_table, readings_of, write_site


def flags(path, table, point="probe", quantity="rh", **parts):
    found = readings_of(write_site(path, table, **parts))[1].rows(point, quantity).flag
    return found[found != ""].astype(str).value_counts().to_dict()


@pytest.mark.parametrize(("value", "flag"), [(140, "out_of_range"), (70, "spike")])
def test_a_lone_fault_is_flagged(tmp_path, value, flag):
    table = logger_table()
    table.loc[day(20), "probe_RH"] = value
    assert flags(tmp_path, table) == {flag: 1}


@pytest.mark.parametrize(("after", "flag"), [(lambda rh: 91.3, "stuck"), (lambda rh: rh - 15, "step")])
def test_a_lasting_fault_is_flagged(tmp_path, after, flag):
    table = logger_table()
    table.loc[day(30) :, "probe_RH"] = after(table.probe_RH[day(30) :])
    assert flags(tmp_path, table)[flag] >= 30


def test_rewetting_and_frozen_ground_are_no_faults(tmp_path):
    table = logger_table(last_rh=80).assign(fill_T=np.clip(np.linspace(3, -3, 161), 0, None).round(2))
    table.loc[day(30) :, "probe_RH"] += 9
    assert flags(tmp_path, table) == flags(tmp_path, table, "fill", "temperature") == {}


def test_an_exclusion_flags_its_period(tmp_path):
    exclusion = (
        '[[exclusions]]\npoint = "probe"\nfrom = 2025-01-10\nuntil = 2025-01-12\nreason = "Out of its hole"'
    )
    assert flags(tmp_path, None, rest=exclusion) == {"excluded": 8}


def test_each_calibration_holds_from_its_date(tmp_path):
    entry = '[[calibrations]]\npoint = "probe"\nquantity = "rh"\n'
    rest = f'{entry}salts = ["NaCl"]\nreading = [76.5]\n{entry}from = 2025-01-21\noffset = 0.5\n'
    table = (
        readings_of(write_site(tmp_path, rest=rest))[1]
        .table.query("point == 'probe' and quantity == 'rh'")
        .set_index("time")
    )
    assert list((table.value - table.raw)[[day(19), day(20)]]) == pytest.approx([-1, -0.5], abs=0.04)


def test_a_drifting_clock_is_corrected_in_proportion(tmp_path):
    description = write_site(tmp_path) / "site.toml"
    drift = "{ from = 2025-01-01, until = 2025-01-21, add_minutes = 0, add_minutes_at_end = 60 }"
    description.write_text(description.read_text().replace('.csv"', f'.csv"\nclock_corrections = [{drift}]'))
    times = readings_of(tmp_path)[1].rows("fill", "temperature").index
    assert list(times[[0, 40, 100]]) == [day(0), day(10 + 0.5 / 24), day(25)]


def test_a_missing_column_lists_those_there_are(tmp_path):
    (note,) = readings_of(write_site(tmp_path, logger_table().rename(columns={"probe_RH": "slab_RH"})))[
        1
    ].notes
    assert note.level == "mistake"
    assert '"slab_RH"' in note.text


def test_fluxes_through_the_insulation(tmp_path):
    """Saturated air holds 16.97 g/m³ at 19.7 °C and 10.66 at 12 °C. The EPS has 132 500 s/m."""
    site, readings = readings_of(write_site(tmp_path, logger_table(first_rh=90), probe="depth_mm = 80"))
    mean = derive_fluxes(site, readings).table.query("lower == 'fill'").mean(numeric_only=True)
    assert mean.heat_flux == pytest.approx(7.7 * 0.037 / 0.15, rel=1e-3)
    assert mean.heat_flux_uncertainty == pytest.approx(0.3 * 2**0.5 * 0.037 / 0.15, rel=1e-3)
    assert mean.moisture_flux == pytest.approx((0.9 * 16.97 - 10.66) / 132.5e6, rel=5e-3)


def test_vapour_rises_from_warm_ground(tmp_path):
    table = logger_table(first_rh=75, last_rh=76)
    table["fill_T"] += np.interp(np.arange(161), [78, 82], [0, 4.7])
    (period,) = derive_fluxes(*readings_of(write_site(tmp_path, table))).upward
    assert (period.first, period.last) == (day(20).date(), day(40).date())
    assert period.equivalent_rh == pytest.approx(84, abs=1)  # 3 K of difference, as in the 1981 table
