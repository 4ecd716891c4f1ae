"""No date rests on a fit that the area's own reading contradicts."""

from dataclasses import asdict
from datetime import datetime

import pytest

from slabwatch.analysis.ground.model import GroundModels
from slabwatch.dashboards.board import board
from slabwatch.forecast.dated_verdicts import with_forecasts
from slabwatch.forecast.forecasts import derive_forecast
from slabwatch.forecast.site_fit import fit_site
from slabwatch.languages.reasons import forecast_sentence, rounded_chance
from slabwatch.verdict.verdicts import derive_verdicts
from tests.helpers import readings_of

SITE = """name = "Block"
timezone = "Europe/Helsinki"
practice = "finland"
floors.deck = { drying = "both", layers = [{ material = "concrete", thickness_mm = 200 }] }
"""
NOW = datetime(2027, 1, 2, 12)


def verdict_among_dry_neighbours(path, *holes):
    """Return the verdict and the forecasts of area "a". Each of its holes is its RH at 40 and at 16 mm."""
    zones = ""
    rows = "date,zone,depth_mm,rh,temperature,method,uncertainty_rh,drilled\n"
    for name in "abcde":
        zones += f'zones.{name} = {{ floor = "deck", cast = 2026-06-08, covering = "parquet" }}\n'
        for deep_rh, shallow_rh in holes if name == "a" else [(79, 67)]:
            rows += f"2027-01-02,{name},40,{deep_rh},20,borehole,3,2026-12-29\n"
            rows += f"2027-01-02,{name},16,{shallow_rh},20,borehole,3,2026-12-29\n"
    (path / "site.toml").write_text(SITE + zones)
    (path / "spot-readings.csv").write_text(rows)
    site, readings = readings_of(path, NOW)
    forecasts = derive_forecast(fit_site(site, readings, GroundModels()).slabs["a"])
    verdicts = with_forecasts(site, derive_verdicts(site, readings, {}), forecasts, {}, NOW.date())
    return verdicts.zones[0], forecasts


@pytest.mark.parametrize(
    "holes", [[(96, 86)], [(96, 86), (79, 67)]], ids=["its only hole", "beside a dry hole"]
)
def test_an_area_far_wetter_than_its_fit_has_no_date_and_is_read_again_in_a_week(tmp_path, holes):
    verdict, forecasts = verdict_among_dry_neighbours(tmp_path, *holes)
    assert [verdict.forecast[key] for key in ("p10", "p50", "p90", "chance")] == [None] * 4
    assert verdict.visit_day == verdict.forecast["measure_again"] == "2027-01-09"
    assert "much wetter than the model can explain" in forecast_sentence(verdict.forecast)
    assert forecasts.curves.empty
    assert forecasts.of("a").after_coating == []

    neighbour = asdict(verdict) | {"zone": "b"}
    neighbour["forecast"] |= {"unexplained": False, "p50": "2027-01-03", "chance": 0.95}
    assert board([asdict(verdict), neighbour]).waits[0].chance is None


def test_an_area_that_is_only_a_little_wetter_than_its_neighbours_keeps_its_date(tmp_path):
    verdict, _ = verdict_among_dry_neighbours(tmp_path, (83, 71))
    assert verdict.status == "not_ready"
    assert verdict.forecast["p50"]


def test_a_chance_under_three_in_four_is_never_shown_as_75_percent():
    assert [rounded_chance(chance) for chance in (0.71, 0.73, 0.75, 0.77)] == [70, 70, 75, 75]
