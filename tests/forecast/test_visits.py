"""The next visit is proposed from the dates. Each zone here is a pour of its own. All days are in 2025."""

from datetime import date

import pytest

from slabwatch.config.reading import load_site
from slabwatch.verdict.drilling import Visit, next_visit

CAST = {"a": "2025-01-01", "b": "2025-01-02", "c": "2025-01-03"}
TODAY = date(2025, 3, 1)
# Each is p10, p50 and p90. A quarter of the way from p50 to p90 is 12 April, 17 April and 16 June.
NARROW = ("04-01", "04-10", "04-18")
NARROW_AND_LATER = ("04-05", "04-15", "04-23")
VAGUE = ("04-25", "06-01", "08-01")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    text = 'name = "Block"\ntimezone = "UTC"\n'
    layers = '[{ material = "concrete", thickness_mm = 200, water_cement_ratio = 0.6 }]'
    for zone, cast in CAST.items():
        text += f'[zones.{zone}]\ncast = {cast}\ndrying = "both"\nlayers = {layers}\n'
    folder = tmp_path_factory.mktemp("block")
    (folder / "site.toml").write_text(text)
    return load_site(folder)


def waiting(zone, days, basis="pour", due=False, deadline=None, last_drilled=None):
    """Return the published verdict of a zone that is not ready."""
    p10, p50, p90 = (f"2025-{day}" for day in days)
    return {
        "zone": zone,
        "status": "not_ready",
        "holes": [1],
        "is_measured": True,
        "may_be_released": False,
        "deadline": deadline,
        "last_drilled": last_drilled,
        "forecast": {"p10": p10, "p50": p50, "p90": p90, "due": due, "basis": basis},
    }


def test_pours_of_one_week_share_a_visit_which_also_pins_a_vague_date_down(site):
    verdicts = [waiting("a", NARROW), waiting("b", NARROW_AND_LATER), waiting("c", VAGUE)]
    visit = next_visit(site, verdicts, TODAY)
    assert visit == Visit(date(2025, 4, 17), to_release=["a", "b"], to_pin_down=["c"])


@pytest.mark.parametrize("today", [TODAY, date(2025, 4, 24)], ids=["long before", "the day before"])
def test_a_vague_date_is_pinned_down_at_its_p10(site, today):
    visit = next_visit(site, [waiting("c", VAGUE)], today)
    assert visit == Visit(date(2025, 4, 25), to_release=[], to_pin_down=["c"])


def test_a_hole_to_pin_a_date_down_does_not_follow_close_on_another(site):
    visit = next_visit(site, [waiting("c", VAGUE, last_drilled="2025-04-10")], TODAY)
    assert visit == Visit(date(2025, 6, 16), to_release=["c"], to_pin_down=[])


def test_an_unread_mix_is_drilled_two_thirds_of_the_way_to_its_p10(site):
    """From casting to p10 is 120 days, and two thirds of that is 80."""
    visit = next_visit(site, [waiting("c", ("05-03", "06-01", "08-01"), basis="planning")], TODAY)
    assert visit == Visit(date(2025, 3, 24), to_release=[], to_pin_down=["c"])


def test_a_wet_place_is_not_drilled_again_within_a_week(site):
    visit = next_visit(site, [waiting("a", NARROW, last_drilled="2025-04-09")], TODAY)
    assert visit == Visit(date(2025, 4, 16), to_release=["a"], to_pin_down=[])


@pytest.mark.parametrize(
    ("deadline", "day"),
    [("2025-04-14", date(2025, 4, 11)), ("2025-04-05", date(2025, 4, 12))],
    ids=["within reach", "out of reach"],
)
def test_a_deadline_brings_the_visit_forward_only_if_it_is_within_reach(site, deadline, day):
    visit = next_visit(site, [waiting("a", NARROW, deadline=deadline)], TODAY)
    assert visit == Visit(day, to_release=["a"], to_pin_down=[])


def test_a_floor_that_the_model_has_dry_is_drilled_today(site):
    visit = next_visit(site, [waiting("a", ("03-02", "03-02", "06-01"), due=True)], TODAY)
    assert visit == Visit(TODAY, to_release=["a"], to_pin_down=[])
