import json
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from scipy.stats import norm

from slabwatch.analysis.ground.model import GroundModels
from slabwatch.forecast.forecasts import completed, derive_forecast
from slabwatch.forecast.scenarios import Change, Scenarios
from slabwatch.forecast.site_fit import fit_site
from slabwatch.models.fitting import Parameter
from slabwatch.models.gauss_newton import Gaussian, Problem, fit_together, log_evidence
from slabwatch.verdict.drilling import next_visit
from tests.forecast.test_forecasts import forecast
from tests.helpers import day, logger_table, readings_of, write_site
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


def scenarios(path):
    fit = fit_site(*readings_of(path, TODAY), GroundModels())
    return {name: Scenarios.of(one) for name, one in fit.slabs.items()}, fit


def dates(path):
    return {name: one.dates(one.ready_s(Change())) for name, one in scenarios(path)[0].items()}


def test_the_joint_fit_gives_the_analytic_posterior_of_a_linear_hierarchy():
    # x = 0.8 u + 0.6 e for two places, so var 1 and covariance 0.64. The first is read as 2 ± 1.
    problems = [
        Problem(
            [Parameter("x", 0.0, 1.0, additive=True)], misfit, np.array([0]), np.array([[0.8]]), np.zeros(1)
        )
        for misfit in (lambda values: np.array([values["x"] - 2]), lambda _: np.empty(0))
    ]
    (read, unread), _ = fit_together(problems, Gaussian(np.zeros(1), np.eye(1)), np.zeros(1))
    found = [read.best[0], read.covariance[0, 0], unread.best[0], unread.covariance[0, 0]]
    assert found == pytest.approx([1, 0.5, 0.64, 1 - 0.64**2 / 2], abs=1e-6)


def test_the_evidence_for_a_prior_is_the_normal_density_of_the_reading():
    def evidence(prior_mean, prior_variance):
        parameters = [Parameter("x", 0.0, 1.0, additive=True)]
        problem = Problem(
            parameters,
            lambda values: np.array([values["x"] - 2]),
            np.array([0]),
            np.array([[0.8]]),
            np.zeros(1),
        )
        prior = Gaussian(np.array([prior_mean]), np.eye(1) / prior_variance)
        return log_evidence([problem], prior, fit_together([problem], prior, prior.mean)[1])

    # The reading is 0.8 u + 0.6 e + noise, so its variance is 0.64 var(u) + 1.36.
    expected = norm.logpdf(2, 0.8 * 3, np.sqrt(0.64 * 4 + 1.36)) - norm.logpdf(2, 0, np.sqrt(2))
    assert evidence(3.0, 4.0) - evidence(0.0, 1.0) == pytest.approx(expected, abs=1e-6)


def test_a_reading_moves_its_pour_and_its_mix_and_no_other_mix(tmp_path):
    zones = zone("a") + zone("b") + zone("c", "2025-01-02") + zone("d", mix="other")
    wet, dry = (dates(block(tmp_path / str(rh), zones, [("a", rh)])) for rh in (92, 87))
    moved = {name: (wet[name].p50 - dry[name].p50).days for name in wet}
    assert min(moved["a"], moved["b"]) >= moved["c"] > 20
    assert abs(moved["d"]) < moved["c"] / 4
    widths = [dry[name].p90 - dry[name].p10 for name in "acd"]
    assert widths == sorted(widths)


def test_dry_neighbours_give_a_date_and_never_a_verdict(tmp_path, cli):
    site = block(tmp_path, "".join(map(zone, "abcd")), [("a", 88), ("b", 88)])
    cli("run", site, "--as-of", "2025-03-01T12:00")
    *_, c, d = json.loads(cli("verdict", site, "--json").out)
    assert (d["status"], d["forecast"]["basis"], d["forecast"]["pour_readings"]) == ("unknown", "pour", 2)
    assert c["forecast"] == d["forecast"]
    page = (site / "reports" / "floor.en.html").read_text()
    assert "0 here, 2 more in its pour" in page

    learned = cli("learn", site).out
    head = f'name = "Next"\ntimezone = "UTC"\n{learned}'
    head += '[materials.plain]\nkind = "concrete"\nwater_cement_ratio = 0.6\n'
    found = dates(block(tmp_path / "next", zone("a") + zone("b", mix="plain"), head=head))
    known = date.fromisoformat(d["forecast"]["p50"])
    assert abs(found["a"].p50 - known) < abs(found["b"].p50 - known) / 2


def test_simulated_blocks_get_ready_near_their_dates():
    errors, _, inside = np.transpose(
        [ours for seed in (1, 2, 3) for ours, _ in building_scores(seed, 2, 3, 0.4)]
    )
    assert (np.median(np.abs(errors)) < 0.35, inside.mean() > 0.5) == (True, True)


