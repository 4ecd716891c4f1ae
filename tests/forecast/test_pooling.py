"""All zones of a mix are fitted together, so a few holes give a whole building its dates."""

import json
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from scipy.stats import norm

from slabwatch.analysis.ground.model import GroundModels
from slabwatch.forecast.forecasts import derive_forecast
from slabwatch.forecast.scenarios import NO_CHANGE, Change, Scenarios
from slabwatch.forecast.site_fit import fit_site
from slabwatch.models.fitting import Parameter
from slabwatch.models.gauss_newton import Gaussian, Problem, fit_together, log_evidence
from tests.helpers import readings_of
from validation.forecasts import building_scores

TODAY = datetime(2025, 3, 1, 12)
HEAD = """name = "Block"
timezone = "UTC"
materials.mix = { kind = "concrete", water_cement_ratio = 0.6 }
materials.other = { kind = "concrete", water_cement_ratio = 0.61 }
"""


def zone(name, cast="2025-01-01", mix="mix", keys=""):
    layers = f'layers = [{{ material = "{mix}", thickness_mm = 200 }}]'
    return f'[zones.{name}]\ncast = {cast}\ndrying = "both"\n{layers}\n{keys}\n'


def block(path, zones, holes=(), head=HEAD):
    path.mkdir(exist_ok=True)
    (path / "site.toml").write_text(head + zones)
    rows = "".join(f"2025-03-01,{name},40,{rh},20,borehole,2\n" for name, rh in holes)
    (path / "spot-readings.csv").write_text(
        "date,zone,depth_mm,rh,temperature,method,uncertainty_rh\n" + rows
    )
    return path


def fitted_slabs(path):
    return fit_site(*readings_of(path, TODAY), GroundModels()).slabs


def dates(path):
    return {name: Scenarios.of(slab).dates_with(NO_CHANGE) for name, slab in fitted_slabs(path).items()}


def linear_place(residuals):
    """A place with one parameter x = 0.8 u + 0.6 e, where all places share u and each has its own e."""
    parameters = [Parameter("x", 0.0, 1.0, additive=True)]
    return Problem(parameters, residuals, np.array([0]), np.array([[0.8]]), np.zeros(1))


def read_as_two(values):
    """The residual of a reading of 2 ± 1."""
    return np.array([values["x"] - 2])


def test_the_joint_fit_gives_the_analytic_posterior_of_a_linear_hierarchy():
    """Each x has the variance 1, and two have the covariance 0.64."""
    places = [linear_place(read_as_two), linear_place(lambda _: np.empty(0))]
    (read, unread), _ = fit_together(places, Gaussian(np.zeros(1), np.eye(1)), np.zeros(1))
    assert [read.best[0], read.covariance[0, 0]] == pytest.approx([1, 0.5], abs=1e-6)
    assert [unread.best[0], unread.covariance[0, 0]] == pytest.approx([0.64, 1 - 0.64**2 / 2], abs=1e-6)


def test_the_evidence_for_a_prior_is_the_normal_density_of_the_reading():
    def evidence(prior_mean, prior_variance):
        places = [linear_place(read_as_two)]
        prior = Gaussian(np.array([prior_mean]), np.eye(1) / prior_variance)
        _, posterior = fit_together(places, prior, prior.mean)
        return log_evidence(places, prior, posterior)

    # The reading is 0.8 u + 0.6 e + noise, so its variance is 0.64 var(u) + 1.36.
    expected = norm.logpdf(2, 0.8 * 3, np.sqrt(0.64 * 4 + 1.36)) - norm.logpdf(2, 0, np.sqrt(2))
    assert evidence(3.0, 4.0) - evidence(0.0, 1.0) == pytest.approx(expected, abs=1e-6)


def test_a_reading_moves_its_pour_and_its_mix_and_no_other_mix(tmp_path):
    zones = (
        zone("drilled") + zone("same_pour") + zone("same_mix", "2025-01-02") + zone("other_mix", mix="other")
    )
    wet = dates(block(tmp_path / "wet", zones, [("drilled", 92)]))
    dry = dates(block(tmp_path / "dry", zones, [("drilled", 87)]))
    moved_days = {name: (wet[name].p50 - dry[name].p50).days for name in wet}
    assert min(moved_days["drilled"], moved_days["same_pour"]) >= moved_days["same_mix"] > 20
    assert abs(moved_days["other_mix"]) < moved_days["same_mix"] / 4
    ranges = {name: dry[name].p90 - dry[name].p10 for name in dry}
    assert ranges["drilled"] < ranges["same_mix"] < ranges["other_mix"]


