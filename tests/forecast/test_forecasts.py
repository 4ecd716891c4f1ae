from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from slabwatch.analysis.ground.model import model_ground
from slabwatch.forecast.forecasts import derive_forecast
from slabwatch.forecast.measures import climates_for
from slabwatch.forecast.scenarios import Change, Scenarios
from slabwatch.forecast.site_fit import fit_site
from tests.helpers import day, logger_table, readings_of, write_site
from validation import slabs
from validation.forecasts import dates_of, scored, trials

HEATING = "cast = 2025-01-01\nheating = { pipe_depth_mm = 40, pipe_spacing_mm = 300%s }"


def fitted(path, as_of):
    site, readings = readings_of(path, as_of)
    fit = fit_site(site, readings, model_ground(site, readings, "floor"))
    assert fit.notes == []
    return fit.slabs["floor"]


def forecast(path, as_of=None):
    result = derive_forecast(fitted(path, as_of or day(40)))
    assert result.notes == []
    return result.zones[0]


@pytest.mark.parametrize("seasonal", [False, True])
def test_simulated_slabs_get_ready_near_their_dates(tmp_path, seasonal):
    scores = []
    for number, (slab, as_of, ready) in zip(range(7), trials(1, seasonal, True, 0.5), strict=False):
        slabs.write_site(tmp_path / str(number), slab, as_of, by_probes=True)
        scores.append(scored(dates_of(*readings_of(tmp_path / str(number), as_of))["floor"], as_of, ready))
    errors, widths, inside = np.transpose(scores)
    assert (np.median(np.abs(errors)) < 0.16, np.median(widths) < 0.5, inside.sum() >= 4) == (True,) * 3


def test_it_is_seeded_and_its_what_ifs_are_ranked(tmp_path):
    found = forecast(write_site(tmp_path, zone=HEATING % ""))
    assert forecast(tmp_path) == found
    gains = [one.days_gained for one in found.what_ifs]
    assert (len(gains), gains) == (4, sorted(gains, reverse=True))
    assert min(gains) > 0
    assert [case.case for case in found.after_coating] == ["heated", "summer"]


def test_the_climate_found_for_a_date_meets_it(tmp_path):
    scenarios = Scenarios.of(fitted(write_site(tmp_path), day(40)))
    wanted = scenarios.dates(scenarios.ready_s(Change())).p50 - timedelta(days=10)
    just_enough = Change(24, climates_for(scenarios, wanted, Change(temperature=24))[24])
    assert scenarios.dates(scenarios.ready_s(just_enough)).p50 <= wanted
    assert scenarios.dates(scenarios.ready_s(replace(just_enough, rh=just_enough.rh + 2.5))).p50 > wanted


def test_rewetting_is_found_and_delays_the_date(tmp_path):
    table = logger_table(last_rh=86)
    plain = forecast(write_site(tmp_path / "plain", table))
    table["probe_RH"] += np.interp(np.arange(161), [116, 124], [0, 7]).round(2)
    wetted = forecast(write_site(tmp_path / "wetted", table))
    assert (plain.wetted, abs(wetted.wetted[0] - day(31).date()).days <= 2) == ([], True)
    assert wetted.dates.p50 > plain.dates.p90


def test_in_damp_air_it_says_never(tmp_path):
    table = logger_table(first_rh=98, last_rh=96)
    found = forecast(write_site(tmp_path, table.assign(room_RH=table.room_RH + 43, fill_T=table.fill_T + 7)))
    assert (found.dates.p50, found.never) == (None, True)


def test_with_no_probe_it_is_a_wide_planning_estimate(tmp_path):
    write_site(tmp_path)
    (tmp_path / "exports" / "logger.csv").unlink()
    found = forecast(tmp_path, day(2))
    assert (found.basis, len(found.assumed)) == ("planning", 2)
    # The source's slab at 20 °C needs between its 68 and 142 days to reach 85 %.
    assert found.dates.p10 < day(100).date() < found.dates.p90
    assert found.dates.p90 - found.dates.p10 > timedelta(days=80)


def test_a_probe_near_a_pipe_gives_a_later_date_than_one_midway(tmp_path):
    table, zone = logger_table(last_rh=86), HEATING % ", started = 2025-01-22"
    table["probe_T"] += 4.5 * (table.index > day(21))
    near, midway = (
        forecast(write_site(tmp_path / str(mm), table, zone, f"depth_mm = 32\npipe_distance_mm = {mm}"))
        for mm in (40, 150)
    )
    assert (near.basis, midway.basis) == ("near_pipe", "probes")
    assert near.dates.p50 > midway.dates.p90


def test_a_slab_that_was_coated_wet_is_warned_of(tmp_path):
    found = forecast(
        write_site(tmp_path, logger_table(last_rh=94), zone="cast = 2025-01-01\ncoated = 2025-01-30")
    )
    assert found.dates is None
    assert found.after_coating[0].peak_rh > 85
    assert found.after_coating[0].days_over_limit > 100