def test_a_screed_takes_about_a_day_for_each_millimetre_and_wets_what_is_under_it(tmp_path):
    def waits_days(mm):
        screed = f'[[events]]\nkind = "screed"\ndate = 2025-03-02\nthickness_mm = {mm}\n'
        room = "planned_climate = { temperature = 20, rh = 50 }"
        path = block(tmp_path / str(mm), zone("a", "2024-01-01", keys=room) + screed, [("a", 75)])
        return (dates(path)["a"].p50 - date(2025, 3, 2)).days

    thin, thick = waits_days(30), waits_days(50)
    assert 15 <= thin <= 60
    assert thick > thin * 50 / 30


@pytest.mark.parametrize(("days", "outcome"), [(400, "likely"), (-15, "remedy"), (-5000, "nothing")])
def test_a_deadline_has_a_chance_and_the_mildest_change_that_meets_it(tmp_path, days, outcome):
    room = "planned_climate = { temperature = 17, rh = 60 }\n"
    plain = dates(block(tmp_path / "plain", zone("a", keys=room), [("a", 96)]))["a"]
    deadline = max(plain.p50 + timedelta(days), date(2025, 3, 5))
    _, fit = scenarios(block(tmp_path / "due", zone("a", keys=f"{room}deadline = {deadline}"), [("a", 96)]))
    (found,) = completed(derive_forecast(fit.slabs["a"]), fit).zones
    assert (found.chance >= 0.75, bool(found.remedy)) == (outcome == "likely", outcome == "remedy")
    assert not found.remedy or (found.remedy.chance >= 0.75 and found.remedy.dates.p50 <= deadline)


def test_before_casting_a_richer_mix_and_a_thinner_slab_are_sooner(tmp_path, cli):
    site = block(tmp_path, zone("a", "2025-04-01"))
    cli("run", site, "--as-of", "2025-03-01")
    for asked in (["--water-cement-ratio", "0.45"], ["--thickness", "160"]):
        assert json.loads(cli("what-if", site, "--json", *asked).out)[0]["what_ifs"][0]["days_gained"] > 10


def test_a_probe_that_has_just_jumped_is_not_expected_ready_tomorrow(tmp_path):
    table = logger_table(last_rh=78)
    table.loc[table.index[-3:], "probe_RH"] = [96.0, 96.1, 95.9]
    found = forecast(write_site(tmp_path, table))
    assert not found.dates or found.dates.p50 > day(47).date()


def test_a_what_if_of_warmth_alone_tells_the_humidity_that_it_assumes(tmp_path):
    room = "planned_climate = { temperature = 20, rh = 50 }"
    own = scenarios(block(tmp_path, zone("a", keys=room)))[0]["a"]
    # 8.65 g/m³ over the 23.0 of saturation at 25 °C.
    assert "38 %" in own.what_if(Change(temperature=25), own.dates(own.ready_s(Change()))).text["en"]


def test_a_visit_pins_a_vague_date_down_and_releases_the_pours_of_one_week_together(tmp_path):
    casts = {"a": "2025-01-01", "b": "2025-01-02", "c": "2025-01-03"}
    site, _ = readings_of(block(tmp_path, "".join(zone(*one) for one in casts.items())), TODAY)

    def proposed(deadline=None, due=False, drilled=None, basis="pour", today=TODAY, **ranges):
        waiting = {"holes": [1], "status": "not_ready", "is_measured": True, "may_be_released": False}
        waiting |= {"deadline": deadline, "last_drilled": drilled}
        verdicts = [
            waiting
            | {
                "zone": name,
                "forecast": dict(
                    zip(("p10", "p50", "p90"), (f"2025-{one}" for one in own.split()), strict=True),
                    due=due,
                    basis=basis,
                ),
            }
            for name, own in ranges.items()
        ]
        return tuple(next_visit(site, verdicts, today.date()))

    a, b, c = "04-01 04-10 04-18", "04-05 04-15 04-23", "04-25 06-01 08-01"
    assert proposed(a=a, b=b, c=c) == (date(2025, 4, 17), ["a", "b"], ["c"])
    assert proposed(c=c) == (date(2025, 4, 25), [], ["c"])
    # The hole stays proposed as its day comes near, but does not follow close on another.
    assert proposed(today=datetime(2025, 4, 24), c=c) == (date(2025, 4, 25), [], ["c"])
    assert proposed(drilled="2025-04-10", c=c) == (date(2025, 6, 16), ["c"], [])
    # From casting to p10 is 120 days, and two thirds of that is 80.
    assert proposed(basis="planning", c="05-03 06-01 08-01") == (date(2025, 3, 24), [], ["c"])
    assert proposed(drilled="2025-04-09", a=a) == (date(2025, 4, 16), ["a"], [])
    assert proposed("2025-04-14", a=a) == (date(2025, 4, 11), ["a"], [])
    assert proposed("2025-04-05", a=a) == (date(2025, 4, 12), ["a"], [])
    assert proposed(due=True, a="03-02 03-02 06-01") == (TODAY.date(), ["a"], [])
