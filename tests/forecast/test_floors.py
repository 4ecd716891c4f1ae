"""Every kind of floor gets a sound date, and says what it rests on."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from pypdf import PdfReader

import slabwatch
from slabwatch.arrays import DAY_S, to_seconds
from slabwatch.editing.build_ups import FLOORS
from slabwatch.forecast.scenarios import NO_CHANGE
from slabwatch.languages.reasons import forecast_sentence
from slabwatch.models.air.vapour import vapour_content
from tests.forecast.floors import Floor, any_floor, broken_relations, from_form
from validation import measurements

ROOM = {"temperature": 20, "rh": 50}
MIDWINTER = datetime(2027, 1, 22)
MIDSUMMER = datetime(2027, 7, 22)


def layer(material):
    if material == "O27":  # a hollow-core slab has its own thickness
        return {"material": material}
    usual_mm = {"pe-foil": 0.2, "steel-deck": 1, "gypsum-board": 13, "screed": 50}
    return {"material": material, "thickness_mm": usual_mm.get(material, 100)}


def floor_of(*materials, timezone="UTC", **keys):
    return Floor(timezone, {"cast": date(2026, 3, 2), "layers": list(map(layer, materials)), **keys})


def published_forecast(floor, folder):
    as_of = datetime.combine(floor.today + timedelta(days=1), datetime.min.time())
    (verdict,) = slabwatch.run(floor.write(folder), as_of).verdicts()
    return verdict["forecast"]


@pytest.mark.parametrize(("seed", "kind"), [*enumerate(FLOORS), (7, "steel_deck")])
def test_a_sample_of_all_floors_keeps_the_relations_between_dates(kind, seed):
    assert broken_relations(any_floor(kind, seed)) == []


@pytest.mark.parametrize(
    ("materials", "keys", "underneath"),
    [
        (["concrete"], {}, "room"),
        (["concrete", "steel-deck"], {}, "room"),
        (["concrete", "O27"], {"drying": "both"}, "room"),
        (["concrete", "O27", "eps"], {"drying": "both"}, "crawl_space"),
        (["concrete", "mineral-wool", "gypsum-board"], {}, "crawl_space"),
        (["screed", "eps", "pe-foil"], {}, "room"),
        (["screed", "eps", "concrete"], {}, "room"),
        (["concrete", "eps"], {}, "ground"),
        (["concrete", "pe-foil"], {"drying": "both"}, "ground"),
        (["concrete", "pe-foil", "gravel"], {}, "ground"),
        (["concrete", "eps"], {"underneath": "garage"}, "garage"),
    ],
)
def test_the_layers_tell_what_lies_under_the_floor(materials, keys, underneath):
    assert floor_of(*materials, **keys).site.underneath("floor") == underneath


def test_only_a_stated_underside_changes_the_verdicts_rules():
    assert not floor_of("concrete", "steel-deck").site.over_air("floor")
    assert floor_of("concrete", "steel-deck", underneath="room").site.over_air("floor")
    assert not floor_of("concrete", drying="both", underneath="ground").site.dries_both_ways("floor")


def test_air_under_a_floor_on_gravel_is_refused():
    with pytest.raises(slabwatch.SlabwatchError, match=r"zones\.floor\.underneath.*lies on the ground"):
        floor_of("concrete", "eps", "gravel", underneath="room").scenarios()


@pytest.mark.parametrize(("drying", "underneath"), [("both", "room"), ("up", "ground")])
def test_a_foundation_alone_does_not_put_a_bare_slab_on_wet_soil(drying, underneath):
    floor = replace(floor_of("concrete", drying=drying), more_tables={"foundation": {"soil": "clay"}})
    assert floor.site.underneath("floor") == underneath
    assert floor.wait() < 2 * floor_of("concrete").wait()


def slab_celsius(floor, times):
    scenarios = floor.scenarios()
    coming = scenarios.coming(scenarios.places[0], NO_CHANGE)
    return np.interp(to_seconds(times), coming.times_s, np.median(coming.celsius[:, :, 0], axis=0))


def test_an_uninsulated_slab_warms_its_ground():
    """Till takes q = ΔT·√(λc/πt): 8 K × 1876 / √(π × 120 days) = 2.6 W/m², or 0.4 K behind 0.15 m²K/W."""
    floor = floor_of("concrete", "pe-foil", "till", planned_climate=ROOM)
    cast = datetime(2026, 3, 2)
    early_k, late_k = 20 - slab_celsius(floor, [cast + timedelta(days=10), cast + timedelta(days=120)])
    assert early_k > 1.0
    assert late_k == pytest.approx(0.45, abs=0.2)


def test_a_deck_over_outdoor_air_follows_the_seasons():
    """40 mm down, 0.154 of the 0.229 m²K/W between 20 °C and the outdoors lies above: 0.67 of the drop."""
    floor = floor_of("concrete", timezone="Europe/Helsinki", underneath="outdoor", planned_climate=ROOM)
    expected = [20 - 0.67 * (20 - outdoors) for outdoors in (-5.5, 17.5)]
    assert slab_celsius(floor, [MIDWINTER, MIDSUMMER]) == pytest.approx(expected, abs=1)


def test_a_room_under_a_deck_is_heated_when_the_room_above_is():
    floor = floor_of("concrete", "steel-deck").with_event("heating", 30)
    assert slab_celsius(floor, [datetime(2026, 3, 20), MIDWINTER]) == pytest.approx([10, 20], abs=0.5)


@pytest.mark.parametrize(
    ("materials", "climate", "cause", "cure"),
    [
        (["concrete"], {"temperature": 20, "rh": 90}, "room", "dehumidifier"),
        # 80 % at 8 °C is 86 % once the slab is at 20 °C.
        (["concrete"], {"temperature": 8, "rh": 80}, "cold", "Heat the room"),
        (["concrete", "eps", "gravel"], {"temperature": 20, "rh": 88}, "room", "dehumidifier"),
        (["concrete", "gravel"], ROOM, "below", "moisture barrier"),
    ],
)
def test_never_comes_with_its_cause_and_its_cure(tmp_path, materials, climate, cause, cure):
    forecast = published_forecast(floor_of(*materials, planned_climate=climate), tmp_path)
    assert (forecast["p50"], forecast["never"], forecast["never_cause"]) == (None, True, cause)
    assert forecast["tends_to_rh"] > forecast["needs_rh"] == 83
    assert cure in forecast_sentence(forecast)


def test_a_slab_between_two_rooms_tends_to_their_rh():
    scenarios = floor_of("concrete", planned_climate={"temperature": 20, "rh": 90}).scenarios()
    assert scenarios.never(scenarios.places[0]).tends_to_rh == pytest.approx(90, abs=0.2)


def test_a_bare_deck_over_a_cold_winter_is_said_to_be_cold(tmp_path):
    floor = from_form("steel_deck", "Europe/Helsinki", date(2026, 11, 2), underneath="outdoor")
    assert "heat that space or insulate" in forecast_sentence(published_forecast(floor, tmp_path))


def test_a_very_thick_slab_is_slow_but_not_never(tmp_path):
    forecast = published_forecast(floor_of("concrete", planned_climate=ROOM).thicker(500), tmp_path)
    assert (forecast["p50"], forecast["never"]) == (None, False)
    assert "never" not in forecast_sentence(forecast)


def test_readings_that_have_not_fallen_give_a_day_to_measure_again_and_no_never(tmp_path):
    site = floor_of("concrete", "eps", planned_climate=ROOM).write(tmp_path)
    rows = "".join(f"2026-{month}-01,floor,40,98.5,20,borehole,2\n" for month in ("05", "06", "07"))
    header = "date,zone,depth_mm,rh,temperature,method,uncertainty_rh\n"
    (site / "spot-readings.csv").write_text(header + rows)
    (verdict,) = slabwatch.run(site, datetime(2026, 7, 2)).verdicts()
    forecast = verdict["forecast"]
    assert (forecast["never"], forecast["slow_start"]) == (False, True)
    assert forecast["measure_again"] == "2026-08-12"  # six weeks on
    assert "Measure again around 12 Aug 2026" in (site / "reports/floor.en.html").read_text()


@pytest.mark.parametrize("day", [0, 50, 100])
def test_the_range_holds_the_day_of_parrotts_slab(day):
    days = measurements.foreseen_days(measurements.PARROTT, day)
    assert days["p10"] <= 175 <= days["p90"] < 400


def test_a_dehumidifier_with_no_rh_says_what_it_assumed_and_what_that_gained(tmp_path):
    damp = from_form("intermediate", water_cement_ratio=0.5).with_keys(planned_climate=ROOM | {"rh": 65})
    forecast = published_forecast(damp.with_event("dehumidifier", 5), tmp_path / "damp")
    gained_days = damp.wait() - damp.with_event("dehumidifier", 5, rh=40).wait()
    assert gained_days > 7
    assert forecast["dehumidifier_days"] == pytest.approx(gained_days, abs=1)
    assumption = f"hold the air at 40 %. From now on, that makes the date {forecast['dehumidifier_days']} "
    assert assumption in forecast_sentence(forecast)

    dry = damp.with_keys(planned_climate=ROOM | {"rh": 30}).with_event("dehumidifier", 5)
    assert "does not move the date" in forecast_sentence(published_forecast(dry, tmp_path / "dry"))


@pytest.mark.parametrize(
    ("timezone", "year"),
    [
        ("Europe/Helsinki", "southern-finland"),
        ("Europe/Stockholm", "central-sweden"),
        ("US/Eastern", "continental"),
        ("Asia/Calcutta", "tropical"),
        ("Australia/Melbourne", "southern-temperate"),
        ("UTC", None),
        ("EST", None),
    ],
)
def test_a_time_zone_gives_a_climate(timezone, year):
    assert floor_of("concrete", timezone=timezone).site.usual_year_name == year


def test_coordinates_come_before_the_time_zone():
    site = floor_of("concrete", timezone="America/Chicago").site
    assert site.with_keys(latitude=30.3, longitude=-97.7).usual_year_name == "humid-subtropical"  # Austin


def test_the_damp_season_is_july_in_the_north_and_january_in_the_south():
    def vapour_g_m3(timezone):
        future = floor_of("concrete", timezone=timezone).scenarios().places[0].future
        air = future.air(to_seconds([MIDWINTER, MIDSUMMER]))
        return 1000 * vapour_content(air.temperature, air.rh)

    january, july = vapour_g_m3("Europe/Berlin")
    assert january + 5 < july
    january, july = vapour_g_m3("Australia/Melbourne")
    assert january > july + 3


def test_a_hot_humid_site_is_taken_to_be_air_conditioned_and_its_page_says_so(tmp_path):
    floor = from_form("steel_deck", "Asia/Singapore", water_cement_ratio=0.45)
    air = floor.scenarios().places[0].future.air(to_seconds(MIDWINTER) + DAY_S * np.arange(0, 365, 60))
    assert (air.temperature, air.rh) == (pytest.approx(23), pytest.approx(55))
    sentences = forecast_sentence(published_forecast(floor, tmp_path))
    assert "(tropical, like Miami or Singapore), with air conditioning" in sentences
    inferred = "Under the floor: a heated room, judging by its description."
    assert inferred in (tmp_path / "reports/floor.en.html").read_text()
    pages = PdfReader(tmp_path / "reports/record-1-floor.en.pdf").pages
    assert inferred in " ".join(pages[0].extract_text().split())
