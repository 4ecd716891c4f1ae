"""Raw values become readings with their calibrations, their clocks and their flags."""

import numpy as np
import pandas as pd
import pytest

from slabwatch.analysis.fluxes import derive_fluxes
from slabwatch.sensors.in_concrete import flickering
from tests.helpers import day, logger_table, readings_of, write_site


def flag_counts(path, table, point="probe", quantity="rh", **parts):
    _, readings = readings_of(write_site(path, table, **parts))
    flags = readings.rows(point, quantity).flag
    return flags[flags != ""].astype(str).value_counts().to_dict()


@pytest.mark.parametrize(("value", "flag"), [(140, "out_of_range"), (70, "spike")])
def test_a_lone_fault_is_flagged(tmp_path, value, flag):
    table = logger_table()
    table.loc[day(20), "probe_RH"] = value
    assert flag_counts(tmp_path, table) == {flag: 1}


def test_a_probe_that_stays_at_one_value_is_stuck_for_all_that_time(tmp_path):
    table = logger_table()
    table.loc[day(30) :, "probe_RH"] = 91.3
    assert flag_counts(tmp_path, table) == {"stuck": 41}  # ten days of four readings, and the last one


def test_a_probe_that_falls_15_points_at_once_is_flagged_from_the_fall_on(tmp_path):
    table = logger_table()
    table.loc[day(30) :, "probe_RH"] -= 15
    assert flag_counts(tmp_path, table) == {"step": 41}


def test_rewetting_and_frozen_ground_are_no_faults(tmp_path):
    table = logger_table(last_rh=80).assign(fill_T=np.clip(np.linspace(3, -3, 161), 0, None).round(2))
    table.loc[day(30) :, "probe_RH"] += 9
    assert flag_counts(tmp_path, table) == flag_counts(tmp_path, table, "fill", "temperature") == {}


def test_an_exclusion_flags_its_period(tmp_path):
    exclusion = (
        '[[exclusions]]\npoint = "probe"\nfrom = 2025-01-10\nuntil = 2025-01-12\nreason = "Out of its hole"'
    )
    assert flag_counts(tmp_path, None, rest=exclusion) == {"excluded": 8}


def test_each_calibration_holds_from_its_date(tmp_path):
    """Over NaCl the probe read 76.5 % for 75.5 %. The later offset is added to that correction."""
    of_probe = '[[calibrations]]\npoint = "probe"\nquantity = "rh"\n'
    over_salt = f'{of_probe}salts = ["NaCl"]\nreading = [76.5]\n'
    later_offset = f"{of_probe}from = 2025-01-21\noffset = 0.5\n"
    _, readings = readings_of(write_site(tmp_path, rest=over_salt + later_offset))
    rows = readings.rows("probe", "rh")
    corrections = rows.value - rows.raw
    assert corrections[day(19)] == pytest.approx(-1, abs=0.04)
    assert corrections[day(20)] == pytest.approx(-0.5, abs=0.04)


def test_a_drifting_clock_is_corrected_in_proportion(tmp_path):
    description = write_site(tmp_path) / "site.toml"
    drift = "{ from = 2025-01-01, until = 2025-01-21, add_minutes = 0, add_minutes_at_end = 60 }"
    description.write_text(description.read_text().replace('.csv"', f'.csv"\nclock_corrections = [{drift}]'))
    _, readings = readings_of(tmp_path)
    times = readings.rows("fill", "temperature").index
    assert list(times[[0, 40, 100]]) == [day(0), day(10 + 0.5 / 24), day(25)]


def test_a_missing_column_lists_those_there_are(tmp_path):
    table = logger_table().rename(columns={"probe_RH": "slab_RH"})
    _, readings = readings_of(write_site(tmp_path, table))
    (note,) = readings.notes
    assert note.level == "mistake"
    assert '"slab_RH"' in note.text


def test_the_fluxes_through_the_insulation_follow_from_its_resistances(tmp_path):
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


def test_a_dead_probes_flags_are_not_cleared_by_a_later_still_period_that_overlaps_them():
    """The probe ignores a room that swings until day 6. A creep on day 9.5 parts two still periods."""
    times = pd.date_range("2025-03-01", periods=12 * 24, freq="h", unit="s")
    days = np.arange(len(times)) / 24
    last_digit = 0.01 * (np.arange(len(times)) % 2)
    rh = pd.Series(np.select([days < 7, days < 9.5], [80.0, 80.04], 80.08) + last_digit, times)
    room = pd.Series(np.where(days < 6, 14 + days, 20.0), times)
    is_dead = flickering(rh, pd.Series(20.0, times), room)
    assert is_dead[days < 9.5].all()