def test_dry_neighbours_give_a_date_but_no_verdict_and_teach_the_next_job(tmp_path, cli):
    site = block(tmp_path, "".join(map(zone, "abcd")), [("a", 88), ("b", 88)])
    cli("run", site, "--as-of", "2025-03-01T12:00")
    _, _, undrilled, its_twin = json.loads(cli("verdict", site, "--json").out)
    forecast = its_twin["forecast"]
    assert (its_twin["status"], forecast["basis"], forecast["pour_readings"]) == ("unknown", "pour", 2)
    assert undrilled["forecast"] == forecast
    assert "0 here, 2 more in its pour" in (site / "reports" / "floor.en.html").read_text()

    head = f'name = "Next"\ntimezone = "UTC"\n{cli("learn", site).out}'
    head += '[materials.plain]\nkind = "concrete"\nwater_cement_ratio = 0.6\n'
    next_job = dates(block(tmp_path / "next", zone("learned") + zone("plain", mix="plain"), head=head))
    this_job_p50 = date.fromisoformat(forecast["p50"])
    assert abs(next_job["learned"].p50 - this_job_p50) < abs(next_job["plain"].p50 - this_job_p50) / 2


def test_simulated_blocks_get_ready_near_their_dates():
    scores = []
    for seed in (1, 2, 3):
        scores += [ours for ours, _ in building_scores(seed, storeys=2, flats_each=3, stage=0.4)]
    errors, _, is_inside = np.transpose(scores)
    assert np.median(np.abs(errors)) < 0.25
    assert is_inside.mean() > 0.7


def test_a_screed_takes_a_day_or_two_for_each_millimetre_and_a_thick_one_more(tmp_path):
    def wait_days(mm):
        screed = f'[[events]]\nkind = "screed"\ndate = 2025-03-02\nthickness_mm = {mm}\n'
        room = "planned_climate = { temperature = 20, rh = 50 }"
        path = block(tmp_path / str(mm), zone("a", "2024-01-01", keys=room) + screed, [("a", 75)])
        return (dates(path)["a"].p50 - date(2025, 3, 2)).days

    days_for_30_mm = wait_days(30)
    assert 30 <= days_for_30_mm <= 60
    assert wait_days(50) > days_for_30_mm * 50 / 30


COOL_ROOM = "planned_climate = { temperature = 17, rh = 60 }\n"


@pytest.fixture(scope="module")
def wet_floors_p50(tmp_path_factory):
    site = block(tmp_path_factory.mktemp("no_deadline"), zone("a", keys=COOL_ROOM), [("a", 96)])
    return dates(site)["a"].p50


def wet_floors_forecast(path, deadline):
    site = block(path, zone("a", keys=f"{COOL_ROOM}deadline = {deadline}"), [("a", 96)])
    (forecast,) = derive_forecast(fitted_slabs(site)["a"]).zones
    return forecast


def test_a_distant_deadline_is_likely_and_needs_no_remedy(tmp_path, wet_floors_p50):
    forecast = wet_floors_forecast(tmp_path, deadline=wet_floors_p50 + timedelta(days=400))
    assert forecast.chance >= 0.75
    assert forecast.remedy is None


def test_a_deadline_just_before_the_date_gets_a_change_that_makes_it_likely(tmp_path, wet_floors_p50):
    deadline = wet_floors_p50 - timedelta(days=15)
    forecast = wet_floors_forecast(tmp_path, deadline)
    assert forecast.chance < 0.5
    assert forecast.remedy.chance >= 0.75
    assert forecast.remedy.dates.p50 <= deadline


def test_a_deadline_that_no_change_can_meet_gets_no_remedy(tmp_path):
    forecast = wet_floors_forecast(tmp_path, deadline=date(2025, 3, 5))
    assert forecast.chance == 0
    assert forecast.remedy is None


def test_before_casting_a_richer_mix_and_a_thinner_slab_are_sooner(tmp_path, cli):
    site = block(tmp_path, zone("a", "2025-04-01"))
    cli("run", site, "--as-of", "2025-03-01")

    def days_gained(*options):
        (answer,) = json.loads(cli("what-if", site, "--json", *options).out)
        return answer["what_ifs"][0]["days_gained"]

    assert days_gained("--water-cement-ratio", "0.45") > 10
    assert days_gained("--thickness", "160") > 10


def test_a_what_if_of_warmth_alone_tells_the_humidity_that_it_assumes(tmp_path):
    room = "planned_climate = { temperature = 20, rh = 50 }"
    scenarios = Scenarios.of(fitted_slabs(block(tmp_path, zone("a", keys=room)))["a"])
    warmer = scenarios.what_if(Change(temperature=25), scenarios.dates_with(NO_CHANGE))
    assert "38 %" in warmer.text["en"]  # 8.65 g/m³ over the 23.0 of saturation at 25 °C
