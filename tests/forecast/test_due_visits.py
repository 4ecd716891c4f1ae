"""A visit waits until its readings would count, and keeps its day while nobody makes it.

All days are in 2025, and the clock starts on 1 June. The slab is 80 mm, and is judged at 32 mm.
"""

from datetime import date, timedelta

import pytest

from slabwatch.config.reading import load_site
from slabwatch.forecast.due_visits import visit_as_due
from slabwatch.verdict.drill_depths import drill_depth_words
from slabwatch.verdict.drilling import next_visit
from tests.web.job import BLOCK, HEAD, Job, text_of


def event(kind, day, more=""):
    return f'\n[[events]]\nkind = "{kind}"\ndate = 2025-{day}\n{more}\n'


def practice(name):
    return HEAD.replace("[zones.floor]", f'[zones.floor]\npractice = "{name}"')


def visit_after(job, days):
    """Let some days pass, run the site, and return its next visit."""
    job.wait(days=days)
    job.describe(job.description + "\n")
    verdicts = job.run()
    return next_visit(load_site(job.path), verdicts, job.now.date())


WAITS = {
    "a spill": (HEAD + event("water", "05-30"), "06-06"),
    "a spill in the afternoon": (HEAD + event("water", "05-30T14:00:00"), "06-07"),
    "a planned screed": (HEAD + event("screed", "07-01"), "07-08"),
    "the casting": (HEAD.replace("2025-01-01", "2025-05-31"), "06-07"),
    "heating before the hole has settled": (
        HEAD + "heating = { pipe_spacing_mm = 300, pipe_depth_mm = 40, started = 2025-06-02 }\n",
        "06-09",
    ),
    "not heating that comes later": (
        HEAD + "heating = { pipe_spacing_mm = 300, pipe_depth_mm = 40, started = 2025-06-03 }\n",
        "06-01",
    ),
    "96 hours after a dryer": (
        practice("bs-8203") + event("dehumidifier", "05-01", "until = 2025-06-10"),
        "06-14",
    ),
}


@pytest.mark.parametrize(("description", "day"), WAITS.values(), ids=WAITS)
def test_a_visit_waits_for_whatever_would_void_its_readings(tmp_path, description, day):
    with Job(tmp_path, description) as job:
        assert str(visit_after(job, 0).day) == f"2025-{day}"


def test_a_slab_that_is_not_cast_has_no_visit(tmp_path):
    with Job(tmp_path, HEAD.replace("2025-01-01", "2025-07-01")) as job:
        assert visit_after(job, 0) is None


def test_a_spill_on_one_flat_does_not_hold_up_its_pour(tmp_path):
    """Without the spill, the two that vouch for the six would be flats 2 and 5."""
    with Job(tmp_path, BLOCK + event("water", "05-30", 'zones = ["flat 2"]')) as job:
        visit = visit_after(job, 0)
        assert (visit.day, visit.to_release) == (date(2025, 6, 1), ["flat 3", "flat 5"])
        after_its_week = visit._replace(to_release=["flat 2", "flat 3", "flat 5"])
        assert visit_after(job, 10) == after_its_week
        wetted = job.verdicts[1]
        assert [reason["code"] for reason in wetted["reasons"]] == ["no_reading", "wetted"]


def test_an_overdue_visit_keeps_its_day_until_it_is_made(tmp_path):
    with Job(tmp_path, HEAD) as job:
        assert [visit_after(job, days).day for days in (0, 1)] == [date(2025, 6, 1)] * 2
        assert "The visit was due on 1 Jun 2025, 1 day ago." in text_of(job.client.get("drill").text)
        assert visit_after(job, 20).day == date(2025, 6, 1)
        job.hole(80, "hall", reason="")  # on 22 June. It counts for 14 days
        assert visit_after(job, 0) is None
        assert [visit_after(job, days).day for days in (15, 10)] == [date(2025, 7, 6)] * 2


def nightly_visits(site, basis, status, dates, first_night, nights):
    """Return the day that each night's run proposes, from a model whose own dates stand still."""
    past = {}
    proposed = []
    for night in range(nights):
        today = first_night + timedelta(days=night)
        clipped = [str(max(day, today + timedelta(days=1))) for day in dates]
        forecast = dict(zip(("p10", "p50", "p90"), clipped, strict=True), basis=basis)
        verdict = {"zone": "floor", "status": status, "is_measured": False, "forecast": forecast}
        proposed.append(visit_as_due(site, [verdict], past, today).day)
        past[today] = {"floor": forecast}
    return proposed


@pytest.fixture
def site(tmp_path):
    (tmp_path / "site.toml").write_text(HEAD)
    return load_site(tmp_path)


NARROW = (date(2025, 4, 1), date(2025, 4, 10), date(2025, 4, 18))  # to be drilled on 12 April


@pytest.mark.parametrize("status", ["unknown", "not_ready"])
def test_a_visit_falls_due_when_the_model_has_the_floor_dry_and_then_stays(site, status):
    proposed = nightly_visits(site, "pour", status, NARROW, date(2025, 4, 1), 60)
    assert proposed == [date(2025, 4, 12)] * 8 + [date(2025, 4, 9)] * 52


def test_an_overdue_hole_to_pin_a_date_down_keeps_its_day(site):
    vague = (date(2025, 4, 25), date(2025, 7, 1), date(2025, 9, 1))
    assert set(nightly_visits(site, "pour", "unknown", vague, date(2025, 4, 20), 50)) == {date(2025, 4, 25)}


def test_a_visit_is_not_overdue_while_the_probes_read_wet(site):
    proposed = nightly_visits(site, "probes", "not_ready", NARROW, date(2025, 4, 1), 30)
    assert proposed[-1] == date(2025, 5, 1)


def test_a_visit_that_fell_due_between_two_runs_has_the_day_that_the_first_proposed(site):
    kept = dict(zip(("p10", "p50", "p90"), map(str, NARROW), strict=True), basis="pour")
    verdict = {"zone": "floor", "status": "unknown", "forecast": None}
    visit = visit_as_due(site, [verdict], {date(2025, 3, 1): {"floor": kept}}, date(2025, 6, 1))
    assert visit.day == date(2025, 4, 12)


@pytest.mark.parametrize(
    ("depth_mm", "metric", "us"),
    [
        (9.6, "10 mm", "7/16 in"),  # 0.378 in
        (6.4, "7 mm", "5/16 in"),  # 0.252 in
        (0.4 * 80, "32 mm", "1 5/16 in"),  # 1.260 in
        (0.4 * 4 * 25.4, "41 mm", "1 5/8 in"),
        (0.4 * 5 * 25.4, "51 mm", "2 in"),
    ],
)
def test_a_depth_is_rounded_to_the_wetter_side_to_one_that_a_drill_can_make(depth_mm, metric, us):
    depth = drill_depth_words(depth_mm)
    assert (depth["en"], depth["en-US"].replace("\N{NO-BREAK SPACE}", " ")) == (metric, us)
