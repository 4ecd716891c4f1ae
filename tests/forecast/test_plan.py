"""The site's plan moves the dates, and the forecasts that were kept are scored."""

import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

import slabwatch
from slabwatch.analysis.plan import planned_air
from slabwatch.arrays import to_seconds
from slabwatch.config.events import Event
from slabwatch.config.reading import load_site
from slabwatch.forecast.coating import highest_rh
from slabwatch.models.transport.solver import Boundary
from tests.forecast.logged_floor import HEATING, forecast_of, rewetted_table
from tests.helpers import day, logger_table, write_site

WEEK = timedelta(days=7)


def event(kind, days, keys=""):
    return f'[[events]]\nkind = "{kind}"\ndate = {day(days):%Y-%m-%d}\n{keys}\n'


@pytest.mark.parametrize(
    ("keys", "known_day", "celsius", "rh"),
    [
        ({"kind": "closed"}, 0, [10, 10, 10], [95, 80, 80]),
        # Saturated air holds 9.39 g/m³ at 10 °C, and 17.27 at 20 °C.
        ({"kind": "heating", "until": day(20)}, 0, [10, 20, 10], [80, 43.5, 80]),
        ({"kind": "heating", "temperature": 5}, 0, [10, 10, 10], [80, 80, 80]),
        ({"kind": "heating"}, 12, [10, 10, 10], [80, 80, 80]),
        ({"kind": "dehumidifier", "rh": 30}, 0, [10, 10, 10], [80, 30, 30]),
        ({"kind": "climate", "temperature": 18, "rh": 90}, 0, [10, 18, 18], [80, 90, 90]),
    ],
)
def test_an_event_changes_the_air_while_it_runs(keys, known_day, celsius, rh):
    times_s = to_seconds([day(5), day(15), day(25)])
    air = planned_air(Boundary(10, 80), times_s, [Event(date=day(10), **keys)], to_seconds(day(known_day)))
    assert np.array([air.temperature, air.rh]) == pytest.approx(np.array([celsius, rh]), abs=0.1)


def test_the_air_gets_damp_again_when_a_running_dehumidifier_stops():
    running = Event(kind="dehumidifier", date=day(1), until=day(20))
    air = planned_air(Boundary(20, 35), to_seconds([day(15), day(25)]), [running], to_seconds(day(10)))
    assert list(air.rh) == [35, 65]


def test_coming_events_move_the_date(tmp_path):
    def dates(rest):
        return forecast_of(write_site(tmp_path, rest=rest)).dates

    plain = dates("")
    assert dates(event("dehumidifier", 45, "rh = 25")).p50 < plain.p50 - WEEK
    assert dates(event("screed", 50)).p50 > plain.p50 + WEEK
    assert dates(event("closed", 70)).p50 > plain.p50 + 2 * WEEK
    assert dates(event("water", 200)).p10 >= day(207).date()
    assert dates(event("water", -5)) == plain  # before casting


def test_a_spill_in_the_plan_explains_the_rise(tmp_path):
    table = rewetted_table()
    assert forecast_of(write_site(tmp_path, table)).wetted
    assert forecast_of(write_site(tmp_path, table, rest=event("water", 29))).wetted == []


def test_a_cold_slab_must_first_be_warmed(tmp_path):
    table = logger_table(last_rh=74)
    cold = table.assign(room_T=table.room_T - 10, probe_T=table.probe_T - 10)
    unplanned = forecast_of(write_site(tmp_path, cold))
    assert unplanned.tempered
    assert unplanned.dates.p50 == day(50).date()  # ten days on

    planned = forecast_of(write_site(tmp_path, cold, rest=event("heating", 60)))
    assert not planned.tempered
    assert day(67).date() <= planned.dates.p50 <= day(70).date()  # once it has settled for a week


