"""A logged floor gets its dates, its what-ifs, and the peak under its covering."""

from datetime import timedelta
from itertools import islice

import numpy as np
import pytest

from slabwatch.forecast.measures import climates_for
from slabwatch.forecast.scenarios import NO_CHANGE, Change, Scenarios
from tests.forecast.logged_floor import HEATING, fitted_slab, forecast_of, rewetted_table
from tests.helpers import day, logger_table, readings_of, write_site
from validation import slabs
from validation.forecasts import dates_of, scored, trials


@pytest.mark.parametrize("seasonal", [False, True])
def test_simulated_slabs_get_ready_near_their_dates(tmp_path, seasonal):
    """Seven slabs are forecast halfway through their drying. Errors and ranges are shares of the wait."""
    scores = []
    for number, trial in enumerate(islice(trials(1, seasonal, by_probes=True, stage=0.5), 7)):
        path = tmp_path / str(number)
        slabs.write_site(path, trial.slab, trial.as_of, by_probes=True)
        dates = dates_of(*readings_of(path, trial.as_of))["floor"]
        scores.append(scored(dates, trial.as_of, trial.ready))
    errors, ranges, is_inside = np.transpose(scores)
    assert np.median(np.abs(errors)) < 0.16
    assert np.median(ranges) < 0.5
    assert is_inside.sum() >= 4


@pytest.fixture(scope="module")
def heated_floor(tmp_path_factory):
    """The folder and the forecast of a floor whose heating has not been turned on."""
    path = write_site(tmp_path_factory.mktemp("heated"), zone=HEATING % "")
    return path, forecast_of(path)


def test_the_same_readings_give_the_same_forecast(heated_floor):
    path, forecast = heated_floor
    assert forecast_of(path) == forecast


def test_the_measures_that_help_are_ranked_by_the_days_that_they_gain(heated_floor):
    _, forecast = heated_floor
    gains = [what_if.days_gained for what_if in forecast.what_ifs]
    assert len(gains) == 4  # drier, warmer, both, and the floor heating
    assert gains == sorted(gains, reverse=True)
    assert min(gains) > 0


def test_a_heated_floor_is_followed_under_its_covering_with_and_without_summer_heating(heated_floor):
    _, forecast = heated_floor
    assert [outcome.case for outcome in forecast.after_coating] == ["heated", "summer"]


def test_the_climate_for_a_day_is_the_dampest_that_meets_it(tmp_path):
    scenarios = Scenarios.of(fitted_slab(write_site(tmp_path), day(40)))
    wanted = scenarios.dates_with(NO_CHANGE).p50 - timedelta(days=10)
    rh = climates_for(scenarios, wanted, Change(temperature=24))[24]
    assert scenarios.dates_with(Change(temperature=24, rh=rh)).p50 <= wanted
    assert scenarios.dates_with(Change(temperature=24, rh=rh + 2.5)).p50 > wanted


def test_rewetting_is_found_and_delays_the_date(tmp_path):
    plain = forecast_of(write_site(tmp_path / "plain", logger_table(last_rh=86)))
    wetted = forecast_of(write_site(tmp_path / "wetted", rewetted_table()))
    assert plain.wetted == []
    (wetted_on,) = wetted.wetted
    assert abs(wetted_on - day(31).date()) <= timedelta(days=2)
    assert wetted.dates.p50 > plain.dates.p90


def test_a_dry_probe_that_has_just_jumped_must_dry_again_for_weeks(tmp_path):
    """The day's mean hardly shows a jump in the last three readings, and would have the slab dry."""
    table = logger_table(last_rh=78)
    table.loc[table.index[-3:], "probe_RH"] = [96.0, 96.1, 95.9]
    forecast = forecast_of(write_site(tmp_path, table))
    assert forecast.wetted == [day(40).date()]
    assert forecast.dates.p10 > day(40 + 14).date()


def test_a_slab_in_damp_air_is_never_ready(tmp_path):
    table = logger_table(first_rh=98, last_rh=96)
    damp = table.assign(room_RH=table.room_RH + 43, fill_T=table.fill_T + 7)
    forecast = forecast_of(write_site(tmp_path, damp))
    assert forecast.dates.p50 is None
    assert forecast.never


def test_a_floor_with_no_readings_gets_a_wide_planning_estimate(tmp_path):
    write_site(tmp_path)
    (tmp_path / "exports" / "logger.csv").unlink()
    forecast = forecast_of(tmp_path, day(2))
    assert forecast.basis == "planning"
    assert len(forecast.assumed) == 2  # the room, and what lies below
    # The source's slab at 20 °C needs between its 68 and 142 days to reach 85 %.
    assert forecast.dates.p10 < day(100).date() < forecast.dates.p90
    assert forecast.dates.p90 - forecast.dates.p10 > timedelta(days=80)


def test_a_probe_near_a_pipe_gives_a_later_date_than_one_midway(tmp_path):
    table = logger_table(last_rh=86)
    table.loc[table.index > day(21), "probe_T"] += 4.5

    def forecast_at(pipe_distance_mm):
        probe = f"depth_mm = 32\npipe_distance_mm = {pipe_distance_mm}"
        zone = HEATING % ", started = 2025-01-22"
        return forecast_of(write_site(tmp_path / str(pipe_distance_mm), table, zone, probe))

    near = forecast_at(40)
    midway = forecast_at(150)
    assert (near.basis, midway.basis) == ("near_pipe", "probes")
    assert near.dates.p50 > midway.dates.p90


def test_a_slab_that_was_coated_wet_is_long_over_its_limit(tmp_path):
    zone = "cast = 2025-01-01\ncoated = 2025-01-30"
    forecast = forecast_of(write_site(tmp_path, logger_table(last_rh=94), zone))
    assert forecast.dates is None
    (unheated,) = forecast.after_coating
    assert unheated.peak_rh > 85
    assert unheated.days_over_limit > 100
