import pandas as pd
import pytest

from slabwatch.analysis.forecasts import Forecasts
from slabwatch.analysis.verdicts import derive_verdicts
from slabwatch.models.verdict import astm_test_places
from tests.helpers import day, logger_table, readings_of, write_site

DRY, AT_DEPTH = logger_table(first_rh=84, last_rh=78), "depth_mm = 32\n"
HEATED = "cast = 2024-09-01\nheating = { pipe_depth_mm = 45, pipe_spacing_mm = 300, started = 2024-12-01 }"
SPOT = "date,zone,depth_mm,rh,temperature,method\n2025-02-08,floor,32,{},20,borehole\n"


def verdict(path, table=DRY, as_of=None, spots=None, **parts):
    write_site(path, table, **parts)
    if spots:
        (path / "spot-readings.csv").write_text(spots)
    return derive_verdicts(
        *readings_of(path, as_of), {"floor": {30.0: 4.2}}, Forecasts(pd.DataFrame())
    ).zones[0]


def warmed(kelvin, since):
    return DRY.assign(probe_T=DRY.probe_T + kelvin * (DRY.index >= day(since)))


CASES = {
    "dry": ({}, "ready", "unconfirmed"),
    "wet": ({"table": logger_table()}, "not_ready", "too_wet"),
    "within its uncertainty": ({"table": logger_table(first_rh=86, last_rh=83)}, "not_ready", "too_wet"),
    "too shallow": ({"probe": "depth_mm = 26"}, "unknown", "wrong_depth"),
    "too deep": ({"probe": "depth_mm = 43"}, "unknown", "wrong_depth"),
    "shallow yet wet": ({"probe": "depth_mm = 15", "table": logger_table()}, "not_ready", "too_wet"),
    "near a pipe": ({"zone": HEATED, "probe": AT_DEPTH + "pipe_distance_mm = 90"}, "unknown", "near_pipe"),
    "pipe distance not given": ({"zone": HEATED}, "unknown", "near_pipe"),
    "midway": ({"zone": HEATED, "probe": AT_DEPTH + "pipe_distance_mm = 150"}, "ready", "dry"),
    "near the edge": ({"probe": AT_DEPTH + "edge_distance_m = 1"}, "unknown", "near_edge"),
    "cold": ({"table": warmed(-7, 0)}, "unknown", "temperature"),
    "just warmed": ({"table": warmed(4, 36)}, "unknown", "unsettled"),
    "stale": ({"as_of": day(44)}, "unknown", "stale"),
    "stuck": ({"table": DRY.assign(probe_RH=DRY.probe_RH.clip(lower=80))}, "unknown", "faulty_sensor"),
    "no shallow probe for glue": ({"zone": 'covering = "glued-vinyl"'}, "unknown", "no_reading"),
    "a wet spot reading": ({"spots": SPOT.format(88)}, "not_ready", "too_wet"),
    "an unreadable spot reading": ({"spots": SPOT.format("wet")}, "unknown", "unread_input"),
    "coated": ({"zone": "coated = 2025-02-01"}, "coated", "coated"),
}


@pytest.mark.parametrize("name", CASES)
def test_the_rules(tmp_path, name):
    parts, status, code = CASES[name]
    found = verdict(tmp_path, **parts)
    assert (found.status, found.confirmed) == (status, False)
    assert code in [reason.code for reason in found.reasons]


def test_a_spot_reading_confirms(tmp_path):
    assert verdict(tmp_path, spots=SPOT.format(80)).confirmed


def test_the_pipe_reason_quotes_the_model(tmp_path):
    found = verdict(tmp_path, zone=HEATED, probe=AT_DEPTH + "pipe_distance_mm = 30")
    assert (
        "30 mm from a heating pipe and reads too dry: by the model, about 4.2 points" in found.reasons[0].text
    )


def test_warnings_about_the_heating_and_the_test_places(tmp_path):
    zone = HEATED.replace("2024-09-01", "2025-01-01").replace("2024-12-01", "2025-01-11")
    zone += '\ntest_places = "ASTM F2170"\narea_m2 = 90'
    found = verdict(tmp_path, warmed(12, 10), zone=zone)
    assert {warning.code for warning in found.warnings} == {
        "early_heating",
        "fast_ramp",
        "hot_surface",
        "too_few_places",
    }
    assert [astm_test_places(area) for area in (20, 100, 101, 300)] == [3, 3, 4, 5]