def test_a_richer_mix_is_planned_to_dry_sooner_and_slag_later(tmp_path):
    def planned(keys):
        (tmp_path / "site.toml").write_text(
            'name = "Plan"\ntimezone = "UTC"\n[zones.floor]\ncast = 2025-01-01\n'
            f'layers = [{{ material = "concrete", thickness_mm = 80, {keys} }}]'
        )
        return forecast_of(tmp_path, day(1)).dates.p50

    rich, middling, lean = [planned(f"water_cement_ratio = {ratio}") for ratio in (0.4, 0.5, 0.7)]
    assert rich + WEEK < middling < lean - WEEK
    assert planned('water_cement_ratio = 0.7, cement = "CEM III/A"') > lean + WEEK


def test_a_heated_slabs_peak_that_the_sources_doubt_is_told_in_words(tmp_path):
    heated = forecast_of(write_site(tmp_path, zone=HEATING % "")).after_coating[0]
    assert heated.highest_rh == pytest.approx(min(heated.peak_rh + 16, 100), abs=0.6)
    within_limit = replace(heated, peak_rh=84, highest_rh=100)
    assert "may still be passed" in within_limit.sentence()
    assert "100" not in within_limit.sentence()


@pytest.mark.parametrize(
    ("peak_rh", "on_ground", "highest"), [(70, True, 86), (70, False, 77), (90, True, 100)]
)
def test_the_published_slabs_are_16_points_wetter_on_the_ground_and_7_over_a_pipe(
    peak_rh, on_ground, highest
):
    assert highest_rh(peak_rh, on_ground) == highest


@pytest.mark.parametrize(
    ("mistyped", "cure"),
    [
        (event("heatng", 3), 'Did you mean "heating"'),
        (event("water", 3, "rh = 40"), "takes no rh"),
        (event("climate", 3), "temperature, its rh"),
        (event("heating", 3, "until = 2025-01-02"), "until must come after"),
        (event("screed", 3, 'zone = "flor"'), "events[1].zone"),
    ],
)
def test_a_mistyped_event_is_refused_with_its_cure(tmp_path, mistyped, cure):
    with pytest.raises(slabwatch.SlabwatchError) as refusal:
        load_site(write_site(tmp_path, rest=mistyped))
    assert cure in str(refusal.value)


def test_a_what_if_gives_the_same_date_as_that_event_in_the_plan(tmp_path, cli):
    slabwatch.run(write_site(tmp_path), day(40))
    (answer,) = json.loads(cli("what-if", tmp_path, "--event", "screed", "2025-02-20", "--json").out)
    (verdict,) = slabwatch.run(write_site(tmp_path, rest=event("screed", 50)), day(40)).verdicts()
    assert answer["what_ifs"][0]["dates"]["p50"] == verdict["forecast"]["p50"]
    assert "In the plan: levelling screed on 20 Feb 2025." in (tmp_path / "reports/floor.en.html").read_text()
    assert cli("what-if", tmp_path, "--event", "screed", "2025-01-20").status == 2


def test_kept_forecasts_are_scored_by_the_day_of_readiness_though_no_run_was_made_then(tmp_path, cli):
    """The probe falls 0.175 points a day from 97 %. Its third day back passes 82 % on day 88.2."""
    site = write_site(tmp_path / "a", logger_table(days=120, last_rh=76))
    foreseen = []
    for today in (day(40), day(70)):
        (verdict,) = slabwatch.run(site, today).verdicts()
        foreseen.append(date.fromisoformat(verdict["forecast"]["p50"]))
    assert slabwatch.open_site(site).table("forecast-scores").empty
    assert cli("run", tmp_path, "--as-of", day(110).isoformat()).status == 0
    scores = slabwatch.open_site(site).table("forecast-scores")
    assert (set(scores.ready), list(scores.wait_days)) == ({"2025-03-31"}, [49, 19])
    assert list(scores.error_days) == [(p50 - day(89).date()).days for p50 in foreseen]
    assert "The slab turned ready on 31 Mar 2025." in (site / "reports/floor.en.html").read_text()
    assert "All real slabs" in (tmp_path / "reports/index.html").read_text()
